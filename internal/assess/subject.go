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
	Link       *fleet.Link                        // the version in force at Now
	Directions []*statemachine.Direction          // in the order of Link.Directions
	Exclusions []*exclusion.Rule                  // planned work; time out of service follows from Link
	SLAs       []*sla.SLA                         // those that ever select it
	Records    []*record.Record                   // its causes in force and its retractions, oldest first
	Members    map[string][]statemachine.Evidence // for a path, each link's evidence by direction
	Now        int64
}

// scope is one direction of a subject, or both together.
type scope struct {
	*Subject
	index      int // in Link.Scopes
	directions []*statemachine.Direction
}

func (s *Subject) scope(index int) scope {
	if index == 2 {
		return scope{s, index, s.Directions}
	}
	return scope{s, index, s.Directions[index : index+1]}
}

// Outages returns, unclipped, the outages that reach into bounds, for the scope
// with this index in Link.Scopes. The result is not to be changed.
func (s *Subject) Outages(index int, bounds statemachine.Span) statemachine.Spans {
	if index < 2 {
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
	return exclusion.Union(s.Exclusions, bounds)
}

// cause returns the latest record that gives the outage a cause, or nil. A record
// names seconds, not an outage, so it holds when late data moves the edges.
func (s scope) cause(outage statemachine.Span) *record.Record {
	for _, r := range slices.Backward(s.Records) {
		if r.Kind == record.Cause && (s.index == 2 || r.Covers(s.Link.Directions[s.index])) && !r.Span().Clip(outage).Empty() {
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

// leftOut reports whether the objective leaves the outage out of OI.
func (s scope) leftOut(outage statemachine.Span) bool {
	if !s.Filters() {
		return false
	}
	o, length := s.Link.Objective, outage.Seconds()
	if outage.End == statemachine.Open {
		length = max(s.Now, s.lastObserved()) - outage.Start
	}
	if length < o.MinOutageSeconds {
		return true
	}
	cause := s.cause(outage)
	return cause != nil && slices.Contains(o.IgnoredCauses, cause.Cause)
}

func (s scope) lastObserved() (end int64) {
	for _, d := range s.directions {
		end = max(end, d.Evidence.Observed.Hull().End)
	}
	return end
}
