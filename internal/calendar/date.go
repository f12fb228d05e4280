// Package calendar holds dates, local midnights and durations with units, with
// one fixed reading of the hours that a change of clock skips or repeats.
package calendar

import (
	"fmt"
	"time"
	_ "time/tzdata" // the binary needs nothing from the machine
)

const secondsPerDay = 86400

// Date is a day of the calendar, counted from 1970-01-01. Adding 1 gives the next day.
type Date int32

// NewDate returns the date; a month or day out of range carries over, as in time.Date.
func NewDate(year int, month time.Month, day int) Date {
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// DateOf returns the date in zone of a Unix second.
func DateOf(second int64, zone *time.Location) Date {
	date := NewDate(time.Unix(second, 0).In(zone).Date())
	if second >= (date + 1).Midnight(zone) { // the clock went back over midnight
		date++
	}
	return date
}

// ParseDate reads YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a date such as 2025-03-01", text)
	}
	return NewDate(t.Date()), nil
}

// UTC returns the date's midnight in UTC, for formatting and for its year, month and weekday.
func (d Date) UTC() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d Date) String() string { return d.UTC().Format(time.DateOnly) }

// MarshalText writes YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return d.UTC().AppendFormat(nil, time.DateOnly), nil }

// UnmarshalText reads YYYY-MM-DD.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

// Midnight returns the first second of the date in zone.
func (d Date) Midnight(zone *time.Location) int64 { return d.At(0, zone) }

// At returns when the clocks in zone show the given second of this date. A time
// that occurs twice is the first; one that is skipped is moved on by the change.
func (d Date) At(secondOfDay int, zone *time.Location) int64 {
	wall := int64(d)*secondsPerDay + int64(secondOfDay)
	before := offset(wall-secondsPerDay, zone)
	after := offset(wall+secondsPerDay, zone)
	if offset(wall-before, zone) != before && offset(wall-after, zone) == after {
		return wall - after
	}
	return wall - before
}

func offset(second int64, zone *time.Location) int64 {
	_, seconds := time.Unix(second, 0).In(zone).Zone()
	return int64(seconds)
}

// basicLayout is ISO 8601 without its separators, as iCalendar has it.
const basicLayout = "20060102T150405"

// offsetLayouts are RFC 3339 and its relatives: a space for the T, no seconds, and an offset such as +0100 or +01.
var offsetLayouts = func() (layouts []string) {
	for _, clock := range []string{"T15:04:05", " 15:04:05", "T15:04", " 15:04"} {
		for _, offset := range []string{"Z07:00", "Z0700", "Z07", " Z07:00", " Z0700"} {
			layouts = append(layouts, time.DateOnly+clock+offset)
		}
	}
	return append(layouts, basicLayout+"Z0700")
}()

// ParseInstant reads a time with an offset, or a date or a date and time of day in zone, as a Unix second.
func ParseInstant(text string, zone *time.Location) (int64, error) {
	for _, layout := range offsetLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Unix(), nil
		}
	}
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04:05", time.DateTime, "2006-01-02T15:04", "2006-01-02 15:04", basicLayout} {
		t, err := time.Parse(layout, text)
		if err != nil {
			continue
		}
		date := NewDate(t.Date())
		if layout == time.DateOnly {
			return date.Midnight(zone), nil
		}
		wall := t.Unix()
		at := date.At(int(wall-int64(date)*secondsPerDay), zone)
		late := offset(wall+secondsPerDay, zone)
		if at+offset(at, zone) != wall || wall-late != at && offset(wall-late, zone) == late {
			return 0, fmt.Errorf("the clocks in %s skip or repeat %q: add its offset from UTC, such as +01:00", zone, text)
		}
		return at, nil
	}
	return 0, fmt.Errorf("%q is not a time such as 2025-03-01T10:00:00Z", text)
}

// FormatInstant writes a Unix second as RFC 3339 in UTC.
func FormatInstant(second int64) string { return time.Unix(second, 0).UTC().Format(time.RFC3339) }
