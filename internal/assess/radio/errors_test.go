package radio_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"availmon/internal/assess"
)

const limitedHop = "links: [{id: a, directions: [out], blocks_per_second: 1000, error_objective: {esr: 0.001, sesr: 0.0001, bber: 0.00001}}]\n"

// March has 2,678,400 s. With 400 s unavailable and 100 SES, the limits are 2,678 ES, 267 SES and 26,779 BBE.
func TestErrorsOfAMonthAtAndPastTheirLimits(t *testing.T) {
	for _, c := range []struct {
		es, ses, bbe int
		want         string
	}{
		{2678, 100, 26779, "met []"},
		{2679, 100, 26779, "breached [{esr ESR is 0.0010004, above the limit of 0.001}]"},
		{2678, 100, 26780, "breached [{bber BBER is 1.00004e-05, above the limit of 1e-05}]"},
		{2678, 268, 0, "breached [{sesr SESR is 0.0001001, above the limit of 0.0001}]"},
	} {
		r := newRadios(t, limitedHop)
		r.send("a/out", 0, wholeDay, `"uas":400,"ses_count":%d,"es_count":%d,"bbe_count":%d`, c.ses, c.es, c.bbe)
		r.send("a/out", wholeDay, 30*wholeDay, `"uas":0,"ses_count":0,"es_count":0,"bbe_count":0`)
		month := r.entry("a", 0, march).Scopes["out"].Errors
		expect(t, "verdict", fmt.Sprint(month.Verdict, " ", month.Reasons), c.want)
		expect(t, "ESR", *month.ESR, float64(c.es)/2678000)

		longer := r.entry("a", -wholeDay, march+wholeDay).Scopes["out"]
		expect(t, "a longer window's verdict", longer.Errors.Verdict, "")
		expect(t, "its months'", []any{longer.Months[0].Errors.Verdict, longer.Months[1].Errors.Verdict}, []any{"", month.Verdict})
		expect(t, "its breached months", len(longer.Errors.BreachedMonths) == 1, month.Verdict == "breached")
	}
}

func TestMissingCountsAreNullAndNeverMet(t *testing.T) {
	r := newRadios(t, limitedHop)
	r.send("a/out", 0, march, `"uas":0`)
	got := r.entry("a", 0, march).Scopes["out"].Errors
	expect(t, "with no count", []any{shown(got.ES), shown(got.SES), shown(got.BBE), shown(got.BBER), got.Verdict}, "[null null null null provisional]")

	r.send("a/out", 0, wholeDay, `"uas":0,"ses_count":0,"es_count":0,"bbe_count":0`)
	got = r.entry("a", 0, march).Scopes["out"].Errors
	expect(t, "with a day's", []any{shown(got.ES), got.Verdict, got.Reasons[0].Text}, "[0 provisional ESR was measured for 3.22 % of the month]")

	plain := newRadios(t, "")
	plain.send("b/out", 0, march, `"uas":0,"ses_count":4`)
	if got := plain.entry("b", 0, march).Scopes["out"].Errors; got != nil {
		t.Errorf("a link with neither counts nor limits has %+v", got)
	}
}

func TestErrorsAreCountedOnce(t *testing.T) {
	const counts = `"uas":0,"es_count":%d`
	exclusion := fmt.Sprintf("exclusions: [{links: [a], from: %q, to: %q}]", at(0), at(quarterHour))
	for name, c := range map[string]struct {
		yaml string
		more func(*radios)
		want string
	}{
		"alone":                    {"", func(*radios) {}, "30 over 1800"},
		"repeated with fewer":      {"", func(r *radios) { r.send("a/out", 0, quarterHour, counts, 4) }, "30 over 1800"},
		"inside a day's bin":       {"", func(r *radios) { r.send("a/out", 0, wholeDay, counts, 45) }, "45 over 86400"},
		"inside a bin with fewer":  {"", func(r *radios) { r.send("a/out", 0, wholeDay, counts, 5) }, "30 over 86400"},
		"wholly covering a bin":    {"", func(r *radios) { r.send("a/out", 0, 2*quarterHour, counts, 45) }, "30 over 1800"},
		"beside seconds":           {"", func(r *radios) { r.send("a/out", 0, wholeDay, `"ses":false`) }, "30 over 1800"},
		"beside a suspect bin":     {"", func(r *radios) { r.send("a/out", 3600, quarterHour, counts+`,"suspect":true`, 9) }, "30 over 1800"},
		"with one bin excluded":    {exclusion, func(*radios) {}, "20 over 900"},
		"with more than there can": {"", func(r *radios) { r.send("a/out", 3600, quarterHour, `"uas":890,"es_count":900`) }, "40 over 1810"},
	} {
		r := newRadios(t, "links: [{id: a, directions: [out]}]\n"+c.yaml)
		r.send("a/out", 0, quarterHour, counts, 10)
		r.send("a/out", quarterHour, quarterHour, counts, 20)
		c.more(r)
		got := r.entry("a", 0, march).Scopes["out"].Errors
		expect(t, name, fmt.Sprintf("%d over %.0f", *got.ES, float64(*got.ES) / *got.ESR), c.want)
	}
}

