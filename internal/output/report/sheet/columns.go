package sheet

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
	col("who", func(r *row) any { return r.origin.Who }),
	col("at", func(r *row) any { return ifSet(r.origin.At, !r.origin.At.IsZero()) }),
	col("record", func(r *row) any { return r.origin.Record }),
}

// issueColumns say which issue a row is of, and what the one before said of its subject.
var issueColumns = []column{
	inEveryRow("customer", func(r *row) any { return r.Customer }),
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
