package assess_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/dev/reference"
	sm "availmon/statemachine"
)

var year2025 = sm.Span{Start: date(2025, 1, 1), End: date(2026, 1, 1)}

// history has a link clean in both directions over a span, but for outages given as a start and a length.
func (n *network) history(id string, clean sm.Span, outages ...[2]int64) {
	for direction := range 2 {
		n.add(id, direction, clean, false)
		for _, outage := range outages {
			n.add(id, direction, sm.Span{Start: outage[0], End: outage[0] + outage[1]}, true)
		}
	}
}

func TestTimeOutOfServiceEarnsBudgetInAnAsOfWindowOnly(t *testing.T) {
	n := newNetwork(t, "links: [{id: new, in_service_from: 2025-12-30, "+access+"}, {id: gone, in_service_until: 2023-06-30, "+access+"}]")
	n.history("new", sm.Span{Start: date(2025, 12, 30), End: year2025.End}, [2]int64{date(2025, 12, 31), 180})
	for kind, want := range map[string]string{model.KindAsOf: "provisional 15768", model.KindYear: "breached 86"} {
		if e := n.assess("new", kind, year2025, assess.Options{}); fmt.Sprint(e.Verdict, " ", *e.Scopes["forward"].Budget) != want {
			t.Errorf("%s: got %s with a budget of %d s, want %s", kind, e.Verdict, *e.Scopes["forward"].Budget, want)
		}
		if e := n.assess("gone", kind, year2025, assess.Options{Forecast: true}); e.Verdict != figure.None || e.Scopes["forward"].Forecast != nil || assess.Concerns(n.link("gone"), year2025) {
			t.Errorf("%s: a link that was not there is %s", kind, e.Verdict)
		}
	}
}

func TestAWindowIsJudgedByTheObjectiveOfItsLastSecond(t *testing.T) {
	n := newNetwork(t, `links:
- id: a
  objective: {standard: f1703, portion: long_haul, length_km: 200}
  changes: [{from: 2026-01-01, objective: {standard: f1703, portion: long_haul, length_km: 60}, reason: shortened}]`)
	n.history("a", sm.Span{Start: year2025.Start, End: year2025.End + 86400}, [2]int64{date(2025, 6, 10), 6000})
	before := n.assess("a", model.KindAsOf, year2025, assess.Options{Forecast: true})
	after := n.assess("a", model.KindAsOf, n.asOf(year2025.End), assess.Options{Days: true})
	if before.Verdict != figure.Met || len(before.Changes) != 0 || after.Verdict != figure.Breached || len(after.Changes) != 1 || after.Changes[0].Reason != "shortened" {
		t.Errorf("got %s with %v, and then %s with %v", before.Verdict, before.Changes, after.Verdict, after.Changes)
	}
	if days := after.Scopes["forward"].Days; days[363].Year.Verdict != figure.Met || days[364].Year.Verdict != figure.Breached {
		t.Errorf("the sliding windows are %+v and %+v", days[363].Year, days[364].Year)
	}
	if f := before.Scopes["forward"].Forecast; f.Probability != 1 || f.BreachDate.String() != "2026-01-01" {
		t.Errorf("the day before, the forecast is %+v", f)
	}
}

func TestAReportByLabelTellsNothingOfTheOtherCustomer(t *testing.T) {
	n := newNetwork(t, `links: [{id: a, name: for alpha, labels: {customer: alpha}, changes: [{from: 2025-07-01, name: ours, labels: {customer: beta}, reason: alpha left}]}]
exclusions: [{links: [a], from: 2025-03-10, duration: 1m, reason: work for alpha}]
slas: [{name: alpha, labels: {customer: alpha}, period: month, starts: 2025-01-01, ar: 99.9%}]`)
	n.history("a", year2025, [2]int64{date(2025, 3, 10), 100}, [2]int64{date(2025, 9, 10), 50})
	entry := n.assess("a", model.KindYear, year2025, assess.Options{Labels: map[string]string{"customer": "beta"}, Months: true, Days: true})
	text, _ := json.Marshal(entry)
	if s := entry.Scopes["forward"]; strings.Contains(string(text), "alpha") || s.Unavailable != 50 || s.Excluded != 181*86400 || s.ExcludedUnavailable != 0 || *s.ARWithoutExclusions != *s.AR {
		t.Errorf("got %+v in %.600s", s.Counts, text)
	}
	if whole := n.assess("a", model.KindYear, year2025, assess.Options{}); len(whole.SLAs[0].Periods) != 6 || !slices.Contains(whole.Changes[0].Keys, model.ChangedKey{Key: "labels", Before: "customer=alpha", After: "customer=beta"}) {
		t.Errorf("the fleet's report has %+v and %+v", whole.SLAs, whole.Changes)
	}
}

