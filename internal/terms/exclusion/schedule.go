package exclusion

import (
	"errors"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"sync"
	"time"

	"availmon/internal/calendar"
	"availmon/statemachine"
)

const (
	maxStartsPerDay = 48
	maxLength       = 366 * 86400
	// calendarCycle is the days after which dates fall on the same weekdays again: 28 years.
	calendarCycle = 28*365 + 7
)

// schedule expands a cron expression. The library parses it, but its own
// stepping drops a start in the hour skipped in spring and doubles one in the
// hour repeated in autumn; here each day's start happens exactly once.
type schedule struct {
	days   *expression
	starts []int // seconds of the day
	end    ending
	zone   *time.Location

	mu       sync.Mutex
	known    statemachine.Span
	expanded statemachine.Spans
}

func newSchedule(text string, end ending, zone *time.Location) (*schedule, error) {
	e, err := parseCron(text)
	if err != nil {
		return nil, fmt.Errorf("cron: %w", err)
	}
	if !end.byClock && (end.length < 1 || end.length > maxLength) {
		return nil, errors.New("a recurring exclusion needs a duration from 1s to 366d, or until")
	}
	if n := bits.OnesCount64(e.Hour&^cronStar) * bits.OnesCount64(e.Minute&^cronStar); n > maxStartsPerDay {
		return nil, fmt.Errorf("cron: %q starts %d times a day, and the limit is %d", text, n, maxStartsPerDay)
	}
	s := &schedule{days: e, end: end, zone: zone}
	for minute := range 24 * 60 {
		if has(e.Hour, minute/60) && has(e.Minute, minute%60) {
			s.starts = append(s.starts, minute*60)
		}
	}
	for day := range calendar.Date(calendarCycle) {
		if e.fallsOn(calendar.NewDate(2000, 1, 1) + day) {
			return s, nil
		}
	}
	return nil, fmt.Errorf("cron: %q names a day that never comes", text)
}

// occurrences yields, unclipped, those with a second in bounds.
func (s *schedule) occurrences(bounds statemachine.Span) iter.Seq[statemachine.Span] {
	return func(yield func(statemachine.Span) bool) {
		last := calendar.DateOf(bounds.End, s.zone)
		for date := calendar.DateOf(bounds.Start-s.end.length, s.zone) - 1; date <= last && !bounds.Empty(); date++ {
			if !s.days.fallsOn(date) {
				continue
			}
			for _, second := range s.starts {
				span := statemachine.Span{Start: date.At(second, s.zone), End: s.end.on(date, second, s.zone)}
				if !span.Clip(bounds).Empty() && !yield(span) {
					return
				}
			}
		}
	}
}

func (s *schedule) spans(bounds statemachine.Span) statemachine.Spans {
	s.mu.Lock()
	defer s.mu.Unlock()
	if bounds.Clip(s.known) != bounds {
		const margin = 400 * 86400 // so that later calls seldom need a wider span
		s.known = s.known.Hull(statemachine.Span{Start: bounds.Start - margin, End: bounds.End + margin})
		s.expanded = statemachine.Normalize(slices.Collect(s.occurrences(s.known)))
	}
	return s.expanded.Clip(bounds)
}
