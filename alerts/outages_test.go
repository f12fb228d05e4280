package alerts

import (
	"fmt"
	"maps"
	"testing"

	"availmon/internal/terms/record"
)

const (
	began    = "began a down"
	ended    = "ended a down"
	fired    = "firing LinkUnavailable a down"
	resolved = "resolved LinkUnavailable a down"
)

// breakDown has the one-way link a fail, and returns its first SES.
func (r *rig) breakDown(want ...string) (start int64) {
	r.t.Helper()
	start = r.now()
	r.fail("a/down")
	r.expect(11, want...)
	return start
}

func TestOutageFiresAtTheTenthSESAndIsDatedFromTheFirst(t *testing.T) {
	timeline(t, "links: [{id: a, name: North ridge, labels: {region: north}}]", func(r *rig) {
		r.up("a/forward", "a/reverse")
		r.expect(20)
		start := r.now()
		r.fail("a/forward")
		r.expect(10)
		r.pass(1)
		same(t, "the alert that can inhibit the other", r.events[2], "firing LinkUnavailable a bidirectional")
		r.expect(0, "began a forward", "began a bidirectional", "firing LinkUnavailable a forward", "firing LinkUnavailable a bidirectional")
		firing := r.alert("firing LinkUnavailable a forward")
		same(t, "start", firing.StartsAt.Unix(), start)
		same(t, "labels", fmt.Sprint(firing.Labels), "map[alertname:LinkUnavailable direction:forward link:a region:north severity:critical]")
		same(t, "firing", len(r.engine.Firing()), 2)

		r.up("a/forward")
		r.expect(10)
		r.expect(1, "ended a forward", "ended a bidirectional", "resolved LinkUnavailable a forward", "resolved LinkUnavailable a bidirectional")
		over := r.alert("resolved LinkUnavailable a forward")
		same(t, "id", over.ID, firing.ID)
		same(t, "end", over.EndsAt.Unix(), start+11)
		same(t, "summary", over.Annotations["summary"], "North ridge (forward) was unavailable for 11s from 2025-06-15T12:00:20Z")
		same(t, "firing", len(r.engine.Firing()), 0)

		r.expect(hour + 100)
		same(t, "saved keys once all is forgotten", len(r.monitor.Alerts()), 1)
	})
}

func TestRestartNeitherResolvesNorFiresAgain(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.breakDown(began, fired)
		r.hear(cutOff)
		r.restart()
		r.expect(3)
		same(t, "firing", len(r.engine.Firing()), 1)
		r.hear(hearingAll)
		r.expect(30)
		r.up("a/down")
		r.expect(11, ended, resolved)
		same(t, "id", r.alert(resolved).ID, r.alert(fired).ID)
		r.restart()
		r.expect(30)
	})
}

func TestSilenceDoesNotResolveAnOutage(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.breakDown(began, fired)
		r.hush("a/down")
		r.expect(2*hour, "firing LinkSilent a down")
		r.restart()
		r.expect(200)
		back := r.now()
		r.up("a/down")
		r.expect(11, ended, resolved, "resolved LinkSilent a down")
		same(t, "end", r.alert(resolved).EndsAt.Unix(), back)
	})
}

func TestOldOutagesPageNobody(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.ignore("LinkSilent")
		for _, ago := range []int64{30 * day, 2 * hour, 1200} {
			r.send("a/down", ago, 60, true)
			r.expect(20)
			r.send("a/down", ago-40, 60, false)
			r.expect(1)
		}
		r.send("a/down", 900, 60, true) // it has no end
		r.expect(60)
		r.restart()
		r.expect(60)
		r.ignore("outage", "LinkSilent")
		r.up("a/down") // for nine seconds the link is both heard and down
		r.expect(30)
	})
}

func TestLateOutageWaitsForItsEnd(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.send("a/down", 200, 20, true)
		r.expect(2)
		r.send("a/down", 182, 60, false)
		r.expect(10, began, ended)
		r.send("a/down", 100, 20, true)
		r.expect(4)
		r.expect(2, began, fired)
	})
}