func TestAPathIsDownWhileItsMembersStatesLeaveNoWayThrough(t *testing.T) {
	for name, c := range map[string]struct{ kind, a, b, want string }{
		"a spare that died silently protects nothing": {"protected",
			"....................############",
			"##########??????????????????????", "down since 20 by [a b]"},
		"one that fell silent while up is taken to": {"protected",
			"....................############",
			"..........??????????????????????", "up"},
		"in series, a silent member does not keep it down": {"series",
			"..##########....................",
			"......??????????????????????????", "up after [{2 12}]"},
		"members that take turns keep it down": {"series",
			"............#####.....#####.....",
			".................#####.....#####", "down since 12 by []"},
	} {
		n := newNetwork(t, "links: [{id: a, directions: [f]}, {id: b, directions: [f]}]\npaths: [{id: p, route: {"+c.kind+": [a, b]}}]")
		n.now = origin + int64(len(c.a))
		today := live.NewToday(n.now, n.config.Zone)
		status := &live.Status{}
		current := n.subject("p", today.Live())
		n.draw("a", 0, reference.Seconds(c.a))
		n.draw("b", 0, reference.Seconds(c.b))
		current.Refresh(n, origin)
		live.NewToday(current.Now, time.UTC).State(current, status)
		scope, got := status.Scopes[0], "up"
		if scope.Down {
			got = fmt.Sprintf("down since %d by %v", scope.Since-origin, scope.Members)
		} else if len(scope.Recent) > 0 {
			got = fmt.Sprintf("up after [{%d %d}]", scope.Recent[0].Start-origin, scope.Recent[0].End-origin)
		}
		if got != c.want || scope.Down && scope.Overdue(n.now, 5) {
			t.Errorf("%s: got %s, last seen %d s ago; want %s", name, got, n.now-scope.LastSeen, c.want)
		}
	}
}

func TestCleanSecondsThatRunAheadDoNotEndAContestedOutage(t *testing.T) {
	n := newNetwork(t, "links: [{id: a, directions: [f]}]")
	n.draw("a", 0, reference.Seconds("....####################.............................."))
	s := n.subject("a", span(0, 100))
	status := &live.Status{}
	for _, c := range []struct {
		now             int64
		contested, down bool
	}{{25, true, true}, {25, false, false}, {45, true, false}} {
		s.Now, s.Contested = origin+c.now, c.contested
		live.NewToday(s.Now, time.UTC).State(s, status)
		if status.Scopes[0].Down != c.down {
			t.Errorf("%+v: got %+v", c, status.Scopes[0])
		}
	}
}

func TestEachPeriodOfAnAgreementHasItsVerdictAndCredit(t *testing.T) {
	n := newNetwork(t, `timezone: Europe/Berlin
links: [{id: a}]
slas:
- {name: gold, links: [a], period: month, starts: 2025-03-01, ar: 99.9%, credits: [{below: 99.9%, credit: 10%}, {below: 99%, credit: 25%}]}
- {name: office, links: [a], period: year, starts: 2025-01-01, ar: 99.99%, hours: [{days: mon-fri, from: "08:00", to: "18:00"}]}`)
	// March is an hour short, and the outage of its last day begins at 08:10 by the new clock.
	n.history("a", sm.Span{Start: date(2024, 12, 1), End: date(2026, 2, 1)}, [2]int64{date(2025, 3, 31) + 6*3600 + 600, 2675}, [2]int64{date(2025, 4, 12), 2592}, [2]int64{date(2025, 5, 10), 30000})
	entry := n.assess("a", model.KindSpan, sm.Span{Start: date(2025, 2, 15), End: date(2025, 5, 2)}, assess.Options{})
	var got []string
	for _, item := range entry.SLAs {
		for _, p := range item.Periods {
			got = append(got, fmt.Sprint(p.Verdict, " ", p.Unavailable, "/", *p.Budget, " ", p.Credit))
		}
	}
	if want := []string{"breached 2675/2674 0.1", "met 2592/2592 0", "breached 30000/2678 0.25", "breached 2675/939 0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if total := model.NewStatement("gold", entry.SLAs[0].Terms, []*model.Entry{entry}); total.Periods != 3 || total.Breached != 2 || total.Credit != 0.35 || entry.Scopes["forward"].Excluded != 0 {
		t.Errorf("the total is %+v", total)
	}
}
