package exclusion

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

func TestWorkOnBothSidesOfARingCountsOnlyUnderAContractThatHasBoth(t *testing.T) {
	n := &network{links: map[string]*fleet.Link{}}
	n.add(nil, &fleet.Link{ID: "east"})
	n.add(nil, &fleet.Link{ID: "west"})
	n.add(nil, &fleet.Link{ID: "p", InheritExclusions: true, Route: &fleet.Route{Protected: true, Members: []*fleet.Route{{Link: "east"}, {Link: "west"}}}})
	n.exclude(t, fleet.Selector{Links: []string{"east"}}, 0, 100, "general")
	n.exclude(t, fleet.Selector{Links: []string{"west"}}, 0, 10, "for gold")
	n.exclude(t, fleet.Selector{Links: []string{"west"}}, 50, 53, "a day ahead")
	n.rules[1].Spec.SLAs = []string{"gold"}
	n.rules[2].Origin.At = time.Unix(origin+50-86400, 0)
	for contract, want := range map[Contract]int64{
		{}:              3,
		{SLA: "silver"}: 3,
		{SLA: "gold"}:   13,
		{SLA: "gold", NeedsNotice: true, Notice: 86400}: 13,
		{SLA: "gold", NeedsNotice: true, Notice: 86401}: 10,
	} {
		if got := Union(Under(For("p", n.candidates), contract), always).Seconds(); got != want {
			t.Errorf("under %+v, %d s are excluded, want %d", contract, got, want)
		}
	}
}

func TestAScheduleCountsFromItsFirstOccurrenceWithEnoughNotice(t *testing.T) {
	rule, err := Spec{Selector: fleet.Selector{Links: []string{"a"}}, Cron: "0 4 * * *", Duration: "2h", Notified: "2025-03-01 05:00"}.Compile(time.UTC)
	testkit.Must(t, err)
	rule.Origin.At = time.Date(2025, 6, 1, 0, 0, 0, 0, time.UTC) // what is stated goes over it
	start := time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC).Unix()
	got := Union(Under([]*Rule{rule}, Contract{NeedsNotice: true, Notice: 7 * 86400}), statemachine.Span{Start: start, End: start + 9*86400})
	if want := (statemachine.Spans{{Start: start + 8*86400 + 4*3600, End: start + 8*86400 + 6*3600}}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheIndexFindsEveryRuleThatSelectsALink(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	labels := func() map[string]string {
		all := map[string]string{"site": fmt.Sprint(rng.IntN(30)), "region": []string{"", "north", "south"}[rng.IntN(3)]}
		delete(all, []string{"site", "region", ""}[rng.IntN(3)])
		return all
	}
	var index Index
	var rules []*Rule
	for range 500 {
		rule := &Rule{}
		rule.Spec.Labels = labels()
		for range rng.IntN(3) {
			rule.Spec.Links = append(rule.Spec.Links, fmt.Sprint(rng.IntN(40)))
		}
		index.Add(rule)
		rules = append(rules, rule)
	}
	for id := range 20 {
		versions := []*fleet.Link{{ID: fmt.Sprint(id), Labels: labels()}, {ID: fmt.Sprint(id), Labels: labels(), From: origin}}
		fleet.Join(versions, []string{fmt.Sprint(id + 20)})
		misses := func(r *Rule) bool { return !r.Spec.Ever(versions[0]) }
		found := index.Candidates(versions[0])
		if len(found) > len(rules)/3 || !slices.Equal(slices.DeleteFunc(found, misses), slices.DeleteFunc(slices.Clone(rules), misses)) {
			t.Errorf("link %d has %d candidates, which are too many or the wrong ones", id, len(found))
		}
	}
}

func TestWeekdaysOverTheWeekendAndInSteps(t *testing.T) {
	for field, want := range map[string]uint64{"SAT-SUN": 0b1000001, "fri-mon": 0b1100011, "6-0": 0b1000001, "5-7": 0b1100001, "7": 1, "SUN-SAT": 0b1111111, "0-7": 0b1111111} {
		e, err := parseCron("0 4 * * " + field)
		testkit.Must(t, err)
		if e.Dow != want || e.warning() != "" {
			t.Errorf("%s gives %07b and %q", field, e.Dow, e.warning())
		}
	}
	e, err := parseCron("0 4 * * WED/2")
	testkit.Must(t, err)
	if got := e.warning(); !strings.Contains(got, "falls on WED,FRI of every week") {
		t.Errorf("got %q", got)
	}
}
