package assess

import (
	"sort"

	"availmon/internal/assess/figure"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// clusters are the stretches of a scope in which bins leave something open. The
// scope is certainly available between them, so each is counted by itself, and what
// it adds to the certain counts is the same in every window that holds it whole.
type clusters struct {
	open  statemachine.Spans // the seconds that may or may not be unavailable
	maybe statemachine.Spans // those in which an outage may be under way
	hulls statemachine.Spans
	whole []*figure.Counts // by hull, once worked out
	ways  [2]*Scope        // of both directions together

	ses       []binSES
	uncounted statemachine.Spans // the seconds of bins that gave no count of SES
}

// openSeconds returns those of one direction that bins leave open.
func (s *Subject) openSeconds(direction int) statemachine.Spans {
	if s.Link.Route == nil {
		return s.evidenceOf(s.Link.ID, direction).open
	}
	return s.open[direction]
}

// ways returns the indices of the scope's directions.
func (s Scope) ways() []int {
	if s.index == BothDirections {
		return []int{0, 1}
	}
	return []int{s.index}
}

// maybeDown returns the seconds of bounds in which an outage may be under way.
func (s Scope) maybeDown(bounds statemachine.Span) (maybe statemachine.Spans) {
	for _, direction := range s.ways() {
		d := s.Directions[direction]
		maybe = maybe.Union(d.Outages.Clip(bounds))
		if s.binned {
			maybe = maybe.Union(s.openSeconds(direction).Through(d.Evidence.Observed).Clip(bounds))
		}
	}
	return maybe
}

// clustered returns the scope's clusters, which it finds on first use.
func (s Scope) clustered() *clusters {
	c := s.clusters
	if c.whole != nil {
		return c
	}
	for _, direction := range s.ways() {
		c.open = c.open.Union(s.openSeconds(direction))
	}
	c.maybe = s.maybeDown(fleet.Always)
	c.ses = s.binSES()
	c.uncounted = s.uncounted()
	var hulls []statemachine.Span
	for _, p := range s.downtime(statemachine.Spans{c.open.Hull()}).partials {
		hulls = append(hulls, p.Seconds.Hull())
	}
	for _, hull := range c.maybe.Union(statemachine.Normalize(hulls)) {
		if len(c.open.Overlapping(hull)) > 0 {
			c.hulls = append(c.hulls, hull)
		}
	}
	c.whole = make([]*figure.Counts, len(c.hulls)+1)[:len(c.hulls)]
	return c
}

// AddedByBins returns what bins add to the certain counts of a span.
func (s Scope) AddedByBins(span statemachine.Span) (more figure.Counts) {
	if !s.binned {
		return more
	}
	c := s.clustered()
	for i := cursorAt(c.hulls, span.Start).i; i < len(c.hulls) && c.hulls[i].Start < span.End; i++ {
		hull := c.hulls[i]
		if hull.Clip(span) != hull {
			more = more.Plus(s.cut(hull, span).counts())
			continue
		}
		if c.whole[i] == nil {
			c.whole[i] = new(s.cut(hull, span).counts())
		}
		more.Add(c.whole[i])
	}
	for i := sort.Search(len(c.ses), func(i int) bool { return c.ses[i].at >= span.Start }); i < len(c.ses) && c.ses[i].at < span.End; i++ {
		more.SES += c.ses[i].count
	}
	more.Uncounted += s.certainIn(c.uncounted.Clip(span)).Available
	return more
}

// Crossed reports whether a bin lies across an instant, or an outage may be under way just before it.
func (s *Subject) Crossed(instant int64) bool {
	before := statemachine.Span{Start: instant - 1, End: instant}
	for _, e := range s.links {
		for _, bin := range e.Bins.Overlapping(before) {
			if bin.Span().End > instant {
				return true
			}
		}
	}
	return len(s.Scope(s.ScopeCount()-1).maybeDown(before)) > 0
}
