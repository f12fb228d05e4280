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

// Where each kind of equipment counts errors, spelled out from its MIB apart from the profile.
var errorObjects = map[string]string{
	"aviat-g826":         "es E.2509.9.14.2.2.1.4.7 bbe E.2509.9.14.2.2.1.8.7",
	"ericsson-6600":      "es E.193.81.3.4.5.2.1.1.2.7 bbe E.193.81.3.4.5.2.1.1.4.7",
	"ericsson-pt":        "es E.193.223.2.7.4.1.1.4.7 bbe E.193.223.2.7.4.1.1.2.7",
	"ericsson-tn":        "es E.193.81.3.4.1.1.4.1.2.7 bbe E.193.81.3.4.1.1.4.1.4.7 row-es E.193.81.3.4.1.1.13.1.2.7.n row-bbe E.193.81.3.4.1.1.13.1.4.7.n",
	"mni-proteus":        "es E.3323.13.1.4.1.1.8.7 bbe E.3323.13.1.4.1.1.12.7",
	"saf-cfm":            "es E.7571.100.1.1.2.22.1.31.0 bbe E.7571.100.1.1.2.22.1.29.0",
	"saf-cfip":           "es E.7571.100.1.1.5.1.3.4.3.0 bbe E.7571.100.1.1.5.1.3.4.5.0",
	"saf-integra-e":      "es E.7571.100.1.1.7.9.3.17.0 bbe E.7571.100.1.1.7.9.3.19.0",
	"saf-integra-x":      "es E.7571.100.1.1.7.10.3.2.15.0 bbe E.7571.100.1.1.7.10.3.2.17.0",
	"siae-pmg828":        "row-es E.3373.1103.11.2.1.7.7.n row-bbe E.3373.1103.11.2.1.6.7.n",
	"ceragon":            "row-es E.2281.10.6.3.3.1.1.3.2.7.n row-bbe E.2281.10.6.3.3.1.1.6.2.7.n",
	"nokia-7705":         "row-es E.6527.6.1.2.2.7.1.9.1.8.1.7.1.0.n row-bbe E.6527.6.1.2.2.7.1.9.1.10.1.7.1.0.n",
	"radwin":             "row-es E.4458.1000.1.6.2.1.3.7.n row-bbe E.4458.1000.1.6.2.1.5.7.n",
	"ds1":                "row-es T.18.8.1.3.7.n",
	"ds1-far-end":        "row-es T.18.11.1.3.7.n",
	"ds3":                "row-es T.30.7.1.3.7.n",
	"ds3-far-end":        "row-es T.30.11.1.3.7.n",
	"sonet-line":         "row-es T.39.1.3.2.1.2.7.n",
	"sonet-line-far-end": "row-es T.39.1.4.2.1.2.7.n",
	"sonet-path":         "row-es T.39.2.1.2.1.2.7.n",
	"sonet-path-far-end": "row-es T.39.2.2.2.1.2.7.n",
	"sonet-vt":           "row-es T.39.3.1.2.1.2.7.n",
	"sonet-vt-far-end":   "row-es T.39.3.2.2.1.2.7.n",
}

// erroredLedger has 30 errored seconds and 3 SES in the quarter-hour after midnight, and an outage that begins in its last seconds.
func erroredLedger(t *testing.T, name string) (*ledger, string) {
	m := models[name]
	m.objects += " " + errorObjects[name]
	seconds := scenario(500, 3, 491, 40, 200)
	l := newLedger(t, m, retroactive, 100, seconds)
	l.do(func() { l.errored = statemachine.Spans{{Start: midnight + 100, End: midnight + 130}} })
	return l, seconds
}

