package radio_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// A trace is a direction's fade in dB for each minute from noon, around a usual level of -40 dBm.
// It is down from -75 dBm. Errored and blank stand for an SES at the usual level, and for no reading.
type trace []int

const (
	errored = -1
	blank   = -2
	gone    = 59
	noon    = wholeDay / 2
)

func lasting(minutes, fade int) trace { return slices.Repeat(trace{fade}, minutes) }

func then(parts ...trace) trace { return slices.Concat(parts...) }

var (
	storm   = then(lasting(20, 2), lasting(20, 8), trace{15, 25, 38, 44, 40, 30, 20}, lasting(20, 6))
	failure = then(lasting(42, 0), lasting(5, gone))
)

// A feed is a way in which equipment reports a day with a trace in it.
type feed func(r *radios, scope string, minutes trace)

func aDayWith(minutes trace) trace {
	return then(lasting(noon/60, 0), minutes, lasting(noon/60-len(minutes), 0))
}

func isDown(fade int) bool { return fade == errored || fade >= 35 }

func byMinute(r *radios, scope string, minutes trace) {
	for i, fade := range aDayWith(minutes) {
		if fade != blank {
			r.send(scope, 60*i, 60, `"ses":%t,"level":%d`, isDown(fade), -40-max(fade, 0))
		}
	}
}

// withPowerControl makes up for the first 12 dB of a fade.
func withPowerControl(r *radios, scope string, minutes trace) {
	for i, fade := range aDayWith(minutes) {
		if fade != blank {
			more := min(max(fade, 0), 12)
			r.send(scope, 60*i, 60, `"ses":%t,"level":%d,"tx_level":%d`, isDown(fade), max(-52-max(fade, 0)+more, -99), 6+more)
		}
	}
}

func inBins(length int) feed {
	return func(r *radios, scope string, minutes trace) {
		start := 0
		for bin := range slices.Chunk(aDayWith(minutes), length/60) {
			uas := 60 * len(slices.DeleteFunc(slices.Clone(bin), func(fade int) bool { return !isDown(fade) }))
			r.send(scope, start, length, `"uas":%d,"level_min":%d,"level_max":%d`, uas, -40-max(slices.Max(bin), 0), -40-max(slices.Min(bin), 0))
			start += length
		}
	}
}

func (r *radios) suggestions(id, scope string) string {
	var kinds []string
	for _, p := range r.entry(id, 0, wholeDay).Scopes[scope].Periods {
		if p.Suggested == nil {
			kinds = append(kinds, "nothing")
		} else {
			kinds = append(kinds, p.Suggested.Kind)
		}
	}
	return strings.Join(kinds, " ")
}

func TestSuggestedCauses(t *testing.T) {
	drizzle := lasting(120, 4)
	inDrizzle := then(lasting(42, 4), lasting(5, gone), lasting(73, 4))
	inRain := then(lasting(42, 12), lasting(20, gone), lasting(40, 12))
	deadAfterStorm := then(storm[:43], lasting(300, gone))
	cases := map[string]struct {
		forward, reverse trace
		want             string
	}{
		"a storm":                             {storm, storm, "propagation"},
		"a storm that ends the readings":      {then(storm[:43], lasting(2, blank), storm[45:]), storm, "propagation"},
		"a failure":                           {failure, nil, "equipment"},
		"a failure of both directions":        {failure, failure, "equipment"},
		"a failure for hours":                 {lasting(300, gone), lasting(300, gone), "equipment"},
		"a radio whose floor is -80 dBm":      {lasting(45, 40), lasting(45, 40), "equipment"},
		"errors at a normal level":            {then(lasting(42, 0), lasting(5, errored)), nil, "interference"},
		"errors while the other way has died": {then(lasting(42, 0), lasting(5, errored)), failure, "nothing"},
		"a failure in drizzle":                {inDrizzle, drizzle, "equipment"},
		"both directions fail in drizzle":     {inDrizzle, inDrizzle, "nothing"},
		"one direction fails in rain":         {then(lasting(42, 9), lasting(5, gone), lasting(40, 9)), lasting(87, 9), "nothing"},
		"both directions fail in rain":        {inRain, inRain, "nothing"},
		"a storm kills the radio":             {deadAfterStorm, deadAfterStorm, "nothing"},
		"a radio that fails twice":            {then(failure, lasting(30, 0), lasting(5, 45)), nil, "equipment equipment"},
		"a storm cell within a quarter-hour":  {trace{0, 0, 20, 38, 41, 20}, trace{0, 0, 20, 37, 40, 20}, "nothing"},
	}
	for name, send := range map[string]feed{"by minute": byMinute, "with power control": withPowerControl, "in bins": inBins(quarterHour)} {
		for story, c := range cases {
			r := newRadios(t, "links: [{id: a}]")
			send(r, "a/forward", c.forward)
			send(r, "a/reverse", c.reverse)
			expect(t, story+", "+name, r.suggestions("a", "forward"), c.want)
		}
	}
}

