package assess_test

import (
	"fmt"
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	sm "availmon/statemachine"
)

func TestTheStandardsCountPlannedWork(t *testing.T) {
	n := newNetwork(t, `
links: [{id: general, `+access+`}, {id: contract, `+access+`}, {id: young, in_service_from: 2025-07-01, `+access+`}]
exclusions:
- {links: [general, young], from: 2025-06-20, to: 2025-06-21, reason: flood}
- {links: [contract], slas: [gold], from: 2025-06-20, to: 2025-06-21, reason: flood}
slas: [{name: gold, links: [contract], ar: 99.9%}, {name: other, links: [contract], ar: 99.9%}]`)
	n.now = year2025.End + 3600
	for id, want := range map[string]string{
		"general":  "met, breached without; 0 s; 1 excluded outages; 0 and 195 windows",
		"contract": "breached, breached without; 20000 s; 0 excluded outages; 195 and 0 windows",
		"young":    "met, met without; 0 s; 0 excluded outages; 0 and 0 windows", // time out of service is left out still
	} {
		n.steady(id, sm.Span{Start: year2025.Start - 400*day, End: n.now}, lasting(date(2025, 6, 20)+3600, 20000))
		e := n.assess(id, model.KindYear, year2025, assess.Options{})
		forward := e.Scopes["forward"]
		got := fmt.Sprintf("%s, %s without; %d s; %d excluded outages; %d and %d windows", e.Verdict, e.VerdictWithoutExclusions,
			forward.Unavailable, len(forward.ExcludedOutages), e.Sliding.Breached, e.Sliding.BreachedWithoutExclusions)
		if got != want {
			t.Errorf("%s:\n got %s\nwant %s", id, got, want)
		}
		if status := n.status(id); status.Verdict != e.Verdict || status.VerdictWithoutExclusions != e.VerdictWithoutExclusions || status.ClosedVerdictWithoutExclusions != e.VerdictWithoutExclusions {
			t.Errorf("%s: the status is %s, and %s without exclusions", id, status.Verdict, status.VerdictWithoutExclusions)
		}
	}
	days := n.assess("general", model.KindYear, year2025, assess.Options{Days: true}).Scopes["forward"].Days
	if first, last := days[0].Year, days[364].Year; first.VerdictWithoutExclusions != "" || last.VerdictWithoutExclusions != figure.Breached {
		t.Errorf("the year begins with %+v, and ends with %+v", first, last)
	}
	slas := n.assess("contract", model.KindYear, year2025, assess.Options{}).SLAs
	if slas[0].Periods[5].Verdict != figure.Met || slas[1].Periods[5].Verdict != figure.Breached || len(slas[0].Exclusions) != 1 || len(slas[1].Exclusions) != 0 {
		t.Errorf("an exclusion for gold alone gives %+v", slas)
	}
}

func TestMoIsAvailableTimePerOutage(t *testing.T) { // G.827 6.2
	n := newNetwork(t, "links: [{id: a}]")
	var outages []sm.Span
	for i := range int64(10) {
		outages = append(outages, lasting(year2025.Start+(1+30*i)*day, 3*day))
	}
	n.steady("a", year2025, outages...)
	if got := *n.assess("a", model.KindYear, year2025, assess.Options{}).Scopes["forward"].Mo; got != 2_894_400 {
		t.Errorf("Mo is %v s", got)
	}
}

func TestUnusedWorkOnOneMemberAndAFaultOnAnother(t *testing.T) {
	n := newNetwork(t, `
links: [{id: core}, {id: access}]
paths:
- {id: lax, route: {series: [core, access]}, inherit_exclusions: true, `+access+`}
- {id: strict, route: {series: [core, access]}, inherit_exclusions: caused, `+access+`}
exclusions: [{links: [core], from: 2025-06-20, duration: 8h, reason: upgrade}]`)
	n.steady("core", year2025, lasting(date(2025, 6, 20)+7*3600, 600))
	n.steady("access", year2025, lasting(date(2025, 6, 20)+3600, 18000))
	for id, want := range map[string]string{
		"lax":    "met, breached without; 0 s; lost [18000 600]; upgrade (work on core) for 28800 s",
		"strict": "breached, breached without; 18000 s; lost [600]; upgrade (work on core) for 600 s",
	} {
		e := n.assess(id, model.KindYear, year2025, assess.Options{})
		var lost []int64
		for _, p := range e.Scopes["forward"].ExcludedOutages {
			lost = append(lost, p.Excluded)
		}
		got := fmt.Sprintf("%s, %s without; %d s; lost %v; %s for %d s", e.Verdict, e.VerdictWithoutExclusions, e.Scopes["forward"].Unavailable, lost, e.Exclusions[0].Reason, e.Exclusions[0].Seconds)
		if got != want || e.Exclusions[0].OwnReason != "upgrade" {
			t.Errorf("%s:\n got %s\nwant %s", id, got, want)
		}
	}
}

func TestAPathIsInPlannedWorkWhileOnlyWorkKeepsItDown(t *testing.T) {
	n := newNetwork(t, fmt.Sprintf(`
links: [{id: core}, {id: access}]
paths: [{id: p, route: {series: [core, access]}, inherit_exclusions: caused}]
exclusions: [{links: [core], from: %q, duration: 8h, reason: upgrade}]`, at(1000)))
	n.now = origin + 3000
	n.steady("core", span(0, 3000), span(2000, 3000))
	n.steady("access", span(0, 3000))
	if status := n.status("p"); !status.Scopes[2].Down || !status.Excluded {
		t.Errorf("during the work it is down: %v, and excluded: %v", status.Scopes[2].Down, status.Excluded)
	}
	n.add("access", 1, span(2900, 3000), true)
	if n.status("p").Excluded {
		t.Error("a second fault passes for planned work")
	}
}

func TestLongListsKeepTheirLongestItems(t *testing.T) {
	n := newNetwork(t, "links: [{id: a}]")
	n.steady("a", span(0, 1000), span(100, 120), span(200, 250), span(300, 320), span(400, 410))
	got := n.assess("a", model.KindSpan, span(0, 1000), assess.Options{MaxListed: 2}).Scopes["forward"]
	if ranges(got) != "100..100 s, 4..4 outages, 0 unknown; 100+20 200+50" || got.PeriodsUnlisted != 2 || got.Causes[0].Unavailable != 100 {
		t.Errorf("got %s, %d unlisted, and the causes %+v", ranges(got), got.PeriodsUnlisted, got.Causes)
	}
}
