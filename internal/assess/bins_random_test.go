package assess_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/dev/reference"
	sm "availmon/statemachine"
)

// solid returns a direction that is observed throughout, whose outages are all SES, and that is clean at both ends.
// Every edge lies on a multiple of grid.
func solid(rng *rand.Rand, size, grid int) reference.Seconds {
	s := reference.Seconds(bytes.Repeat([]byte{reference.Clean}, size))
	pick := func(lengths ...int) int { return (lengths[rng.IntN(len(lengths))] + grid - 1) / grid * grid }
	for i := pick(10, 50, 200); ; i += pick(10, 11, 25, 70, 200, 500) {
		length := pick(10, 10, 12, 35, 55, 61, 130, 300)
		if i+length+20 > size {
			return s
		}
		copy(s[i:], bytes.Repeat([]byte{reference.SES}, length))
		i += length
	}
}

// binsOf returns what equipment would count in bins of a length, from an offset on.
func binsOf(s reference.Seconds, offset, length int) (bins []sm.Bin) {
	for i := offset - length; i < len(s); i += length {
		uas := bytes.Count(s[max(i, 0):min(i+length, len(s))], []byte{reference.SES})
		bins = append(bins, sm.Bin{Start: origin + int64(i), Length: int64(length), Count: 1, UAS: int64(uas)})
	}
	return bins
}

// feed gives a direction its truth in one of the ways in which it may come, all of them complete.
func feed(rng *rand.Rand, n *network, id string, direction int, s reference.Seconds) {
	some := func(bins []sm.Bin, suspect bool) (kept []sm.Bin) {
		for _, bin := range bins {
			bin.Suspect = suspect && rng.IntN(3) == 0
			if rng.IntN(3) > 0 {
				kept = append(kept, bin)
			}
		}
		return kept
	}
	switch way := rng.IntN(7); way {
	case 0:
		n.draw(id, direction, s)
	case 1:
		n.bin(id, direction, binsOf(s, 0, 60)...)
	case 2:
		n.bin(id, direction, binsOf(s, rng.IntN(300), 300)...)
	case 3, 4:
		n.bin(id, direction, append(some(binsOf(s, 0, 60), way == 4), binsOf(s, 120, 600)...)...)
	case 5: // the edges of the two lengths do not meet
		n.bin(id, direction, append(some(binsOf(s, 7, 50), false), binsOf(s, 0, 300)...)...)
	case 6: // some seconds too, which begin and end ten or more from any change of state, or the rule could not judge them
		n.bin(id, direction, binsOf(s, 0, 60)...)
		steady := func(i int) bool { return bytes.Count(s[i-10:i+10], s[i:i+1]) == 20 }
		for from := 10 + rng.IntN(100); from < len(s)-400; from += 300 + rng.IntN(200) {
			if to := from + 10 + rng.IntN(250); steady(from) && steady(to) {
				s[from:to].Runs(to, func(start, length int, ses bool) {
					n.add(id, direction, span(from+start, from+start+length), ses)
				})
			}
		}
	}
}

func holds(scope *model.Scope, truth reference.Figures, window sm.Span) error {
	low := scope.Counts
	high := scope.Bounds.Worst(scope.Counts)
	var listed int64
	for _, p := range scope.Periods {
		listed += p.Unavailable
		if p.Unavailable <= 0 || p.End != nil && !p.End.After(p.Start) {
			return fmt.Errorf("the period %+v is empty", p)
		}
	}
	switch {
	case low.Unavailable > truth.Unavailable || truth.Unavailable > high.Unavailable:
		return fmt.Errorf("%d s is not within [%d, %d]", truth.Unavailable, low.Unavailable, high.Unavailable)
	case low.Outages > truth.Outages || truth.Outages > high.Outages:
		return fmt.Errorf("%d outages are not within [%d, %d]", truth.Outages, low.Outages, high.Outages)
	case low.Due()+low.Excluded != window.Seconds() || low.Excluded != truth.Excluded || low.Unknown != 0 || high.Available < 0:
		return fmt.Errorf("the classes are %+v", low)
	case listed != low.Unavailable:
		return fmt.Errorf("the periods have %d s of %d", listed, low.Unavailable)
	}
	return nil
}

func TestTheTruthLiesWithinTheBounds(t *testing.T) {
	const size = 3000
	for seed := range uint64(240) {
		rng := rand.New(rand.NewPCG(seed, 14))
		yaml := "links: [{id: a}, {id: b}, {id: c}]\npaths: [{id: s, route: {series: [a, b]}}, {id: p, route: {protected: [a, b]}}, {id: n, route: {series: [c, p]}}]\nexclusions:\n"
		var excluded [][2]int64
		for range rng.IntN(4) {
			from := rng.IntN(size)
			to := from + 1 + rng.IntN(200)
			excluded = append(excluded, [2]int64{int64(from), int64(to)})
			yaml += fmt.Sprintf("- {links: [a, b, c, s, p, n], from: %q, to: %q}\n", at(from), at(to))
		}
		// Bins cannot show members that fail less than ten seconds apart, or together for less than ten, so paths are tried on a grid.
		n := newNetwork(t, yaml)
		truth := reference.Fleet{}
		grid := []int{1, 10}[seed%2]
		for direction := range 2 {
			for _, id := range []string{"a", "b", "c"} {
				truth[id] = append(truth[id], solid(rng, size, grid))
				feed(rng, n, id, direction, truth[id][direction])
			}
			a, b := truth["a"][direction], truth["b"][direction]
			if grid == 10 {
				truth["s"], truth["p"] = append(truth["s"], reference.Combine(false, a, b)), append(truth["p"], reference.Combine(true, a, b))
				truth["n"] = append(truth["n"], reference.Combine(false, truth["c"][direction], truth["p"][direction]))
			}
		}
		from := rng.IntN(size)
		for _, window := range [][2]int{{0, size}, {from, from + 1 + rng.IntN(size-from)}} {
			for id, seconds := range truth {
				entry := n.assess(id, model.KindSpan, span(window[0], window[1]), assess.Options{})
				for i, name := range entry.ScopeNames() {
					want := reference.Scope(seconds[i%2:min(i+1, 2)], int64(window[0]), int64(window[1]), excluded...)
					if err := holds(entry.Scopes[name], want, span(window[0], window[1])); err != nil {
						t.Errorf("seed %d, %s %s in %v without %v: %v", seed, id, name, window, excluded, err)
					}
				}
			}
		}
		if t.Failed() {
			return
		}
	}
}

