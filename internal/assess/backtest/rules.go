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
	fire, clear float64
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
		rule{"replay earlier years", replayed, forecast.RiskFire, forecast.RiskClear},
		rule{"the last 30 days' pace", extrapolated, 1, 1},
		rule{"80 % used", func(r *replay, day int) float64 { return certain(r.used(day) >= 0.8) }, 1, 1},
	)
}

func certain(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// replayed returns the share of earlier years whose same 90 days, shifted by up to 30, would overflow.
func replayed(r *replay, day int) float64 {
	var hits, tried float64
	for year := 1.0; int(365.25*year) <= day+31; year++ {
		for shift := -30; shift <= 30; shift += 10 {
			if from := day + 1 - int(math.Round(365.25*year)) + shift; from >= 0 {
				tried++
				hits += certain(r.overflows(day, func(days, measure int) float64 { return r.sums[from+days][measure] - r.sums[from][measure] }))
			}
		}
	}
	return hits / max(tried, 1)
}

func extrapolated(r *replay, day int) float64 {
	const paceDays = 30
	return certain(r.overflows(day, func(days, measure int) float64 {
		return (r.sums[day+1][measure] - r.sums[day+1-paceDays][measure]) * float64(days) / paceDays
	}))
}
