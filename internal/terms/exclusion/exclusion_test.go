package exclusion

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

var someLink = fleet.Selector{Links: []string{"a"}}

func TestSpans(t *testing.T) {
	for name, c := range map[string]struct {
		spec           Spec
		from, to, want string
	}{
		"local time holds across the change of clock": {
			Spec{Cron: "0 4 * * SUN", Duration: "2h", Timezone: "Europe/Berlin"}, "2025-03-20", "2025-04-01", "03-23T03:00+7200 03-30T02:00+7200"},
		"a start in the skipped hour still happens": {
			Spec{Cron: "30 2 * * *", Duration: "10m", Timezone: "Europe/Berlin"}, "2025-03-29", "2025-04-01", "03-29T01:30+600 03-30T01:30+600 03-31T00:30+600"},
		"a start in the repeated hour happens once": {
			Spec{Cron: "30 2 * * *", Duration: "10m", Timezone: "Europe/Berlin"}, "2025-10-26", "2025-10-28", "10-26T00:30+600 10-27T01:30+600"},
		"one that began before the window reaches into it": {
			Spec{Cron: "0 23 28 2 *", Duration: "3h"}, "2025-03-01", "2025-04-01", "03-01T00:00+7200"},
		"day of month and weekday are alternatives": {
			Spec{Cron: "0 0 4 * MON", Duration: "1h"}, "2025-03-01", "2025-03-09", "03-03T00:00+3600 03-04T00:00+3600"},
		"Sunday is also 7": {
			Spec{Cron: "0 0 * * 6-7", Duration: "1h"}, "2025-03-01", "2025-03-08", "03-01T00:00+3600 03-02T00:00+3600"},
		"the second Tuesday": {
			Spec{Cron: "0 2 * * tue#2", Duration: "1h"}, "2025-03-01", "2025-06-01", "03-11T02:00+3600 04-08T02:00+3600 05-13T02:00+3600"},
		"turns and plain weekdays in a list": {
			Spec{Cron: "0 0 ? * 7#1,5#5,6", Duration: "1h"}, "2025-05-01", "2025-05-12", "05-03T00:00+3600 05-04T00:00+3600 05-10T00:00+3600"},
		"the last day, in a leap year": {
			Spec{Cron: "0 0 15,L * *", Duration: "1h"}, "2024-01-20", "2024-03-10", "01-31T00:00+3600 02-15T00:00+3600 02-29T00:00+3600"},
		"the last Friday and Monday": {
			Spec{Cron: "0 0 * * FRI#L,1L", Duration: "1h"}, "2025-01-01", "2025-03-01", "01-27T00:00+3600 01-31T00:00+3600 02-24T00:00+3600 02-28T00:00+3600"},
		"a day that comes once in 28 years": {
			Spec{Cron: "0 0 * 2 THU#5", Duration: "1h"}, "2020-01-01", "2030-01-01", "02-29T00:00+3600"},
		"until keeps to the clock in spring": {
			Spec{Cron: "0 22 * * *", Until: "08:00", Timezone: "Europe/Berlin"}, "2025-03-29", "2025-03-31", "03-29T00:00+25200 03-29T21:00+32400 03-30T20:00+14400"},
		"and in autumn": {
			Spec{Cron: "0 1 * * SUN", Until: "5:30", Timezone: "Europe/Berlin"}, "2025-10-18", "2025-10-27", "10-18T23:00+16200 10-25T23:00+19800"},
		"until the time at which it starts is a whole day": {
			Spec{Cron: "0 0 * * SUN", Until: "00:00", Timezone: "Europe/Berlin"}, "2025-10-25", "2025-10-28", "10-25T22:00+90000"},
		"a one-off until the morning": {
			Spec{From: "2025-03-29 22:00", Until: "08:00", Timezone: "Europe/Berlin"}, "2025-01-01", "2026-01-01", "03-29T21:00+32400"},
		"bounds end a schedule": {
			Spec{Cron: "@daily", Duration: "1h", From: "2025-03-02", To: "2025-03-03T00:30:00Z"}, "2025-03-01", "2025-04-01", "03-02T00:00+3600 03-03T00:00+1800"},
		"a one-off in its own zone": {
			Spec{From: "2025-07-01 10:00", Duration: "90m", Timezone: "Europe/Berlin"}, "2025-01-01", "2026-01-01", "07-01T08:00+5400"},
	} {
		c.spec.Selector = someLink
		rule, err := c.spec.Compile(time.UTC)
		testkit.Must(t, err)
		// The rule's own spec means the same under any other configured zone.
		rule, err = rule.Spec.Compile(time.FixedZone("other", 5*3600))
		testkit.Must(t, err)
		from, _ := calendar.ParseInstant(c.from, time.UTC)
		to, _ := calendar.ParseInstant(c.to, time.UTC)
		var got []string
		for _, span := range rule.Spans(statemachine.Span{Start: from, End: to}) {
			got = append(got, fmt.Sprintf("%s+%d", calendar.FormatInstant(span.Start)[5:16], span.Seconds()))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", name, got, c.want)
		}
	}
}

