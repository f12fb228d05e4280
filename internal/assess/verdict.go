package assess

import (
	"fmt"
	"slices"
	"strconv"

	"availmon/internal/terms/fleet"
)

// Verdict says how a year stands against its objective.
type Verdict string

// The verdicts.
const (
	None        Verdict = "none"
	Met         Verdict = "met"
	Provisional Verdict = "provisional"
	Breached    Verdict = "breached"
)

// Verdicts lists them from the least to the most severe.
var Verdicts = []Verdict{None, Met, Provisional, Breached}

// Severity returns the verdict's index in Verdicts.
func (v Verdict) Severity() int { return slices.Index(Verdicts, v) }

// Worse returns the more severe of two verdicts.
func (v Verdict) Worse(other Verdict) Verdict {
	if other.Severity() > v.Severity() {
		return other
	}
	return v
}

// Year is a scope's counts over a year's window, and their verdict.
type Year struct {
	Counts
	Verdict   Verdict
	Budget    int64 // unavailable seconds allowed, if HasBudget
	HasBudget bool

	ToCome int64 // of Unknown, in a status; see Counts.Elapsed

	failed failures
	ahead  int64
}

type failures struct{ budget, outages, noData, ar, suspect, coverage bool }

// Judge gives a year's verdict, in integers only. Ahead is how many of the
// unknown seconds are what is left of today, which coverage does not count.
func Judge(link *fleet.Link, counts Counts, ahead int64) Year {
	y := Year{Counts: counts, Verdict: None, ahead: ahead}
	o := link.Objective
	if o == nil {
		return y
	}
	y.Budget, y.HasBudget = o.Budget(y.Due())
	most, hasOI := o.MaxOutages()
	y.failed = failures{budget: y.HasBudget && y.Unavailable > y.Budget, outages: hasOI && y.Counted() > most}
	if y.failed != (failures{}) {
		y.Verdict = Breached
		return y
	}
	allowed, _ := o.Budget(y.Observed())
	y.failed = failures{
		noData:   y.Observed() == 0,
		ar:       y.HasBudget && y.Unavailable > allowed,
		suspect:  y.HasBudget && y.Unavailable+y.Suspect > y.Budget,
		coverage: y.Observed()*1e9 < link.MinCoverage*(y.Due()-ahead),
	}
	y.Verdict = Met
	if y.failed != (failures{}) {
		y.Verdict = Provisional
	}
	return y
}

// BudgetLeft returns the unavailable seconds still allowed, negative in a breach.
func (y Year) BudgetLeft() int64 { return y.Budget - y.Unavailable }

// Used returns the shares used of the budget of seconds and of the outages
// allowed. A share is null without that objective, or where it allows nothing.
func (y Year) Used(link *fleet.Link) (seconds, outages Ratio) {
	if link.Objective == nil {
		return seconds, outages
	}
	most, _ := link.Objective.MaxOutages()
	return Ratio{y.Unavailable, y.Budget}, Ratio{y.Counted(), most}
}

// Reason is a condition of the verdict that failed.
type Reason struct {
	Condition string `json:"condition"` // budget, outages, no_data, ar, suspect, coverage or resolution
	Text      string `json:"text"`
}

// Reasons says why the verdict is not "met".
func (y Year) Reasons(link *fleet.Link) (reasons []Reason) {
	add := func(condition, format string, args ...any) {
		reasons = append(reasons, Reason{condition, fmt.Sprintf(format, args...)})
	}
	if y.failed.budget {
		add("budget", "%d s unavailable, %d s over the budget of %d s", y.Unavailable, -y.BudgetLeft(), y.Budget)
	}
	if y.failed.outages {
		oi, _ := link.Objective.OI()
		add("outages", "%d outages, over the objective of %s", y.Counted(), strconv.FormatFloat(oi, 'g', 8, 64))
	}
	if y.failed.noData {
		add("no_data", "no second of the window that counts was observed")
		return reasons
	}
	if y.failed.ar {
		add("ar", "AR is %s over the time observed, below the objective", y.ExactAR().Percent(4))
	}
	if y.failed.suspect {
		add("suspect", "%d s unavailable and %d s suspect would exceed the budget of %d s", y.Unavailable, y.Suspect, y.Budget)
	}
	if y.failed.coverage {
		add("coverage", "coverage is %s, below the %s %% required", Ratio{y.Observed(), y.Due() - y.ahead}.Percent(2),
			strconv.FormatFloat(float64(link.MinCoverage)/1e7, 'f', -1, 64))
	}
	return reasons
}
