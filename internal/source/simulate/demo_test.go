package simulate_test

import (
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/dev/daemontest"
	"availmon/internal/source/simulate"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

func TestDemoTellsItsStoriesOnAnyDate(t *testing.T) {
	for now := time.Date(2026, 1, 1, 0, 0, 30, 0, time.UTC); now.Year() < 2029; now = now.Add(1703 * time.Hour) {
		window, err := assess.AsOf(calendar.DateOf(now.Unix(), time.UTC), time.UTC, now.Unix())
		if err != nil {
			t.Fatal(err)
		}
		assessor, met := assess.NewAssessor(window, assess.Options{Forecast: true}), 0
		for _, link := range simulate.Demo(now).Links {
			subject := &assess.Subject{
				Link: &fleet.Link{Directions: link.Directions, Objective: link.Objective(), MinCoverage: 999e6}, Now: now.Unix(),
			}
			for _, e := range link.Evidence(statemachine.Span{Start: window.From.Unix(), End: now.Unix()}) {
				subject.Directions = append(subject.Directions, &statemachine.Direction{Evidence: e, Outages: e.Outages()})
			}
			entry, first := assessor.Assess(subject), subject.Directions[0]
			if entry.Verdict == assess.Met {
				met++
			}
			holds, hasStory := map[string]bool{
				"coast-2":   entry.Verdict == assess.Breached,
				"north-4":   entry.Verdict != assess.Breached && entry.Scopes[link.Directions[0]].Forecast.Probability > 0.7,
				"islands-5": entry.Verdict == assess.Provisional,
				"coast-5":   first.Evidence.Observed.Hull().End < now.Unix()-3600,
				"east-5":    first.Down() && first.Evidence.Observed.Hull().End == now.Unix(),
			}[link.ID]
			if hasStory && !holds {
				t.Errorf("%v: %s does not tell its story", now, link.ID)
			}
		}
		if met < 24 {
			t.Errorf("%v: only %d links meet their objective", now, met)
		}
	}
}

func TestDaemonTakesTheDemo(t *testing.T) {
	now := time.Now()
	demo := simulate.Demo(now)
	site := daemontest.Start(t, string(demo.Config()))
	var runs []wire.Run
	for _, link := range demo.Links {
		for run := range link.Runs(statemachine.Span{Start: now.Unix() - 60*86400, End: now.Unix()}) {
			runs = append(runs, run)
		}
	}
	site.Publish(runs...)

	report := site.Report("link=east-4&link=city-coast")
	if swap := report.Links[0].Scopes["forward"]; swap.ExcludedUnavailable < 4*3600 || swap.Verdict == assess.Breached {
		t.Errorf("the antenna swap is not excluded: %+v", swap.Counts)
	}
	if path := report.Paths[0].Scopes[wire.Bidirectional]; path.Available < 55*86400 {
		t.Errorf("the path has no history: %+v", path.Counts)
	}
}