func TestOutagesWhileTheDaemonWasStopped(t *testing.T) {
	timeline(t, "links: [{id: a, directions: [down]}, {id: dead, directions: [down]}, {id: over, directions: [down]}]", func(r *rig) {
		r.ignore("FeedInterrupted")
		r.up("over/down", "dead/down")
		r.breakDown(began, fired)
		r.stop()
		r.up("a/down")
		r.hush("over/down", "dead/down")
		r.pass(1200)
		r.fail("a/down")
		r.pass(600)

		r.hear(catchingUp)
		r.start()
		r.send("over/down", 1500, 100, true)
		r.send("dead/down", 1500, 15, true) // it took its reporting with it
		r.expect(20, ended, resolved, began, fired)
		r.send("over/down", 1420, 1420, false)
		r.up("over/down")
		r.hear(hearingAll)
		r.expect(10, "began over down", "ended over down", "began dead down", "firing LinkUnavailable dead down")
		same(t, "start", r.alert(fired).StartsAt.Unix(), r.now()-630)
	})
}

func TestShortOutagesBetweenLooksAreToldOnce(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.send("a/down", 100, 100, false)
		r.send("a/down", 40, 12, true)
		r.expect(1, began, ended)
		outage := r.outage(ended)
		same(t, "length", outage.End.Sub(outage.Start).Seconds(), 12)
		same(t, "id", outage.ID, r.outage(began).ID)
		r.send("a/down", 90, 10, true) // an earlier one, told later
		r.expect(1, began, ended)
		r.send("a/down", 45, 5, true) // late seconds move a start
		r.restart()
		r.expect(20)
	})
}

func TestLateEvidenceDoesNotFireAnOutageAgain(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.breakDown(began, fired)
		r.send("a/down", 40, 29, true)
		r.expect(5)
	})
}

func TestRetractionResolves(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.breakDown(began, fired)
		r.up("a/down")
		r.record(record.Retraction, -60, 0)
		r.expect(1, ended, resolved)
		same(t, "why", r.alert(resolved).Annotations["resolution"], becauseRetracted)
	})
}

func TestExclusionMutes(t *testing.T) {
	t.Run("still down when it ends", func(t *testing.T) {
		timeline(t, oneWay, func(r *rig) {
			r.record(record.Exclusion, -1, 2*hour)
			start := r.breakDown(began)
			same(t, "excluded", r.outage(began).Excluded, true)
			r.hush("a/down")
			r.expect(hour)
			r.restart()
			r.expect(hour - 12)
			r.expect(2, fired, "firing LinkSilent a down")
			same(t, "start", r.alert(fired).StartsAt.Unix(), start)
		})
	})
	t.Run("down before it, and up in its last seconds", func(t *testing.T) {
		timeline(t, oneWay, func(r *rig) {
			r.breakDown(began, fired)
			r.record(record.Exclusion, 0, 60)
			r.expect(56, resolved)
			same(t, "why", r.alert(resolved).Annotations["resolution"], becauseExcluded)
			r.up("a/down")
			r.expect(30, ended)
		})
	})
}

func TestUnavailableFor(t *testing.T) {
	timeline(t, oneWay+"alerts: {overrides: [{links: [a], unavailable_for: 1m}]}", func(r *rig) {
		r.breakDown(began)
		r.expect(46)
		r.up("a/down")
		r.expect(30, ended)
		start := r.breakDown(began)
		r.expect(48)
		r.expect(2, fired)
		same(t, "start", r.alert(fired).StartsAt.Unix(), start)
	})
}

