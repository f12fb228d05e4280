package alerts

import (
	"fmt"
	"strings"
	"testing"
)

const (
	ring        = threeLinks + "paths: [{id: p, route: {protected: [a, b]}, labels: {customer: acme}}]\n"
	onOneLeg    = "firing PathUnprotected p down"
	onBothLegs  = "resolved PathUnprotected p down"
	secondFired = "firing LinkUnavailable b down"
)

func TestProtectionIsLostAndRegained(t *testing.T) {
	timeline(t, ring, func(r *rig) {
		r.ignore("outage")
		r.up("b/down", "trunk/down")
		r.fail("a/down")
		r.pass(12)
		same(t, "the alert that can inhibit the other", r.events[0], fired)
		r.expect(0, fired, onOneLeg)
		same(t, "the path's", r.blame(onOneLeg), "a|p|a|")
		same(t, "summary", r.alert(onOneLeg).Annotations["summary"], "p (down) has lost its protection: a is down")
		same(t, "left on one leg", r.alert(fired).Annotations["unprotected"], "p")
		same(t, "customers", r.alert(fired).Annotations["customers"], "")
		r.restart()
		r.expect(30)

		r.fail("b/down")
		r.expect(12, secondFired, pathFired, onBothLegs)
		same(t, "why", r.alert(onBothLegs).Annotations["resolution"], becausePathDown)
		same(t, "customers", r.alert(secondFired).Annotations["customers"], "acme")
		r.up("a/down")
		r.expect(12, resolved, "resolved LinkUnavailable p down", onOneLeg)
		same(t, "the path's", r.blame(onOneLeg), "b|p|b|")
		r.up("b/down")
		r.expect(12, "resolved LinkUnavailable b down", onBothLegs)
	})
}

func TestWhichRoutesAreUnprotected(t *testing.T) {
	const links = "links: [{id: a}, {id: b}, {id: c}, {id: d}, {id: gone, in_service_until: 2025-01-01}]\n"
	for _, c := range []struct{ route, down, lost string }{
		{"{protected: [a, b]}", "", ""},
		{"{protected: [a, b]}", "a/reverse", "a"},
		{"{protected: [a, b]}", "a/forward b/forward", ""}, // it is down
		{"{protected: [a, b]}", "a/forward b/reverse", "a b"},
		{"{protected: [a, b, c]}", "a/forward", ""},
		{"{protected: [a, b, c]}", "a/forward b/forward", "a b"},
		{"{protected: [a, b, gone]}", "a/forward", "a"},
		{"{protected: [a, gone]}", "", ""},
		{"{series: [c, {protected: [a, b]}]}", "a/forward", "a"},
		{"{series: [c, {protected: [a, b]}]}", "a/forward c/reverse", ""},
		{"{protected: [{series: [a, b]}, c]}", "b/forward", "b"},
		{"{protected: [{protected: [a, b]}, c]}", "a/forward", ""},
		{"{protected: [{protected: [a, b]}, c]}", "a/forward c/forward", "a c"},
		{"{protected: [{protected: [a, b]}, gone]}", "a/forward", "a"},
		{"{protected: [{series: [d, {protected: [a, b]}]}, c]}", "a/forward d/forward", "d"},
	} {
		timeline(t, links+"paths: [{id: p, route: "+c.route+"}]", func(r *rig) {
			for _, link := range []string{"a", "b", "c", "d"} {
				r.up(link+"/forward", link+"/reverse")
			}
			r.fail(strings.Fields(c.down)...)
			r.pass(11)
			same(t, c.route+" with "+c.down, strings.Join(r.status("p").LostLinks, " "), c.lost)
		})
	}
}

func TestLostProtectionWaitsAndFlapsWithItsLink(t *testing.T) {
	timeline(t, ring+"alerts: {overrides: [{links: [a], unavailable_for: 1m, keep_firing_for: 2m}]}", func(r *rig) {
		r.ignore("outage")
		r.up("b/down", "trunk/down")
		r.fail("a/down")
		r.expect(58)
		r.expect(4, fired, onOneLeg)
		r.up("a/down")
		r.expect(60)
		r.fail("a/down")
		r.expect(30)
		r.up("a/down")
		r.expect(140, resolved, onBothLegs)
	})
}

func TestLostProtectionAlertsThoughItsLinkIsMuted(t *testing.T) {
	timeline(t, ring+"alerts: {overrides: [{links: [a], mute: [all]}]}", func(r *rig) {
		r.ignore("outage")
		r.up("b/down", "trunk/down")
		r.fail("a/down")
		r.expect(11+changeWait+1, onOneLeg)
	})
}

