package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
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
func agreementAnswer(total *model.Statement, periods []model.SLAPeriod) answer {
	a := answer{verdict: totalVerdict(total)}
	name := "The SLA " + total.SLA
	unit := cmp.Or(total.Terms.Period, "period")
	fee := "one " + unit + "'s fee"
	if periods == nil {
		unit, fee = "link-"+unit, "one link's fee for one "+unit
	}
	all := counted(total.Periods, unit)
	switch {
	case a.verdict == figure.None:
		a.headline = name + " has no period to judge in this window"
		return a
	case len(periods) == 1:
		p := periods[0]
		a.headline = fmt.Sprintf("%s %s for %s", name, headlines[a.verdict], periodTitle(p))
		fee = "the " + unit + "'s fee"
		a.lines = []string{outcome("In the time that counts, it", periodFigures(p), p.Budget)}
		if why := reasonsBut(p.Reasons, "budget", "no_data"); why != "" {
			a.lines = append(a.lines, sentence(strings.ToUpper(why[:1])+why[1:]))
		}
	case a.verdict == figure.Breached:
		a.headline = fmt.Sprintf("%s was breached in %s of %s", name, number(total.Breached), all)
	case total.Met == total.Periods:
		a.headline = fmt.Sprintf("%s was met in all %s", name, all)
	default:
		a.headline = fmt.Sprintf("%s was met in %s of %s, and breached in none", name, number(total.Met), all)
	}
	var said []string
	if len(periods) > 1 && total.Breached > 0 && total.Breached <= 4 {
		var breaches []string
		for _, p := range periods {
			if p.Verdict == figure.Breached {
				breaches = append(breaches, periodTitle(p)+" ("+excess(p)+")")
			}
		}
		said = append(said, "Breached in "+series(breaches)+".")
	}
	if len(periods) != 1 && total.Provisional > 0 {
		said = append(said, "Not settled: "+counted(total.Provisional, unit)+".")
	}
	switch {
	case len(total.Terms.Credits) == 0:
	case total.Credit > 0:
		said = append(said, fmt.Sprintf("A credit of %s of %s is due.", share(total.Credit, 0), fee))
	case total.Provisional > 0:
		said = append(said, "No credit is due so far.")
	default:
		said = append(said, "No credit is due.")
	}
	if total.CreditAtMost > total.Credit {
		said = append(said, fmt.Sprintf("Finer evidence than the bins could raise it to %s.", share(total.CreditAtMost, 0)))
	}
	if len(said) > 0 {
		a.lines = append(a.lines, strings.Join(said, " "))
	}
	return a
}

// excess says by how much a period was breached.
func excess(p model.SLAPeriod) string {
	f := periodFigures(p)
	if p.Budget != nil {
		if least, most := f.left(*p.Budget); most < 0 {
			return between(number(-most), number(-least)) + " s over the budget"
		}
	}
	return periodFigures(p).counted() + " outages"
}

func periodTitle(p model.SLAPeriod) string {
	if !p.Ended {
		return p.Title + " so far"
	}
	return p.Title
}

