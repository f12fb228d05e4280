package assess

import (
	"cmp"
	"slices"

	"availmon/statemachine"
)

// piece is a certain outage, or seconds that bins leave open, inside a cut.
type piece struct {
	statemachine.Span
	outage  statemachine.Span // unclipped; empty where the piece is open
	certain int64             // the outage's unavailable seconds in the cut

	open        statemachine.Spans // the seconds of a piece that is open
	least, most int64              // of them, so many are unavailable
	broken      bool               // at least ten of them are available, so no outage can span it
}

// episode is pieces that can all be one outage.
type episode struct {
	pieces      []piece
	carriedOver bool // it may have begun before the window
}

// pieces returns those of the cut in order of time. A partial with other downtime between its seconds
// is split. For a list, its UAS go to the earliest parts; for a count, each part gets only what it must hold.
func (c *cut) pieces(forList bool) (all []piece) {
	for _, outage := range c.Outages(c.index, c.part) {
		if seconds := c.down.certain.Clip(outage).Seconds(); seconds > 0 {
			all = append(all, piece{Span: outage.Clip(c.part), outage: outage, certain: seconds})
		}
	}
	taken := c.down.certain.Union(secondsOf(c.down.partials))
	add := func(p statemachine.Partial) {
		all = append(all, piece{Span: p.Seconds.Hull(), open: p.Seconds, least: p.Least, most: p.Most, broken: c.surelyAvailable(p) >= stateSeconds})
	}
	for _, p := range c.down.partials {
		if len(p.Seconds) == 1 || taken.Clip(p.Seconds.Hull()).Seconds() == p.Seconds.Seconds() {
			add(p)
			continue
		}
		rest := p.Least
		for _, span := range p.Seconds {
			own := p.Within(statemachine.Spans{span})
			if forList {
				own.Least = min(rest, span.Seconds())
				rest -= own.Least
			}
			add(own)
		}
	}
	slices.SortStableFunc(all, func(a, b piece) int { return cmp.Compare(a.Start, b.Start) })
	return all
}

// surelyAvailable returns how many seconds of a partial were available at least, before any excusing.
func (c *cut) surelyAvailable(p statemachine.Partial) int64 {
	if c.before == nil {
		return c.certainIn(p.Seconds).Available - p.Most
	}
	available := c.before.certainIn(p.Seconds).Available
	for _, own := range c.before.downtime(p.Seconds).partials {
		available -= own.Most
	}
	return available
}

// episodes joins the cut's pieces into as few outages as the evidence allows.
func (c *cut) episodes(forList bool) (list []episode) {
	// An outage may be under way at end; it is the last of the list, or one from before the window.
	end := c.part.Start
	underWay := c.hull.Start < c.part.Start
	listed := false
	for _, p := range c.pieces(forList) {
		if between := (statemachine.Span{Start: end, End: p.Start}); c.clusters.maybe.Clip(between).Seconds() < between.Seconds() {
			underWay = false
		}
		end = max(end, p.End)
		began := !p.outage.Empty() && p.outage.Start < c.part.Start && c.beganBefore(p.outage, c.part.Start)
		switch {
		case p.outage.Empty() && p.least == 0:
			underWay = underWay && !p.broken
		case !underWay && !began:
			// Its unavailable seconds can be its last, and go on into the next piece.
			list = append(list, episode{pieces: []piece{p}})
			underWay = true
			listed = true
		case !listed:
			list = append(list, episode{pieces: []piece{p}, carriedOver: true})
			underWay = !p.broken
			listed = true
		default:
			last := &list[len(list)-1]
			last.pieces = append(last.pieces, p)
			underWay = !p.broken
		}
	}
	return list
}

// edges guesses where an episode began and ended: against its neighbours, or else in the middle of its seconds.
func (e episode) edges() statemachine.Span {
	first := e.pieces[0]
	last := e.pieces[len(e.pieces)-1]
	skipped := first.open.Seconds() - first.least
	switch {
	case e.carriedOver:
		skipped = 0
	case len(e.pieces) == 1:
		skipped /= 2
	}
	edges := statemachine.Span{Start: nth(first.open, skipped), End: nth(last.open, last.least-1) + 1}
	if len(e.pieces) == 1 {
		edges.End = nth(last.open, skipped+last.least-1) + 1
	}
	if first.open == nil {
		edges.Start = first.outage.Start
	}
	for _, p := range e.pieces {
		edges.End = max(edges.End, p.outage.End)
	}
	return edges
}

// nth returns the second at index n of a set, or zero.
func nth(set statemachine.Spans, n int64) int64 {
	for _, span := range set {
		if n < span.Seconds() {
			return span.Start + n
		}
		n -= span.Seconds()
	}
	return 0
}

// hull returns all the seconds that the episode may have struck.
func (e episode) hull() (hull statemachine.Span) {
	for _, p := range e.pieces {
		hull = hull.Hull(p.Span).Hull(p.outage)
	}
	return hull
}

// eachEpisode visits, in order of time, the episodes with which a window's clusters are shown.
func (s Scope) eachEpisode(window statemachine.Span, visit func(*cut, episode)) {
	if !s.binned {
		return
	}
	for _, hull := range s.clustered().hulls.Overlapping(window) {
		c := s.cut(hull, window)
		for _, e := range c.episodes(true) {
			visit(c, e)
		}
	}
}

// Binned is a stretch in which bins leave open which seconds were unavailable.
type Binned struct {
	statemachine.Span
	Least, Most int64 // unavailable seconds
}

// Binned returns those stretches of bounds, in order of time, for the scope with this
// index. Count and Tally take their seconds as available, or unknown, when asked of less than a whole one.
func (s *Subject) Binned(index int, bounds statemachine.Span) (list []Binned) {
	if !s.binned {
		return nil
	}
	partials := s.Scope(index).downtime(statemachine.Spans{bounds}).partials
	slices.SortFunc(partials, byFirstSecond)
	for _, p := range partials {
		list = append(list, Binned{p.Seconds.Hull(), p.Least, p.Most})
	}
	return list
}

// FromBins returns the seconds of bounds for which bins speak in one direction; on a path, in any link then on its route.
func (s *Subject) FromBins(direction int, bounds statemachine.Span) statemachine.Spans {
	return s.inAnyLink(direction, bounds, func(e *evidence) statemachine.Spans { return e.fromBins.Subtract(e.bySecond) })
}

// binLengths returns those of the bins that speak in bounds for the link or any of a path's, shortest first.
func (s *Subject) binLengths(bounds statemachine.Span) (lengths []int64) {
	for _, e := range s.links {
		for i := range e.Bins {
			if bin := &e.Bins[i]; !slices.Contains(lengths, bin.Length) && !bin.Span().Clip(bounds).Empty() {
				lengths = append(lengths, bin.Length)
			}
		}
		for _, dispute := range e.Disputes {
			if !dispute.Clip(bounds).Empty() {
				lengths = append(lengths, dispute.Span.Seconds())
			}
		}
	}
	slices.Sort(lengths)
	return slices.Compact(lengths)
}
