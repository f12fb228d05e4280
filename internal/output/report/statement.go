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
	"availmon/internal/terms/sla"
)

// agreementTotal is one SLA's total, with the entries that it covers in the document's order.
type agreementTotal struct {
	*model.Statement
	entries []*model.Entry
}

// agreementTotals returns each agreement in the report: customers' before suppliers', and the most often breached first.
func (d *document) agreementTotals() (totals []agreementTotal) {
	covered := map[string][]*model.Entry{}
	for _, e := range d.entries {
		for _, agreement := range e.SLAs {
			covered[agreement.Name] = append(covered[agreement.Name], e)
		}
	}
	for _, total := range d.Totals() {
		totals = append(totals, agreementTotal{total, covered[total.SLA]})
	}
	slices.SortStableFunc(totals, func(a, b agreementTotal) int {
		return cmp.Or(cmp.Compare(a.Terms.Supplier, b.Terms.Supplier), b.Breached-a.Breached, b.Provisional-a.Provisional)
	})
	return totals
}

// totalsOf returns the agreements of one entry.
func totalsOf(e *model.Entry) (totals []agreementTotal) {
	alone := []*model.Entry{e}
	for _, agreement := range e.SLAs {
		totals = append(totals, agreementTotal{model.NewStatement(agreement.Name, agreement.Terms, alone), alone})
	}
	return totals
}

func (t agreementTotal) credits() *credits {
	c := &credits{}
	c.addTotal(t.Statement, t.entries)
	return c
}

// unit names one period, such as "month".
func (t agreementTotal) unit() string { return cmp.Or(t.Terms.Period, "period") }

// solePeriods returns the periods where they are all one link's.
func (t agreementTotal) solePeriods() []model.SLAPeriod {
	if len(t.entries) != 1 {
		return nil
	}
	return t.entries[0].PeriodsUnder(t.SLA)
}

// jointCredits adds up what is owed to customers, or what is claimed from suppliers. It also counts those agreements.
func jointCredits(totals []agreementTotal, suppliers bool) (joint *credits, agreements int) {
	joint = &credits{}
	for _, total := range totals {
		if suppliers == (total.Terms.Supplier != "") {
			joint.addTotal(total.Statement, total.entries)
			agreements++
		}
	}
	if suppliers {
		joint.supplier = "suppliers"
	}
	return joint, agreements
}

// agreementAnswers says how the agreements stand, and leads with the amounts where several have one.
func (d *document) agreementAnswers(totals []agreementTotal) (blocks []layout.Block) {
	for _, suppliers := range []bool{false, true} {
		if joint, agreements := jointCredits(totals, suppliers); agreements > 1 && joint.headline() != "" {
			a := layout.Answer{Verdict: figure.Breached, Headline: joint.headline() + ", under " + words.Counted(agreements, "SLA") + " together"}
			if shares, periods := joint.shares("period"); periods > 0 {
				a.Lines = []string{"It does not include the credits on links that have no fee on record: " + shares + "."}
			}
			blocks = append(blocks, a)
		}
	}
	// A carrier may have an agreement for each customer, and the first page is for the worst.
	shown := totals[:min(len(totals), d.room.agreements)]
	for _, total := range shown {
		blocks = append(blocks, d.agreementAnswer(total, len(totals) > 1))
	}
	if more := len(totals) - len(shown); more > 0 {
		blocks = append(blocks, layout.Paragraph(fmt.Sprintf("The pages that follow give %s more.", words.Counted(more, "SLA"))))
	}
	return blocks
}

func (d *document) agreementAnswer(total agreementTotal, amongOthers bool) layout.Answer {
	a := layout.Answer{Verdict: total.Verdict()}
	periods := total.solePeriods()
	name := "The SLA " + total.SLA + words.Prefixed(" with the supplier ", total.Terms.Supplier)
	unit := total.unit()
	fee := "one " + unit + "'s fee"
	if periods == nil {
		fee = "one link's fee for one " + unit
		unit = "period"
	}
	where, all := "in", words.Counted(total.Periods, unit)
	switch links := words.Counted(len(total.entries), linksOrCircuits(total.entries)); {
	case periods != nil:
	case total.Periods == len(total.entries):
		where, all = "on", links
	default:
		all += " of " + links
	}
	switch {
	case a.Verdict == figure.None:
		a.Headline = name + " has no period to judge in this window"
		return a
	case len(periods) == 1:
		a.Headline = fmt.Sprintf("%s %s for %s", name, headlines[a.Verdict], periodTitle(periods[0]))
		a.Lines = d.periodOutcome(periods[0], total.Terms)
		fee = "the " + unit + "'s fee"
	case a.Verdict == figure.Breached:
		a.Headline = fmt.Sprintf("%s was breached %s %s of %s", name, where, words.Number(total.Breached), all)
	case total.Met == total.Periods:
		a.Headline = fmt.Sprintf("%s was met %s all %s", name, where, all)
	default:
		a.Headline = fmt.Sprintf("%s was met %s %s of %s, and never breached", name, where, words.Number(total.Met), all)
	}
	var said []string
	const mostNamed = 4
	if len(periods) > 1 && total.Breached > 0 && total.Breached <= mostNamed {
		var breaches []string
		for _, p := range periods {
			if p.Verdict == figure.Breached {
				breaches = append(breaches, periodTitle(p)+" ("+excess(p, total.Terms)+")")
			}
		}
		said = append(said, "Breached in "+words.Series(breaches)+".")
	}
	if len(periods) != 1 && total.Provisional > 0 {
		said = append(said, "Not settled: "+words.Counted(total.Provisional, unit)+".")
	}
	if len(periods) != 1 && len(d.Statements) == 0 && d.anyOutlastsWindow(total) {
		said = append(said, "These are whole periods, and some reach beyond this report's window.")
	}
	earned := total.credits()
	said = append(said, earned.sentences(fee, unit)...)
	if len(said) > 0 {
		a.Lines = append(a.Lines, strings.Join(said, " "))
	}
	if amount := earned.headline(); amount != "" {
		a.Lines = slices.Insert(a.Lines, 0, words.Sentence(a.Headline))
		a.Headline = amount + onlyIf(amongOthers, " under the SLA "+total.SLA)
	}
	return a
}

