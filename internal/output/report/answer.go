package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// worstVerdict returns the worst of an entry's objective and SLA periods. A statement leaves the objective out.
func (d *document) worstVerdict(e *model.Entry) figure.Verdict {
	worst := e.Verdict
	if d.IsStatement() {
		worst = figure.None
	}
	for _, agreement := range e.SLAs {
		for _, p := range agreement.Periods {
			worst = worst.Worse(p.Verdict)
		}
	}
	return worst
}

// answers says whether an entry met what was promised, by how much, and what is owed.
func (d *document) answers(e *model.Entry) (blocks []layout.Block) {
	totals := totalsOf(e)
	agreements := d.agreementAnswers(totals)
	if d.IsStatement() {
		return append(agreements, statementTiles(totals))
	}
	if e.Verdict != figure.None || len(e.SLAs) == 0 {
		blocks = append(blocks, d.objectiveAnswer(e))
	}
	blocks = amountsFirst(totals, blocks, agreements)
	blocks = append(blocks, errorsAnswer(e)...)
	row := d.windowTiles(e)
	if slices.ContainsFunc(totals, d.anyOutlastsWindow) {
		return append(blocks, layout.Heading("In this report's window: "+d.Window.Title()), row)
	}
	if len(totals) == 1 {
		row = append(row, totals[0].credits().tiles(totals[0].unit())...)
	}
	return append(blocks, row)
}

// amountsFirst puts the answers on agreements before the objective's if any amount is due.
func amountsFirst(totals []agreementTotal, objective, agreements []layout.Block) []layout.Block {
	if slices.ContainsFunc(totals, func(t agreementTotal) bool { return t.Amount.Positive() }) {
		return slices.Concat(agreements, objective)
	}
	return slices.Concat(objective, agreements)
}

func (d *document) windowTiles(e *model.Entry) layout.Tiles {
	name, _ := e.Leading()
	f := e.Figure(name)
	ar, oi := limits(e.Objective)
	row := layout.Tiles{
		{Caption: "Availability", Value: words.AR(f), Detail: words.Prefixed("objective ", ar)},
		{Caption: "Unavailable", Value: words.UnavailableLength(f)},
		{Caption: "Outages", Value: words.OI(f)},
		{Caption: "Coverage", Value: words.Coverage(f), Detail: "of the time that counts"},
	}
	if d.Window.Judged() {
		row[1].Detail = onlyIf(f.Budget.Set, "budget "+calendar.FormatSeconds(f.Budget.Value))
		row[2].Detail = words.Prefixed("allowed ", oi)
	}
	if excludedDowntime(e) > 0 {
		row[2].Caption = "Outages that count"
	}
	return row
}

// excludedDowntime returns the seconds of outages that exclusions took off, in either direction.
func excludedDowntime(e *model.Entry) int64 {
	s := e.Scopes[e.Overall()]
	var listed int64
	for _, p := range s.ExcludedOutages {
		listed += p.Excluded
	}
	return max(listed, s.ExcludedUnavailable, s.Excused)
}

// verdictsDiffer reports whether exclusions change the entry's verdict. A report of an earlier release has only the one.
func verdictsDiffer(e *model.Entry) bool {
	return e.VerdictWithoutExclusions != "" && e.VerdictWithoutExclusions != e.Verdict
}

func reasonsWithoutExclusions(s *model.Scope) string {
	return words.Reasons(s.ReasonsWithoutExclusions)
}

var headlines = map[figure.Verdict]string{figure.Met: "was met", figure.Breached: "was breached", figure.Provisional: "is not settled"}

func (d *document) objectiveAnswer(e *model.Entry) layout.Answer {
	name, _ := e.Leading()
	a := layout.Answer{Verdict: e.Verdict, Headline: "The objective " + headlines[e.Verdict]}
	f := e.Figure(name)
	switch {
	case e.Verdict == figure.Met && !d.Window.Ended:
		a.Headline = "The objective is met so far"
	case e.Verdict != figure.None:
	case e.Objective == nil:
		a.Headline = "No objective is set"
	case !d.Window.Judged():
		a.Headline = "The objective is set for a year, so this window gets no verdict"
		f.Budget = figure.Limit{}
	default:
		a.Headline = "It was not in service"
		f.Budget = figure.Limit{}
	}
	subject := "It"
	switch {
	case len(e.Directions) == 1 || f.Unavailable().High == 0:
	case name == e.Overall():
		subject = "In one direction or both, it"
	default:
		subject = "In its worse direction, " + name + ", it"
	}
	a.Lines = []string{outcome(subject, f, excludedDowntime(e))}
	for _, line := range byScope(e, furtherReasons) {
		a.Lines = append(a.Lines, words.Sentence(line))
	}
	if verdictsDiffer(e) {
		a.Headline += "; without exclusions it " + headlines[e.VerdictWithoutExclusions]
		why := strings.Join(byScope(e, reasonsWithoutExclusions), "; ")
		a.Lines = append(a.Lines, words.Sentence("The standards count excluded time like any other"+words.Prefixed(". Counted so, ", why)))
		if a.Verdict == figure.Met { // no green for what a standard would not pass
			a.Verdict = figure.Provisional
		}
	}
	if disputed := disputedSeconds(e.Scopes[e.Overall()]); disputed > 0 {
		a.Lines = append(a.Lines, words.Sentence(disputedInWords(disputed)))
	}
	if e.OutagesFromBins != "" && e.Verdict != figure.None {
		a.Lines = append(a.Lines, "The verdict takes the fewest outages that the bins allow.")
	}
	return a
}

