package assess_test

import (
	"math/rand/v2"
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	sm "availmon/statemachine"
)

const day = 86400

// counting returns the bins that equipment would send for these outages.
func counting(outages sm.Spans, whole sm.Span, length int64) (bins []sm.Bin) {
	for start := whole.Start; start < whole.End; start += length {
		bins = append(bins, sm.Bin{Start: start, Length: length, Count: 1, UAS: outages.Clip(lasting(start, length)).Seconds()})
	}
	return bins
}

func TestAnAlarmLogErasesNoUASAndCountsNoneTwice(t *testing.T) {
	whole := lasting(origin, 3*day)
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 25))
		skew := []int64{-55, -20, 0, 7, 55}[rng.IntN(5)]
		var truth, logged sm.Spans
		var short int64
		for i := range int64(16) {
			start := origin + (i+1)*4*3600 + []int64{quarter - 15, quarter + 2, 100 + rng.Int64N(1900)}[rng.IntN(3)]
			length := []int64{12, 30, 59, 61, 300, 1000, 2000}[rng.IntN(7)]
			truth = append(truth, lasting(start, length))
			if length >= 60 {
				logged = append(logged, lasting(start+skew, length))
			} else {
				short += length
			}
		}
		n := newNetwork(t, "links: [{id: a, directions: [forward]}, {id: b, directions: [forward]}]\npaths: [{id: p, route: {series: [a, b]}}]")
		n.steady("a", whole, logged...)
		n.steady("b", whole)
		n.bin("a", 0, counting(truth, whole, quarter)...)
		if seed%2 == 0 {
			n.bin("a", 0, counting(truth, whole, day)...)
		}
		for _, id := range []string{"a", "p"} {
			got := n.assess(id, model.KindSpan, whole, assess.Options{}).Scopes["forward"]
			if got.Unavailable != truth.Seconds() || got.Outages != 16 || *got.DisputedSeconds != short {
				t.Fatalf("seed %d, %s: %d s in %d outages with %d s disputed, want %d s in 16 with %d s", seed, id, got.Unavailable, got.Outages, *got.DisputedSeconds, truth.Seconds(), short)
			}
			var listed int64
			for _, dispute := range got.Disputes {
				listed += dispute.Seconds
			}
			for _, p := range got.Periods {
				if p.Approximate != (p.Unavailable < 60) {
					t.Errorf("seed %d, %s: the outage %+v is approximate only if the log lacks it", seed, id, p)
				}
			}
			if listed != short {
				t.Errorf("seed %d, %s: the disputes have %d s of %d", seed, id, listed, short)
			}
		}
	}
}

func TestAWholeBinThatALogCallsCleanIsADisputedOutage(t *testing.T) {
	n := newNetwork(t, "links: [{id: a}]")
	n.steady("a", lasting(origin, day))
	n.bin("a", 0, quarters(0, 900, 900, 0)...)
	got := n.assess("a", model.KindSpan, lasting(origin, day), assess.Options{}).Scopes["bidirectional"]
	if ranges(got) != "1800..1800 s, 1..1 outages, 0 unknown; ~900+1800" || got.Disputed != 1800 || len(got.Disputes) != 2 || got.Disputes[0].BinUAS != 900 {
		t.Errorf("got %s with %d s disputed in %+v", ranges(got), got.Disputed, got.Disputes)
	}
}

// Daily bins that all have UAS are one run, and a surplus in the log on its last day bears on its first.
func TestADisputeDoesNotDependOnTheWindow(t *testing.T) {
	const days = 90
	rng := rand.New(rand.NewPCG(1, 26))
	n := newNetwork(t, "links: [{id: a, directions: [forward]}]")
	var logged []sm.Span
	for i := range int64(days) {
		n.bin("a", 0, sm.Bin{Start: origin + i*day, Length: day, Count: 1, UAS: 100})
		logged = append(logged, lasting(origin+i*day+5000, 10+rng.Int64N(150)))
	}
	n.steady("a", lasting(origin, days*day), logged...)
	var sum int64
	for i := range int64(days) {
		sum += n.assess("a", model.KindSpan, lasting(origin+i*day, day), assess.Options{}).Scopes["forward"].Unavailable
	}
	if whole := n.assess("a", model.KindSpan, lasting(origin, days*day), assess.Options{}).Scopes["forward"]; sum != 100*days || whole.Unavailable != sum {
		t.Errorf("the days have %d s and the whole %d s, want %d s", sum, whole.Unavailable, 100*days)
	}
}
