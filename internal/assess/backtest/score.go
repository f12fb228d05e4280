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

// Result is one rule's.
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

// towardMean moves a mean of n values by one more, the nth.
func towardMean(mean *float64, value float64, n int) { *mean += (value - *mean) / float64(n) }

func (s *Score) add(r *replay) {
	if len(r.asked) == 0 {
		return
	}
	s.Scopes = s.Scopes + 1
	s.Years = s.Years + float64(len(r.days)-horizon-firstJudged)/model.YearDays
	builtUp := s.breaches(r)
	for i, rule := range s.rules {
		result := &s.Rules[i]
		warned := make([]bool, len(r.days))
		before := 0
		for k, day := range r.asked {
			chance := rule.chance(r, day)
			followed := r.breachedIn(day+1, day+1+horizon)
			miss := chance - certain(followed)
			towardMean(&result.Brier, miss*miss, s.Forecasts+k+1)
			// A breach ends a warning.
			warned[day] = chance >= rule.fire || warned[before] && chance >= rule.clear && !r.breachedIn(before, day)
			if warned[day] {
				result.BorneOut.add(followed)
			}
			before = day
			if i == 0 {
				band := &s.Bands[min(int(10*chance+1e-9), 9)]
				band.Breached.add(followed)
				towardMean(&band.Stated, chance, band.Breached.Of)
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
	s.Forecasts += len(r.asked)
}

// breaches counts those that came of one long outage, and returns the first days of the others.
// A relapse is not scored: the breach before it would pass for a warning.
func (s *Score) breaches(r *replay) (builtUp []int) {
	for day := firstJudged + horizon; day < len(r.days)-horizon+notice; day++ {
		if !r.breached(day) || r.limits[day] == (usage{}) || r.breachedIn(day-horizon, day) {
			continue
		}
		if budget := r.limits[day][0]; float64(r.days[day].Year.Unavailable) > budget && 4*float64(slices.Max(r.longest[day+1-notice:day+1])) >= budget {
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
	return slices.ContainsFunc(r.asked, func(day int) bool { return from <= day && day < to })
}