// furtherReasons leaves out those that outcome gives in its own words.
func furtherReasons(s *model.Scope) string { return words.Reasons(s.Reasons, "budget", "no_data") }

// outcome says how long something was down, and how that stands to its budget.
func outcome(subject string, f figure.Figure, excluded int64) string {
	if excluded == 0 {
		return countedOutcome(subject, f, "had no outage")
	}
	if f.Observed() && f.Unavailable().High == 0 {
		return countedOutcome(subject, f, "was down only for "+words.Seconds(excluded)+" that are excluded or excused")
	}
	return countedOutcome(subject, f, "") + " Besides that, it was down for " + words.Seconds(excluded) + " that are excluded or excused."
}

// countedOutcome is about the time that counts. Clean is what to say if none of that was unavailable.
func countedOutcome(subject string, f figure.Figure, clean string) string {
	if !f.Observed() {
		return "No second that counts was observed."
	}
	outages := words.Outages(f) + " outages"
	if words.Outages(f) == "1" {
		outages = "1 outage"
	}
	text := fmt.Sprintf("%s was unavailable for %s, with %s", subject, words.UnavailableSeconds(f), outages)
	if f.Unavailable().High == 0 {
		text = subject + " " + clean
		if f.Best.Elapsed(f.ToCome).Unknown > 0 {
			text += " in the time observed"
		}
	}
	left, budgeted := f.BudgetLeft()
	budget := f.Budget.Value
	switch {
	case !budgeted:
		return text + "."
	case f.Unavailable().High == 0:
		return fmt.Sprintf("%s. The budget is %s.", text, words.Seconds(budget))
	case left.Low >= 0:
		return fmt.Sprintf("%s. That is %s within the budget of %s s.", text, words.SecondsRange(left), words.Number(budget))
	case left.High < 0:
		return fmt.Sprintf("%s. That is %s over the budget of %s s.", text, words.SecondsRange(overrun(left)), words.Number(budget))
	}
	return fmt.Sprintf("%s. The budget of %s s lies inside that range.", text, words.Number(budget))
}

// fleetAnswers does for several entries what answers does for one.
func (d *document) fleetAnswers() (blocks []layout.Block) {
	totals := d.agreementTotals()
	agreements := d.agreementAnswers(totals)
	if d.IsStatement() {
		return append(agreements, statementTiles(totals))
	}
	verdicts := d.tally()
	if verdicts.Of(figure.None) < len(d.entries) {
		blocks = append(blocks, d.fleetObjectiveAnswer(verdicts))
	}
	blocks = append(amountsFirst(totals, blocks, agreements), d.fleetErrorsAnswer()...)
	if d.Window.Judged() {
		blocks = append(blocks, verdicts)
	}
	return blocks
}

func (d *document) fleetObjectiveAnswer(verdicts layout.Tally) layout.Answer {
	judged := len(d.entries) - verdicts.Of(figure.None)
	all := words.Counted(judged, "link")
	if slices.ContainsFunc(d.Paths, func(e *model.Entry) bool { return e.Verdict != figure.None }) {
		all = words.Number(judged) + " links and paths"
	}
	a := layout.Answer{Verdict: figure.Met, Headline: "Every objective was met"}
	switch {
	case verdicts.Of(figure.Breached) > 0:
		a.Verdict = figure.Breached
		a.Headline = fmt.Sprintf("The objective was breached on %s of %s", words.Number(verdicts.Of(figure.Breached)), all)
		e := d.entries[slices.IndexFunc(d.entries, func(e *model.Entry) bool { return e.Verdict == figure.Breached })]
		name, _ := e.Leading()
		a.Lines = []string{outcome("The worst, "+e.ID+",", e.Figure(name), excludedDowntime(e))}
	case verdicts.Of(figure.Provisional) > 0:
		a.Verdict = figure.Provisional
		a.Headline = fmt.Sprintf("No breach, but the verdict on %s of %s is not settled", words.Number(verdicts.Of(figure.Provisional)), all)
	case !d.Window.Ended:
		a.Headline = "Every objective is met so far"
	}
	if !slices.ContainsFunc(d.entries, verdictsDiffer) {
		return a
	}
	without := map[figure.Verdict]int{}
	for _, e := range d.entries {
		without[cmp.Or(e.VerdictWithoutExclusions, e.Verdict)]++
	}
	a.Lines = append(a.Lines, fmt.Sprintf("Without exclusions, as the standards count: %s breached, %s provisional, %s met.",
		words.Number(without[figure.Breached]), words.Number(without[figure.Provisional]), words.Number(without[figure.Met])))
	if a.Verdict == figure.Met {
		a.Verdict = figure.Provisional
		a.Headline += ", but only with exclusions"
	}
	return a
}

// overrun turns a budget left that is negative into the seconds over the budget.
func overrun(left figure.Range[int64]) figure.Range[int64] {
	return figure.Range[int64]{Low: -left.High, High: -left.Low}
}