func statementTiles(total *model.Statement, periods []model.SLAPeriod) (row tiles) {
	if len(periods) == 1 {
		p := periods[0]
		f := periodFigures(periods[0])
		row = tiles{
			{caption: "Availability", value: f.ar(), detail: prefixed("agreed ", agreedAR(total.Terms))},
			{caption: "Unavailable", value: lengthBetween(f.low.Unavailable, f.high.Unavailable)},
			{caption: "Outages", value: f.counted()},
		}
		if f.high.Observed() == 0 {
			row[1].value = notApplicable
		}
		if p.Budget != nil {
			row[1].detail = "budget " + lengthBetween(*p.Budget, *p.Budget)
		}
		if most := total.Terms.Outages; most != nil {
			row[2].detail = "allowed " + number(*most)
		}
	} else {
		of := "of " + counted(total.Periods, "period")
		for _, v := range (tally{{figure.Breached, total.Breached}, {figure.Provisional, total.Provisional}, {figure.Met, total.Met}}) {
			row = append(row, tile{caption: strings.ToUpper(string(v.verdict[:1])) + string(v.verdict[1:]), value: number(v.count), detail: of, tone: v.tone()})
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
	return statedAR(*terms.AR)
}

// termsOf gives an agreement in words.
func termsOf(terms sla.Summary) (f facts) {
	outages, scope := "", "for both directions together"
	if terms.Outages != nil {
		outages = "at most " + counted(*terms.Outages, "outage")
	}
	if terms.AppliesTo == objective.EachDirection {
		scope = "for each direction"
	}
	f.add("Agreed", joined(", ", joined(" and ", prefixed("AR at least ", agreedAR(terms)), outages)+" in each "+terms.Period, scope,
		joined(" ", prefixed("from ", terms.Starts), prefixed("through ", terms.Ends))))
	f.add("Hours", cmp.Or(terms.Hours, "around the clock")+" ("+terms.Timezone+")")
	var tiers []string
	for _, tier := range terms.Credits {
		tiers = append(tiers, share(tier.Credit, 0)+" below an AR of "+statedAR(tier.Below))
	}
	f.add("Credits", strings.Join(tiers, "; "))
	return f
}

// periodTable has a row for each period. With ids, it is for several links.
type periodTable struct {
	*table
	ids, scopes, credits bool
}

func newPeriodTable(terms sla.Summary, ids bool) periodTable {
	t := periodTable{&table{}, ids, terms.AppliesTo == objective.EachDirection, len(terms.Credits) > 0}
	t.columns = keptColumns(t, []column{left("Link or path"), left("Period"), left("Verdict"), left("Scope"),
		right("AR"), right("Down, s"), right("Budget, s"), right("Outages"), right("Coverage"), right("Credit")})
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

func (t periodTable) addPeriod(id cell, p model.SLAPeriod) {
	f := periodFigures(p)
	r := t.add("", periodTitle(p), "", p.Scope, f.ar(), f.down(), optional(p.Budget, number), f.counted(), percentCoverage(f.coverage()), share(p.Credit, p.CreditAtMost))
	r.cells[0], r.cells[2], r.cells[9].strong = id, verdictCell(p.Verdict), p.Credit > 0
	r.cells = keptColumns(t, r.cells)
	r.note(reasonsBut(p.Reasons, "budget"))
}

// addTotal ends the table with the total over the periods of these agreements.
func (t periodTable) addTotal(total *model.Statement, agreements ...model.SLA) {
	observed := slices.ContainsFunc(agreements, func(a model.SLA) bool {
		return slices.ContainsFunc(a.Periods, func(p model.SLAPeriod) bool { return periodFigures(p).high.Observed() > 0 })
	})
	count := func(least, most int64) string {
		if !observed {
			return notApplicable
		}
		return between(number(least), number(max(least, most)))
	}
	r := t.add("Total", counted(total.Periods, "period"), number(total.Breached)+" breached", "", "", count(total.Unavailable, total.UnavailableAtMost), "",
		count(total.Outages, total.OutagesAtMost), "", share(total.Credit, total.CreditAtMost))
	if !t.ids {
		r.cells[1].text = "Total"
	}
	r.cells = keptColumns(t, r.cells)
	r.total = true
	for i := range r.cells {
		r.cells[i].strong = true
	}
}

// agreements gives an entry's periods under each of its agreements.
func (d *document) agreements(e *model.Entry) (blocks []block) {
	for _, agreement := range e.SLAs {
		t := newPeriodTable(agreement.Terms, false)
		for _, p := range agreement.Periods {
			t.addPeriod(cell{}, p)
		}
		if len(t.rows) > 1 || d.Statement != nil {
			t.addTotal(model.NewStatement(agreement.Name, agreement.Terms, []*model.Entry{e}), agreement)
		}
		var terms []string
		for _, f := range termsOf(agreement.Terms) {
			terms = append(terms, f.name+": "+f.value+".")
		}
		blocks = append(blocks, heading("SLA "+agreement.Name), t.table, paragraph(strings.Join(terms, " ")))
	}
	return blocks
}

// statement gives the periods of all entries, and their total.
func (d *document) statement() []block {
	t := newPeriodTable(d.Statement.Terms, true)
	blocks := []block{heading("SLA " + d.Statement.SLA), termsOf(d.Statement.Terms)}
	brief, left := d.Statement.Periods > d.room.rows, 0
	var all []model.SLA
	for _, e := range d.entries {
		all = append(all, e.SLAs...)
		for _, agreement := range e.SLAs {
			for _, p := range agreement.Periods {
				if brief && (p.Verdict == figure.Met || len(t.rows) == d.room.rows) {
					left++
				} else {
					t.addPeriod(cell{text: e.ID, anchor: d.anchors[e], strong: true}, p)
				}
			}
		}
	}
	t.addTotal(d.Statement, all...)
	if left > 0 {
		blocks = append(blocks, notice(fmt.Sprintf("%s are not listed: those that were met, and any past the first %s. The total counts them, and XLSX, CSV, JSON and text list them all.",
			counted(left, "period"), number(d.room.rows))))
	}
	return append(blocks, t.table)
}
