package sheet

import (
	"cmp"

	"availmon/internal/assess/model"
	"availmon/internal/output/words"
)

// totalID begins a statement's total row, whose kind tells it from a link of that name.
const totalID = "Total"

var idColumn = col("id", func(r *row) any { return r.entry.ID }).
	totalled(func(*row) any { return totalID })

var countColumns = []column{
	col("ar", func(r *row) any { return r.figure.Best.ExactAR() }),
	col("ar_worst", func(r *row) any { return r.figure.Best.ExactARWorst() }),
	col("coverage", func(r *row) any { return r.figure.Best.ExactCoverage() }),
	col("outages", func(r *row) any { return r.figure.Best.Outages }),
	col("unavailable_seconds", func(r *row) any { return r.figure.Best.Unavailable }),
	col("available_seconds", func(r *row) any { return r.figure.Best.Available }),
	col("unknown_seconds", func(r *row) any { return r.figure.Best.Unknown }),
	col("excluded_seconds", func(r *row) any { return r.figure.Best.Excluded }),
	col("suspect_seconds", func(r *row) any { return r.figure.Best.Suspect }),
	col("ses_seconds", func(r *row) any { return ifSet(r.figure.Best.KnownSES()) }),
	col("outages_left_out", func(r *row) any { return r.figure.Best.LeftOut }),
}

// boundsColumns are empty where the figures are exact.
var boundsColumns = []column{
	col("unavailable_seconds_at_most", func(r *row) any { return ifSet(r.figure.Unavailable().High, r.ratios.Bounds != nil) }).
		totalled(func(r *row) any { return ifSet(r.total.UnavailableAtMost, r.total.UnavailableAtMost > 0) }),
	col("outages_at_most", func(r *row) any { return ifSet(r.figure.Outages().High, r.ratios.Bounds != nil) }).
		totalled(func(r *row) any { return ifSet(r.total.OutagesAtMost, r.total.OutagesAtMost > 0) }),
	col("ar_at_least", func(r *row) any { return ifSet(r.figure.AR().Low, r.ratios.Bounds != nil) }),
}

var soFarColumns = []column{
	col("sesr", func(r *row) any { return orNil(r.ratios.SESR) }),
	col("seconds_to_come", func(r *row) any { return r.figure.ToCome }),
	col("coverage_so_far", func(r *row) any { return r.figure.Coverage() }),
	col("ar_worst_so_far", func(r *row) any { return r.figure.WorstCaseAR() }),
}

var spanColumns = []column{
	col("from", func(r *row) any { return r.span.From }),
	col("to", func(r *row) any { return r.span.To }),
}

var originColumns = []column{
	col("who", func(r *row) any { return r.origin.Who }).forOperators(),
	col("at", func(r *row) any { return ifSet(r.origin.At, !r.origin.At.IsZero()) }).forOperators(),
	col("record", func(r *row) any { return r.origin.Record }).forOperators(),
}

// issueColumns say which issue a row is of, and what the one before said of its subject.
var issueColumns = []column{
	col("customer", customerOf).totalled(func(r *row) any { return r.Customer }),
	inEveryRow("reference", func(r *row) any { return r.Reference }),
	inEveryRow("revision", func(r *row) any { return ifSet(int64(r.Revision), r.Revision > 0) }),
	col("revised", func(r *row) any {
		if before, changed := r.before[r.subject]; changed {
			return "was: " + before.String()
		}
		return ""
	}),
}

// inEveryRow makes a column that the total row has too.
func inEveryRow(name string, value func(r *row) any) column {
	return col(name, value).totalled(value)
}

// customerOf is the report's customer or else, in a row of an SLA's period, the one who had the link then.
func customerOf(r *row) any {
	switch {
	case r.period == nil:
		return r.Customer
	case r.agreement.Terms.Supplier != "":
		return ""
	}
	return cmp.Or(r.Customer, r.period.Customer)
}

var errorColumns = where(anyScope(func(s *model.Scope) bool { return s.Errors != nil }),
	col("errors_es_seconds", ifPresent(errorsOf, func(e *model.Errors) any { return orNil(e.ES) })),
	col("errors_esr", ifPresent(errorsOf, func(e *model.Errors) any { return orNil(e.ESR) })),
	col("errors_sesr", ifPresent(errorsOf, func(e *model.Errors) any { return orNil(e.SESR) })),
	col("errors_bbe", ifPresent(errorsOf, func(e *model.Errors) any { return orNil(e.BBE) })),
	col("errors_bber", ifPresent(errorsOf, func(e *model.Errors) any { return orNil(e.BBER) })),
	col("errors_verdict", ifPresent(errorsOf, func(e *model.Errors) any { return string(e.Verdict) })),
	col("errors_reasons", ifPresent(errorsOf, func(e *model.Errors) any { return words.ReasonsBut(e.Reasons) })),
)

func errorsOf(r *row) *model.Errors { return r.errors }

var hasDisputes = anyScope(func(s *model.Scope) bool { return s.DisputedSeconds != nil && *s.DisputedSeconds > 0 })
