package snmp

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"availmon/statemachine"
)

var kinds = []counting{retroactive, delayed}

// track polls the counters through a scenario. skew is the error in a reading's time.
func track(t *testing.T, tracker *tracker, agent *counters, seconds string, interval int, skew func(second int) int) (got statemachine.Evidence) {
	t.Helper()
	keep := func(more statemachine.Evidence, err error) {
		if err != nil || len(more.Observed) > 0 && len(got.Observed) > 0 && more.Observed[0].Start < got.Observed.Hull().End {
			t.Fatalf("%v, or seconds given twice, in %s", err, seconds)
		}
		got = got.Union(more)
	}
	for i := range len(seconds) {
		if i%interval == 0 {
			keep(tracker.add(reading{int64(epoch + i + skew(i)), agent.ses, agent.uas}))
		}
		agent.tick(seconds[i] == '#')
	}
	keep(tracker.flush(), nil)
	return got
}

func noSkew(int) int { return 0 }

// This is the table of accuracy in docs/dev/collector.md.
func TestOutagesEqualTheAgents(t *testing.T) {
	for _, kind := range kinds {
		for _, interval := range []int{1, 2, 3, 4, 5, 6, 8, 10, 11, 15, 30, 60, 300} {
			for _, jitter := range []int{0, 1} {
				t.Run(fmt.Sprintf("%s every %ds jitter %ds", kind, interval, jitter), func(t *testing.T) {
					for seed := range uint64(150) {
						random := rand.New(rand.NewPCG(seed, uint64(interval)))
						seconds := stormy(random, 3*interval+30+random.IntN(interval))
						agent := &counters{kind: kind}
						got := track(t, newTracker(kind), agent, seconds, interval, func(int) int { return random.IntN(jitter + 1) })
						outages := got.Outages()
						want := evidenceOf(seconds).Outages()
						if unavailable(got) != int64(agent.uas) || unknown(got) != 0 ||
							len(outages) > agent.outages || interval <= ruleSeconds && len(outages) != agent.outages {
							t.Fatalf("seed %d: got %v, want %v", seed, outages, want)
						}
						if interval > ruleSeconds {
							continue
						}
						off := int64(2 * jitter)
						if kind == delayed && interval > 5 {
							off = int64(interval)
						}
						for i, outage := range outages {
							if max(outage.Start-want[i].Start, want[i].Start-outage.Start, outage.End-want[i].End, want[i].End-outage.End) > off {
								t.Fatalf("seed %d: got %v, want %v", seed, outage, want[i])
							}
						}
					}
				})
			}
		}
	}
}

func TestALoneOutageIsAtMostOneIntervalLate(t *testing.T) {
	for _, kind := range kinds {
		for start := 120; start < 180; start++ {
			for _, length := range []int{10, 11, 25, 59, 60, 61, 200} {
				got := track(t, newTracker(kind), &counters{kind: kind}, scenario(start, length, 240), 60, noSkew).Outages()
				late := got[0].Start - int64(epoch+start)
				if len(got) != 1 || got[0].Seconds() != int64(length) || late < 0 || late > 60 || length >= 60 && late != 0 {
					t.Fatalf("%s, %d s from %d: got %v", kind, length, start, got)
				}
			}
		}
	}
}

func TestPolledEverySecondShortBurstsAreExact(t *testing.T) {
	for _, kind := range kinds {
		for seed := range uint64(100) {
			seconds := stormy(rand.New(rand.NewPCG(seed, 0)), 30)
			got := track(t, newTracker(kind), &counters{kind: kind}, seconds, 1, noSkew)
			want := evidenceOf(seconds)
			if !slices.Equal(got.SES, want.SES.Union(want.Outages())) {
				t.Fatalf("%s, seed %d: got %v, want %v", kind, seed, got.SES, want.SES)
			}
		}
	}
}

func TestADelayedAgentTakenAsRetroactiveIsOnlyLate(t *testing.T) {
	for seed := range uint64(200) {
		seconds := stormy(rand.New(rand.NewPCG(seed, 0)), 60)
		want := evidenceOf(seconds).Outages()
		for i := range want {
			want[i] = statemachine.Span{Start: want[i].Start + ruleSeconds, End: want[i].End + ruleSeconds}
		}
		if got := track(t, newTracker(retroactive), &counters{kind: delayed}, seconds, 5, noSkew).Outages(); !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestDriftDoesNotSplitALongOutage(t *testing.T) {
	for _, kind := range kinds {
		for _, every := range []int{-500, 500} {
			got := track(t, newTracker(kind), &counters{kind: kind}, scenario(60, 20000, 200), 5, func(i int) int { return i / every })
			if len(got.Outages()) != 1 || unavailable(got) != 20000 {
				t.Errorf("%s, a second in %d: got %v", kind, every, got.Outages())
			}
		}
	}
}

func TestAnOutageIsToldWhileItLasts(t *testing.T) {
	for kind, within := range map[counting]int{retroactive: 10, delayed: 20} {
		tracker := newTracker(kind)
		agent := &counters{kind: kind}
		var got statemachine.Evidence
		for i, second := range scenario(60, within) {
			agent.tick(second == '#')
			more, _ := tracker.add(reading{int64(epoch + i + 1), agent.ses, agent.uas})
			got = got.Union(more)
		}
		if want := (statemachine.Spans{{Start: epoch + 60, End: statemachine.Open}}); !slices.Equal(got.Outages(), want) {
			t.Errorf("%s: got %v", kind, got.Outages())
		}
	}
}

// Whatever the counters do, no second is told twice or far ahead of time, and
// there is no outage without ten seconds of UAS for it.
func FuzzTracker(f *testing.F) {
	f.Add(true, []byte{5, 0, 0, 5, 0, 0, 5, 4, 0, 5, 252, 10, 5, 0, 5, 5, 0, 251, 5, 0, 0, 60, 30, 3, 60, 0, 2})
	f.Add(false, []byte{5, 0, 5, 5, 0, 1, 5, 0, 2, 0, 0, 0, 9, 9, 0, 9, 9, 0, 5, 128, 128})
	f.Fuzz(func(t *testing.T, late bool, steps []byte) {
		tracker := newTracker(map[bool]counting{true: retroactive, false: delayed}[late])
		now := reading{time: epoch}
		risen := int64(0)
		var got statemachine.Evidence
		for ; len(steps) >= 3; steps = steps[3:] {
			now = reading{now.time + int64(steps[0]), now.ses + uint32(int8(steps[1])), now.uas + uint32(int8(steps[2]))}
			risen += int64(max(0, int8(steps[2])))
			more, _ := tracker.add(now)
			if len(got.Observed.Intersect(more.Observed)) > 0 || more.Observed.Hull().End > now.time+ruleSeconds || len(more.SES.Subtract(more.Observed)) > 0 {
				t.Fatalf("%v after %v", more, got)
			}
			got = got.Union(more)
		}
		got = got.Union(tracker.flush())
		if int64(len(got.Outages()))*ruleSeconds > risen {
			t.Fatalf("UAS rose by %d, and the outages are %v", risen, got.Outages())
		}
	})
}
