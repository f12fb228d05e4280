package assess_test

import (
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	sm "availmon/statemachine"
)

// whole is a network as an assess.Fleet.
type whole struct{ n *network }

func (w whole) Links() []*fleet.Link { return w.n.config.Fleet }

func (w whole) Extent(id string) sm.Span {
	extent, _ := w.n.Extent(id, 0)
	return extent
}

func (w whole) Read(id string, _ int64, span sm.Span) (*assess.Subject, error) {
	return w.n.subject(id, span), nil
}

func TestAYoungLinkBorrowsTheSeasonOfItsNeighbours(t *testing.T) {
	n := newNetwork(t, `links:
- {id: old, labels: {area: coast}}
- {id: young, labels: {area: coast}, `+access+`}
- {id: inland, labels: {area: plain}, `+access+`}`)
	n.now = date(2026, 1, 1)
	n.history("old", sm.Span{Start: date(2019, 1, 1), End: n.now})
	for year := 2019; year < 2026; year++ {
		for day := range 365 {
			if day < 90 && day%3 == 0 || day%30 == 0 { // ten times as often in the first quarter
				n.history("old", year2025, [2]int64{date(year, 1, 1+day), 500})
			}
		}
	}
	for _, id := range []string{"young", "inland"} {
		n.history(id, sm.Span{Start: date(2025, 5, 1), End: n.now})
		for day := 0; day < 240; day += 23 + day%7 {
			n.history(id, sm.Span{Start: n.now - 1, End: n.now}, [2]int64{date(2025, 5, 1+day), 400 + int64(day*37%700)})
		}
	}
	chance := func(id, label string) float64 {
		return n.assess(id, model.KindAsOf, year2025, assess.Options{Forecast: true, WeatherLabel: label, Fleet: whole{n}}).Scopes["forward"].Forecast.Probability
	}
	if alone, with, elsewhere := chance("young", ""), chance("young", "area"), chance("inland", "area"); alone > 0.2 || with < 0.4 || elsewhere != alone {
		t.Errorf("the chance is %v alone, %v beside an old link, and %v in another area", alone, with, elsewhere)
	}
	before := chance("young", "area")
	n.history("old", sm.Span{Start: n.now, End: n.now + 200*86400}, [2]int64{n.now + 150*86400, 5000})
	if after := chance("young", "area"); after != before {
		t.Errorf("a neighbour's later evidence moves the chance from %v to %v", before, after)
	}
}

func TestAPathsOldRouteSaysNothingOfItsNewOne(t *testing.T) {
	n := newNetwork(t, `links: [{id: main}, {id: spare}]
paths:
- {id: bare, route: main, `+access+`}
- {id: protected, route: main, changes: [{from: 2025-12-29, route: {protected: [main, spare]}}], `+access+`}`)
	n.now = year2025.End
	n.history("spare", year2025)
	n.history("main", year2025)
	for day := range 40 {
		n.history("main", year2025, [2]int64{date(2025, 12, 31-day), 300})
	}
	for id, likely := range map[string]bool{"bare": true, "protected": false} {
		if f := n.assess(id, model.KindAsOf, year2025, assess.Options{Forecast: true}).Scopes["forward"].Forecast; (f.Probability > 0.5) != likely || !likely && f.Probability > 0.1 {
			t.Errorf("%s: %+v", id, f)
		}
	}
}
