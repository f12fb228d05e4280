package ical

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

func calendarOf(lines ...string) string {
	return "BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\n" + strings.Join(lines, "\r\n") + "\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n"
}

func TestACalendarReadsAlikeHoweverItWasSaved(t *testing.T) {
	clean := calendarOf("SUMMARY:Spleißen\\, stage", "  two", "X-ID;x-impact=OUTAGE:a", "X-ID:b", "BEGIN:VALARM", "X-ID:alarm", "END:VALARM")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for name, text := range map[string]string{
		"clean": clean, "LF": strings.ReplaceAll(clean, "\r", ""), "CR": strings.ReplaceAll(clean, "\n", ""), "UTF-16": wide,
		"unmarked fold": strings.Replace(clean, "stage", "sta\r\nge", 1),
		"marked":        "\ufeff\r\n" + clean, "Windows-1252": strings.ReplaceAll(clean, "ß", "\xdf"), "joined": clean + "\ufeff" + clean,
	} {
		events, err := Read(strings.NewReader(text))
		if err != nil || !Is([]byte(text)) {
			t.Errorf("%s: %v", name, err)
			continue
		}
		last := events[len(events)-1]
		ids := last.All("X-ID")
		if last.Text("SUMMARY") != "Spleißen, stage two" || len(ids) != 2 || ids[0].Parameters["X-IMPACT"] != "OUTAGE" {
			t.Errorf("%s: %+v", name, last)
		}
	}
}

func TestSpan(t *testing.T) {
	berlin, _ := time.LoadLocation("Europe/Berlin")
	for lines, want := range map[string]string{
		"DTSTART:20250301T100000Z|DTEND:20250301T120000Z":                      "03-01 10:00 to 03-01 12:00",
		"DTSTART:20250301T100000|DURATION:PT1H30M":                             "03-01 09:00 to 03-01 10:30",
		"DTSTART;VALUE=DATE:20250330":                                          "03-29 23:00 to 03-30 22:00",
		"DTSTART:20250329T120000|DURATION:P1D":                                 "03-29 11:00 to 03-30 10:00",
		"DTSTART;TZID=\"Eastern Standard Time\":20250701T000000|DURATION:PT1H": "07-01 04:00 to 07-01 05:00",
		"DTSTART;TZID=/x.org/1/Asia/Tokyo:20250701T090000|DURATION:PT1H":       "07-01 00:00 to 07-01 01:00",
		"DTSTART;TZID=Nowhere:20250701T090000|DURATION:PT1H":                   `unknown time zone "Nowhere"`,
		"DTSTART:20250301T100000Z":                                             "DTEND is missing",
		"DTSTART:tomorrow":                                                     `DTSTART is "tomorrow"`,
	} {
		events, err := Read(strings.NewReader(calendarOf(strings.Split(lines, "|")...)))
		if err != nil {
			t.Fatal(err)
		}
		from, to, err := events[0].Span(berlin)
		got := from.UTC().Format("01-02 15:04") + " to " + to.UTC().Format("01-02 15:04")
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", lines, got, want)
		}
	}
}

func TestADamagedCalendarIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:1\n": "END:VEVENT is missing",
		calendarOf("UID:1", " 2", "no colon"):    "line 5",
		"link,start\n":                           "not iCalendar",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
