package sla

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/statemachine"
)

// Holidays are dates such as 2025-12-25. A config may name iCalendar files among them,
// which it replaces with their dates before Compile.
type Holidays []string

// UnmarshalText reads a list with commas between.
func (h *Holidays) UnmarshalText(text []byte) error {
	*h = nil
	for item := range strings.SplitSeq(string(text), ",") {
		*h = append(*h, strings.TrimSpace(item))
	}
	return nil
}

// MarshalText writes what UnmarshalText reads.
func (h Holidays) MarshalText() ([]byte, error) { return []byte(strings.Join(h, ",")), nil }

// dates returns the days in order, once each.
func (h Holidays) dates() (dates []calendar.Date, err error) {
	for _, text := range h {
		date, err := calendar.ParseDate(text)
		if err != nil {
			return nil, fmt.Errorf("holidays: %w", err)
		}
		dates = append(dates, date)
	}
	slices.Sort(dates)
	return slices.Compact(dates), nil
}

func wholeDays(dates []calendar.Date, zone *time.Location) statemachine.Spans {
	var days []statemachine.Span
	for _, date := range dates {
		days = append(days, statemachine.Span{Start: date.Midnight(zone), End: (date + 1).Midnight(zone)})
	}
	return statemachine.Normalize(days)
}
