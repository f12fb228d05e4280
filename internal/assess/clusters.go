package assess

import (
	"cmp"
	"slices"
	"sort"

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
	whole []*Counts // by hull, once worked out
	ses   []binSES
	ways  [2]*scope // of both directions together
}

// openSeconds returns those of one direction that bins leave open.
func (s *Subject) openSeconds(direction int) statemachine.Spans {
	if s.Link.Route == nil {
		return s.evidenceOf(s.Link.ID, direction).open
	}
	return s.open[direction]
}

// ways returns the indices of the scope's directions.
func (s scope) ways() []int {
	if s.index == 2 {
		return []int{0, 1}
	}
	return []int{s.index}
}

// maybeDown returns the seconds of bounds in which an outage may be under way.
func (s scope) maybeDown(bounds statemachine.Span) (maybe statemachine.Spans) {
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
func (s scope) clustered() *clusters {
	c := s.clusters
	if c.whole != nil {
		return c
	}
	for _, direction := range s.ways() {
		c.open = c.open.Union(s.openSeconds(direction))
	}
	c.maybe, c.ses = s.maybeDown(fleet.Always), s.binSES()
	var hulls []statemachine.Span
	for _, p := range s.downtime(statemachine.Spans{c.open.Hull()}).partials {
		hulls = append(hulls, p.Seconds.Hull())
	}
	for _, hull := range c.maybe.Union(statemachine.Normalize(hulls)) {
		if len(c.open.Overlapping(hull)) > 0 {
			c.hulls = append(c.hulls, hull)
		}
	}
	c.whole = make([]*Counts, len(c.hulls)+1)[:len(c.hulls)]
	return c
}

// fromBins returns what bins add to the certain counts of a span.
func (s scope) fromBins(span statemachine.Span) (more Counts) {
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
		more.add(c.whole[i], 1)
	}
	for i := sort.Search(len(c.ses), func(i int) bool { return c.ses[i].at >= span.Start }); i < len(c.ses) && c.ses[i].at < span.End; i++ {
		more.SES += c.ses[i].count
	}
	return more
}

// binSES is the SES of a bin, which count at its first second.
type binSES struct{ at, count int64 }

// larger merges two lists that are in order of time, keeping the larger count where both have one.
func larger(a, b []binSES) []binSES {
	if len(a) == 0 {
		return b
	}
	all := make([]binSES, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch x, y := a[0], b[0]; {
		case x.at < y.at:
			all, a = append(all, x), a[1:]
		case y.at < x.at:
			all, b = append(all, y), b[1:]
		default:
			all, a, b = append(all, binSES{x.at, max(x.count, y.count)}), a[1:], b[1:]
		}
	}
	return append(append(all, a...), b...)
}

// binSES returns those of the direction's bins that start in bounds, in order of time.
func (e *evidence) binSES(bounds statemachine.Span) (list []binSES) {
	for _, bin := range e.Bins {
		for at := bin.Start; bin.SES > 0 && at < bin.Span().End; at += bin.Length {
			if bounds.Start <= at && at < bounds.End {
				list = append(list, binSES{at, bin.SES})
			}
		}
	}
	slices.SortFunc(list, func(a, b binSES) int { return cmp.Compare(a.at, b.at) })
	return list
}

// binSES returns those that are not excluded, in order of time. Where directions or
// members have some together, it gives the least that they can come to.
func (s scope) binSES() (list []binSES) {
	for _, direction := range s.ways() {
		if s.Link.Route == nil {
			list = larger(list, s.evidenceOf(s.Link.ID, direction).binSES(fleet.Always))
			continue
		}
		for version, part := range s.Link.During(fleet.Always) {
			own := func(leaf *fleet.Route) []binSES { return s.member(leaf, direction).binSES(part) }
			list = larger(list, overRoute(version.Route, own, larger, func(_, _ []binSES) []binSES { return nil }))
		}
	}
	if len(list) == 0 || !s.excludes() {
		return list
	}
	excluded := s.Excluded(statemachine.Span{Start: list[0].at, End: list[len(list)-1].at + 1})
	return slices.DeleteFunc(list, func(ses binSES) bool { return excluded.Contains(ses.at) })
}
