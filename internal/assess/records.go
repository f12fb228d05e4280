package assess

import (
	"maps"
	"slices"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/statemachine"
)

// exclusions lists each reason for excluded time in the window.
func (a *Assessor) exclusions(s *Subject) []model.Exclusion {
	if !s.Excludes() && s.unexcused == nil {
		return nil
	}
	window := a.window.Span()
	hidden := s.hiddenIn(window)
	out := s.outOfService(window).Subtract(hidden)
	first := s.Link.Service(fleet.Always).Hull().Start
	var list []model.Exclusion
	list = a.appendExclusion(list, model.Exclusion{Reason: "not yet in service"}, out.Clip(statemachine.Span{Start: window.Start, End: first}))
	list = a.appendExclusion(list, model.Exclusion{Reason: "no longer in service"}, out.Clip(statemachine.Span{Start: first, End: window.End}))
	list = a.appendExclusion(list, model.Exclusion{Reason: "not among the links of this report"}, hidden)
	for _, rule := range s.rules() {
		list = a.appendExclusion(list, a.describeRule(rule), rule.Spans(window).Subtract(hidden))
	}
	if s.unexcused != nil {
		list = a.appendMembersWork(list, s, hidden)
	}
	slices.SortStableFunc(list, func(x, y model.Exclusion) int { return x.Spans[0].From.Compare(y.Spans[0].From) })
	return list
}

func (a *Assessor) describeRule(rule *exclusion.Rule) model.Exclusion {
	e := model.Exclusion{Reason: rule.Spec.Reason, Origin: rule.Origin}
	e.Members = rule.Members()
	if e.Members != nil {
		e.OwnReason = rule.OwnReason()
	}
	e.From = a.statedTime(rule.Spec.From)
	e.To = a.statedTime(rule.Spec.To)
	if rule.Spec.Cron != "" {
		e.Cron = rule.Spec.Cron
		e.Duration = rule.Spec.Duration
		e.Until = rule.Spec.Until
		e.Timezone = rule.Spec.Timezone
	}
	return e
}

// statedTime reads a bound of a compiled exclusion, which may be empty.
func (a *Assessor) statedTime(text string) time.Time {
	second, err := calendar.ParseInstant(text, time.UTC)
	if err != nil {
		return time.Time{}
	}
	return a.time(second)
}

// appendExclusion appends an exclusion with its spans, if it has any.
func (a *Assessor) appendExclusion(list []model.Exclusion, e model.Exclusion, spans statemachine.Spans) []model.Exclusion {
	e.Seconds = spans.Seconds()
	if e.Seconds == 0 {
		return list
	}
	kept, dropped := keepLongest(slices.Clone(spans), a.options.MaxListed, statemachine.Span.Seconds)
	for _, span := range kept {
		e.Spans = append(e.Spans, a.interval(span))
	}
	e.SpansUnlisted = len(dropped)
	return append(list, e)
}

// appendMembersWork appends the work on a path's members, each for the seconds that it excused.
func (a *Assessor) appendMembersWork(list []model.Exclusion, s *Subject, hidden statemachine.Spans) []model.Exclusion {
	window := a.window.Span().Clip(s.evidenceSpan())
	excused := s.excusedSeconds(window).Subtract(hidden)
	for _, id := range slices.Sorted(maps.Keys(s.Members)) {
		for _, rule := range exclusion.Under(s.Members[id].Work, exclusion.Contract{}) {
			e := a.describeRule(rule)
			e.Members = []string{id}
			e.OwnReason = e.Reason
			e.Reason += " (work on " + id + ")"
			list = a.appendExclusion(list, e, rule.Spans(window).Intersect(excused).Intersect(s.notClean(id, window)))
		}
	}
	return list
}

// notClean returns the seconds of bounds in which a path's link was not known to be clean. For a nested path it returns all.
func (s *Subject) notClean(member string, bounds statemachine.Span) (seconds statemachine.Spans) {
	for direction := range s.Directions {
		e := s.unexcused.links[linkDirection{member, direction}]
		if e == nil {
			return statemachine.Spans{bounds}
		}
		seconds = seconds.Union(statemachine.Spans{bounds}.Subtract(e.Evidence.Observed.Subtract(e.Outages.Union(e.open).Union(e.Evidence.SES))))
	}
	return seconds
}

// excusedSeconds returns those of bounds that excusing made available in some direction, and those of bins that it cleared.
func (s *Subject) excusedSeconds(bounds statemachine.Span) (seconds statemachine.Spans) {
	available := func(of *Subject, direction int) statemachine.Spans {
		d := of.Directions[direction]
		return d.Evidence.Observed.Clip(bounds).Subtract(d.Outages).Subtract(of.open[direction])
	}
	for direction := range s.Directions {
		seconds = seconds.Union(available(s, direction).Subtract(available(s.unexcused, direction)))
	}
	return seconds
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
