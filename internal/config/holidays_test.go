package config

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func loadHolidays(t *testing.T, holidays string, events ...string) (*Config, error) {
	text := "BEGIN:VCALENDAR\nVERSION:2.0\n"
	for _, event := range events {
		text += "BEGIN:VEVENT\n" + strings.ReplaceAll(event, " ", "\n") + "\nEND:VEVENT\n"
	}
	return loadWith(t, "links: [{id: a}]\nslas: [{name: s, links: [a], ar: 99%, holidays: "+holidays+"}]", "h.ics", text+"END:VCALENDAR\n")
}

func TestHolidaysFromAnICalendarFile(t *testing.T) {
	cfg, err := loadHolidays(t, "[2025-01-06, h.ics]",
		"UID:1 DTSTART;VALUE=DATE:20251225 DTEND;VALUE=DATE:20251227",
		"UID:2 DTSTART;VALUE=DATE:19701126 RRULE:FREQ=YEARLY;BYMONTH=11;BYDAY=4TH EXDATE;VALUE=DATE:20261126",
		"UID:3 DTSTART;VALUE=DATE:20250501 RRULE:FREQ=YEARLY;COUNT=2",
		"UID:3 RECURRENCE-ID;VALUE=DATE:20260501 DTSTART;VALUE=DATE:20260504",
		"UID:4 DTSTART;TZID=Europe/Berlin:20251003T000000 DTEND;TZID=Europe/Berlin:20251004T000000",
		"UID:5 DTSTART;VALUE=DATE:20250704 STATUS:CANCELLED")
	testkit.Must(t, err)
	got := slices.DeleteFunc(slices.Clone(cfg.SLAs[0].Spec.Holidays), func(date string) bool { return date < "2025" || date > "2027" })
	if want := strings.Fields("2025-01-06 2025-05-01 2025-10-03 2025-11-27 2025-12-25 2025-12-26 2026-05-04"); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// RFC 5545 3.3.10 requires UNTIL in UTC where DTSTART names a zone, and allows the other times so.
func TestAHolidaysTimesInUTCFallOnTheDatesOfItsZone(t *testing.T) {
	const berlin = "UID:1 DTSTART;TZID=Europe/Berlin:20251003T000000 DURATION:P1D "
	const newYork = "UID:1 DTSTART;TZID=America/New_York:20250704T000000 DURATION:P1D "
	const moved = "UID:1 RECURRENCE-ID:20261002T220000Z DTSTART;VALUE=DATE:20261005"
	for _, c := range []struct {
		events []string
		want   string
	}{
		{[]string{berlin + "RRULE:FREQ=YEARLY;UNTIL=20261002T220000Z"}, "2025-10-03 2026-10-03"},
		{[]string{berlin + "RRULE:FREQ=YEARLY;UNTIL=20261002T215959Z"}, "2025-10-03"},
		{[]string{newYork + "RRULE:FREQ=YEARLY;UNTIL=20260704T035959Z"}, "2025-07-04"},
		{[]string{newYork + "RRULE:FREQ=YEARLY;UNTIL=20260704"}, "2025-07-04 2026-07-04"},
		{[]string{berlin + "RRULE:FREQ=YEARLY;COUNT=3 EXDATE:20261002T220000Z"}, "2025-10-03 2027-10-03"},
		{[]string{berlin + "RDATE:20261002T220000Z,20271002T220000Z/P1D"}, "2025-10-03 2026-10-03 2027-10-03"},
		{[]string{moved, berlin + "RRULE:FREQ=YEARLY;COUNT=2"}, "2025-10-03 2026-10-05"},
	} {
		cfg, err := loadHolidays(t, "h.ics", c.events...)
		testkit.Must(t, err)
		if got := strings.Join(cfg.SLAs[0].Spec.Holidays, " "); got != c.want {
			t.Errorf("%q: got %s, want %s", c.events, got, c.want)
		}
	}
}

func TestBadHolidays(t *testing.T) {
	for _, c := range [][3]string{
		{"h.ics", "DTSTART:20251224T120000Z DTEND:20251224T180000Z", "is not whole days"},
		{"h.ics", "DTSTART;VALUE=DATE:20251224 RRULE:FREQ=SECONDLY", "repeats yearly"},
		{"h.ics", "DTSTART;VALUE=DATE:20251224 DTEND;VALUE=DATE:99991224", "more than 500000 days"},
		{"h.ics", "DTSTART;VALUE=DATE:19901224", "has no holiday"},
		{"Christmas", "", "is no date such as"},
		{"[25.12.2025]", "", "is not a date"},
	} {
		if _, err := loadHolidays(t, c[0], c[1]); !strings.Contains(fmt.Sprint(err), c[2]) {
			t.Errorf("%s: got %v", c[1], err)
		}
	}
}
