package assess

import (
	"fmt"
	"math/big"

	"availmon/internal/assess/figure"
	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// Agreed is a subject under one agreement. It is not safe for concurrent use.
//
// The terms apply in this order: hours and holidays; planned work with enough notice; members'
// work and excused causes (excuse.go); and last min_outage and needs_ticket (sla_outages.go).
type Agreed struct {
	SLA *sla.SLA

	outer       *Subject // as it was given
	counted     *Subject // after all terms but the last two
	scopes      [3]*Scope
	notSelected statemachine.Spans // by the agreement, at any time
}

// Under returns the subject as an agreement sees it.
func (s *Subject) Under(agreement *sla.SLA) *Agreed {
	g := &Agreed{SLA: agreement, outer: s}
	g.notSelected = statemachine.Spans{fleet.Always}.Subtract(agreement.Selector.Spans(s.Link, fleet.Always))
	g.counted = g.withWork().excusing(g.excusals(agreement.Excuse))
	return g
}

// selected returns the subject with the agreement's objective and no exclusions, hiding the time in which it is not selected.
func (g *Agreed) selected() *Subject {
	s := g.outer.withRules(nil)
	s.Link = g.linkAt(s.Now)
	if len(g.notSelected) > 0 {
		s.hidden = g.unselected
	}
	return s
}

func (g *Agreed) linkAt(second int64) *fleet.Link {
	link := *g.outer.Link.At(second)
	link.Objective = g.SLA.Objective
	return &link
}

func (g *Agreed) unselected(bounds statemachine.Span) statemachine.Spans {
	return g.notSelected.Clip(bounds).Union(g.outer.hiddenIn(bounds))
}

// inHours is selected, with the time outside the agreement's hours hidden too.
func (g *Agreed) inHours() *Subject {
	s := g.selected()
	if !g.SLA.HasOffHours() {
		return s
	}
	s.hidden = func(bounds statemachine.Span) statemachine.Spans {
		hidden := g.SLA.OffHours(bounds)
		if other := g.unselected(bounds); len(other) > 0 {
			return hidden.Union(other)
		}
		return hidden
	}
	return s
}

// withWork is inHours, with the planned work that counts under the agreement excluded.
func (g *Agreed) withWork() *Subject {
	s := g.inHours()
	s.Exclusions = exclusion.Under(g.outer.Exclusions, g.SLA.Work)
	return s
}

// excusals returns the members' work that counts under the agreement, and the outages with these causes.
func (g *Agreed) excusals(causes []string) excusals {
	if len(g.outer.Members)+len(causes) == 0 {
		return nil
	}
	x := excusals{}
	g.outer.excuseWork(x, g.SLA.Work)
	g.outer.excuseCauses(x, causes)
	return x
}

func (g *Agreed) scope(index int) *Scope {
	if g.scopes[index] == nil {
		g.scopes[index] = new(g.counted.Scope(index))
	}
	return g.scopes[index]
}

// Deciding returns the indices of the scopes that the agreement applies to.
func (g *Agreed) Deciding() []int {
	if g.counted.Link.Decides(BothDirections) && len(g.counted.Directions) == 2 {
		return []int{BothDirections}
	}
	return []int{0, 1}[:len(g.counted.Directions)]
}

// covered returns the seconds of span in which the link is in service and selected, by the agreement and by the report.
func (s *Subject) covered(agreement *sla.SLA, span statemachine.Span) statemachine.Spans {
	return agreement.Selector.Spans(s.Link, span).Intersect(s.Link.Service(span)).Subtract(s.hiddenIn(span))
}

// Standing is how one period stands, in the scope that decides it.
type Standing struct {
	figure.Judgement
	Scope  int // in Link.Scopes
	Award  sla.Award
	AtMost sla.Award // what the high ends of the bounds would earn

	agreement     *sla.SLA
	facts         sla.Facts
	withoutTiers  figure.Verdict
	breachesInRow int64
}

// BreachesInARow returns how many periods in a row were breached, up to and including this one.
func (st *Standing) BreachesInARow() int64 { return st.breachesInRow }

// Judge judges a period in each scope that decides, and returns the one that earns most, or else the worst.
// Tally is asked once for each, in the order of Deciding. EndOfToday bounds the time to come that coverage forgives.
func (g *Agreed) Judge(period sla.Period, endOfToday, breachesBefore int64, tally func(index int) Tally) (worst Standing) {
	link := g.linkAt(period.End - 1)
	for i, index := range g.Deciding() {
		scope := g.scope(index)
		counted := tally(index)
		counted.Disputed = min(counted.Disputed, counted.Unavailable) // the last terms may have excused them
		ahead := scope.ToCome(statemachine.Span{Start: period.Start, End: min(period.End, endOfToday)})
		st := Standing{Judgement: figure.JudgePeriod(link, counted.Counts, ahead, counted.Due()), Scope: index, agreement: g.SLA}
		st.ToCome = scope.ToCome(period.Span)
		st.award(counted, link.FewestOutages, breachesBefore)
		if i == 0 || st.worseThan(&worst) {
			worst = st
		}
	}
	return worst
}

func (st *Standing) worseThan(other *Standing) bool {
	if order := st.Award.Credit.Cmp(other.Award.Credit); order != 0 {
		return order > 0
	}
	return figure.WorseDirection(st.Figure(), other.Figure())
}

// award lets the tiers decide the verdict, and then works out what the period earns.
func (st *Standing) award(counted Tally, fewestOutages bool, breachesBefore int64) {
	low := sla.Facts{Unavailable: counted.Unavailable, Due: counted.Due(), Outages: counted.Outages}
	high := sla.Facts{Unavailable: counted.Worst().Unavailable, Due: counted.Due(), Outages: counted.Worst().Outages}
	if fewestOutages {
		high.Outages = low.Outages
	}
	low.Lengths = counted.Lengths
	high.Lengths = counted.LengthsAtMost
	st.withoutTiers = st.Verdict
	switch {
	case st.Verdict == figure.None:
	case st.agreement.Breaches(low):
		st.Verdict = figure.Breached
	case st.Verdict == figure.Met && st.agreement.Breaches(high):
		st.Verdict = figure.Provisional
	}
	if st.Verdict == figure.Breached {
		st.breachesInRow = breachesBefore + 1
		low.BreachesInARow = st.breachesInRow
		high.BreachesInARow = st.breachesInRow
	}
	st.facts = low
	st.Award = st.agreement.Award(low)
	st.AtMost = st.Award
	if counted.Spread != (figure.Spread{}) {
		st.AtMost = st.agreement.Award(high)
	}
}

// Reasons says why the verdict is not "met".
func (st *Standing) Reasons() (reasons []figure.Reason) {
	if st.Verdict == st.withoutTiers {
		reasons = st.Judgement.Reasons()
	}
	if st.Verdict == figure.Provisional && st.withoutTiers == figure.Met {
		return []figure.Reason{{Condition: "resolution", Text: "the bins allow outages that would reach a tier; per-second evidence or a log of the outages would settle it"}}
	}
	if !st.Award.Breached {
		return reasons
	}
	var longest int64
	for _, length := range st.facts.Lengths {
		longest = max(longest, length)
	}
	add := func(kind sla.Kind, value int64, words func(limit int64) string) {
		if limit, passed := highestPassed(st.agreement, kind, value); passed {
			reasons = append(reasons, figure.Reason{Condition: string(kind), Text: words(limit)})
		}
	}
	add(sla.DowntimeOver, st.Unavailable, func(limit int64) string {
		return fmt.Sprintf("%d s unavailable, over the %s of a tier", st.Unavailable, calendar.FormatSeconds(limit))
	})
	add(sla.OutagesOver, st.Outages, func(limit int64) string {
		return fmt.Sprintf("%d outages, over the %d of a tier", st.Outages, limit)
	})
	add(sla.OutageOver, longest, func(limit int64) string {
		return fmt.Sprintf("an outage of %d s, over the %s of a tier", longest, calendar.FormatSeconds(limit))
	})
	return reasons
}

func highestPassed(agreement *sla.SLA, kind sla.Kind, value int64) (limit int64, passed bool) {
	for _, tier := range agreement.Tiers {
		if tier.Kind == kind && value > tier.Limit {
			limit = max(limit, tier.Limit)
			passed = true
		}
	}
	return limit, passed
}

// earlierPeriods returns those before a period whose verdicts can matter to it.
func earlierPeriods(agreement *sla.SLA, period sla.Period) []sla.Period {
	needed := int(agreement.Highest(sla.BreachesInARow)) - 1
	if needed <= 0 {
		return nil
	}
	earlier := agreement.Periods(statemachine.Span{End: period.Start})
	return earlier[max(len(earlier)-needed, 0):]
}

// AgreedReach returns the span over which a subject must be loaded to judge the periods that overlap a span.
func AgreedReach(agreement *sla.SLA, span statemachine.Span) (reach statemachine.Span) {
	periods := agreement.Periods(span)
	if len(periods) == 0 {
		return reach
	}
	reach = periods[0].Hull(periods[len(periods)-1].Span)
	if earlier := earlierPeriods(agreement, periods[0]); len(earlier) > 0 {
		reach.Start = earlier[0].Start
	}
	return reach
}

// BreachesBefore returns how many periods in a row were breached just before one, as far as any tier asks.
func (g *Agreed) BreachesBefore(period sla.Period) (breaches int64) {
	earlier := earlierPeriods(g.SLA, period)
	for i := len(earlier) - 1; i >= 0; i-- {
		if len(g.outer.covered(g.SLA, earlier[i].Span)) == 0 {
			break
		}
		st := g.Judge(earlier[i], 0, 0, func(index int) Tally { return g.Tally(index, earlier[i].Span) })
		if st.Verdict != figure.Breached {
			break
		}
		breaches++
	}
	return breaches
}

// Fee returns what a link costs for a period, or nothing if it has no fee or the agreement no currency.
func Fee(link *fleet.Link, agreement *sla.SLA, period sla.Period) money.Amount {
	return (&Subject{Link: link}).fee(agreement, period)
}

// fee adds up the monthly fee second by second, over the time in which the link is in service and selected.
func (s *Subject) fee(agreement *sla.SLA, period sla.Period) money.Amount {
	if agreement.Currency == "" {
		return ""
	}
	var total *big.Rat
	for version, part := range s.Link.During(period.Span) {
		seconds := s.covered(agreement, part).Seconds()
		if version.MonthlyFee == "" || seconds == 0 {
			continue
		}
		fee := version.MonthlyFee.Rat()
		fee.Mul(fee, big.NewRat(seconds*int64(agreement.Months), period.Whole))
		if total != nil {
			fee.Add(fee, total)
		}
		total = fee
	}
	if total == nil {
		return ""
	}
	return agreement.Currency.Round(total)
}
