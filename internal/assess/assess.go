package assess

import (
	"slices"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/record"
	"availmon/internal/terms/sla"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Options say which parts of an assessment are wanted besides the figures.
type Options struct {
	Periods bool // outages, gaps and downtime by cause
	Months  bool
	Days    bool
	// Labels limits each link to the time in which it bore them: the rest is excluded, and nothing of it shows.
	Labels   map[string]string
	SLA      *sla.SLA // the only one to judge; nil for all
	Forecast bool     // on as-of windows only
}

// Assessor assesses subjects over one window. It is safe for concurrent use.
type Assessor struct {
	window  Window
	options Options
	zone    *time.Location

	first   calendar.Date // the window's
	edges   []int64       // the midnights from 364 days before it to its end, where days are needed
	horizon Horizon
}

// NewAssessor prepares what the assessments over a window share.
func NewAssessor(w Window, options Options) *Assessor {
	a := &Assessor{window: w, options: options, zone: w.Zone()}
	first, last := w.Dates()
	a.first = first
	if options.Days || w.Kind == KindYear {
		a.edges = Midnights(first+1-YearDays, last, a.zone)
	}
	if w.Kind != KindAsOf {
		a.options.Forecast = false
	} else if options.Forecast {
		a.horizon = NewHorizon(w)
		a.horizon.project = options.Days
	}
	return a
}

// Reach returns the span over which subjects must be loaded, where there are these agreements.
func (a *Assessor) Reach(slas []*sla.SLA) statemachine.Span {
	reach := a.window.Span()
	if len(a.edges) > 0 {
		reach = reach.Hull(statemachine.Span{Start: a.edges[0], End: a.edges[len(a.edges)-1]})
	}
	if a.options.Forecast {
		reach = reach.Hull(a.horizon.Reach())
	}
	for _, agreement := range slas {
		for _, period := range agreement.Periods(a.window.Span()) {
			reach = reach.Hull(period.Span)
		}
	}
	return reach
}

// Assess produces the assessment of one link or path.
func (a *Assessor) Assess(s *Subject) *Entry {
	link := s.Link
	entry := &Entry{
		ID: link.ID, Name: link.Name, Labels: link.Labels, Directions: link.Directions,
		Verdict: None, Objective: link.Objective, MinCoverage: float64(link.MinCoverage) / 1e9,
		Scopes: map[string]*Scope{}, Exclusions: a.exclusions(s), Retractions: a.retractions(s),
	}
	if link.Route != nil {
		entry.Route = link.Route.String()
	}
	var sliding slider
	for index, name := range link.Scopes() {
		scope := a.figures(s.scope(index))
		entry.Scopes[name] = scope
		if scope.Decides {
			entry.Verdict = entry.Verdict.Worse(scope.Verdict)
		}
		if link.Plan != nil && index == s.scopes()-1 {
			entry.Plan = new(link.Plan.Compare(scope.Outages, scope.Observed()))
		}
		if a.options.Periods {
			scope.Periods, scope.Gaps = a.periods(s.scope(index)), a.gaps(s.scope(index))
			scope.Causes = byCause(scope.Periods)
		}
		if a.options.Months {
			scope.Months = a.months(s.scope(index))
		}
		if slides := a.window.Kind == KindYear && scope.Decides; slides || a.options.Days {
			a.slide(s.scope(index), scope, slides, &sliding)
		}
		if a.options.Forecast && link.Objective != nil {
			scope.Forecast = s.Forecast(index, a.horizon)
		}
	}
	entry.Sliding = sliding.summary(link)
	return entry
}

func (a *Assessor) figures(s scope) *Scope {
	span := a.window.Span()
	year := Judge(s.Link, s.Count(s.index, span), a.ahead(s, span))
	c := year.Counts
	out := &Scope{
		Counts: c, Ratios: c.ratios(), UR: c.ExactUR().orNull(1), ARWithoutExclusions: c.ExactARWithoutExclusions().orNull(1),
		Mo: Ratio{c.Observed(), c.Counted()}.orNull(1), MTTR: Ratio{c.Unavailable, c.Outages}.orNull(1),
		Lambda: Ratio{c.Outages, c.Available}.orNull(3600), Mu: Ratio{c.Outages, c.Unavailable}.orNull(3600),
		Verdict: None, Decides: s.Link.Decides(s.index),
	}
	if year.HasBudget {
		out.Budget, out.BudgetLeft = new(year.Budget), new(year.BudgetLeft())
	}
	if a.window.Judged() {
		out.OI, out.Verdict, out.Reasons = new(c.Counted()), year.Verdict, year.Reasons(s.Link)
	}
	return out
}

// ahead returns how many of the span's unknown seconds are what is left of today.
func (a *Assessor) ahead(s scope, span statemachine.Span) int64 {
	if s.Now >= span.End {
		return 0
	}
	rest := span.Clip(statemachine.Span{Start: s.Now, End: (calendar.DateOf(s.Now, a.zone) + 1).Midnight(a.zone)})
	if rest.Empty() {
		return 0
	}
	return s.Count(s.index, rest).Unknown
}

func (c Counts) ratios() Ratios {
	return Ratios{
		AR: c.ExactAR().orNull(1), ARWorst: c.ExactARWorst().orNull(1), Coverage: c.ExactCoverage().orNull(1),
		SESR: c.ExactSESR().orNull(1), Bounds: c.Bounds(),
	}
}

func (a *Assessor) time(second int64) time.Time { return time.Unix(second, 0).In(a.zone) }

func (a *Assessor) interval(span statemachine.Span) Interval {
	return Interval{a.time(span.Start), a.time(span.End)}
}

func (a *Assessor) exclusions(s *Subject) (list []Exclusion) {
	for _, rule := range s.Exclusions {
		spans := rule.Spans(a.window.Span())
		if len(spans) == 0 {
			continue
		}
		e := Exclusion{Reason: rule.Spec.Reason, Origin: rule.Origin, Seconds: spans.Seconds()}
		if rule.Spec.Cron != "" {
			e.Cron, e.Duration, e.Until, e.Timezone = rule.Spec.Cron, rule.Spec.Duration, rule.Spec.Until, rule.Spec.Timezone
		}
		for _, span := range spans {
			e.Spans = append(e.Spans, a.interval(span))
		}
		list = append(list, e)
	}
	slices.SortStableFunc(list, func(x, y Exclusion) int { return x.Spans[0].From.Compare(y.Spans[0].From) })
	return list
}

func (a *Assessor) retractions(s *Subject) (list []Retraction) {
	for _, r := range s.Records {
		if r.Kind != record.Retraction || r.Span().Clip(a.window.Span()).Empty() {
			continue
		}
		item := Retraction{Link: r.Links[0], Direction: r.Direction, Interval: a.interval(r.Span()), Reason: r.Reason, Origin: r.Origin()}
		for _, removed := range r.Removed {
			evidence := removed.Evidence().Clip(a.window.Span())
			item.Removed += evidence.Observed.Seconds()
			item.RemovedSES += evidence.SES.Seconds()
		}
		list = append(list, item)
	}
	return list
}

// ScopeNames returns the keys of Scopes in the order in which to show them.
func (e *Entry) ScopeNames() []string {
	if len(e.Directions) == 2 {
		return append(e.Directions[:2:2], wire.Bidirectional)
	}
	return e.Directions
}

// Entries returns the links and then the paths.
func (r *Report) Entries() []*Entry { return slices.Concat(r.Links, r.Paths) }

// Worst returns the most severe verdict in the report.
func (r *Report) Worst() Verdict {
	worst := None
	for _, entry := range r.Entries() {
		worst = worst.Worse(entry.Verdict)
	}
	return worst
}