func TestCustomersOfALinkAndOfThePathsThatItTookDown(t *testing.T) {
	const network = `links: [{id: a, directions: [down], labels: {client: own}}, {id: b, directions: [down]}]
paths:
  - {id: p, route: a, labels: {client: "Bolt, Inc."}}
  - {id: q, route: a, labels: {client: own}}
  - {id: r, route: a}
  - {id: s, route: {protected: [a, b]}, labels: {client: unhurt}}
  - {id: t, route: a, labels: {client: moved}, changes: [{from: "2025-06-15T12:01:00Z", route: b}]}
reports: {customer_label: client}
alerts: {overrides: [{links: [p, q, r, s, t], mute: [all]}]}`
	timeline(t, network, func(r *rig) {
		r.ignore("outage")
		r.up("b/down")
		r.breakDown(fired)
		same(t, "customers", r.alert(fired).Annotations["customers"], "Bolt, Inc., moved, own")
		now := func() string { return r.engine.Firing()[0].notice.Details()[customersNote] }
		same(t, "on the status", len(r.status("a").Customers), 3)
		r.restart()
		same(t, "after a restart", now(), "Bolt, Inc., moved, own")
		r.expect(80)
		same(t, "after a reroute", now(), "Bolt, Inc., own")
	})
}

func TestProtectedSeverityHoldsWhileEveryPathIsUp(t *testing.T) {
	const option = "alerts: {protected_severity: minor, mute: [PathUnprotected]}"
	severities := func(r *rig) (all string) {
		for _, a := range r.engine.Firing() {
			if a.notice.Alertname == "LinkUnavailable" {
				all += fmt.Sprintf("%s=%s ", a.notice.Link, a.notice.Severity)
			}
		}
		return all
	}
	timeline(t, ring+option, func(r *rig) {
		r.ignore("outage")
		r.up("a/down", "b/down", "trunk/down")
		r.pass(5)
		r.fail("trunk/down") // no path runs over it
		r.breakDown(fired, "firing LinkUnavailable trunk down")
		same(t, "on one leg", severities(r), "a=minor trunk=critical ")
		same(t, "spared", r.status("a").Spared, true)
		start := r.alert(fired).StartsAt
		r.restart()
		r.expect(30)

		r.fail("b/down")
		r.expect(11, resolved, fired, secondFired, pathFired)
		same(t, "on none", severities(r), "a=critical b=critical p=critical trunk=critical ")
		same(t, "start", r.alert(fired).StartsAt, start)
		r.up("b/down")
		r.pass(11 + changeWait + 1)
		same(t, "on one again", severities(r), "a=minor trunk=critical ")

		r.hush("b/down")
		r.pass(125)
		same(t, "with the other leg silent", severities(r), "a=critical trunk=critical ")
	})
	timeline(t, ring, func(r *rig) {
		r.up("a/down", "b/down")
		r.pass(5)
		r.fail("a/down")
		r.pass(11)
		same(t, "without the option", severities(r), "a=critical ")
	})
}

func TestSLAAtRiskFromThreeQuartersOfTheBudgetToTheBreach(t *testing.T) {
	const warned = "firing SLAAtRisk a down"
	timeline(t, gold+premium, func(r *rig) {
		r.ignore("outage", "LinkUnavailable")
		r.spend(972 - 20)
		r.expect(20)
		r.fail("a/down")
		r.expect(19)
		same(t, "one second short", r.status("a").SLAs[0].AtRisk, false)
		r.expect(2, warned)
		same(t, "at risk", r.status("a").SLAs[0].AtRisk, true)
		same(t, "summary", r.alert(warned).Annotations["summary"],
			"a (down) is close to breaching the SLA gold for June 2025: 75 % of the budget is used, and 5m 24s of 21m 36s is left")
		r.restart()
		r.expect(323)
		r.expect(3, slaFiring, "resolved SLAAtRisk a down")
	})
	timeline(t, gold+premium+"alerts: {sla_warn: 10%}", func(r *rig) {
		r.ignore("outage")
		r.spend(130)
		r.expect(20, warned)
		r.reload(gold + premium + "alerts: {sla_warn: 0.11}")
		r.expect(10, "resolved SLAAtRisk a down")
	})
}

// A window is judged by the objective in force at its last second, which is the end of today.
func TestObjectiveThatChangesLaterTodayDecidesAlready(t *testing.T) {
	const both = "{standard: custom, ar: 0.9999, applies_to: bidirectional}"
	const each = "{standard: custom, ar: 0.9999, applies_to: each_direction}"
	for _, c := range []struct {
		now, later string
		want       []string
	}{
		{"objective: " + each + ", ", both, []string{"firing ObjectiveBreached a bidirectional"}},
		{"objective: " + both + ", ", each, nil},
		{"", both, []string{"firing ObjectiveBreached a bidirectional"}},
	} {
		timeline(t, fmt.Sprintf(`links: [{id: a, %schanges: [{from: "2025-06-15T18:00:00Z", objective: %s}]}]`, c.now, c.later), func(r *rig) {
			r.ignore("outage", "ObjectiveAtRisk")
			r.year()
			r.send("a/forward", 9*day, 2000, true)
			r.send("a/reverse", 8*day, 2000, true)
			r.expect(20, c.want...)
			same(t, "the verdict is breached", r.status("a").Verdict == "breached", c.want != nil)
			r.skew.Add(7 * hour)
			r.expect(20)
		})
	}
}
