package main

import (
	"fmt"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/statemachine"
)

// rule is a way to warn. Each looks at both AR and OI.
type rule struct {
	name  string
	warns func(s *scope, day int, warnedYesterday bool) bool
}

// rules begins with the product's own.
var rules = []rule{
	byForecast("**Forecast, as shipped: fires at %.2f, clears at %.2f**", forecast.RiskFire, forecast.RiskClear),
	byForecast("Forecast, fires at %.2f, clears at %.2f", 0.5, 0.3),
	byForecast("Forecast, fires at %.2f, clears at %.2f", 0.4, 0.25),
	byForecast("Forecast, fires at %.2f, clears at %.2f", 0.3, 0.15),
	byBurnRate("Burn rate: 14.4 over 1 h and 5 min, or 6 over 6 h and 30 min", burn{14.4, 3600}, burn{6, 6 * 3600}),
	byBurnRate("Burn rate: 1 over 3 d and 6 h", burn{1, 3 * secondsPerDay}),
	byBurnRate("Burn rate: 2 over 30 d and 2.5 d", burn{2, 30 * secondsPerDay}),
	byExtrapolation("Linear: the last 30 days' pace for 90 more", false),
	byExtrapolation("Linear, less the days that slide out", true),
	{"80 % used", func(s *scope, day int, _ bool) bool { return s.used(day) >= 0.8 }},
}

func byForecast(format string, fires, clears float64) rule {
	return rule{fmt.Sprintf(format, fires, clears), func(s *scope, day int, warned bool) bool {
		return s.chance[day] >= fires || warned && s.chance[day] >= clears
	}}
}

// burn holds when the objective is used at rate times the pace that it allows,
// both over the last so many seconds and over the last twelfth of them.
type burn struct {
	rate    float64
	seconds int64
}

// byBurnRate looks at midnight and at the end of each outage, where a burn rate peaks.
func byBurnRate(name string, burns ...burn) rule {
	return rule{name, func(s *scope, day int, _ bool) bool {
		over := func(at, seconds int64, rate float64) bool {
			counts := s.subject.Count(s.index, statemachine.Span{Start: at - seconds, End: at})
			return s.share(day, counts) >= rate*float64(seconds)/(assess.YearDays*secondsPerDay)
		}
		holds := func(at int64) bool {
			for _, b := range burns {
				if over(at, b.seconds/12, b.rate) && over(at, b.seconds, b.rate) {
					return true
				}
			}
			return false
		}
		today := statemachine.Span{Start: midnights[day], End: midnights[day+1]}
		for _, outage := range s.subject.Outages(s.index, today) {
			if holds(outage.Clip(today).End) {
				return true
			}
		}
		return holds(today.End)
	}}
}

func byExtrapolation(name string, slide bool) rule {
	const paceDays = 30
	return rule{name, func(s *scope, day int, _ bool) bool {
		count := func(from, to int) assess.Counts {
			return s.subject.Count(s.index, statemachine.Span{Start: midnights[from], End: midnights[to]})
		}
		window, lately := s.years[day].Counts, count(day+1-paceDays, day+1)
		for ahead := 0; ahead < horizon; ahead += paceDays {
			if window = window.Plus(lately); slide {
				oldest := day - firstWatched + ahead
				window = window.Minus(count(oldest, oldest+paceDays))
			}
			if s.share(day, window) > 1 {
				return true
			}
		}
		return false
	}}
}

// warnings returns the days on which the rule warns of any of the link's scopes.
func (r *replay) warnings(rule rule) (days [allDays]bool) {
	for _, s := range r.scopes {
		warned := false
		for day := firstWatched; day < endScored; day++ {
			warned = rule.warns(s, day, warned)
			days[day] = days[day] || warned
		}
	}
	return days
}
