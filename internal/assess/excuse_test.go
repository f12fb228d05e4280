package assess_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/dev/reference"
)

var ringLinks = []string{"access", "east", "west"}

// ringClasses gives each second of the ring's path its class, the slow way: u, ? or _.
func ringClasses(links reference.Fleet) (classes []byte, inOutage []bool) {
	size := len(links["access"][0])
	classes = bytes.Repeat([]byte{'_'}, size)
	inOutage = make([]bool, size)
	for direction := range 2 {
		path := reference.Combine(false, links["access"][direction], reference.Combine(true, links["east"][direction], links["west"][direction]))
		for i, down := range path.Down() {
			known := path[i] == reference.Clean || path[i] == reference.SES
			inOutage[i] = inOutage[i] || down
			switch {
			case known && down:
				classes[i] = 'u'
			case !known && classes[i] != 'u':
				classes[i] = '?'
			}
		}
	}
	return classes, inOutage
}

type naiveCount struct {
	unavailable, excused, outages, longest int64
}

// countExcused follows the definition: class the seconds again, and let outages keep their edges.
func countExcused(actual, excused reference.Fleet, minOutage int64) (c naiveCount) {
	before, inOutage := ringClasses(actual)
	after, _ := ringClasses(excused)
	var length int64
	for i := range after {
		if after[i] == '_' && before[i] != '_' {
			c.excused++
		}
		if after[i] == 'u' {
			length++
		}
		if i+1 < len(after) && inOutage[i+1] || length == 0 {
			continue
		}
		if length < minOutage {
			c.excused += length
		} else {
			c.unavailable += length
			c.outages++
			c.longest = max(c.longest, length)
		}
		length = 0
	}
	return c
}

func cloneFleet(links reference.Fleet) reference.Fleet {
	out := reference.Fleet{}
	for id, directions := range links {
		out[id] = []reference.Seconds{slices.Clone(directions[0]), slices.Clone(directions[1])}
	}
	return out
}

// eachOutage visits those of one direction.
func eachOutage(s reference.Seconds, visit func(start, end int)) {
	down := append(s.Down(), false)
	for start := 0; start < len(s); start++ {
		if down[start] {
			end := start + slices.Index(down[start:], false)
			visit(start, end)
			start = end
		}
	}
}

func clean(s reference.Seconds, start, end int) {
	copy(s[start:end], bytes.Repeat([]byte{reference.Clean}, end-start))
}

// randomRing returns a ring under random causes and planned work, with its evidence as it is and as it is once excused.
// With a grid above one, all edges lie on it and no second is unknown, so that bins can show them.
func randomRing(t *testing.T, rng *rand.Rand, size, grid int, terms string) (n *network, actual, excused reference.Fleet) {
	actual = reference.Fleet{}
	for _, id := range ringLinks {
		for range 2 {
			if grid > 1 {
				actual[id] = append(actual[id], solid(rng, size, grid))
			} else {
				actual[id] = append(actual[id], slices.Concat(reference.Seconds(".........."), reference.Rough(rng, size-30), bytes.Repeat([]byte{reference.Clean}, 20)))
			}
		}
	}
	excused = cloneFleet(actual)
	yaml := "causes: [flood]\nlinks: [{id: access}, {id: east}, {id: west}]\n" +
		"paths: [{id: c, route: {series: [access, {protected: [east, west]}]}, inherit_exclusions: caused}]\n" +
		"slas: [{name: gold, links: [c], ar: 99.9%, excuse: [flood], " + terms + "}]\nexclusions:\n"
	for range rng.IntN(5) {
		id := ringLinks[rng.IntN(3)]
		start := rng.IntN(size-300) / grid * grid
		end := start + (1+rng.IntN(250/grid))*grid
		yaml += fmt.Sprintf("- {links: [%s], from: %q, to: %q}\n", id, at(start), at(end))
		clean(excused[id][0], start, end)
		clean(excused[id][1], start, end)
	}
	return newNetwork(t, yaml), actual, excused
}

func marchOf(n *network) model.SLAPeriod {
	return n.assess("c", model.KindSpan, span(0, 10), assess.Options{Events: true}).SLAs[0].Periods[0]
}

func TestExcusingEqualsTheNaiveCount(t *testing.T) {
	const size = 1500
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 28))
		minOutage := []int64{1, 25}[seed%2]
		n, actual, excused := randomRing(t, rng, size, 1, fmt.Sprintf("min_outage: %ds", minOutage))
		byWork := countExcused(actual, excused, 0)
		for _, id := range ringLinks {
			for direction, seconds := range actual[id] {
				n.draw(id, direction, seconds)
				eachOutage(seconds, func(start, end int) {
					kind := []string{"flood", "equipment"}[rng.IntN(2)]
					n.cause(id, origin+int64(start+rng.IntN(end-start)), kind, "")
					n.causes[id][len(n.causes[id])-1].Direction = reference.Directions[direction]
					if kind == "flood" {
						clean(excused[id][direction], start, end)
					}
				})
			}
		}
		own := n.assess("c", model.KindSpan, span(0, size), assess.Options{}).Scopes["bidirectional"]
		if own.Unavailable != byWork.unavailable || own.Excluded != byWork.excused || own.Outages != byWork.outages || own.Due()+own.Excluded != size {
			t.Fatalf("seed %d: by work alone it has %+v, want %+v", seed, own.Counts, byWork)
		}
		got := marchOf(n)
		want := countExcused(actual, excused, minOutage)
		if got.Unavailable != want.unavailable || got.Excused != want.excused || got.Outages != want.outages {
			t.Fatalf("seed %d: got %+v, want %+v", seed, got.Counts, want)
		}
		var listed int64
		for _, event := range got.Events {
			listed += event.Unavailable
		}
		if listed != want.unavailable {
			t.Fatalf("seed %d: the events have %d s of %d", seed, listed, want.unavailable)
		}
	}
}

