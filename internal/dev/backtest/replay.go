package main

import (
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/source/simulate"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

const (
	secondsPerDay = 86400
	horizon       = 90 // days, as the forecast's
	notice        = 14 // days ahead that a warning must come

	// The days of a replay. A year fills the window; warnings start early enough
	// for the first breach scored; and the last forecast needs its outcome.
	firstWatched = assess.YearDays - 1
	firstScored  = firstWatched + horizon
	endScored    = firstScored + assess.YearDays
	allDays      = endScored + horizon
)

var (
	firstDate = calendar.NewDate(2022, time.January, 1)
	midnights = assess.Midnights(firstDate, firstDate+allDays-1, time.UTC)
	daysAhead = slices.Repeat([]forecast.Day{{Unknown: secondsPerDay}}, assess.YearDays)
)

// replay is one link's life, counted by the code that counts a real link's.
type replay struct {
	kind    simulate.Kind
	subject *assess.Subject
	scopes  []*scope // those that the objective applies to
}

// scope has a value for the midnight at the end of each day.
type scope struct {
	subject *assess.Subject
	index   int
	days    []forecast.Day
	years   [allDays]assess.Year
	chance  [allDays]float64
	date    [allDays]*calendar.Date
}

// newReplay replays a link that comes into service on the given day.
func newReplay(link *simulate.Link, since int) *replay {
	evidence := link.Evidence(statemachine.Span{Start: midnights[since], End: midnights[allDays]})
	r := replayOf(&fleet.Link{ID: link.ID, Directions: link.Directions, Objective: link.Objective()}, evidence)
	r.kind = link.Kind
	return r
}

func replayOf(link *fleet.Link, directions []statemachine.Evidence) *replay {
	subject := &assess.Subject{Link: link, Now: midnights[allDays]}
	for _, evidence := range directions {
		subject.Directions = append(subject.Directions, &statemachine.Direction{Evidence: evidence, Outages: evidence.Outages()})
	}
	r := &replay{subject: subject}
	for index := range subject.Link.Scopes() {
		if !subject.Link.Decides(index) {
			continue
		}
		s := &scope{subject: subject, index: index}
		var window assess.Counts
		days := subject.Tally(index, midnights)
		for day, counts := range days {
			s.days = append(s.days, counts.Day())
			if window = window.Plus(counts); day >= firstWatched {
				s.years[day] = assess.Judge(subject.Link, window, 0)
				window = window.Minus(days[day-firstWatched])
			}
		}
		r.scopes = append(r.scopes, s)
	}
	return r
}

func (r *replay) forecast() {
	for _, s := range r.scopes {
		for day := firstWatched; day < endScored; day++ {
			f := forecast.Make(s.history(day))
			s.chance[day], s.date[day] = f.Probability, f.BreachDate
		}
	}
}

// history is Subject.History without counting the whole year again for each day.
func (s *scope) history(day int) *forecast.History {
	h := &forecast.History{
		Objective: s.subject.Link.Objective, AsOf: firstDate + calendar.Date(day),
		Days: s.days[day-firstWatched : day+1], Ahead: daysAhead,
	}
	end := midnights[day+1]
	for _, outage := range s.subject.Outages(s.index, statemachine.Span{Start: end - 1, End: end}) {
		h.DownFor = s.subject.Count(s.index, statemachine.Span{Start: outage.Start, End: end}).Unavailable
	}
	return h
}

func (s *scope) breached(day int) bool { return s.years[day].Verdict == assess.Breached }

// share returns the larger of the shares of the day's two limits that the counts take.
func (s *scope) share(day int, counts assess.Counts) float64 {
	year := s.years[day]
	year.Counts = counts
	seconds, outages := year.Used(s.subject.Link)
	bySeconds, _ := seconds.Float()
	byOutages, _ := outages.Float()
	return max(bySeconds, byOutages)
}

func (s *scope) used(day int) float64 { return s.share(day, s.years[day].Counts) }

func (r *replay) breached(day int) bool {
	return slices.ContainsFunc(r.scopes, func(s *scope) bool { return s.breached(day) })
}

// sudden reports whether a breach on this day is the work of one outage: one
// that took a quarter of the budget or more, inside the days of notice.
func (r *replay) sudden(day int) bool {
	lately := statemachine.Span{Start: midnights[day+1-notice], End: midnights[day+1]}
	for _, s := range r.scopes {
		year := s.years[day]
		for _, outage := range s.subject.Outages(s.index, lately) {
			if year.BudgetLeft() < 0 && 4*s.subject.Count(s.index, outage.Clip(lately)).Unavailable >= year.Budget {
				return true
			}
		}
	}
	return false
}

// quiet reports whether the link stays under half of both limits for the year scored.
func (r *replay) quiet() bool {
	for _, s := range r.scopes {
		if _, ever := firstDay(firstScored, endScored, func(day int) bool { return s.used(day) >= 0.5 }); ever {
			return false
		}
	}
	return true
}

// firstDay returns the first day from one up to another of which something holds.
func firstDay(from, to int, holds func(day int) bool) (day int, found bool) {
	for day = from; day < to && !holds(day); day++ {
	}
	return day, day < to
}
