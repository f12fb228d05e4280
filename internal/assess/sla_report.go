package assess

import (
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

func (a *Assessor) slas(s *Subject) (list []model.SLA) {
	for _, agreement := range s.SLAs {
		if only := a.options.SLA; only != nil && only.Name != agreement.Name {
			continue
		}
		if item := a.sla(s, agreement); len(item.Periods) > 0 {
			list = append(list, item)
		}
	}
	return list
}

func (a *Assessor) sla(s *Subject, agreement *sla.SLA) model.SLA {
	item := model.SLA{Name: agreement.Name, Terms: agreement.Summary()}
	endOfToday := (calendar.DateOf(s.Now, a.zone) + 1).Midnight(a.zone)
	var g *Agreed
	var events *eventLister
	var breaches int64
	for _, period := range agreement.Periods(a.window.Span()) {
		if len(s.covered(agreement, period.Span)) == 0 {
			breaches = 0
			continue
		}
		if g == nil {
			g = s.Under(agreement)
			events = &eventLister{Agreed: g, assessor: a}
			breaches = g.BreachesBefore(period)
		}
		standing := g.Judge(period, endOfToday, breaches, func(index int) Tally { return g.Tally(index, period.Span) })
		breaches = standing.BreachesInARow()
		out := a.slaPeriod(g, period, &standing)
		if a.options.Periods && (a.options.Events || a.options.SLA != nil) {
			out.Events, out.EventsUnlisted = events.list(period, &standing)
		}
		item.Periods = append(item.Periods, out)
	}
	if g != nil {
		item.Exclusions = a.ownExclusions(g, statemachine.Span{Start: item.Periods[0].From.Unix(), End: item.Periods[len(item.Periods)-1].To.Unix()})
	}
	return item
}

func (a *Assessor) slaPeriod(g *Agreed, period sla.Period, st *Standing) model.SLAPeriod {
	zone := g.SLA.Zone
	out := model.SLAPeriod{
		Interval: model.Interval{From: a.time(period.Start).In(zone), To: a.time(period.End).In(zone)},
		Title:    period.Title, Ended: period.End <= g.outer.Now, Scope: g.outer.Link.Scopes()[st.Scope],
		Verdict: st.Verdict, Reasons: st.Reasons(),
		Credit: st.Award.Share(), Capped: st.Award.Capped, Flags: st.Award.Flags,
		Counts: st.Counts, ToCome: st.ToCome, Ratios: st.Ratios(), Shown: st.Figure().Shown(),
		Fee: g.outer.fee(g.SLA, period),
	}
	if st.HasBudget {
		out.Budget = new(st.Budget)
		out.BudgetLeft = new(st.BudgetLeft())
	}
	if st.Award.ByOutages.Sign() > 0 || st.Award.Capped {
		out.CreditForPeriod = sla.Float(st.Award.ByPeriod)
		out.CreditForOutages = sla.Float(st.Award.ByOutages)
	}
	if out.Fee != "" {
		out.Currency = g.SLA.Currency
		out.Amount = out.Currency.Share(st.Award.Credit, out.Fee)
		if seconds := g.outer.covered(g.SLA, period.Span).Seconds(); seconds != period.Whole {
			out.FeeSeconds = seconds
			out.WholeSeconds = period.Whole
		}
	}
	if st.AtMost.Credit.Cmp(st.Award.Credit) > 0 {
		out.CreditAtMost = st.AtMost.Share()
		out.AmountAtMost = out.Currency.Share(st.AtMost.Credit, out.Fee)
	}
	return out
}

// ownExclusions lists the planned work that holds under the agreement, and not for the link's own figures.
func (a *Assessor) ownExclusions(g *Agreed, periods statemachine.Span) (list []model.Exclusion) {
	for _, rule := range slices.DeleteFunc(slices.Clone(g.counted.Exclusions), (*exclusion.Rule).General) {
		list = a.appendExclusion(list, a.describeRule(rule), rule.Spans(periods).Subtract(g.unselected(periods)))
	}
	return list
}

// Concerns reports whether a link belongs in a report over the window: whether in
// some second of it the link is in service and picked by each of the selectors.
func Concerns(link *fleet.Link, window statemachine.Span, selectors ...fleet.Selector) bool {
	seconds := link.Service(window)
	for _, selector := range selectors {
		if !selector.Empty() {
			seconds = seconds.Intersect(selector.Spans(link, window))
		}
	}
	return len(seconds) > 0
}
