package assess

import (
	"math/bits"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// sieve cuts a span into equal slots, and marks those in which a route may have no clean way through.
//
// Links that protect each other seldom have SES at once, so nearly all their runs lie in no marked slot.
// Those change nothing for the path, and leaving them out spares merging them.
type sieve struct {
	span  statemachine.Span
	shift int      // a slot has 1<<shift seconds
	marks []uint64 // a bit for each slot; nil lets all runs through
}

const (
	fewestSifted = 256 // fewer runs are as quickly merged
	slotsPerRun  = 8
)

// newSieve returns the sieve of a route in bounds. In every slot that it leaves
// unmarked, the route has a way through links that are observed, and neither SES nor left open by bins.
func newSieve(route *fleet.Route, bounds statemachine.Span, link func(leaf *fleet.Route) *evidence) sieve {
	var s sieve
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
		return sieve{}
	}
	s.shift = bits.Len64(uint64(s.span.Seconds() / int64(runs*slotsPerRun)))
	s.marks = make([]uint64, s.span.Seconds()>>s.shift/64+1)
	s.markRoute(s.marks, route, link)
	return s
}

func (s sieve) markRoute(marks []uint64, part *fleet.Route, link func(leaf *fleet.Route) *evidence) {
	members := part.Carriers()
	switch {
	case part.Link != "":
		e := link(part)
		s.mark(marks, e.Evidence.SES)
		s.mark(marks, e.open)
		s.mark(marks, statemachine.Spans{s.span}.Subtract(e.Evidence.Observed.Overlapping(s.span)))
	case len(members) == 0:
		s.mark(marks, statemachine.Spans{s.span})
	case part.Protected:
		inAll := make([]uint64, len(marks))
		s.markRoute(inAll, members[0], link)
		inOne := make([]uint64, len(marks))
		for _, member := range members[1:] {
			clear(inOne)
			s.markRoute(inOne, member, link)
			for i := range inAll {
				inAll[i] &= inOne[i]
			}
		}
		for i := range marks {
			marks[i] |= inAll[i]
		}
	default:
		for _, member := range members {
			s.markRoute(marks, member, link)
		}
	}
}

// slots returns the first and the last slot of a run that reaches into the sieve's span.
func (s sieve) slots(run statemachine.Span) (first, last uint64) {
	run = run.Clip(s.span)
	return uint64(run.Start-s.span.Start) >> s.shift, uint64(run.End-1-s.span.Start) >> s.shift
}

func (s sieve) mark(marks []uint64, set statemachine.Spans) {
	for _, run := range set.Overlapping(s.span) {
		for slot, last := s.slots(run); slot <= last; slot++ {
			marks[slot/64] |= 1 << (slot % 64)
		}
	}
}

// sift returns those of a link's SES that can bear on the route.
func (s sieve) sift(ses statemachine.Spans) (kept statemachine.Spans) {
	if s.marks == nil {
		return ses
	}
	for _, run := range ses.Overlapping(s.span) {
		for slot, last := s.slots(run); slot <= last; slot++ {
			if s.marks[slot/64]&(1<<(slot%64)) != 0 {
				kept = append(kept, run)
				break
			}
		}
	}
	return kept
}
