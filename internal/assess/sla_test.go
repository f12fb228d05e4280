package assess_test

import (
	"fmt"
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	sm "availmon/statemachine"
)

var april = sm.Span{Start: date(2025, 4, 1), End: date(2025, 5, 1)}

func inApril(dayOfMonth, hour, seconds int64) sm.Span {
	return lasting(april.Start+(dayOfMonth-1)*day+hour*3600, seconds)
}

func TestEachTermByItself(t *testing.T) {
	const long = "{outage_over: 1h, credit: 5%}, {outage_over: 4h, credit: 20%}"
	const low = "{below: 99.9%, credit: 10%}"
	for terms, want := range map[string]string{
		"credits: [" + low + "]": "25319 s, 5 outages, 0.1; then 0.1 []",
		"min_outage: 60s":        "25260 s, 4 outages, 0; then 0 []",
		"min_outage: 90m":        "21600 s, 2 outages, 0; then 0 []", // the last is long enough with its hour in May
		"needs_ticket: true":     "18000 s, 1 outages, 0; then 0 []",
		"excuse: [equipment]":    "7319 s, 4 outages, 0; then 0 []",
		"notice: 7d":             "25919 s, 6 outages, 0; then 0 []",
		"notice: 1d":             "25319 s, 5 outages, 0; then 0 []",

		"credits: [" + long + "]":                                      "25319 s, 5 outages, 0.25; then 0 []",
		"credits: [" + long + ", " + low + "]":                         "25319 s, 5 outages, 0.25; then 0.1 []",
		"credits: [" + long + ", " + low + "], combine: sum":           "25319 s, 5 outages, 0.35; then 0.1 []",
		"credits: [" + long + ", " + low + "], combine: sum, cap: 30%": "25319 s, 5 outages, 0.3; then 0.1 []",

		"credits: [{outages_over: 4, credit: 7%}, {outages_over: 5, credit: 9%}]":      "25319 s, 5 outages, 0.07; then 0 []",
		"credits: [{breaches_in_a_row: 2, flag: leave}]":                               "25319 s, 5 outages, 0; then 0 [leave]",
		`hours: [{days: mon-fri, from: "08:00", to: "18:00"}], holidays: [2025-04-18]`: "3719 s, 3 outages, 0; then 0 []",
	} {
		n := newNetwork(t, `
links: [{id: a}]
exclusions: [{links: [a], from: "2025-04-25T02:00:00Z", duration: 1h, notified: 2025-04-22}]
slas: [{name: gold, links: [a], ar: 99.9%, `+terms+"}]")
		n.steady("a", year2025, inApril(1, 10, 59), inApril(2, 10, 60), inApril(3, 10, 3600), inApril(18, 10, 18000), inApril(25, 2, 600), inApril(30, 23, 7200))
		n.cause("a", inApril(18, 10, 1).Start, "equipment", "T-7")
		first := n.assess("a", model.KindMonth, april, assess.Options{Events: true}).SLAs[0].Periods[0]
		next := n.assess("a", model.KindSpan, lasting(april.End+20*day, 1), assess.Options{}).SLAs[0].Periods[0]
		if got := fmt.Sprintf("%d s, %d outages, %v; then %v %v", first.Unavailable, first.Outages, first.Credit, next.Credit, next.Flags); got != want {
			t.Errorf("%s:\n got %s\nwant %s", terms, got, want)
		}
		var counted, all int64
		var earned float64
		for _, event := range first.Events {
			counted += event.Unavailable
			all += event.Unavailable + event.Excluded
			earned += event.Credit
		}
		if counted != first.Unavailable || all != 25919 || earned != first.CreditForOutages {
			t.Errorf("%s: the events count %d s of %d, and earn %v", terms, counted, all, earned)
		}
	}
}

