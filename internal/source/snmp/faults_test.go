package snmp

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/sourcetest"
	"availmon/statemachine"
)

// relabel adds a sink's records to another under a link's name, so that one daemon can take many cases.
func relabel(from, to *sourcetest.Sink, link string) {
	for _, record := range from.Queue.Waiting() {
		record.Link = link
		to.Queue.Add(record)
	}
}

// A failure makes a DS1 unavailable at once. UAS runs on until it has cleared, and is then taken back (RFC 4805 3.4.3).
func TestAFailureOfADS1HasTheEquipmentsUAS(t *testing.T) {
	all := sourcetest.NewSink()
	want := map[string]int64{}
	for _, name := range []string{"ds1", "ds3"} {
		for _, length := range []int64{3, 4, 9, 10, 40} {
			for _, clearing := range []int64{10, 15, 20} {
				for _, beforeMidnight := range []int64{402, 20, 7, 2} {
					failure := statemachine.Span{Start: midnight - beforeMidnight, End: midnight - beforeMidnight + length}
					l := newLedger(t, models[name], retroactive, beforeMidnight+43, scenario(200))
					l.do(func() {
						l.unavailable = func(now int64) statemachine.Spans {
							switch {
							case now < failure.Start+3: // the failure is not yet declared
								return nil
							case now < failure.End+clearing:
								return statemachine.Spans{{Start: failure.Start, End: now}}
							}
							return statemachine.Spans{failure}
						}
						l.truth.SES = statemachine.Spans{failure}
					})
					sink := sourcetest.NewSink()
					l.poll(t, sink, scenario(200), nil, v2cLogin, "profile: "+name)
					link := fmt.Sprintf("%s-%d-%d-%d", name, length, clearing, beforeMidnight)
					if sink.Logged() != "" {
						t.Errorf("%s: %s", link, sink.Logged())
					}
					relabel(sink, all, link)
					want[link] = length
				}
			}
		}
	}
	daemon := all.Deliver(t)
	for link, seconds := range want {
		got := daemon.Scope(link, "forward", statemachine.Span{Start: midnight - 900, End: midnight + 900})
		if got.Unavailable != seconds || got.Outages != 1 || got.Bounds != nil {
			t.Errorf("%s: got %+v, %+v", link, got.Counts, got.Bounds)
		}
	}
}

func TestPeriodsOffTheQuarterHourDoNotDoubleAnOutage(t *testing.T) {
	for _, name := range []string{"sonet-path", "sonet-vt-far-end", "radwin"} {
		l := newLedger(t, models[name], retroactive, 2500, scenario(200, 40, 5000))
		l.do(func() { l.ahead = 450 })
		first, restarted := sourcetest.NewSink(), sourcetest.NewSink()
		l.poll(t, first, scenario(400), nil, v2cLogin, "profile: "+name)
		for range 2200 {
			l.live(false)
		}
		l.poll(t, restarted, scenario(1200), nil, v2cLogin, "profile: "+name)
		rows := slices.DeleteFunc(restarted.Bins(), func(bin statemachine.Bin) bool { return bin.UAS == 0 })
		if len(rows) != 1 || rows[0].UAS != 40 || !near(rows[0].Start, midnight-3150, 5) {
			t.Errorf("%s: got %+v\n%s", name, rows, restarted.Logged())
		}
		relabel(restarted, first, "north-1")
		got := first.Deliver(t).Scope("north-1", "forward", statemachine.Span{Start: midnight - 7200, End: midnight + 900})
		if got.Unavailable != 40 || got.Outages != 1 || got.Unknown != 0 {
			t.Errorf("%s: got %+v", name, got.Counts)
		}
	}
}

// ports is a router with a link and a spare port, which is down.
func ports(link, spare int, linkName string) string {
	return fmt.Sprintf("M.2.2.1.8.%d 1\nM.31.1.1.1.1.%[1]d %s\nM.2.2.1.8.%d 2\nM.31.1.1.1.1.%[3]d spare", link, linkName, spare)
}

