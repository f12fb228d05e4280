package backtest

import (
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

const allDays = 910

var midnights = model.Midnights(calendar.NewDate(2022, 1, 1), calendar.NewDate(2022, 1, allDays), time.UTC)

// scripted is a one-way access link, with a budget of 15,768 s, and an outage of so many seconds on each day from one to another.
func scripted(t *testing.T, from, to int, seconds int64, observed ...int) *assess.Subject {
	var e statemachine.Evidence
	for i, edges := 0, append(append([]int{0}, observed...), allDays); i < len(edges); i += 2 {
		e.Observed = append(e.Observed, statemachine.Span{Start: midnights[edges[i]], End: midnights[edges[i+1]]})
	}
	for day := from; day <= to; day++ {
		e.SES = append(e.SES, statemachine.Span{Start: midnights[day] + 100, End: midnights[day] + 100 + seconds})
	}
	o, err := objective.Spec{Standard: "f1703", Portion: "access", LengthKm: "30"}.Resolve()
	testkit.Must(t, err)
	return &assess.Subject{
		Link: &fleet.Link{Directions: []string{"forward"}, Objective: o}, Now: midnights[allDays],
		Directions: []*statemachine.Direction{{Evidence: e, Outages: e.Outages()}},
	}
}

func scored(t *testing.T, s *assess.Subject, score *Score) *Score {
	testkit.Must(t, (&Replayer{Zone: time.UTC, Every: 1}).Replay(s, s.Directions[0].Evidence.Observed.Hull(), score))
	return score
}

func TestScoring(t *testing.T) {
	gradual := scripted(t, 500, 560, 300) // the 53rd outage, on day 552, breaches
	yes := Tally{1, 1}
	no := Tally{0, 1}
	for name, c := range map[string]struct {
		subject  *assess.Subject
		warnedOn int
		want     Result
		sudden   int
	}{
		"14 days ahead":        {gradual, 538, Result{InTime: yes, BorneOut: yes}, 0},
		"13 days ahead":        {gradual, 539, Result{InTime: no, BorneOut: yes}, 0},
		"90 days ahead":        {gradual, 462, Result{InTime: yes, BorneOut: yes}, 0},
		"91 days ahead":        {gradual, 461, Result{InTime: no, BorneOut: no}, 0},
		"one long outage":      {scripted(t, 500, 500, 20000), 499, Result{BorneOut: yes}, 1},
		"just under a half":    {scripted(t, 500, 500, 7883), 600, Result{Quiet: yes, BorneOut: no}, 0},
		"a half":               {scripted(t, 500, 500, 7884), 600, Result{BorneOut: no}, 0},
		"silence is no answer": {scripted(t, 500, 500, 7884, 610, 700), 600, Result{}, 0},
	} {
		once := rule{chance: func(_ *replay, day int) float64 { return oneIf(day == c.warnedOn) }, fire: 1, clear: 1}
		score := scored(t, c.subject, &Score{rules: []rule{once}, Rules: make([]Result, 1)})
		got := score.Rules[0]
		got.Brier = 0
		if got != c.want || score.Sudden != c.sudden {
			t.Errorf("%s: got %#v and %d sudden, want %#v", name, got, score.Sudden, c.want)
		}
	}
}

func TestAGrowingFaultIsWarnedOfByThePaceAndNotByEarlierYears(t *testing.T) {
	score := scored(t, scripted(t, 500, 560, 300), NewScore(1, forecast.RiskFire, forecast.RiskClear))
	out := new(strings.Builder)
	testkit.Must(t, score.Print(out))
	got := map[string]Result{}
	for _, r := range score.Rules {
		got[r.Name] = r
	}
	// 80 % is reached on day 542. Of the 188 days before the breach, the 80 up to then are wrongly calm.
	if used := got["80 % used"]; used.InTime.Held != 0 || used.BorneOut != (Tally{10, 10}) || score.Forecasts != 188 || used.Brier < 80.0/188-1e-9 || used.Brier > 80.0/188+1e-9 {
		t.Errorf("80 %% used: %+v of %d forecasts", used, score.Forecasts)
	}
	if score.Rules[0].InTime.Held != 1 || got["the last 30 days' pace"].InTime.Held != 1 || got["replay earlier years"].InTime.Held != 0 || !strings.Contains(out.String(), "mostly luck") {
		t.Errorf("got\n%s", out)
	}
}