func TestEveryProfileGivesItsErrorsThroughTheDaemon(t *testing.T) {
	all := sourcetest.NewSink()
	for name, objects := range errorObjects {
		l, seconds := erroredLedger(t, name)
		sink := sourcetest.NewSink()
		l.poll(t, sink, seconds, nil, v2cLogin, "profile: "+name)
		want := statemachine.Bin{Start: midnight, Length: 900, Count: 1, UAS: 6, SES: 3, ES: statemachine.Counted(33)}
		if strings.Contains(objects, "bbe") {
			want.BBE = statemachine.Counted(30)
		}
		got := slices.DeleteFunc(sink.Bins(), func(bin statemachine.Bin) bool { return bin.Start < midnight })
		if !slices.Equal(got, []statemachine.Bin{want}) || sink.Logged() != "" {
			t.Errorf("%s: got %+v\n%s", name, got, sink.Logged())
		}
		relabel(sink, all, name)
	}
	daemon := all.Deliver(t)
	for name := range errorObjects {
		got := daemon.Scope(name, "forward", statemachine.Span{Start: midnight, End: midnight + 1000})
		if got.Unavailable != 40 || got.Outages != 1 || got.Unknown != 0 || got.Bounds != nil || got.Periods[0].Approximate {
			t.Errorf("%s: the bins changed the exact figures to %+v", name, got)
		}
		if got.Errors == nil || got.Errors.ES == nil || *got.Errors.ES != 33 || *got.Errors.SES != 3 {
			t.Errorf("%s: the daemon has the errors %+v", name, got.Errors)
		}
	}
}

func TestNoErrorsAreGivenForAQuarterHourWithABreak(t *testing.T) {
	for name, settings := range map[string]string{"cleared": "retries: 0", "not wanted": "only_availability: true"} {
		l, seconds := erroredLedger(t, "aviat-g826")
		events := map[int]func(){}
		if name == "cleared" {
			events[302] = func() { l.since = l.clock.Unix() }
		}
		sink := sourcetest.NewSink()
		l.poll(t, sink, seconds, events, v2cLogin, "profile: aviat-g826", settings)
		if len(sink.Bins()) > 0 || unavailable(sink.Evidence("north-1")) != 40 {
			t.Errorf("%s: got %+v", name, sink.Bins())
		}
	}
}

func TestCountsOfErrorsWrapAndComeAsText(t *testing.T) {
	count := statemachine.Counted
	for _, c := range [][3]statemachine.Counter{{count(math.MaxUint32 - 1), count(3), count(5)}, {count(900), count(3), {}}, {{}, count(3), {}}} {
		if got := increase(c[0], c[1]); got != c[2] {
			t.Errorf("from %v to %v: got %v", c[0], c[1], got)
		}
	}
	got := reply{values: map[string]any{"grouped": []byte("13,966,640"), "decimal": []byte("13,96")}}
	if got.counter("grouped") != count(13_966_640) || got.counter("decimal") != (statemachine.Counter{}) {
		t.Error(got.counter("grouped"), got.counter("decimal"))
	}
}

// Where each kind of radio has its levels, and how it writes -44 and 18 dBm, from its MIB apart from the profile.
var levelModels = map[string]struct {
	radio, received, sent string
	values                [2]any
}{
	"aviat-g826":           {"", "E.2509.9.15.2.2.1.4.7", "E.2509.9.33.2.2.1.7.7", [2]any{-440, 180}},
	"ericsson-6600":        {"21", "E.193.81.3.4.3.1.8.1.7.21", "E.193.81.3.4.3.1.8.1.3.21", [2]any{-440, 18}},
	"ericsson-tn":          {"21", "E.193.81.3.4.3.1.3.1.10.21", "E.193.81.3.4.3.1.3.1.1.21", [2]any{-440, 18}},
	"ericsson-pt":          {"", "E.193.223.2.7.1.1.1.7", "E.193.223.2.7.1.1.2.7", [2]any{"-44.0", "18 dBm"}},
	"mni-proteus":          {"", "E.3323.13.1.4.1.1.3.7", "E.3323.13.1.4.1.1.2.7", [2]any{-44, 18}},
	"saf-cfm":              {"4", "E.7571.100.1.1.2.22.4.10.0", "E.7571.100.1.1.2.22.4.8.0", [2]any{-44, 18}},
	"saf-cfip":             {"", "E.7571.100.1.1.5.1.1.1.10.1.5.1", "E.7571.100.1.1.5.1.1.1.10.1.4.1", [2]any{-44, 18}},
	"saf-integra-e":        {"", "E.7571.100.1.1.7.9.2.3.0", "E.7571.100.1.1.7.9.2.1.0", [2]any{-44, 18}},
	"saf-integra-x":        {"", "E.7571.100.1.1.7.10.2.2.3.0", "E.7571.100.1.1.7.10.2.2.1.0", [2]any{-44, 18}},
	"siae-pmg828":          {"2", "E.3373.1103.80.12.1.3.2", "E.3373.1103.80.12.1.4.2", [2]any{-44, 18}},
	"ceragon":              {"", "E.2281.10.5.1.1.2.7", "E.2281.10.5.1.1.3.7", [2]any{-44, 18}},
	"nokia-7705":           {"1.7", "E.6527.6.1.2.2.7.1.3.1.2.1.7", "E.6527.6.1.2.2.7.1.3.1.3.1.7", [2]any{-440, 180}},
	"radwin":               {"", "E.4458.1000.1.5.9.1.0", "E.4458.1000.1.5.12.0", [2]any{-44, 18}},
	"cambium-ptp650":       {"", "E.17713.7.12.2.0", "E.17713.7.12.4.0", [2]any{-440, 180}},
	"cambium-ptp800":       {"", "E.17713.8.12.1.0", "E.17713.8.12.3.0", [2]any{-440, 180}},
	"siklu":                {"", "E.31926.2.1.1.19.7", "E.31926.2.1.1.42.7", [2]any{-44, 18}},
	"racom-ray2":           {"", "E.33555.1.3.2.1.0", "E.33555.1.2.1.17.0", [2]any{-440, 18}},
	"racom-ray3":           {"", "E.33555.4.3.2.1.0", "E.33555.4.2.1.17.0", [2]any{-440, 18}},
	"mikrotik-60g":         {"", "E.14988.1.1.1.8.1.12.7", "", [2]any{-44}},
	"mikrotik-60g-station": {"", "E.14988.1.1.1.9.1.9.7", "", [2]any{-44}},
	"ubiquiti-airfiber":    {"", "E.41112.1.3.2.1.11.7", "", [2]any{-44}},
}

