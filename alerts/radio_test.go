package alerts

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

const (
	marginFired = "firing MarginLost a down"
	marginBack  = "resolved MarginLost a down"
	errorsFired = "firing ErrorObjectiveBreached a down"
	errorsOver  = "resolved ErrorObjectiveBreached a down"
	quiet       = "\nalerts: {mute: [LinkSilent]}"
)

// quarters publishes a record for each quarter-hour between two times ago. Fields gets the hours ago, and gives the rest of its JSON.
func (r *rig) quarters(from, to int64, fields func(hoursAgo float64) string) {
	now := r.now() / 900 * 900
	var message []byte
	for at := now - from; at < now-to; at += 900 {
		message = fmt.Appendf(message, `{"link":"a","direction":"down","time":%d,"seconds":900,%s}`+"\n", at, fields(float64(now-at)/hour))
	}
	r.stream = append(r.stream, message)
	r.apply(len(r.stream) - 1)
}

func levelOf(received, sent float64) string {
	return fmt.Sprintf(`"level":%.1f,"tx_level":%.1f`, received, sent)
}

// lostSince gives the loss of a link that dropped by so many dB some hours ago.
func lostSince(hours, loss, hoursAgo float64) float64 {
	if hoursAgo > hours {
		return 0
	}
	return loss
}

func TestWhatRaisesMarginLost(t *testing.T) {
	const design = ", design_level: -40"
	for name, c := range map[string]struct {
		keys  string
		level func(hoursAgo float64) string
		want  string
	}{
		"4 dB for three days": {"", func(h float64) string { return levelOf(-40-lostSince(72, 4, h), 18) },
			"4.0 dB under its earlier level of -40.0 dBm"},
		"3.9 dB":     {"", func(h float64) string { return levelOf(-40-lostSince(72, 3.9, h), 18) }, ""},
		"two days":   {"", func(h float64) string { return levelOf(-40-lostSince(48, 9, h), 18) }, ""},
		"dead":       {"", func(h float64) string { return levelOf(-40-lostSince(100, 59, h), 18) }, ""},
		"less power": {"", func(h float64) string { return levelOf(-40-lostSince(100, 6, h), 18-lostSince(100, 6, h)) }, ""},
		"rain for 16 hours of each day": {"", func(h float64) string {
			return levelOf(-40-lostSince(200, 12*min(float64(int(h)%24/8), 1), h), 18)
		}, ""},
		"a drift of months": {"", func(h float64) string { return levelOf(-46+6*min(h/24/80, 1), 18) },
			"5.9 dB under its earlier level of -40.0 dBm"},
		"hidden by power control": {"", func(h float64) string { return levelOf(-40, 12+lostSince(100, 6, h)) },
			"6.0 dB under its earlier level of -40.0 dBm, of which power control makes up 6.0 dB"},
		"never at its design level": {design, func(float64) string { return `"level":-45` },
			"5.0 dB under its design level of -40.0 dBm"},
		"held at its design level": {design, func(h float64) string { return levelOf(-40, 12+lostSince(100, 6, h)) },
			"6.0 dB under its design level of -40.0 dBm, of which power control makes up 6.0 dB"},
		"down to its design level": {design, func(h float64) string { return levelOf(-34-lostSince(100, 6, h), 18) }, ""},
	} {
		timeline(t, "links: [{id: a, directions: [down]"+c.keys+"}]"+quiet, func(r *rig) {
			r.quarters(100*day, 0, c.level)
			r.pass(5)
			got := strings.TrimPrefix(r.alert(marginFired).Annotations["summary"], "a (down) has lost fade margin: ")
			same(t, name, got, c.want)
			margin := r.status("a").Scopes[0].Margin
			same(t, name+", on the status", margin != nil && margin.Alarming, c.want != "")
		})
	}
}

func TestMarginLostLastsUntilTheLevelIsBack(t *testing.T) {
	plan := filepath.Join(t.TempDir(), "plan.yaml")
	const rain = "system: {rain: {frequency_ghz: 18, length_km: 20, polarization: V, r001_mm_h: 42, margin_db: 35}}"
	testkit.Must(t, os.WriteFile(plan, []byte(rain), 0o600))
	timeline(t, fmt.Sprintf("links: [{id: a, directions: [down], plan: %q}]", plan)+quiet, func(r *rig) {
		steady := func(level float64) func(float64) string { return func(float64) string { return levelOf(level, 18) } }
		after := func(seconds int64, level float64) {
			r.skew.Add(seconds)
			r.quarters(seconds, 0, steady(level))
		}
		r.quarters(20*day, 4*day, steady(-40))
		r.quarters(4*day, 0, steady(-46))
		r.expect(5, marginFired)
		if cost := r.alert(marginFired).Annotations["cost"]; !strings.HasSuffix(cost, "minutes a year, up from 48") {
			t.Errorf("the cost is %q", cost)
		}
		r.restart()
		r.expect(5)
		after(day, -43.5)
		r.expect(5)
		r.skew.Add(2 * day) // with no levels
		after(hour, -40)
		r.expect(5)
		after(day, -40)
		r.expect(5, marginBack)

		after(4*day, -46)
		r.expect(5, marginFired)
		r.skew.Add(8 * day)
		r.expect(5, marginBack)
		same(t, "why", r.alert(marginBack).Annotations["resolution"], "it has no recent levels")
	})
}

func TestLevelsAreReadHourlyAndOnlyWhereThereAreSome(t *testing.T) {
	timeline(t, "links: [{id: a, directions: [down]}, {id: b, directions: [down]}]"+quiet, func(r *rig) {
		r.up("b/down")
		r.quarters(10*day, 0, func(float64) string { return `"level":-40` })
		r.pass(5)
		readAt := func() int64 {
			r.engine.mu.Lock()
			defer r.engine.mu.Unlock()
			same(t, "a link with no levels has a state", r.engine.watches["b"].radio != nil, false)
			return r.engine.watches["a"].radio.marginRead.at
		}
		first := readAt()
		for minute := range 61 {
			r.quarters(900, 0, func(float64) string { return fmt.Sprintf(`"level":%d`, -41-minute%30) })
			r.pass(60)
			same(t, "read again", readAt() != first, r.now()-first > marginLife)
		}
	})
}

// June has 2,592,000 s, so the limit is 2,592 ES.
func TestErrorObjectiveBreachedOnceTheMonthCannotRecover(t *testing.T) {
	const hop = "links: [{id: a, directions: [down], error_objective: {esr: 0.001}}]" + quiet
	timeline(t, hop, func(r *rig) {
		errored := func(es int) func(float64) string {
			return func(float64) string { return fmt.Sprintf(`"uas":0,"es_count":%d`, es) }
		}
		r.quarters(15*day, 0, errored(0))
		r.quarters(5*day, 5*day-3*900, errored(864))
		r.expect(5)
		same(t, "the month so far", r.status("a").Scopes[0].Errors.Verdict, "breached")
		r.skew.Add(900)
		r.quarters(900, 0, errored(1))
		r.expect(5, errorsFired)
		same(t, "summary", r.alert(errorsFired).Annotations["summary"],
			"a (down) has breached its error objective for June 2025: ESR is 0.00207, above the limit of 0.001")
		r.restart()
		r.expect(5)
		r.reload(strings.Replace(hop, "0.001", "0.01", 1))
		r.expect(5, errorsOver)
		r.reload(hop)
		r.expect(5, errorsFired)
		r.skew.Add(16 * day)
		r.expect(5, errorsOver)
		same(t, "why", r.alert(errorsOver).Annotations["resolution"], becausePeriodOver)
	})
}
