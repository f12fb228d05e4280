package figure

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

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

// Judgement is a scope's counts over a year or an SLA's period, and their verdict.
type Judgement struct {
	Counts
	Verdict   Verdict
	Budget    int64 // unavailable seconds allowed, if HasBudget
	HasBudget bool

	ToCome int64 // of Unknown; see Counts.Elapsed

	failed failures
	ahead  int64
	link   *fleet.Link // the version that it was judged by
}

type failures struct{ budget, outages, noData, ar, suspect, coverage, resolution bool }

// Judge gives the verdict of an as-of window, in integers only. Ahead is how many
// of the unknown seconds are what is left of today, which coverage does not count.
// Time out of service earns its budget, or a link's first days would get only a few days' allowance.
func Judge(link *fleet.Link, counts Counts, ahead int64) Judgement {
	return JudgePeriod(link, counts, ahead, counts.Due()+counts.OutOfService)
}

// JudgePeriod is Judge for any window. The budget is that of so many seconds.
func JudgePeriod(link *fleet.Link, counts Counts, ahead, budgeted int64) Judgement {
	y := Judgement{Counts: counts, Verdict: None, ahead: ahead, link: link}
	o := link.Objective
	if o == nil {
		return y
	}
	y.Budget, y.HasBudget = o.Budget(budgeted)
	if y.neverInService() {
		return y
	}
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
		coverage: y.tooThin(y.Elapsed(ahead)),
	}
	if y.Spread != (Spread{}) {
		y.failed.resolution = y.openSeconds() || y.openOutages()
	}
	y.Verdict = Met
	if y.failed != (failures{}) {
		y.Verdict = Provisional
	}
	return y
}

// RankWindow returns the rank of an as-of window among one link's sliding windows: a breach, and then
// nearness alone. A young link's windows are provisional for want of data, which does not make them its worst.
// It is false where the verdict would be none. It costs much less than Judge.
func RankWindow(link *fleet.Link, c *Counts) (rank Rank, judged bool) {
	if link.Objective == nil || c.neverInService() {
		return rank, false
	}
	var budget, allowed Limit
	budget.Value, budget.Set = link.Objective.Budget(c.Available + c.Unavailable + c.Unknown + c.OutOfService)
	allowed.Value, allowed.Set = link.Objective.MaxOutages()
	outages := c.Outages - c.LeftOut
	rank.Nearness = max(budget.Share(c.Unavailable), allowed.Share(outages), 0)
	if budget.exceededBy(c.Unavailable) || allowed.exceededBy(outages) {
		rank.Severity = Breached.Severity()
	}
	return rank, true
}

func (l Limit) exceededBy(amount int64) bool { return l.Set && amount > l.Value }

func (c *Counts) neverInService() bool {
	return c.OutOfService > 0 && c.OutOfService == c.Excluded+c.Available+c.Unavailable+c.Unknown
}

func (y *Judgement) tooThin(c Counts) bool { return c.Observed()*1e9 < y.link.MinCoverage*c.Due() }

// openSeconds reports whether the low end of the unavailable time fits the objective, and the high end does not.
func (y *Judgement) openSeconds() bool {
	worst := y.Worst()
	allowed, ok := y.link.Objective.Budget(worst.Observed())
	return ok && !y.failed.ar && !y.failed.suspect && (worst.Unavailable > allowed || worst.Unavailable+y.Suspect > y.Budget)
}

// openOutages reports the same of the outages.
func (y *Judgement) openOutages() bool {
	most, ok := y.link.Objective.MaxOutages()
	return ok && !y.link.FewestOutages && y.Counted()+y.Spread.Counted > most
}

// BudgetLeft returns the unavailable seconds still allowed, negative in a breach.
func (y Judgement) BudgetLeft() int64 { return y.Budget - y.Unavailable }

// Used returns the shares used of the budget of seconds and of the outages
// allowed. A share is null without that objective, or where it allows nothing.
func (y Judgement) Used() (seconds, outages Ratio) {
	if y.link == nil || y.link.Objective == nil {
		return seconds, outages
	}
	most, _ := y.link.Objective.MaxOutages()
	return Ratio{y.Unavailable, y.Budget}, Ratio{y.Counted(), most}
}

// Reason is a condition of the verdict that failed.
type Reason struct {
	Condition string `json:"condition"` // budget, outages, no_data, ar, suspect, coverage or resolution
	Text      string `json:"text"`
}

// Reasons says why the verdict is not "met".
func (y Judgement) Reasons() (reasons []Reason) {
	link := y.link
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
		add("coverage", "%s, below the %s %% required", y.coverageText(), strconv.FormatFloat(float64(link.MinCoverage)/1e7, 'f', -1, 64))
	}
	if y.failed.resolution {
		add("resolution", "%s", y.resolutionText())
	}
	return reasons
}

// coverageText calls nothing coverage but the figure that is shown beside it, which leaves out all time to come.
func (y *Judgement) coverageText() string {
	shown := y.Elapsed(max(y.ToCome, y.ahead))
	if y.tooThin(shown) {
		return "coverage is " + shown.ExactCoverage().Percent(2)
	}
	return "with days still to come, " + y.Elapsed(y.ahead).ExactCoverage().Percent(2) + " of the time has been observed"
}

// resolutionText says what bins leave open, and what would settle it.
func (y *Judgement) resolutionText() string {
	var open []string
	worst := y.Worst()
	settles := "per-second evidence or a log of the outages would settle it"
	if y.openSeconds() {
		open = append(open, fmt.Sprintf("from %d to %d s unavailable, against a budget of %d s", y.Unavailable, worst.Unavailable, y.Budget))
	} else {
		settles += ", or outages_from_bins: fewest takes the low count"
	}
	if y.openOutages() {
		most, _ := y.link.Objective.MaxOutages()
		open = append(open, fmt.Sprintf("from %d to %d outages, of which %d are allowed", y.Counted(), worst.Counted(), most))
	}
	return "the bins allow " + strings.Join(open, ", and ") + "; " + settles
}