// Both ends are polled, so each direction gets the level that its far end sends.
func TestEveryProfileGivesItsLevels(t *testing.T) {
	for name, profile := range builtIn() {
		m, hasLevels := levelModels[name]
		if hasLevels != (profile.OIDs.Level != nil) {
			t.Errorf("%s: the profile and the model disagree on whether it has levels", name)
		}
		if !hasLevels {
			continue
		}
		l := newLedger(t, models[name], retroactive, 400, scenario(10))
		values := map[string]any{longOID(m.received): m.values[0], longOID(m.sent): m.values[1], longOID("E.41112.1.3.2.1.12.7"): 1}
		l.do(func() { l.override = func(oid string) any { return values[oid] } })
		end := fmt.Sprintf("{address: %q, profile: %s, directions: [{link: a, index: %q, radio: %q, direction: ", l.conn.LocalAddr(), name, l.index, m.radio)
		config := must(loadText(t, v2cLogin+"\nagents: ["+end+"East}]}, "+end+"West}]}]"))
		sink := sourcetest.NewSink()
		for i := range config.Agents {
			poller := newPoller(&config.Agents[i], l.now, sink.Sink)
			poller.poll(t.Context())
			poller.stop()
		}
		got := sink.Levels("a", "West").Paired()
		if len(got) != 1 || got[0].Received != (statemachine.Extremes{Min: -440, Max: -440}) || got[0].HasLoss != (m.sent != "") ||
			got[0].HasLoss && got[0].Loss.Max != 620 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAFadeKeepsItsExtremesAndPlaceholdersAreLeftOut(t *testing.T) {
	l := newLedger(t, models["mni-proteus"], retroactive, 900, scenario(1000))
	level := -44
	l.do(func() {
		l.override = func(oid string) any {
			return map[string]any{longOID("E.3323.13.1.4.1.1.3.7"): level, longOID("E.3323.13.1.4.1.1.2.7"): 18}[oid]
		}
	})
	set := func(to int) func() { return func() { level = to } }
	sink := sourcetest.NewSink()
	l.poll(t, sink, scenario(1000), map[int]func(){100: set(-71), 200: set(0), 300: set(-999), 400: set(-45)}, v2cLogin, "profile: mni-proteus")
	want := statemachine.Levels{
		{Start: midnight - 900, Received: statemachine.Extremes{Min: -710, Max: -440}},
		{Start: midnight, Received: statemachine.Extremes{Min: -450, Max: -450}},
	}
	if got := sink.Levels("north-1", "forward"); !slices.Equal(got, want) || len(sink.Queue.Waiting()) != 3 {
		t.Errorf("got %+v in %d records", got, len(sink.Queue.Waiting()))
	}
}
