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
	Members    map[string]Member         // of a path, by id: the links and nested paths that have causes or work
	Now        int64
	// Contested is set while SES are arriving for seconds that another sender has called clean.
	// Clean seconds that run ahead then do not end the live state of an outage.
	Contested bool

	derived

	// hidden gives more seconds to exclude, of which nothing is to show; nil for none.
	hidden func(bounds statemachine.Span) statemachine.Spans
	// termsChosen says that Exclusions and the evidence are already those to count by. See Counted.
	termsChosen bool
}

// Member is what a path takes from one of its links, or from a path inside it.
type Member struct {
	Directions []string
	Causes     []*record.Record  // in force, oldest first
	Work       []*exclusion.Rule // its own planned work, if the path ever has inherit_exclusions: caused
}

// derived is what Load works out beside Directions. A link with no bins can do without it.
type derived struct {
	loaded statemachine.Span // as it was asked for
	bounds statemachine.Span // as it was read
	extent statemachine.Span // of all the evidence that there is

	links  map[linkDirection]*evidence // its own, or a path's members'
	binned bool                        // bins speak in some of them
	// lastOutageEnd is the latest end of an outage in any of them. A status need not follow a route while that is long past.
	lastOutageEnd int64
	// By direction of a path: the unknown seconds that its members make suspect, and the seconds that their bins leave open.
	possiblySES, open [2]statemachine.Spans
	partials          [2][]statemachine.Partial // of which open is the seconds

	undisputed *Subject // the evidence had finer evidence won every dispute; nil where there is none
	unexcused  *Subject // the evidence before excusing; nil where nothing is excused

	// Copies of the subject share these caches, which fill on first use.
	causes *causeIndex
	blame  *[2]pathBlame
}

// withEvidenceOf returns the subject's terms with the evidence of another.
func (s *Subject) withEvidenceOf(other *Subject) *Subject {
	mixed := *s
	mixed.Directions = other.Directions
	mixed.derived = other.derived
	return &mixed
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
	clusters   *clusters          // nil without bins
	before     *Scope             // the same scope before excusing; nil where nothing is excused
	unseen     statemachine.Spans // the seconds that excusing made unknown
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
	if s.unexcused != nil {
		out.before = new(s.withEvidenceOf(s.unexcused).Scope(index))
		for i, d := range out.directions {
			out.unseen = out.unseen.Union(out.before.directions[i].Evidence.Observed.Subtract(d.Evidence.Observed))
		}
	}
	return out
}

// Outages returns, unclipped, the certain outages that reach into bounds, for the scope
// with this index in Link.Scopes. The result is not to be changed.
func (s *Subject) Outages(index int, bounds statemachine.Span) statemachine.Spans {
	if s.unexcused != nil { // excusing leaves outages their edges
		return s.unexcused.Outages(index, bounds)
	}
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

// Filters reports whether the objective leaves some outages out of OI.
func (s *Subject) Filters() bool {
	o := s.Link.Objective
	return o != nil && (o.MinOutageSeconds > 0 || len(o.IgnoredCauses) > 0)
}

// Unsettled reports whether an outage is under way at an instant, and its end can decide whether it counts toward OI.
func (s *Subject) Unsettled(instant int64) bool {
	return s.Filters() && len(s.Outages(s.ScopeCount()-1, statemachine.Span{Start: instant - 1, End: instant})) > 0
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
	cause, _ := s.cause(reach)
	return cause != nil && slices.Contains(o.IgnoredCauses, cause.Cause)
}

func (s Scope) lastObserved() (end int64) {
	for _, d := range s.directions {
		end = max(end, d.Evidence.Observed.Hull().End)
	}
	return end
}
