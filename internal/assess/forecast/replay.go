package forecast

import (
	"math"
	"sort"
)

// replayGaps is how many days of a year's stretch may be unobserved. More would pass for a quiet spell.
const replayGaps = 7

// replays plays the same weeks of earlier years again. They hold what drawing bad days
// one by one loses: how storms bunch, and how far one year's season differs from another's.
type replays struct {
	all    []episode
	years  []int   // how many days ago the as-of date came round, in each year that was observed
	share  float64 // of the futures without a fault
	played int
}

func (r *replays) read(h *History, past *episodes, usual *climate) {
	*r = replays{all: past.all, years: r.years[:0]}
	oldest := 0
	if runs := h.Earlier.Observed; len(runs) > 0 {
		oldest = int(h.AsOf - runs[0][0])
	}
	for year := 1.0; int(year*YearDays) < oldest; year++ {
		ago := int(math.Round(year * cells * cellDays))
		from, to := ago-replayShift-horizonDays, ago+replayShift
		if past.observedBetween(h, from, to) >= to-from-replayGaps {
			r.years = append(r.years, ago)
		}
	}
	years := float64(len(r.years))
	r.share = usual.seasonal * years / (years + replayYears)
}

// observedBetween counts the observed days that are at least from, and less than to, days ago.
func (p *episodes) observedBetween(h *History, from, to int) int {
	days := sort.SearchInts(p.observed, to) - sort.SearchInts(p.observed, from)
	for _, run := range h.Earlier.Observed {
		days += max(min(int(h.AsOf-run[0])+1, to)-max(int(h.AsOf-run[1])+1, from), 0)
	}
	return days
}

// play replays the next of the years. Phase, from 0 to 1, shifts it early or late, and wetness scales its episodes.
func (r *replays) play(phase, wetness float64, roll *rollOff, added *course) {
	ago := r.years[r.played%len(r.years)] + int(math.Round(replayShift*(2*phase-1)))
	r.played++
	next := sort.Search(len(r.all), func(i int) bool { return r.all[i].ago >= ago }) - 1
	added[0] = usage{}
	for day := 1; day <= horizonDays; day++ {
		added[day] = added[day-1]
		for ; next >= 0 && r.all[next].ago >= ago-day; next-- {
			for measure, use := range r.all[next].use {
				added[day][measure] += roll.dueShare[day] * wetness * use
			}
		}
	}
}
