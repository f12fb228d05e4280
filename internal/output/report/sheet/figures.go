package sheet

import (
	"cmp"
	"fmt"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
	"availmon/internal/output/report/revision"
	"availmon/internal/output/words"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
)

// figuresSheet repeats what is said of the link and of the report, so that a row stands alone once it is filtered or pasted.
var figuresSheet = perScope("figures", figureRow, []column{
	col("name", func(r *row) any { return r.entry.Name }),
	col("kind", func(r *row) any { return r.entry.Kind() }),
	col("link_verdict", func(r *row) any { return string(r.entry.Verdict) }),
	col("verdict", func(r *row) any { return string(r.scope.Verdict) }),
	col("decides", func(r *row) any { return r.scope.Decides }),
}, countColumns, []column{
	col("oi", func(r *row) any { return orNil(r.scope.OI) }),
	col("standard", ifPresent(objectiveOf, func(o *objective.Objective) any { return o.Standard })),
	col("objective_ar", func(r *row) any { return ifSet(r.entry.Objective.AR()) }),
	col("objective_oi", func(r *row) any { return ifSet(r.entry.Objective.OI()) }),
	col("budget_seconds", func(r *row) any { return orNil(r.scope.Budget) }),
	col("budget_left_seconds", func(r *row) any { return orNil(r.scope.BudgetLeft) }),
	col("reasons", func(r *row) any { return words.ReasonsBut(r.scope.Reasons) }),
	col("ar_without_exclusions", func(r *row) any { return r.scope.ExactARWithoutExclusions() }),
	col("excluded_unavailable_seconds", func(r *row) any { return r.scope.ExcludedUnavailable }),
	col("ur", func(r *row) any { return orNil(r.scope.UR) }),
	col("mo_seconds", func(r *row) any { return orNil(r.scope.Mo) }).forOperators(),
	col("mttr_seconds", func(r *row) any { return orNil(r.scope.MTTR) }).forOperators(),
	col("lambda_per_hour", func(r *row) any { return orNil(r.scope.Lambda) }).forOperators(),
	col("mu_per_hour", func(r *row) any { return orNil(r.scope.Mu) }).forOperators(),
	col("sliding_closed", ifPresent(slidingOf, func(s *model.Sliding) any { return int64(s.Closed) })),
	col("sliding_breached", ifPresent(slidingOf, func(s *model.Sliding) any { return int64(s.Breached) })),
	col("sliding_worst_date", ifPresent(worstClosingOf, func(c *model.Closing) any { return c.Date })),
	col("sliding_worst_scope", ifPresent(slidingOf, func(s *model.Sliding) any { return s.WorstScope })),
	col("sliding_worst_ar", ifPresent(worstClosingOf, func(c *model.Closing) any { return c.Figure().AR().High })),
	col("forecast_probability", ifPresent(forecastOf, func(f *forecast.Forecast) any { return f.Probability })),
	col("forecast_breach_date", ifPresent(forecastOf, func(f *forecast.Forecast) any { return orNil(f.BreachDate) })),
	col("forecast", ifPresent(forecastOf, func(f *forecast.Forecast) any { return f.Summary })),
	col("plan_ar", ifPresent(planOf, func(p *plan.Comparison) any { return p.AR })).forOperators(),
	col("plan_oi", ifPresent(planOf, func(p *plan.Comparison) any { return p.OI })).forOperators(),
	col("plan_plausible", ifPresent(planOf, func(p *plan.Comparison) any { return orNil(p.Plausible) })).forOperators(),
	col("plan", ifPresent(planOf, func(p *plan.Comparison) any { return p.Summary })).forOperators(),
	col("objective_source", ifPresent(objectiveOf, func(o *objective.Objective) any { return o.Source })),
	col("labels", func(r *row) any { return words.Labels(r.entry.Labels) }).forOperators(),
	col("route", func(r *row) any { return r.entry.Route }).forOperators(),
	col("exclusions", func(r *row) any { return int64(len(r.entry.Exclusions)) }),
	col("retractions", func(r *row) any { return int64(len(r.entry.Retractions)) }),
	col("window_from", func(r *row) any { return r.Report.Window.From }),
	col("window_to", func(r *row) any { return r.Report.Window.To }),
	col("window_ended", func(r *row) any { return r.Report.Window.Ended }),
	col("timezone", func(r *row) any { return r.Report.Window.Timezone }),
	col("simulated", func(r *row) any { return r.Report.Simulated }),
	col("version", func(r *row) any { return r.Report.Version }),
}, soFarColumns, boundsColumns, []column{
	col("oi_at_most", func(r *row) any { return ifSet(r.figure.OI().High, r.scope.Bounds != nil && r.scope.OI != nil) }),
	col("bin_seconds", func(r *row) any { return strings.Trim(fmt.Sprint(r.entry.BinSeconds), "[]") }),
	col("outages_from_bins", func(r *row) any { return r.entry.OutagesFromBins }),
}, issueColumns, where(hasExclusions,
	col("link_verdict_without_exclusions", func(r *row) any { return string(r.entry.VerdictWithoutExclusions) }),
	col("verdict_without_exclusions", func(r *row) any { return string(r.scope.VerdictWithoutExclusions) }),
), where(hasDisputes,
	col("disputed_seconds", func(r *row) any { return orNil(r.scope.DisputedSeconds) }),
), errorColumns, where(errorColumns[0].needs,
	col("errors_breached_months", ifPresent(errorsOf, func(e *model.Errors) any { return strings.Join(e.BreachedMonths, ", ") })),
))

