package backtest

import (
	"slices"

	"availmon/internal/assess/model"
)

// Score is how each rule fared. Every scope that decides counts by itself.
type Score struct {
	Every     int      `json:"every_days"`
	Scopes    int      `json:"scopes"`
	Years     float64  `json:"scope_years"`
	Forecasts int      `json:"forecasts"`
	Sudden    int      `json:"breaches_by_one_outage"`
	Rules     []Result `json:"rules"`
	Bands     [10]Band `json:"chances"` // the forecasts by tenths of the chance stated

	rules []rule
}

// Tally is how often something held.
type Tally struct {
	Held int `json:"held"`
	Of   int `json:"of"`
}

func (t *Tally) add(held bool) {
	t.Of++
	if held {
		t.Held++
	}
}

// Result is how one rule fared.
type Result struct {
	Name     string  `json:"name"`
	Brier    float64 `json:"brier"`
	InTime   Tally   `json:"warned_in_time"` // of the breaches that built up
	Quiet    Tally   `json:"quiet_warned"`   // of the years that stayed under half
	BorneOut Tally   `json:"borne_out"`      // of the forecasts that warned
}

// Band is the forecasts that stated about the same chance.
type Band struct {
	Stated   float64 `json:"mean_stated"`
	Breached Tally   `json:"breached"`
}

// NewScore returns an empty score for forecasts made every so many days, with the thresholds in use.
func NewScore(every int, fire, clear float64) *Score {
	s := &Score{Every: every, rules: rules(fire, clear)}
	for _, rule := range s.rules {
		s.Rules = append(s.Rules, Result{Name: rule.name})
	}
	return s
}

// addToMean adds the nth value to a running mean.
func addToMean(mean *float64, value float64, n int) { *mean += (value - *mean) / float64(n) }

func (s *Score) add(r *replay) {
	if len(r.forecastDays) == 0 {
		return
	}
	s.Scopes++
	s.Years += float64(len(r.days)-horizon-firstJudged) / model.YearDays
	builtUp := s.classifyBreaches(r)
	for i, rule := range s.rules {
		result := &s.Rules[i]
		warned := make([]bool, len(r.days))
		previous := 0 // the day of the last forecast
		for k, day := range r.forecastDays {
			chance := rule.chance(r, day)
			followed := r.breachedIn(day+1, day+1+horizon)
			miss := chance - oneIf(followed)
			addToMean(&result.Brier, miss*miss, s.Forecasts+k+1)
			// A breach ends a warning.
			warned[day] = chance >= rule.fire || warned[previous] && chance >= rule.clear && !r.breachedIn(previous, day)
			if warned[day] {
				result.BorneOut.add(followed)
			}
			previous = day
			if i == 0 { // the forecast at the thresholds in use
				band := &s.Bands[min(int(10*chance+1e-9), 9)]
				band.Breached.add(followed)
				addToMean(&band.Stated, chance, band.Breached.Of)
			}
		}
		for _, day := range builtUp {
			result.InTime.add(slices.Contains(warned[day-horizon:day-notice+1], true))
		}
		for from := firstJudged; from+model.YearDays+horizon <= len(r.days); from += model.YearDays {
			if r.quiet(from, from+model.YearDays) {
				result.Quiet.add(slices.Contains(warned[from:from+model.YearDays], true))
			}
		}
	}
	s.Forecasts += len(r.forecastDays)
}

// classifyBreaches counts as sudden those that came of one long outage, and returns the first days of the others.
// A relapse is not scored: the breach before it would pass for a warning.
func (s *Score) classifyBreaches(r *replay) (builtUp []int) {
	for day := firstJudged + horizon; day < len(r.days)-horizon+notice; day++ {
		if !r.breached(day) || r.limits[day] == (usage{}) || r.breachedIn(day-horizon, day) {
			continue
		}
		budget := r.limits[day][byAR]
		longestLately := slices.Max(r.longest[day+1-notice : day+1])
		if float64(r.days[day].Year.Unavailable) > budget && 4*float64(longestLately) >= budget {
			s.Sudden++
		} else {
			builtUp = append(builtUp, day)
		}
	}
	return builtUp
}

// quiet reports whether the days were forecast, and stayed under half of both limits.
func (r *replay) quiet(from, to int) bool {
	for day := from; day < to; day++ {
		if r.used(day) >= 0.5 {
			return false
		}
	}
	return slices.ContainsFunc(r.forecastDays, func(day int) bool { return from <= day && day < to })
}
