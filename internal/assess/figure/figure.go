// Package figure owns what is said of a scope over a span: its counts, the ranges
// that bins leave open, its verdict, what is left of its budget, and its rank.
// Documents, sheets, metrics, the terminal and the page only format a Figure.
package figure

import (
	"cmp"
	"math"
)

// Range holds the truth, from Low to High. The two are equal where the evidence is exact.
type Range[T comparable] struct{ Low, High T }

// Exact reports whether the range is one value.
func (r Range[T]) Exact() bool { return r.Low == r.High }

// Limit is an allowance of seconds or outages. An objective need not set one.
type Limit struct {
	Value int64
	Set   bool
}

func newLimit(value int64, set bool) Limit { return Limit{value, set} }

// LimitOf returns the limit that JSON gives as a number or as null.
func LimitOf(value *int64) Limit {
	if value == nil {
		return Limit{}
	}
	return Limit{*value, true}
}

// Figure is one scope over one span, with both ends of what bins leave open.
type Figure struct {
	Best, Worst Counts // with the fewest and the most unavailable seconds and outages
	ToCome      int64  // of the unknown seconds, those that have not yet passed

	Verdict        Verdict
	Budget         Limit // of unavailable seconds
	OutagesAllowed Limit
}

// Of returns the figure of counts that nothing judges. Bounds are those that JSON carried, or nil.
func Of(counts Counts, bounds *Bounds, toCome int64) Figure {
	worst := bounds.Worst(counts)
	counts.Spread = Spread{}
	return Figure{Best: counts, Worst: worst, ToCome: toCome, Verdict: None}
}

// Exact reports whether bins leave nothing open.
func (f Figure) Exact() bool { return f.Best == f.Worst }

// Observed reports whether any second that counts was seen. If none was, a zero is no good news.
func (f Figure) Observed() bool { return f.Worst.Observed() > 0 }

// Unavailable returns the unavailable seconds.
func (f Figure) Unavailable() Range[int64] {
	return Range[int64]{f.Best.Unavailable, f.Worst.Unavailable}
}

// Outages returns the number of outages.
func (f Figure) Outages() Range[int64] { return Range[int64]{f.Best.Outages, f.Worst.Outages} }

// OI returns the number of outages that count toward the outage intensity.
func (f Figure) OI() Range[int64] { return Range[int64]{f.Best.Counted(), f.Worst.Counted()} }

// AR returns the availability ratio. Its low end goes with the most unavailable seconds.
func (f Figure) AR() Range[Ratio] { return Range[Ratio]{f.Worst.ExactAR(), f.Best.ExactAR()} }

// Coverage returns the observed share of the time that has passed and is not excluded.
func (f Figure) Coverage() Ratio { return f.Best.Elapsed(f.ToCome).ExactCoverage() }

// WorstCaseAR returns AR with every unknown second that has passed taken as down.
func (f Figure) WorstCaseAR() Ratio { return f.Worst.Elapsed(f.ToCome).ExactARWorst() }

// BudgetLeft returns the unavailable seconds still allowed, negative in a breach. It is false without a budget.
func (f Figure) BudgetLeft() (Range[int64], bool) {
	return Range[int64]{f.Budget.Value - f.Worst.Unavailable, f.Budget.Value - f.Best.Unavailable}, f.Budget.Set
}

// BudgetUsed returns the share of the budget that is spent. It is false without a budget.
func (f Figure) BudgetUsed() (Range[Ratio], bool) { return used(f.Unavailable(), f.Budget) }

// OutagesUsed returns the share of the outages allowed that have happened. It is false without such a limit.
func (f Figure) OutagesUsed() (Range[Ratio], bool) { return used(f.OI(), f.OutagesAllowed) }

func used(spent Range[int64], limit Limit) (Range[Ratio], bool) {
	return Range[Ratio]{Ratio{spent.Low, limit.Value}, Ratio{spent.High, limit.Value}}, limit.Set
}

// Share returns how much of the limit an amount is, to sort by.
// It is -1 without a limit, and infinite above a limit of zero.
func (l Limit) Share(amount int64) float64 {
	switch {
	case !l.Set:
		return -1
	case l.Value == 0 && amount > 0:
		return math.Inf(1)
	case l.Value == 0:
		return 0
	}
	return float64(amount) / float64(l.Value)
}

// Rank says how bad a figure is. Its fields decide in this order.
type Rank struct {
	Severity          int     // of the verdict
	Nearness          float64 // the greater of the shares used of the budget and of the outages allowed
	Unavailable       int64
	UnavailableAtMost int64
	Outages           int64
}

// Rank returns the figure's rank.
func (f Figure) Rank() Rank {
	return Rank{
		Severity:          f.Verdict.Severity(),
		Nearness:          max(f.Budget.Share(f.Best.Unavailable), f.OutagesAllowed.Share(f.Best.Counted())),
		Unavailable:       f.Best.Unavailable,
		UnavailableAtMost: f.Worst.Unavailable,
		Outages:           f.Best.Counted(),
	}
}

// Compare orders links, windows and periods. It is positive where r is the worse.
func (r Rank) Compare(other Rank) int {
	return cmp.Or(
		cmp.Compare(r.Severity, other.Severity),
		cmp.Compare(r.Nearness, other.Nearness),
		cmp.Compare(r.Unavailable, other.Unavailable),
		cmp.Compare(r.UnavailableAtMost, other.UnavailableAtMost),
		cmp.Compare(r.Outages, other.Outages),
	)
}

// WorseDirection reports whether a is the worse of two directions of one link. They share their limits,
// so nearness is left out: with equal verdicts, the direction that is quoted has the lower AR.
func WorseDirection(a, b Figure) bool {
	first := a.Rank()
	second := b.Rank()
	first.Nearness = second.Nearness
	return first.Compare(second) > 0
}

// Leading returns the index of the scope that stands for a link, and the link's rank. The scope is the
// worse of those that decide, or the last where none does. A link with no scopes has the index -1.
func Leading(scopes int, of func(index int) (f Figure, decides bool)) (index int, rank Rank) {
	var leading Figure
	index = -1
	decided := false
	for i := range scopes {
		f, decides := of(i)
		switch {
		case decides && decided:
			if WorseDirection(f, leading) {
				index, leading = i, f
			}
			if f.Rank().Compare(rank) > 0 {
				rank = f.Rank()
			}
		case !decided:
			index, leading = i, f
			rank = f.Rank()
			decided = decides
		}
	}
	return index, rank
}

// Figure returns the judged counts as a figure.
func (j *Judgement) Figure() Figure {
	f := Of(j.Counts, nil, j.ToCome)
	f.Verdict = j.Verdict
	f.Budget = Limit{j.Budget, j.HasBudget}
	if j.link != nil {
		f.OutagesAllowed = newLimit(j.link.Objective.MaxOutages())
	}
	return f
}

// Plus returns the figure of two spans together, which nothing judges.
func (f Figure) Plus(other Figure) Figure {
	return Figure{Best: f.Best.Plus(other.Best), Worst: f.Worst.Plus(other.Worst), ToCome: f.ToCome + other.ToCome, Verdict: None}
}
