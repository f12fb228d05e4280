package assess

import (
	"slices"

	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// rules returns the exclusions that the subject is counted by.
func (s *Subject) rules() []*exclusion.Rule {
	if s.termsChosen {
		return s.Exclusions
	}
	return exclusion.Under(s.Exclusions, exclusion.Contract{})
}

// Counted returns the subject as its own figures count it: on a path with
// inherit_exclusions: caused, its members' planned work is excused. Most subjects are returned as they are.
func (s *Subject) Counted() *Subject {
	if s.termsChosen || len(s.Members) == 0 {
		return s
	}
	x := excusals{}
	s.excuseWork(x, exclusion.Contract{})
	if len(x) == 0 {
		return s
	}
	return s.withRules(s.rules()).excusing(x)
}

// withRules returns a copy of the subject that is counted by these exclusions alone.
func (s *Subject) withRules(rules []*exclusion.Rule) *Subject {
	chosen := *s
	chosen.Exclusions = rules
	chosen.termsChosen = true
	return &chosen
}

// WithoutExclusions returns the subject as the standards count it, with planned work like any other time.
// Time out of service is still left out.
func (s *Subject) WithoutExclusions() *Subject {
	if s.unexcused != nil {
		s = s.withEvidenceOf(s.unexcused)
	}
	return s.withRules(nil)
}

// HasExclusions reports whether the subject can differ from WithoutExclusions. It does not depend on the evidence.
func (s *Subject) HasExclusions() bool {
	if slices.ContainsFunc(s.Exclusions, (*exclusion.Rule).General) {
		return true
	}
	return len(s.Members) > 0 && s.inheritsCaused()
}

func (s *Subject) inheritsCaused() bool {
	return slices.ContainsFunc(s.Link.Versions(), func(version *fleet.Link) bool { return version.InheritCaused })
}

// countsByMembers reports whether a path's counts can depend on its members' causes or work.
func (s *Subject) countsByMembers() bool {
	return len(s.Members) > 0 && (s.inheritsCaused() || s.Filters()) || slices.ContainsFunc(s.SLAs, judgesOutages)
}

// DownByWork reports whether a path that is down now would be up but for its members' planned work.
func (s *Subject) DownByWork() bool {
	counted := s.Counted()
	if counted.unexcused == nil {
		return false
	}
	excused := *counted
	excused.unexcused = nil
	return excused.Live(s.ScopeCount()-1, statemachine.Span{Start: s.Now, End: s.Now + 1}).Hull().End != statemachine.Open
}

// Excluded returns the excluded seconds in bounds.
func (s *Subject) Excluded(bounds statemachine.Span) statemachine.Spans {
	excluded := exclusion.Union(s.rules(), bounds)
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
