package assess

import (
	"slices"
	"sync"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/statemachine"
)

func (a *Assessor) months(s Scope) []model.Month {
	window := a.window.Span()
	edges := []int64{window.Start}
	months := []model.Month{}
	year, month, _ := a.first.UTC().Date()
	for ; edges[len(edges)-1] < window.End; month++ {
		months = append(months, model.Month{Month: calendar.NewDate(year, month, 1).UTC().Format("2006-01")})
		edges = append(edges, min(calendar.NewDate(year, month+1, 1).Midnight(a.zone), window.End))
	}
	for i, counts := range s.counts(edges) {
		months[i].Counts, months[i].Ratios = counts, counts.Ratios()
		months[i].ToCome = s.ToCome(statemachine.Span{Start: edges[i], End: edges[i+1]})
	}
	return months
}

// dayCounts is memory for the counts of each day, which is too large to allocate for each scope of a fleet.
var dayCounts = sync.Pool{New: func() any { return new([]figure.Counts) }}

// slidingWindow is the 365 days that end with a day of the report.
type slidingWindow struct {
	span, lastDay statemachine.Span
	date          calendar.Date
	// These are the certain counts only, since those alone add up. They change with the next window.
	certain, ofLastDay *figure.Counts
}

// slide visits the 365-day window that ends with each day of the report.
func (a *Assessor) slide(s Scope, visit func(w *slidingWindow)) {
	spare := dayCounts.Get().(*[]figure.Counts)
	defer dayCounts.Put(spare)
	*spare = slices.Grow((*spare)[:0], len(a.edges)-1)[:len(a.edges)-1]
	days := *spare
	clear(days)
	s.TallyCertain(a.edges, days)
	w := slidingWindow{certain: &figure.Counts{}}
	for i := range days {
		w.certain.Add(&days[i])
		first := i + 1 - model.YearDays
		if first < 0 {
			continue
		}
		w.span = statemachine.Span{Start: a.edges[first], End: a.edges[i+1]}
		w.lastDay = statemachine.Span{Start: a.edges[i], End: a.edges[i+1]}
		w.date = a.first + calendar.Date(first)
		w.ofLastDay = &days[i]
		visit(&w)
		w.certain.Subtract(&days[first])
	}
}

// refiltered reports whether a window's objective counts outages otherwise than the report's does.
func (s Scope) refiltered(w *slidingWindow) bool {
	return s.Link.At(w.span.End-1).Objective != s.Link.Objective && (s.Filters() || s.At(w.span.End-1).Filters())
}

// windowCounts returns the whole counts of a sliding window.
func (s Scope) windowCounts(w *slidingWindow) figure.Counts {
	if s.refiltered(w) {
		return s.At(w.span.End-1).Count(s.index, w.span)
	}
	return w.certain.Plus(s.AddedByBins(w.span))
}

// days returns the days of the report, each with the window that closes on it.
func (a *Assessor) days(s Scope) (days []model.Day) {
	a.slide(s, func(w *slidingWindow) {
		day := model.Day{Date: w.date, Counts: *w.ofLastDay}
		if inside := w.lastDay.Clip(a.window.Span()); inside != w.lastDay || s.binned {
			day.Counts = s.CountSpan(inside)
			day.Bounds = day.Ranges()
		}
		if w.lastDay.Start <= s.Now {
			day.Year = closing(figure.Judge(s.Link.At(w.span.End-1), s.windowCounts(w), a.ahead(s, w.lastDay)), w.date)
		}
		days = append(days, day)
	})
	return days
}

// addDaysWithoutExclusions gives the days their second verdict. Whole is the scope without exclusions.
func (a *Assessor) addDaysWithoutExclusions(days []model.Day, whole Scope) {
	for i, day := range a.days(whole) {
		if year := days[i].Year; year != nil && year.Verdict != day.Year.Verdict {
			year.VerdictWithoutExclusions = day.Year.Verdict
		}
	}
}

func closing(y figure.Judgement, date calendar.Date) *model.Closing {
	c := &model.Closing{Date: date, Available: y.Available, Unavailable: y.Unavailable, OI: y.Counted(), Ratios: y.Ratios(), Verdict: y.Verdict}
	if y.HasBudget {
		c.Budget = new(y.Budget)
	}
	return c
}
