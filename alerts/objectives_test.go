package alerts

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/record"
)

const (
	withObjective = "links: [{id: a, " + access + "}]\n"
	atRisk        = "firing ObjectiveAtRisk a forward"
	safe          = "resolved ObjectiveAtRisk a forward"
	breached      = "firing ObjectiveBreached a forward"
	within        = "resolved ObjectiveBreached a forward"
)

// year gives link a a clean year, and has it go on reporting.
func (r *rig) year() {
	for _, scope := range []string{"a/forward", "a/reverse"} {
		r.send(scope, 365*day, 365*day, false)
		r.up(scope)
	}
}

// degrade adds five minutes of outage to each of the last forty days.
func (r *rig) degrade() {
	for ago := range int64(40) {
		r.send("a/forward", (ago+1)*day, 300, true)
	}
}

// sameAsReport checks a status's forecasts against those that a report would give now.
func (r *rig) sameAsReport() {
	r.t.Helper()
	window, err := model.AsOf(calendar.DateOf(r.now(), r.cfg.Zone), r.cfg.Zone, r.now())
	testkit.Must(r.t, err)
	subject := r.monitor.Subject("a", r.now())
	for i, scope := range r.status("a").Scopes {
		if want := Forecast(subject.History(i, assess.NewHorizon(window))); !reflect.DeepEqual(scope.Forecast, want) {
			r.t.Fatalf("%s: got %+v, want %+v", scope.Name, scope.Forecast, want)
		}
	}
}

func TestFromRiskToBreachAndBack(t *testing.T) {
	timeline(t, withObjective, func(r *rig) {
		r.year()
		r.expect(20)
		r.degrade()
		r.expect(15, atRisk)
		if notes := r.alert(atRisk).Annotations; !strings.Contains(notes["summary"], "breach likely about") || notes["breach_date"] == "" {
			t.Errorf("annotations: %v", notes)
		}
		r.restart()
		same(t, "at risk", r.status("a").Scopes[0].AtRisk, true)
		r.expect(20)
		same(t, "a scope that does not decide is at risk", r.status("a").Scopes[2].AtRisk, false)

		r.send("a/forward", 5*hour, 4000, true)
		r.expect(3, breached, safe)
		same(t, "why", r.alert(safe).Annotations["resolution"], becauseBreached)
		if notes := r.alert(breached).Annotations; !strings.Contains(notes["summary"], "over the budget") || notes["recovery_date"] == "" {
			t.Errorf("annotations: %v", notes)
		}
		r.restart()
		r.expect(20)

		r.record(record.Exclusion, -6*hour, -hour)
		r.expect(15, within, atRisk)
		r.reload("links: [{id: a}]")
		r.expect(2, safe)
	})
}

func TestBreachEndsWhenItsDaySlidesOut(t *testing.T) {
	timeline(t, withObjective, func(r *rig) {
		r.year()
		r.send("a/forward", 364*day, 20_000, true)
		r.expect(15, breached)
		r.skew.Add(12*hour - 60)
		r.expect(30)
		r.expect(30, within)
		r.sameAsReport()
	})
}

func TestAQuietLinkIsJudgedAgainWhenTodayGoesWrong(t *testing.T) {
	timeline(t, withObjective+"paths: [{id: p, route: a, "+access+"}]", func(r *rig) {
		r.year()
		r.expect(60)
		r.send("a/forward", 10*hour, 20_000, true)
		r.expect(15, breached, "firing ObjectiveBreached p forward")
	})
}

func TestObjectiveAlertsCoverTheScopesThatDecide(t *testing.T) {
	timeline(t, "links: [{id: a, objective: {standard: custom, ar: 0.9999}}]", func(r *rig) {
		r.year()
		r.send("a/forward", 100*day, 20_000, true)
		r.expect(15, "firing ObjectiveBreached a bidirectional")
	})
}

func TestRiskHasHysteresis(t *testing.T) {
	timeline(t, withObjective, func(r *rig) {
		r.year()
		for ago := range int64(36) {
			r.send("a/forward", (10*ago+1)*day, 400, true)
		}
		r.reload(withObjective + "alerts: {mute: [all]}")
		r.expect(15)
		chance := r.status("a").Scopes[0].Forecast.Probability
		if chance < 0.01 || chance > 0.99 {
			t.Fatalf("this history should be a doubtful case, but its chance is %v", chance)
		}
		above, below := chance+0.005, chance-0.005
		thresholds := func(fire, clear float64) {
			r.reload(withObjective + fmt.Sprintf("alerts: {risk_fire: %v, risk_clear: %v}", fire, clear))
		}
		thresholds(above, above)
		r.expect(15)
		thresholds(above, below)
		r.expect(15)
		thresholds(below, below)
		r.expect(15, atRisk)
		thresholds(above, below)
		r.expect(15)
		r.restart()
		r.expect(15)
		thresholds(above, above)
		r.expect(15, safe)
	})
}

func TestHalfAHistoryIsNotJudged(t *testing.T) {
	timeline(t, withObjective, func(r *rig) {
		r.expect(10)
		// The newest days come first, and are bad; the year as a whole, once the exclusion is known, is not.
		for ago := range int64(60) {
			r.send("a/forward", (ago+1)*day, day, false)
			r.send("a/forward", (ago+1)*day, 300, true)
			r.expect(1)
		}
		r.record(record.Exclusion, -70*day, -hour)
		r.year()
		r.expect(30)
	})
}

func TestObjectivesWaitWhileCatchingUp(t *testing.T) {
	timeline(t, withObjective, func(r *rig) {
		r.ignore("FeedInterrupted")
		r.hear(catchingUp)
		r.year()
		r.degrade()
		r.expect(60)
		r.hear(hearingAll)
		r.expect(2, atRisk)
	})
}

func TestForecastsFollowEvidenceAndNothingElse(t *testing.T) {
	timeline(t, withObjective, func(r *rig) {
		r.ignore("outage", "LinkUnavailable")
		r.year()
		r.expect(10)
		made := r.engine.forecasts.made.Load()
		r.expect(300)
		same(t, "forecasts made for clean seconds", r.engine.forecasts.made.Load(), made)
		r.sameAsReport()

		r.fail("a/reverse")
		r.expect(30)
		r.up("a/reverse")
		r.expect(30)
		r.sameAsReport()
		r.record(record.Exclusion, 10*day, 20*day)
		r.expect(2)
		r.sameAsReport()
	})
}

func TestAfterAStartTheStrainedAreForecastFirst(t *testing.T) {
	timeline(t, "links: [{id: 0-sound, "+access+"}, {id: a, "+access+"}]", func(r *rig) {
		r.year()
		r.degrade()
		r.shutDown()
		r.open()
		r.engine.look(t.Context(), r.cfg)
		stale := r.engine.judgeAll(t.Context(), true)
		same(t, "order", stale[0].link.ID+" "+stale[1].link.ID, "a 0-sound")
	})
}

func TestAnnotateWithTheDaemonStopped(t *testing.T) {
	timeline(t, withObjective, func(r *rig) {
		r.year()
		r.degrade()
		r.expect(15, atRisk)
		r.stop()
		r.open()
		forward := r.status("a").Scopes[0]
		same(t, "silent and at risk", fmt.Sprint(forward.Silent, forward.AtRisk), "false true")
		same(t, "firing", len(r.engine.Firing()), 1)
		r.sameAsReport()
		r.skew.Add(121)
		same(t, "silent", r.status("a").Scopes[2].Silent, true)
	})
}
