package assess

import (
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Lengthen is Refresh for the usual second of a path, in which its links only reported more of the same:
// each change since the path was loaded lengthened a link's last run, from a second on. It allocates nothing,
// and changes what the source gave in place. It reports false, and does nothing, unless all the links are calm.
func (s *Subject) Lengthen(source Source, from int64) bool {
	version := s.Link.At(from)
	if version.Route == nil || s.binned || s.lastOutageEnd > from || version != s.Link.At(fleet.Always.End-1) {
		return false
	}
	for _, e := range s.links {
		if !e.calmFrom(from) {
			return false
		}
	}
	for _, d := range s.Directions {
		observed := d.Evidence.Observed
		if d.Down() || len(observed) == 0 || observed[len(observed)-1].Start > from || observed.Hull().End < from {
			return false
		}
	}
	for key, e := range s.links {
		extent, _ := source.Extent(key.link, key.direction)
		s.extent = s.extent.Hull(extent)
		lengthenLast(e.Evidence.Observed, extent.End)
	}
	for direction, d := range s.Directions {
		lengthenLast(d.Evidence.Observed, s.cleanUntil(version.Route, direction))
	}
	return true
}

// calmFrom reports whether all that a link has from a second on is one clean run, and silence after that is not suspect.
func (e *evidence) calmFrom(second int64) bool {
	observed := e.Evidence.Observed
	if len(observed) == 0 {
		return true
	}
	last := observed[len(observed)-1]
	lastSES := e.Evidence.SES.Hull().End
	return last.Start <= second && lastSES <= second && lastSES < last.End
}

func lengthenLast(runs statemachine.Spans, end int64) {
	if last := len(runs) - 1; last >= 0 {
		runs[last].End = max(runs[last].End, end)
	}
}

// cleanUntil returns the end of the last second in which a part of a route had a way through, where its links are calm.
func (s *Subject) cleanUntil(part *fleet.Route, direction int) (end int64) {
	if part.Link != "" {
		return s.member(part, direction).Evidence.Observed.Hull().End
	}
	for i, member := range part.Carriers() {
		own := s.cleanUntil(member, direction)
		switch {
		case i == 0:
			end = own
		case part.Protected:
			end = max(end, own)
		default:
			end = min(end, own)
		}
	}
	return end
}
