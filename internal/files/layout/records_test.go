package layout

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

func readRecords(content string, options Options) (lines []string) {
	roles := PeriodRoles.With(Roles{"link": "link circuit", "note": "note", "notified": "notified"})
	f, err := OpenRecords("f", strings.NewReader(content), roles, options, "link")
	if err != nil {
		return []string{err.Error()}
	}
	defer f.Close()
	clock := func(unix int64) string { return time.Unix(unix, 0).UTC().Format("02 15:04") }
	for f.Next() {
		period, err := f.Period()
		if err != nil {
			lines = append(lines, err.Error())
			continue
		}
		link, _ := f.Text("link")
		line := fmt.Sprint(SplitList(link), " ", clock(period.Start), " for ", period.End-period.Start)
		if notified, ok, _ := f.Instant("notified"); ok {
			line += ", notified " + clock(notified)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestRecords(t *testing.T) {
	for content, want := range map[string][]string{
		"Work\n\nCircuit;Date;From;To;Note\na, b and c;14.03.2025;23:00;01:00;Total\nTotal;;;;\n": {"[a b c] 14 23:00 for 7200"},
		"link,Start (UTC+2),Duration,Notified\na,2025-03-14 10:00,1h,2025-03-01 10:00\n":          {"[a] 14 08:00 for 3600, notified 01 08:00"},
		"link,start,end\na,2025-03-14 10:00,2025-03-14 09:00\n":                                   {"f: line 2, column end: the row ends 1h before it starts"},
		"site,start,end\n": {`f: line 1: no column "link" among "site, start, end": name it with --column link=NAME`},
	} {
		if got := readRecords(content, Options{}); !slices.Equal(got, want) {
			t.Errorf("%q:\ngot  %q\nwant %q", content, got, want)
		}
	}
}
