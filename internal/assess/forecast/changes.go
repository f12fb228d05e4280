package forecast

import (
	"math"
	"slices"
)

// changeAges are the ages, in observed days, at which the scope's behaviour may have changed.
var changeAges = [...]int{0, 3, 6, 10, 15, 22, 31, 42, 56, 75, 100, 130, 170, 220, 285, YearDays}

// stretch sums up consecutive observed days and their episodes.
type stretch struct {
	days      int
	hits      int     // the episodes
	exposure  float64 // the days, each weighed by its season
	weights   float64 // the episodes, each by its weight
	logSeason float64 // the sum of log(season) over the episodes' days
	logSizes  float64 // the sum of log(load) over the episodes, less the usual for each
}

func (s stretch) minus(o stretch) stretch {
	return stretch{s.days - o.days, s.hits - o.hits, s.exposure - o.exposure, s.weights - o.weights, s.logSeason - o.logSeason, s.logSizes - o.logSizes}
}

func logGamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// rateShape returns the shape of the gamma distribution of a stretch's rate, when the usual rate was measured from so many episodes.
// Outages with a season come from weather, and keep to their mean. The others come from equipment, whose rate wanders.
func (c *climate) rateShape(hits float64) float64 {
	return 1 / (c.seasonal/usualShape + (1-c.seasonal)/wanderingShape + 1/hits)
}

// likelihoodAsUsual returns the log likelihood of a stretch that is like the scope's other days, in its season.
func (c *climate) likelihoodAsUsual(s stretch) float64 {
	rate, hits := c.rateWithout(s)
	shape := c.rateShape(hits)
	n := float64(s.hits)
	likelihood := -(shape + n) * math.Log1p(rate*s.exposure/shape)
	if s.hits > 0 {
		likelihood += s.logSeason + n*math.Log(rate/shape) + logGamma(shape+n) - logGamma(shape)
	}
	return likelihood
}

// logFactorials holds log(n!).
var logFactorials = func() (table [YearDays + 2]float64) {
	for n := 2; n < len(table); n++ {
		table[n] = table[n-1] + math.Log(float64(n))
	}
	return table
}()

// likelihoodAsFault returns the log likelihood of a fault: episodes on any share of the days, whatever the season, and of a size of their own.
func likelihoodAsFault(s stretch, noise float64) float64 {
	byRate := logFactorials[s.hits] + logFactorials[s.days-s.hits] - logFactorials[s.days+1]
	// Sizes are normal about a mean that is itself normal, which is integrated out.
	shrink := 1 + float64(s.hits)*square(faultSize)/noise
	return byRate + (square(s.logSizes*faultSize/noise)/shrink-math.Log(shrink))/2 + math.Log(faultShare)
}

// regimes returns what the scope's present behaviour may be. It weighs every way of cutting the window at
// changeAges into stretches that are each as usual or a fault. Allowing many changes lets a fault come and go.
func (p *episodes) regimes(usual *climate) []regime {
	var upTo [len(changeAges)]stretch // from the present back to each age
	usualSize, noise := p.logSizes()
	last := 0
	for upTo[last].days < len(p.observed) {
		s := upTo[last]
		age := min(changeAges[last+1], len(p.observed))
		for ; s.days < age; s.days++ {
			s.exposure += usual.season[cellOf(p.observed[s.days])]
		}
		for ; s.hits < len(p.inWindow) && p.inWindow[s.hits].age < age; s.hits++ {
			e := &p.inWindow[s.hits]
			s.weights += e.weight
			s.logSeason += math.Log(usual.season[cellOf(e.ago)])
			s.logSizes += math.Log(e.load)
			s.logSizes -= usualSize
		}
		last++
		upTo[last] = s
	}

	// older[i] is the log likelihood of all that is older than upTo[i], given a change there.
	// ways[2j] is for a stretch as usual that reaches back to upTo[j], and ways[2j+1] for a fault.
	var older [len(changeAges)]float64
	var ways [2 * len(changeAges)]float64
	for i := last - 1; i >= 0; i-- {
		for j := i + 1; j <= last; j++ {
			s := upTo[j].minus(upTo[i])
			ways[2*j] = usual.likelihoodAsUsual(s) + older[j]
			ways[2*j+1] = likelihoodAsFault(s, noise) + older[j]
		}
		// Turn the log likelihoods into chances. Those of the last round, for the present, are used below.
		chances := ways[2*(i+1) : 2*(last+1)]
		most := slices.Max(chances)
		total := 0.0
		for k := range chances {
			chances[k] = math.Exp(chances[k] - most)
			total += chances[k]
		}
		for k := range chances {
			chances[k] /= total
		}
		if i > 0 {
			older[i] = most + math.Log(total*changesPerDay*float64(upTo[i+1].days-upTo[i-1].days)/2)
		}
	}

	const leastWeight = 0.5 / futures // below it, a regime would get no future
	var regimes []regime
	weather := p.usualRegime(usual)
	for j := 1; j <= last; j++ {
		s := upTo[j]
		if weight := ways[2*j]; weight >= leastWeight {
			regimes = append(regimes, weather.adjustedTo(usual, s, weight))
		}
		if weight := ways[2*j+1]; weight >= leastWeight {
			if j < last && s.hits >= 5 { // begin with the first episode, or a step would look like a slope
				s.days = min(s.days, (p.inWindow[s.hits-1].age+1)*(s.hits+1)/s.hits)
			}
			regimes = append(regimes, p.faultRegime(s, weight))
		}
	}
	return regimes
}

// logSizes returns the usual logarithm of an episode's load, and its variance from
// one episode to the next, which a change of size barely affects.
func (p *episodes) logSizes() (mean, noise float64) {
	const priorEpisodes, priorNoise = 4, 1
	weights := 1e-9
	previous := 0.0
	for i, e := range p.all {
		size := math.Log(e.load)
		mean += e.weight * size
		weights += e.weight
		if i > 0 {
			noise += square(size-previous) / 2
		}
		previous = size
	}
	return mean / weights, (noise + priorEpisodes*priorNoise) / float64(len(p.all)+priorEpisodes)
}
