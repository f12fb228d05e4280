package forecast

import (
	"iter"

	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
)

// YearDays is the length of the sliding window (G.827 7.2).
const YearDays = 365

// Day is a scope's counts over a day, or summed over a window of days.
type Day struct {
	Available, Unavailable, Unknown, Excluded int64
	OutOfService                              int64 // of Excluded; it earns budget all the same
	Outages, LeftOut                          int64 // LeftOut are those of Outages that do not count toward OI
}

// Due returns the seconds that are not excluded.
func (d *Day) Due() int64 { return d.Available + d.Unavailable + d.Unknown }

// budgeted returns the seconds that earn a budget.
func (d *Day) budgeted() int64 { return d.Due() + d.OutOfService }

// Counted returns the outages that count toward OI.
func (d *Day) Counted() int64 { return d.Outages - d.LeftOut }

func (d *Day) add(o *Day, sign int64) {
	d.Available += sign * o.Available
	d.Unavailable += sign * o.Unavailable
	d.Unknown += sign * o.Unknown
	d.Excluded += sign * o.Excluded
	d.OutOfService += sign * o.OutOfService
	d.Outages += sign * o.Outages
	d.LeftOut += sign * o.LeftOut
}

// History is what a forecast for one scope may know.
type History struct {
	Objective *objective.Objective
	Later     []Step // the objectives that follow it, in order
	AsOf      calendar.Date
	Days      []Day  // the window's 365 days; the last is AsOf, whose rest is unknown if it is today
	Ahead     []Day  // the 365 days after it, in which every second is unknown or excluded
	Earlier   Years  // before the window
	Peers     Season // the sum of SeasonOf the links that share its weather, if any
	// Since is when a path last got another route. The days before still slide out, but say nothing of how it behaves.
	Since   calendar.Date
	Open    bool  // the window has not closed yet
	DownFor int64 // the unavailable seconds of an outage that had not ended when the evidence did
	Project bool  // the forecast is to have a Projection
}

// Years is what is kept of a long stretch of days.
type Years struct {
	Observed [][2]calendar.Date // in order: the first day of each run of observed ones, and the day after its last
	Bad      []BadDay           // in order
}

// BadDay is the outages that began on one day, whole.
type BadDay struct {
	Date                 calendar.Date
	Unavailable, Counted int64 // seconds, and the outages that count toward OI
}

// Step is an objective that holds from the window that closes so many days after the as-of date. It may be nil.
type Step struct {
	Day       int
	Objective *objective.Objective
}

func (h *History) objectiveOn(day int) *objective.Objective {
	o := h.Objective
	for _, step := range h.Later {
		if step.Day <= day {
			o = step.Objective
		}
	}
	return o
}

// Tells reports whether the day with this index in Days says anything of how
// the scope behaves. Today says so once it has gone wrong or is over, so that
// a forecast does not move with each clean second.
func (h *History) Tells(day int) bool {
	if h.AsOf-calendar.Date(len(h.Days)-1-day) < h.Since {
		return false
	}
	c := &h.Days[day]
	return c.Unavailable > 0 || c.Available > 0 && (day < len(h.Days)-1 || !h.Open)
}

// Windows yields the counts that the window closing 0, 1, 2 and more days after
// AsOf holds already. They are valid until the next is yielded.
func (h *History) Windows() iter.Seq2[int, *Day] {
	return func(yield func(int, *Day) bool) {
		var window Day
		for i := range h.Days {
			window.add(&h.Days[i], 1)
		}
		for day := 0; yield(day, &window) && day < len(h.Ahead); day++ {
			window.add(&h.Ahead[day], 1)
			window.add(&h.Days[day], -1)
		}
	}
}
