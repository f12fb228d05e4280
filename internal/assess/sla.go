package assess

import (
	"slices"

	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// under returns the subject as an agreement sees it in a period: with the agreement's
// objective, and only in its hours and while it selects the link.
func (s *Subject) under(agreement *sla.SLA, period statemachine.Span) *Subject {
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

// deciding returns the indices of the scopes that the link's objective applies to.
func (s *Subject) deciding() []int {
	if s.Link.Decides(2) && len(s.Directions) == 2 {
		return []int{2}
	}
	return []int{0, 1}[:len(s.Directions)]
}

// worseThan orders the scopes of one period: by verdict, and then by unavailable time.
func (y *Year) worseThan(other *Year) bool {
	key := func(y *Year) []int64 {
		return []int64{int64(y.Verdict.Severity()), y.Unavailable, y.Spread.Unavailable, y.Counted()}
	}
	return slices.Compare(key(y), key(other)) > 0
}

// judgePeriod judges a period in each scope that decides, and returns the worst.
func (s *Subject) judgePeriod(count func(index int) (counts Counts, ahead, toCome int64)) (worst Year, scope int) {
	for i, index := range s.deciding() {
		counts, ahead, toCome := count(index)
		year := judge(s.Link, counts, ahead, counts.Due())
		year.ToCome = toCome
		if i == 0 || year.worseThan(&worst) {
			worst, scope = year, index
		}
	}
	return worst, scope
}

// credit returns the largest of the tiers that would be breached.
func credit(agreement *sla.SLA, counts Counts) (share float64) {
	for _, tier := range agreement.Credits {
		if breaches(tier.Below, counts) {
			share = max(share, tier.Credit)
		}
	}
	return share
}

func breaches(o *objective.Objective, counts Counts) bool {
	budget, ok := o.Budget(counts.Due())
	return ok && counts.Unavailable > budget
}

func (a *Assessor) slas(s *Subject) (list []SLA) {
	for _, agreement := range s.SLAs {
		if only := a.options.SLA; only != nil && only.Name != agreement.Name {
			continue
		}
		item := SLA{Name: agreement.Name}
		for _, period := range agreement.Periods(a.window.Span()) {
			if s.covers(agreement, period.Span) {
				item.Periods = append(item.Periods, a.slaPeriod(s.under(agreement, period.Span), agreement, period))
			}
		}
		if len(item.Periods) > 0 {
			item.Terms = agreement.Summary()
			list = append(list, item)
		}
	}
	return list
}

func (a *Assessor) slaPeriod(s *Subject, agreement *sla.SLA, period sla.Period) SLAPeriod {
	year, index := s.judgePeriod(func(index int) (Counts, int64, int64) {
		scope := s.scope(index)
		return scope.count(period.Span), a.ahead(scope, period.Span), scope.toCome(period.Span)
	})
	out := SLAPeriod{
		Interval: Interval{From: a.time(period.Start).In(agreement.Zone), To: a.time(period.End).In(agreement.Zone)},
		Title:    period.Title, Ended: period.End <= s.Now, Scope: s.Link.Scopes()[index],
		Verdict: year.Verdict, Reasons: year.Reasons(), Credit: credit(agreement, year.Counts),
		Counts: year.Counts, ToCome: year.ToCome, Ratios: year.ratios(),
	}
	if most := credit(agreement, year.Worst()); most > out.Credit {
		out.CreditAtMost = most
	}
	if year.HasBudget {
		out.Budget = new(year.Budget)
		out.BudgetLeft = new(year.BudgetLeft())
	}
	return out
}

// NewStatement adds up the entries' periods under the agreement with this name and terms.
func NewStatement(name string, terms sla.Summary, entries []*Entry) *Statement {
	const parts = 1e9 // credits are added as whole numbers, so that three of 10 % are 0.3
	t := &Statement{SLA: name, Terms: terms}
	var least, most int64
	var worst Counts
	for _, entry := range entries {
		for _, item := range entry.SLAs {
			if item.Name != name {
				continue
			}
			for _, p := range item.Periods {
				switch p.Verdict {
				case Met:
					t.Met++
				case Breached:
					t.Breached++
				default:
					t.Provisional++
				}
				worst = worst.Plus(p.Bounds.Worst(p.Counts))
				t.Periods = t.Periods + 1
				t.Unavailable = t.Unavailable + p.Unavailable
				t.Outages = t.Outages + p.Outages
				least = least + int64(p.Credit*parts+0.5)
				most = most + int64(max(p.Credit, p.CreditAtMost)*parts+0.5)
			}
		}
	}
	t.Credit = float64(least) / parts
	if most > least {
		t.CreditAtMost = float64(most) / parts
	}
	if worst.Unavailable > t.Unavailable {
		t.UnavailableAtMost = worst.Unavailable
	}
	if worst.Outages > t.Outages {
		t.OutagesAtMost = worst.Outages
	}
	return t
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