func TestBadSpecs(t *testing.T) {
	for want, spec := range map[string]Spec{
		"needs from and to":    {From: "2025-03-01"},
		"is not after from":    {From: "2025-03-02", To: "2025-03-01"},
		"from: \"soon\"":       {From: "soon", Duration: "1h"},
		"is not five fields":   {Cron: "0 4 * *", Duration: "1h"},
		"needs a duration":     {Cron: "0 4 * * *"},
		"with a unit":          {Cron: "0 4 * * *", Duration: "2"},
		"the limit is 48":      {Cron: "* * * * *", Duration: "1s"},
		"never comes":          {Cron: "0 0 30 2 *", Duration: "1h"},
		"is not a time zone":   {Cron: "0 4 * * *", Duration: "1h", Timezone: "Berlin"},
		"from #1 to #5":        {Cron: "0 4 * * TUE#6", Duration: "1h"},
		"TUE#L for the last":   {Cron: "0 4 * * L", Duration: "1h"},
		"not both":             {Cron: "0 4 * * *", Duration: "1h", Until: "08:00"},
		"a date goes in to":    {Cron: "0 4 * * *", Until: "2025-12-31"},
		"as timezone":          {Cron: "TZ=UTC", Duration: "1h"},
		"names no time of day": {Cron: "@every 1h", Duration: "1h"},
	} {
		spec.Selector = someLink
		if _, err := spec.Compile(time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", spec, err, want)
		}
	}
	if _, err := (Spec{From: "2025-03-01", To: "2025-03-02"}).Compile(time.UTC); err == nil {
		t.Error("an exclusion for no link in particular is accepted")
	}
}

func TestTwoKindsOfDayGetAWarning(t *testing.T) {
	for cron, want := range map[string]string{
		"0 2 8-14 * TUE": "TUE#2", "0 2 1-7 * 7": "SUN#1", "0 2 29-31 * 1": "MON#5", "0 2 25-31 * FRI": "FRI#L", "0 2 L * FRI": "FRI#L", "0 2 1,15 * 1-5": "such as the second Tuesday",
		"0 2 * * TUE#2": "", "0 2 L * *": "", "@weekly": "",
	} {
		rule, err := Spec{Selector: someLink, Cron: cron, Duration: "1h"}.Compile(time.UTC)
		testkit.Must(t, err)
		if got := rule.Warning(); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q, want %s", cron, got, want)
		}
	}
}

func TestNextKeepsToTheBounds(t *testing.T) {
	rule, err := Spec{Selector: someLink, Cron: "0 23 L * *", Duration: "2h", From: "2025-01-15", To: "2025-04-01"}.Compile(time.UTC)
	testkit.Must(t, err)
	for now, want := range map[string]string{"2020-01-01": "01-31+7200 02-28+7200", "2025-03-01": "02-28+7200 03-31+3600", "2025-04-01": ""} {
		second, _ := calendar.ParseInstant(now, time.UTC)
		var got []string
		for _, span := range rule.Next(second, 2) {
			got = append(got, fmt.Sprintf("%s+%d", calendar.FormatInstant(span.Start)[5:10], span.Seconds()))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("at %s: got %v, want %s", now, got, want)
		}
	}
}
