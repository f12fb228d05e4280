package exclusion

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

const origin = 1_750_000_000

type network struct {
	links map[string]*fleet.Link
	rules []*Rule
}

func (n *network) add(formerIDs []string, versions ...*fleet.Link) {
	fleet.Join(versions, formerIDs)
	n.links[versions[0].ID] = versions[0]
}

func (n *network) exclude(t *testing.T, selector fleet.Selector, from, to int64, reason string) {
	rule, err := Spec{Selector: selector, From: calendar.FormatInstant(origin + from), To: calendar.FormatInstant(origin + to), Reason: reason}.Compile(time.UTC)
	testkit.Must(t, err)
	n.rules = append(n.rules, rule)
}

func (n *network) candidates(id string) (*fleet.Link, []*Rule) { return n.links[id], n.rules }

// worked says, one second at a time, whether a link or path has work of its own.
func (n *network) worked(id string, at int64) bool {
	return slices.ContainsFunc(n.rules, func(r *Rule) bool {
		return r.Spec.Matches(n.links[id].At(at)) && r.bounds.Start <= at && at < r.bounds.End
	})
}

func (n *network) stopped(r *fleet.Route, at int64) bool {
	stopped := func(member *fleet.Route) bool { return n.stopped(member, at) }
	if r.Protected {
		carriers := r.Carriers()
		return len(carriers) > 0 && len(slices.DeleteFunc(slices.Clone(carriers), stopped)) == 0
	}
	return r.Link+r.Path != "" && n.worked(r.Link+r.Path, at) || slices.ContainsFunc(r.Members, stopped)
}

func TestRandomNetworksSecondBySecond(t *testing.T) {
	const length = 100
	ids := []string{"a", "b", "c", "inner", "p"}
	inherited := 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := &network{links: map[string]*fleet.Link{}}
		label := func() map[string]string { return map[string]string{"customer": fmt.Sprint(rng.IntN(3))} }
		var route func(depth int) *fleet.Route
		route = func(depth int) *fleet.Route {
			r := &fleet.Route{}
			switch kind := rng.IntN(4); {
			case depth == 0 || kind == 0:
				r.Link = ids[rng.IntN(3)]
				r.OutOfService = rng.IntN(5) == 0
			case kind == 1:
				r.Path, r.OutOfService, r.Members = "inner", rng.IntN(5) == 0, []*fleet.Route{route(depth - 1)}
			default:
				r.Protected, r.Members = kind == 2, []*fleet.Route{route(depth - 1), route(depth - 1), route(depth - 1)}[:2+rng.IntN(2)]
			}
			return r
		}
		for _, id := range ids {
			var versions []*fleet.Link
			for from := int64(0); from < origin+length; from = max(from, origin) + 1 + rng.Int64N(length) {
				v := &fleet.Link{ID: id, From: from, Labels: label()}
				if id == "p" {
					v.Route = route(3)
					v.InheritExclusions = rng.IntN(4) > 0
				}
				versions = append(versions, v)
			}
			n.add([]string{"old-" + id}, versions...)
		}
		for range 8 {
			id := ids[rng.IntN(len(ids))]
			from := rng.Int64N(length)
			selectors := []fleet.Selector{{Links: []string{id}}, {Links: []string{"old-" + id}}, {Labels: label()}, {Links: []string{id}, Labels: label()}}
			n.exclude(t, selectors[rng.IntN(len(selectors))], from, from+1+rng.Int64N(40), "work")
		}
		for _, id := range ids {
			got := Union(For(id, n.candidates), statemachine.Span{Start: origin, End: origin + length})
			if !slices.Equal(got, statemachine.Normalize(slices.Clone(got))) {
				t.Fatalf("seed %d, %s: %v is not a set", seed, id, got)
			}
			for at := int64(origin); at < origin+length; at++ {
				version := n.links[id].At(at)
				want := n.worked(id, at)
				if !want && version.InheritExclusions && n.stopped(version.Route, at) {
					want = true
					inherited++
				}
				if got.Contains(at) != want {
					t.Fatalf("seed %d, %s, second %d: excluded is %t", seed, id, at-origin, !want)
				}
			}
		}
	}
	if inherited < 1000 {
		t.Errorf("only %d seconds were inherited", inherited)
	}
}

func TestAnInheritedRuleSaysWhoseWorkItWas(t *testing.T) {
	n := &network{links: map[string]*fleet.Link{}}
	coast := map[string]string{"region": "coast"}
	for _, id := range []string{"a", "b", "c"} {
		n.add([]string{"old-" + id}, &fleet.Link{ID: id, Labels: coast}, &fleet.Link{ID: id, Labels: coast, From: origin + 5, Name: "renamed"})
	}
	n.add(nil, &fleet.Link{ID: "p", InheritExclusions: true, Route: &fleet.Route{Members: []*fleet.Route{
		{Link: "a"}, {Protected: true, Members: []*fleet.Route{{Link: "b"}, {Link: "c"}}},
	}}})
	n.exclude(t, fleet.Selector{Labels: coast}, 0, 10, "window")
	n.exclude(t, fleet.Selector{Links: []string{"b"}}, 20, 40, "mast")
	n.exclude(t, fleet.Selector{Links: []string{"old-c"}}, 35, 60, "power")
	n.exclude(t, fleet.Selector{Links: []string{"a", "p"}}, 70, 71, "announced")
	var got []string
	for _, rule := range For("p", n.candidates) {
		got = append(got, fmt.Sprint(rule.Spec.Reason, " ", rule.Spans(always).Seconds()))
	}
	if want := []string{"announced 1", "window (work on a, b, c) 10", "mast (work on b) 5", "power (work on c) 5"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if rules := For("b", n.candidates); !slices.Equal(rules, n.rules[:2]) {
		t.Error("rules that hold throughout are not returned as they are")
	}
}
