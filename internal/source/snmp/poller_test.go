package snmp

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/dev/sourcetest"
	"availmon/statemachine"
)

// collect returns the single seconds of poll.
func (r *radio) collect(t *testing.T, seconds string, events map[int]func(), settings ...string) (got statemachine.Evidence, log string) {
	t.Helper()
	sink := sourcetest.NewSink()
	r.poll(t, sink, seconds, events, settings...)
	return sink.Evidence("north-1"), sink.Logged()
}

// poll polls the radio over UDP while it lives through a scenario. An event
// happens just before the poll of its second.
func (r *radio) poll(t *testing.T, sink *sourcetest.Sink, seconds string, events map[int]func(), settings ...string) {
	t.Helper()
	poller := newPoller(&r.config(t, settings...).Agents[0], r.now, sink.Sink)
	agent := poller.agent
	for i := range len(seconds) {
		if event := events[i]; event != nil {
			r.do(event)
			poller.close()
			// Waiting is short only where no answer will come, so a slow machine misses no poll.
			agent.Timeout = new(calendar.Duration(map[bool]time.Duration{true: time.Millisecond, false: 30 * time.Second}[r.silent]))
		}
		if i%int(agent.Interval.Seconds()) == 0 {
			poller.poll(t.Context())
		}
		if i%int(min(agent.Interval.Seconds(), 60)) == 0 {
			poller.fill(t.Context(), r.now().Add(time.Second))
		}
		r.live(seconds[i] == '#')
	}
	poller.stop()
}

func eachAgent(t *testing.T, test func(t *testing.T, r *radio, login string)) {
	for _, kind := range kinds {
		for version, login := range map[string]string{"v2c": v2cLogin, "v3": v3Login} {
			t.Run(string(kind)+" "+version, func(t *testing.T) { test(t, newRadio(t, kind), login) })
		}
	}
}

func spans(edges ...int64) (s statemachine.Spans) {
	for pair := range slices.Chunk(edges, 2) {
		s = append(s, statemachine.Span{Start: epoch + pair[0], End: epoch + pair[1]})
	}
	return s
}

func TestFiguresEqualTheAgentsThroughAWrap(t *testing.T) {
	for name, oids := range map[string]string{"plain": plainOIDs, "aviat": "profile: aviat-g826", "siae": "profile: siae-pmg828"} {
		t.Run(name, func(t *testing.T) {
			eachAgent(t, func(t *testing.T, r *radio, login string) {
				r.do(func() { r.uptime = math.MaxUint32 - 9000 })
				if name != "siae" { // a day's counters never wrap
					r.do(func() { r.offset = math.MaxUint32 - 12 })
				}
				seconds := scenario(40, 9, 1, 10, 10, 10, 9, 3) + stormy(rand.New(rand.NewPCG(3, 3)), 40)
				got, log := r.collect(t, seconds, nil, login, oids)
				r.do(func() {
					if unavailable(got) != int64(r.uas) || len(got.Outages()) != r.outages || r.outages < 3 || unknown(got) != 0 || log != "" {
						t.Errorf("got %v; the agent has %d UAS in %d outages\n%s", got, r.uas, r.outages, log)
					}
				})
				if want := evidenceOf(seconds).Outages(); !slices.Equal(got.Outages(), want) {
					t.Errorf("got %v, want %v", got.Outages(), want)
				}
			})
		})
	}
}

