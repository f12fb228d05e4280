package importer

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strconv"
	"testing"
	"time"
)

// linkDays makes per-second rows for both directions of a link, with an outage
// and some lone SES every day. It holds one day, and changes the date as it goes.
type linkDays struct {
	day, unread []byte
	date        time.Time
	left        int
	making      time.Duration // spent here, and not by the reader under test
}

func newLinkDays(days int, measured bool) *linkDays {
	l := &linkDays{unread: []byte("time,link,direction,ses\n"), date: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC), left: days}
	if measured {
		l.unread = []byte("time,link,direction,rsl\n")
	}
	for second := range 86400 {
		ses := false
		level := 40 + float64(second%97)/10
		if second%10_000 == 5000 || second >= 40_000 && second < 40_030 {
			ses, level = true, level+40
		}
		value := strconv.FormatBool(ses)
		if measured {
			value = strconv.FormatFloat(-level, 'f', 1, 64)
		}
		for _, direction := range []string{"forward", "reverse"} {
			l.day = l.date.Add(time.Duration(second)*time.Second).AppendFormat(l.day, time.RFC3339)
			l.day = append(l.day, ",north-1,"+direction+","+value+"\n"...)
		}
	}
	return l
}

func (l *linkDays) Read(into []byte) (int, error) {
	if len(l.unread) == 0 {
		if l.left == 0 {
			return 0, io.EOF
		}
		began := time.Now()
		date := l.date.Format(time.DateOnly)
		for rest := l.day; len(rest) > 0; rest = rest[bytes.IndexByte(rest, '\n')+1:] {
			copy(rest, date)
		}
		l.unread = l.day
		l.date = l.date.AddDate(0, 0, 1)
		l.left = l.left - 1
		l.making += time.Since(began)
	}
	n := copy(into, l.unread)
	l.unread = l.unread[n:]
	return n, nil
}

func bareLoop(b *testing.B, from io.Reader) {
	rows := csv.NewReader(from)
	rows.ReuseRecord = true // the bare loop at its best
	_, err := rows.Read()
	for err == nil {
		var row []string
		if row, err = rows.Read(); err == nil {
			_, err = time.Parse(time.RFC3339, row[0])
		}
	}
	if !errors.Is(err, io.EOF) {
		b.Fatal(err)
	}
}

// benchmarkDays reports how many times faster the whole import is than a bare encoding/csv and time.Parse loop.
func benchmarkDays(b *testing.B, days int, sesWhen ...string) {
	var bare, ours time.Duration
	timed := func(read func(io.Reader)) time.Duration {
		rows := newLinkDays(days, sesWhen != nil)
		began := time.Now()
		read(rows)
		return time.Since(began) - rows.making
	}
	for b.Loop() {
		bare += timed(func(rows io.Reader) { bareLoop(b, rows) })
		ours += timed(func(rows io.Reader) {
			im, err := New(Options{Now: now, SESWhen: sesWhen}, nil, 1)
			if err != nil {
				b.Fatal(err)
			}
			defer im.Close()
			if err := im.Read("year.csv", rows); err != nil {
				b.Fatal(err)
			}
			if summary, err := im.Finish(); err != nil || summary.Outages != int64(days) || summary.Observed != int64(days)*2*86400 {
				b.Fatal(summary, err)
			}
		})
	}
	rows := float64(b.N * days * 2 * 86400)
	b.ReportMetric(float64(bare)/rows, "bare-ns/row")
	b.ReportMetric(float64(ours)/rows, "ns/row")
	b.ReportMetric(float64(bare)/float64(ours), "times-bare")
}

func BenchmarkLinkWeek(b *testing.B) { benchmarkDays(b, 7) }
func BenchmarkLinkYear(b *testing.B) { benchmarkDays(b, 365) }

// No row of this one repeats the one before it.
func BenchmarkMeasuredWeek(b *testing.B) { benchmarkDays(b, 7, "rsl<=-75") }
