package sheet

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/output/report/revision"
	"availmon/internal/output/words"
	"availmon/internal/terms/sla"
)

// periodsSheet has a row for each period of each agreement, and in a statement the total.
var periodsSheet = &sheet{name: "slas", entryRows: periodRows, lastRows: totalRows, columns: slices.Concat([]column{
	idColumn,
	col("name", func(r *row) any { return r.entry.Name }),
	col("sla", func(r *row) any { return r.agreement.Name }).
		totalled(func(r *row) any { return r.total.SLA }),
	col("period", func(r *row) any { return r.period.Title }).
		totalled(func(r *row) any { return words.Counted(r.total.Periods, "period") }),
	col("verdict", func(r *row) any { return string(r.period.Verdict) }).
		totalled(func(r *row) any { return string(r.total.Verdict()) }),
	col("credit", func(r *row) any { return credit(r.period.Credit) }).
		totalled(func(r *row) any { return sumOfShares(r, r.total.Credit) }),
	col("ar", func(r *row) any { return r.period.ExactAR() }),
	col("objective_ar", func(r *row) any { return orNil(r.agreement.Terms.AR) }),
	col("unavailable_seconds", func(r *row) any { return r.period.Unavailable }).
		totalled(func(r *row) any { return r.total.Unavailable }),
	col("budget_seconds", func(r *row) any { return orNil(r.period.Budget) }),
	col("budget_left_seconds", func(r *row) any { return orNil(r.period.BudgetLeft) }),
	col("outages", func(r *row) any { return r.period.Outages }).
		totalled(func(r *row) any { return r.total.Outages }),
	col("objective_outages", func(r *row) any { return orNil(r.agreement.Terms.Outages) }),
	col("coverage_so_far", func(r *row) any { return r.figure.Coverage() }),
	col("reasons", func(r *row) any { return words.ReasonsBut(r.period.Reasons) }).
		totalled(func(r *row) any { return verdictCounts(r.total) }),
	col("credit_at_most", func(r *row) any { return ifSet(credit(r.period.CreditAtMost), r.period.CreditAtMost > 0) }).
		totalled(func(r *row) any { return ifSet(sumOfShares(r, r.total.CreditAtMost), r.total.CreditAtMost > 0) }),
}, boundsColumns, []column{
	col("available_seconds", func(r *row) any { return r.period.Available }),
	col("unknown_seconds", func(r *row) any { return r.period.Unknown }),
	col("excluded_seconds", func(r *row) any { return r.period.Excluded }),
	col("suspect_seconds", func(r *row) any { return r.period.Suspect }),
	col("scope", func(r *row) any { return r.period.Scope }),
	col("from", func(r *row) any { return r.period.From }),
	col("to", func(r *row) any { return r.period.To }),
	col("ended", func(r *row) any { return r.period.Ended }),
	col("kind", func(r *row) any { return r.entry.Kind() }).
		totalled(func(*row) any { return "total" }),
}, issueColumns, where(hasTerm("currency"),
	col("currency", func(r *row) any { return string(r.agreement.Terms.Currency) }).
		totalled(func(r *row) any { return string(r.total.Currency) }),
	col("fee", func(r *row) any { return r.period.Fee }).
		totalled(func(r *row) any { return r.total.Fee }),
	col("amount", func(r *row) any { return r.period.Amount }).
		totalled(func(r *row) any { return r.total.Amount }),
	col("amount_at_most", func(r *row) any { return r.period.AmountAtMost }).
		totalled(func(r *row) any { return r.total.AmountAtMost }),
), where(hasExcuses,
	col("excused_seconds", func(r *row) any { return r.period.Excused }).
		totalled(func(r *row) any { return r.total.Excused }),
), where(hasTerm("flags"),
	col("flags", func(r *row) any { return strings.Join(r.period.Flags, ", ") }),
), where(hasTerm("supplier"),
	col("supplier", func(r *row) any { return r.agreement.Terms.Supplier }).
		totalled(func(r *row) any { return r.total.Terms.Supplier }),
), where(hasDisputes,
	col("disputed_seconds", func(r *row) any { return r.period.Disputed }),
))}

