package assess

import (
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// Under returns the subject as an agreement sees it in a period: with the agreement's
// objective, and only in its hours and while it selects the link.
func (s *Subject) Under(agreement *sla.SLA, period statemachine.Span) *Subject {
	seen := *s
	seen.Link = new(*s.Link.At(period.End - 1))
	seen.Link.Objective = agreement.Objective
	seen.hidden = func(bounds statemachine.Span) statemachine.Spans {
		hidden := agreement.OffHours(bounds)
		if other := (statemachine.Spans{bounds}).Subtract(agreement.Selector.Spans(s.Link, bounds)).Union(s.hiddenIn(bounds)); len(other) > 0 {
			return hidden.Union(other)
		}
		return hidden
	}
	return &seen
}

// covers reports whether the agreement selects the link in some second of span that is in service and not hidden.
func (s *Subject) covers(agreement *sla.SLA, span statemachine.Span) bool {
	return len(agreement.Selector.Spans(s.Link, span).Intersect(s.Link.Service(span)).Subtract(s.hiddenIn(span))) > 0
}

// Deciding returns the indices of the scopes that the link's objective applies to.
func (s *Subject) Deciding() []int {
	if s.Link.Decides(2) && len(s.Directions) == 2 {
		return []int{2}
	}
	return []int{0, 1}[:len(s.Directions)]
}

// JudgeWorst judges a period in each scope that decides, and returns the worst.
func (s *Subject) JudgeWorst(count func(index int) (counts figure.Counts, ahead, toCome int64)) (worst figure.Judgement, scope int) {
	for i, index := range s.Deciding() {
		counts, ahead, toCome := count(index)
		year := figure.JudgePeriod(s.Link, counts, ahead, counts.Due())
		year.ToCome = toCome
		if i == 0 || figure.WorseDirection(year.Figure(), worst.Figure()) {
			worst, scope = year, index
		}
	}
	return worst, scope
}

// Credit returns the largest of the tiers that would be breached.
func Credit(agreement *sla.SLA, counts figure.Counts) (share float64) {
	for _, tier := range agreement.Credits {
		if breaches(tier.Below, counts) {
			share = max(share, tier.Credit)
		}
	}
	return share
}

func breaches(o *objective.Objective, counts figure.Counts) bool {
	budget, ok := o.Budget(counts.Due())
	return ok && counts.Unavailable > budget
}

func (a *Assessor) slas(s *Subject) (list []model.SLA) {
	for _, agreement := range s.SLAs {
		if only := a.options.SLA; only != nil && only.Name != agreement.Name {
			continue
		}
		item := model.SLA{Name: agreement.Name}
		for _, period := range agreement.Periods(a.window.Span()) {
			if s.covers(agreement, period.Span) {
				item.Periods = append(item.Periods, a.slaPeriod(s.Under(agreement, period.Span), agreement, period))
			}
		}
		if len(item.Periods) > 0 {
			item.Terms = agreement.Summary()
			list = append(list, item)
		}
	}
	return list
}

func (a *Assessor) slaPeriod(s *Subject, agreement *sla.SLA, period sla.Period) model.SLAPeriod {
	year, index := s.JudgeWorst(func(index int) (figure.Counts, int64, int64) {
		scope := s.Scope(index)
		return scope.CountSpan(period.Span), a.ahead(scope, period.Span), scope.ToCome(period.Span)
	})
	out := model.SLAPeriod{
		Interval: model.Interval{From: a.time(period.Start).In(agreement.Zone), To: a.time(period.End).In(agreement.Zone)},
		Title:    period.Title, Ended: period.End <= s.Now, Scope: s.Link.Scopes()[index],
		Verdict: year.Verdict, Reasons: year.Reasons(), Credit: Credit(agreement, year.Counts),
		Counts: year.Counts, ToCome: year.ToCome, Ratios: year.Ratios(), Shown: year.Figure().Shown(),
	}
	if most := Credit(agreement, year.Worst()); most > out.Credit {
		out.CreditAtMost = most
	}
	if year.HasBudget {
		out.Budget = new(year.Budget)
		out.BudgetLeft = new(year.BudgetLeft())
	}
	return out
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