func TestATierOfANewKindBreaches(t *testing.T) {
	n := newNetwork(t, "links: [{id: a}]\nslas: [{name: gold, links: [a], ar: 99%, credits: [{outage_over: 1h, credit: 5%}]}]")
	n.steady("a", year2025, inApril(3, 10, 3601))
	got := n.assess("a", model.KindMonth, april, assess.Options{}).SLAs[0].Periods[0]
	if got.Verdict != figure.Breached || len(got.Reasons) != 1 || got.Reasons[0].Condition != "outage_over" {
		t.Errorf("got %s for %+v", got.Verdict, got.Reasons)
	}
}

func TestAShortOutageExcusesNoSilenceAfterIt(t *testing.T) {
	n := newNetwork(t, "links: [{id: a}]\nslas: [{name: gold, links: [a], ar: 99.9%, min_outage: 60s}]")
	lost := inApril(3, 10, 5*3600)
	n.steady("a", sm.Span{Start: april.Start, End: lost.Start}, lasting(lost.Start-20, 20))
	n.steady("a", sm.Span{Start: lost.End, End: april.End})
	got := n.assess("a", model.KindMonth, april, assess.Options{}).SLAs[0].Periods[0]
	if got.Verdict != figure.Provisional || got.Suspect != lost.Seconds() || got.Excused != 20 {
		t.Errorf("got %s with %+v", got.Verdict, got.Counts)
	}
}

func TestBinsLeaveTheLengthOfAnOutageOpen(t *testing.T) {
	for keys, want := range map[string]string{
		"":                            "9000..9400 s, 0.05 to 0.1",
		", outages_from_bins: fewest": "9400..9400 s, 0.05 to 0",
	} {
		n := newNetwork(t, "links: [{id: a, directions: [forward]"+keys+"}]\nslas: [{name: gold, links: [a], ar: 99.9%, min_outage: 60s, credits: [{outage_over: 1h, credit: 5%}]}]")
		n.bin("a", 0, counting(sm.Spans{inApril(2, 10, 50), inApril(3, 10, 9400)}, april, quarter)...)
		got := n.assess("a", model.KindMonth, april, assess.Options{}).SLAs[0].Periods[0]
		down := got.Figure(n.config.SLAs[0].Summary()).Unavailable()
		if text := fmt.Sprintf("%d..%d s, %v to %v", down.Low, down.High, got.Credit, got.CreditAtMost); text != want {
			t.Errorf("%q: got %s, want %s", keys, text, want)
		}
	}
}

func TestFeesAreProratedSecondBySecond(t *testing.T) {
	for name, c := range map[string]struct {
		link, terms string
		labels      map[string]string
		want        string
	}{
		"a whole month":          {link: "monthly_fee: 3200", want: "3200.00 800.00"},
		"halves round up":        {link: "monthly_fee: 100.10", want: "100.10 25.03"},
		"begun in mid-month":     {link: "monthly_fee: 1000, in_service_from: 2025-04-21", want: "333.33 83.33"},
		"a new fee in mid-month": {link: "monthly_fee: 450, changes: [{from: 2025-04-11, monthly_fee: 900}]", want: "750.00 187.50"},
		"a contract that ends":   {link: "monthly_fee: 300", terms: ", ends: 2025-04-27", want: "270.00 67.50"},
		"a quarter":              {link: "monthly_fee: 100", terms: ", period: quarter", want: "300.00 75.00"},
		"no fee":                 {link: "name: free", want: " "},
		"one customer's part": {
			link: "monthly_fee: 300, labels: {customer: old}, changes: [{from: 2025-04-21, labels: {customer: new}}]", labels: map[string]string{"customer": "new"}, want: "100.00 25.00",
		},
	} {
		n := newNetwork(t, "links: [{id: a, "+c.link+"}]\nslas: [{name: gold, links: [a], currency: EUR, ar: 99.9%, credits: [{below: 99.9%, credit: 25%}]"+c.terms+"}]")
		n.steady("a", year2025, inApril(25, 0, 9000))
		got := n.assess("a", model.KindMonth, april, assess.Options{Labels: c.labels}).SLAs[0].Periods[0]
		if text := fmt.Sprint(got.Fee, " ", got.Amount); text != c.want {
			t.Errorf("%s: got %q, want %q", name, text, c.want)
		}
	}
}