func periodRows(r *row, emit func()) {
	for i := range r.entry.SLAs {
		r.agreement = &r.entry.SLAs[i]
		for p := range r.billed(r.agreement.Periods) {
			r.period = p
			r.figure = p.Figure(r.agreement.Terms)
			r.ratios = p.Ratios
			r.subject = revision.Subject{ID: r.entry.ID, SLA: r.agreement.Name, Period: p.Title}
			emit()
		}
	}
}

// billed yields the periods, but each customer's part in the place of one in which the link changed hands.
// The rows then agree with the customers' own statements.
func (s *Source) billed(periods []model.SLAPeriod) iter.Seq[*model.SLAPeriod] {
	return func(yield func(*model.SLAPeriod) bool) {
		for i := range periods {
			parts := periods[i].ByCustomer
			if len(parts) == 0 || s.Customer != "" {
				parts = periods[i : i+1]
			}
			for j := range parts {
				if !yield(&parts[j]) {
					return
				}
			}
		}
	}
}

// totalRows adds up the rows of each agreement of a statement.
func totalRows(r *row, emit func()) {
	if !r.Report.IsStatement() {
		return
	}
	for _, total := range r.Report.Totals() {
		var periods []*model.SLAPeriod
		for _, e := range r.Entries {
			periods = slices.AppendSeq(periods, r.billed(e.PeriodsUnder(total.SLA)))
		}
		r.total = model.SumPeriods(total.SLA, total.Terms, slices.Values(periods))
		emit()
	}
}

// sumOfShares is for scripts that read it from a statement with no amounts. Shares of different fees have no real sum.
func sumOfShares(r *row, share float64) any {
	return ifSet(credit(share), !r.workbook && r.total.Amount == "")
}

// hasTerm tells by the terms, and not by the figures, so that a contract's columns are the same each month.
func hasTerm(names ...string) func(*model.Entry) bool {
	return anySLA(func(a model.SLA) bool {
		return slices.ContainsFunc(a.Terms.List(), func(term sla.Term) bool { return slices.Contains(names, term.Name) })
	})
}

func hasExcuses(e *model.Entry) bool {
	excused := anySLA(func(a model.SLA) bool {
		return slices.ContainsFunc(a.Periods, func(p model.SLAPeriod) bool { return p.Excused > 0 })
	})
	return hasTerm("excuse", "min_outage", "needs_ticket")(e) || excused(e)
}

// eventsSheet has each outage of a statement's periods, with the seconds that count and the terms that took off the rest.
var eventsSheet = &sheet{name: "events", entryRows: eventRows, columns: slices.Concat([]column{
	idColumn,
	col("sla", func(r *row) any { return r.agreement.Name }),
	col("period", func(r *row) any { return r.period.Title }),
}, outageColumns, []column{
	col("excused", func(r *row) any { return words.Excusals(r.event.Excused) }),
	col("credit", func(r *row) any { return ifSet(credit(r.event.Credit), r.event.Credit > 0) }),
	col("length_seconds", func(r *row) any { return ifSet(r.event.Length, r.event.Length > 0) }),
})}

func eventRows(r *row, emit func()) {
	for i := range r.entry.SLAs {
		r.agreement = &r.entry.SLAs[i]
		for j := range r.agreement.Periods {
			r.period = &r.agreement.Periods[j]
			for k := range r.period.Events {
				r.event = &r.period.Events[k]
				r.setOutage(&r.event.Period)
				emit()
			}
		}
	}
}

func verdictCounts(total *model.Statement) string {
	return fmt.Sprintf("%d breached, %d provisional, %d met", total.Breached, total.Provisional, total.Met)
}
