package assess

import (
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// eventLister says of each outage in an agreement's periods how much counted, and which terms took off the rest.
type eventLister struct {
	*Agreed
	assessor *Assessor
	stages   [3][]stage // by scope
}

// stage is a scope with one more term applied than the stage before it.
type stage struct {
	term  string
	scope Scope
}

// stagesOf returns the scope as it really was, and then after each term that works on seconds.
func (l *eventLister) stagesOf(index int) []stage {
	if l.stages[index] == nil {
		l.stages[index] = []stage{
			{"", l.selected().Scope(index)},
			{model.TermHours, l.inHours().Scope(index)},
			{model.TermExclusion, l.withWork().Scope(index)},
			{model.TermMemberWork, l.withWork().excusing(l.excusals(nil)).Scope(index)},
			{model.TermExcuse, *l.scope(index)},
		}
	}
	return l.stages[index]
}

func (l *eventLister) list(period sla.Period, st *Standing) (events []model.Event, unlisted int) {
	if !l.outer.binned && len(l.outer.Outages(st.Scope, period.Span)) == 0 {
		return nil, 0
	}
	stages := l.stagesOf(st.Scope)
	actual := stages[0].scope
	judged := newSpanIndex[agreedOutage](nil)
	if judgesOutages(l.SLA) {
		var items []spanned[agreedOutage]
		for _, outage := range l.outages(st.Scope, period.Span, l.voidClusters(st.Scope, period.Span)) {
			// Each belongs to one event: that in which it begins.
			start := max(outage.whole.reach.Start, period.Start)
			items = append(items, spanned[agreedOutage]{statemachine.Span{Start: start, End: start + 1}, outage})
		}
		judged = newSpanIndex(items)
	}
	kept, dropped := keepLongest(actual.list(period.Span), l.assessor.options.MaxListed, listed.unavailable)
	for _, outage := range kept {
		event := model.Event{Period: l.assessor.period(actual, outage)}
		event.Start = event.Start.In(l.SLA.Zone)
		if event.End != nil {
			event.End = new(event.End.In(l.SLA.Zone))
		}
		reach := outage.reach.Clip(period.Span)
		for _, after := range stages[1:] {
			lost := event.Unavailable - after.scope.CountSpan(reach).Unavailable
			if lost > 0 {
				event.Excuse(model.Excused{Term: after.term, Seconds: lost, Reason: l.reasonFor(after.term, actual, reach)})
			} else { // a few unknown seconds that are excused are too few for a recovery, and so count
				event.Unavailable -= lost
			}
		}
		for own := range judged.overlapping(reach) {
			if lost := min(own.excused, event.Unavailable); lost > 0 {
				event.Excuse(model.Excused{Term: own.term, Seconds: lost, AtMost: own.doubtful && own.length.High > 0})
			}
			if own.earns && l.reachesTier(own.length.Low) {
				event.Length = max(event.Length, own.length.Low)
				event.Credit += sla.Float(l.earnedBy(own.length.Low))
			}
		}
		events = append(events, event)
	}
	return events, len(dropped)
}

// reasonFor gives the reason of the planned work, or the cause, by which a term took seconds off an outage. It names no member.
func (l *eventLister) reasonFor(term string, actual Scope, outage statemachine.Span) string {
	switch term {
	case model.TermExclusion:
		for _, rule := range l.counted.Exclusions {
			if len(rule.Spans(outage)) > 0 {
				return rule.OwnReason()
			}
		}
	case model.TermMemberWork:
		for _, member := range actual.culprits(outage) {
			for _, rule := range exclusion.Under(l.outer.Members[member.ID].Work, l.SLA.Work) {
				if len(rule.Spans(outage)) > 0 {
					return rule.OwnReason()
				}
			}
		}
	case model.TermExcuse:
		return l.excusingCause(actual, outage)
	}
	return ""
}

// excusingCause returns the cause by which an outage is excused: its own, or else that of a link to blame.
func (l *eventLister) excusingCause(actual Scope, outage statemachine.Span) string {
	if r, _ := actual.cause(outage); r != nil && slices.Contains(l.SLA.Excuse, r.Cause) {
		return r.Cause
	}
	if actual.Link.Route == nil {
		return ""
	}
	for _, member := range actual.culprits(outage) {
		for own := range actual.linkOutages(linkDirection{member.ID, 0}).overlapping(outage) {
			outage = outage.Hull(own)
		}
		if r := actual.recordedCause(member.ID, BothDirections, outage); r != nil && slices.Contains(l.SLA.Excuse, r.Cause) {
			return r.Cause
		}
	}
	return ""
}
