package assess

import (
	"cmp"
	"slices"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// binSES is the SES of a bin, which count at its first second.
type binSES struct{ at, count int64 }

// mergeBinSES merges two lists that are in order of time, keeping the larger count where both have one.
func mergeBinSES(a, b []binSES) []binSES {
	if len(a) == 0 {
		return b
	}
	all := make([]binSES, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch x, y := a[0], b[0]; {
		case x.at < y.at:
			all = append(all, x)
			a = a[1:]
		case y.at < x.at:
			all = append(all, y)
			b = b[1:]
		default:
			all = append(all, binSES{x.at, max(x.count, y.count)})
			a = a[1:]
			b = b[1:]
		}
	}
	return append(append(all, a...), b...)
}

// binSES returns those of the direction's bins that start in bounds, in order of time.
func (e *evidence) binSES(bounds statemachine.Span) (list []binSES) {
	list = make([]binSES, 0, len(e.Bins)/2)
	for i := range e.Bins {
		bin := &e.Bins[i]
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
func (s Scope) binSES() (list []binSES) {
	for _, direction := range s.directionIndices() {
		if s.Link.Route == nil {
			list = mergeBinSES(list, s.evidenceOf(s.Link.ID, direction).binSES(fleet.Always))
			continue
		}
		for version, part := range s.Link.During(fleet.Always) {
			list = mergeBinSES(list, s.routeBinSES(version.Route, direction, part))
		}
	}
	if len(list) == 0 || !s.Excludes() {
		return list
	}
	excluded := s.Excluded(statemachine.Span{Start: list[0].at, End: list[len(list)-1].at + 1})
	return slices.DeleteFunc(list, func(ses binSES) bool { return excluded.Contains(ses.at) })
}

// routeBinSES returns none for members that protect each other, whose SES need not have come together.
func (s *Subject) routeBinSES(part *fleet.Route, direction int, bounds statemachine.Span) []binSES {
	if part.Link != "" {
		return s.member(part, direction).binSES(bounds)
	}
	members := part.Carriers()
	if part.Protected && len(members) > 1 {
		return nil
	}
	lists := make([][]binSES, len(members))
	for i, member := range members {
		lists[i] = s.routeBinSES(member, direction, bounds)
	}
	return joinAll(lists, mergeBinSES)
}

// uncounted returns the seconds for which bins speak and none gives a count of SES.
func (e *evidence) uncounted() statemachine.Spans {
	if e.countsAllSES {
		return nil
	}
	var with, without statemachine.Spans
	for i := range e.Bins {
		if bin := &e.Bins[i]; bin.SES < 0 {
			without = appendJoined(without, bin.Span())
		} else {
			with = appendJoined(with, bin.Span())
		}
	}
	return statemachine.Normalize(without).Subtract(statemachine.Normalize(with)).Subtract(e.bySecond)
}

// uncounted returns those of any direction of the scope, and of any link on a path's route.
func (s Scope) uncounted() (all statemachine.Spans) {
	for _, direction := range s.directionIndices() {
		all = all.Union(s.inAnyLink(direction, fleet.Always, (*evidence).uncounted))
	}
	return all
}
