package backtest

import (
	"fmt"
	"math"

	"availmon/internal/assess/forecast"
)

// rule is a way to warn. Each looks at both AR and OI.
type rule struct {
	name        string
	chance      func(r *replay, day int) float64
	fire, clear float64 // the chances at which a warning is raised and withdrawn
}

// rules returns the forecast at the thresholds in use and at others, and then the simpler rules.
func rules(fire, clear float64) []rule {
	byForecast := func(fire, clear float64, note string) rule {
		name := fmt.Sprintf("forecast, risk_fire %.2f%s", fire, note)
		return rule{name, func(r *replay, day int) float64 { return r.chance[day] }, fire, clear}
	}
	all := []rule{byForecast(fire, clear, " (in use)")}
	for _, other := range []float64{0.2, 0.3, 0.45, 0.6} {
		if other != fire {
			all = append(all, byForecast(other, other*clear/fire, ""))
		}
	}
	return append(all,
		rule{"replay earlier years", byEarlierYears, forecast.RiskFire, forecast.RiskClear},
		rule{"the last 30 days' pace", byRecentPace, 1, 1},
		rule{"80 % used", func(r *replay, day int) float64 { return oneIf(r.used(day) >= 0.8) }, 1, 1},
	)
}

// oneIf gives a yes or no as a chance.
func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// byEarlierYears returns the share of earlier years whose same 90 days, shifted by up to 30, would overflow.
func byEarlierYears(r *replay, day int) float64 {
	var hits, tried float64
	for year := 1.0; int(365.25*year) <= day+31; year++ {
		for shift := -30; shift <= 30; shift += 10 {
			if from := day + 1 - int(math.Round(365.25*year)) + shift; from >= 0 {
				tried++
				hits += oneIf(r.overflows(day, func(days, measure int) float64 { return r.sum(from, from+days, measure) }))
			}
		}
	}
	return hits / max(tried, 1)
}

// byRecentPace returns 1 if a window would overflow at the pace of the last 30 days, and else 0.
func byRecentPace(r *replay, day int) float64 {
	const paceDays = 30
	return oneIf(r.overflows(day, func(days, measure int) float64 {
		return r.sum(day+1-paceDays, day+1, measure) * float64(days) / paceDays
	}))
}
