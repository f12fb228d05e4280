package report

import (
	"cmp"
	"fmt"
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// worstVerdict returns the worst of an entry's objective and SLA periods. A statement leaves the objective out.
func (d *document) worstVerdict(e *model.Entry) figure.Verdict {
	worst := e.Verdict
	if d.Statement != nil {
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
	name, _ := e.Leading()
	s := e.Scopes[name]
	if d.Statement == nil && (e.Verdict != figure.None || len(e.SLAs) == 0) {
		blocks = append(blocks, d.objectiveAnswer(e, name))
	}
	var totals []*model.Statement
	for _, agreement := range e.SLAs {
		total := model.NewStatement(agreement.Name, agreement.Terms, []*model.Entry{e})
		blocks = append(blocks, agreementAnswer(total, agreement.Periods))
		totals = append(totals, total)
	}
	if d.Statement != nil && len(totals) == 1 {
		return append(blocks, statementTiles(totals[0], e.SLAs[0].Periods))
	}
	ar, oi := limits(e.Objective)
	f := s.Figure()
	row := layout.Tiles{
		{Caption: "Availability", Value: words.AR(f), Detail: words.Prefixed("objective ", ar)},
		{Caption: "Unavailable", Value: words.UnavailableLength(f)},
		{Caption: "Outages", Value: words.OI(f)},
		{Caption: "Coverage", Value: words.Coverage(f), Detail: "of the time that counts"},
	}
	if d.Window.Judged() {
		row[2].Detail = words.Prefixed("allowed ", oi)
		if s.Budget != nil {
			row[1].Detail = "budget " + calendar.FormatSeconds(*s.Budget)
		}
	}
	if len(totals) == 1 && len(totals[0].Terms.Credits) > 0 {
		row = append(row, creditTile(totals[0]))
	}
	return append(blocks, row)
}

var headlines = map[figure.Verdict]string{figure.Met: "was met", figure.Breached: "was breached", figure.Provisional: "is not settled"}

func (d *document) objectiveAnswer(e *model.Entry, name string) layout.Answer {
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
	a.Lines = []string{outcome(subject, f)}
	for _, line := range byScope(e, furtherReasons) {
		a.Lines = append(a.Lines, words.Sentence(line))
	}
	if e.OutagesFromBins != "" && e.Verdict != figure.None {
		a.Lines = append(a.Lines, "The verdict takes the fewest outages that the bins allow.")
	}
	return a
}

// furtherReasons leaves out those that outcome gives in its own words.
func furtherReasons(s *model.Scope) string { return words.ReasonsBut(s.Reasons, "budget", "no_data") }

// outcome says how long something was down, and how that stands to its budget.
func outcome(subject string, f figure.Figure) string {
	if !f.Observed() {
		return "No second that counts was observed."
	}
	outages := words.Outages(f) + " outages"
	if words.Outages(f) == "1" {
		outages = "1 outage"
	}
	text := fmt.Sprintf("%s was unavailable for %s, with %s", subject, words.UnavailableSeconds(f), outages)
	if f.Unavailable().High == 0 {
		text = subject + " had no outage"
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
	verdicts := d.tally()
	totals := d.totals()
	judged := len(d.entries) - verdicts.Of(figure.None)
	if d.Statement == nil && judged > 0 {
		a := layout.Answer{Verdict: figure.Met}
		all := words.Counted(judged, "link")
		if slices.ContainsFunc(d.Paths, func(e *model.Entry) bool { return e.Verdict != figure.None }) {
			all = words.Number(judged) + " links and paths"
		}
		breached := verdicts.Of(figure.Breached)
		open := verdicts.Of(figure.Provisional)
		switch {
		case breached > 0:
			a.Verdict = figure.Breached
			a.Headline = fmt.Sprintf("The objective was breached on %s of %s", words.Number(breached), all)
		case open > 0:
			a.Verdict = figure.Provisional
			a.Headline = fmt.Sprintf("No breach, but the verdict on %s of %s is not settled", words.Number(open), all)
		default:
			a.Headline = "Every objective was met"
			if !d.Window.Ended {
				a.Headline = "Every objective is met so far"
			}
		}
		if a.Verdict == figure.Breached {
			e := d.entries[slices.IndexFunc(d.entries, func(e *model.Entry) bool { return e.Verdict == a.Verdict })]
			name, _ := e.Leading()
			a.Lines = []string{outcome("The worst, "+e.ID+",", e.Figure(name))}
		}
		blocks = append(blocks, a)
	}
	// A carrier may have an agreement for each customer, and the first page is for the worst.
	shown := totals[:min(len(totals), d.room.agreements)]
	for _, total := range shown {
		blocks = append(blocks, agreementAnswer(total, nil))
	}
	if more := len(totals) - len(shown); more > 0 {
		blocks = append(blocks, layout.Paragraph(fmt.Sprintf("The sections of the links give %s more, with no more breaches than these.", words.Counted(more, "SLA"))))
	}
	switch {
	case d.Statement != nil:
		return append(blocks, statementTiles(d.Statement, nil))
	case d.Window.Judged():
		return append(blocks, verdicts)
	}
	return blocks
}

func creditTile(total *model.Statement) layout.Tile {
	t := layout.Tile{Caption: "Credit due", Value: words.Share(total.Credit, total.CreditAtMost), Detail: "of one " + cmp.Or(total.Terms.Period, "period") + "'s fee"}
	if total.Credit > 0 {
		t.Tone = figure.Breached
	} else if total.Provisional > 0 {
		t.Tone = figure.Provisional
		t.Caption = "Credit due so far"
	}
	return t
}

// overrun turns a budget left that is negative into the seconds over the budget.
func overrun(left figure.Range[int64]) figure.Range[int64] {
	return figure.Range[int64]{Low: -left.High, High: -left.Low}
}
