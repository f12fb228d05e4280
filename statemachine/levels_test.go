package statemachine_test

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	sm "availmon/statemachine"
)

func TestLevelsAreAFunctionOfTheSetReceived(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	extremes := func() sm.Extremes {
		least := sm.Decibels(rng.IntN(20))
		return sm.Extremes{Min: least, Max: least + sm.Decibels(rng.IntN(5))}
	}
	for range 300 {
		all := make([]sm.Level, 12)
		for i := range all {
			all[i] = sm.Level{Start: sm.QuarterHour * rng.Int64N(4), Received: extremes(), Coarse: rng.IntN(2) == 0}
			if rng.IntN(2) == 0 {
				all[i].Loss = extremes()
				all[i].HasLoss = true
			} else if rng.IntN(2) == 0 {
				all[i] = sm.Level{Start: all[i].Start, Sent: extremes(), HasSent: true, SentOnly: true}
			}
		}
		want := sm.Levels(nil).Union(all)
		var got sm.Levels
		for _, i := range slices.Concat(rng.Perm(len(all)), rng.Perm(3)) {
			got = got.Union(all[i : i+1])
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%v gives\n%v and\n%v", all, got, want)
		}
	}
}

func TestASentLevelFromTheFarEndGivesTheLoss(t *testing.T) {
	sent := func(start int64, level sm.Decibels) sm.Level {
		return sm.Level{Start: start, Sent: sm.Extremes{Min: level, Max: level}, HasSent: true, SentOnly: true}
	}
	got := sm.Levels(nil).Union([]sm.Level{sent(0, 100), {Received: sm.Extremes{Min: -500, Max: -450}}, sent(0, 180), sent(900, 100)}).Paired()
	if len(got) != 1 || !got[0].HasLoss || got[0].Loss != (sm.Extremes{Min: 550, Max: 680}) {
		t.Errorf("got %+v", got)
	}
}

func TestErrorCountsOnlyGrow(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for range 300 {
		var all []sm.Bin
		var want [12]sm.Bin
		for range 6 {
			first := rng.Int64N(8)
			bin := sm.Bin{Start: 10 * first, Length: 10, Count: 1 + rng.Int64N(4), UAS: rng.Int64N(2), ES: sm.Counted(rng.Int64N(4) - 1), BBE: sm.Counted(rng.Int64N(3) - 1)}
			all = append(all, bin)
			for i := first; i < first+bin.Count; i++ {
				want[i] = sm.Bin{Start: 10 * i, Length: 10, Count: 1, UAS: max(want[i].UAS, bin.UAS), ES: want[i].ES.Max(bin.ES), BBE: want[i].BBE.Max(bin.BBE)}
			}
		}
		got := sm.Bins(nil).Union(all[3:]).Union(all[:4])
		for _, bin := range want {
			if one := got.Overlapping(bin.Span()); bin.Count > 0 && !slices.Equal(one, sm.Bins{bin}) {
				t.Fatalf("%v gives %v, want %v", all, one, bin)
			}
		}
	}
}

func TestAMissingCountIsNotZero(t *testing.T) {
	want := []sm.Counter{{}, sm.Counted(-1), sm.Counted(0), sm.Counted(12)}
	text, _ := json.Marshal(want)
	var got []sm.Counter
	if err := json.Unmarshal(text, &got); err != nil || string(text) != "[null,null,0,12]" || !slices.Equal(got, want) {
		t.Errorf("%s reads as %v: %v", text, got, err)
	}
}