// linksOrCircuits names what an SLA covers as a customer would.
func linksOrCircuits(entries []*model.Entry) string {
	if slices.ContainsFunc(entries, func(e *model.Entry) bool { return e.Kind() == model.KindPath }) {
		return "circuit"
	}
	return "link"
}

// outlastsWindow reports whether a period has time that the report's window has not.
func (d *document) outlastsWindow(p model.SLAPeriod) bool {
	return p.From.Before(d.Window.From) || p.To.After(d.Window.To)
}

func (d *document) anyOutlastsWindow(total agreementTotal) bool {
	return slices.ContainsFunc(total.entries, func(e *model.Entry) bool { return slices.ContainsFunc(e.PeriodsUnder(total.SLA), d.outlastsWindow) })
}

func (d *document) periodOutcome(p model.SLAPeriod, terms sla.Summary) []string {
	subject := "In the time that counts, it"
	if d.outlastsWindow(p) && len(d.Statements) == 0 {
		subject = "Over the whole of " + p.Title + ", and not only this report's window, it"
	}
	lines := []string{outcome(subject, p.Figure(terms), notCounted(&p))}
	if why := words.Reasons(p.Reasons, "budget", "no_data"); why != "" {
		lines = append(lines, words.Sentence(words.Capitalized(why)))
	}
	return lines
}

// excess says by how much a period was breached.
func excess(p model.SLAPeriod, terms sla.Summary) string {
	if left, budgeted := p.Figure(terms).BudgetLeft(); budgeted && left.High < 0 {
		return words.NumberRange(overrun(left)) + " s over the budget"
	}
	return words.Reasons(p.Reasons)
}

// statementTiles gives the credits, and then the one period's figures or the count of each verdict.
func statementTiles(totals []agreementTotal) layout.Tiles {
	if len(totals) == 1 && len(totals[0].solePeriods()) == 1 {
		total := totals[0]
		return append(total.credits().tiles(total.unit()), periodTiles(total.solePeriods()[0], total.Terms)...)
	}
	joint, _ := jointCredits(totals, false)
	row := joint.tiles("period")
	if len(totals) == 1 {
		row = totals[0].credits().tiles(totals[0].unit())
	}
	verdicts := layout.Tally{{Verdict: figure.Breached}, {Verdict: figure.Provisional}, {Verdict: figure.Met}}
	periods := 0
	for _, total := range totals {
		verdicts[0].Count += total.Breached
		verdicts[1].Count += total.Provisional
		verdicts[2].Count += total.Met
		periods += total.Periods
	}
	for _, v := range verdicts {
		row = append(row, layout.Tile{
			Caption: words.Capitalized(string(v.Verdict)), Value: words.Number(v.Count), Detail: "of " + words.Counted(periods, "period"), Tone: v.Tone(),
		})
	}
	return row
}

func periodTiles(p model.SLAPeriod, terms sla.Summary) layout.Tiles {
	f := p.Figure(terms)
	row := layout.Tiles{
		{Caption: "Availability", Value: words.AR(f), Detail: words.Prefixed("agreed ", agreedAR(terms))},
		{Caption: "Unavailable", Value: words.UnavailableLength(f)},
		{Caption: "Outages that count", Value: words.OI(f)},
	}
	if f.Budget.Set {
		row[1].Detail = "budget " + calendar.FormatSeconds(f.Budget.Value)
	}
	if f.OutagesAllowed.Set {
		row[2].Detail = "allowed " + words.Number(f.OutagesAllowed.Value)
	}
	return row
}

func periodTitle(p model.SLAPeriod) string {
	if !p.Ended {
		return p.Title + " so far"
	}
	return p.Title
}

func agreedAR(terms sla.Summary) string {
	if terms.AR == nil {
		return ""
	}
	return words.StatedAR(*terms.AR)
}

// termsOf gives an agreement in words.
func termsOf(terms sla.Summary) (f layout.Facts) {
	for _, term := range terms.List() {
		f.Add(term.Label, term.Value)
	}
	return f
}

// notCounted returns the seconds of outages that any term took off a period. Only its events know of those outside the agreed hours.
func notCounted(p *model.SLAPeriod) int64 {
	var listed int64
	for i := range p.Events {
		listed += p.Events[i].Excluded
	}
	return max(listed, p.ExcludedUnavailable, p.Excused)
}
