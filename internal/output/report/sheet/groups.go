package sheet

import (
	"slices"

	"availmon/internal/assess/model"
)

// groupsSheet has a row for each value of the label that the report is grouped by.
var groupsSheet = &sheet{name: "groups", lastRows: groupRows, columns: slices.Concat([]column{
	col("value", func(r *row) any { return r.group.Value }),
	col("kind", func(r *row) any { return r.group.Kind }),
	col("count", func(r *row) any { return int64(r.group.Count) }),
}, countColumns, boundsColumns, []column{
	col("failures_per_year", ifPresent(failuresOf, func(f *model.Failures) any { return orNil(f.PerYear) })),
	col("failures_per_year_upper", ifPresent(failuresOf, func(f *model.Failures) any { return orNil(f.PerYearUpper) })),
	col("mttr_seconds", ifPresent(failuresOf, func(f *model.Failures) any { return orNil(f.MTTR) })),
	col("previous_count", ifPresent(previousOf, func(s *model.Sum) any { return int64(s.Count) })),
	col("previous_ar", ifPresent(previousOf, func(s *model.Sum) any { return s.ExactAR() })),
	col("previous_outages", ifPresent(previousOf, func(s *model.Sum) any { return s.Outages })),
	col("previous_unavailable_seconds", ifPresent(previousOf, func(s *model.Sum) any { return s.Unavailable })),
	col("previous_coverage", ifPresent(previousOf, func(s *model.Sum) any { return s.ExactCoverage() })),
})}

func failuresOf(r *row) *model.Failures { return r.group.Failures }
func previousOf(r *row) *model.Sum      { return r.group.Previous }

func groupRows(r *row, emit func()) {
	for i := range r.Report.Groups {
		r.group = &r.Report.Groups[i]
		r.figure = r.group.Figure()
		r.ratios = r.group.Ratios
		emit()
	}
}
