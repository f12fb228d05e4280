package snmp

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/sourcetest"
	"availmon/statemachine"
)

// These tell the start of a period by elapsed, by discontinuity, and by nothing but the counts.
var restarting = []string{"ds1", "siae-pmg828", "ceragon"}

func TestNoSecondIsLostWhereCountersStartAgain(t *testing.T) {
	for _, name := range restarting {
		for _, kind := range kinds {
			t.Run(name+" "+string(kind), func(t *testing.T) {
				for _, length := range []int{10, 11, 40} {
					for before := -3; before <= length+ruleSeconds+1; before += 1 + length/40*3 { // how long before the edge it begins
						seconds := scenario(42, length, 45)
						l := newLedger(t, models[name], kind, int64(42+before), seconds)
						if got, log := l.collect(t, seconds, nil, v2cLogin, "profile: "+name); !slices.Equal(got.Outages(), l.outages) || unknown(got) != 0 || log != "" {
							t.Fatalf("%d s from %d s before: got %v\n%s", length, before, got, log)
						}
					}
				}
			})
		}
	}
}

func TestStormsOverManyShortPeriods(t *testing.T) {
	seeds := uint64(6)
	if testing.Short() {
		seeds = 2
	}
	for _, name := range []string{"ds1", "ceragon"} {
		for _, kind := range kinds {
			for seed := range seeds {
				random := rand.New(rand.NewPCG(seed, 19))
				seconds := stormy(random, 60)
				l := newLedger(t, models[name], kind, random.Int64N(120), seconds)
				l.do(func() { l.length, l.slowShift = 120, int64(seed%2*2) })
				if name == "ds1" {
					l.do(func() { l.ahead = random.Int64N(120) })
				}
				interval := fmt.Sprintf("interval: %ds", 1+seed%5)
				got, log := l.collect(t, seconds, nil, v2cLogin, "profile: "+name, "oids: {period: 2m}", interval)
				if unavailable(got) != l.outages.Seconds() || len(got.Outages()) != len(l.outages) || unknown(got) != 0 || log != "" {
					t.Errorf("%s, %s, seed %d: got %v, want %v\n%s", name, kind, seed, got.Outages(), l.outages, log)
				}
			}
		}
	}
}

func TestAClockThatIsNotOursShowsInTheCounts(t *testing.T) {
	seconds := scenario(50, 2500, 100)
	l := newLedger(t, models["ceragon"], retroactive, 100, seconds)
	l.do(func() { l.ahead = 200 })
	if got, log := l.collect(t, seconds, nil, v2cLogin, "profile: ceragon"); !slices.Equal(got.Outages(), l.outages) || unknown(got) != 0 {
		t.Errorf("got %v\n%s", got, log)
	}
}

// Without the closed period's counts, the seconds after its last reading are unseen.
func TestAnEdgeWithoutTheClosedPeriod(t *testing.T) {
	const counters = "ses: 1.3.6.1.2.1.10.18.7.1.3.*, uas: 1.3.6.1.2.1.10.18.7.1.5.*, period: 15m"
	for _, oids := range []string{counters, counters + ", elapsed: 1.3.6.1.2.1.10.18.6.1.3.*"} {
		for _, length := range []int{0, 11, 20, 60} {
			for before := -3; before <= length+ruleSeconds; before++ {
				seconds := scenario(42, length, 70)
				l := newLedger(t, models["ds1"], retroactive, int64(42+before), seconds)
				sink := sourcetest.NewSink()
				l.poll(t, sink, seconds, nil, v2cLogin, "oids: {"+oids+"}")
				got := sink.Evidence("north-1")
				log := sink.Logged()
				counted := unavailable(got)
				for _, bin := range sink.Bins() {
					counted += bin.UAS
					if bin.SES != -1 {
						t.Errorf("a bin that only UAS was read for claims a count of SES: %+v", bin)
					}
				}
				exact := unavailable(got) == int64(length) && len(got.Outages()) == len(l.outages) && unknown(got) == 0
				if late := got.Outages().Hull().Start - l.outages.Hull().Start; exact && late >= 0 && late <= 2*ruleSeconds {
					continue
				}
				if mustBe := length == 0 || before >= 5 && before < length && (before < ruleSeconds || before > ruleSeconds+5); counted > int64(length) || mustBe ||
					unknown(got) == 0 || !strings.Contains(log, "some seconds are unknown") ||
					len(got.Observed.Subtract(got.Outages()).Intersect(l.outages)) > 0 {
					t.Errorf("%d s from %d s before, with %s: got %v and %v\n%s", length, before, oids[len(counters):], got, sink.Bins(), log)
				}
			}
		}
	}
}

