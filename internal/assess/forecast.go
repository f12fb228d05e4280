package assess

import (
	"slices"
	"sync"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Horizon holds the days that the forecasts as of one date look at.
type Horizon struct {
	asOf    calendar.Date
	edges   []int64
	ahead   []forecast.Day // the days after the window, where none is excluded
	project bool
	peers   *peers // nil for none
}

// NewHorizon returns the horizon of an as-of window.
func NewHorizon(w model.Window) Horizon {
	first, last := w.Dates()
	h := Horizon{asOf: last, edges: model.Midnights(first, last+model.YearDays, w.Zone()), ahead: make([]forecast.Day, model.YearDays)}
	for i := range h.ahead {
		h.ahead[i].Unknown = h.edges[model.YearDays+i+1] - h.edges[model.YearDays+i]
	}
	return h
}

// Reach returns the span over which a subject must be loaded for its forecasts.
func (h Horizon) Reach() statemachine.Span {
	return statemachine.Span{Start: fleet.Always.Start, End: h.edges[model.YearDays]}
}

// horizonDays is the memory of one history, which is too large to allocate for each scope of a fleet.
type horizonDays struct {
	counts [2 * model.YearDays]figure.Counts
	days   [2 * model.YearDays]forecast.Day
}

var spareDays = sync.Pool{New: func() any { return new(horizonDays) }}

// Forecast returns the forecast for a scope of a link with an objective.
func (s *Subject) Forecast(index int, h Horizon) *forecast.Forecast {
	days := spareDays.Get().(*horizonDays)
	defer spareDays.Put(days)
	return forecast.Make(s.history(index, h, days))
}

// History returns what the forecast for a scope is made from. It uses no
// evidence from after the window, not even to settle the window's last seconds.
func (s *Subject) History(index int, h Horizon) *forecast.History {
	return s.history(index, h, new(horizonDays))
}

func (s *Subject) history(index int, h Horizon, days *horizonDays) *forecast.History {
	end := h.edges[model.YearDays]
	s = s.Counted()
	past := *s.At(end - 1)
	past.unexcused = nil // to a forecast, excused seconds are as good as available
	past.Now = min(s.Now, end)
	past.Directions = make([]*statemachine.Direction, len(s.Directions))
	for i, d := range s.Directions {
		if hull := d.Evidence.Observed.Hull(); hull.End > end {
			d = &statemachine.Direction{Evidence: d.Evidence.Clip(hull), Outages: slices.Clone(d.Outages)}
			d.Replace(statemachine.Span{Start: end, End: hull.End}, statemachine.Evidence{})
		}
		past.Directions[i] = d
	}
	scope := past.Scope(index)
	counts := days.counts[:model.YearDays]
	ahead := h.ahead
	if past.Excludes() {
		counts, ahead = days.counts[:], days.days[model.YearDays:]
	}
	clear(counts)
	scope.TallyCertain(h.edges[:len(counts)+1], counts)
	scope.placeBins(h.edges[:model.YearDays+1], counts[:model.YearDays])
	for i := range counts {
		setDay(&counts[i], &days.days[i])
	}
	history := &forecast.History{
		Objective: past.Link.Objective, AsOf: h.asOf, Days: days.days[:model.YearDays], Ahead: ahead, Open: s.Now < end, Project: h.project,
	}
	since := routedSince(s.Link, end-1)
	history.Since = h.dateOf(since)
	history.Earlier = scope.earlier(statemachine.Span{Start: since, End: h.edges[0]}, h)
	if h.peers != nil {
		history.Peers = h.peers.season(past.Link)
	}
	for _, version := range s.Link.Versions() {
		if version.From >= end && version.From < h.edges[len(h.edges)-1] {
			history.Later = append(history.Later, forecast.Step{Day: dayOf(h.edges, version.From) + 1 - model.YearDays, Objective: version.Objective})
		}
	}
	for _, outage := range past.Outages(index, statemachine.Span{Start: end - 1, End: end}) {
		if outage.End == statemachine.Open {
			history.DownFor = past.Count(index, statemachine.Span{Start: outage.Start, End: end}).Unavailable
		}
	}
	return history
}

// dateOf returns the date of a second, or where that is outside the horizon one near enough for a season.
func (h Horizon) dateOf(second int64) calendar.Date {
	first := h.asOf + 1 - model.YearDays
	if second < h.edges[0] {
		return first - calendar.Date((h.edges[0]-second+86399)/86400)
	}
	return first + calendar.Date(dayOf(h.edges, second))
}

// routedSince returns from when a path has run over the links that carry it at a second. For a link it is zero.
func routedSince(link *fleet.Link, second int64) (since int64) {
	if link.Route == nil {
		return 0
	}
	before := ""
	for version, part := range link.During(statemachine.Span{End: second + 1}) {
		carriers := overRoute(version.Route, (*fleet.Route).String,
			func(a, b string) string { return "(" + a + " and " + b + ")" }, func(a, b string) string { return "(" + a + " or " + b + ")" })
		if carriers != before {
			since, before = part.Start, carriers
		}
	}
	return since
}

// earlier returns what a forecast takes from the years before its window.
func (s Scope) earlier(bounds statemachine.Span, h Horizon) (years forecast.Years) {
	observed := statemachine.Spans{bounds}
	for _, d := range s.directions {
		observed = observed.Intersect(d.Evidence.Observed)
	}
	bounds = observed.Hull()
	if bounds.Empty() {
		return years
	}
	for _, run := range observed.Subtract(s.Excluded(bounds)) {
		first := h.dateOf(run.Start)
		next := h.dateOf(run.End-1) + 1
		if last := len(years.Observed) - 1; last >= 0 && years.Observed[last][1] >= first {
			years.Observed[last][1] = next
		} else {
			years.Observed = append(years.Observed, [2]calendar.Date{first, next})
		}
	}
	outages := s.list(bounds)
	years.Bad = slices.Grow(years.Bad, len(outages))
	for _, outage := range outages {
		date := h.dateOf(max(outage.edges.Start, bounds.Start))
		if len(years.Bad) == 0 || years.Bad[len(years.Bad)-1].Date != date {
			years.Bad = append(years.Bad, forecast.BadDay{Date: date})
		}
		day := &years.Bad[len(years.Bad)-1]
		day.Unavailable += outage.seconds
		if !s.leftOut(outage.edges, outage.reach) {
			day.Counted++
		}
	}
	return years
}

// dayOf returns the index of the last edge that is not after a second.
func dayOf(edges []int64, second int64) int {
	i, _ := slices.BinarySearch(edges, second+1)
	return max(i-1, 0)
}

// placeBins adds to certain days the outages as a report shows them. The low ends
// of single days would lose every bin that lies across a midnight.
func (s Scope) placeBins(edges []int64, days []figure.Counts) {
	s.eachEpisode(statemachine.Span{Start: edges[0], End: edges[len(edges)-1]}, func(c *cut, e episode) {
		start := e.edges().Start
		for _, p := range e.pieces {
			day := &days[dayOf(edges, max(p.Start, start))]
			day.MakeUnavailable(p.least, day.Available)
			if p.open == nil {
				// The certain counts have it as an outage of its own.
				own := c.certain(p.Span)
				day = &days[dayOf(edges, c.down.certain.Clip(p.Span)[0].Start)]
				day.Outages, day.LeftOut = day.Outages-own.Outages, day.LeftOut-own.LeftOut
			}
		}
		if !e.carriedOver {
			day := &days[dayOf(edges, start)]
			day.Outages++
			if s.leftOut(e.edges(), e.hull()) {
				day.LeftOut++
			}
		}
	})
}

// setDay gives a day the counts that a forecast takes.
func setDay(c *figure.Counts, d *forecast.Day) {
	d.Available = c.Available
	d.Unavailable = c.Unavailable
	d.Unknown = c.Unknown
	d.Excluded = c.Excluded
	d.OutOfService = c.OutOfService
	d.Outages = c.Outages
	d.LeftOut = c.LeftOut
}