func TestARowIsFollowedByItsName(t *testing.T) {
	for name, c := range map[string]struct {
		after              string
		restart, collector bool // whether the agent restarts, and the collector too
		unknown            bool
		logged             string
	}{
		"renumbered":                 {after: ports(8, 7, "radio"), restart: true, logged: "from=7 to=8"},
		"while the collector is off": {after: ports(8, 7, "radio"), restart: true, collector: true, logged: "from=7 to=8"},
		"its old index is unused":    {after: ports(9, 8, "radio"), restart: true, logged: "from=7 to=9"},
		"gone":                       {after: ports(8, 7, "other"), restart: true, unknown: true, logged: `row 7 is now named \"spare\"`},
		"renamed in place":           {after: ports(7, 8, "uplink")},
	} {
		r := newRadio(t, retroactive)
		r.serve(ports(7, 8, "radio"))
		before := r.table
		r.serve(c.after)
		after := r.table
		r.do(func() {
			r.table = before
			r.override = func(oid string) any { return map[string]any{sysUpTime: int(r.uptime)}[oid] }
		})
		change := func() {
			r.table = after
			if c.restart {
				r.reboot()
			}
		}
		sink := sourcetest.NewSink()
		if c.collector {
			r.poll(t, sink, scenario(100), nil, v2cLogin, "profile: if-oper-status")
			r.poll(t, sink, scenario(600), map[int]func(){0: change}, v2cLogin, "profile: if-oper-status")
		} else {
			r.poll(t, sink, scenario(700), map[int]func(){102: change}, v2cLogin, "profile: if-oper-status")
		}
		got := sink.Evidence("north-1")
		if len(got.SES) > 0 || got.Observed.Contains(epoch+110) == c.unknown || got.Observed.Contains(epoch+690) == c.unknown ||
			!strings.Contains(sink.Logged(), c.logged) || c.logged == "" && sink.Logged() != "" {
			t.Errorf("%s: got %v\n%s", name, got, sink.Logged())
		}
	}
}

func TestANameInTheFileNeedsNoMemory(t *testing.T) {
	r := newRadio(t, retroactive)
	r.serve(ports(8, 7, "radio"))
	config, err := loadText(t, fmt.Sprintf("%s\nagents: [{address: %q, profile: if-oper-status, directions: [{link: a, direction: b, index: 7, name: radio}]}]",
		v2cLogin, r.conn.LocalAddr()))
	if err != nil {
		t.Fatal(err)
	}
	if err := config.Probe(t.Context(), new(strings.Builder)); err == nil || !strings.Contains(err.Error(), `row 7 is now named "spare"`) {
		t.Error(err)
	}
	sink := sourcetest.NewSink()
	poller := newPoller(&config.Agents[0], r.now, sink.Sink)
	defer poller.close()
	for range 4 {
		poller.poll(t.Context())
		r.live(false)
	}
	if got := sink.Evidence("a"); len(got.SES) > 0 || len(got.Observed) == 0 {
		t.Errorf("got %v\n%s", got, sink.Logged())
	}
}

func TestCountersThatAreCopiedEveryTenSeconds(t *testing.T) {
	for _, name := range []string{"radwin", "ceragon", "sonet-path", "sonet-vt"} {
		for _, interval := range []int{1, 3, 5, 7, 9, 10, 13, 15, 25} {
			for start := 60 + interval%3; start < 70; start += 3 {
				seconds := scenario(start, 60, 90)
				l := newLedger(t, models[name], retroactive, int64(400+interval), seconds)
				l.do(func() { l.refresh = 10 })
				got, log := l.collect(t, seconds, nil, v2cLogin, "profile: "+name, fmt.Sprintf("interval: %ds", interval))
				if outages := got.Outages(); len(outages) != 1 || outages.Seconds() != 60 || !near(outages[0].Start, l.outages[0].Start, refreshSeconds) {
					t.Errorf("%s every %d s, from %d: got %v, want %v\n%s", name, interval, start, outages, l.outages, log)
				}
			}
		}
	}
}

