package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
)

// standing is the worst that an entry's objective and agreements say of it. In a statement only the agreement speaks.
func (d *document) standing(e *model.Entry) figure.Verdict {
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
func (d *document) answers(e *model.Entry) (blocks []block) {
	name, _ := leading(e)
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
	f := scopeFigures(s)
	row := tiles{
		{caption: "Availability", value: f.ar(), detail: prefixed("objective ", ar)},
		{caption: "Unavailable", value: notApplicable},
		{caption: "Outages", value: f.counted()},
		{caption: "Coverage", value: percentCoverage(f.coverage()), detail: "of the time that counts"},
	}
	if f.high.Observed() > 0 {
		row[1].value = lengthBetween(f.low.Unavailable, f.high.Unavailable)
	}
	if d.Window.Judged() {
		row[2].detail = prefixed("allowed ", oi)
		if s.Budget != nil {
			row[1].detail = "budget " + calendar.FormatSeconds(*s.Budget)
		}
	}
	if len(totals) == 1 && len(totals[0].Terms.Credits) > 0 {
		row = append(row, creditTile(totals[0]))
	}
	return append(blocks, row)
}

var headlines = map[figure.Verdict]string{figure.Met: "was met", figure.Breached: "was breached", figure.Provisional: "is not settled"}

func (d *document) objectiveAnswer(e *model.Entry, name string) answer {
	s := e.Scopes[name]
	a := answer{verdict: e.Verdict, headline: "The objective " + headlines[e.Verdict]}
	f := scopeFigures(s)
	budget := s.Budget
	switch {
	case e.Verdict == figure.Met && !d.Window.Ended:
		a.headline = "The objective is met so far"
	case e.Verdict != figure.None:
	case e.Objective == nil:
		a.headline = "No objective is set"
	case !d.Window.Judged():
		a.headline, budget = "The objective is set for a year, so this window gets no verdict", nil
	default:
		a.headline, budget = "It was not in service", nil
	}
	subject := "It"
	switch {
	case len(e.Directions) == 1 || f.high.Unavailable == 0:
	case name == overall(e):
		subject = "In one direction or both, it"
	default:
		subject = "In its worse direction, " + name + ", it"
	}
	a.lines = []string{outcome(subject, f, budget)}
	for _, line := range byScope(e, unsaidReasons) {
		a.lines = append(a.lines, sentence(line))
	}
	if e.OutagesFromBins != "" && e.Verdict != figure.None {
		a.lines = append(a.lines, "The verdict takes the fewest outages that the bins allow.")
	}
	return a
}

// unsaidReasons leaves out those that outcome gives in its own words.
func unsaidReasons(s *model.Scope) string { return reasonsBut(s.Reasons, "budget", "no_data") }

// outcome says how long something was down, and how that stands to its budget, which may be nil.
func outcome(subject string, f figures, budget *int64) string {
	if f.high.Observed() == 0 {
		return "No second that counts was observed."
	}
	outages := f.outages() + " outages"
	if f.outages() == "1" {
		outages = "1 outage"
	}
	text := fmt.Sprintf("%s was unavailable for %s, with %s", subject, f.downAndLength(), outages)
	if f.high.Unavailable == 0 {
		text = subject + " had no outage"
		if f.low.Elapsed(f.toCome).Unknown > 0 {
			text += " in the time observed"
		}
	}
	if budget == nil {
		return text + "."
	}
	switch least, most := f.left(*budget); {
	case f.high.Unavailable == 0:
		return fmt.Sprintf("%s. The budget is %s.", text, secondsAndLength(*budget))
	case least >= 0:
		return fmt.Sprintf("%s. That is %s within the budget of %s s.", text, secondsBetween(least, most), number(*budget))
	case most < 0:
		return fmt.Sprintf("%s. That is %s over the budget of %s s.", text, secondsBetween(-most, -least), number(*budget))
	}
	return fmt.Sprintf("%s. The budget of %s s lies inside that range.", text, number(*budget))
}

// sentence ends a line with a full stop. It may begin with a direction's name, whose case is the user's.
func sentence(line string) string { return strings.TrimSuffix(line, ".") + "." }

// fleetAnswers does for several entries what answers does for one.
func (d *document) fleetAnswers() (blocks []block) {
	verdicts := d.tally()
	totals := d.totals()
	judged := len(d.entries) - verdicts.of(figure.None)
	if d.Statement == nil && judged > 0 {
		a := answer{verdict: figure.Met}
		all := counted(judged, "link")
		if slices.ContainsFunc(d.Paths, func(e *model.Entry) bool { return e.Verdict != figure.None }) {
			all = number(judged) + " links and paths"
		}
		breached := verdicts.of(figure.Breached)
		open := verdicts.of(figure.Provisional)
		switch {
		case breached > 0:
			a.verdict = figure.Breached
			a.headline = fmt.Sprintf("The objective was breached on %s of %s", number(breached), all)
		case open > 0:
			a.verdict = figure.Provisional
			a.headline = fmt.Sprintf("No breach, but the verdict on %s of %s is not settled", number(open), all)
		default:
			a.headline = "Every objective was met"
			if !d.Window.Ended {
				a.headline = "Every objective is met so far"
			}
		}
		if a.verdict == figure.Breached {
			e := d.entries[slices.IndexFunc(d.entries, func(e *model.Entry) bool { return e.Verdict == a.verdict })]
			name, _ := leading(e)
			a.lines = []string{outcome("The worst, "+e.ID+",", scopeFigures(e.Scopes[name]), e.Scopes[name].Budget)}
		}
		blocks = append(blocks, a)
	}
	// A carrier may have an agreement for each customer, and the first page is for the worst.
	shown := totals[:min(len(totals), d.room.agreements)]
	for _, total := range shown {
		blocks = append(blocks, agreementAnswer(total, nil))
	}
	if more := len(totals) - len(shown); more > 0 {
		blocks = append(blocks, paragraph(fmt.Sprintf("The sections of the links give %s more, with no more breaches than these.", counted(more, "SLA"))))
	}
	switch {
	case d.Statement != nil:
		return append(blocks, statementTiles(d.Statement, nil))
	case d.Window.Judged():
		return append(blocks, verdicts)
	}
	return blocks
}

func creditTile(total *model.Statement) tile {
	t := tile{caption: "Credit due", value: share(total.Credit, total.CreditAtMost), detail: "of one " + cmp.Or(total.Terms.Period, "period") + "'s fee"}
	if total.Credit > 0 {
		t.tone = figure.Breached
	} else if total.Provisional > 0 {
		t.tone, t.caption = figure.Provisional, "Credit due so far"
	}
	return t
}
