package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
)

// totals returns the total line of each agreement in the report, the most often breached first.
func (d *document) totals() (totals []*model.Statement) {
	if d.Statement != nil {
		return []*model.Statement{d.Statement}
	}
	entries := map[string][]*model.Entry{}
	terms := map[string]sla.Summary{}
	for _, e := range d.entries {
		for _, agreement := range e.SLAs {
			entries[agreement.Name] = append(entries[agreement.Name], e)
			terms[agreement.Name] = agreement.Terms
		}
	}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		totals = append(totals, model.NewStatement(name, terms[name], entries[name]))
	}
	slices.SortStableFunc(totals, func(a, b *model.Statement) int { return cmp.Or(b.Breached-a.Breached, b.Provisional-a.Provisional) })
	return totals
}

func totalVerdict(total *model.Statement) figure.Verdict {
	switch {
	case total.Breached > 0:
		return figure.Breached
	case total.Provisional > 0:
		return figure.Provisional
	case total.Met > 0:
		return figure.Met
	}
	return figure.None
}

// agreementAnswer says how an agreement stands. The periods are given where they are those of one link.
func agreementAnswer(total *model.Statement, periods []model.SLAPeriod) layout.Answer {
	a := layout.Answer{Verdict: totalVerdict(total)}
	name := "The SLA " + total.SLA
	unit := cmp.Or(total.Terms.Period, "period")
	fee := "one " + unit + "'s fee"
	if periods == nil {
		unit, fee = "link-"+unit, "one link's fee for one "+unit
	}
	all := words.Counted(total.Periods, unit)
	switch {
	case a.Verdict == figure.None:
		a.Headline = name + " has no period to judge in this window"
		return a
	case len(periods) == 1:
		p := periods[0]
		a.Headline = fmt.Sprintf("%s %s for %s", name, headlines[a.Verdict], periodTitle(p))
		fee = "the " + unit + "'s fee"
		a.Lines = []string{outcome("In the time that counts, it", p.Figure(total.Terms))}
		if why := words.ReasonsBut(p.Reasons, "budget", "no_data"); why != "" {
			a.Lines = append(a.Lines, words.Sentence(words.Capitalized(why)))
		}
	case a.Verdict == figure.Breached:
		a.Headline = fmt.Sprintf("%s was breached in %s of %s", name, words.Number(total.Breached), all)
	case total.Met == total.Periods:
		a.Headline = fmt.Sprintf("%s was met in all %s", name, all)
	default:
		a.Headline = fmt.Sprintf("%s was met in %s of %s, and breached in none", name, words.Number(total.Met), all)
	}
	var said []string
	if len(periods) > 1 && total.Breached > 0 && total.Breached <= 4 {
		var breaches []string
		for _, p := range periods {
			if p.Verdict == figure.Breached {
				breaches = append(breaches, periodTitle(p)+" ("+excess(p.Figure(total.Terms))+")")
			}
		}
		said = append(said, "Breached in "+words.Series(breaches)+".")
	}
	if len(periods) != 1 && total.Provisional > 0 {
		said = append(said, "Not settled: "+words.Counted(total.Provisional, unit)+".")
	}
	switch {
	case len(total.Terms.Credits) == 0:
	case total.Credit > 0:
		said = append(said, fmt.Sprintf("A credit of %s of %s is due.", words.Share(total.Credit, 0), fee))
	case total.Provisional > 0:
		said = append(said, "No credit is due so far.")
	default:
		said = append(said, "No credit is due.")
	}
	if total.CreditAtMost > total.Credit {
		said = append(said, fmt.Sprintf("Finer evidence than the bins could raise it to %s.", words.Share(total.CreditAtMost, 0)))
	}
	if len(said) > 0 {
		a.Lines = append(a.Lines, strings.Join(said, " "))
	}
	return a
}

// excess says by how much a period was breached.
func excess(f figure.Figure) string {
	if left, budgeted := f.BudgetLeft(); budgeted && left.High < 0 {
		return words.NumberRange(overrun(left)) + " s over the budget"
	}
	return words.OI(f) + " outages"
}

func periodTitle(p model.SLAPeriod) string {
	if !p.Ended {
		return p.Title + " so far"
	}
	return p.Title
}

