package report

import (
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
)

// sheet is a flat table for CSV and XLSX. Its columns are named as JSON's fields.
type sheet struct {
	name    string
	columns []string
	// rows gives an entry's rows. A value is nil, a string, a bool, an int64, a
	// float64, a credit, a time.Time, a calendar.Date or an figure.Ratio.
	rows func(d *document, e *model.Entry, emit emitter)
	// closing gives the rows that follow those of the entries. It may be nil.
	closing func(d *document, emit emitter)
}

type emitter func(values ...any)

// each yields a sheet's rows for all entries, until one cannot be written.
func (s sheet) each(d *document, entries []*model.Entry, write func([]any) error) (err error) {
	emit := func(values ...any) {
		if err == nil {
			err = write(values)
		}
	}
	for i := 0; i < len(entries) && err == nil; i++ {
		s.rows(d, entries[i], emit)
	}
	if s.closing != nil {
		s.closing(d, emit)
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
	boundsColumns = " unavailable_seconds_at_most outages_at_most ar_at_least "
	laterColumns  = " sesr seconds_to_come coverage_so_far ar_worst_so_far" + boundsColumns
	originColumns = " who at record "
)

func countValues(c figure.Counts) []any {
	return []any{c.ExactAR(), c.ExactARWorst(), c.ExactCoverage(), c.Outages, c.Unavailable, c.Available, c.Unknown, c.Excluded, c.Suspect, ifSet(c.KnownSES()), c.LeftOut}
}

// boundsValues are empty where the figures are exact.
func boundsValues(c figure.Counts, bounds *figure.Bounds) []any {
	if bounds == nil {
		return make([]any, 3)
	}
	worst := bounds.Worst(c)
	return []any{worst.Unavailable, worst.Outages, worst.ExactAR()}
}

func laterValues(c figure.Counts, ratios figure.Ratios, toCome int64) []any {
	f := figuresOf(c, ratios.Bounds, toCome)
	return append([]any{orNil(ratios.SESR), toCome, f.coverage(), f.worstAR()}, boundsValues(c, ratios.Bounds)...)
}

// perScope makes a sheet whose rows begin with the id and the scope.
func perScope(name, columns string, rows func(*document, *model.Entry, *model.Scope, emitter)) sheet {
	return sheet{name: name, columns: strings.Fields("id scope " + columns), rows: func(d *document, e *model.Entry, emit emitter) {
		for _, scope := range e.ScopeNames() {
			rows(d, e, e.Scopes[scope], func(values ...any) { emit(append([]any{e.ID, scope}, values...)...) })
		}
	}}
}

// New columns go at the end of a sheet, since scripts count them.
var sheets = []sheet{
	perScope("figures", `name kind link_verdict verdict decides`+countColumns+`
		oi standard objective_ar objective_oi budget_seconds budget_left_seconds reasons
		ar_without_exclusions excluded_unavailable_seconds ur mo_seconds mttr_seconds lambda_per_hour mu_per_hour
		sliding_closed sliding_breached sliding_worst_date sliding_worst_scope sliding_worst_ar
		forecast_probability forecast_breach_date forecast plan_ar plan_oi plan_plausible plan
		objective_source labels route exclusions retractions window_from window_to window_ended timezone simulated version`+laterColumns+`
		oi_at_most bin_seconds outages_from_bins customer reference revision revised`, figureRow),
	perScope("outages", "start end unavailable_seconds start_unix carried_over left_out members cause note ticket"+originColumns+"approximate directions",
		func(_ *document, _ *model.Entry, s *model.Scope, emit emitter) {
			for _, p := range s.Periods {
				c := causeOf(p)
				emit(p.Start, orNil(p.End), p.Unavailable, p.Start.Unix(), p.CarriedOver, p.LeftOut, membersText(p.Members),
					c.Kind, c.Note, c.Ticket, c.Who, ifSet(c.At, !c.At.IsZero()), c.Record, p.Approximate, strings.Join(p.Directions, ", "))
			}
		}),
	perScope("gaps", "start end seconds start_unix suspect", func(_ *document, _ *model.Entry, s *model.Scope, emit emitter) {
		for _, g := range s.Gaps {
			emit(g.Start, orNil(g.End), orNil(g.Seconds), g.Start.Unix(), g.Suspect)
		}
	}),
	perScope("causes", "cause outages unavailable_seconds", func(_ *document, _ *model.Entry, s *model.Scope, emit emitter) {
		for _, c := range s.Causes {
			emit(c.Cause, c.Outages, c.Unavailable)
		}
	}),
	{name: "exclusions", columns: strings.Fields("id from to seconds from_unix reason cron duration timezone" + originColumns + "until"), rows: func(_ *document, e *model.Entry, emit emitter) {
		for _, x := range e.Exclusions {
			for _, span := range x.Spans {
				emit(e.ID, span.From, span.To, spanSeconds(span), span.From.Unix(), x.Reason, x.Cron, x.Duration, x.Timezone, x.Who, ifSet(x.At, !x.At.IsZero()), x.Record, x.Until)
			}
		}
	}},
	{name: "retractions", columns: strings.Fields("id link direction from to removed_seconds removed_ses_seconds reason" + originColumns), rows: func(_ *document, e *model.Entry, emit emitter) {
		for _, x := range e.Retractions {
			emit(e.ID, x.Link, x.Direction, x.From, x.To, x.Removed, x.RemovedSES, x.Reason, x.Who, x.At, x.Record)
		}
	}},
	perScope("months", "month"+countColumns+laterColumns, func(_ *document, _ *model.Entry, s *model.Scope, emit emitter) {
		for _, m := range s.Months {
			emit(slices.Concat([]any{m.Month}, countValues(m.Counts), laterValues(m.Counts, m.Ratios, m.ToCome))...)
		}
	}),
	perScope("days", "date outages unavailable_seconds available_seconds unknown_seconds excluded_seconds year_ar year_oi year_unavailable_seconds year_budget_seconds year_verdict"+
		boundsColumns+"year_unavailable_seconds_at_most year_oi_at_most year_ar_at_least",
		func(_ *document, _ *model.Entry, s *model.Scope, emit emitter) {
			for _, day := range s.Days {
				year := make([]any, 5)
				yearBounds := make([]any, 3)
				if w := day.Year; w != nil {
					year = []any{closingAR(w), w.OI, w.Unavailable, orNil(w.Budget), string(w.Verdict)}
					high := closingFigures(w).high
					if w.Bounds != nil {
						yearBounds = []any{high.Unavailable, high.Counted(), high.ExactAR()}
					}
				}
				emit(slices.Concat([]any{day.Date, day.Outages, day.Unavailable, day.Available, day.Unknown, day.Excluded}, year, boundsValues(day.Counts, day.Bounds), yearBounds)...)
			}
		}),
	periodsSheet,
	{name: "changes", columns: strings.Fields("id from key before after reason"), rows: func(_ *document, e *model.Entry, emit emitter) {
		for _, c := range e.Changes {
			for _, k := range c.Keys {
				emit(e.ID, c.From, k.Key, k.Before, k.After, c.Reason)
			}
		}
	}},
}

// totalID begins a statement's total line, whose kind tells it from a link of that name.
const totalID = "Total"

// credit is a share that a spreadsheet shows as a percentage.
type credit float64

var periodColumns = strings.Fields(`id name sla period verdict credit ar objective_ar unavailable_seconds budget_seconds budget_left_seconds outages objective_outages
	coverage_so_far reasons credit_at_most` + boundsColumns + `available_seconds unknown_seconds excluded_seconds suspect_seconds scope from to ended kind customer reference revision revised`)

// periodsSheet has a row for each period of each agreement, and in a statement the total.
var periodsSheet = sheet{
	name: "slas", columns: periodColumns,
	rows: func(d *document, e *model.Entry, emit emitter) {
		for _, a := range e.SLAs {
			for _, p := range a.Periods {
				emit(slices.Concat(
					[]any{e.ID, e.Name, a.Name, p.Title, string(p.Verdict), credit(p.Credit), p.ExactAR(), orNil(a.Terms.AR), p.Unavailable, orNil(p.Budget), orNil(p.BudgetLeft), p.Outages, orNil(a.Terms.Outages)},
					[]any{periodFigures(p).coverage(), reasonsBut(p.Reasons), ifSet(credit(p.CreditAtMost), p.CreditAtMost > 0)}, boundsValues(p.Counts, p.Bounds),
					[]any{p.Available, p.Unknown, p.Excluded, p.Suspect, p.Scope, p.From, p.To, p.Ended, kindOf(e)}, d.issueValues(Subject{ID: e.ID, SLA: a.Name, Period: p.Title}),
				)...)
			}
		}
	},
	closing: func(d *document, emit emitter) {
		t := d.Statement
		if t == nil {
			return
		}
		values := make([]any, len(periodColumns))
		for column, value := range map[string]any{
			"id": totalID, "kind": "total", "sla": t.SLA, "period": counted(t.Periods, "period"), "verdict": string(totalVerdict(t)),
			"credit": credit(t.Credit), "unavailable_seconds": t.Unavailable, "outages": t.Outages,
			"reasons":        fmt.Sprintf("%d breached, %d provisional, %d met", t.Breached, t.Provisional, t.Met),
			"credit_at_most": ifSet(credit(t.CreditAtMost), t.CreditAtMost > 0), "outages_at_most": ifSet(t.OutagesAtMost, t.OutagesAtMost > 0),
			"unavailable_seconds_at_most": ifSet(t.UnavailableAtMost, t.UnavailableAtMost > 0),
		} {
			values[slices.Index(periodColumns, column)] = value
		}
		issue := d.issueValues(Subject{})
		copy(values[len(values)-len(issue):], issue)
		emit(values...)
	},
}

// issueValues say which issue a row is of, and what the one before said of its subject.
func (d *document) issueValues(subject Subject) []any {
	revised := ""
	if before, changed := d.revised[subject]; changed {
		revised = "was: " + before.String()
	}
	return []any{d.Customer.Name, d.Reference, ifSet(int64(d.Revision), d.Revision > 0), revised}
}

// figureRow repeats what is said of the link and of the report, so that a row stands alone once it is filtered or pasted.
func figureRow(d *document, e *model.Entry, s *model.Scope, emit emitter) {
	var standard, source string
	if o := e.Objective; o != nil {
		standard, source = o.Standard, o.Source
	}
	sliding := make([]any, 5)
	forecast := make([]any, 3)
	plan := make([]any, 4)
	if w := e.Sliding; w != nil {
		sliding[0], sliding[1] = int64(w.Closed), int64(w.Breached)
		if w.Worst != nil {
			sliding[2], sliding[3], sliding[4] = w.Worst.Date, w.WorstScope, closingAR(w.Worst)
		}
	}
	if f := s.Forecast; f != nil {
		forecast = []any{f.Probability, orNil(f.BreachDate), f.Summary}
	}
	if p := e.Plan; p != nil && s == e.Scopes[overall(e)] {
		plan = []any{p.AR, p.OI, orNil(p.Plausible), p.Summary}
	}
	var mostOI any
	if s.Bounds != nil && s.OI != nil {
		mostOI = s.Bounds.OI[1]
	}
	scope := e.ScopeNames()[slices.IndexFunc(e.ScopeNames(), func(name string) bool { return e.Scopes[name] == s })]
	emit(slices.Concat(
		[]any{e.Name, kindOf(e), string(e.Verdict), string(s.Verdict), s.Decides}, countValues(s.Counts),
		[]any{orNil(s.OI), standard, ifSet(e.Objective.AR()), ifSet(e.Objective.OI()), orNil(s.Budget), orNil(s.BudgetLeft), reasonsText(s)},
		[]any{s.ExactARWithoutExclusions(), s.ExcludedUnavailable, orNil(s.UR), orNil(s.Mo), orNil(s.MTTR), orNil(s.Lambda), orNil(s.Mu)},
		sliding, forecast, plan,
		[]any{source, labelsText(e.Labels), e.Route, int64(len(e.Exclusions)), int64(len(e.Retractions))},
		[]any{d.Window.From, d.Window.To, d.Window.Ended, d.Window.Timezone, d.Simulated, d.Version},
		laterValues(s.Counts, s.Ratios, s.ToCome), []any{mostOI, strings.Trim(fmt.Sprint(e.BinSeconds), "[]"), e.OutagesFromBins},
		d.issueValues(Subject{ID: e.ID, Scope: scope}),
	)...)
}
