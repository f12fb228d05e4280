package alerts

import (
	"fmt"
	"slices"
	"testing"

	"availmon/internal/terms/record"
)

func TestChangesOfConfig(t *testing.T) {
	const labelled = "links: [{id: a, directions: [down], labels: {region: %s}, name: %s}]\nalerts: {%s}"
	timeline(t, fmt.Sprintf(labelled, "north", "A", ""), func(r *rig) {
		start := r.breakDown(began, fired)
		r.reload(fmt.Sprintf(labelled, "north", "Renamed", "silent_after: 1h"))
		r.expect(2)

		r.reload(fmt.Sprintf(labelled, "south", "A", ""))
		r.expect(2, resolved, fired)
		same(t, "old label", r.alert(resolved).Labels["region"], "north")
		same(t, "new label", r.alert(fired).Labels["region"], "south")
		same(t, "start", r.alert(fired).StartsAt.Unix(), start)

		r.cfg = loadConfig(t, fmt.Sprintf(labelled, "south", "A", "severity: {LinkUnavailable: page}"))
		r.restart()
		r.expect(2, resolved, fired)
		same(t, "old severity", r.alert(resolved).Labels["severity"], "critical")
		same(t, "new severity", r.alert(fired).Labels["severity"], "page")

		r.reload(fmt.Sprintf(labelled, "south", "A", "overrides: [{labels: {region: south}, mute: [all]}]"))
		r.expect(2, resolved)
		r.reload(oneWay)
		r.expect(2, fired)

		r.hush("a/down")
		r.reload("")
		r.expect(2, ended, resolved)
		same(t, "why", r.alert(resolved).Annotations["resolution"], becauseRemoved)
		r.restart()
		r.expect(600)
		same(t, "firing", len(r.engine.Firing()), 0)
	})
}

func TestDatedChangesApplyWithoutAReload(t *testing.T) {
	const yaml = `
links:
  - id: a
    directions: [down]
    labels: {customer: alpha}
    changes:
      - {from: "2025-06-15T12:01:00Z", labels: {customer: beta}}
      - {from: "2025-06-15T12:02:00Z", labels: {customer: gamma}}
alerts: {overrides: [{labels: {customer: beta}, severity: {LinkUnavailable: page}}, {labels: {customer: gamma}, mute: [all]}]}`
	timeline(t, yaml, func(r *rig) {
		r.breakDown(began, fired)
		r.expect(48)
		r.expect(2, resolved, fired)
		old := r.alert(resolved).Labels
		anew := r.alert(fired).Labels
		same(t, "labels", fmt.Sprintln(old["customer"], old["severity"], anew["customer"], anew["severity"]), "alpha critical beta page\n")
		r.expect(60, resolved)
		same(t, "why", r.alert(resolved).Annotations["resolution"], becauseMuted)
	})
}

func TestObjectiveThatComesTightensAndGoesByDate(t *testing.T) {
	const yaml = `
links:
  - id: a
    changes:
      - {from: 2025-06-16, objective: {standard: custom, ar: 0.99, applies_to: each_direction}}
      - {from: 2025-06-17, ` + access + `}
      - {from: "2025-06-18T13:00:00Z", objective: null}`
	timeline(t, yaml, func(r *rig) {
		r.year()
		r.send("a/forward", 100*day, 20_000, true)
		for _, want := range [][]string{{atRisk}, {breached, safe}, {within}} {
			r.expect(20)
			r.skew.Add(day)
			r.expect(20, want...)
			if !slices.Contains(want, within) {
				r.sameAsReport()
			}
		}
	})
}

