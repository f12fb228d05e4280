// Package incident finds the outages that belong together, because they began together on links that share a site,
// a duct or another risk. Incidents are derived when read, and never stored.
package incident

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"availmon/internal/assess"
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

// member is an outage while it is being grouped. Members form a forest, with one tree for each incident.
type member struct {
	link  string
	risks []string
	// Near has the seconds in which another outage must begin to be in the same incident.
	reach, near statemachine.Span
	seconds     int64 // unavailable in the window
	outline     *assess.Outline
	selected    bool
	outage      *model.IncidentOutage // nil until it is described

	parent *member
	shared []string // the values through which it was joined to others
	tree   *tree    // of a root
}

// tree is the members of one incident, in order of their earliest start.
type tree struct {
	members []*member
	seconds int64
}

func nearStarts(began statemachine.Span) statemachine.Span {
	return statemachine.Span{Start: began.Start - startsWithin, End: began.End + startsWithin}
}

func memberOf(o *model.IncidentOutage) member {
	began := statemachine.Span{Start: o.Start.Unix(), End: o.Start.Unix() + 1}
	if o.Bins != nil {
		began = statemachine.Span{Start: o.Bins.EarliestStart.Unix(), End: o.Bins.LatestStart.Unix() + 1}
	}
	return member{link: o.Link, risks: o.Risks, reach: Reach(o), near: nearStarts(began), seconds: o.Unavailable, outage: o}
}

func (m *member) root() *member {
	for m.parent != m {
		m.parent = m.parent.parent
		m = m.parent
	}
	return m
}

func byStart(a, b *member) int {
	if a.reach.Start != b.reach.Start {
		return cmp.Compare(a.reach.Start, b.reach.Start)
	}
	return cmp.Compare(a.link, b.link)
}

// connect joins the members that belong together, and returns those that have a risk, in order of their start.
func connect(members []*member) (sharing []*member) {
	for _, m := range members {
		m.parent = m
		m.shared = nil
		m.tree = nil
		if len(m.risks) > 0 {
			sharing = append(sharing, m)
		}
	}
	slices.SortFunc(sharing, byStart)
	join(sharing)
	return sharing
}

// gather returns the trees of some connected members.
func gather(members []*member) (trees []*tree) {
	for _, m := range members {
		root := m.root()
		if root.tree == nil {
			root.tree = &tree{}
			trees = append(trees, root.tree)
		}
		root.tree.members = append(root.tree.members, m)
		root.tree.seconds += m.seconds
	}
	return trees
}

// forest returns the incidents that the members form, costliest first.
func forest(members []*member) []*tree {
	connect(members)
	trees := gather(members)
	for _, t := range trees {
		slices.SortFunc(t.members, byStart)
	}
	slices.SortFunc(trees, func(a, b *tree) int {
		if a.seconds != b.seconds {
			return cmp.Compare(b.seconds, a.seconds)
		}
		return byStart(a.members[0], b.members[0])
	})
	return trees
}

// Group returns the incidents that the outages form, costliest first.
func Group(outages []*model.IncidentOutage) []*model.Incident {
	members := make([]*member, len(outages))
	for i, outage := range outages {
		members[i] = new(memberOf(outage))
	}
	incidents := []*model.Incident{}
	for _, t := range forest(members) {
		incidents = append(incidents, describe(t.members))
	}
	return incidents
}

// join takes the members in order of their earliest start, and joins each with the earlier ones
// that share a value, began near enough, and may still have been under way.
func join(members []*member) {
	recent := map[string][]*member{} // by value
	for _, m := range members {
		for _, value := range m.risks {
			recent[value] = slices.DeleteFunc(recent[value], func(earlier *member) bool {
				return min(earlier.near.End, earlier.reach.End) <= m.reach.Start
			})
			joined := false
			for _, earlier := range recent[value] {
				if earlier.link != m.link {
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
	in := &model.Incident{ID: newID(first.link, first.reach.Start), Start: first.outage.Start, End: first.outage.End}
	for _, m := range members {
		o := m.outage
		in.Outages = append(in.Outages, o)
		in.Links = append(in.Links, o.Link)
		in.Shared = append(in.Shared, m.shared...)
		in.Unavailable += o.Unavailable
		in.Approximate = in.Approximate || o.Approximate
		in.End = later(in.End, o.End)
		if o.Customer != "" {
			in.Customers = append(in.Customers, o.Customer)
		}
		if o.Start.Before(in.Start) {
			in.Start = o.Start
		}
		if o.Cause == nil {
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