func TestErrorsOfAdjacentWindowsAddUp(t *testing.T) {
	dice := rand.New(rand.NewPCG(29, 1))
	for range 30 {
		r := newRadios(t, limitedHop)
		for range 40 {
			length := []int{quarterHour, quarterHour, 3600, wholeDay}[dice.IntN(4)]
			start := dice.IntN(2*wholeDay/length)*length + 300*dice.IntN(2)
			r.send("a/out", start, length, `"uas":0,"es_count":%d,"bbe_count":%d`, dice.IntN(100), dice.IntN(1000))
		}
		sum := func(from, to int) (es, bbe int64) {
			if got := r.entry("a", from, to).Scopes["out"].Errors; got.ES != nil {
				return *got.ES, *got.BBE
			}
			return 0, 0
		}
		cut := 1 + dice.IntN(2*wholeDay)
		es, bbe := sum(0, 3*wholeDay)
		esBefore, bbeBefore := sum(0, cut)
		esAfter, bbeAfter := sum(cut, 3*wholeDay)
		expect(t, fmt.Sprint("cut at ", cut), []int64{esBefore + esAfter, bbeBefore + bbeAfter}, []int64{es, bbe})
	}
}

func TestSoakTest(t *testing.T) {
	r := newRadios(t, fmt.Sprintf("links: [{id: a, in_service_from: 2025-06-01}]\nexclusions: [{links: [a], from: %q, to: %q}]", at(0), at(wholeDay)))
	for i := range 4 {
		r.send("a/forward", i*quarterHour, quarterHour, `"uas":0,"ses_count":1,"es_count":10`)
	}
	r.send("a/reverse", 0, 4*quarterHour, `"uas":0,"ses_count":0,"es_count":0,"bbe_count":0`)
	r.send("a/forward", 3600, 100, `"ses":false`)
	r.send("a/reverse", 3600, 100, `"ses":false`)
	r.send("a/reverse", 3650, 10, `"ses":true`)
	most := func(n int64) *int64 { return &n }
	for _, c := range []struct {
		from, to int
		allowed  assess.Allowance
		want     string
	}{
		{0, 3600, assess.Allowance{UAS: most(0), SES: most(4), ES: most(40)}, "pass []"},
		{0, 3600, assess.Allowance{ES: most(39)}, "fail [forward: 40 ES, above the 39 allowed]"},
		{0, 3600, assess.Allowance{SES: most(3), BBE: most(0)}, "fail [forward: 4 SES, above the 3 allowed forward: BBE were not counted for 3600 s]"},
		{0, 3600, assess.Allowance{BBE: most(5)}, "incomplete [forward: BBE were not counted for 3600 s]"},
		{-1, 3600, assess.Allowance{ES: most(40)}, "incomplete [forward: 1 s were not observed reverse: 1 s were not observed]"},
		{0, 3700, assess.Allowance{UAS: most(9)}, "fail [reverse: 10 UAS, above the 9 allowed]"},
		{100, 3500, assess.Allowance{SES: most(4), ES: most(40)}, "pass []"},
		{100, 3500, assess.Allowance{ES: most(19)}, "fail [forward: 20 ES, above the 19 allowed]"},
		{100, 3500, assess.Allowance{ES: most(39)},
			"incomplete [forward: up to 40 ES, since a bin lies across an end of the test; begin and end it with the bins]"},
	} {
		subject, window := r.read("a", c.from, c.to)
		got := assess.Accept(subject, window, c.allowed)
		expect(t, fmt.Sprint(c.from, " to ", c.to), fmt.Sprint(got.Verdict, " ", got.Reasons), c.want)
	}
}