func TestKeepFiringFor(t *testing.T) {
	const yaml = oneWay + "alerts: {keep_firing_for: 1m, silent_after: 3h}"
	t.Run("four outages in 88 s are one alert", func(t *testing.T) {
		timeline(t, yaml, func(r *rig) {
			start := r.breakDown(began, fired)
			for range 3 {
				r.up("a/down")
				r.expect(14, ended)
				r.restart()
				r.breakDown(began)
			}
			r.up("a/down")
			end := r.now()
			r.expect(59, ended)
			same(t, "summary", r.engine.Firing()[0].notice.Alert("").Annotations["summary"],
				"a (down) has been unavailable since 2025-06-15T12:00:00Z: it is available for the moment")
			r.expect(changeWait+2, resolved)
			over := r.alert(resolved)
			same(t, "times", [2]int64{over.StartsAt.Unix(), over.EndsAt.Unix()}, [2]int64{start, end})
			same(t, "summary", over.Annotations["summary"], "a (down) was unavailable for 1m 26s from 2025-06-15T12:00:00Z: on and off")
		})
	})
	for gap, want := range map[int][]string{59: {began}, 60: {began, resolved, fired}} {
		t.Run(fmt.Sprint("a recovery of ", gap, " s"), func(t *testing.T) {
			timeline(t, yaml, func(r *rig) {
				r.breakDown(began, fired)
				r.up("a/down")
				r.expect(gap, ended)
				r.breakDown(want...)
			})
		})
	}
	t.Run("cut off in the recovery", func(t *testing.T) {
		timeline(t, yaml, func(r *rig) {
			r.ignore("FeedInterrupted")
			start := r.breakDown(began, fired)
			r.up("a/down")
			r.expect(20, ended)
			r.hush("a/down")
			r.hear(cutOff)
			r.expect(2 * hour)
			r.hear(hearingAll)
			r.expect(2, resolved)
			same(t, "end", r.alert(resolved).EndsAt.Unix(), start+11)
		})
	})
}

func TestSecondSenderThatRunsAheadAndClean(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		both := func(seconds int) {
			for range seconds {
				r.send("a/down", -29, 1, false)
				r.pass(1)
			}
		}
		r.up("a/down")
		both(60)
		start := r.now()
		r.fail("a/down")
		both(11)
		r.expect(0, began, fired)
		same(t, "start", r.alert(fired).StartsAt.Unix(), start)
		for range 29 {
			both(1)
			same(t, "down", r.status("a").Scopes[0].Down, true)
		}
		r.up("a/down")
		both(20)
		r.expect(0, ended, resolved)
		same(t, "end", r.alert(resolved).EndsAt.Unix(), start+40)
	})
}

func TestLinkLabelsCannotReplaceTheAlertsOwn(t *testing.T) {
	const yaml = `
links: [{id: "a.b *>é", directions: [A to B], labels: {link: x, label_link: y, severity: low, alertname: n, direction: d, empty: "", site: here}}]
alerts: {external_labels: {site: there, env: live}}`
	timeline(t, yaml, func(r *rig) {
		r.ignore("outage")
		r.fail("a.b *>é/A to B")
		const event = "firing LinkUnavailable a%2Eb%20%2A%3E%C3%A9 A%20to%20B"
		r.expect(11, event)
		want := map[string]string{
			"alertname": "LinkUnavailable", "link": "a.b *>é", "direction": "A to B", "severity": "critical", "site": "here", "env": "live",
			"label_link": "y", "label_label_link": "x", "label_severity": "low", "label_alertname": "n", "label_direction": "d",
		}
		if got := r.alert(event).Labels; !maps.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestAlertPointsToItsLinksPage(t *testing.T) {
	timeline(t, `alerts: {external_url: "https://noc.example/availmon/"}`, func(r *rig) {
		r.ignore("outage")
		r.fail("a&b/down")
		const event = "firing LinkUnavailable a%26b down"
		r.expect(11, event)
		same(t, "address", r.alert(event).GeneratorURL, "https://noc.example/availmon/link?id=a%26b")
	})
}

func TestReplicasAgreeOnAnOutage(t *testing.T) {
	var ids []string
	for _, late := range []int{0, 40} {
		timeline(t, oneWay, func(r *rig) {
			r.stop()
			r.fail("a/down")
			r.pass(late)
			r.start()
			r.expect(11, began, fired)
			ids = append(ids, r.alert(fired).ID+r.outage(began).ID)
		})
	}
	same(t, "ids", ids[0], ids[1])
}

func TestHungDiskDelaysAnAlertOnlyBriefly(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		release := make(chan struct{})
		defer close(release)
		r.engine.feed.Commit = func() error { <-release; return nil }
		r.breakDown()
		r.expect(2, began, fired)
		r.up("a/down")
		r.expect(13, ended, resolved)
	})
}

func TestUnreadableStateIsDropped(t *testing.T) {
	timeline(t, oneWay, func(r *rig) {
		r.stop()
		r.disk.Alerts = map[string][]byte{"link/a": []byte(`{"alerts":[{"o":3}]}`), "link/b": []byte("{"), "webhook/w": []byte("-1"), "heard": []byte("x")}
		r.start()
		r.breakDown(began, fired)
	})
}
