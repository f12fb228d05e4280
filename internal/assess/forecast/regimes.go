package forecast

import "math"

const (
	faultGrowthError = 0.005

	// The priors for variances, relative to the square of the mean, and how many samples weigh as much as a prior.
	usualWaitVariance = 2.25
	usualSizeVariance = 3.0
	varianceSamples   = 14
)

// regime is one hypothesis of how the scope behaves at present.
type regime struct {
	weight float64   // the chance that it is the right one
	fault  bool      // its episodes come whatever the season
	recent []episode // of a fault

	rate, rateError   float64 // episodes a day now, and the standard error of its logarithm
	trend, trendError float64 // growth a day, as a share of rate
	irregularity      float64 // of the days between episodes, from 0 for clockwork to 1 for chance
	variety           float64 // of their sizes, from 0 for all alike up to 1
}

// measureUnevenness sets irregularity and variety from the episodes. It returns the
// relative variance that the mean load would have if it were measured from one episode.
func (r *regime) measureUnevenness(recent []episode, days int) (variance float64) {
	n := float64(len(recent))
	span := float64(days)
	var load, loadSquares, waitSquares float64
	for i, e := range recent {
		load += e.load
		loadSquares += square(e.load)
		if i > 0 {
			waitSquares += square(float64(e.age-recent[i-1].age)*n/span - 1)
		} else { // the wait under way counts once it is overdue
			waitSquares += square(max(0, float64(e.age+1)*n/span-1))
		}
	}
	waitVariance := usualWaitVariance * max(1-r.rate, 0.01)
	sizeVariance := usualSizeVariance
	if n > 1 {
		waitVariance = blendVariance(waitVariance, waitSquares/(n-1), n-1)
		sizeVariance = blendVariance(sizeVariance, n*loadSquares/square(load)-1, n-1)
	}
	r.irregularity = min(math.Sqrt(waitVariance), 1)
	r.variety = min(math.Sqrt(sizeVariance), 1)
	return waitVariance + sizeVariance
}

// setRateError sets the error of the rate from the variance of the mean load, and from how far even a well-measured rate drifts.
func (r *regime) setRateError(variance float64) {
	r.rateError = math.Sqrt(math.Log1p(variance) + square(drift*min(1, r.irregularity+r.variety)))
}

// usualRegime returns the scope as it usually is.
func (p *episodes) usualRegime(usual *climate) (r regime) {
	r.rate, _ = usual.rateWithout(stretch{})
	r.setRateError(r.measureUnevenness(p.inWindow, len(p.observed)) / (usual.hits + 1))
	return r
}

// adjustedTo returns the usual regime, a little wetter or drier as its last stretch has been.
func (r regime) adjustedTo(usual *climate, s stretch, weight float64) regime {
	rate, hits := usual.rateWithout(s)
	shape := usual.rateShape(hits)
	r.weight = weight
	r.rate *= math.Pow((shape+float64(s.hits))/(shape/rate+s.exposure)/r.rate, 1-(1-persistence)*usual.seasonal)
	return r
}

// faultRegime returns the regime of a stretch that has its own rate and size of episode, and may be growing.
func (p *episodes) faultRegime(s stretch, weight float64) regime {
	n := float64(s.hits)
	span := float64(s.days)
	r := regime{weight: weight, fault: true, recent: p.inWindow[:s.hits], rate: (n + 1) / (span + 2)}
	variance := r.measureUnevenness(r.recent, s.days) / (n + 1)
	r.setRateError(2 * variance)
	if s.hits < 2 {
		return r
	}
	// The slope is that of a straight line through the daily loads.
	var load, lateness float64
	for _, e := range r.recent {
		load += e.load
		lateness += e.load * ((span-1)/2 - float64(e.age))
	}
	slope := 12 * lateness / (load * span * span)
	slopeVariance := 12 * variance / (span * span)
	trust := square(faultGrowthError) / (square(faultGrowthError) + slopeVariance)
	trend := trust*slope + (1-trust)*faultGrowth
	now := min(max(1+trend*span/2, 0.25), 2.5) // the line's end, relative to its middle
	r.rate *= now
	r.trend = trend / now
	r.trendError = math.Sqrt(trust*slopeVariance) / now
	return r
}

// blendVariance moves from the usual variance to the measured one as samples
// come. It blends their logarithms, so that clockwork is soon seen for what it is.
func blendVariance(usual, measured, samples float64) float64 {
	return usual * math.Pow(max(measured/usual, 0.003), square(samples)/(square(samples)+square(varianceSamples)))
}

func square(x float64) float64 { return x * x }
