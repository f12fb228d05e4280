package forecast

import (
	"math"
	"slices"
)

// What is believed of any link before its own history says more. The values
// were chosen on the back-test's tuning seeds; docs/forecast.md has the method.
const (
	changesPerDay = 0.012 // how often a scope's behaviour changes
	faultyShare   = 0.025 // how often the change is to a fault
	sizeChange    = 2.0   // the standard deviation of the logarithm of an episode's size, between regimes
	faultRate     = 0.17  // from so many episodes a day, weather alone is not the cause

	faultGrowth      = 0.008 // a day, as a share of the rate
	faultGrowthError = 0.005

	// How far the rate to come may stray from a well-measured one, as standard deviations of its logarithm.
	weatherDrift = 1.0
	faultDrift   = 0.7

	// Variances relative to the square of the mean, and the samples that count for as much as they do.
	usualWaitVariance = 2.25
	usualSizeVariance = 3.0
	varianceSamples   = 14
)

// changeAges are the ages, in observed days, at which the rate may have changed.
var changeAges = [...]int{0, 2, 4, 7, 10, 14, 19, 25, 32, 40, 50, 62, 77, 95, 120, 150, 185, 225, 270, 320, YearDays}

// beta is a belief about the share of days that have an episode.
type beta struct {
	hits, misses float64
	// The logarithms of the rising factorials of hits, misses and their sum.
	rising [3][YearDays + 1]float64
}

func newBeta(hits, misses float64) *beta {
	b := &beta{hits: hits, misses: misses}
	for i, base := range []float64{hits, misses, hits + misses} {
		for n := range YearDays {
			b.rising[i][n+1] = b.rising[i][n] + math.Log(base+float64(n))
		}
	}
	return b
}

func (b *beta) logLikelihood(hits, days int) float64 {
	return b.rising[0][hits] + b.rising[1][days-hits] - b.rising[2][days]
}

func (b *beta) mean(hits, days int) float64 {
	return (b.hits + float64(hits)) / (b.hits + b.misses + float64(days))
}

// Weather brings an episode on a few days in a hundred; a fault, on any share of them.
var byWeather, byFault = newBeta(0.6, 40), newBeta(1, 0.8)

// fitRate returns the log likelihood of so many episodes in so many days, and the rate to expect from then on.
func fitRate(hits, days int) (logLikelihood, rate float64) {
	w, f := byWeather.logLikelihood(hits, days), byFault.logLikelihood(hits, days)
	most := max(w, f)
	w, f = (1-faultyShare)*math.Exp(w-most), faultyShare*math.Exp(f-most)
	return most + math.Log(w+f), (w*byWeather.mean(hits, days) + f*byFault.mean(hits, days)) / (w + f)
}

// regime is one account of the present: that the scope has behaved alike for its last so many days.
type regime struct {
	weight float64 // the chance that this account is right
	days   int
	recent []episode

	rate, rateError   float64 // episodes a day now, and the standard error of its logarithm
	trend, trendError float64 // growth a day, as a share of rate
	irregularity      float64 // of the days between episodes: 0 for clockwork, 1 for chance, more for clusters
	variety           float64 // of their sizes, from 0 for all alike up to 1
	weather           float64 // from 0 for a fault to 1 for episodes as sparse and irregular as weather's
}

// regimes weighs every way of cutting the history at changeAges into stretches
// that each have their own rate and size of episode, and returns the last
// stretch's possible lengths. Allowing many changes lets a fault come and go.
func (p *episodes) regimes() []regime {
	var ages, hits [len(changeAges)]int
	var sizes [len(changeAges)]float64 // like hits, the sum over the episodes younger than each age
	logSizes, noise := p.logSizes()
	last := 0
	for ages[last] < p.days {
		last++
		ages[last], hits[last], sizes[last] = min(changeAges[last], p.days), hits[last-1], sizes[last-1]
		for ; hits[last] < len(p.list) && p.list[hits[last]].age < ages[last]; hits[last]++ {
			sizes[last] += logSizes[hits[last]]
		}
	}

	// older[i] is the log likelihood of all that is older than ages[i], given a change there.
	var older, ways [len(changeAges)]float64
	for i := last - 1; i >= 0; i-- {
		for j := i + 1; j <= last; j++ {
			n, sum := hits[j]-hits[i], sizes[j]-sizes[i]
			byRate, _ := fitRate(n, ages[j]-ages[i])
			// Sizes are normal about a mean that is itself normal, which is integrated out.
			shrink := 1 + float64(n)*square(sizeChange)/noise
			bySize := (sum*sum*square(sizeChange)/(noise*noise*shrink) - math.Log(shrink)) / 2
			ways[j] = byRate + bySize + older[j]
		}
		most, total := slices.Max(ways[i+1:last+1]), 0.0
		for j := i + 1; j <= last; j++ {
			ways[j] = math.Exp(ways[j] - most)
			total += ways[j]
		}
		for j := i + 1; j <= last; j++ {
			ways[j] /= total
		}
		if i > 0 {
			older[i] = most + math.Log(total*changesPerDay*float64(ages[i+1]-ages[i-1])/2)
		}
	}

	var regimes []regime
	for j := 1; j <= last; j++ {
		if ways[j] >= 0.5/futures {
			days := ages[j]
			if j < last && hits[j] >= 5 { // begin with the first episode, or a step would look like a slope
				days = min(days, (p.list[hits[j]-1].age+1)*(hits[j]+1)/hits[j])
			}
			regimes = append(regimes, p.regime(ways[j], days, hits[j]))
		}
	}
	return regimes
}