func TestAStatusHasTheFiguresOfAReport(t *testing.T) {
	const size = 3000
	for seed := range uint64(15) {
		rng := rand.New(rand.NewPCG(seed, 15))
		// Midnight falls inside the scenario, and then a year later so does the start of the window.
		n := newNetwork(t, fmt.Sprintf(`timezone: UTC
links:
- {id: a, objective: {standard: custom, ar: 0.9999, oi: 9}, changes: [{from: %q, objective: {standard: f557}}]}
- {id: b, in_service_from: %q}
paths: [{id: p, route: {protected: [a, b]}, objective: {standard: f557}}]
exclusions: [{links: [a, p], from: %q, duration: 2m}]
slas:
- {name: days, links: [a, p], period: month, starts: 2025-01-01, ar: 99.99%%, applies_to: each_direction, credits: [{below: 99.99%%, credit: 10%%}]}
- {name: nights, links: [a], period: year, starts: 2024-03-02, ar: 99.9%%, hours: [{days: mon-sun, from: "23:50", to: "00:10"}]}
`, at(86400), at(84000), at(86000+rng.IntN(800))))
		lead := bytes.Repeat([]byte{reference.Clean}, 85200)
		for direction := range 2 {
			for _, id := range []string{"a", "b"} {
				feed(rng, n, id, direction, append(lead[:len(lead):len(lead)], solid(rng, size, 1)...))
			}
		}
		for _, n.now = range []int64{origin + 85200 + size + 600, origin + 365*86400 + 50, origin + 366*86400 + 50} {
			for _, id := range []string{"a", "b", "p"} {
				status := n.status(id)
				current := n.assess(id, model.KindAsOf, n.asOf(n.now), assess.Options{Days: true})
				closed := n.assess(id, model.KindAsOf, n.asOf(n.now-86400), assess.Options{})
				for _, scope := range status.Scopes {
					for i, pair := range []struct {
						got  figure.Judgement
						want *model.Scope
					}{{scope.Current, current.Scopes[scope.Name]}, {scope.Closed, closed.Scopes[scope.Name]}} {
						if pair.got.Counts != pair.want.Counts || pair.got.Verdict != pair.want.Verdict || pair.got.ToCome != pair.want.ToCome {
							t.Fatalf("seed %d, %s %s:\n got %+v\nwant %+v", seed, id, scope.Name, pair.got, pair.want.Counts)
						}
						if slid := current.Scopes[scope.Name].Days[364-i].Year; slid.Unavailable != pair.got.Unavailable || slid.OI != pair.got.Counted() || slid.Verdict != pair.got.Verdict {
							t.Fatalf("seed %d, %s %s: the sliding window is %+v, want %+v", seed, id, scope.Name, slid, pair.got)
						}
					}
				}
				if len(status.SLAs) != len(current.SLAs) {
					t.Fatalf("seed %d, %s: %d running periods under %d SLAs", seed, id, len(status.SLAs), len(current.SLAs))
				}
				for i, got := range status.SLAs {
					periods := current.SLAs[i].Periods
					if want := periods[len(periods)-1]; got.Counts != want.Counts || got.Verdict != want.Verdict || got.Credit != want.Credit || got.ToCome != want.ToCome {
						t.Fatalf("seed %d, %s under %s:\n got %+v\nwant %+v", seed, id, got.SLA.Name, got, want)
					}
				}
			}
		}
	}
}

func TestTodaysBinsChangeOnlyAPastThatIsCrossed(t *testing.T) {
	const midnight = 600
	kept := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 16))
		n := newNetwork(t, "links: [{id: a}]")
		var late [2][]sm.Bin
		for direction := range 2 {
			for _, bin := range binsOf(solid(rng, 1500, 1), 0, []int{60, 70}[rng.IntN(2)]) {
				bin.Start += 86400 - midnight
				if bin.Start >= origin+86400+10 && rng.IntN(2) == 0 {
					late[direction] = append(late[direction], bin)
				} else {
					n.bin("a", direction, bin)
				}
			}
		}
		n.now = origin + 86400 + 2000
		today := live.NewToday(n.now, n.config.Zone)
		before, calm := live.CountPast(n.subject("a", today.Reach()), today)
		n.bin("a", 0, late[0]...)
		n.bin("a", 1, late[1]...)
		after, _ := live.CountPast(n.subject("a", today.Reach()), today)
		if calm.At == today.Span().Start {
			kept++
			if after != before {
				t.Fatalf("seed %d: the past was %q, and is %q", seed, before, after)
			}
		}
	}
	if kept == 0 {
		t.Error("every past was crossed")
	}
}
