package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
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
	var tables [][]layout.Row
	for b := range newDocument(flapping(t, 3, 500, 1), Cover{}, room{sections: 2, rows: 23}).blocks() {
		if text, ok := b.(layout.Notice); ok {
			notices = append(notices, string(text))
		} else if list, ok := b.(*layout.Table); ok && (list.Columns[0].Title == "No." || list.Columns[1].Title == "Verdict") {
			tables = append(tables, list.Rows)
		}
	}
	for _, want := range []string{"only the first 2 have a section", "more than 20 outages are shortened", "Only the 20 longest of 500"} {
		if !strings.Contains(strings.Join(notices, "\n"), want) {
			t.Errorf("%q is not among %q", want, notices)
		}
	}
	if len(tables) != 3 || len(tables[0]) != 3 || tables[0][2].Cells[0].Anchor != "" || len(tables[1]) != 20 || tables[1][0].Cells[0].Text != "481" || len(tables[2]) != 3 {
		t.Errorf("the tables are %v", tables)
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
		{words.Number(-123), "-123"}, {words.Number(-1234567), "-1,234,567"}, {words.Number(100000), "100,000"},
		{words.Members([]model.Member{{ID: "a", SES: 1200}, {ID: "b"}}), "a (1,200 SES), b"},
		{strings.Join(layout.Wrap("up to 20 %.", 9, func(s string) float64 { return float64(len(s)) }), "|"), "up to|20 %."},
		{strings.Join(layout.Wrap("11,277–11,977", 11, func(s string) float64 { return float64(utf8.RuneCountInString(s)) }), "|"), "11,277–|11,977"},
		{words.StatedAR(0.9995), "99.95 %"}, {words.StatedAR(1), "100 %"}, {words.StatedAR(1 - 1e-10), "99.99999999 %"},
		{Slug("customer=Brûlée & Co/.."), "customer-brûlée-co"},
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
		shown := words.Plain(text)
		lines := layout.Wrap(shown, 7, func(s string) float64 { return float64(utf8.RuneCountInString(s)) })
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
