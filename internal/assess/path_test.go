package assess_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"availmon/internal/terms/fleet"
	sm "availmon/statemachine"
)

// Paths are joined by their links' SES and gaps, and long histories are sifted first. Neither may change the result.
func TestAPathsEvidenceIsThatOfTheRulesInStatemachine(t *testing.T) {
	n := newNetwork(t, `
links: [{id: a, directions: [f]}, {id: b, directions: [f]}, {id: c, directions: [f]}, {id: d, directions: [f]}]
paths:
  - {id: ring, route: {protected: [a, {series: [b, c, d]}]}}
  - {id: three, route: {protected: [a, b, c]}}
  - {id: tail, route: {series: [d, {protected: [a, b]}, {protected: [{series: [b, c]}, a]}]}}`)
	rng := rand.New(rand.NewPCG(31, 1))
	for range 60 {
		size := 10_000 << rng.IntN(8)
		scatter := func(count, longest int) sm.Spans {
			spans := make([]sm.Span, count)
			for i := range spans {
				start := rng.IntN(size)
				spans[i] = span(start, start+1+rng.IntN(1+rng.IntN(longest)))
			}
			return sm.Normalize(spans)
		}
		for _, id := range []string{"a", "b", "c", "d"} {
			observed := sm.Spans{span(0, size)}.Subtract(scatter(rng.IntN(5), size/10))
			e := sm.Evidence{Observed: observed, SES: scatter(rng.IntN(400), 20).Union(scatter(3, size/20)).Intersect(observed)}
			n.seconds[id][0] = sm.Direction{Evidence: e, Outages: e.Outages()}
		}
		for _, id := range []string{"ring", "three", "tail"} {
			leaf := func(leaf *fleet.Route) sm.Evidence { return n.seconds[leaf.Link][0].Evidence }
			want := fleet.Fold(n.link(id).Route, leaf, func(part *fleet.Route, members []sm.Evidence) sm.Evidence {
				if part.Protected {
					return sm.Protected(members...)
				}
				return sm.Series(members...)
			})
			got := n.subject(id, fleet.Always).Directions[0].Evidence
			if !slices.Equal(got.Observed, want.Observed) || !slices.Equal(got.SES, want.SES) {
				t.Fatalf("%s:\ngot  %v\nwant %v", id, got, want)
			}
		}
	}
}

// earliestRead notes how far back a source is read.
type earliestRead struct {
	*network
	second int64
}

func (e *earliestRead) Read(link string, direction int, bounds sm.Span) (sm.Direction, sm.Bins) {
	e.second = min(e.second, bounds.Start)
	return e.network.Read(link, direction, bounds)
}

func TestALinkThatFellSilentLongAgoIsNotReadWhole(t *testing.T) {
	const year = 365 * 86400
	n := newNetwork(t, "links: [{id: a, directions: [f]}]")
	n.bin("a", 0, sm.Bin{Start: origin, Length: 900, Count: year / 900})
	source := &earliestRead{n, sm.Open}
	n.subject("a", sm.Span{}).Load(source, span(2*year, 2*year+86400))
	if back := origin + year - source.second; back > 2*86400 {
		t.Errorf("%d s of its history were read", back)
	}
}
