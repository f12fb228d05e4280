package fleet

import (
	"iter"
	"math"
	"slices"
	"sort"

	"availmon/statemachine"
)

// Always is all time, with room for arithmetic at both ends.
var Always = statemachine.Span{Start: math.MinInt64 / 2, End: math.MaxInt64 / 2}

// Change is a dated change as the operator stated it.
type Change struct {
	Keys   []string // those that it replaces, as the config names them
	Reason string
}

// timeline is what the versions of one link share.
type timeline struct {
	versions  []*Link // oldest first
	formerIDs []string
}

// Join makes the versions those of one link. They are in order of From, and the first holds from the beginning.
func Join(versions []*Link, formerIDs []string) {
	if len(versions) == 1 && len(formerIDs) == 0 {
		return
	}
	shared := &timeline{versions, formerIDs}
	for _, version := range versions {
		version.timeline = shared
	}
}

// Versions returns the link's versions, oldest first. Most links have one.
func (l *Link) Versions() []*Link {
	if l.timeline == nil {
		return []*Link{l}
	}
	return l.timeline.versions
}

// EverHasObjective reports whether any version of the link has one.
func (l *Link) EverHasObjective() bool {
	return slices.ContainsFunc(l.Versions(), func(version *Link) bool { return version.Objective != nil })
}

// FormerIDs returns the other ids whose evidence and records are this link's.
func (l *Link) FormerIDs() []string {
	if l.timeline == nil {
		return nil
	}
	return l.timeline.formerIDs
}

// Is reports whether the link has, or had, the id.
func (l *Link) Is(id string) bool { return l.ID == id || slices.Contains(l.FormerIDs(), id) }

// At returns the version in force at a second.
func (l *Link) At(second int64) *Link {
	if l.timeline == nil {
		return l
	}
	versions := l.timeline.versions
	return versions[sort.Search(len(versions)-1, func(i int) bool { return versions[i+1].From > second })]
}

// During yields each version in force in bounds, with its part of them.
func (l *Link) During(bounds statemachine.Span) iter.Seq2[*Link, statemachine.Span] {
	return func(yield func(*Link, statemachine.Span) bool) {
		versions := l.Versions()
		for i, version := range versions {
			part := bounds
			if i > 0 {
				part.Start = max(part.Start, version.From)
			}
			if i+1 < len(versions) {
				part.End = min(part.End, versions[i+1].From)
			}
			if !part.Empty() && !yield(version, part) {
				return
			}
		}
	}
}

// service returns the bounds that this version sets on the time in service.
func (l *Link) service() statemachine.Span {
	bounds := Always
	if l.InServiceFrom != 0 {
		bounds.Start = l.InServiceFrom
	}
	if l.InServiceUntil != 0 {
		bounds.End = l.InServiceUntil
	}
	return bounds
}

// Service returns the seconds of bounds in which the link is in service.
func (l *Link) Service(bounds statemachine.Span) statemachine.Spans {
	var spans []statemachine.Span
	for version, part := range l.During(bounds) {
		spans = append(spans, part.Clip(version.service()))
	}
	return statemachine.Normalize(spans)
}

// AlwaysInService reports whether no version sets a bound on the time in service.
func (l *Link) AlwaysInService() bool {
	if l.timeline == nil {
		return l.service() == Always
	}
	return !slices.ContainsFunc(l.timeline.versions, func(version *Link) bool { return version.service() != Always })
}

// Retired reports whether the link's service is over for good by this second.
func (l *Link) Retired(now int64) bool {
	if l.timeline == nil {
		return now >= l.service().End
	}
	return len(l.Service(statemachine.Span{Start: now, End: Always.End})) == 0
}

// Members returns the ids of the links that a path ever runs over, in order and once each.
func (l *Link) Members() []string {
	if l.Route == nil {
		return nil
	}
	all := &Route{}
	for _, version := range l.Versions() {
		all.Members = append(all.Members, version.Route)
	}
	return all.Links()
}
