// Package assess turns evidence into figures and verdicts. Every report, metric,
// alert and page shows what it computes, and does no counting of its own.
package assess

import (
	"slices"

	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// Subject is all that the assessment of one link or path depends on.
type Subject struct {
	Link       *fleet.Link               // the version in force at Now
	Directions []*statemachine.Direction // in the order of Link.Directions
	Exclusions []*exclusion.Rule         // planned work; time out of service follows from Link
	SLAs       []*sla.SLA                // those that ever select it
	Records    []*record.Record          // its causes in force and its retractions, oldest first
	Now        int64
	// Contested is set while SES are arriving for seconds that another sender has called clean.
	// Clean seconds that run ahead then do not end the live state of an outage.
	Contested bool

	// Load sets these. A link with no bins needs none of them.
	loaded statemachine.Span
	links  map[linkDirection]*evidence // its own, or a path's members'
	binned bool                        // bins speak in some of them
	// By direction of a path: the unknown seconds that its members make suspect, and the seconds that their bins leave open.
	possiblySES, open [2]statemachine.Spans

	// hidden gives more seconds to exclude, of which nothing is to show; nil for none.
	hidden func(bounds statemachine.Span) statemachine.Spans
}

// At returns the subject with the version of its link that is in force at a second.
func (s *Subject) At(second int64) *Subject {
	link := s.Link.At(second)
	if link == s.Link {
		return s
	}
	then := *s
	then.Link = link
	return &then
}

// ScopeCount returns the length of Link.Scopes.
func (s *Subject) ScopeCount() int { return max(2*len(s.Directions)-1, 0) }

// BothDirections is the index of the scope "bidirectional" in Link.Scopes.
const BothDirections = 2

// HasBins reports whether bins speak for any of the evidence that was loaded.
func (s *Subject) HasBins() bool { return s.binned }

// Scope is one direction of a subject, or both together. It is not safe for concurrent use.
type Scope struct {
	*Subject
	index      int // in Link.Scopes
	directions []*statemachine.Direction
	clusters   *clusters // nil without bins
}

// Scope returns the scope with this index in Link.Scopes.
func (s *Subject) Scope(index int) Scope {
	out := Scope{Subject: s, index: index, directions: s.Directions}
	if index != BothDirections {
		out.directions = s.Directions[index : index+1]
	}
	if s.binned {
		out.clusters = &clusters{}
	}
	return out
}

// Outages returns, unclipped, the certain outages that reach into bounds, for the scope
// with this index in Link.Scopes. The result is not to be changed.
func (s *Subject) Outages(index int, bounds statemachine.Span) statemachine.Spans {
	if index != BothDirections {
		return s.Directions[index].Outages.Overlapping(bounds)
	}
	// The directions' outages can form a chain that leads far outside bounds.
	for margin := int64(3600); ; margin *= 16 {
		wide := statemachine.Span{Start: bounds.Start - margin, End: bounds.End + margin}
		found := s.Outages(0, wide).Union(s.Outages(1, wide)).Overlapping(bounds)
		if hull := found.Hull(); hull.Empty() || hull.Start > wide.Start && (hull.End < wide.End || hull.End == statemachine.Open) {
			return found
		}
	}
}

// Excluded returns the excluded seconds in bounds.
func (s *Subject) Excluded(bounds statemachine.Span) statemachine.Spans {
	excluded := exclusion.Union(s.Exclusions, bounds)
	for _, more := range [2]statemachine.Spans{s.outOfService(bounds), s.hiddenIn(bounds)} {
		if len(excluded) == 0 {
			excluded = more
		} else if len(more) > 0 {
			excluded = excluded.Union(more)
		}
	}
	return excluded
}

// Excludes reports whether any second may be excluded.
func (s *Subject) Excludes() bool {
	return len(s.Exclusions) > 0 || s.hidden != nil || !s.Link.AlwaysInService()
}

func (s *Subject) outOfService(bounds statemachine.Span) statemachine.Spans {
	if s.Link.AlwaysInService() {
		return nil
	}
	return statemachine.Spans{bounds}.Subtract(s.Link.Service(bounds))
}

func (s *Subject) hiddenIn(bounds statemachine.Span) statemachine.Spans {
	if s.hidden == nil || bounds.Empty() {
		return nil
	}
	return s.hidden(bounds)
}

// shows reports whether any second of a span is not hidden.
func (s *Subject) shows(span statemachine.Span) bool {
	return s.hiddenIn(span).Seconds() < span.Seconds()
}

// cause returns the latest record that gives the outage a cause, or nil. A record
// names seconds, not an outage, so it holds when late data moves the edges.
func (s Scope) cause(outage statemachine.Span) *record.Record {
	for _, r := range slices.Backward(s.Records) {
		if r.Kind == record.Cause && (s.index == BothDirections || r.Covers(s.Link.Directions[s.index])) && s.shows(r.Span().Clip(outage)) {
			return r
		}
	}
	return nil
}

// Filters reports whether the objective leaves some outages out of OI.
func (s *Subject) Filters() bool {
	o := s.Link.Objective
	return o != nil && (o.MinOutageSeconds > 0 || len(o.IgnoredCauses) > 0)
}

// leftOut reports whether the objective leaves the outage out of OI. Its cause is looked for in reach.
func (s Scope) leftOut(outage, reach statemachine.Span) bool {
	if !s.Filters() {
		return false
	}
	o := s.Link.Objective
	length := outage.Seconds()
	if outage.End == statemachine.Open {
		length = max(s.Now, s.lastObserved()) - outage.Start
	}
	if length < o.MinOutageSeconds {
		return true
	}
	cause := s.cause(reach)
	return cause != nil && slices.Contains(o.IgnoredCauses, cause.Cause)
}

func (s Scope) lastObserved() (end int64) {
	for _, d := range s.directions {
		end = max(end, d.Evidence.Observed.Hull().End)
	}
	return end
}
