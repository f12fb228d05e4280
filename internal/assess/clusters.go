package assess

import (
	"sort"

	"availmon/internal/assess/figure"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// How bins become bounds
//
// statemachine.Settle divides a direction into what is certain, and partials: sets of seconds
// of which so many are unavailable. The certain part is counted like any evidence, with the
// seconds of partials taken as available. AddedByBins then corrects those counts:
//
//  1. downtime.go joins the partials of directions and members. In n seconds, where one side
//     has a unavailable and the other b, either is down for max(a, b) to min(a+b, n) seconds,
//     and both are for max(0, a+b-n) to min(a, b).
//  2. This file groups them into clusters. The scope is certainly available between clusters,
//     so each is counted by itself, and once for all the windows that hold it whole.
//  3. bounds.go cuts a cluster to a window and its exclusions. Of a bin with u UAS and k seconds
//     outside, max(0, u-k) to u lie inside. The most outages are those of ten seconds each.
//  4. episodes.go gives the fewest outages: neighbouring pieces are one outage, unless a
//     piece between them must hold ten available seconds. Reports list these episodes.
//
// The counts hold the low ends, and their Spread says how far above those the high ends lie.

// clusters are the stretches of a scope in which bins leave something open.
type clusters struct {
	open        statemachine.Spans // the seconds that may or may not be unavailable
	maybe       statemachine.Spans // those in which an outage may be under way
	hulls       statemachine.Spans
	whole       []*figure.Counts // cached by hull; nil until counted
	lastSum     clusterSum
	byDirection [2]*Scope // cached: the two directions of a bidirectional scope

	disputed   statemachine.Spans // the bins that finer evidence contradicts, in any link
	undisputed *Scope             // cached: the scope had that evidence won

	ses       []binSES // cached, if hasSES
	hasSES    bool
	uncounted statemachine.Spans // the seconds of bins that gave no count of SES
}

// openSeconds returns those of one direction that bins leave open.
func (s *Subject) openSeconds(direction int) statemachine.Spans {
	if s.Link.Route == nil {
		return s.evidenceOf(s.Link.ID, direction).open
	}
	return s.open[direction]
}

// directionIndices returns the indices of the scope's directions.
func (s Scope) directionIndices() []int {
	if s.index == BothDirections {
		return []int{0, 1}
	}
	return []int{s.index}
}

// maybeDown returns the seconds of bounds in which an outage may be under way.
func (s Scope) maybeDown(bounds statemachine.Span) (maybe statemachine.Spans) {
	if s.before != nil { // excusing leaves outages their edges
		maybe = s.before.maybeDown(bounds)
	}
	for _, direction := range s.directionIndices() {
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
	for _, direction := range s.directionIndices() {
		c.open = c.open.Union(s.openSeconds(direction))
		if s.before != nil { // bins that are excused still leave open where outages begin and end
			c.open = c.open.Union(s.before.openSeconds(direction))
		}
		if s.undisputed != nil {
			c.disputed = c.disputed.Union(s.inAnyLink(direction, fleet.Always, (*evidence).disputedBins))
		}
	}
	c.maybe = s.maybeDown(fleet.Always)
	c.uncounted = s.uncounted()
	var hulls []statemachine.Span
	for _, p := range s.allPartials(c.open.Hull()) {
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
func (s Scope) AddedByBins(span statemachine.Span) figure.Counts {
	if !s.binned {
		return figure.Counts{}
	}
	more := s.addedByClusters(span)
	more.Disputed = s.disputedIn(span, more.Unavailable)
	if s.before != nil {
		return s.excusedByBins(span, more)
	}
	return more
}

func (s Scope) addedByClusters(span statemachine.Span) figure.Counts {
	c := s.clustered()
	more := s.addedDowntime(span)
	if !c.hasSES {
		c.ses = s.binSES()
		c.hasSES = true
	}
	for i := sort.Search(len(c.ses), func(i int) bool { return c.ses[i].at >= span.Start }); i < len(c.ses) && c.ses[i].at < span.End; i++ {
		more.SES += c.ses[i].count
	}
	more.Uncounted += s.certainIn(c.uncounted.Clip(span)).Available
	return more
}

// addedDowntime returns the unavailable seconds and outages that the clusters add to a span.
func (s Scope) addedDowntime(span statemachine.Span) (more figure.Counts) {
	c := s.clustered()
	first := cursorAt(c.hulls, span.Start).i
	end := first + len(c.hulls.Overlapping(span))
	for first < end && c.hulls[first].Clip(span) != c.hulls[first] {
		more = more.Plus(s.cut(c.hulls[first], span).counts())
		first++
	}
	for first < end && c.hulls[end-1].Clip(span) != c.hulls[end-1] {
		more = more.Plus(s.cut(c.hulls[end-1], span).counts())
		end--
	}
	return more.Plus(s.wholeClusters(first, end))
}

// wholeClusters returns the sum of a range of clusters. A window that slides asks for
// nearly the same range again, so the last sum is kept and only its ends are moved.
func (s Scope) wholeClusters(first, end int) figure.Counts {
	c := s.clusters
	whole := func(i int) *figure.Counts {
		if c.whole[i] == nil {
			c.whole[i] = new(s.cut(c.hulls[i], c.hulls[i]).counts())
		}
		return c.whole[i]
	}
	last := &c.lastSum
	if first < last.first || first > last.end || end < last.end {
		*last = clusterSum{first: first, end: first}
	}
	for ; last.end < end; last.end++ {
		last.counts.Add(whole(last.end))
	}
	for ; last.first < first; last.first++ {
		last.counts.Subtract(whole(last.first))
	}
	return last.counts
}

// clusterSum is the counts of the clusters from first up to end.
type clusterSum struct {
	first, end int
	counts     figure.Counts
}

// Crossed reports whether evidence after an instant can change the counts before it. That is so where
// a bin lies across it, a bin with UAS ends near enough to be compared with later seconds, or an outage may be under way.
func (s *Subject) Crossed(instant int64) bool {
	near := statemachine.Span{Start: instant - statemachine.ClockMargin, End: instant}
	for _, e := range s.links {
		for _, bin := range e.reported.Overlapping(near) {
			if bin.Span().End > instant || bin.UAS > 0 {
				return true
			}
		}
	}
	before := statemachine.Span{Start: instant - 1, End: instant}
	return len(s.Scope(s.ScopeCount()-1).maybeDown(before)) > 0
}
