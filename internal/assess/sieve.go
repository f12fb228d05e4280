package assess

import (
	"math/bits"
	"sync"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// sieve cuts a span into equal slots, and marks those in which a route may have no clean way through.
//
// Links that protect each other seldom have SES at once, so nearly all their runs lie in no marked slot.
// Those change nothing for the path, and leaving them out spares merging them.
type sieve struct {
	span  statemachine.Span
	shift uint     // a slot has 1<<shift seconds
	marks []uint64 // a bit for each slot; nil lets all runs through
	words []uint64 // the memory of all its marks
}

var sieves = sync.Pool{New: func() any { return new(sieve) }}

// release lets the sieve's memory serve another.
func (s *sieve) release() {
	*s = sieve{words: s.words[:0]}
	sieves.Put(s)
}

const (
	fewestSifted = 256 // fewer runs are as quickly merged
	slotsPerRun  = 16
)

// newSieve returns the sieve of a route in bounds. In every slot that it leaves
// unmarked, the route has a way through links that are observed, and neither SES nor left open by bins.
func newSieve(route *fleet.Route, bounds statemachine.Span, link func(leaf *fleet.Route) *evidence) *sieve {
	s := sieves.Get().(*sieve)
	runs := 0
	protects := false
	var visit func(part *fleet.Route)
	visit = func(part *fleet.Route) {
		if part.Link != "" {
			ses := link(part).Evidence.SES.Overlapping(bounds)
			runs += len(ses)
			s.span = s.span.Hull(ses.Hull().Clip(bounds))
		}
		protects = protects || part.Protected
		for _, member := range part.Carriers() {
			visit(member)
		}
	}
	visit(route)
	if runs < fewestSifted || !protects {
		return s
	}
	s.shift = uint(bits.Len64(uint64(s.span.Seconds() / int64(runs*slotsPerRun))))
	s.marks = s.markRoute(nil, route, link)
	return s
}

// markRoute adds the slots of a part of the route to some marks, which may be nil.
func (s *sieve) markRoute(marks []uint64, part *fleet.Route, link func(leaf *fleet.Route) *evidence) []uint64 {
	members := part.Carriers()
	switch {
	case part.Link != "":
		e := link(part)
		marks = s.mark(marks, e.Evidence.SES)
		marks = s.mark(marks, e.open)
		return s.mark(marks, statemachine.Spans{s.span}.Subtract(e.Evidence.Observed.Overlapping(s.span)))
	case len(members) == 0:
		return s.mark(marks, statemachine.Spans{s.span})
	case !part.Protected:
		for _, member := range members {
			marks = s.markRoute(marks, member, link)
		}
		return marks
	}
	inAll := s.markRoute(nil, members[0], link)
	for _, member := range members[1:] {
		for i, word := range s.markRoute(nil, member, link) {
			inAll[i] &= word
		}
	}
	for i, word := range marks {
		inAll[i] |= word
	}
	return inAll
}

// slot returns that of a second in the sieve's span.
func (s *sieve) slot(second int64) uint64 { return uint64(second-s.span.Start) >> (s.shift & 63) }

func (s *sieve) newMarks() []uint64 {
	used := len(s.words)
	s.words = append(s.words, make([]uint64, s.slot(s.span.End)/64+1)...)
	return s.words[used:]
}

func (s *sieve) mark(marks []uint64, set statemachine.Spans) []uint64 {
	if marks == nil {
		marks = s.newMarks()
	}
	for _, run := range set.Overlapping(s.span) {
		first := s.slot(max(run.Start, s.span.Start))
		last := s.slot(min(run.End, s.span.End) - 1)
		marks[first/64] |= 1 << (first % 64)
		marks[last/64] |= 1 << (last % 64)
		for slot := first + 1; slot < last; slot++ {
			marks[slot/64] |= 1 << (slot % 64)
		}
	}
	return marks
}

// sift returns those of a link's SES that can bear on the route, and any that are longer than a slot.
func (s *sieve) sift(ses statemachine.Spans) statemachine.Spans {
	if s.marks == nil {
		return ses
	}
	kept := make(statemachine.Spans, 0, len(ses)/slotsPerRun+8)
	for _, run := range ses.Overlapping(s.span) {
		first := s.slot(max(run.Start, s.span.Start))
		last := s.slot(min(run.End, s.span.End) - 1)
		if (s.marks[first/64]>>(first%64)|s.marks[last/64]>>(last%64))&1 != 0 || last > first+1 {
			kept = append(kept, run)
		}
	}
	return kept
}