func hasExclusions(e *model.Entry) bool {
	return anyScope(func(s *model.Scope) bool {
		return s.Excluded > s.OutOfService || s.VerdictWithoutExclusions != "" && s.VerdictWithoutExclusions != s.Verdict
	})(e)
}

func figureRow(r *row, emit func()) {
	r.figure = r.scope.Figure()
	r.ratios = r.scope.Ratios
	r.errors = r.scope.Errors
	r.subject = revision.Subject{ID: r.entry.ID, Scope: r.scopeName}
	emit()
}

func objectiveOf(r *row) *objective.Objective { return r.entry.Objective }
func slidingOf(r *row) *model.Sliding         { return r.entry.Sliding }
func forecastOf(r *row) *forecast.Forecast    { return r.scope.Forecast }
func yearOf(r *row) *model.Closing            { return r.day.Year }

func worstClosingOf(r *row) *model.Closing {
	if r.entry.Sliding == nil {
		return nil
	}
	return r.entry.Sliding.Worst
}

// planOf gives the plan to the scope that it is compared with.
func planOf(r *row) *plan.Comparison {
	if r.scopeName != r.entry.Overall() {
		return nil
	}
	return r.entry.Plan
}

var monthsSheet = perScope("months", monthRows, []column{
	col("month", func(r *row) any { return r.month.Month }),
}, countColumns, soFarColumns, boundsColumns, errorColumns)

func monthRows(r *row, emit func()) {
	for i := range r.scope.Months {
		r.month = &r.scope.Months[i]
		r.figure = r.month.Figure()
		r.ratios = r.month.Ratios
		r.errors = r.month.Errors
		emit()
	}
}

var daysSheet = perScope("days", dayRows, []column{
	col("date", func(r *row) any { return r.day.Date }),
	col("outages", func(r *row) any { return r.day.Outages }),
	col("unavailable_seconds", func(r *row) any { return r.day.Unavailable }),
	col("available_seconds", func(r *row) any { return r.day.Available }),
	col("unknown_seconds", func(r *row) any { return r.day.Unknown }),
	col("excluded_seconds", func(r *row) any { return r.day.Excluded }),
	col("year_ar", ifPresent(yearOf, func(c *model.Closing) any { return c.Figure().AR().High })),
	col("year_oi", ifPresent(yearOf, func(c *model.Closing) any { return c.OI })),
	col("year_unavailable_seconds", ifPresent(yearOf, func(c *model.Closing) any { return c.Unavailable })),
	col("year_budget_seconds", ifPresent(yearOf, func(c *model.Closing) any { return orNil(c.Budget) })),
	col("year_verdict", ifPresent(yearOf, func(c *model.Closing) any { return string(c.Verdict) })),
}, boundsColumns, []column{
	col("year_unavailable_seconds_at_most", ifPresent(yearOf, func(c *model.Closing) any { return ifSet(c.Figure().Unavailable().High, c.Bounds != nil) })),
	col("year_oi_at_most", ifPresent(yearOf, func(c *model.Closing) any { return ifSet(c.Figure().OI().High, c.Bounds != nil) })),
	col("year_ar_at_least", ifPresent(yearOf, func(c *model.Closing) any { return ifSet(c.Figure().AR().Low, c.Bounds != nil) })),
}, where(hasExclusions,
	col("year_verdict_without_exclusions", ifPresent(yearOf, func(c *model.Closing) any { return string(cmp.Or(c.VerdictWithoutExclusions, c.Verdict)) })),
))

func dayRows(r *row, emit func()) {
	for i := range r.scope.Days {
		r.day = &r.scope.Days[i]
		r.figure = r.day.Figure()
		r.ratios = figure.Ratios{Bounds: r.day.Bounds}
		emit()
	}
}