func TestWithBinsTheTruthUnderAllTermsLiesWithinTheBounds(t *testing.T) {
	const size = 3000
	for seed := range uint64(170) {
		rng := rand.New(rand.NewPCG(seed, 29))
		minOutage := []int64{1, 60}[seed%2]
		n, actual, excused := randomRing(t, rng, size, 10, fmt.Sprintf("min_outage: %ds, credits: [{outage_over: 100s, credit: 1%%}]", minOutage))
		flooded := ringLinks[rng.IntN(3)]
		for _, id := range ringLinks {
			for direction, seconds := range actual[id] {
				feed(rng, n, id, direction, seconds)
				if id == flooded {
					clean(excused[id][direction], 0, size)
				}
			}
		}
		n.cause(flooded, origin-600, "flood", "")
		n.causes[flooded][0].To = at(size + 600)
		got := marchOf(n)
		f := got.Figure(n.config.SLAs[0].Summary())
		want := countExcused(actual, excused, minOutage)
		if f.Unavailable().Low > want.unavailable || want.unavailable > f.Unavailable().High || f.Outages().Low > want.outages || want.outages > f.Outages().High {
			t.Fatalf("seed %d: %+v is not within %+v s and %+v outages", seed, want, f.Unavailable(), f.Outages())
		}
		if got.Credit > 0 && want.longest <= 100 || want.longest > 100 && got.Credit+got.CreditAtMost == 0 {
			t.Fatalf("seed %d: the longest outage has %d s, and the credit is %v, at most %v", seed, want.longest, got.Credit, got.CreditAtMost)
		}
		if got.Due()+got.Excluded != 31*day || got.Excused < 0 || got.Available < 0 {
			t.Fatalf("seed %d: the classes are %+v", seed, got.Counts)
		}
	}
}

func TestTheRunningPeriodFollowsAllTerms(t *testing.T) {
	const size = 3000
	const terms = `min_outage: 40s, needs_ticket: true, starts: 2025-02-01, currency: EUR, combine: sum,
  credits: [{outage_over: 100s, credit: 1%}, {outages_over: 2, flag: chronic}, {breaches_in_a_row: 1, credit: 3%}]`
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 30))
		// Midnight falls inside the scenario, and with it the end of the period where the zones are the same.
		n, actual, _ := randomRing(t, rng, size, 10, terms+[]string{"", ", timezone: Etc/GMT+1"}[seed/2%2])
		n.config.Zone = zoneWithMidnightAt(origin + 1500)
		for _, id := range ringLinks {
			for direction, seconds := range actual[id] {
				if seed%2 == 0 {
					n.draw(id, direction, seconds)
				} else {
					feed(rng, n, id, direction, seconds)
				}
				eachOutage(seconds, func(start, _ int) {
					n.cause(id, origin+int64(start), []string{"flood", "power", "power"}[rng.IntN(3)], []string{"", "T", "T"}[rng.IntN(3)])
				})
			}
		}
		for _, n.now = range []int64{origin + size + 590, origin + size + 4000, origin + 2*day} {
			status := n.status("c")
			entry := n.assess("c", model.KindAsOf, n.asOf(n.now), assess.Options{})
			for _, scope := range status.Scopes {
				if want := entry.Scopes[scope.Name].Counts; scope.Current.Counts != want {
					t.Fatalf("seed %d, %s:\n got %+v\nwant %+v", seed, scope.Name, scope.Current.Counts, want)
				}
			}
			got := status.SLAs[0]
			periods := entry.SLAs[0].Periods
			want := periods[slices.IndexFunc(periods, func(p model.SLAPeriod) bool { return p.Title == got.Period.Title })]
			if got.Counts != want.Counts || got.Verdict != want.Verdict || got.Credit != want.Credit || !reflect.DeepEqual(got.Award.Flags, want.Flags) {
				t.Fatalf("seed %d at %d:\n got %+v\nwant %+v", seed, n.now-origin, got, want)
			}
		}
	}
}

func zoneWithMidnightAt(second int64) *time.Location {
	return time.FixedZone("shifted", -int(second%day))
}

func TestACauseOnAPathDecidesForAllOfItsOutage(t *testing.T) {
	for name, c := range map[string]struct {
		link, path string
		want       int64
	}{
		"a circuit owes for a second fault inside an excused one": {link: "flood", want: 100},
		"its own cause excuses both":                              {link: "equipment", path: "flood", want: 0},
		"or neither":                                              {link: "flood", path: "equipment", want: 800},
	} {
		n := newNetwork(t, ring+"slas: [{name: gold, links: [c], ar: 99.9%, excuse: [flood]}]")
		n.steady("access", span(0, 1000), span(100, 900))
		n.steady("east", span(0, 1000), span(300, 400))
		n.steady("west", span(0, 1000), span(200, 500))
		n.cause("access", origin+100, c.link, "")
		if c.path != "" {
			n.cause("c", origin+100, c.path, "")
		}
		got := marchOf(n)
		if got.Unavailable != c.want || got.Excused != 800-c.want || got.Outages != min(c.want, 1) {
			t.Errorf("%s: got %+v, want %d s", name, got.Counts, c.want)
		}
		if event := got.Events[0]; c.want < 800 && event.Excused[0] != (model.Excused{Term: model.TermExcuse, Seconds: 800 - c.want, Reason: "flood"}) {
			t.Errorf("%s: the event is %+v", name, event)
		}
	}
}
