package report

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
)

// flapping returns a report with a one-way link for each count of outages, each outage longer than the last.
func flapping(t testing.TB, counts ...int) *model.Report {
	window, err := model.CalendarYear(2025, time.UTC, 0)
	testkit.Must(t, err)
	r := &model.Report{Window: window}
	for i, count := range counts {
		s := &model.Scope{Counts: figure.Counts{Unavailable: int64(count)}, Verdict: figure.None}
		for n := range count {
			s.Periods = append(s.Periods, model.Period{Start: window.From.Add(time.Duration(n) * time.Hour), Unavailable: int64(10 + n)})
		}
		r.Links = append(r.Links, &model.Entry{ID: fmt.Sprint("link-", i), Verdict: figure.None, Directions: []string{"up"}, Scopes: map[string]*model.Scope{"up": s}})
	}
	return r
}

func TestWhatDoesNotFitIsNamedAndTheLongestListGivesWay(t *testing.T) {
	var notices []string
	var tables [][]row
	for b := range newDocument(flapping(t, 3, 500, 1), Cover{}, room{sections: 2, rows: 23}).blocks() {
		if text, ok := b.(notice); ok {
			notices = append(notices, string(text))
		} else if list, ok := b.(*table); ok && (list.columns[0].title == "No." || list.columns[1].title == "Verdict") {
			tables = append(tables, list.rows)
		}
	}
	for _, want := range []string{"only the first 2 have a section", "more than 20 outages are shortened", "Only the 20 longest of 500"} {
		if !strings.Contains(strings.Join(notices, "\n"), want) {
			t.Errorf("%q is not among %q", want, notices)
		}
	}
	if len(tables) != 3 || len(tables[0]) != 3 || tables[0][2].cells[0].anchor != "" || len(tables[1]) != 20 || tables[1][0].cells[0].text != "481" || len(tables[2]) != 3 {
		t.Errorf("the tables are %v", tables)
	}
}

func TestAFullSheetGoesOnInAnother(t *testing.T) {
	var out bytes.Buffer
	testkit.Must(t, writeWorkbook(&out, newDocument(flapping(t, 25), Cover{}, unbounded), 11))
	book, err := excelize.OpenReader(&out)
	testkit.Must(t, err)
	defer book.Close()
	for name, want := range map[string]int{"outages": 11, "outages 2": 11, "outages 3": 6} {
		if rows, err := book.GetRows(name); err != nil || len(rows) != want || rows[0][0] != "id" {
			t.Errorf("%s has %d rows (%v), want %d under a head", name, len(rows), err, want)
		}
	}
}

func TestOnlyATimeThatOccursTwiceNamesItsZone(t *testing.T) {
	zone, err := calendar.LoadZone("Europe/Berlin")
	testkit.Must(t, err)
	for instant, want := range map[string]string{
		"2025-10-25T23:59:59Z": "2025-10-26 01:59:59", "2025-10-26T00:00:00Z": "2025-10-26 02:00:00 CEST",
		"2025-10-26T01:59:59Z": "2025-10-26 02:59:59 CET", "2025-10-26T02:00:00Z": "2025-10-26 03:00:00", "2025-03-30T01:00:00Z": "2025-03-30 03:00:00",
	} {
		at, _ := time.Parse(time.RFC3339, instant)
		if got := (&document{zone: zone}).time(at); got != want {
			t.Errorf("%s reads %q, want %q", instant, got, want)
		}
	}
}

func TestWords(t *testing.T) {
	for _, pair := range [][2]string{
		{number(-123), "-123"}, {number(-1234567), "-1,234,567"}, {number(100000), "100,000"},
		{membersText([]model.Member{{ID: "a", SES: 1200}, {ID: "b"}}), "a (1,200 SES), b"},
		{strings.Join(wrap("up to 20 %.", 9, func(s string) float64 { return float64(len(s)) }), "|"), "up to|20 %."},
		{statedAR(0.9995), "99.95 %"}, {statedAR(1), "100 %"}, {statedAR(1 - 1e-10), "99.99999999 %"},
		{Slug("customer=Brûlée & Co/.."), "customer-brûlée-co"}, {csvField(" -1"), "' -1"}, {csvField(int64(-1)), "-1"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, want %q", pair[0], pair[1])
		}
	}
}

func FuzzAnyTextIsDrawnAndWrappedWhole(f *testing.F) {
	for _, seed := range []string{"", " ", "a  b", "\xff\xfe", "\uffff\U00010000\U0002F800", "Đường Nguyễn\u0301\u0301", strings.Repeat("x", 9000), strings.Repeat("東 ", 900)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		shown := plain(text)
		lines := wrap(shown, 7, func(s string) float64 { return float64(utf8.RuneCountInString(s)) })
		if strings.ReplaceAll(strings.Join(lines, ""), " ", "") != strings.ReplaceAll(shown, " ", "") ||
			slices.ContainsFunc(lines, func(line string) bool { return utf8.RuneCountInString(strings.TrimRight(line, " ")) > 7 }) {
			t.Errorf("%q wraps as %q", shown, lines)
		}
		r := flapping(t, 1)
		e := r.Links[0]
		r.Selection = text
		e.ID = text
		e.Name = text
		e.Scopes["up"].Periods[0].Cause = &model.Cause{Note: text}
		testkit.Must(t, renderPDF(io.Discard, r, Cover{}))
	})
}
