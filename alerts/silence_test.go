package alerts

import (
	"fmt"
	"strings"
	"testing"
)

const (
	silent      = "firing LinkSilent a down"
	heardAgain  = "resolved LinkSilent a down"
	interrupted = "firing FeedInterrupted"
	restored    = "resolved FeedInterrupted"
)

func TestSilenceByDirectionAndByLabel(t *testing.T) {
	const yaml = `
links: [{id: a}, {id: slow, directions: [down], labels: {feed: batch}}]
alerts: {overrides: [{labels: {feed: batch}, silent_after: 20m}]}`
	timeline(t, yaml, func(r *rig) {
		r.up("a/forward", "a/reverse", "slow/down")
		r.expect(10)
		last := r.now()
		r.hush("a/reverse", "slow/down")
		r.expect(120)
		r.expect(1, "firing LinkSilent a reverse")
		same(t, "start", r.alert("firing LinkSilent a reverse").StartsAt.Unix(), last)
		r.restart()
		scopes := r.status("a").Scopes
		same(t, "silent", fmt.Sprint(scopes[0].Silent, scopes[1].Silent, scopes[2].Silent), "false true true")
		r.up("a/reverse")
		r.expect(2, "resolved LinkSilent a reverse")
		r.expect(1200, "firing LinkSilent slow down")
	})
}

func TestConfiguredLinkThatNeverReported(t *testing.T) {
	timeline(t, "", func(r *rig) {
		r.expect(300)
		r.reload(oneWay)
		r.expect(119)
		r.expect(3, silent)
		same(t, "summary", r.alert(silent).Annotations["summary"], "a (down) has never reported")
		r.reload("")
		r.expect(1, heardAgain)
		r.expect(400)
		same(t, "watches", len(r.engine.watches), 0)
	})
}

func TestUnconfiguredLinkIsSilentOnlyIfItWasHeard(t *testing.T) {
	timeline(t, "", func(r *rig) {
		r.send("imported/down", 10*day, day, false)
		r.up("a/down")
		r.expect(5)
		r.hush("a/down")
		r.expect(300, silent)
		r.reload("alerts: {overrides: [{links: [a], mute: [LinkSilent]}]}")
		r.expect(300, heardAgain)
		same(t, "a muted link is still shown as silent", r.status("a").Scopes[0].Silent, true)
	})
}

func TestLongQuietLinkShowsAsSilentBeforeItsAlert(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.send("a/down", 10*day, day, false)
		r.expect(2)
		same(t, "silent", r.status("a").Scopes[0].Silent, true)
		r.expect(125, silent)
	})
}

func TestBreakInTheFeedIsOneAlert(t *testing.T) {
	timeline(t, "links: [{id: a, directions: [down]}, {id: b, directions: [down]}]", func(r *rig) {
		r.up("a/down", "b/down")
		r.expect(200)
		r.hear(cutOff)
		r.expect(5)
		r.hear(hearingAll)
		r.expect(60)

		r.hush("a/down", "b/down")
		r.hear(cutOff)
		r.expect(600, interrupted)
		if summary := r.alert(interrupted).Annotations["summary"]; !strings.Contains(summary, cutOff.Problem) {
			t.Errorf("the summary %q lacks the cause", summary)
		}
		r.restart()
		r.expect(300)
		r.hear(catchingUp)
		r.expect(300)
		same(t, "silent", r.status("a").Scopes[0].Silent, false)
		r.hear(hearingAll)
		r.expect(100, restored)
		r.up("b/down")
		r.expect(19)
		r.expect(2, silent)
	})
}

func TestFeedThatKeepsStallingIsInterrupted(t *testing.T) {
	timeline(t, "", func(r *rig) {
		for range 10 {
			r.hear(cutOff)
			r.pass(1)
			r.hear(hearingAll)
			r.pass(4)
		}
		r.expect(0, interrupted)
	})
}

func TestBlipsDoNotPutSilenceOffForEver(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		for range 4 {
			r.hear(cutOff)
			r.pass(1)
			r.hear(hearingAll)
			r.pass(45)
		}
		r.expect(0, silent)
	})
}

func TestClockSteps(t *testing.T) {
	timeline(t, "links: [{id: a, directions: [down]}, {id: b, directions: [down]}, {id: c, directions: [down]}]", func(r *rig) {
		r.ignore("outage")
		r.up("a/down", "b/down")
		r.fail("c/down")
		r.pass(5)
		r.hush("a/down")
		r.expect(200, silent, "firing LinkUnavailable c down")
		for _, step := range []int64{hour, -2 * hour, 3 * day} {
			r.skew.Add(step)
			r.expect(200)
		}
	})
}

func TestSlowDiskHoldsAStormUpOnlyOnce(t *testing.T) {
	const links = 3*announceEvery + 1
	timeline(t, "", func(r *rig) {
		release := make(chan struct{})
		defer close(release)
		r.engine.feed.Commit = func() error { <-release; return nil }
		r.ignore("outage")
		for i := range links {
			r.send(fmt.Sprintf("%d/down", i), 10, 10, true)
		}
		r.pass(5)
		r.mu.Lock()
		defer r.mu.Unlock()
		same(t, "alerts", len(r.events), links)
	})
}

func TestWholeFleetFailsAndFallsSilent(t *testing.T) {
	const links = announceEvery + 100
	timeline(t, "alerts: {silent_after: 5s}", func(r *rig) {
		for i := range links {
			r.send(fmt.Sprintf("%d/down", i), 10, 10, true)
		}
		r.pass(7)
		r.restart()
		r.pass(2)
		r.mu.Lock()
		defer r.mu.Unlock()
		same(t, "events", len(r.events), 3*links)
		same(t, "distinct alerts", len(r.alerts), 2*links)
		same(t, "firing", len(r.engine.Firing()), 2*links)
	})
}
