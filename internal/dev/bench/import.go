package main

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"availmon/internal/assess/model"
)

// importBins has the command import a year of quarter-hours into a new store, from a file of 3 GB in each order.
func importBins(r *run) {
	const links = 1000
	for _, byTime := range []bool{true, false} {
		check(r.within(func(r *run) {
			s := r.newSite(links, "", "")
			path := filepath.Join(r.dir, "bins.csv")
			uas := writeQuarterHours(path, links, byTime)
			bare := seconds(func() { readBare(path) })
			var peak float64
			took := seconds(func() { peak = s.command("import", "--bins", "15m", path) })
			var report model.Report
			s.daemon().decode("/api/v1/report?year=2025&periods=false&link="+linkID(links-1), &report)
			if got := report.Links[0].Scopes[directions[1]]; got.Unavailable != uas || got.Unknown != 0 {
				check(fmt.Errorf("the last direction had %d UAS, and the store has %+v", uas, got.Counts))
			}
			work := "the same with the rows by link"
			if byTime {
				work = "import a year of quarter-hours for 1,000 links (70 million rows, by time), until stored"
			}
			row(work, duration(took), "a bare `encoding/csv` and `time.Parse` loop: "+duration(bare), took/bare, "1 or less", took <= bare)
			row("the same: peak memory", megabytes(peak), "", 0, "under 500 MB", peak < 500e6)
		}))
	}
}

// writeQuarterHours writes 2025, and returns the UAS of the last direction. One row in twenty has ES, one in fifty SES, and one in five hundred UAS.
func writeQuarterHours(path string, links int, byTime bool) (uas int64) {
	var times, subjects []string
	for at := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC); at.Year() == 2025; at = at.Add(quarterHour * time.Second) {
		times = append(times, at.Format(time.RFC3339))
	}
	for i := range 2 * links {
		subjects = append(subjects, ","+linkID(i/2)+","+directions[i%2]+",")
	}
	file := must(os.Create(path))
	random := rand.New(rand.NewPCG(1, 2))
	out := bufio.NewWriterSize(file, 1<<20)
	must(out.WriteString("time,link,direction,es,ses,uas\n"))
	for row := range len(times) * len(subjects) {
		quarter := row % len(times)
		subject := row / len(times)
		if byTime {
			quarter = row / len(subjects)
			subject = row % len(subjects)
		}
		line := append(append(out.AvailableBuffer(), times[quarter]...), subjects[subject]...)
		switch chance := random.Int64N(500); {
		case chance == 0:
			down := 10 + random.Int64N(800)
			line = fmt.Appendf(line, "31,9,%d\n", down)
			if subject == len(subjects)-1 {
				uas += down
			}
		case chance < 10:
			line = fmt.Appendf(line, "12,%d,0\n", chance)
		case chance < 25:
			line = fmt.Appendf(line, "%d,0,0\n", chance)
		default:
			line = append(line, "0,0,0\n"...)
		}
		must(out.Write(line))
	}
	check(errors.Join(out.Flush(), file.Sync(), file.Close()))
	return uas
}

func readBare(path string) {
	file := must(os.Open(path))
	defer file.Close()
	rows := csv.NewReader(bufio.NewReaderSize(file, 1<<16))
	rows.ReuseRecord = true // the bare loop at its best
	must(rows.Read())
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return
		}
		check(err)
		must(time.Parse(time.RFC3339, row[0]))
	}
}