// logSizes returns the logarithms of the episodes' loads about their mean, and
// their variance from one episode to the next, which a change of size barely affects.
func (p *episodes) logSizes() (sizes []float64, noise float64) {
	const priorEpisodes, priorNoise = 4, 1
	sizes = make([]float64, len(p.list))
	mean := 0.0
	for i, e := range p.list {
		sizes[i] = math.Log(e.load)
		mean += sizes[i] / float64(len(sizes))
		if i > 0 {
			noise += square(sizes[i]-sizes[i-1]) / 2
		}
	}
	for i := range sizes {
		sizes[i] -= mean
	}
	return sizes, (noise + priorEpisodes*priorNoise) / float64(len(sizes)+priorEpisodes)
}

func (p *episodes) regime(weight float64, days, hits int) regime {
	r := regime{weight: weight, days: days, recent: p.list[:hits]}
	_, r.rate = fitRate(hits, days)
	n, span := float64(hits), float64(days)

	var load, loadSquares, lateness, waitSquares float64
	for i, e := range r.recent {
		load += e.load
		loadSquares += square(e.load)
		lateness += e.load * ((span-1)/2 - float64(e.age))
		if i > 0 {
			waitSquares += square(float64(e.age-r.recent[i-1].age)*n/span - 1)
		} else { // the wait under way counts once it is overdue
			waitSquares += square(max(0, float64(e.age+1)*n/span-1))
		}
	}
	waitVariance, sizeVariance := usualWaitVariance*(1-r.rate), usualSizeVariance
	if hits > 1 {
		waitVariance = blendVariance(waitVariance, waitSquares/(n-1), n-1)
		sizeVariance = blendVariance(sizeVariance, n*loadSquares/square(load)-1, n-1)
	}
	r.irregularity, r.variety = min(math.Sqrt(waitVariance), 1.5), min(math.Sqrt(sizeVariance), 1)
	fault := min(1, square(r.rate/faultRate))
	r.weather = (1 - fault) * min(1, r.irregularity)

	// Of the regime's mean load, relative to it. Storms come in spells, so episodes tell half of what independent ones would.
	variance := (waitVariance + sizeVariance) / (n + 1)
	drift := (faultDrift + r.weather*(weatherDrift-faultDrift)) * min(1, r.irregularity+r.variety)
	r.rateError = math.Sqrt(2*math.Log1p(variance) + square(drift))

	// Weather has no trend to speak of; a fault may. The slope is that of a straight line through the daily loads.
	if hits > 1 {
		slope, slopeVariance := 12*lateness/(load*span*span), 12*variance/(span*span)
		priorVariance := square(fault * faultGrowthError)
		trust := priorVariance / (priorVariance + slopeVariance)
		trend := trust*slope + (1-trust)*fault*faultGrowth
		now := min(max(1+trend*span/2, 0.25), 2.5) // the line's end, relative to its middle
		r.rate, r.trend, r.trendError = r.rate*now, trend/now, math.Sqrt(trust*slopeVariance)/now
	}
	return r
}

// blendVariance moves from the usual variance to the measured one as samples
// come. It blends their logarithms, so that clockwork is soon seen for what it is.
func blendVariance(usual, measured, samples float64) float64 {
	return usual * math.Pow(max(measured/usual, 0.003), square(samples)/(square(samples)+square(varianceSamples)))
}

func square(x float64) float64 { return x * x }
