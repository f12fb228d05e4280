package alerts

import (
	"fmt"
	"strings"
	"testing"

	"availmon/internal/terms/record"
)

const (
	// June's budget is 1,296 s.
	gold      = "slas: [{name: gold, labels: {sla: premium}, period: month, starts: 2025-01-01, ar: 99.95%, timezone: Asia/Tokyo, credits: [{below: 99.95%, credit: 10%}]}]\n"
	premium   = "links: [{id: a, directions: [down], labels: {sla: premium}}]\n"
	slaFiring = "firing SLABreached a down"
	slaOver   = "resolved SLABreached a down"
)

// spend has link a use so many seconds of June's budget, and go on reporting.
func (r *rig) spend(seconds int64) {
	r.send("a/down", 30*day, 30*day, false)
	r.send("a/down", 5*day, seconds, true)
	r.up("a/down")
}

func TestSLABreachedFromTheLastSecondOfBudgetToTheNextPeriod(t *testing.T) {
	timeline(t, gold+premium, func(r *rig) {
		r.ignore("outage", "SLAAtRisk")
		r.spend(1296 - 30)
		r.expect(20)
		r.breakDown(fired)
		same(t, "the link's own label", r.alert(fired).Labels["sla"], "premium")
		r.expect(20)
		r.expect(1, slaFiring)
		a := r.alert(slaFiring)
		same(t, "labels", fmt.Sprint(a.Labels), "map[alertname:SLABreached direction:down label_sla:premium link:a severity:critical sla:gold]")
		same(t, "summary", a.Annotations["summary"], "a (down) has breached the SLA gold for June 2025: 1297 s unavailable, 1 s over the budget of 1296 s")
		same(t, "credit", a.Annotations["credit"], "0.1")
		r.up("a/down")
		r.expect(11, resolved)
		r.restart()
		r.expect(20)

		// The month ends in Tokyo, at no midnight of the daemon's.
		r.skew.Add(1751295600 - 60 - r.now())
		r.expect(59)
		r.expect(3, slaOver)
		same(t, "why", r.alert(slaOver).Annotations["resolution"], becausePeriodOver)
		same(t, "id", r.alert(slaOver).ID, a.ID)
	})
}

func TestSLABreachedEndsOtherwise(t *testing.T) {
	for name, c := range map[string]struct {
		why string
		end func(*rig)
	}{
		"planned work": {"", func(r *rig) { r.record(record.Exclusion, -6*day, -4*day) }},
		"muted":        {becauseMuted, func(r *rig) { r.reload(gold + premium + "alerts: {mute: [SLABreached]}") }},
		"no SLA":       {becauseUnselected, func(r *rig) { r.reload(premium) }},
		"resold": {becauseUnselected, func(r *rig) {
			r.reload(gold + strings.Replace(premium, "}}", `}, changes: [{from: "2025-06-15T12:00:25Z", labels: {sla: none}}]}`, 1))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			timeline(t, gold+premium, func(r *rig) {
				r.spend(2000)
				r.expect(20, slaFiring)
				c.end(r)
				r.expect(20, slaOver)
				same(t, "why", r.alert(slaOver).Annotations["resolution"], c.why)
			})
		})
	}
}

func TestEachSLAHasItsOwnAlert(t *testing.T) {
	const yaml = oneWay + `
slas:
  - {name: few, links: [a], period: month, starts: 2025-01-01, ar: 90%, outages: 1}
  - {name: short, links: [a], period: year, starts: 2025-01-01, ar: 99.999%}
  - {name: lax, links: [a], period: month, starts: 2025-01-01, ar: 99%}
alerts: {severity: {SLABreached: billing}}`
	timeline(t, yaml, func(r *rig) {
		r.spend(2000)
		r.expect(20, slaFiring)
		r.send("a/down", 2*hour, 10, true)
		r.expect(2, slaFiring)
		same(t, "why", r.alert(slaFiring).Annotations["description"], "2 outages, over the objective of 1")
		var got []string
		for _, a := range r.engine.Firing() {
			got = append(got, a.notice.About, a.notice.Severity)
		}
		same(t, "firing", fmt.Sprint(got), "[few billing short billing]")
	})
}
