package sheet

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/layout"
)

func TestAFullSheetGoesOnInAnother(t *testing.T) {
	window, err := model.CalendarYear(2025, time.UTC, 0)
	testkit.Must(t, err)
	scope := &model.Scope{Periods: slices.Repeat([]model.Period{{Start: window.From}}, 25)}
	entry := &model.Entry{ID: "a", Directions: []string{"up"}, Scopes: map[string]*model.Scope{"up": scope}}
	source := Source{Report: &model.Report{Window: window}, Entries: []*model.Entry{entry}}
	about := layout.Document{Blocks: slices.Values([]layout.Block{layout.Masthead{}})}
	var out bytes.Buffer
	testkit.Must(t, writeWorkbook(&out, source, about, 11))
	book, err := excelize.OpenReader(&out)
	testkit.Must(t, err)
	defer book.Close()
	for name, want := range map[string]int{"outages": 11, "outages 2": 11, "outages 3": 6} {
		if rows, err := book.GetRows(name); err != nil || len(rows) != want || rows[0][0] != "id" {
			t.Errorf("%s has %d rows (%v), want %d under a head", name, len(rows), err, want)
		}
	}
}

func TestOnlyTextIsKeptFromReadingAsAFormula(t *testing.T) {
	if text, number := csvField(" -1"), csvField(int64(-1)); text != "' -1" || number != "-1" {
		t.Errorf("got %q and %q", text, number)
	}
}
