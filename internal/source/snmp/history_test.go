package snmp

import (
	"fmt"
	"strings"
	"testing"

	"availmon/internal/dev/sourcetest"
	"availmon/statemachine"
)

// Management runs over the link, so the agent is silent for just as long as the outage.
func TestHistoryFillsWhatPollingMissed(t *testing.T) {
	all := sourcetest.NewSink()
	want := map[string]int64{}
	for _, name := range []string{"ds1", "ceragon", "nokia-7705", "siae-pmg828", "ericsson-tn"} {
		for _, c := range []struct{ before, length int }{{-200, 40}, {23, 40}, {4, 11}, {303, 2000}} {
			if testing.Short() && name != "ds1" {
				continue
			}
			seconds := scenario(400, c.length, 1100)
			l := newLedger(t, models[name], retroactive, int64(400+c.before), seconds)
			sink := sourcetest.NewSink()
			l.poll(t, sink, seconds, map[int]func(){400: func() { l.silent = true }, 400 + c.length: func() { l.silent = false }}, v2cLogin, "retries: 0", "profile: "+name)
			link := fmt.Sprint(name, "_", c.before)
			want[link] = int64(c.length)
			for _, record := range sink.Queue.Waiting() {
				record.Link = link
				all.Queue.Add(record)
			}
		}
	}
	daemon := all.Deliver(t)
	for link, seconds := range want {
		got := daemon.Scope(link, "forward", statemachine.Span{Start: midnight - 3*3600, End: midnight + 900 + seconds/1000*450})
		if got.Unavailable != seconds || got.Outages != 1 || got.Unknown != 0 {
			t.Errorf("%s: want %d s, got %+v", link, seconds, got)
		}
	}
}

// past returns equipment that was down for 100 s in the third quarter-hour before the open one.
func past(t *testing.T, name string) *ledger {
	l := newLedger(t, models[name], retroactive, 2500, scenario(0, 100, 9000))
	for range 2600 {
		l.live(false)
	}
	return l
}

func binsOf(sink *sourcetest.Sink) (text string, seconds int64) {
	for _, bin := range sink.Bins() {
		seconds += bin.Length
		if bin.UAS > 0 || bin.Suspect {
			text += fmt.Sprintf("%d:%d%s ", bin.Start-midnight, bin.UAS, map[bool]string{true: "?"}[bin.Suspect])
		}
	}
	return strings.TrimSpace(text), seconds
}

func TestWhichRowsAreBelieved(t *testing.T) {
	for name, c := range map[string]struct {
		profile string
		change  func(*ledger)
		want    string
		rows    int64
		warning string
	}{
		"all":                     {"ds1", func(*ledger) {}, "-2700:100", 96, ""},
		"periods on another grid": {"ds1", func(l *ledger) { l.ahead = 50 }, "-2750:100", 96, ""},
		"flagged":                 {"ds1", func(l *ledger) { l.invalid[midnight-2700], l.invalid[midnight-900] = true, true }, "-2700:100?", 95, ""},
		"from before a restart":   {"ds1", func(l *ledger) { l.uptime = 2000 * 100 }, "-2700:100?", 3, ""},
		"dated by the agent":      {"nokia-7705", func(l *ledger) { l.uptime = 2000 * 100 }, "-2700:100", 96, ""},
		"in another time zone":    {"siae-pmg828", func(l *ledger) { l.ahead = -19800 }, "-2700:100", 16, ""},
		"by a wrong clock":        {"siae-pmg828", func(l *ledger) { l.ahead = 1000 }, "", 0, "synchronise the agent's clock"},
		"by a clock never set":    {"nokia-7705", func(l *ledger) { l.ahead = -1_000_000_800 }, "", 0, "synchronise the agent's clock"},
	} {
		l := past(t, c.profile)
		sink := sourcetest.NewSink()
		l.do(func() { c.change(l) })
		l.poll(t, sink, scenario(100), nil, v2cLogin, "profile: "+c.profile)
		if got, seconds := binsOf(sink); got != c.want || seconds != c.rows*900 || !strings.Contains(sink.Logged(), c.warning) {
			t.Errorf("%s: got %q in %d rows\n%s", name, got, seconds/900, sink.Logged())
		}
	}
}

func TestARowWithNoCountOfSESKeepsItsUAS(t *testing.T) {
	l := past(t, "ds1")
	sink := sourcetest.NewSink()
	l.do(func() {
		counting := l.layout
		l.layout = func(oid string) (int, bool) {
			if strings.HasPrefix(oid, "1.3.6.1.2.1.10.18.8.1.4.") {
				return 0, false
			}
			return counting(oid)
		}
	})
	l.poll(t, sink, scenario(100), nil, v2cLogin, "profile: ds1")
	if got, seconds := binsOf(sink); got != "-2700:100?" || seconds != 900 || sink.Bins()[0].SES != -1 {
		t.Errorf("got %+v", sink.Bins())
	}
}

func TestAHaltedAgentsHistoryIsNotPassedOffAsNew(t *testing.T) {
	l := past(t, "ds1")
	sink := sourcetest.NewSink()
	l.do(func() {
		counting, halted := l.layout, l.clock
		l.layout = func(oid string) (int, bool) {
			now := l.clock
			defer func() { l.clock = now }()
			l.clock = halted
			return counting(oid)
		}
	})
	l.poll(t, sink, scenario(2000), nil, v2cLogin, "profile: ds1")
	if len(sink.Queue.Waiting()) > 0 || !strings.Contains(sink.Logged(), "stand still") {
		t.Errorf("got %v\n%s", sink.Queue.Waiting(), sink.Logged())
	}
}

func TestOnlyPeriodsWithAGapAreSentAndEachOnce(t *testing.T) {
	l := past(t, "ds1")
	sink := sourcetest.NewSink()
	l.poll(t, sink, scenario(1900), nil, v2cLogin, "profile: ds1")
	if _, seconds := binsOf(sink); seconds != 97*900 {
		t.Errorf("got %d rows, want the day before and the period in which polling began", seconds/900)
	}
	l.poll(t, sink, scenario(900), nil, v2cLogin, "profile: ds1")
	if _, seconds := binsOf(sink); seconds != 98*900 {
		t.Errorf("got %d rows, want one more for the restart", seconds/900)
	}
}

func TestAHistoryAlone(t *testing.T) {
	l := past(t, "ds1")
	sink := sourcetest.NewSink()
	l.poll(t, sink, scenario(1900), nil, v2cLogin, "interval: 15m", longOID("oids: {history: {ses: T.18.8.1.4.*.n, uas: .T.18.8.1.6.*.N, rows: 4}}"))
	// The oldest row leaves the table while the history waits to see a period end.
	if got, seconds := binsOf(sink); got != "-2700:100" || seconds != 5*900 {
		t.Errorf("got %q in %d rows\n%s", got, seconds/900, sink.Logged())
	}
}
