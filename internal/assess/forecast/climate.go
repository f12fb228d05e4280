package forecast

const (
	// The last so many days do not shape the season, so that they can be judged against it.
	seasonAge = 180
	// Episodes within this many days of each other are one spell.
	spellDays = 32

	// The prior for a scope's rate: so many episodes in so many days.
	priorHits, priorDays = 0.6, 40
	// The prior for its season: this variance, with the weight of so many pairs of episodes.
	priorSeason, priorPairs = 0.6, 30
	// From this variance on, a season is clear.
	clearSeason = 0.3
)

var seasonKernel, sizeKernel = gaussian(seasonBlur), gaussian(sizeBlur)

// spellKernel gives the weight 1 to each cell within spellDays.
var spellKernel = func() (k kernel) {
	for d := 0; float64(d)*cellDays <= spellDays; d++ {
		k[d] = 1
	}
	return k
}()

// climate is a scope's usual behaviour, from all its years.
type climate struct {
	season   Season  // how much more often than on average episodes come in each cell
	seasonal float64 // from 0 where the years show no season to 1 where they show a clear one
	days     float64 // observed
	exposure float64 // the same, each weighed by its season
	hits     float64 // the episodes, each by its weight
}

func (c *climate) read(h *History, past *episodes) {
	var days, oldDays, oldHits Season
	observe := func(ago int, n float64) {
		days[cellOf(ago)] += n
		if ago >= seasonAge {
			oldDays[cellOf(ago)] += n
		}
	}
	for _, ago := range past.observed {
		observe(ago, 1)
	}
	for _, run := range h.Earlier.Observed {
		for ago, end := int(h.AsOf-run[1])+1, int(h.AsOf-run[0])+1; ago < end; ago += 5 {
			n := min(5, end-ago)
			observe(ago+n/2, float64(n))
		}
	}
	*c = climate{days: days.total()}
	variance := past.weigh(&days)
	c.seasonal = min(variance/clearSeason, 1)
	for _, e := range past.all {
		c.hits += e.weight
		if e.ago >= seasonAge {
			oldHits[cellOf(e.ago)] += e.weight
		}
	}

	// Each cell is pulled toward the peers' season, or toward none. The less the years agree, the stronger the pull.
	pull := flatPull / variance
	peers := h.Peers.total() / cells
	if peers > 0 {
		pull = max(pull, min(peerPull, peers/4))
	}
	mean := (oldHits.total() + priorHits) / (oldDays.total() + priorDays)
	nearHits := oldHits.blurred(&seasonKernel)
	nearDays := oldDays.blurred(&seasonKernel)
	for i := range c.season {
		toward := 1.0
		if peers > 0 {
			toward = h.Peers[i] / peers
		}
		c.season[i] = (nearHits[i] + pull*toward) / (nearDays[i]*mean + pull)
	}
	scale := cells / c.season.total()
	for i := range c.season {
		c.season[i] *= scale
		c.exposure += c.season[i] * days[i]
	}
}

// weigh gives each episode its weight: less in a spell that was far worse than the same weeks of
// other years, since that was a fault and no season brings it back. It returns the variance of
// the season, measured by how much more often than by chance episodes fall near those of other years.
func (p *episodes) weigh(days *Season) (variance float64) {
	const span = 2*spellDays + 1
	var counts Season
	for _, e := range p.all {
		counts[cellOf(e.ago)]++
	}
	nearCounts := counts.blurred(&spellKernel)
	nearDays := days.blurred(&spellKernel)
	rate := float64(len(p.all)) / max(days.total(), 1)
	var pairs, byChance float64
	var from, to int // p.all[from:to] is the spell around the episode
	for i := range p.all {
		e := &p.all[i]
		for p.all[from].ago < e.ago-spellDays {
			from++
		}
		for to < len(p.all) && p.all[to].ago <= e.ago+spellDays {
			to++
		}
		own := float64(to - from)
		others := max(nearCounts[cellOf(e.ago)]-own, 0)
		otherDays := max(nearDays[cellOf(e.ago)]-span, 0)
		expected := span * (others + spellRate*spellDays) / (otherDays + spellDays)
		e.weight = min(1, square((faultExcess*expected+2)/own))
		pairs += e.weight * others
		byChance += e.weight * otherDays * rate
	}
	return max((pairs+priorPairs*(1+priorSeason))/(byChance+priorPairs)-1, 0.01)
}

// seasonAhead returns the season's mean and its peak over the horizon.
func (c *climate) seasonAhead() (mean, peak float64) {
	for day := 1; day <= horizonDays; day++ {
		factor := c.season[cellOf(-day)]
		mean += factor / horizonDays
		peak = max(peak, factor)
	}
	return mean, peak
}

// rateWithout returns the episodes a day in an average season, leaving a stretch out, and how many episodes that is measured from.
func (c *climate) rateWithout(s stretch) (rate, hits float64) {
	hits = max(c.hits-s.weights, 0) + priorHits
	return hits / (max(c.exposure-s.exposure, 0) + priorDays), hits
}
