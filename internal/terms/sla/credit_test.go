package sla

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

func TestAward(t *testing.T) {
	tiers := []TierSpec{
		{Below: "99.9%", Credit: "10%"},
		{DowntimeOver: "24h", Credit: "50%"},
		{OutagesOver: new(int64(3)), Flag: "chronic"},
		{BreachesInARow: new(int64(3)), Credit: "15%", Flag: "may terminate"},
		{OutageOver: "4h", Credit: "20%"},
		{OutageOver: "1h", Credit: "5%", Flag: "chronic"},
	}
	for _, c := range []struct {
		combine string
		cap     objective.Number
		facts   Facts
		want    string // credit, each outage's, flags, breached, capped
	}{
		{facts: Facts{Unavailable: 2592, Outages: 3, Lengths: []int64{3600}, BreachesInARow: 2}, want: "0% [0%] [] false false"},
		{facts: Facts{Unavailable: 2593}, want: "10% [] [] false false"},
		{facts: Facts{Unavailable: 86400}, want: "10% [] [] false false"},
		{facts: Facts{Unavailable: 86401}, want: "50% [] [] true false"},
		{facts: Facts{Outages: 4, Lengths: []int64{3601}}, want: "5% [5%] [chronic] true false"},
		{facts: Facts{Unavailable: 2593, BreachesInARow: 3}, want: "15% [] [may terminate] false false"},
		{facts: Facts{Unavailable: 9999, Lengths: []int64{14400, 14401}}, want: "25% [5% 20%] [chronic] true false"},
		{combine: "sum", facts: Facts{Unavailable: 9999, Lengths: []int64{14400, 14401}}, want: "35% [5% 20%] [chronic] true false"},
		{combine: "sum", cap: "30%", facts: Facts{Unavailable: 9999, Lengths: []int64{14400, 14401}}, want: "30% [5% 20%] [chronic] true true"},
		{facts: Facts{Lengths: slices.Repeat([]int64{20000}, 6)}, want: "100% [20% 20% 20% 20% 20% 20%] [chronic] true true"},
	} {
		c.facts.Due = 30 * day
		a := compile(t, Spec{Credits: tiers, Combine: c.combine, Cap: c.cap}).Award(c.facts)
		var each []string
		for _, share := range a.Each {
			each = append(each, objective.Percent(share))
		}
		if got := fmt.Sprint(objective.Percent(a.Credit), " ", each, a.Flags, a.Breached, a.Capped); got != c.want {
			t.Errorf("%+v earns %s, want %s", c.facts, got, c.want)
		}
	}
}

func TestTermsThatCanNeverApply(t *testing.T) {
	low := []TierSpec{{Below: "99%", Credit: "10%"}}
	for want, spec := range map[string]Spec{
		"150% below 99% is never paid in full, since cap is 100%: to pay it, write cap: 150%": {Credits: []TierSpec{{Below: "99%", Credit: "150%"}}},

		"since cap is 5%":          {Credits: low, Cap: "5%"},
		"combine can never apply":  {Credits: low, Combine: "sum"},
		"cap can never apply":      {Cap: "50%"},
		"holidays can never apply": {Starts: "2025-01-01", Holidays: Holidays{"2024-12-25"}},
		"that much time":           {Credits: []TierSpec{{DowntimeOver: "32d", Flag: "x"}}},
		"that much time in its":    {Hours: []Hours{{Days{"mon"}, "08:00", "10:00"}}, Credits: []TierSpec{{DowntimeOver: "24h", Flag: "x"}}},
		"room for that many":       {MinOutage: "1d", Credits: []TierSpec{{OutagesOver: new(int64(40)), Flag: "x"}}},
		"fewer periods":            {Starts: "2025-01-01", Ends: "2025-02-28", Credits: []TierSpec{{BreachesInARow: new(int64(3)), Flag: "x"}}},
		"contradict each other":    {Credits: []TierSpec{{OutageOver: "1h", Credit: "10%"}, {OutageOver: "4h", Credit: "5%"}}},
	} {
		if got := compile(t, spec).Doubts(); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestBadTerms(t *testing.T) {
	for want, spec := range map[string]Spec{
		"has below and outage_over":      {Credits: []TierSpec{{Below: "99%", OutageOver: "1h", Credit: "5%"}}},
		"flag for credit":                {Credits: []TierSpec{{OutageOver: "1h"}}},
		"breaches_in_a_row is 0":         {Credits: []TierSpec{{BreachesInARow: new(int64(0)), Flag: "x"}}},
		`downtime_over: "24" is not a`:   {Credits: []TierSpec{{DowntimeOver: "24", Flag: "x"}}},
		"not a whole number of seconds":  {MinOutage: "1.5s"},
		"notice: the duration":           {Notice: "-7d"},
		"write 50%":                      {Cap: "50"},
		"not greatest or sum":            {Combine: "max"},
		"not a currency's code":          {Currency: "Euro"},
		`holidays: "25.12.2025" is not`:  {Holidays: Holidays{"25.12.2025"}},
		"hours has 5000 entries, and th": {Hours: slices.Repeat([]Hours{{From: "08:00", To: "18:00"}}, 5000)},
	} {
		if _, err := named(spec).Compile(time.UTC); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if got := compile(t, Spec{Hours: slices.Repeat([]Hours{{From: "08:00", To: "18:00"}}, maxHours)}).Doubts(); len(got) != maxOverlaps {
		t.Errorf("%d overlaps are named", len(got))
	}
}

func TestAHolidayIsAWholeDayInTheAgreementsZone(t *testing.T) {
	s := compile(t, Spec{Timezone: "Europe/Berlin", Holidays: Holidays{"2025-10-26", "2025-10-26"}})
	start := time.Date(2025, 10, 25, 22, 0, 0, 0, time.UTC).Unix()
	if got := s.OffHours(s.Span()); !slices.Equal(got, statemachine.Spans{{Start: start, End: start + 25*3600}}) {
		t.Errorf("got %v", got)
	}
}

func TestAPeriodThatIsCutKnowsItsWholeLength(t *testing.T) {
	s := compile(t, Spec{Starts: "2025-02-01", Ends: "2025-02-14"})
	if p := s.Periods(s.Span())[0]; p.Seconds() != 14*day || p.Whole != 28*day || p.Span != s.Span() {
		t.Errorf("got %+v", p)
	}
}
