package main

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/source/simulate"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

func TestForecastSeesWhatItWouldInTheDaemon(t *testing.T) {
	for i, link := range simulate.New(1, 10, 0, firstDate.UTC()).Links {
		s := newReplay(link, youth(i)).scopes[1]
		for day := firstWatched; day < endScored; day += 50 {
			window, err := assess.AsOf(firstDate+calendar.Date(day), time.UTC, s.subject.Now)
			if err != nil {
				t.Fatal(err)
			}
			got, want := s.history(day), s.subject.History(s.index, assess.NewHorizon(window))
			if got.Ahead[0].Due() != want.Ahead[0].Due() {
				t.Fatalf("%s, day %d: tomorrow is %+v, want %+v", link.ID, day, got.Ahead[0], want.Ahead[0])
			}
			if got.Ahead, want.Ahead = nil, nil; !reflect.DeepEqual(got, want) {
				t.Errorf("%s, day %d: the histories differ", link.ID, day)
			}
		}
	}
}

// scripted is a one-way access link, with a budget of 15,768 s, and an outage of so many seconds on each day from one to another.
func scripted(from, to int, seconds int64) *replay {
	evidence := statemachine.Evidence{Observed: statemachine.Spans{{Start: midnights[0], End: midnights[allDays]}}}
	for day := from; day <= to; day++ {
		evidence.SES = append(evidence.SES, statemachine.Span{Start: midnights[day] + 100, End: midnights[day] + 100 + seconds})
	}
	objective := simulate.New(1, 1, 0, firstDate.UTC()).Links[0].Objective()
	return replayOf(&fleet.Link{Directions: []string{"forward"}, Objective: objective}, []statemachine.Evidence{evidence})
}

func TestScoring(t *testing.T) {
	gradual := scripted(500, 560, 300) // the 53rd outage, on day 552, breaches
	yes, no := tally{1, 1}, tally{0, 1}
	for name, c := range map[string]struct {
		replay   *replay
		warnedOn int
		want     marks
	}{
		"14 days ahead":     {gradual, 538, marks{early: yes, standing: yes, borneOut: yes}},
		"13 days ahead":     {gradual, 539, marks{early: no, standing: no, borneOut: yes}},
		"90 days ahead":     {gradual, 462, marks{early: yes, standing: no, borneOut: yes}},
		"91 days ahead":     {gradual, 461, marks{early: no, standing: no, borneOut: no}},
		"one long outage":   {scripted(500, 500, 20000), 499, marks{sudden: no, borneOut: yes}},
		"just under a half": {scripted(500, 500, 7883), 600, marks{quiet: yes, borneOut: no}},
		"a half":            {scripted(500, 500, 7884), 600, marks{borneOut: no}},
	} {
		var got marks
		var warned [allDays]bool
		warned[c.warnedOn] = true
		if got.add(c.replay, &warned); got != c.want {
			t.Errorf("%s: got %#v, want %#v", name, got, c.want)
		}
	}
}

func TestRulesFirstWarnWhenTheyShould(t *testing.T) {
	r := scripted(500, 560, 300)
	r.forecast()
	for name, want := range map[string][2]int{
		"**Forecast":       {503, 520},
		"Burn rate: 14.4":  {500, 500},
		"Burn rate: 2 ":    {508, 508}, // 9 outages are over twice 30 days' 1,296 s
		"Linear: the last": {513, 513}, // 14 outages, four times over, are 16,800 s
		"80 % used":        {542, 542},
	} {
		first := -1
		for _, rule := range rules {
			if strings.HasPrefix(rule.name, name) {
				warned := r.warnings(rule)
				first, _ = firstDay(0, allDays, func(day int) bool { return warned[day] })
			}
		}
		if first < want[0] || first > want[1] {
			t.Errorf("%s first warns on day %d, want %v", name, first, want)
		}
	}

	score, out := newScore(), new(strings.Builder)
	score.add(r)
	if score.print(out); !strings.Contains(out.String(), "| 80 % used | 0.0 % | n/a | 0.0 % | 100.0 % | n/a |") {
		t.Errorf("ten days' notice is not enough, but the table says:\n%s", out)
	}
}
