package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/teambition/rrule-go"

	"availmon/internal/calendar"
	"availmon/internal/files/ical"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/sla"
)

// Holidays from a file are kept for these years.
var (
	firstHoliday = calendar.NewDate(2000, 1, 1)
	lastHoliday  = calendar.NewDate(2099, 12, 31)
)

// maxHolidayEvents and maxHolidayDays bound the work that one file can cause.
const (
	maxHolidayEvents = 20_000
	maxHolidayDays   = 500_000
)

// likeADate is an entry that is not the name of a file. The SLA checks it.
var likeADate = regexp.MustCompile(`^[\d\s./-]*$`)

// holidayDates replaces each iCalendar file among an SLA's holidays with its dates.
func (b *builder) holidayDates(stated sla.Holidays, where yamlfile.Path) (dates sla.Holidays) {
	for i, entry := range stated {
		if likeADate.MatchString(entry) {
			dates = append(dates, entry)
			continue
		}
		path := b.file.Resolve(entry)
		if b.holidays[path] == nil {
			var err error
			if b.holidays[path], err = readHolidays(path); err != nil {
				b.file.Errorf(where.At(i), "%.80q is no date such as 2025-12-25, and as an iCalendar file: %w", entry, err)
			}
		}
		dates = append(dates, b.holidays[path]...)
	}
	return dates
}

func readHolidays(path string) (dates []string, err error) {
	file, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	events, err := ical.Read(file)
	if err != nil {
		return nil, err
	}
	days, err := daysOf(events)
	for _, day := range days {
		dates = append(dates, day.String())
	}
	if err == nil && dates == nil {
		err = errors.New("it has no holiday from 2000 to 2099")
	}
	return dates, err
}

// daysOf returns, in order, the days that the events cover.
func daysOf(events []ical.Event) ([]calendar.Date, error) {
	if len(events) > maxHolidayEvents {
		return nil, fmt.Errorf("it has %d events, and the limit is %d", len(events), maxHolidayEvents)
	}
	replaced, err := replacedOccurrences(events)
	if err != nil {
		return nil, err
	}
	days := map[calendar.Date]bool{}
	work := 0
	for _, event := range events {
		if strings.EqualFold(event.Text("STATUS"), "CANCELLED") {
			continue
		}
		starts, length, err := occurrences(event)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", event.Line, err)
		}
		work += len(starts) * int(length)
		if work > maxHolidayDays {
			return nil, fmt.Errorf("its events cover more than %d days", maxHolidayDays)
		}
		for _, start := range starts {
			if event.Repeats() && slices.Contains(replaced[event.Text("UID")], start) {
				continue
			}
			for day := max(start, firstHoliday); day < start+length && day <= lastHoliday; day++ {
				days[day] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(days)), nil
}

// replacedOccurrences returns, by UID, the first days of the occurrences that have an event of their own.
func replacedOccurrences(events []ical.Event) (map[string][]calendar.Date, error) {
	zones := map[string]*time.Location{} // of the events that repeat
	for _, event := range events {
		if event.Repeats() {
			zones[event.Text("UID")] = zoneOf(event)
		}
	}
	replaced := map[string][]calendar.Date{}
	for _, event := range events {
		uid := event.Text("UID")
		dates, err := datesIn(event, "RECURRENCE-ID", cmp.Or(zones[uid], time.UTC))
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", event.Line, err)
		}
		replaced[uid] = append(replaced[uid], dates...)
	}
	return replaced, nil
}

// zoneOf returns the zone in which an event starts at midnight, or UTC if it names none.
// Its other times may be given in UTC, where that midnight can fall on the day before.
func zoneOf(event ical.Event) *time.Location {
	start, err := event.Time("DTSTART", time.UTC)
	if err != nil || event.AllDay() {
		return time.UTC
	}
	return start.Location()
}

// occurrences returns the first day of each occurrence of an event, and how many days one lasts.
func occurrences(event ical.Event) (starts []calendar.Date, length calendar.Date, err error) {
	from, to, err := event.Span(time.UTC)
	if err != nil {
		return nil, 0, err
	}
	if !event.AllDay() && (from.Format(time.TimeOnly) != "00:00:00" || !slices.Contains([]string{"00:00", "23:59"}, to.Format("15:04"))) {
		return nil, 0, fmt.Errorf("the event %.60q is not whole days", event.Text("SUMMARY"))
	}
	first := calendar.NewDate(from.Date())
	length = max(calendar.NewDate(to.Add(-time.Second).Date())+1-first, 1)
	starts = []calendar.Date{first}
	zone := zoneOf(event)
	for _, rule := range event.All("RRULE") {
		more, err := repeats(rule.Value, first, zone)
		if err != nil {
			return nil, 0, fmt.Errorf("RRULE: %w", err)
		}
		starts = append(starts, more...)
	}
	added, err := datesIn(event, "RDATE", zone)
	if err != nil {
		return nil, 0, err
	}
	removed, err := datesIn(event, "EXDATE", zone)
	starts = slices.DeleteFunc(append(starts, added...), func(start calendar.Date) bool { return slices.Contains(removed, start) })
	return starts, length, err
}

var untilInUTC = regexp.MustCompile(`(?i)UNTIL=\d{8}T\d{6}Z`)

// repeats expands a yearly rule. Other rules make no holidays, and can take very long to expand.
func repeats(rule string, first calendar.Date, zone *time.Location) (dates []calendar.Date, err error) {
	options, err := rrule.StrToROption(strings.ToUpper(strings.TrimSuffix(rule, ";")))
	if err != nil {
		return nil, err
	}
	if options.Freq != rrule.YEARLY || len(options.Byhour)+len(options.Byminute)+len(options.Bysecond) > 0 {
		return nil, errors.New("a holiday repeats yearly, by the day; for days of each week, use hours")
	}
	options.Dtstart = first.UTC()
	if untilInUTC.MatchString(rule) {
		options.Until = calendar.DateOf(options.Until.Unix(), zone).UTC()
	}
	if options.Until.IsZero() || options.Until.After(lastHoliday.UTC()) {
		options.Until = lastHoliday.UTC()
	}
	expanded, err := rrule.NewRRule(*options)
	if err != nil {
		return nil, err
	}
	for _, start := range expanded.All() {
		dates = append(dates, calendar.NewDate(start.Date()))
	}
	return dates, nil
}

// datesIn returns the dates of a property that lists dates or times. A time in UTC gives its date in zone.
func datesIn(event ical.Event, name string, zone *time.Location) (dates []calendar.Date, err error) {
	const layout = "20060102"
	for _, property := range event.All(name) {
		for value := range strings.SplitSeq(property.Value, ",") {
			start, _, _ := strings.Cut(value, "/") // of a period
			if instant, err := time.Parse("20060102T150405Z", strings.ToUpper(start)); err == nil {
				dates = append(dates, calendar.DateOf(instant.Unix(), zone))
				continue
			}
			day, err := time.Parse(layout, value[:min(len(value), len(layout))])
			if err != nil {
				return nil, fmt.Errorf("%s: %.40q is not a date such as 20251225", name, value)
			}
			dates = append(dates, calendar.NewDate(day.Date()))
		}
	}
	return dates, nil
}
