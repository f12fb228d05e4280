package metrics

import (
	"availmon/internal/assess/model"
	"availmon/internal/assess/radio"
)

const byRadio = byDirection | ofRadio

var radioFamilies = []family{
	{"availmon_month_errored_seconds", "ES in the running month.", byRadio, false,
		fromErrors(func(e *model.Errors) float64 { return orNil(e.ES) })},
	{"availmon_month_background_block_errors", "BBE in the running month.", byRadio, false,
		fromErrors(func(e *model.Errors) float64 { return orNil(e.BBE) })},
	{"availmon_month_errored_ratio", "ESR in the running month.", byRadio, true,
		fromErrors(func(e *model.Errors) float64 { return orNil(e.ESR) })},
	{"availmon_month_severely_errored_ratio", "SESR in the running month.", byRadio, true,
		fromErrors(func(e *model.Errors) float64 { return orNil(e.SESR) })},
	{"availmon_month_background_block_error_ratio", "BBER in the running month.", byRadio, true,
		fromErrors(func(e *model.Errors) float64 { return orNil(e.BBER) })},
	{"availmon_objective_errored_ratio", "The limit of ESR.", byRadio, false,
		fromLimits(func(l *model.ErrorLimits) *float64 { return l.ESR })},
	{"availmon_objective_severely_errored_ratio", "The limit of SESR.", byRadio, false,
		fromLimits(func(l *model.ErrorLimits) *float64 { return l.SESR })},
	{"availmon_objective_background_block_error_ratio", "The limit of BBER.", byRadio, false,
		fromLimits(func(l *model.ErrorLimits) *float64 { return l.BBER })},
	{"availmon_errors_verdict", "The verdict on the running month's errors so far" + verdictCodes, byRadio, false,
		fromErrors(func(e *model.Errors) float64 { return orNull(int64(e.Verdict.Severity()), e.Limits != nil) })},
	{"availmon_errors_breached", "1 once no clean rest of the month can bring its errors within their limits.", byRadio, true,
		func(p *point) float64 {
			return orNull(flag(p.scope.ErrorsAlarming), p.scope.Errors != nil && p.scope.Errors.Limits != nil)
		}},

	{"availmon_usual_level_dbm", "The usual received level in the last 24 hours of levels.", byRadio, false,
		fromMargin(func(m *radio.Margin, _ *point) float64 { return m.Usual })},
	{"availmon_margin_loss_decibels", "How far that is under the design level or the earlier one, with what power control makes up for.", byRadio, true,
		fromMargin(func(m *radio.Margin, _ *point) float64 { return orNull(m.Lost, m.Compared) })},
	{"availmon_margin_lost", "1 while that loss has been margin_loss or more for three days.", byRadio, true,
		fromMargin(func(m *radio.Margin, _ *point) float64 { return orNull(flag(m.Alarming), m.Compared) })},
	{"availmon_margin_loss_cost_seconds", "Meanwhile, the unavailable time that rain will add in a year, by the link's plan.", byRadio, true,
		fromMargin(func(m *radio.Margin, p *point) float64 {
			if !m.Alarming {
				return null
			}
			cost, ok := p.Link.Plan.RainCost(m.Lost)
			// Outside the range of P.530 a figure is only a bound, and the difference says nothing.
			return orNull(60*(cost.After-cost.Before), ok && cost.BeforeBound == "" && cost.AfterBound == "")
		})},
}

func orNil[T int64 | float64](value *T) float64 {
	if value == nil {
		return null
	}
	return float64(*value)
}

func fromErrors(value func(*model.Errors) float64) func(*point) float64 {
	return func(p *point) float64 {
		if p.scope.Errors == nil {
			return null
		}
		return value(p.scope.Errors)
	}
}

func fromLimits(limit func(*model.ErrorLimits) *float64) func(*point) float64 {
	return fromErrors(func(e *model.Errors) float64 {
		if e.Limits == nil {
			return null
		}
		return orNil(limit(e.Limits))
	})
}

func fromMargin(value func(*radio.Margin, *point) float64) func(*point) float64 {
	return func(p *point) float64 {
		if p.scope.Margin == nil {
			return null
		}
		return value(p.scope.Margin, p)
	}
}
