package assess

import (
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/statemachine"
)

// exclusions lists each reason for excluded time in the window.
func (a *Assessor) exclusions(s *Subject) (list []model.Exclusion) {
	if !s.Excludes() {
		return nil
	}
	window := a.window.Span()
	hidden := s.hiddenIn(window)
	add := func(e model.Exclusion, spans statemachine.Spans) {
		for _, span := range spans {
			e.Spans = append(e.Spans, a.interval(span))
		}
		e.Seconds = spans.Seconds()
		if e.Seconds > 0 {
			list = append(list, e)
		}
	}
	out := s.outOfService(window).Subtract(hidden)
	first := s.Link.Service(fleet.Always).Hull().Start
	add(model.Exclusion{Reason: "not yet in service"}, out.Clip(statemachine.Span{Start: window.Start, End: first}))
	add(model.Exclusion{Reason: "no longer in service"}, out.Clip(statemachine.Span{Start: first, End: window.End}))
	add(model.Exclusion{Reason: "not among the links of this report"}, hidden)
	for _, rule := range s.Exclusions {
		e := model.Exclusion{Reason: rule.Spec.Reason, Origin: rule.Origin}
		if rule.Spec.Cron != "" {
			e.Cron = rule.Spec.Cron
			e.Duration = rule.Spec.Duration
			e.Until = rule.Spec.Until
			e.Timezone = rule.Spec.Timezone
		}
		add(e, rule.Spans(window).Subtract(hidden))
	}
	slices.SortStableFunc(list, func(x, y model.Exclusion) int { return x.Spans[0].From.Compare(y.Spans[0].From) })
	return list
}

// retractions lists those that touch the window.
func (a *Assessor) retractions(s *Subject) (list []model.Retraction) {
	window := a.window.Span()
	for _, r := range s.Records {
		if r.Kind != record.Retraction {
			continue
		}
		if !s.shows(r.Span().Clip(window)) {
			continue
		}
		shown := statemachine.Spans{window}.Subtract(s.hiddenIn(window))
		item := model.Retraction{Link: r.Links[0], Direction: r.Direction, Interval: a.interval(r.Span()), Reason: r.Reason, Origin: r.Origin()}
		for _, removed := range r.Removed {
			// A bin goes whole, so more than the retraction's own span may have gone.
			item.Removed += removed.Spans().Intersect(shown).Seconds()
			own := newEvidence(statemachine.Direction{Evidence: removed.Evidence()}, removed.Binned())
			item.RemovedSES += own.Evidence.SES.Intersect(shown).Seconds() + own.downtime(shown).least()
		}
		list = append(list, item)
	}
	return list
}
