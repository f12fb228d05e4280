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
	return JudgePeriod(link, counts, ahead, counts.budgeted())
}

// budgeted returns the seconds that earn an as-of window its budget.
func (c *Counts) budgeted() int64 { return c.Available + c.Unavailable + c.Unknown + c.OutOfService }

// JudgePeriod is Judge for any window. The budget is that of so many seconds.
func JudgePeriod(link *fleet.Link, counts Counts, ahead, budgeted int64) Judgement {
	j := Judgement{Counts: counts, Verdict: None, ahead: ahead, link: link}
	o := link.Objective
	if o == nil {
		return j
	}
	budget := newLimit(o.Budget(budgeted))
	j.Budget, j.HasBudget = budget.Value, budget.Set
	if j.neverInService() {
		return j
	}
	j.failed.budget, j.failed.outages = j.exceeds(budget, newLimit(o.MaxOutages()))
	if j.failed != (failures{}) {
		j.Verdict = Breached
		return j
	}
	allowed, _ := o.Budget(j.Observed())
	j.failed = failures{
		noData:   j.Observed() == 0,
		ar:       j.HasBudget && j.Unavailable > allowed,
		suspect:  j.HasBudget && j.Unavailable+j.Suspect > j.Budget,
		coverage: j.tooThin(j.Elapsed(ahead)),
	}
	if j.Spread != (Spread{}) {
		j.failed.resolution = j.openSeconds() || j.openOutages()
	}
	j.Verdict = Met
	if j.failed != (failures{}) {
		j.Verdict = Provisional
	}
	return j
}

// RankWindow returns the rank of an as-of window among one link's sliding windows: a breach, and then
// nearness alone. A young link's windows are provisional for want of data, which does not make them its worst.
// It is false where the verdict would be none. It costs much less than Judge.
func RankWindow(link *fleet.Link, c *Counts) (rank Rank, judged bool) {
	if link.Objective == nil || c.neverInService() {
		return rank, false
	}
	budget := newLimit(link.Objective.Budget(c.budgeted()))
	allowed := newLimit(link.Objective.MaxOutages())
	rank.Nearness = max(budget.Share(c.Unavailable), allowed.Share(c.Outages-c.LeftOut), 0)
	if bySeconds, byOutages := c.exceeds(budget, allowed); bySeconds || byOutages {
		rank.Severity = Breached.Severity()
	}
	return rank, true
}

// exceeds is the test for a breach. With bins, the low ends decide.
func (c *Counts) exceeds(budget, outagesAllowed Limit) (bySeconds, byOutages bool) {
	return budget.Set && c.Unavailable > budget.Value, outagesAllowed.Set && c.Outages-c.LeftOut > outagesAllowed.Value
}

func (c *Counts) neverInService() bool {
	return c.OutOfService > 0 && c.OutOfService == c.Excluded+c.Available+c.Unavailable+c.Unknown
}

func (j *Judgement) tooThin(c Counts) bool { return c.Observed()*1e9 < j.link.MinCoverage*c.Due() }

// openSeconds reports whether the low end of the unavailable time fits the objective, and the high end does not.
func (j *Judgement) openSeconds() bool {
	worst := j.Worst()
	allowed, ok := j.link.Objective.Budget(worst.Observed())
	return ok && !j.failed.ar && !j.failed.suspect && (worst.Unavailable > allowed || worst.Unavailable+j.Suspect > j.Budget)
}

// openOutages reports the same of the outages.
func (j *Judgement) openOutages() bool {
	most, ok := j.link.Objective.MaxOutages()
	return ok && !j.link.FewestOutages && j.Counted()+j.Spread.Counted > most
}

// BudgetLeft returns the unavailable seconds still allowed, negative in a breach.
func (j Judgement) BudgetLeft() int64 { return j.Budget - j.Unavailable }

// Reason is a condition of the verdict that failed.
type Reason struct {
	Condition string `json:"condition"` // budget, outages, no_data, ar, suspect, coverage or resolution
	Text      string `json:"text"`
}

// Reasons says why the verdict is not "met".
func (j Judgement) Reasons() (reasons []Reason) {
	link := j.link
	add := func(condition, format string, args ...any) {
		reasons = append(reasons, Reason{condition, fmt.Sprintf(format, args...)})
	}
	if j.failed.budget {
		add("budget", "%d s unavailable, %d s over the budget of %d s", j.Unavailable, -j.BudgetLeft(), j.Budget)
	}
	if j.failed.outages {
		oi, _ := link.Objective.OI()
		add("outages", "%d outages, over the objective of %s", j.Counted(), strconv.FormatFloat(oi, 'g', 8, 64))
	}
	if j.failed.noData {
		add("no_data", "no second of the window that counts was observed")
		return reasons
	}
	if j.failed.ar {
		add("ar", "AR is %s over the time observed, below the objective", j.ExactAR().Percent(4))
	}
	if j.failed.suspect {
		add("suspect", "%d s unavailable and %d s suspect would exceed the budget of %d s", j.Unavailable, j.Suspect, j.Budget)
	}
	if j.failed.coverage {
		add("coverage", "%s, below the %s %% required", j.coverageText(), strconv.FormatFloat(float64(link.MinCoverage)/1e7, 'f', -1, 64))
	}
	if j.failed.resolution {
		add("resolution", "%s", j.resolutionText())
	}
	return reasons
}

// coverageText calls nothing coverage but the figure that is shown beside it, which leaves out all time to come.
func (j *Judgement) coverageText() string {
	shown := j.Elapsed(max(j.ToCome, j.ahead))
	if j.tooThin(shown) {
		return "coverage is " + shown.ExactCoverage().Percent(2)
	}
	return "with days still to come, " + j.Elapsed(j.ahead).ExactCoverage().Percent(2) + " of the time has been observed"
}

// resolutionText says what bins leave open, and what would settle it.
func (j *Judgement) resolutionText() string {
	var open []string
	worst := j.Worst()
	settles := "per-second evidence or a log of the outages would settle it"
	if j.openSeconds() {
		open = append(open, fmt.Sprintf("from %d to %d s unavailable, against a budget of %d s", j.Unavailable, worst.Unavailable, j.Budget))
	} else {
		settles += ", or outages_from_bins: fewest takes the low count"
	}
	if j.openOutages() {
		most, _ := j.link.Objective.MaxOutages()
		open = append(open, fmt.Sprintf("from %d to %d outages, of which %d are allowed", j.Counted(), worst.Counted(), most))
	}
	return "the bins allow " + strings.Join(open, ", and ") + "; " + settles
}
