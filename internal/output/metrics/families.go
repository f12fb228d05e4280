package metrics

import (
	"math"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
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
	withSLA
	withMember
	// These are no labels. They spare a scrape the families that can have no sample for a link.
	ofBins
	ofRadio
	ofExclusions

	byLink   labels = 0
	byBoth          = byDirection | byWindow
	bySLA           = byDirection | withSLA
	byMember        = byDirection | withMember
)

// windowLabels are the label window, as a sample has it.
var windowLabels = [...]string{`,window="current"`, `,window="closed"`}

// null is the value of a figure that has no sample.
var null = math.NaN()

const (
	infoName           = "availmon_link_info"
	protectionLostName = "availmon_path_protection_lost"
	indicationsName    = "availmon_indications_total"
	indicationsHelp    = "Seconds accepted, repeats included."
	verdictCodes       = ": 0 none, 1 met, 2 provisional, 3 breached."
	leftOpen           = ", where bins leave the figures open."
)

var families = slices.Concat(availabilityFamilies, radioFamilies)

var availabilityFamilies = []family{
	{infoName, "Always 1; the labels describe the link or path.", byLink, true,
		func(*point) float64 { return 1 }},
	{"availmon_excluded", "1 inside an exclusion now.", byLink, true,
		func(p *point) float64 { return flag(p.Excluded) }},
	{"availmon_objective_availability_ratio", "The AR objective.", byLink, false,
		func(p *point) float64 { return orNull(p.Judged.Objective.AR()) }},
	{"availmon_objective_outages", "The OI objective, in outages a year.", byLink, false,
		func(p *point) float64 { return orNull(p.Judged.Objective.OI()) }},
	{"availmon_link_verdict", "The verdict of the link or path" + verdictCodes, byWindow, true,
		func(p *point) float64 {
			return float64([...]figure.Verdict{p.Verdict, p.ClosedVerdict}[p.window].Severity())
		}},

	{"availmon_link_verdict_without_exclusions", "The verdict had no exclusion been made, where that differs" + verdictCodes, byWindow | ofExclusions, true,
		func(p *point) float64 {
			if p.window == currentWindow {
				return ifOther(p.VerdictWithoutExclusions, p.Verdict)
			}
			return ifOther(p.ClosedVerdictWithoutExclusions, p.ClosedVerdict)
		}},

	{"availmon_unavailable", "1 in an outage now.", byDirection, true,
		func(p *point) float64 { return orNull(flag(p.scope.Down), p.scope.Down || p.scope.LastSeen != 0) }},
	{"availmon_outage_start_timestamp_seconds", "The first second of the outage that is going on.", byDirection, false,
		func(p *point) float64 { return orNull(p.scope.Since, p.scope.Down) }},
	{"availmon_path_member_down", "1 for each link that is down and leaves a path no way through.", byMember, true, nil},
	{protectionLostName, "1 for each link that is down and leaves a path without protection.", byMember, true, nil},
	{"availmon_unprotected", "1 while a path is up, and has only one way left through a protected group.", byLink, true,
		func(p *point) float64 {
			known := p.Unprotected() || p.Whole().Down || p.Whole().LastSeen != 0
			return orNull(flag(p.Unprotected()), p.Link.Route != nil && known)
		}},
	{"availmon_spared", "1 while a link is down and every path over it is up, where protected_severity is set.", byLink, true,
		func(p *point) float64 { return orNull(1.0, p.Spared) }},
	{"availmon_silent", "1 without a recent indication, or with none ever.", byDirection, true,
		func(p *point) float64 { return flag(p.scope.Silent || p.scope.LastSeen == 0) }},
	{"availmon_last_indication_age_seconds", "Time since the end of the last observed second.", byDirection, false,
		func(p *point) float64 { return orNull(max(p.Now-p.scope.LastSeen, 0), p.scope.LastSeen != 0) }},
	{"availmon_bin_length_seconds", "The length of the bin that the last evidence came in.", byDirection | ofBins, false,
		func(p *point) float64 {
			return orNull(p.scope.Cadence, p.scope.Cadence != 0 && p.index != assess.BothDirections)
		}},
	{indicationsName, indicationsHelp, byDirection, false,
		func(p *point) float64 {
			return orNull(p.scope.Indications, p.Link.Route == nil && p.index != assess.BothDirections)
		}},
	{"availmon_breached", "1 if breached as of today, for the scopes that the objective applies to.", byDirection, true,
		func(p *point) float64 {
			return orNull(flag(p.scope.Current.Verdict == figure.Breached), p.scope.Decides)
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
		func(p *point) float64 { return ratio(p.year().AR().High) }},
	{"availmon_worst_availability_ratio", "AR with every unknown second taken as down.", byBoth, false,
		func(p *point) float64 { return ratio(p.year().Best.ExactARWorst()) }},
	{"availmon_coverage_ratio", "The observed share of the time that is not excluded.", byBoth, false,
		func(p *point) float64 { return ratio(p.year().Best.ExactCoverage()) }},
	{"availmon_elapsed_coverage_ratio", "Coverage over the time that has passed, as the verdict as of today judges it.", byDirection, false,
		func(p *point) float64 { return ratio(p.year().Coverage()) }},
	{"availmon_unavailable_seconds", "Unavailable time in the window.", byBoth, true,
		func(p *point) float64 { return float64(p.year().Unavailable().Low) }},
	{"availmon_unknown_seconds", "Time in the window that was not observed, or is still to come.", byBoth, false,
		func(p *point) float64 { return float64(p.year().Best.Unknown) }},
	{"availmon_excluded_seconds", "Excluded time in the window.", byBoth, false,
		func(p *point) float64 { return float64(p.year().Best.Excluded) }},
	{"availmon_suspect_seconds", "Unknown time inside an outage or directly after an SES.", byBoth, false,
		func(p *point) float64 { return float64(p.year().Best.Suspect) }},
	{"availmon_severely_errored_seconds", "SES in available time.", byBoth, false,
		func(p *point) float64 { return orNull(p.year().Best.KnownSES()) }},
	{"availmon_severely_errored_ratio", "SESR: the SES as a share of the available time in which they were counted.", byBoth, false,
		func(p *point) float64 { return ratio(p.year().Best.ExactSESR()) }},
	{"availmon_outages", "Outages that began in the window.", byBoth, true,
		func(p *point) float64 { return float64(p.year().Outages().Low) }},
	{"availmon_outage_intensity", "OI: the outages in the window that the objective counts.", byBoth, false,
		func(p *point) float64 { return float64(p.year().OI().Low) }},
	{"availmon_budget_seconds", "Unavailable time that the objective allows in the window.", byBoth, true,
		func(p *point) float64 { return limit(p.year().Budget) }},
	{"availmon_budget_left_seconds", "What is left of the budget; negative once it is exceeded.", byBoth, false,
		func(p *point) float64 { return mostBudgetLeft(p.year()) }},
	{"availmon_verdict", "The scope's verdict" + verdictCodes, byBoth, false,
		func(p *point) float64 { return float64(p.year().Verdict.Severity()) }},
	{"availmon_verdict_without_exclusions", "The scope's verdict as of today had no exclusion been made, where that differs" + verdictCodes,
		byDirection | ofExclusions, false,
		func(p *point) float64 { return ifOther(p.scope.VerdictWithoutExclusions, p.scope.Current.Verdict) }},
	{"availmon_disputed_seconds", "Of the unavailable time, the UAS of bins that finer evidence calls available, where there are any.", byBoth | ofBins, true,
		func(p *point) float64 { return ifAny(p.year().Best.Disputed) }},

	{"availmon_min_availability_ratio", "The least that AR can be" + leftOpen, byBoth | ofBins, true,
		func(p *point) float64 { return ifOpen(p.year(), ratio(p.year().AR().Low)) }},
	{"availmon_max_unavailable_seconds", "The most that the unavailable time can be" + leftOpen, byBoth | ofBins, true,
		func(p *point) float64 { return ifOpen(p.year(), float64(p.year().Unavailable().High)) }},
	{"availmon_max_outages", "The most that the outages can be" + leftOpen, byBoth | ofBins, true,
		func(p *point) float64 { return ifOpen(p.year(), float64(p.year().Outages().High)) }},
	{"availmon_max_outage_intensity", "The most that OI can be" + leftOpen, byBoth | ofBins, false,
		func(p *point) float64 { return ifOpen(p.year(), float64(p.year().OI().High)) }},
	{"availmon_min_budget_left_seconds", "The least that can be left of the budget" + leftOpen, byBoth | ofBins, false,
		func(p *point) float64 { return ifOpen(p.year(), leastBudgetLeft(p.year())) }},

	{"availmon_sla_breached", "1 if the running period of the SLA is breached.", bySLA, true,
		func(p *point) float64 { return flag(p.period.Verdict == figure.Breached) }},
	{"availmon_sla_at_risk", "1 if the running period has used sla_warn of its budget, and is not yet breached.", bySLA, true,
		func(p *point) float64 { return flag(p.sla.AtRisk) }},
	{"availmon_sla_verdict", "The verdict of the running period" + verdictCodes, bySLA, false,
		func(p *point) float64 { return float64(p.period.Verdict.Severity()) }},
	{"availmon_sla_credit_ratio", "The credit that is due for the running period so far, as a share of its fee.", bySLA, true,
		func(p *point) float64 { return p.sla.Credit }},
	{"availmon_sla_period_start_timestamp_seconds", "The first second of the running period.", bySLA, false,
		func(p *point) float64 { return float64(p.sla.Period.Start) }},
	{"availmon_sla_period_end_timestamp_seconds", "When the running period ends.", bySLA, false,
		func(p *point) float64 { return float64(p.sla.Period.End) }},
	{"availmon_sla_objective_availability_ratio", "The AR that the SLA promises.", bySLA, false,
		func(p *point) float64 { return orNull(p.sla.SLA.Objective.AR()) }},
	{"availmon_sla_objective_outages", "The outages that the SLA allows in a period.", bySLA, false,
		func(p *point) float64 { return orNull(p.sla.SLA.Objective.OI()) }},
	{"availmon_sla_availability_ratio", "AR in the running period, within the SLA's hours.", bySLA, true,
		func(p *point) float64 { return ratio(p.period.AR().High) }},
	{"availmon_sla_elapsed_coverage_ratio", "The observed share of the SLA's hours that have passed in the running period.", bySLA, false,
		func(p *point) float64 { return ratio(p.period.Coverage()) }},
	{"availmon_sla_unavailable_seconds", "Unavailable time in the running period.", bySLA, false,
		func(p *point) float64 { return float64(p.period.Unavailable().Low) }},
	{"availmon_sla_excused_seconds", "Unavailable time that the SLA's terms excuse in the running period, where there is any.", bySLA, false,
		func(p *point) float64 { return ifAny(p.period.Best.Excused) }},
	{"availmon_sla_outages", "Outages that began in the running period.", bySLA, false,
		func(p *point) float64 { return float64(p.period.Outages().Low) }},
	{"availmon_sla_budget_seconds", "Unavailable time that the SLA allows in the running period.", bySLA, true,
		func(p *point) float64 { return limit(p.period.Budget) }},
	{"availmon_sla_budget_left_seconds", "What is left of the period's budget; negative once it is exceeded.", bySLA, true,
		func(p *point) float64 { return mostBudgetLeft(p.period) }},
	{"availmon_sla_min_budget_left_seconds", "The least that can be left of the period's budget" + leftOpen, bySLA, true,
		func(p *point) float64 { return ifOpen(p.period, leastBudgetLeft(p.period)) }},
	{"availmon_sla_max_outages", "The most that the period's outages can be" + leftOpen, bySLA, false,
		func(p *point) float64 { return ifOpen(p.period, float64(p.period.Outages().High)) }},
}

// ifOpen gives the bad end of a range, and no sample where bins leave nothing of the figure open.
func ifOpen(f *figure.Figure, value float64) float64 {
	if f.Unavailable().Exact() && f.Outages().Exact() && f.OI().Exact() {
		return null
	}
	return value
}

// ifOther gives a verdict only where it differs from the usual one.
func ifOther(verdict, usual figure.Verdict) float64 {
	return orNull(int64(verdict.Severity()), verdict != usual)
}

func ifAny(seconds int64) float64 { return orNull(seconds, seconds > 0) }

func mostBudgetLeft(f *figure.Figure) float64 {
	left, ok := f.BudgetLeft()
	return orNull(left.High, ok)
}

func leastBudgetLeft(f *figure.Figure) float64 {
	left, ok := f.BudgetLeft()
	return orNull(left.Low, ok)
}

func ratio(r figure.Ratio) float64 { return orNull(r.Float()) }

func limit(l figure.Limit) float64 { return orNull(l.Value, l.Set) }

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

func fromForecast(value func(*forecast.Forecast, *time.Location) float64) func(*point) float64 {
	return func(p *point) float64 {
		if p.scope.Forecast == nil {
			return null
		}
		return value(p.scope.Forecast, p.zone)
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
