package forecast

import (
	"math"
)

const (
	// Any link can fail outright. Before its own record says more, it is taken
	// to do so once in ten years, for the four hours that G.827 allows a repair.
	failuresPerYear   = 0.1
	failurePriorYears = 5 // how many years of evidence that belief is worth
	repairSeconds     = 4 * 3600

	// A day this many times worse than any other, and over this share of a limit, is a failure and not a habit.
	oneOffRatio = 2.5
	oneOffShare = 1.0 / 30
)

// episode is a day with unavailable time. Taking days whole keeps together the
// fades of one storm, and the seconds and outages that go with each other.
type episode struct {
	age  int // the observed days since
	use  usage
	load float64 // its share of the limits
}

// episodes is a scope's history with the days that nobody observed left out,
// so that a gap never reads as a quiet spell.
type episodes struct {
	list     []episode // the newest first
	days     int       // observed
	stale    int       // the days since the last of those
	failures float64   // one-off days, which list holds cut down to size

	// The observed days, and their episodes, a year before the horizon.
	seasonDays, seasonEpisodes int
}

func (p *episodes) read(h *History, limit usage) {
	*p = episodes{list: p.list[:0]}
	today, carried := len(h.Days)-1, 0.0
	for i := today; i >= 0; i-- {
		c := &h.Days[i]
		if !h.Tells(i) {
			if p.days == 0 && i != today {
				p.stale++
			}
			continue
		}
		hit := 0
		if c.Outages == 0 { // any unavailable time belongs to the day on which its outage began
			carried += float64(c.Unavailable)
		} else {
			use := usageOf(c)
			use[byAR] += carried
			p.list, carried, hit = append(p.list, episode{age: p.days, use: use}), 0, 1
		}
		if p.days++; i < horizonDays {
			p.seasonDays++
			p.seasonEpisodes += hit
		}
	}
	p.cutOneOff(limit)
	for i := range p.list {
		p.list[i].load = loadOf(p.list[i].use, limit)
	}
}

func loadOf(use, limit usage) float64 {
	const least = 1e-9 // keeps the logarithm finite
	return max(least, use[byAR]/max(limit[byAR], 1)+use[byOI]/max(limit[byOI], 1))
}

// cutOneOff keeps a single very bad day from being drawn again as often as an ordinary one.
func (p *episodes) cutOneOff(limit usage) {
	for measure := range limit {
		worst, second := -1, 0.0
		for i, e := range p.list {
			if worst < 0 || e.use[measure] > p.list[worst].use[measure] {
				worst = i
			}
		}
		for i, e := range p.list {
			if i != worst {
				second = max(second, e.use[measure])
			}
		}
		most := max(oneOffRatio*second, limit[measure]*oneOffShare, 1)
		if worst >= 0 && p.list[worst].use[measure] > most {
			p.list[worst].use[measure] = most
			if measure == byAR {
				p.failures++
			}
		}
	}
}

// failureChance is the chance of a failure too long for the room that the budget has on its day.
func (p *episodes) failureChance(roll *rollOff) float64 {
	perDay := (failuresPerYear*failurePriorYears + p.failures) / (failurePriorYears*YearDays + float64(p.days))
	fatal := 0.0
	for day := 1; day <= horizonDays; day++ {
		fatal += perDay * roll.due[day] * math.Exp(-max(roll.room[day][byAR], 0)/repairSeconds)
	}
	return -math.Expm1(-fatal)
}
