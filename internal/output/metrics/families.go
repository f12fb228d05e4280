package metrics

import (
	"math"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
)

// family is a metric of links and paths.
type family struct {
	name, help string
	by         labels
	lean       bool // it is in the lean set
	value      func(p *point) float64
}

// labels says which labels a family has besides link.
type labels uint8

const (
	byDirection labels = 1 << iota
	byWindow

	byLink labels = 0
	byBoth        = byDirection | byWindow
)

// windows are the values of the label window.
var windows = [...]string{"current", "closed"}

// point is what one sample is about.
type point struct {
	*assess.Status
	zone   *time.Location
	index  int // of the scope
	scope  *assess.ScopeStatus
	window int
}

func (p *point) year() *assess.Year {
	if p.window == 0 {
		return &p.scope.Current
	}
	return &p.scope.Closed
}

// null is the value of a figure that has no sample.
var null = math.NaN()

const (
	infoName        = "availmon_link_info"
	indicationsName = "availmon_indications_total"
	indicationsHelp = "Seconds accepted, repeats included."
	verdictCodes    = ": 0 none, 1 met, 2 provisional, 3 breached."
)

var families = []family{
	{infoName, "Always 1; the labels describe the link or path.", byLink, true,
		func(*point) float64 { return 1 }},
	{"availmon_excluded", "1 inside an exclusion now.", byLink, true,
		func(p *point) float64 { return flag(p.Excluded) }},
	{"availmon_objective_availability_ratio", "The AR objective.", byLink, false,
		func(p *point) float64 { return orNull(p.Link.Objective.AR()) }},
	{"availmon_objective_outages", "The OI objective, in outages a year.", byLink, false,
		func(p *point) float64 { return orNull(p.Link.Objective.OI()) }},
	{"availmon_link_verdict", "The verdict of the link or path" + verdictCodes, byWindow, true,
		func(p *point) float64 {
			return float64([...]assess.Verdict{p.Verdict, p.ClosedVerdict}[p.window].Severity())
		}},

	{"availmon_unavailable", "1 in an outage now.", byDirection, true,
		func(p *point) float64 { return orNull(flag(p.scope.Down), p.scope.Down || p.scope.LastSeen != 0) }},
	{"availmon_outage_start_timestamp_seconds", "The first second of the outage that is going on.", byDirection, false,
		func(p *point) float64 { return orNull(p.scope.Since, p.scope.Down) }},
	{"availmon_silent", "1 without a recent indication, or with none ever.", byDirection, true,
		func(p *point) float64 { return flag(p.scope.Silent || p.scope.LastSeen == 0) }},
	{"availmon_last_indication_age_seconds", "Time since the end of the last observed second.", byDirection, false,
		func(p *point) float64 { return orNull(max(p.Now-p.scope.LastSeen, 0), p.scope.LastSeen != 0) }},
	{indicationsName, indicationsHelp, byDirection, false,
		func(p *point) float64 { return orNull(p.scope.Indications, p.Link.Route == nil && p.index < 2) }},
	{"availmon_breached", "1 if breached as of today, for the scopes that the objective applies to.", byDirection, true,
		func(p *point) float64 {
			return orNull(flag(p.scope.Current.Verdict == assess.Breached), p.scope.Decides)
		}},
	{"availmon_at_risk", "1 if a breach is likely but has not come, for the scopes that the objective applies to.", byDirection, true,
		func(p *point) float64 {
			// Until the first forecast is made, no one knows that there is no risk.
			return orNull(flag(p.scope.AtRisk), p.scope.Decides && (p.scope.AtRisk || p.scope.Forecast != nil))
		}},

	{"availmon_forecast_breach_probability", "The chance that a window closing in the next 90 days is breached.", byDirection, false,
		fromForecast(func(f *forecast.Forecast, _ *time.Location) float64 { return f.Probability })},
	{"availmon_forecast_ar_breach_probability", "The chance of a breach of the AR objective in the next 90 days.", byDirection, false,
		fromForecast(func(f *forecast.Forecast, _ *time.Location) float64 { return chance(f.AR) })},
	{"availmon_forecast_oi_breach_probability", "The chance of a breach of the OI objective in the next 90 days.", byDirection, false,
		fromForecast(func(f *forecast.Forecast, _ *time.Location) float64 { return chance(f.OI) })},
	{"availmon_forecast_breach_timestamp_seconds", "The start of the likeliest date of the breach, where its chance is a half or more.", byDirection, false,
		fromForecast(func(f *forecast.Forecast, zone *time.Location) float64 { return midnight(f.BreachDate, zone) })},
	{"availmon_forecast_recovery_timestamp_seconds", "In a breach, the start of the earliest date back within the objective.", byDirection, false,
		fromForecast(func(f *forecast.Forecast, zone *time.Location) float64 { return midnight(f.RecoveryDate, zone) })},

	{"availmon_availability_ratio", "AR: the available share of the time observed.", byBoth, true,
		func(p *point) float64 { return orNull(p.year().ExactAR().Float()) }},
	{"availmon_worst_availability_ratio", "AR with every unknown second taken as down.", byBoth, false,
		func(p *point) float64 { return orNull(p.year().ExactARWorst().Float()) }},
	{"availmon_coverage_ratio", "The observed share of the time that is not excluded.", byBoth, false,
		func(p *point) float64 { return orNull(p.year().ExactCoverage().Float()) }},
	{"availmon_unavailable_seconds", "Unavailable time in the window.", byBoth, true,
		func(p *point) float64 { return float64(p.year().Unavailable) }},
	{"availmon_unknown_seconds", "Time in the window that was not observed, or is still to come.", byBoth, false,
		func(p *point) float64 { return float64(p.year().Unknown) }},
	{"availmon_excluded_seconds", "Excluded time in the window.", byBoth, false,
		func(p *point) float64 { return float64(p.year().Excluded) }},
	{"availmon_suspect_seconds", "Unknown time inside an outage or directly after an SES.", byBoth, false,
		func(p *point) float64 { return float64(p.year().Suspect) }},
	{"availmon_severely_errored_seconds", "SES in available time.", byBoth, false,
		func(p *point) float64 { return float64(p.year().SES) }},
	{"availmon_outages", "Outages that began in the window.", byBoth, true,
		func(p *point) float64 { return float64(p.year().Outages) }},
	{"availmon_outage_intensity", "OI: the outages in the window that the objective counts.", byBoth, false,
		func(p *point) float64 { return float64(p.year().Counted()) }},
	{"availmon_budget_seconds", "Unavailable time that the objective allows in the window.", byBoth, true,
		func(p *point) float64 { return orNull(p.year().Budget, p.year().HasBudget) }},
	{"availmon_budget_left_seconds", "What is left of the budget; negative once it is exceeded.", byBoth, false,
		func(p *point) float64 { return orNull(p.year().BudgetLeft(), p.year().HasBudget) }},
	{"availmon_verdict", "The scope's verdict" + verdictCodes, byBoth, false,
		func(p *point) float64 { return float64(p.year().Verdict.Severity()) }},
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

func orNull[T int64 | float64](value T, known bool) float64 {
	if !known {
		return null
	}
	return float64(value)
}

func fromForecast(figure func(*forecast.Forecast, *time.Location) float64) func(*point) float64 {
	return func(p *point) float64 {
		if p.scope.Forecast == nil {
			return null
		}
		return figure(p.scope.Forecast, p.zone)
	}
}

func chance(outlook *forecast.Outlook) float64 {
	if outlook == nil {
		return null
	}
	return outlook.Probability
}

func midnight(date *calendar.Date, zone *time.Location) float64 {
	if date == nil {
		return null
	}
	return float64(date.Midnight(zone))
}