func TestSuggestionsSayWhy(t *testing.T) {
	r := newRadios(t, "")
	byMinute(r, "a/out", storm)
	byMinute(r, "b/out", failure)
	why := func(id string, from int) string {
		return r.entry(id, from, wholeDay).Scopes["out"].Periods[0].Suggested.Why
	}
	expect(t, "a fade", why("a", 0), "the signal faded by 44 dB in the outage, and by 30 dB around it")
	expect(t, "in a window that begins inside it", why("a", noon+43*60), why("a", 0))
	expect(t, "a failure", why("b", 0), "the level fell from its usual -40 dBm to -99 dBm, with no fade before it")
}

func TestNoSuggestionWithoutTheEvidence(t *testing.T) {
	r := newRadios(t, "")
	inBins(wholeDay)(r, "daily/out", storm)
	byMinute(r, "lasts/out", nil)
	for minute, fade := range storm[:44] {
		r.send("lasts/out", wholeDay+60*minute, 60, `"ses":%t,"level":%d`, isDown(fade), -40-fade)
	}
	r.send("plain/out", 0, 100, `"ses":true`)
	r.send("plain/out", 100, 100, `"ses":false`)
	expect(t, "a day's bin", r.suggestions("daily", "out"), "nothing")
	expect(t, "no levels", r.suggestions("plain", "out"), "nothing")
	expect(t, "a fade that lasts", r.entry("lasts", 0, 2*wholeDay).Scopes["out"].Periods[0].Suggested == nil, true)
}

func TestWeatherMustExplainBothDirections(t *testing.T) {
	r := newRadios(t, "links: [{id: a}, {id: b}]")
	for _, scope := range []string{"a/forward", "a/reverse", "b/forward"} {
		byMinute(r, scope, storm)
	}
	byMinute(r, "b/reverse", then(storm[:43], lasting(300, gone)))
	expect(t, "a storm", r.suggestions("a", "bidirectional"), "propagation")
	expect(t, "a storm that kills one direction", r.suggestions("b", "bidirectional"), "nothing")
}

func TestLossesAtOneSiteSuggestPower(t *testing.T) {
	const yaml = `shared_risk: [site_a, site_b, duct]
links:
  - {id: first, labels: {site_a: hill, duct: d1}}
  - {id: second, labels: {site_b: hill}}
  - {id: later, labels: {site_a: hill}}
  - {id: rained, labels: {site_a: hill}}
  - {id: ducted, labels: {site_a: dale, duct: d1}}
  - {id: moved, labels: {site_a: hill}, changes: [{from: 2025-01-01, labels: {site_a: coast}}]}`
	for _, send := range []feed{byMinute, inBins(quarterHour)} {
		r := newRadios(t, yaml)
		for id, minutes := range map[string]trace{
			"first": failure, "second": then(trace{0}, failure), "later": then(lasting(120, 0), failure), "rained": storm, "ducted": failure, "moved": failure,
		} {
			send(r, id+"/forward", minutes)
			send(r, id+"/reverse", minutes)
		}
		var got []string
		for _, id := range []string{"first", "second", "later", "rained", "ducted", "moved"} {
			got = append(got, r.suggestions(id, "bidirectional"))
		}
		expect(t, "kinds", got, "[power power equipment propagation equipment equipment]")
		why := r.entry("first", noon+44*60, wholeDay).Scopes["forward"].Periods[0].Suggested
		expect(t, "why", fmt.Sprint(*why), "{power 2 links at hill lost their signal suddenly and together}")
	}
}
