package forecast

import (
	"math"
	"slices"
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
	ago    int // calendar days before the as-of date
	age    int // observed days before the as-of date; set only in the window
	use    usage
	load   float64 // its share of the limits
	weight float64 // how far it stands for the scope's usual behaviour
}

// episodes is a scope's history with the days that nobody observed left out,
// so that a gap never reads as a quiet spell.
type episodes struct {
	all        []episode // of every year, the newest first
	inWindow   []episode // those of the window
	observed   []int     // for each observed day of the window, the newest first, how many days ago it was
	silentDays int       // the days since the newest of those
	failures   float64   // the one-off days, whose size cutOneOff has capped in all
}

func (p *episodes) read(h *History, limit usage) {
	*p = episodes{all: p.all[:0], observed: p.observed[:0]}
	today := len(h.Days) - 1
	carried := 0.0 // unavailable seconds of an outage that began on an earlier day
	for i := today; i >= 0; i-- {
		if h.Tells(i) {
			c := &h.Days[i]
			carried += float64(c.Unavailable)
			if c.Outages > 0 { // unavailable time belongs to the day on which its outage began
				p.all = append(p.all, episode{ago: today - i, age: len(p.observed), use: usage{carried, float64(c.Counted())}})
				carried = 0
			}
			p.observed = append(p.observed, today-i)
		} else if len(p.observed) == 0 && i != today {
			p.silentDays++
		}
	}
	countInWindow := len(p.all)
	for _, day := range slices.Backward(h.Earlier.Bad) {
		p.all = append(p.all, episode{ago: int(h.AsOf - day.Date), use: usage{float64(day.Unavailable), float64(day.Counted)}})
	}
	p.inWindow = p.all[:countInWindow]
	p.cutOneOff(limit)
	for i := range p.all {
		p.all[i].load = loadOf(p.all[i].use, limit)
	}
}

// loadOf adds up the shares of the two limits that an amount takes.
func loadOf(use, limit usage) float64 {
	const least = 1e-9 // keeps the logarithm finite
	return max(least, use[byAR]/max(limit[byAR], 1)+use[byOI]/max(limit[byOI], 1))
}

// cutOneOff keeps a single very bad day from being drawn again as often as an ordinary one.
func (p *episodes) cutOneOff(limit usage) {
	for measure := range limit {
		worst := -1
		second := 0.0
		for i, e := range p.all {
			if worst < 0 || e.use[measure] > p.all[worst].use[measure] {
				worst = i
			}
		}
		for i, e := range p.all {
			if i != worst {
				second = max(second, e.use[measure])
			}
		}
		most := max(oneOffRatio*second, limit[measure]*oneOffShare, 1)
		if worst >= 0 && p.all[worst].use[measure] > most {
			p.all[worst].use[measure] = most
			if measure == byAR {
				p.failures++
			}
		}
	}
}

// failureChance is the chance of a failure too long for the room that the budget has on its day.
func (p *episodes) failureChance(roll *rollOff, days float64) float64 {
	perDay := (failuresPerYear*failurePriorYears + p.failures) / (failurePriorYears*YearDays + days)
	fatal := 0.0
	for day := 1; day <= horizonDays; day++ {
		fatal += perDay * roll.dueShare[day] * math.Exp(-max(roll.room[day][byAR], 0)/repairSeconds)
	}
	return -math.Expm1(-fatal)
}
