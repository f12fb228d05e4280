package alerts

import (
	"fmt"
	"testing"
)

const (
	threeLinks = "links: [{id: a, directions: [down]}, {id: b, directions: [down]}, {id: trunk, directions: [down]}]\n"
	pathFired  = "firing LinkUnavailable p down"
)

// blame returns the labels and annotations by which an alert ties links and paths together.
func (r *rig) blame(event string) string {
	a := r.alert(event)
	return fmt.Sprintf("%s|%s|%s|%s", a.Labels["failed_link"], a.Labels["failed_path"], a.Annotations["members"], a.Annotations["paths"])
}

func TestPathNamesTheMemberAndFollowsItsAlert(t *testing.T) {
	timeline(t, threeLinks+"paths: [{id: p, route: {series: [a, trunk]}}, {id: q, route: {series: [trunk, b]}}]", func(r *rig) {
		r.ignore("outage")
		r.up("a/down", "b/down")
		r.fail("trunk/down")
		r.pass(11)
		const trunkFired = "firing LinkUnavailable trunk down"
		same(t, "the alert that can inhibit the others", r.events[0], trunkFired)
		r.expect(0, trunkFired, pathFired, "firing LinkUnavailable q down")
		same(t, "the link's", r.blame(trunkFired), "trunk|||p, q")
		same(t, "the path's", r.blame(pathFired), "trunk|p|trunk|")
		same(t, "summary", r.alert(pathFired).Annotations["summary"], "p (down) has been unavailable since 2025-06-15T12:00:00Z: through trunk")

		// The path's alert is still the same one, and says what keeps it down.
		r.fail("a/down")
		r.expect(11, fired)
		r.restart()
		r.up("trunk/down")
		r.expect(11, "resolved LinkUnavailable trunk down", "resolved LinkUnavailable q down")
		now := r.engine.Firing()[1].notice.Alert("")
		same(t, "the path's", fmt.Sprint(now.ID == r.alert(pathFired).ID, now.Labels["failed_link"], now.Annotations["members"]), "truetrunka")
	})
}

func TestProtectedPathBlamesTheLastToFail(t *testing.T) {
	timeline(t, threeLinks+"paths: [{id: p, route: {protected: [a, b]}}]", func(r *rig) {
		r.ignore("outage", "PathUnprotected")
		r.up("b/down", "trunk/down")
		r.breakDown(fired)
		r.fail("b/down")
		r.expect(11, "firing LinkUnavailable b down", pathFired)
		same(t, "the path's", r.blame(pathFired), "b|p|a, b|")
	})
}

func TestPathWithADeadSpare(t *testing.T) {
	timeline(t, threeLinks+"paths: [{id: p, route: {protected: [a, b]}}]", func(r *rig) {
		r.ignore("outage", "LinkSilent", "PathUnprotected")
		r.send("b/down", 30*day, 60, true)
		r.up("a/down")
		r.expect(200)
		start := r.breakDown(fired, pathFired)
		same(t, "start", r.alert(pathFired).StartsAt.Unix(), start)
		same(t, "the path's", r.blame(pathFired), "a|p|a, b|")
		r.restart()
		r.expect(400)
		r.up("a/down")
		r.expect(11, resolved, "resolved LinkUnavailable p down")
	})
}

func TestPathAlertsThoughItsMemberIsMuted(t *testing.T) {
	timeline(t, oneWay+"paths: [{id: p, route: a}]\nalerts: {overrides: [{links: [a], mute: [all]}]}", func(r *rig) {
		r.ignore("outage")
		r.breakDown(pathFired)
		same(t, "the path's", r.blame(pathFired), "a|p|a|")
	})
}

func TestRerouteEndsAPathsAlert(t *testing.T) {
	timeline(t, threeLinks+`paths: [{id: p, route: a, changes: [{from: "2025-06-15T12:01:00Z", route: b}]}]`, func(r *rig) {
		r.ignore("outage")
		r.up("b/down", "trunk/down")
		start := r.breakDown(fired, pathFired)
		r.expect(48)
		r.expect(15, "resolved LinkUnavailable p down")
		same(t, "end", r.alert("resolved LinkUnavailable p down").EndsAt.Unix(), start+60)
	})
}

func TestBothDirectionsAlertSaysWhichIsDown(t *testing.T) {
	timeline(t, "links: [{id: a}]", func(r *rig) {
		r.up("a/forward")
		r.fail("a/reverse")
		r.pass(11)
		summary := func() string { return r.engine.Firing()[0].notice.Alert("").Annotations["summary"] }
		same(t, "summary", summary(), "a (bidirectional) has been unavailable since 2025-06-15T12:00:00Z: only reverse")
		r.fail("a/forward")
		r.pass(11)
		same(t, "summary", summary(), "a (bidirectional) has been unavailable since 2025-06-15T12:00:00Z")
	})
}

func TestTrunkNamesOnlySoManyPaths(t *testing.T) {
	var paths []string
	for i := range namedPaths + 5 {
		paths = append(paths, fmt.Sprintf("p%02d", i), "p00")
	}
	got := listNames(distinct(paths), namedPaths)
	same(t, "paths", got[:8]+got[len(got)-17:], "p00, p01, p19, and 5 more")
}
