package assess

import (
	"strings"
	"testing"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
)

const yearSeconds = model.YearDays * 86400

func TestVerdictsAreDecidedInWholeNumbers(t *testing.T) {
	link := &fleet.Link{Objective: resolved(t, access), MinCoverage: 999_000_000}
	for name, c := range map[string]struct {
		counts figure.Counts
		ahead  int64
		want   string
	}{
		"the whole budget is met":                   {figure.Counts{Unavailable: 15768, Outages: 100}, 0, "met"},
		"one second more breaches":                  {figure.Counts{Unavailable: 15769, Outages: 1}, 0, "breached budget"},
		"one outage more breaches":                  {figure.Counts{Unavailable: 1010, Outages: 101}, 0, "breached outages"},
		"outages that are left out do not":          {figure.Counts{Unavailable: 1010, Outages: 101, LeftOut: 1}, 0, "met"},
		"excluded time earns no budget":             {figure.Counts{Unavailable: 15768, Excluded: 2000, Outages: 1}, 0, "breached budget"},
		"AR is judged on the time observed":         {figure.Counts{Unavailable: 15768, Unknown: 2000, Outages: 1}, 0, "provisional ar"},
		"suspect seconds must fit the budget too":   {figure.Counts{Unknown: 15769, Suspect: 15769}, 0, "provisional suspect"},
		"coverage just reached":                     {figure.Counts{Unknown: 31536}, 0, "met"},
		"coverage just missed":                      {figure.Counts{Unknown: 31537}, 0, "provisional coverage"},
		"the rest of today is not held against it":  {figure.Counts{Unknown: 80000}, 80000, "met"},
		"a year that nobody observed is not met":    {figure.Counts{Unknown: yearSeconds}, 0, "provisional no_data"},
		"a breach stands whatever else was unknown": {figure.Counts{Unavailable: 20000, Unknown: yearSeconds - 20000, Outages: 1}, 0, "breached budget"},
	} {
		c.counts.Available = yearSeconds - c.counts.Unavailable - c.counts.Unknown - c.counts.Excluded
		year := figure.Judge(link, c.counts, c.ahead)
		got := []string{string(year.Verdict)}
		for _, reason := range year.Reasons() {
			got = append(got, reason.Condition)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", name, got, c.want)
		}
	}
}

func TestTheScopesThatTheObjectiveAppliesToDecide(t *testing.T) {
	for appliesTo, want := range map[string]figure.Verdict{objective.EachDirection: figure.Provisional, objective.Bidirectional: figure.Breached} {
		s := drawn(
			"##########..............................",
			"....................##########..........")
		s.Link.Objective, s.Link.MinCoverage = resolved(t, objective.Spec{Standard: "custom", OI: "1", AppliesTo: appliesTo}), 1e9
		if got := assessed(t, s, model.KindAsOf, span(86400-yearSeconds, 86400)).Verdict; got != want {
			t.Errorf("%s: got %s, want %s", appliesTo, got, want)
		}
		if got := assessed(t, s, model.KindSpan, span(0, 40)).Verdict; got != figure.None {
			t.Errorf("%s: a span is %s, though objectives are for a year", appliesTo, got)
		}
	}
}

func TestARIsRoundedDown(t *testing.T) {
	if got := (figure.Counts{Available: yearSeconds - 10, Unavailable: 10}).ExactAR().Percent(4); got != "99.9999 %" {
		t.Errorf("ten seconds down in a year is printed as %s", got)
	}
}
