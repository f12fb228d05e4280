package forecast

import (
	"math"
	"math/bits"
	"slices"

	"availmon/internal/calendar"
)

const (
	futures = 256 // how many continuations of a history are played out
	scouts  = 32  // how many of them decide whether the rest are needed
)

// firstBreaches counts the futures by the day of their first breach.
type firstBreaches struct {
	on    [horizonDays + 1]int
	total int
}

func (b *firstBreaches) add(day int) {
	if day <= horizonDays {
		b.on[day]++
		b.total++
	}
}

// chance adds an independent risk to the share of futures that breach.
func (b *firstBreaches) chance(other float64) float64 {
	return math.Round(1000*(1-(1-float64(b.total)/futures)*(1-other))) / 1000
}

// likeliest returns the middle breach of the shortest stretch that holds half
// of them, which is a steadier estimate of the mode than the fullest day.
func (b *firstBreaches) likeliest() int {
	days := make([]int, 0, futures)
	for day, count := range b.on {
		for range count {
			days = append(days, day)
		}
	}
	half := len(days) / 2
	var from, to int // the first and the last start of a shortest stretch
	for i := range days[half:] {
		width := days[i+half] - days[i]
		least := days[from+half] - days[from]
		switch {
		case width < least:
			from, to = i, i
		case width == least:
			to = i
		}
	}
	return days[(from+to+half)/2]
}

// risks is what the futures came to.
type risks struct {
	by         [2]firstBreaches // byAR and byOI
	either     firstBreaches
	projection []Projected
	model      model // with no regimes if none was needed
}

// course is what a future has added to the window by each day.
type course [horizonDays + 1]usage

func (r *risks) simulate(h *History, roll *rollOff, past *episodes, usual *climate) {
	r.by = [2]firstBreaches{}
	r.either = firstBreaches{}
	r.projection = nil
	r.model.regimes = nil
	safe := h.DownFor == 0 && past.outOfReach(roll, usual)
	if safe && !h.Project {
		return
	}
	var courses []course
	m := &r.model
	added := new(course)
	distant := true // every future so far has used under half of the least room
	m.read(h, roll, past, usual)
	for i := range futures {
		// If the first few stay far from the limits, the rest would hardly ever reach them.
		safe = safe || i == scouts && distant
		if safe && !h.Project {
			break
		}
		m.play(int(bits.Reverse8(uint8(i))), added) // in this order the scouts meet all the regimes
		if h.Project {
			courses = append(courses, *added)
		}
		if !safe { // asking for the projection must not change the chance
			total := added[horizonDays]
			distant = distant && 2*total[byAR] < roll.tightest[byAR] && 2*total[byOI] < roll.tightest[byOI]
			ar := roll.firstBreach(added, byAR)
			oi := roll.firstBreach(added, byOI)
			r.by[byAR].add(ar)
			r.by[byOI].add(oi)
			r.either.add(min(ar, oi))
		}
	}
	if h.Project {
		r.projection = project(h, roll, courses)
	}
}

// outOfReach reports whether a scope is so healthy that no futures need be played: three times
// its worst recent pace, with its worst day twice on top, would still leave room.
func (p *episodes) outOfReach(roll *rollOff, usual *climate) bool {
	_, peak := usual.seasonAhead()
	for measure := range roll.limit {
		var sum, worst, pace float64
		for _, e := range p.inWindow {
			sum += e.use[measure]
			pace = max(pace, sum/float64(max(e.age+1, min(len(p.observed), 14))))
		}
		sum = 0
		for _, e := range p.all {
			sum += e.use[measure]
			worst = max(worst, e.use[measure])
		}
		pace = max(pace, sum/max(usual.days, 14)*peak)
		for day := roll.first; day <= horizonDays; day++ {
			// The 1 is for a limit so tight that any outage breaks it.
			if 3*pace*float64(day)+2*max(worst, 1) > roll.room[day][measure] {
				return false
			}
		}
	}
	return true
}

// firstBreach returns the first day on which a future is in breach, or else a day past the horizon.
func (r *rollOff) firstBreach(added *course, measure int) int {
	if added[horizonDays][measure] > r.tightest[measure] {
		for day := r.first; day <= horizonDays; day++ {
			if added[day][measure] > r.room[day][measure] {
				return day
			}
		}
	}
	return horizonDays + 1
}

// project returns the percentiles of the futures for each day.
func project(h *History, roll *rollOff, courses []course) []Projected {
	band := func(day, measure int) Band {
		var added [futures]float64
		for i := range courses {
			added[i] = courses[i][day][measure]
		}
		slices.Sort(added[:])
		at := func(more float64) int64 { return int64(math.Round(roll.kept[day][measure] + more)) }
		return Band{Certain: at(0), Low: at(added[futures/10]), Median: at(added[futures/2]), High: at(added[futures*9/10])}
	}
	days := make([]Projected, horizonDays+1)
	for day := range days {
		days[day] = Projected{Date: h.AsOf + calendar.Date(day), Unavailable: band(day, byAR), Outages: band(day, byOI)}
		if !math.IsInf(roll.room[day][byAR], 1) {
			days[day].Budget = new(int64(roll.kept[day][byAR] + roll.room[day][byAR]))
		}
	}
	return days
}
