// Package forecast says how likely a scope is to breach its objective. It is a
// pure function of a history of days: it has no clock, and knows no evidence.
// docs/dev/forecast.md gives the method.
package forecast

import (
	"math"
	"sync"

	"availmon/internal/calendar"
)

// horizonDays is how far a forecast looks. Day 0 is the as-of date.
const horizonDays = 90

// The two things that an objective limits.
const (
	byAR = iota // unavailable seconds
	byOI        // outages
)

// usage is an amount of each of them.
type usage [2]float64

func usageOf(c *Day) usage { return usage{float64(c.Unavailable), float64(c.Counted())} }

// workspace is the memory of one forecast, which is too large to allocate for each scope of a fleet.
type workspace struct {
	roll  rollOff
	past  episodes
	usual climate
	risk  risks
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Make says how likely a scope is to breach its objective in the next 90
// days, and when. The days that will slide out of the window are known; those
// that will replace them are drawn from a model of the scope's own history. The
// same history always gives the same forecast, and a nil one gives nil.
func Make(h *History) *Forecast {
	if h == nil {
		return nil
	}
	work := workspaces.Get().(*workspace)
	defer workspaces.Put(work)
	roll := &work.roll
	past := &work.past
	risk := &work.risk
	roll.read(h)
	past.read(h, roll.limit)
	if len(past.observed) == 0 && len(h.Earlier.Observed) > 0 {
		// The summary says that there is nothing to forecast from, so earlier years must not raise an alarm.
		bare := *h
		bare.Earlier = Years{}
		h = &bare
		past.read(h, roll.limit)
	}
	work.usual.read(h, past)
	risk.simulate(h, roll, past, &work.usual)

	f := &Forecast{Projection: risk.projection}
	outlook := func(breaches *firstBreaches, failure float64, measures ...int) *Outlook {
		o := &Outlook{Probability: breaches.chance(failure), RecoveryDate: recoveryDate(h, roll, measures)}
		if o.Probability >= 0.5 {
			o.BreachDate = new(h.AsOf + calendar.Date(breaches.likeliest()))
		}
		return o
	}
	failure := 0.0
	if roll.hasLimit(byAR) {
		failure = past.failureChance(roll, work.usual.days)
		f.AR = outlook(&risk.by[byAR], failure, byAR)
	}
	if roll.hasLimit(byOI) {
		f.OI = outlook(&risk.by[byOI], 0, byOI)
	}
	both := outlook(&risk.either, failure, byAR, byOI)
	f.Probability = both.Probability
	f.BreachDate = both.BreachDate
	f.RecoveryDate = both.RecoveryDate
	f.Summary = forecastSummary(h, f, work)
	return f
}

// rollOff is what is certain about the windows that close on each day of the horizon.
type rollOff struct {
	first    int                      // the first of those days: 0 while the as-of date's own window is open
	limit    usage                    // on day 0; infinite where the objective sets none
	kept     [horizonDays + 1]usage   // what each window holds already
	room     [horizonDays + 1]usage   // what more it can take
	dueShare [horizonDays + 1]float64 // the share of each day that is not excluded

	tightest usage // the least room on any of the days
}

func (r *rollOff) read(h *History) {
	*r = rollOff{first: 1, tightest: usage{math.Inf(1), math.Inf(1)}}
	if h.Open {
		r.first = 0
	}
	var limit usage
	limitFor := int64(-1) // the budgeted seconds behind limit; only exclusions and changes of clock move them
	for day, window := range h.Windows() {
		if day > horizonDays {
			break
		}
		if window.budgeted() != limitFor || len(h.Later) > 0 {
			limit = limitOf(h, day, window)
			limitFor = window.budgeted()
		}
		kept := usageOf(window)
		r.kept[day] = kept
		r.room[day] = usage{limit[byAR] - kept[byAR], limit[byOI] - kept[byOI]}
		room := r.room[day]
		if day >= r.first {
			r.tightest = usage{min(r.tightest[byAR], room[byAR]), min(r.tightest[byOI], room[byOI])}
		}
		if day == 0 {
			r.limit = limit
		} else if ahead := &h.Ahead[day-1]; ahead.Due() > 0 {
			r.dueShare[day] = float64(ahead.Due()) / float64(ahead.Due()+ahead.Excluded)
		}
	}
}

func limitOf(h *History, day int, window *Day) usage {
	o := h.objectiveOn(day)
	limit := usage{math.Inf(1), math.Inf(1)}
	if seconds, ok := o.Budget(window.budgeted()); ok {
		limit[byAR] = float64(seconds)
	}
	if outages, ok := o.MaxOutages(); ok {
		limit[byOI] = float64(outages)
	}
	return limit
}

func (r *rollOff) hasLimit(measure int) bool { return !math.IsInf(r.limit[measure], 1) }

func (r *rollOff) breached(measure int) bool { return r.room[0][measure] < 0 }

// recoveryDate returns the first date whose window is within the objective if
// no further outage comes, or nil if the present one is.
func recoveryDate(h *History, roll *rollOff, measures []int) *calendar.Date {
	over := func(used, limit usage) bool {
		for _, measure := range measures {
			if used[measure] > limit[measure] {
				return true
			}
		}
		return false
	}
	if !over(roll.kept[0], roll.limit) {
		return nil
	}
	for day, window := range h.Windows() {
		if !over(usageOf(window), limitOf(h, day, window)) {
			return new(h.AsOf + calendar.Date(day))
		}
	}
	return nil // not reached: the last window holds no outage
}
