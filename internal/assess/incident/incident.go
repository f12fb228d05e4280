// Package incident finds the outages that belong together, because they began together on links that share a site,
// a duct or another risk. Incidents are derived when read, and never stored.
package incident

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"availmon/internal/assess/model"
	"availmon/statemachine"
)

// startsWithin is how many seconds apart two outages of one incident may begin.
const startsWithin = 300

// Reach returns all the seconds that an outage may have struck.
func Reach(o *model.IncidentOutage) statemachine.Span {
	start, end := o.Start, o.End
	if o.Bins != nil {
		start, end = o.Bins.EarliestStart, o.Bins.LatestEnd
	}
	if end == nil {
		return statemachine.Span{Start: start.Unix(), End: statemachine.Open}
	}
	return statemachine.Span{Start: start.Unix(), End: end.Unix()}
}

// nearStarts returns the seconds in which another outage must begin to be in the same incident.
func nearStarts(o *model.IncidentOutage) statemachine.Span {
	earliest, latest := o.Start, o.Start
	if o.Bins != nil {
		earliest, latest = o.Bins.EarliestStart, o.Bins.LatestStart
	}
	return statemachine.Span{Start: earliest.Unix() - startsWithin, End: latest.Unix() + startsWithin + 1}
}

// member is an outage while it is being grouped. Members form a forest, with one tree for each incident.
type member struct {
	*model.IncidentOutage
	reach, near statemachine.Span
	parent      *member
	tree        []*member // of a root: all of its incident, once they are joined
	shared      []string  // the values through which it was joined to others
}

func (m *member) root() *member {
	for m.parent != m {
		m.parent = m.parent.parent
		m = m.parent
	}
	return m
}

// Group returns the incidents that the outages form, costliest first.
func Group(outages []*model.IncidentOutage) []*model.Incident { return group(outages, 1) }

// Shared is Group without the outages that are alone.
func Shared(outages []*model.IncidentOutage) []*model.Incident { return group(outages, 2) }

func group(outages []*model.IncidentOutage, fewest int) []*model.Incident {
	members := make([]*member, len(outages))
	for i, outage := range outages {
		members[i] = &member{IncidentOutage: outage, reach: Reach(outage), near: nearStarts(outage)}
		members[i].parent = members[i]
	}
	slices.SortFunc(members, func(a, b *member) int {
		if a.reach.Start != b.reach.Start {
			return cmp.Compare(a.reach.Start, b.reach.Start)
		}
		return cmp.Compare(a.Link, b.Link)
	})
	join(members)
	for _, m := range members {
		root := m.root()
		root.tree = append(root.tree, m)
	}
	incidents := []*model.Incident{}
	for _, m := range members {
		if len(m.tree) >= fewest {
			incidents = append(incidents, describe(m.tree))
		}
	}
	slices.SortFunc(incidents, func(a, b *model.Incident) int {
		if a.Unavailable != b.Unavailable {
			return cmp.Compare(b.Unavailable, a.Unavailable)
		}
		return cmp.Or(cmp.Compare(b.CircuitSeconds, a.CircuitSeconds), cmp.Compare(a.ID, b.ID))
	})
	return incidents
}

// join takes the members in order of their earliest start, and joins each with the earlier ones
// that share a value, began near enough, and may still have been under way.
func join(members []*member) {
	recent := map[string][]*member{} // by value
	for _, m := range members {
		for _, value := range m.Risks {
			recent[value] = slices.DeleteFunc(recent[value], func(earlier *member) bool {
				return min(earlier.near.End, earlier.reach.End) <= m.reach.Start
			})
			joined := false
			for _, earlier := range recent[value] {
				if earlier.Link != m.Link {
					earlier.root().parent = m.root()
					joined = true
				}
			}
			if joined {
				m.shared = append(m.shared, value)
			}
			recent[value] = append(recent[value], m)
		}
	}
}

// describe sums up the members of one incident, which are in order of their earliest start.
func describe(members []*member) *model.Incident {
	first := members[0]
	in := &model.Incident{ID: newID(first.Link, first.reach.Start), Start: first.Start, End: first.End}
	for _, m := range members {
		in.Outages = append(in.Outages, m.IncidentOutage)
		in.Links = append(in.Links, m.Link)
		in.Shared = append(in.Shared, m.shared...)
		in.Customers = append(in.Customers, m.Customer)
		in.Unavailable += m.Unavailable
		in.Approximate = in.Approximate || m.Approximate
		in.End = later(in.End, m.End)
		if m.Start.Before(in.Start) {
			in.Start = m.Start
		}
		if m.Cause == nil {
			in.Unexplained++
		}
	}
	addPaths(in)
	in.Links = sortedSet(in.Links)
	in.Paths = sortedSet(in.Paths)
	in.Shared = sortedSet(in.Shared)
	in.Customers = sortedSet(in.Customers)
	in.Cause = leadingCause(in.Outages)
	in.Suggested = agreedSuggestion(in.Outages)
	return in
}

// later returns the later of two ends, where nil is that of an outage that lasts.
func later(a, b *time.Time) *time.Time {
	switch {
	case a == nil || b == nil:
		return nil
	case b.After(*a):
		return b
	}
	return a
}

// addPaths counts a path's outage once, however many of the incident's links had a part in it.
func addPaths(in *model.Incident) {
	type pathOutage struct {
		path  string
		start int64
	}
	counted := map[pathOutage]bool{}
	for _, outage := range in.Outages {
		for _, struck := range outage.Struck {
			if key := (pathOutage{struck.Path, struck.Start.Unix()}); !counted[key] {
				counted[key] = true
				in.CircuitSeconds += struck.Unavailable
				in.Paths = append(in.Paths, struck.Path)
				in.Customers = append(in.Customers, struck.Customer)
			}
		}
	}
}

// sortedSet leaves out repeats and the empty text. The result is never nil, so that JSON shows a list.
func sortedSet(texts []string) []string {
	texts = slices.DeleteFunc(texts, func(text string) bool { return text == "" })
	if len(texts) == 0 {
		return []string{}
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

// leadingCause returns the cause with the most downtime, with the note and ticket of its longest outage.
func leadingCause(outages []*model.IncidentOutage) *model.Cause {
	if len(outages) == 1 {
		return outages[0].Cause
	}
	seconds := map[string]int64{}
	longest := map[string]*model.IncidentOutage{}
	for _, o := range outages {
		if o.Cause == nil {
			continue
		}
		seconds[o.Cause.Kind] += o.Unavailable
		if other := longest[o.Cause.Kind]; other == nil || o.Unavailable > other.Unavailable {
			longest[o.Cause.Kind] = o
		}
	}
	if len(seconds) == 0 {
		return nil
	}
	kind := slices.MaxFunc(slices.Sorted(maps.Keys(seconds)), func(a, b string) int { return cmp.Compare(seconds[a], seconds[b]) })
	return longest[kind].Cause
}

// agreedSuggestion returns that of the longest outage with one, or nil if the suggestions differ in kind.
func agreedSuggestion(outages []*model.IncidentOutage) *model.Suggestion {
	var longest *model.IncidentOutage
	for _, o := range outages {
		switch {
		case o.Suggested == nil:
		case longest != nil && longest.Suggested.Kind != o.Suggested.Kind:
			return nil
		case longest == nil || o.Unavailable > longest.Unavailable:
			longest = o
		}
	}
	if longest == nil {
		return nil
	}
	return longest.Suggested
}
