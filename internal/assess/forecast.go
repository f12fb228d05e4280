package assess

import (
	"sync"

	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/statemachine"
)

// Horizon holds the days that the forecasts as of one date look at.
type Horizon struct {
	asOf    calendar.Date
	edges   []int64
	project bool
}

// NewHorizon returns the horizon of an as-of window.
func NewHorizon(w Window) Horizon {
	first, last := w.Dates()
	return Horizon{asOf: last, edges: Midnights(first, last+YearDays, w.Zone())}
}

// Reach returns the span over which a subject must be loaded for its forecasts.
func (h Horizon) Reach() statemachine.Span {
	return statemachine.Span{Start: h.edges[0], End: h.edges[YearDays]}
}

// horizonDays is the memory of one history, which is too large to allocate for each scope of a fleet.
type horizonDays struct {
	counts [2 * YearDays]Counts
	days   [2 * YearDays]forecast.Day
}

var spareDays = sync.Pool{New: func() any { return new(horizonDays) }}

// Forecast returns the forecast for a scope of a link with an objective.
func (s *Subject) Forecast(index int, h Horizon) *forecast.Forecast {
	days := spareDays.Get().(*horizonDays)
	defer spareDays.Put(days)
	clear(days.counts[:])
	return forecast.Make(s.history(index, h, days))
}

// History returns what the forecast for a scope is made from. It uses no
// evidence from after the window, not even to settle the window's last seconds.
func (s *Subject) History(index int, h Horizon) *forecast.History {
	return s.history(index, h, new(horizonDays))
}

func (s *Subject) history(index int, h Horizon, days *horizonDays) *forecast.History {
	end, past := h.edges[YearDays], *s
	past.Now = min(s.Now, end)
	past.Directions = make([]*statemachine.Direction, len(s.Directions))
	for i, d := range s.Directions {
		if hull := d.Evidence.Observed.Hull(); hull.End > end {
			evidence := d.Evidence.Clip(statemachine.Span{Start: hull.Start, End: end})
			d = &statemachine.Direction{Evidence: evidence, Outages: evidence.Outages()}
		}
		past.Directions[i] = d
	}
	past.scope(index).tally(h.edges, days.counts[:])
	for i := range days.counts {
		days.days[i] = days.counts[i].Day()
	}
	history := &forecast.History{
		Objective: s.Link.Objective, AsOf: h.asOf, Days: days.days[:YearDays], Ahead: days.days[YearDays:], Open: s.Now < end, Project: h.project,
	}
	for _, outage := range past.Outages(index, statemachine.Span{Start: end - 1, End: end}) {
		if outage.End == statemachine.Open {
			history.DownFor = past.Count(index, statemachine.Span{Start: outage.Start, End: end}).Unavailable
		}
	}
	return history
}

// Day returns the counts as a forecast takes them.
func (c *Counts) Day() forecast.Day {
	return forecast.Day{Available: c.Available, Unavailable: c.Unavailable, Unknown: c.Unknown, Excluded: c.Excluded, SES: c.SES, Outages: c.Outages, LeftOut: c.LeftOut}
}
