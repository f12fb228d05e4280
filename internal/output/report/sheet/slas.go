package sheet

import (
	"fmt"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/output/report/revision"
	"availmon/internal/output/words"
)

// periodsSheet has a row for each period of each agreement, and in a statement the total.
var periodsSheet = &sheet{name: "slas", entryRows: periodRows, lastRows: totalRow, columns: slices.Concat([]column{
	idColumn,
	col("name", func(r *row) any { return r.entry.Name }),
	col("sla", func(r *row) any { return r.agreement.Name }).
		totalled(func(r *row) any { return r.total.SLA }),
	col("period", func(r *row) any { return r.period.Title }).
		totalled(func(r *row) any { return words.Counted(r.total.Periods, "period") }),
	col("verdict", func(r *row) any { return string(r.period.Verdict) }).
		totalled(func(r *row) any { return string(r.Report.Worst()) }),
	col("credit", func(r *row) any { return credit(r.period.Credit) }).
		totalled(func(r *row) any { return credit(r.total.Credit) }),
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
		totalled(func(r *row) any { return ifSet(credit(r.total.CreditAtMost), r.total.CreditAtMost > 0) }),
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
}, issueColumns)}

func periodRows(r *row, emit func()) {
	for i := range r.entry.SLAs {
		r.agreement = &r.entry.SLAs[i]
		for j := range r.agreement.Periods {
			r.period = &r.agreement.Periods[j]
			r.figure = r.period.Figure(r.agreement.Terms)
			r.ratios = r.period.Ratios
			r.subject = revision.Subject{ID: r.entry.ID, SLA: r.agreement.Name, Period: r.period.Title}
			emit()
		}
	}
}

func totalRow(r *row, emit func()) {
	r.total = r.Report.Statement
	if r.total != nil {
		emit()
	}
}

func verdictCounts(total *model.Statement) string {
	return fmt.Sprintf("%d breached, %d provisional, %d met", total.Breached, total.Provisional, total.Met)
}
