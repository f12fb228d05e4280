package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/objective"
)

// periodTable has a row for each period of one agreement. Columns that stay empty are dropped.
type periodTable struct {
	*layout.Table
	total      agreementTotal
	sum        figure.Figure
	notCounted int64
}

func newPeriodTable(total agreementTotal) *periodTable {
	currency := words.Prefixed(", ", string(total.Currency))
	t := &periodTable{total: total, Table: &layout.Table{Columns: []layout.Column{
		layout.Left("Link or path"), layout.Left("Period"), layout.Left("Verdict"), layout.Left("Scope"),
		layout.Right("AR"), layout.Right("Down, s"), layout.Right("Budget, s"), layout.Right("Uncounted, s"), layout.Right("Outages"), layout.Right("Coverage"),
		layout.Right("Fee" + currency), layout.Right("Credit"), layout.Right("Amount" + currency),
	}}}
	for _, e := range total.entries {
		periods := e.PeriodsUnder(total.SLA)
		for i := range periods {
			t.sum = t.sum.Plus(periods[i].Figure(total.Terms))
			t.notCounted += notCounted(&periods[i])
		}
	}
	return t
}

const verdictColumn, budgetColumn, creditColumn, amountColumn = 2, 6, 11, 12

// add appends the row of one period. The id is empty in a table of one link.
func (t *periodTable) add(id layout.Cell, p model.SLAPeriod) *layout.Row {
	terms := t.total.Terms
	f := p.Figure(terms)
	r := t.Add("", periodTitle(p), "", onlyIf(terms.AppliesTo == objective.EachDirection, p.Scope),
		words.AR(f), words.Unavailable(f), words.Optional(p.Budget, words.Number), t.excused(notCounted(&p)), words.OI(f), words.Coverage(f),
		words.Amount(p.Fee, ""), onlyIf(terms.HasCredits(), words.Share(p.Credit, p.CreditAtMost)), words.Amount(p.Amount, p.AmountAtMost))
	r.Cells[0] = id
	r.Cells[verdictColumn] = layout.VerdictCell(p.Verdict)
	r.Cells[creditColumn].Strong = p.Credit > 0
	r.Cells[amountColumn].Strong = p.Amount.Positive()
	r.Note(words.Joined("; ", words.Reasons(p.Reasons, "budget"), words.Prefixed("flagged: ", strings.Join(p.Flags, ", ")), disputedInWords(p.Disputed)))
	for _, part := range p.ByCustomer {
		r.Note(fmt.Sprintf("for the time of %s alone: %s, %s", cmp.Or(part.Customer, "no customer"), part.Verdict,
			words.Joined(", ", "credit "+words.Share(part.Credit, part.CreditAtMost), part.Currency.Format(part.Amount))))
	}
	return r
}

// excused is empty in a table in which every second of every outage counts.
func (t *periodTable) excused(seconds int64) string {
	return onlyIf(t.notCounted > 0, words.Number(seconds))
}

// addAsOne gives all periods of a link that had no trouble in one row.
func (t *periodTable) addAsOne(id layout.Cell, e *model.Entry) *layout.Row {
	periods := e.PeriodsUnder(t.total.SLA)
	own := model.NewStatement(t.total.SLA, t.total.Terms, []*model.Entry{e})
	whole := model.SLAPeriod{Title: "all " + words.Counted(len(periods), t.total.unit()), Ended: true, Verdict: figure.Met, Fee: own.Fee, Amount: own.Amount}
	for _, p := range periods {
		whole.Add(&p.Counts)
		whole.ToCome += p.ToCome
		whole.Ended = whole.Ended && p.Ended
	}
	r := t.add(id, whole)
	r.Cells[budgetColumn].Text = "" // each period has its own
	return r
}

// finish adds the total, if one is wanted, and returns the table. Credits are shares of different fees, so they have no total.
func (t *periodTable) finish(withTotal bool) *layout.Table {
	if withTotal {
		total := t.total
		first, second := "", "Total"
		if len(t.Rows) > 0 && t.Rows[0].Cells[0].Text != "" {
			first, second = "Total", words.Counted(total.Periods, "period")
		}
		t.AddTotal(first, second, words.Number(total.Breached)+" breached", "", "", words.Unavailable(t.sum), "", t.excused(t.notCounted), words.Outages(t.sum), "",
			words.Amount(total.Fee, ""), "", words.Amount(total.Amount, total.AmountAtMost))
	}
	t.DropEmptyColumns()
	return t.Table
}

// agreements gives an entry's periods under each of its agreements.
func (d *document) agreements(e *model.Entry) (blocks []layout.Block) {
	for _, total := range totalsOf(e) {
		t := newPeriodTable(total)
		for _, p := range total.solePeriods() {
			t.add(layout.Cell{}, p)
		}
		var terms []string
		for _, f := range termsOf(total.Terms) {
			terms = append(terms, f.Name+": "+f.Value+".")
		}
		table := t.finish(len(t.Rows) > 1 || d.IsStatement())
		blocks = append(blocks, layout.Heading("SLA "+total.SLA), table, layout.Paragraph(strings.Join(terms, " ")))
	}
	return blocks
}

// statement gives, for each agreement, its terms and the periods of all entries.
func (d *document) statement() (blocks []layout.Block) {
	for _, total := range d.agreementTotals() {
		t := newPeriodTable(total)
		brief := total.Periods > d.room.rows
		unlisted := 0
		for _, e := range total.entries {
			id := layout.Cell{Text: e.ID, Anchor: d.anchors[e], Strong: true}
			periods := e.PeriodsUnder(total.SLA)
			first := len(t.Rows)
			if len(periods) > 1 && !brief && d.clean(e) {
				t.addAsOne(id, e)
				periods = nil
			}
			for _, p := range periods {
				if brief && (p.Verdict == figure.Met || len(t.Rows) == d.room.rows) {
					unlisted++
				} else {
					t.add(id, p)
				}
			}
			if len(t.Rows) > first && e.Name != "" && len(d.entries) <= namedRows {
				t.Rows[first].Notes = slices.Insert(t.Rows[first].Notes, 0, e.Name)
			}
		}
		blocks = append(blocks, layout.Heading("SLA "+total.SLA), termsOf(total.Terms))
		if unlisted > 0 {
			blocks = append(blocks, layout.Notice(fmt.Sprintf("%s are not listed: those that were met, and any past the first %s. "+
				"The total counts them, and XLSX, CSV, JSON and text list them all.", words.Counted(unlisted, "period"), words.Number(d.room.rows))))
		}
		blocks = append(blocks, t.finish(true))
	}
	return blocks
}

// onlyIf returns the text, or nothing.
func onlyIf(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