func TestCountersThatCannotBeMovingAsDeclaredAreNeverACleanLink(t *testing.T) {
	const closed = "ses: 1.3.6.1.2.1.10.18.8.1.4.*.1, uas: 1.3.6.1.2.1.10.18.8.1.6.*.1"
	for name, c := range map[string]struct {
		model, oids, cause string
		downFor            int // before polling begins
	}{
		"a closed period as running": {"ds1", closed, "as in a closed period of a dead link", 2000},
		"one that has jumped":        {"ds1", closed, "rose faster than time passed", 90},
		"a closed period as open":    {"ds1", closed + ", period: 15m", "not of the open period", 2000},
		"the same with elapsed":      {"ds1", closed + ", period: 15m, elapsed: 1.3.6.1.2.1.10.18.6.1.3.*", "not of the open period", 2000},
		"elapsed of a closed period": {"nokia-7705", "ses: E.6527.6.1.2.2.7.1.9.1.9.*.0.1, uas: E.6527.6.1.2.2.7.1.9.1.11.*.0.1, elapsed: E.6527.6.1.2.2.7.1.9.1.7.*.0.1", "stand still", 2000},
		"elapsed given as available": {"ericsson-6600", "ses: E.193.81.3.4.5.2.1.1.3.*, uas: E.193.81.3.4.5.2.1.1.5.*, available: E.193.81.3.4.5.2.1.1.1.*", "give that OID as elapsed", 2000},
	} {
		l := newLedger(t, models[c.model], retroactive, int64(c.downFor)+10, scenario(0, c.downFor+1300))
		for range c.downFor {
			l.live(true)
		}
		got, log := l.collect(t, scenario(0, 1300), nil, v2cLogin, "interval: 20s", "oids: {"+longOID(c.oids)+"}")
		if len(got.Observed.Subtract(got.SES)) > 0 || !strings.Contains(log, c.cause) {
			t.Errorf("%s: got %v\n%s", name, got, log)
		}
	}
}

func TestRunningCountersMayStandAtAQuarterHour(t *testing.T) {
	seconds := scenario(40, 900, 100)
	r := newRadio(t, retroactive)
	if got, log := r.collect(t, seconds, nil, v2cLogin, plainOIDs); unavailable(got) != 900 || unknown(got) != 0 || log != "" {
		t.Errorf("seen to count: got %v\n%s", got, log)
	}
	declared := strings.Replace(plainOIDs, "}", ", period: 0s}", 1)
	if got, log := r.collect(t, scenario(100), nil, v2cLogin, declared); got.Observed.Seconds() < 90 || log != "" {
		t.Errorf("declared: got %v\n%s", got, log)
	}
}

func TestAClearIsNotTakenForANewPeriod(t *testing.T) {
	seconds := scenario(30, 12, 200)
	for _, name := range []string{"ds1", "ceragon"} {
		l := newLedger(t, models[name], retroactive, 100, seconds)
		got, log := l.collect(t, seconds, map[int]func(){162: func() { l.since = l.clock.Unix() }}, v2cLogin, "profile: "+name)
		if want := (statemachine.Spans{{Start: midnight - 70, End: midnight - 58}}); !slices.Equal(got.Outages(), want) {
			t.Errorf("%s: got %v\n%s", name, got, log)
		}
	}
}
