package assess

import (
	"cmp"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// Options say which parts of an assessment are wanted besides the figures.
type Options struct {
	Periods bool // outages, gaps and downtime by cause
	Months  bool
	Days    bool
	// A forecast borrows from the links of Fleet that have the same value of WeatherLabel, if that is set.
	WeatherLabel string
	Fleet        Fleet
	// SharedRisk are the labels that name sites. Causes are suggested only if Fleet is set and has levels.
	SharedRisk []string
	// Labels limits each link to the time in which it bore them: the rest is excluded, and nothing of it shows.
	Labels   map[string]string
	SLA      *sla.SLA // the only one to judge; nil for all
	Forecast bool     // on as-of windows only
	// Events lists each outage of an SLA's period, counted or excused. A report for one SLA always does, if it has Periods.
	Events bool
	// MaxListed limits each list of outages, gaps, disputes or spans to its longest items. Zero is no limit.
	MaxListed int
}

// Assessor assesses subjects over one window. It is safe for concurrent use.
type Assessor struct {
	window  model.Window
	options Options
	zone    *time.Location

	first   calendar.Date // the window's
	edges   []int64       // the midnights from 364 days before it to its end, where days are needed
	horizon Horizon
	sites   *sites
}

// NewAssessor prepares what the assessments over a window share.
func NewAssessor(w model.Window, options Options) *Assessor {
	a := &Assessor{window: w, options: options, zone: w.Zone(), sites: newSites(options, w.Span())}
	first, last := w.Dates()
	a.first = first
	if options.Days || w.Kind == model.KindYear {
		a.edges = model.Midnights(first+1-model.YearDays, last, a.zone)
	}
	if w.Kind != model.KindAsOf {
		a.options.Forecast = false
	} else if options.Forecast {
		a.horizon = NewHorizon(w).WithPeers(options.WeatherLabel, options.Fleet)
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
		reach = reach.Hull(AgreedReach(agreement, a.window.Span()))
	}
	return reach
}

// fewestOutages is the value of outages_from_bins under which the low count decides OI.
const fewestOutages = "fewest"

// Assess produces the assessment of one link or path, by the objective in force at the window's last second.
func (a *Assessor) Assess(s *Subject) *model.Entry {
	window := a.window.Span()
	s = a.limited(s).At(window.End - 1)
	link := s.Link
	counted := s.Counted()
	entry := a.describe(s)
	entry.Exclusions = a.exclusions(counted)
	entry.SLAs = a.slas(s)
	var closed, closedWhole closedWindows
	var withoutCause []unexplained
	for index, name := range link.Scopes() {
		counting := counted.Scope(index)
		scope := a.figures(counting)
		entry.Scopes[name] = scope
		if link.Plan != nil && index == s.ScopeCount()-1 {
			entry.Plan = new(link.Plan.Compare(scope.Outages, scope.Observed()))
		}
		if a.options.Periods {
			withoutCause = append(withoutCause, a.addLists(counting, scope)...)
		}
		if a.options.Months {
			scope.Months = a.months(counting)
		}
		a.addErrors(counting, scope)
		slides := a.window.Kind == model.KindYear && everDecides(link, index, window)
		if slides {
			a.addWindows(&closed, counting)
		}
		if a.options.Days {
			scope.Days = a.days(counting)
		}
		if s.HasExclusions() {
			whole := s.WithoutExclusions().Scope(index)
			a.addWithoutExclusions(counting, whole, scope)
			if slides {
				a.addWindows(&closedWhole, whole)
			}
			if a.options.Days && link.Objective != nil {
				a.addDaysWithoutExclusions(scope.Days, whole)
			}
		}
		if scope.Decides {
			entry.Verdict = entry.Verdict.Worse(scope.Verdict)
			entry.VerdictWithoutExclusions = entry.VerdictWithoutExclusions.Worse(scope.VerdictWithoutExclusions)
		}
		if a.options.Forecast && link.Objective != nil && !link.Retired(min(s.Now, window.End-1)) {
			scope.Forecast = counted.Forecast(index, a.horizon)
		}
	}
	a.suggest(s, withoutCause)
	entry.Sliding = closed.summary(&closedWhole)
	return entry
}

// describe returns an entry that says what the link is, and has no figures yet.
func (a *Assessor) describe(s *Subject) *model.Entry {
	link := s.Link
	shown := a.shown(s)
	entry := &model.Entry{
		ID: link.ID, Name: shown.Name, Labels: shown.Labels, Directions: link.Directions,
		Unconfigured: !link.Configured, FormerIDs: link.FormerIDs(),
		Verdict: figure.None, VerdictWithoutExclusions: figure.None,
		Objective: link.Objective, MinCoverage: float64(link.MinCoverage) / 1e9,
		Scopes: map[string]*model.Scope{}, Retractions: a.retractions(s), Changes: a.changes(s),
	}
	if shown.Route != nil {
		entry.Route = shown.Route.String()
	}
	if s.binned {
		entry.BinSeconds = s.binLengths(a.window.Span())
		if entry.BinSeconds != nil && link.FewestOutages {
			entry.OutagesFromBins = fewestOutages
		}
	}
	return entry
}

func everDecides(link *fleet.Link, index int, window statemachine.Span) bool {
	for version := range link.During(window) {
		if version.Decides(index) {
			return true
		}
	}
	return false
}

// limited hides the time in which the link did not bear the labels of the report, or of its one agreement.
func (a *Assessor) limited(s *Subject) *Subject {
	selectors := []fleet.Selector{{Labels: a.options.Labels}}
	if a.options.SLA != nil {
		selectors = append(selectors, a.options.SLA.Selector)
	}
	borne := statemachine.Spans{fleet.Always}
	for _, selector := range selectors {
		if len(selector.Labels) > 0 {
			borne = borne.Intersect(selector.Spans(s.Link, fleet.Always))
		}
	}
	if len(borne) == 1 && borne[0] == fleet.Always {
		return s
	}
	limited := *s
	limited.hidden = func(bounds statemachine.Span) statemachine.Spans { return statemachine.Spans{bounds}.Subtract(borne) }
	return &limited
}

// shown returns the version whose name, labels and route the entry gives: the
// last of the window that is not hidden and, if it can be, not still to come.
func (a *Assessor) shown(s *Subject) *fleet.Link {
	var shown *fleet.Link
	for version, part := range s.Link.During(a.window.Span()) {
		if s.shows(part) && (shown == nil || part.Start <= s.Now) {
			shown = version
		}
	}
	return cmp.Or(shown, s.Link)
}

// judge counts a scope over the window, and judges it as a year.
func (a *Assessor) judge(s Scope) figure.Judgement {
	span := a.window.Span()
	c := s.CountSpan(span)
	budgeted := c.Due()
	if a.window.Kind == model.KindAsOf {
		budgeted += c.OutOfService
	}
	year := figure.JudgePeriod(s.Link, c, a.ahead(s, span), budgeted)
	year.ToCome = s.ToCome(span)
	return year
}

func (a *Assessor) figures(s Scope) *model.Scope {
	year := a.judge(s)
	c := year.Counts
	out := &model.Scope{
		Counts: c, ToCome: year.ToCome, Ratios: c.Ratios(), Shown: year.Figure().Shown(),
		UR:                  c.ExactUR().OrNull(1),
		ARWithoutExclusions: c.ExactARWithoutExclusions().OrNull(1),
		Mo:                  figure.Ratio{Part: c.Available, Whole: c.Counted()}.OrNull(1),
		MTTR:                figure.Ratio{Part: c.Unavailable, Whole: c.Outages}.OrNull(1),
		Lambda:              figure.Ratio{Part: c.Outages, Whole: c.Available}.OrNull(3600),
		Mu:                  figure.Ratio{Part: c.Outages, Whole: c.Unavailable}.OrNull(3600),
		Verdict:             figure.None, Decides: s.Link.Decides(s.index),
	}
	if year.HasBudget {
		out.Budget = new(year.Budget)
		out.BudgetLeft = new(year.BudgetLeft())
	}
	if a.window.Judged() {
		out.OI = new(c.Counted())
		out.Verdict = year.Verdict
		out.Reasons = year.Reasons()
	}
	out.VerdictWithoutExclusions = out.Verdict
	if s.hasReportedBins(a.window.Span()) {
		out.DisputedSeconds = new(c.Disputed)
	}
	return out
}

// addWithoutExclusions adds what the exclusions keep out of a scope's figures. Whole is the scope without them.
func (a *Assessor) addWithoutExclusions(counted, whole Scope, out *model.Scope) {
	if out.Excluded == out.OutOfService && counted.before == nil {
		return
	}
	if a.window.Judged() {
		year := a.judge(whole)
		out.VerdictWithoutExclusions = year.Verdict
		if year.Verdict != out.Verdict {
			out.ReasonsWithoutExclusions = year.Reasons()
		}
	}
	if a.options.Periods {
		out.ExcludedOutages, out.ExcludedOutagesUnlisted = a.excludedOutages(counted, whole)
	}
}

// ahead returns how many of the span's unknown seconds are what is left of today.
func (a *Assessor) ahead(s Scope, span statemachine.Span) int64 {
	if s.Now >= span.End {
		return 0
	}
	return s.ToCome(statemachine.Span{Start: span.Start, End: min(span.End, (calendar.DateOf(s.Now, a.zone) + 1).Midnight(a.zone))})
}

func (a *Assessor) time(second int64) time.Time { return time.Unix(second, 0).In(a.zone) }

func (a *Assessor) interval(span statemachine.Span) model.Interval {
	return model.Interval{From: a.time(span.Start), To: a.time(span.End)}
}