func statementTiles(total *model.Statement, periods []model.SLAPeriod) (row layout.Tiles) {
	if len(periods) == 1 {
		p := periods[0]
		f := p.Figure(total.Terms)
		row = layout.Tiles{
			{Caption: "Availability", Value: words.AR(f), Detail: words.Prefixed("agreed ", agreedAR(total.Terms))},
			{Caption: "Unavailable", Value: words.UnavailableLength(f)},
			{Caption: "Outages", Value: words.OI(f)},
		}
		if p.Budget != nil {
			row[1].Detail = "budget " + calendar.FormatSeconds(*p.Budget)
		}
		if most := total.Terms.Outages; most != nil {
			row[2].Detail = "allowed " + words.Number(*most)
		}
	} else {
		of := "of " + words.Counted(total.Periods, "period")
		verdicts := layout.Tally{
			{Verdict: figure.Breached, Count: total.Breached},
			{Verdict: figure.Provisional, Count: total.Provisional},
			{Verdict: figure.Met, Count: total.Met},
		}
		for _, v := range verdicts {
			row = append(row, layout.Tile{Caption: words.Capitalized(string(v.Verdict)), Value: words.Number(v.Count), Detail: of, Tone: v.Tone()})
		}
	}
	if len(total.Terms.Credits) > 0 {
		row = append(row, creditTile(total))
	}
	return row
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

// periodTable has a row for each period. With ids, it is for several links.
type periodTable struct {
	*layout.Table
	terms                sla.Summary
	ids, scopes, credits bool
}

func newPeriodTable(terms sla.Summary, ids bool) periodTable {
	t := periodTable{&layout.Table{}, terms, ids, terms.AppliesTo == objective.EachDirection, len(terms.Credits) > 0}
	t.Columns = keptColumns(t, []layout.Column{layout.Left("Link or path"), layout.Left("Period"), layout.Left("Verdict"), layout.Left("Scope"),
		layout.Right("AR"), layout.Right("Down, s"), layout.Right("Budget, s"), layout.Right("Outages"), layout.Right("Coverage"), layout.Right("Credit")})
	return t
}

// keptColumns leaves out of a row what the table has no column for.
func keptColumns[T any](t periodTable, all []T) (kept []T) {
	for i, value := range all {
		if (i != 0 || t.ids) && (i != 3 || t.scopes) && (i != 9 || t.credits) {
			kept = append(kept, value)
		}
	}
	return kept
}

func (t periodTable) addPeriod(id layout.Cell, p model.SLAPeriod) {
	f := p.Figure(t.terms)
	r := t.Add("", periodTitle(p), "", p.Scope, words.AR(f), words.Unavailable(f), words.Optional(p.Budget, words.Number), words.OI(f), words.Coverage(f), words.Share(p.Credit, p.CreditAtMost))
	r.Cells[0] = id
	r.Cells[2] = layout.VerdictCell(p.Verdict)
	r.Cells[9].Strong = p.Credit > 0
	r.Cells = keptColumns(t, r.Cells)
	r.Note(words.ReasonsBut(p.Reasons, "budget"))
}

// addTotal ends the table with the total over the periods of these agreements.
func (t periodTable) addTotal(total *model.Statement, agreements ...model.SLA) {
	observed := slices.ContainsFunc(agreements, func(a model.SLA) bool {
		return slices.ContainsFunc(a.Periods, func(p model.SLAPeriod) bool { return p.Figure(a.Terms).Observed() })
	})
	count := func(least, most int64) string {
		if !observed {
			return words.NotApplicable
		}
		return words.Between(words.Number(least), words.Number(max(least, most)))
	}
	r := t.Add("Total", words.Counted(total.Periods, "period"), words.Number(total.Breached)+" breached", "", "", count(total.Unavailable, total.UnavailableAtMost), "",
		count(total.Outages, total.OutagesAtMost), "", words.Share(total.Credit, total.CreditAtMost))
	if !t.ids {
		r.Cells[1].Text = "Total"
	}
	r.Cells = keptColumns(t, r.Cells)
	r.Total = true
	for i := range r.Cells {
		r.Cells[i].Strong = true
	}
}

// agreements gives an entry's periods under each of its agreements.
func (d *document) agreements(e *model.Entry) (blocks []layout.Block) {
	for _, agreement := range e.SLAs {
		t := newPeriodTable(agreement.Terms, false)
		for _, p := range agreement.Periods {
			t.addPeriod(layout.Cell{}, p)
		}
		if len(t.Rows) > 1 || d.Statement != nil {
			t.addTotal(model.NewStatement(agreement.Name, agreement.Terms, []*model.Entry{e}), agreement)
		}
		var terms []string
		for _, f := range termsOf(agreement.Terms) {
			terms = append(terms, f.Name+": "+f.Value+".")
		}
		blocks = append(blocks, layout.Heading("SLA "+agreement.Name), t.Table, layout.Paragraph(strings.Join(terms, " ")))
	}
	return blocks
}

// statement gives the periods of all entries, and their total.
func (d *document) statement() []layout.Block {
	t := newPeriodTable(d.Statement.Terms, true)
	blocks := []layout.Block{layout.Heading("SLA " + d.Statement.SLA), termsOf(d.Statement.Terms)}
	brief := d.Statement.Periods > d.room.rows
	unlisted := 0
	var all []model.SLA
	for _, e := range d.entries {
		all = append(all, e.SLAs...)
		for _, agreement := range e.SLAs {
			for _, p := range agreement.Periods {
				if brief && (p.Verdict == figure.Met || len(t.Rows) == d.room.rows) {
					unlisted++
				} else {
					t.addPeriod(layout.Cell{Text: e.ID, Anchor: d.anchors[e], Strong: true}, p)
				}
			}
		}
	}
	t.addTotal(d.Statement, all...)
	if unlisted > 0 {
		blocks = append(blocks, layout.Notice(fmt.Sprintf("%s are not listed: those that were met, and any past the first %s. The total counts them, and XLSX, CSV, JSON and text list them all.",
			words.Counted(unlisted, "period"), words.Number(d.room.rows))))
	}
	return append(blocks, t.Table)
}
