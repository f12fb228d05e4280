package assess_test

import (
	"fmt"
	"strings"
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	sm "availmon/statemachine"
)

const ring = `
causes: [flood]
links: [{id: access}, {id: east}, {id: west}]
paths: [{id: c, route: {series: [access, {protected: [east, west]}]}}]
`

func TestAPathTakesTheCauseOfTheLinkThatDecided(t *testing.T) {
	for name, c := range map[string]struct {
		access, east, west sm.Span
		without, own       string
		want               string
	}{
		"the link that gave most of the SES":    {access: span(100, 400), east: span(300, 500), west: span(350, 500), want: "access"},
		"of two that protect, the last to fail": {east: span(100, 900), west: span(300, 400), want: "west"},
		"even if it is the first in the route":  {east: span(300, 900), west: span(100, 400), want: "east"},
		"also against a shorter one in series":  {access: span(280, 320), east: span(100, 900), west: span(300, 400), want: "west"},
		"and none if that link has none":        {east: span(100, 900), west: span(300, 400), without: "west", want: ""},
		"its own comes first":                   {access: span(100, 400), own: "c", want: "c"},
	} {
		n := newNetwork(t, ring)
		for id, outage := range map[string]sm.Span{"access": c.access, "east": c.east, "west": c.west} {
			n.steady(id, span(0, 1000), outage)
			if !outage.Empty() && id != c.without {
				n.cause(id, outage.Start, "power", id)
			}
		}
		if c.own != "" {
			n.cause("c", origin+200, "human", "c")
		}
		for _, scope := range n.assess("c", model.KindSpan, span(0, 1000), assess.Options{}).Scopes {
			got := ""
			if cause := scope.Periods[0].Cause; cause != nil {
				got = cause.Ticket
			}
			if got != c.want {
				t.Errorf("%s: the cause is that of %q, want %q", name, got, c.want)
			}
		}
	}
}

func TestACauseHasItsShareOfTheBudget(t *testing.T) {
	n := newNetwork(t, "links: [{id: a, "+access+", allocation: {propagation: 60%, equipment: 25%}}]")
	n.steady("a", year2025, lasting(origin, 300), lasting(origin+day, 200))
	n.cause("a", origin, "propagation", "")
	causes := n.assess("a", model.KindYear, year2025, assess.Options{}).Scopes["forward"].Causes
	if causes[0].Cause != "propagation" || *causes[0].Budget != 9460 || causes[1].Budget != nil {
		t.Errorf("got %+v, want 60 %% of 15,768 s rounded down, and no share for the rest", causes)
	}
}

// BenchmarkGrowth gives ratios: ten times the causes, or the members of a series, should take about ten times as long.
func BenchmarkGrowth(b *testing.B) {
	for _, count := range []int64{200, 2000} {
		n := newNetwork(b, "links: [{id: a}]")
		n.steady("a", year2025)
		for i := range count {
			outage := lasting(year2025.Start+100+i*15000, 30)
			n.add("a", 0, outage, true)
			n.cause("a", outage.Start, "power", "")
		}
		b.Run(fmt.Sprint("causes-", count), func(b *testing.B) {
			for b.Loop() {
				n.assess("a", model.KindYear, year2025, assess.Options{})
			}
		})
	}
	for _, count := range []int64{100, 1000} {
		var ids []string
		for i := range count {
			ids = append(ids, fmt.Sprint("l", i))
		}
		n := newNetwork(b, "links: [{id: "+strings.Join(ids, "}, {id: ")+"}]\npaths: [{id: p, route: {series: ["+strings.Join(ids, ", ")+"]}}]")
		for i, id := range ids {
			var outages []sm.Span
			for k := range int64(20) {
				outages = append(outages, lasting(year2025.Start+k*17*day+int64(i)*300, 30))
			}
			n.steady(id, year2025, outages...)
			n.cause(id, outages[0].Start, "power", "")
		}
		b.Run(fmt.Sprint("members-", count), func(b *testing.B) {
			for b.Loop() {
				n.assess("p", model.KindYear, year2025, assess.Options{})
			}
		})
	}
}
