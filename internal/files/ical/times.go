package ical

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	ics "github.com/arran4/golang-ical"

	"availmon/internal/calendar"
)

const (
	dateLayout = "20060102"
	timeLayout = "20060102T150405"
)

// AllDay reports whether the event starts with a date, and no time of day.
func (e Event) AllDay() bool { return len(e.Text("DTSTART")) == len(dateLayout) }

// Time reads the first property with a name as a time. A date, and a time that names no zone, are in zone.
func (e Event) Time(name string, zone *time.Location) (time.Time, error) {
	all := e.All(name)
	if len(all) == 0 {
		return time.Time{}, fmt.Errorf("%s is missing", name)
	}
	text, utc := strings.CutSuffix(strings.ToUpper(all[0].Value), "Z")
	layout := timeLayout
	if len(text) == len(dateLayout) {
		layout = dateLayout
	}
	clock, err := time.Parse(layout, text)
	if err != nil {
		return time.Time{}, fmt.Errorf("%s is %.40q, not a time such as 20250301T100000Z", name, all[0].Value)
	}
	if utc {
		return clock, nil
	}
	if id := all[0].Parameters["TZID"]; id != "" {
		zone = findZone(id)
		if zone == nil {
			return time.Time{}, fmt.Errorf("%s is in the unknown time zone %.60q: name one such as Europe/Berlin", name, id)
		}
	}
	return onTheClocks(clock, 0, zone), nil
}

// onTheClocks returns when the clocks of zone show a time of day, some days after its date.
func onTheClocks(clock time.Time, days int, zone *time.Location) time.Time {
	date := calendar.NewDate(clock.Year(), clock.Month(), clock.Day()+days)
	return time.Unix(date.At(clock.Hour()*3600+clock.Minute()*60+clock.Second(), zone), 0).In(zone)
}

// findZone knows IANA's names, also behind a vendor's prefix such as /mozilla.org/20070129_1/, and Windows' names.
func findZone(id string) *time.Location {
	if zone := ics.WindowsTimezoneToIANA(id); zone != nil {
		return zone
	}
	for more := true; more && id != ""; _, id, more = strings.Cut(id, "/") {
		if zone, err := calendar.LoadZone(id); err == nil {
			return zone
		}
	}
	return nil
}

var durationForm = regexp.MustCompile(`^\+?P(?:(\d{1,4})W)?(?:(\d{1,5})D)?(?:T(?:(\d{1,6})H)?(?:(\d{1,7})M)?(?:(\d{1,9})S)?)?$`)

// Span returns when the event starts and ends, by DTEND or DURATION. An all-day event with neither lasts its day.
func (e Event) Span(zone *time.Location) (from, to time.Time, err error) {
	from, err = e.Time("DTSTART", zone)
	switch {
	case err != nil:
	case e.Text("DTEND") != "":
		to, err = e.Time("DTEND", zone)
	case e.Text("DURATION") != "":
		to, err = after(from, e.Text("DURATION"))
	case e.AllDay():
		to = onTheClocks(from, 1, from.Location())
	default:
		err = errors.New("DTEND is missing")
	}
	return from, to, err
}

// after adds a duration, whose weeks and days go by the clocks (RFC 5545 3.3.6).
func after(start time.Time, duration string) (time.Time, error) {
	parts := durationForm.FindStringSubmatch(strings.ToUpper(duration))
	if parts == nil {
		return start, fmt.Errorf("DURATION is %.40q, not one such as PT2H30M", duration)
	}
	number := func(index int) int {
		value, _ := strconv.Atoi(parts[index]) // a part that is left out is 0
		return value
	}
	if days := 7*number(1) + number(2); days > 0 {
		start = onTheClocks(start, days, start.Location())
	}
	return start.Add(time.Duration(number(3))*time.Hour + time.Duration(number(4))*time.Minute + time.Duration(number(5))*time.Second), nil
}
