package simulate_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/source/simulate"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// history is what a fleet's links have reported, by id and direction.
type history struct {
	span    statemachine.Span
	seconds map[string][]statemachine.Evidence
	bins    map[string][]statemachine.Bins
}

func historyOf(demo *simulate.Fleet, now int64) *history {
	h := &history{statemachine.Span{Start: now - 396*86400, End: now}, map[string][]statemachine.Evidence{}, map[string][]statemachine.Bins{}}
	for _, link := range demo.Links {
		h.bins[link.ID] = link.Bins(h.span)
		if h.bins[link.ID] == nil {
			h.seconds[link.ID] = link.Evidence(h.span)
		}
	}
	return h
}

func (h *history) Extent(link string, direction int) (statemachine.Span, int64) {
	if bins := h.bins[link]; bins != nil {
		return bins[direction].Hull(), bins[direction][0].Length
	}
	return h.span, 0
}

func (h *history) Read(link string, direction int, _ statemachine.Span) (statemachine.Direction, statemachine.Bins) {
	if bins := h.bins[link]; bins != nil {
		return statemachine.Direction{}, bins[direction]
	}
	e := h.seconds[link][direction]
	return statemachine.Direction{Evidence: e, Outages: e.Outages()}, nil
}

// stories say what must hold of a link's year and its present state.
var stories = map[string]func(*model.Entry, *live.Status) bool{
	"coast-2": func(e *model.Entry, _ *live.Status) bool { return e.Verdict == figure.Breached },
	"north-4": func(e *model.Entry, _ *live.Status) bool {
		return e.Verdict != figure.Breached && e.Scopes["forward"].Forecast.Probability > 0.7
	},
	"islands-5":     func(e *model.Entry, _ *live.Status) bool { return e.Verdict == figure.Provisional },
	"coast-5":       func(_ *model.Entry, s *live.Status) bool { return s.Scopes[0].LastSeen < s.Now-3600 },
	"east-5":        func(_ *model.Entry, s *live.Status) bool { return s.Scopes[0].Down && s.Scopes[0].LastSeen == s.Now },
	"spur-2":        func(_ *model.Entry, s *live.Status) bool { return s.Retired },
	"eastern-trunk": func(_ *model.Entry, s *live.Status) bool { return slices.Contains(s.Scopes[0].Members, "east-5") },
	"city-ring":     func(e *model.Entry, s *live.Status) bool { return e.Verdict != figure.Breached && s.Unprotected() },
	"coast-3": func(e *model.Entry, _ *live.Status) bool {
		return len(e.Changes) == 1 && e.Labels["customer"] == "Aldermoor Water" && len(e.SLAs[0].Periods) < 8
	},
	"city-coast": func(e *model.Entry, _ *live.Status) bool {
		long := slices.DeleteFunc(e.Scopes["forward"].Periods, func(p model.Period) bool {
			return p.Unavailable < 35*60 || p.Members[0].ID != "ring-east"
		})
		return len(e.Changes) == 1 && len(long) == 1 && long[0].Start.Before(e.Changes[0].From)
	},
	"north-5": func(e *model.Entry, _ *live.Status) bool {
		last := e.SLAs[0].Periods[len(e.SLAs[0].Periods)-2]
		return last.Ended && last.Verdict == figure.Breached && last.Credit == 0.1 && last.Amount == "180.00" && last.Currency == "EUR"
	},
	"valley-1": func(e *model.Entry, _ *live.Status) bool {
		return e.OutagesFromBins == "fewest" && e.Verdict != figure.Breached && len(e.Scopes["reverse"].Errors.BreachedMonths) > 0
	},
	"valley-2": func(e *model.Entry, _ *live.Status) bool {
		return slices.ContainsFunc(e.Scopes["forward"].Reasons, func(r figure.Reason) bool { return r.Condition == "resolution" })
	},
	"valley-3": func(e *model.Entry, s *live.Status) bool {
		return e.Verdict == figure.Met && s.Scopes[0].Cadence == 86400
	},
}

func TestDemoTellsItsStoriesOnAnyDate(t *testing.T) {
	step := 1703 * time.Hour
	if testing.Short() {
		step *= 8
	}
	for now := time.Date(2026, 1, 1, 0, 0, 30, 0, time.UTC); now.Year() < 2029; now = now.Add(step) {
		demo := simulate.Demo(now)
		file := filepath.Join(t.TempDir(), "availmon.yaml")
		testkit.Must(t, os.WriteFile(file, demo.Config(), 0o600))
		cfg, err := config.Load(file)
		testkit.Must(t, err)
		window, err := model.AsOf(calendar.DateOf(now.Unix(), time.UTC), time.UTC, now.Unix())
		testkit.Must(t, err)
		described := func(id string) (*fleet.Link, []*exclusion.Rule) {
			link := cfg.Fleet[slices.IndexFunc(cfg.Fleet, func(l *fleet.Link) bool { return l.ID == id })]
			return link, slices.DeleteFunc(slices.Clone(cfg.Exclusions), func(r *exclusion.Rule) bool { return !r.Spec.Ever(link) })
		}
		reported := historyOf(demo, now.Unix())
		met := 0
		for _, link := range cfg.Fleet {
			assessor := assess.NewAssessor(window, assess.Options{Forecast: link.ID == "north-4", Periods: true})
			subject := &assess.Subject{Link: link.At(now.Unix()), Exclusions: exclusion.For(link.ID, described), SLAs: sla.For(link, cfg.SLAs), Now: now.Unix()}
			subject.Load(reported, assessor.Reach(subject.SLAs))
			var status live.Status
			live.NewToday(now.Unix(), time.UTC).State(subject, &status)
			entry := assessor.Assess(subject)
			if entry.Verdict == figure.Met {
				met++
			}
			if holds := stories[link.ID]; holds != nil && !holds(entry, &status) {
				t.Errorf("%v: %s does not tell its story", now, link.ID)
			}
		}
		if met < 29 {
			t.Errorf("%v: only %d links and paths meet their objective", now, met)
		}
	}
}
