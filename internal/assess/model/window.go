package model

import (
	"errors"
	"fmt"
	"time"

	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/statemachine"
)

// YearDays is the length of the sliding window (G.827 7.2).
const YearDays = forecast.YearDays

// The kinds of window. Only the first two get a verdict.
const (
	KindAsOf  = "as_of"
	KindYear  = "year"
	KindMonth = "month"
	KindSpan  = "span"
)

// Window is the time that a report covers.
type Window struct {
	From     time.Time `json:"from"`
	To       time.Time `json:"to"`
	Ended    bool      `json:"ended"`
	Kind     string    `json:"kind"`
	Timezone string    `json:"timezone"`
}

// EveryWindow is the time in which a window must lie.
var EveryWindow = statemachine.Span{Start: 0, End: calendar.NewDate(2200, 1, 1).Midnight(time.UTC)}

// NewWindow returns the window from one Unix second to another.
func NewWindow(kind string, from, to int64, zone *time.Location, now int64) (Window, error) {
	span := statemachine.Span{Start: from, End: to}
	if span.Empty() {
		return Window{}, fmt.Errorf("to (%s) is not after from (%s)", calendar.FormatInstant(to), calendar.FormatInstant(from))
	}
	if span.Clip(EveryWindow) != span {
		return Window{}, errors.New("a window must lie between 1970 and 2200")
	}
	return Window{time.Unix(from, 0).In(zone), time.Unix(to, 0).In(zone), to <= now, kind, zone.String()}, nil
}

// AsOf returns the 365 days that end with the date.
func AsOf(date calendar.Date, zone *time.Location, now int64) (Window, error) {
	return NewWindow(KindAsOf, (date + 1 - YearDays).Midnight(zone), (date + 1).Midnight(zone), zone, now)
}

// CalendarYear returns the window of a year.
func CalendarYear(year int, zone *time.Location, now int64) (Window, error) {
	return NewWindow(KindYear, calendar.NewDate(year, 1, 1).Midnight(zone), calendar.NewDate(year+1, 1, 1).Midnight(zone), zone, now)
}

// CalendarMonth returns the window of a month.
func CalendarMonth(year int, month time.Month, zone *time.Location, now int64) (Window, error) {
	return NewWindow(KindMonth, calendar.NewDate(year, month, 1).Midnight(zone), calendar.NewDate(year, month+1, 1).Midnight(zone), zone, now)
}

// Span returns the window's seconds.
func (w Window) Span() statemachine.Span {
	return statemachine.Span{Start: w.From.Unix(), End: w.To.Unix()}
}

// Zone returns the time zone whose midnights bound the window's days.
func (w Window) Zone() *time.Location {
	if zone := w.From.Location(); zone.String() == w.Timezone {
		return zone
	}
	if zone, err := calendar.LoadZone(w.Timezone); err == nil { // the window came from JSON
		return zone
	}
	return w.From.Location()
}

// Dates returns the first and last dates with a second in the window.
func (w Window) Dates() (first, last calendar.Date) {
	zone := w.Zone()
	return calendar.DateOf(w.From.Unix(), zone), calendar.DateOf(w.To.Unix()-1, zone)
}

// Judged reports whether the window is a year, for which the standards set objectives.
func (w Window) Judged() bool { return w.Kind == KindAsOf || w.Kind == KindYear }

// Title names the window, as in "Year 2025" or "365 days to 2025-03-01".
func (w Window) Title() string {
	first, last := w.Dates()
	switch w.Kind {
	case KindAsOf:
		return "365 days to " + last.String()
	case KindYear:
		return "Year " + first.UTC().Format("2006")
	case KindMonth:
		return first.UTC().Format("January 2006")
	}
	return w.From.Format(time.DateTime) + " to " + w.To.Format(time.DateTime)
}

// Midnights returns the edges of the days from first to last: one more than there are days.
func Midnights(first, last calendar.Date, zone *time.Location) []int64 {
	edges := make([]int64, last-first+2)
	for i := range edges {
		edges[i] = (first + calendar.Date(i)).Midnight(zone)
	}
	return edges
}
