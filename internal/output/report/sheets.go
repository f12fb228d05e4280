package report

import (
	"slices"
	"strings"

	"availmon/internal/assess"
)

// sheet is a flat table for CSV and XLSX. Its columns are named as JSON's fields.
type sheet struct {
	name    string
	columns []string
	// rows gives an entry's rows. A value is nil, a string, a bool, an int64, a
	// float64, a time.Time, a calendar.Date or an assess.Ratio.
	rows func(r *assess.Report, e *assess.Entry, emit emitter)
}

type emitter func(values ...any)

// each yields a sheet's rows for all entries, until one cannot be written.
func (s sheet) each(r *assess.Report, entries []*assess.Entry, write func([]any) error) (err error) {
	for _, e := range entries {
		s.rows(r, e, func(values ...any) {
			if err == nil {
				err = write(values)
			}
		})
		if err != nil {
			break
		}
	}
	return err
}

func orNil[T any](value *T) any {
	if value == nil {
		return nil
	}
	return *value
}

func ifSet[T any](value T, set bool) any {
	if !set {
		return nil
	}
	return value
}

const (
	countColumns  = " ar ar_worst coverage outages unavailable_seconds available_seconds unknown_seconds excluded_seconds suspect_seconds ses_seconds outages_left_out "
	originColumns = " who at record "
)

func countValues(c assess.Counts) []any {
	return []any{c.ExactAR(), c.ExactARWorst(), c.ExactCoverage(), c.Outages, c.Unavailable, c.Available, c.Unknown, c.Excluded, c.Suspect, c.SES, c.LeftOut}
}

// perScope makes a sheet whose rows begin with the id and the scope.
func perScope(name, columns string, rows func(*assess.Report, *assess.Entry, *assess.Scope, emitter)) sheet {
	return sheet{name, strings.Fields("id scope " + columns), func(r *assess.Report, e *assess.Entry, emit emitter) {
		for _, scope := range e.ScopeNames() {
			rows(r, e, e.Scopes[scope], func(values ...any) { emit(append([]any{e.ID, scope}, values...)...) })
		}
	}}
}

var sheets = []sheet{
	perScope("figures", `name kind link_verdict verdict decides`+countColumns+`
		oi standard objective_ar objective_oi budget_seconds budget_left_seconds reasons
		ar_without_exclusions excluded_unavailable_seconds ur mo_seconds mttr_seconds lambda_per_hour mu_per_hour
		sliding_closed sliding_breached sliding_worst_date sliding_worst_scope sliding_worst_ar
		forecast_probability forecast_breach_date forecast plan_ar plan_oi plan_plausible plan
		objective_source labels route exclusions retractions window_from window_to window_ended timezone simulated version`, figureRow),
	perScope("outages", "start end unavailable_seconds start_unix carried_over left_out members cause note ticket"+originColumns,
		func(_ *assess.Report, _ *assess.Entry, s *assess.Scope, emit emitter) {
			for _, p := range s.Periods {
				c := causeOf(p)
				emit(p.Start, orNil(p.End), p.Unavailable, p.Start.Unix(), p.CarriedOver, p.LeftOut, membersText(p.Members),
					c.Kind, c.Note, c.Ticket, c.Who, ifSet(c.At, !c.At.IsZero()), c.Record)
			}
		}),
	perScope("gaps", "start end seconds start_unix suspect", func(_ *assess.Report, _ *assess.Entry, s *assess.Scope, emit emitter) {
		for _, g := range s.Gaps {
			emit(g.Start, orNil(g.End), orNil(g.Seconds), g.Start.Unix(), g.Suspect)
		}
	}),
	perScope("causes", "cause outages unavailable_seconds", func(_ *assess.Report, _ *assess.Entry, s *assess.Scope, emit emitter) {
		for _, c := range s.Causes {
			emit(c.Cause, c.Outages, c.Unavailable)
		}
	}),
	{"exclusions", strings.Fields("id from to seconds from_unix reason cron duration timezone" + originColumns), func(_ *assess.Report, e *assess.Entry, emit emitter) {
		for _, x := range e.Exclusions {
			for _, span := range x.Spans {
				emit(e.ID, span.From, span.To, spanSeconds(span), span.From.Unix(), x.Reason, x.Cron, x.Duration, x.Timezone, x.Who, ifSet(x.At, !x.At.IsZero()), x.Record)
			}
		}
	}},
	{"retractions", strings.Fields("id link direction from to removed_seconds removed_ses_seconds reason" + originColumns), func(_ *assess.Report, e *assess.Entry, emit emitter) {
		for _, x := range e.Retractions {
			emit(e.ID, x.Link, x.Direction, x.From, x.To, x.Removed, x.RemovedSES, x.Reason, x.Who, x.At, x.Record)
		}
	}},
	perScope("months", "month"+countColumns, func(_ *assess.Report, _ *assess.Entry, s *assess.Scope, emit emitter) {
		for _, m := range s.Months {
			emit(append([]any{m.Month}, countValues(m.Counts)...)...)
		}
	}),
	perScope("days", "date outages unavailable_seconds available_seconds unknown_seconds excluded_seconds year_ar year_oi year_unavailable_seconds year_budget_seconds year_verdict",
		func(_ *assess.Report, _ *assess.Entry, s *assess.Scope, emit emitter) {
			for _, day := range s.Days {
				year := make([]any, 5)
				if w := day.Year; w != nil {
					year = []any{closingAR(w), w.OI, w.Unavailable, orNil(w.Budget), string(w.Verdict)}
				}
				emit(append([]any{day.Date, day.Outages, day.Unavailable, day.Available, day.Unknown, day.Excluded}, year...)...)
			}
		}),
}

// figureRow repeats what is said of the link and of the report, so that a row stands alone once it is filtered or pasted.
func figureRow(r *assess.Report, e *assess.Entry, s *assess.Scope, emit emitter) {
	var standard, source string
	if o := e.Objective; o != nil {
		standard, source = o.Standard, o.Source
	}
	sliding, forecast, plan := make([]any, 5), make([]any, 3), make([]any, 4)
	if w := e.Sliding; w != nil {
		if sliding[0], sliding[1] = int64(w.Closed), int64(w.Breached); w.Worst != nil {
			sliding[2], sliding[3], sliding[4] = w.Worst.Date, w.WorstScope, closingAR(w.Worst)
		}
	}
	if f := s.Forecast; f != nil {
		forecast = []any{f.Probability, orNil(f.BreachDate), f.Summary}
	}
	if p := e.Plan; p != nil && s == e.Scopes[overall(e)] {
		plan = []any{p.AR, p.OI, orNil(p.Plausible), p.Summary}
	}
	emit(slices.Concat(
		[]any{e.Name, kindOf(e), string(e.Verdict), string(s.Verdict), s.Decides}, countValues(s.Counts),
		[]any{orNil(s.OI), standard, ifSet(e.Objective.AR()), ifSet(e.Objective.OI()), orNil(s.Budget), orNil(s.BudgetLeft), reasonsText(s)},
		[]any{s.ExactARWithoutExclusions(), s.ExcludedUnavailable, orNil(s.UR), orNil(s.Mo), orNil(s.MTTR), orNil(s.Lambda), orNil(s.Mu)},
		sliding, forecast, plan,
		[]any{source, labelsText(e.Labels), e.Route, int64(len(e.Exclusions)), int64(len(e.Retractions))},
		[]any{r.Window.From, r.Window.To, r.Window.Ended, r.Window.Timezone, r.Simulated, r.Version},
	)...)
}
