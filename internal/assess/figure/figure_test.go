package figure_test

import (
	"testing"

	"availmon/internal/assess/figure"
)

func judged(verdict figure.Verdict, unavailable, outages int64) figure.Figure {
	f := figure.Of(figure.Counts{Available: 1e6, Unavailable: unavailable, Outages: outages}, nil, 0)
	f.Verdict = verdict
	f.Budget = figure.Limit{Value: 15768, Set: true}
	f.OutagesAllowed = figure.Limit{Value: 54, Set: true}
	return f
}

func TestTheLeadingScopeIsTheWorseOfThoseThatDecide(t *testing.T) {
	for name, c := range map[string]struct {
		scopes  []figure.Figure
		decides []bool
		want    int
	}{
		"more downtime outranks more outages": {[]figure.Figure{judged(figure.Met, 4840, 25), judged(figure.Met, 4965, 24), judged(figure.Met, 9000, 49)}, []bool{true, true, false}, 1},
		"a breach outranks more downtime":     {[]figure.Figure{judged(figure.Breached, 600, 55), judged(figure.Met, 4965, 24)}, []bool{true, true}, 0},
		"the last, where none decides":        {[]figure.Figure{judged(figure.None, 9, 1), judged(figure.None, 1, 1)}, []bool{false, false}, 1},
		"none, for a link with no scopes":     {nil, nil, -1},
	} {
		got, _ := figure.Leading(len(c.scopes), func(i int) (figure.Figure, bool) { return c.scopes[i], c.decides[i] })
		if got != c.want {
			t.Errorf("%s: got scope %d, want %d", name, got, c.want)
		}
	}
}

func TestALinkNearEitherLimitRanksAsWorse(t *testing.T) {
	if judged(figure.Met, 600, 50).Rank().Compare(judged(figure.Met, 9000, 3).Rank()) <= 0 {
		t.Error("50 of 54 outages is nearer a breach than 9,000 of 15,768 s")
	}
}

func TestAFigureHasBothEndsOfWhatIsLeft(t *testing.T) {
	counts := figure.Counts{Available: 880, Unavailable: 120, Outages: 1, Spread: figure.Spread{Unavailable: 100, Outages: 21, Counted: 21}}
	live := figure.Of(counts, nil, 0)
	bounds := counts.Ranges()
	counts.Spread = figure.Spread{} // as after JSON
	f := figure.Of(counts, bounds, 0)
	if f != live {
		t.Errorf("from JSON: %+v, want %+v", f, live)
	}
	f.Budget = figure.Limit{Value: 200, Set: true}
	left, _ := f.BudgetLeft()
	if left.Low != -20 || left.High != 80 || f.Outages().High != 22 || f.AR().Low.Percent(0) != "78 %" || f.Exact() {
		t.Errorf("got %+v left, %+v outages and AR %+v", left, f.Outages(), f.AR())
	}
}