func TestTheFarEndIsUnknownDuringANearEndDefect(t *testing.T) {
	defect := statemachine.Span{Start: midnight - 62, End: midnight + 58}
	for name := range builtIn() {
		if !builtIn()[name].FarEnd {
			continue
		}
		l := newLedger(t, models[name], retroactive, 200, scenario(1400))
		l.do(func() { l.nearEnd = statemachine.Spans{defect} })
		sink := sourcetest.NewSink()
		l.poll(t, sink, scenario(1400), nil, v2cLogin, "profile: "+name)
		got := sink.Evidence("north-1")
		if len(got.Observed.Clip(defect)) > 0 || unknown(got) > defect.Seconds()+20 || !strings.Contains(sink.Logged(), "the near end has a defect") {
			t.Errorf("%s: got %v\n%s", name, got, sink.Logged())
		}
		if slices.ContainsFunc(sink.Bins(), func(bin statemachine.Bin) bool { return !bin.Span().Clip(defect).Empty() }) {
			t.Errorf("%s: the history calls that time clean", name)
		}
	}
}

func TestAnOpenPeriodThatIsFlaggedKeepsOnlyItsOutages(t *testing.T) {
	for name, flag := range map[string]string{
		"radwin":     "open-valid=1,2 E.4458.1000.1.6.1.1.5.7",
		"ceragon":    "open-valid=0,1 E.2281.10.6.3.3.1.1.7.1.7.0",
		"nokia-7705": "open-valid=2,1 E.6527.6.1.2.2.7.1.9.1.7.1.7.1.0.0",
	} {
		m := models[name]
		m.objects += " " + flag
		seconds := scenario(300, 40, 900)
		l := newLedger(t, m, retroactive, 100, seconds)
		l.do(func() { l.invalid[midnight] = true })
		got, log := l.collect(t, seconds, nil, v2cLogin, "profile: "+name)
		flagged := got.Clip(statemachine.Span{Start: midnight, End: midnight + 900})
		if !slices.Equal(got.Outages(), l.outages) || flagged.Observed.Seconds() != 40+ruleSeconds || !got.Observed.Contains(midnight+950) ||
			!strings.Contains(log, "flags its counts as incomplete") {
			t.Errorf("%s: got %v\n%s", name, got, log)
		}
	}
}

func TestAnAgentWithSmallMessagesGivesItsHistory(t *testing.T) {
	for name, rows := range map[string]int64{"ds1": 96, "nokia-7705": 96, "siae-pmg828": 16} {
		l := past(t, name)
		l.do(func() { l.maxReply = 484 })
		sink := sourcetest.NewSink()
		l.poll(t, sink, scenario(100), nil, v2cLogin, "profile: "+name)
		if got, seconds := binsOf(sink); got != "-2700:100" || seconds != rows*900 || sink.Logged() != "" || len(sink.Evidence("north-1").Observed) != 1 {
			t.Errorf("%s: got %q in %d rows\n%s", name, got, seconds/900, sink.Logged())
		}
	}
}

func TestAWrapOfTheUptimeIsNoRestart(t *testing.T) {
	for engineTime, rows := range map[int]int64{math.MaxUint32/100 + 3700: 96, 3600: 3, 9_000_000: 3} {
		l := past(t, "ds1")
		l.do(func() {
			l.uptime = 3600 * 100
			l.override = func(oid string) any { return map[string]any{snmpEngineTime: engineTime}[oid] }
		})
		sink := sourcetest.NewSink()
		l.poll(t, sink, scenario(100), nil, v2cLogin, "profile: ds1")
		if got, seconds := binsOf(sink); got != "-2700:100" || seconds != rows*900 {
			t.Errorf("an engine time of %d: got %q in %d rows", engineTime, got, seconds/900)
		}
	}
}
