package forecast

import (
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	borrowedWeight = 0.2  // the weight of the usual episodes, where each of a fault's own has 1
	sizeJitter     = 0.25 // the part of an episode's length that is drawn afresh
	secondsInDay   = 86400
)

// fate is the random numbers that one future draws once. Every forecast uses the
// same ones, so it moves only when the evidence does.
type fate struct {
	rate, trend float64 // standard normal
	life        float64 // exponential: how long the present regime goes on
	repair      float64 // the rest of an outage, as a multiple of its length so far
	phase       float64 // uniform: the shift of a replayed year, or of the first episode
	source      float64 // uniform: whether the future replays an earlier year
}

// draws hold evenly spaced quantiles of each distribution, which leaves less to luck than sampling would.
type draws struct {
	fates      [futures]fate
	wait, size [futures]float64 // exponential and lognormal, with mean 1
}

var fixedDraws = sync.OnceValue(func() *draws {
	d := new(draws)
	random := rand.New(rand.NewPCG(827, 1703))
	quantiles := func(of func(p float64) float64) (values [futures]float64) {
		for i, rank := range random.Perm(futures) {
			values[i] = of((float64(rank) + 0.5) / futures)
		}
		return values
	}
	exponential := distuv.Exponential{Rate: 1}.Quantile
	// These share one random source, so another order would change every forecast.
	rate := quantiles(distuv.UnitNormal.Quantile)
	trend := quantiles(distuv.UnitNormal.Quantile)
	life := quantiles(exponential)
	repair := quantiles(func(p float64) float64 { return p / (1 - p) })
	phase := quantiles(distuv.UnitUniform.Quantile)
	d.wait = quantiles(exponential)
	d.size = quantiles(distuv.LogNormal{Mu: -0.5, Sigma: 1}.Quantile)
	for i, source := range quantiles(distuv.UnitUniform.Quantile) {
		d.fates[i] = fate{rate[i], trend[i], life[i], repair[i], phase[i], source}
	}
	return d
})

// poolDays is how many days of the horizon share a pool of episodes.
const poolDays = 30

// model plays futures: the present regime goes on for a while, and then the scope is as it usually is.
type model struct {
	*draws
	roll       *rollOff
	regimes    []regime
	usual      regime
	season     [horizonDays + 1]float64
	pools      [horizonDays / poolDays][futures]usage // usual episodes, mostly from that time of year
	replays    replays
	silentDays float64
	downFor    float64
}

func (m *model) read(h *History, roll *rollOff, past *episodes, usual *climate) {
	m.draws = fixedDraws()
	m.roll = roll
	m.regimes = past.regimes(usual)
	m.usual = past.usualRegime(usual)
	m.silentDays = float64(past.silentDays)
	m.downFor = float64(h.DownFor)
	if len(m.regimes) == 0 {
		m.regimes = []regime{m.usual}
	}
	m.replays.read(h, past, usual)
	for day := range m.season {
		m.season[day] = usual.season[cellOf(-day)]
	}
	m.fillPools(past, usual)
}

// fillPools gives each episode slots in each pool, in proportion to its weight at that time of year.
func (m *model) fillPools(past *episodes, usual *climate) {
	for i := range m.pools {
		middle := cellOf(-i*poolDays - poolDays/2)
		total := 0.0
		weight := func(e *episode) float64 {
			return e.weight * (offSeason + 1 - usual.seasonal + sizeKernel.between(cellOf(e.ago), middle))
		}
		for k := range past.all {
			total += weight(&past.all[k])
		}
		slot := 0
		sum := 0.0
		for k := range past.all {
			sum += weight(&past.all[k])
			for ; slot < futures && (float64(slot)+0.5)*total < sum*futures; slot++ {
				m.pools[i][slot] = past.all[k].use
			}
		}
		for ; slot < futures; slot++ {
			m.pools[i][slot] = usage{60, 1} // with no episode to go by, a short fade
		}
	}
}

// regimeOf shares the futures among the regimes by weight.
func (m *model) regimeOf(future int) *regime {
	rest := (float64(future) + 0.5) / futures
	for i := range m.regimes {
		rest -= m.regimes[i].weight
		if rest < 0 {
			return &m.regimes[i]
		}
	}
	return &m.regimes[len(m.regimes)-1]
}

// play writes into added what one future adds to the window by each day.
func (m *model) play(future int, added *course) {
	fate := &m.fates[future]
	r := m.regimeOf(future)
	if !r.fault && m.downFor == 0 && fate.source < m.replays.share {
		m.replays.play(fate.phase, r.rate/m.usual.rate, m.roll, added)
		return
	}
	random := rand.NewPCG(uint64(future), 0)
	drawRate := func(r *regime) float64 { return r.rate * math.Exp(r.rateError*(fate.rate-r.rateError/2)) }
	rate := drawRate(r)
	growth := rate * (r.trend + r.trendError*fate.trend)
	regimeEnds := max(1, int(fate.life*regimeDays-m.silentDays))

	// An outage that has lasted so long is as likely as not to last as long again.
	var seconds, outages float64
	repair := m.downFor * fate.repair
	if m.roll.first == 0 {
		seconds = min(repair, secondsInDay/2)
		repair -= seconds
	}
	added[0] = usage{seconds, 0}

	// wait is the time to the next episode, in mean intervals between them.
	wait := 1 + r.irregularity*(m.wait[random.Uint64()%futures]-1) - (1-r.irregularity)*fate.phase
	for day := 1; day <= horizonDays; day++ {
		if day == regimeEnds {
			r = &m.usual
			rate = drawRate(&m.usual)
			growth = 0
		}
		due := m.roll.dueShare[day]
		if repair > 0 {
			seconds += due * min(repair, secondsInDay)
			repair -= secondsInDay
		}
		rate += growth
		if !r.fault {
			wait -= due * rate * m.season[day]
		} else if rate > 0 {
			wait -= due * rate
		}
		for wait < 0 {
			draw := random.Uint64() // a byte each for wait, source, size and pool, and four for a fault's own episode
			wait += 1 + r.irregularity*(m.wait[draw%futures]-1)
			// A regime with few episodes of its own borrows usual ones.
			use := &m.pools[(day-1)/poolDays][draw>>24%futures]
			if own := float64(len(r.recent)); float64(draw>>8&0xff)*(own+borrowedWeight*r.variety) < 256*own {
				use = &r.recent[(draw>>32)*uint64(len(r.recent))>>32].use
			}
			// Varying the size lets a day to come be worse than any so far.
			seconds += use[byAR] * (1 + sizeJitter*r.variety*(m.size[draw>>16%futures]-1))
			outages += use[byOI]
		}
		added[day][byAR] = seconds
		added[day][byOI] = outages
	}
}