func TestWhyALinkIsGone(t *testing.T) {
	const retiring = `links: [{id: a, directions: [down], in_service_until: "2025-06-15T12:00:20Z"}]`
	for name, c := range map[string]struct {
		yaml, why string
		remove    func(*rig)
	}{
		"retired":                 {retiring, becauseRetired, func(r *rig) { r.pass(10) }},
		"retired while stopped":   {retiring, becauseRetired, func(r *rig) { r.stop(); r.pass(100); r.start() }},
		"taken out":               {oneWay, becauseRemoved, func(r *rig) { r.reload("") }},
		"taken out while stopped": {oneWay, becauseRemoved, func(r *rig) { r.shutDown(); r.cfg = loadConfig(r.t, ""); r.start() }},
		"a stray, retracted":      {"", becauseRetracted, func(r *rig) { r.record(record.Retraction, -hour, 0) }},
	} {
		t.Run(name, func(t *testing.T) {
			timeline(t, c.yaml, func(r *rig) {
				r.breakDown(began, fired)
				r.hush("a/down")
				c.remove(r)
				r.expect(2, ended, resolved)
				same(t, "why", r.alert(resolved).Annotations["resolution"]+"/"+r.outage(ended).Resolution, c.why+"/"+c.why)
				r.restart()
				r.expect(600)
				same(t, "watches", len(r.engine.watches), 0)
			})
		})
	}
}

func TestAlertGoesOnUnderANewID(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.ignore("outage")
		start := r.breakDown(fired)
		r.reload("links: [{id: b, former_ids: [a], directions: [down]}]")
		r.expect(2, resolved, "firing LinkUnavailable b down")
		same(t, "why", r.alert(resolved).Annotations["resolution"], becauseRenamed)
		same(t, "start", r.alert("firing LinkUnavailable b down").StartsAt.Unix(), start)
	})
}

func TestLinkRetiredLongAgoRaisesNothing(t *testing.T) {
	timeline(t, "links: [{id: a, in_service_until: 2024-07-30, "+access+"}]", func(r *rig) {
		for _, scope := range []string{"a/forward", "a/reverse"} {
			r.send(scope, 600*day, 279*day, false)
			r.send(scope, 321*day, 20_000, true)
		}
		r.expect(300)
	})
}

func TestLinkThatEntersServiceGetsTimeToReport(t *testing.T) {
	timeline(t, `links: [{id: a, directions: [down], in_service_from: "2025-06-15T12:10:00Z"}]`, func(r *rig) {
		r.expect(600 + 118)
		r.expect(4, silent)
	})
}

func TestStateOfTheFirstReleaseLoads(t *testing.T) {
	timeline(t, oneWay+"paths: [{id: p, route: a}]", func(r *rig) {
		r.ignore("p")
		r.stop()
		start := r.now() - 30
		r.send("a/down", 30, 30, true)
		r.disk.Alerts = map[string][]byte{
			"link/a": fmt.Appendf(nil, `{"sources":[{}],"alerts":[{"a":"LinkUnavailable","d":"down","v":"critical","s":%d,"r":%[1]d,"n":7}],
				"outages":[{"direction":"down","start":%[1]d}],"configured":true}`, start),
			"link/gone": []byte(`{"retired_at":1700000001}`),
		}
		r.start()
		r.fail("a/down")
		r.expect(30)
		r.up("a/down")
		r.expect(11, ended, resolved)
		same(t, "labels", fmt.Sprint(r.alert(resolved).Labels), "map[alertname:LinkUnavailable direction:down link:a severity:critical]")
		_, kept := r.monitor.Alerts()["link/gone"]
		same(t, "the state of a link that is gone is kept", kept, false)
	})
}

func TestStateOfAnotherReleaseLoads(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.ignore("outage")
		start := r.now() - 20
		r.send("a/down", 20, 20, true)
		r.fail("a/down")
		r.shutDown()
		r.disk.Alerts["link/a"] = fmt.Appendf(nil, `{"sources":[{}],"alerts":[`+
			`{"a":"LinkUnavailable","d":"down","v":"critical","s":%d,"r":%[1]d,"n":1},`+
			`{"a":"OfALaterRelease","d":"down","v":"warning","s":%[1]d,"r":%[1]d,"n":2}],`+
			`"outages":[{"direction":"down","start":%[1]d}],"configured":true}`, start)
		r.mu.Lock()
		r.events = nil
		r.mu.Unlock()
		r.start()
		r.expect(5, "resolved OfALaterRelease a down")
		same(t, "summary", r.engine.Firing()[0].notice.Alert("").Annotations["summary"], "a (down) has been unavailable since 2025-06-15T11:59:40Z")
	})
}