// Wherever they fall, a reset, a reboot and missed polls add no outage and no
// unavailable second, and show no second as available that was not.
func TestBreaksGiveUnknownSecondsAndNoOutage(t *testing.T) {
	seconds := scenario(30, 20, 40, 5, 25, 60, 70)
	want := evidenceOf(seconds).Outages()
	for name, events := range map[string]func(r *radio, at int) map[int]func(){
		"reset":  func(r *radio, at int) map[int]func() { return map[int]func(){at: r.clear} },
		"reboot": func(r *radio, at int) map[int]func() { return map[int]func(){at: r.reboot} },
		"silent reboot": func(r *radio, at int) map[int]func() {
			return map[int]func(){at: func() { r.silent = true; r.reboot() }, at + 12: func() { r.silent = false }}
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachAgent(t, func(t *testing.T, first *radio, login string) {
				for at := 72; at < 200; at += 9 {
					r := newRadio(t, first.kind)
					got, log := r.collect(t, seconds, events(r, at), login, plainOIDs)
					outages := got.Outages()
					if len(outages) != 2 || outages[0] != want[0] || len(outages.Intersect(got.Observed).Subtract(want)) > 0 ||
						len(got.Observed.Subtract(got.SES).Intersect(want)) > 0 ||
						unknown(got) == 0 && !slices.Equal(outages, want) || unknown(got) > 35 || !strings.Contains(log, "some seconds are unknown") {
						t.Errorf("at %d: got %v\n%s", at, got, log)
					}
				}
			})
		})
	}
}

func TestMissedPolls(t *testing.T) {
	gap := func(r *radio) map[int]func() {
		return map[int]func(){101: func() { r.silent = true }, 199: func() { r.silent = false }}
	}
	for name, c := range map[string]struct {
		seconds, maxGap  string
		outages, unknown int
	}{
		"calm":                         {scenario(300), "0s", 0, 100},
		"within max_gap":               {scenario(300), "100s", 0, 0},
		"an outage across them":        {scenario(50, 200, 50), "0s", 1, 0},
		"an outage ends among them":    {scenario(50, 80, 170), "0s", 1, -1},
		"an outage begins among them":  {scenario(150, 80, 70), "0s", 1, -1},
		"an outage lies between them":  {scenario(120, 30, 150), "0s", 1, 70},
		"short bursts lie between":     {scenario(110, 9, 1, 9, 1, 9, 161), "0s", 0, 100},
		"short bursts within max_gap ": {scenario(110, 9, 1, 9, 1, 9, 161), "1h", 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			eachAgent(t, func(t *testing.T, r *radio, login string) {
				got, log := r.collect(t, c.seconds, gap(r), login, plainOIDs, "max_gap: "+c.maxGap)
				want := evidenceOf(c.seconds)
				if len(got.Outages()) != c.outages || unavailable(got) != unavailable(want) || strings.Count(log, "cannot read") != 1 {
					t.Errorf("got %v\n%s", got, log)
				}
				// Where one end of the outage was seen, it is placed exactly.
				if c.unknown < 0 && (!slices.Equal(got.Outages(), want.Outages()) || unknown(got) == 0) || c.unknown >= 0 && unknown(got) != int64(c.unknown) {
					t.Errorf("got %v, with %d unknown", got, unknown(got))
				}
			})
		})
	}
}

// In each case SES and UAS stay at zero, so only the profile's other objects tell.
func TestStillCountersAreNotAlwaysGoodNews(t *testing.T) {
	for name, c := range map[string]struct {
		profile  string
		at, then func(*radio)
		unknown  statemachine.Spans
		cause    string
	}{
		"cleared":    {"aviat-g826", (*radio).clear, func(*radio) {}, spans(100, 105), "reset or halted"},
		"halted":     {"aviat-g826", func(r *radio) { r.stopped = true }, func(r *radio) { r.stopped = false }, spans(105, 165), "stand still"},
		"stopped":    {"siae-pmg828", func(r *radio) { r.stopped = true }, func(r *radio) { r.stopped = false }, spans(100, 165), "monitoring is stopped"},
		"clock step": {"siae-pmg828", func(r *radio) { r.clock = r.clock.Add(time.Hour) }, func(*radio) {}, spans(100, 3705), "stepped"},
	} {
		r := newRadio(t, retroactive)
		got, log := r.collect(t, scenario(250), map[int]func(){102: func() { c.at(r) }, 162: func() { c.then(r) }}, v2cLogin, "profile: "+c.profile)
		if gaps := (statemachine.Spans{got.Observed.Hull()}).Subtract(got.Observed); !slices.Equal(gaps, c.unknown) || len(got.SES) > 0 || !strings.Contains(log, c.cause) {
			t.Errorf("%s: unknown %v\n%s", name, gaps, log)
		}
	}
}
