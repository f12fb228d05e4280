package sla

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

func named(spec Spec) Spec {
	spec.Name = "gold"
	spec.Links = []string{"a"}
	if spec.AR == "" {
		spec.AR = "99.9%"
	}
	return spec
}

// compile goes through JSON, as the terms kept in the store do.
func compile(t testing.TB, spec Spec) *SLA {
	t.Helper()
	s, err := named(spec).Compile(time.UTC)
	testkit.Must(t, err)
	data, err := json.Marshal(s.Spec)
	testkit.Must(t, err)
	var again Spec
	testkit.Must(t, json.Unmarshal(data, &again))
	s, err = again.Compile(time.FixedZone("other", 5*3600))
	testkit.Must(t, err)
	return s
}

func between(from, to string) statemachine.Span {
	start, _ := calendar.ParseInstant(from, time.UTC)
	end, _ := calendar.ParseInstant(to, time.UTC)
	return statemachine.Span{Start: start, End: end}
}

func TestPeriods(t *testing.T) {
	for name, c := range map[string]struct {
		spec   Spec
		bounds statemachine.Span
		want   string
	}{
		"whole, though the window cuts them": {Spec{Starts: "2025-01-01"}, between("2025-02-10", "2025-04-01"), "February 2025 672h, March 2025 744h"},
		"between the zone's midnights":       {Spec{Timezone: "Europe/Berlin"}, between("2025-03-10", "2025-04-01"), "March 2025 743h, April 2025 720h"},
		"none before it starts":              {Spec{Starts: "2025-07-01"}, between("2025-01-01", "2025-07-01"), ""},
		"from the 31st": {Spec{Starts: "2025-01-31"}, between("2025-01-01", "2025-04-01"),
			"2025-01-31 to 2025-02-27 672h, 2025-02-28 to 2025-03-30 744h, 2025-03-31 to 2025-04-29 720h"},
		"from 29 February": {Spec{Starts: "2024-02-29", Period: "year"}, between("2027-01-01", "2028-03-01"),
			"2026-02-28 to 2027-02-27 8760h, 2027-02-28 to 2028-02-28 8784h, 2028-02-29 to 2029-02-27 8760h"},
		"a year with a leap day":     {Spec{Starts: "2023-07-01", Period: "Year"}, between("2024-06-01", "2024-07-01"), "2023-07-01 to 2024-06-30 8784h"},
		"the calendar's year":        {Spec{Period: "year"}, between("2024-06-01", "2024-07-01"), "2024 8784h"},
		"ends names the last day":    {Spec{Starts: "2025-07-01", Ends: "2025-12-31", Period: "quarter"}, fleet.Always, "Q3 2025 2208h, Q4 2025 2208h"},
		"or the anniversary":         {Spec{Starts: "2025-07-01", Ends: "2026-01-01", Period: "quarter"}, fleet.Always, "Q3 2025 2208h, Q4 2025 2208h"},
		"or cuts the last one short": {Spec{Starts: "2025-07-01", Ends: "2025-11-01", Period: "quarter"}, fleet.Always, "Q3 2025 2208h, 2025-10-01 to 2025-11-01 768h"},
	} {
		s := compile(t, c.spec)
		for range 2 { // the second time from what it has kept
			var got []string
			for _, p := range s.Periods(c.bounds) {
				got = append(got, fmt.Sprintf("%s %dh", p.Title, p.Seconds()/3600))
			}
			if strings.Join(got, ", ") != c.want {
				t.Errorf("%s: got %q", name, got)
			}
			s.Periods(fleet.Always)
		}
	}
}

func TestHoursAgreeWithTheClockAtEveryQuarter(t *testing.T) {
	const quarter = 900
	rng := rand.New(rand.NewPCG(7, 7))
	zones := []string{"UTC", "Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu", "Pacific/Apia"}
	for round := range 36 {
		spec := Spec{Timezone: zones[round%len(zones)]}
		inside := map[int]bool{}
		for range 1 + rng.IntN(3) {
			first := rng.IntN(7)
			more := rng.IntN(7)
			from := rng.IntN(96) >> rng.IntN(4)
			to := rng.IntN(97) >> rng.IntN(4)
			clock := func(q int) string { return fmt.Sprintf("%02d:%02d", q/4, q%4*15) }
			spec.Hours = append(spec.Hours, Hours{Days{dayNames[first] + "-" + strings.ToLower(dayNames[(first+more)%7][:3])}, clock(from), clock(to)})
			if to <= from {
				to += 96
			}
			for d := first; d <= first+more; d++ {
				for q := from; q < to; q++ {
					inside[(d*96+q)%(7*96)] = true
				}
			}
		}
		s := compile(t, spec)
		year := []int{2011, 2025, 2040}[round/len(zones)%3]
		bounds := between(fmt.Sprint(year, "-01-03"), fmt.Sprint(year+1, "-01-05"))
		s.OffHours(between("2020-01-01", "2020-01-02"))
		var want []statemachine.Span
		for at := bounds.Start; at < bounds.End; at += quarter {
			if local := time.Unix(at, 0).In(s.Zone); !inside[(int(local.Weekday())+6)%7*96+local.Hour()*4+local.Minute()/15] {
				want = append(want, statemachine.Span{Start: at, End: at + quarter})
			}
		}
		if got := s.OffHours(bounds); !slices.Equal(got, statemachine.Normalize(want)) {
			t.Fatalf("%d, %+v: the hours differ from the clock's", year, spec)
		}
	}
}

func TestTiersAreExact(t *testing.T) {
	s := compile(t, Spec{Outages: new(int64(0)), AppliesTo: "each direction", Hours: []Hours{{Days{"mon-fri"}, "08:00", "18:00"}, {Days: Days{"Saturday", "sun"}}},
		Credits: []TierSpec{{Below: "0.99", Credit: "0.25"}, {Below: "99.9%", Credit: "10%"}}})
	for i, want := range []int64{2592, 25920} {
		if got, _ := s.orderedTiers()[i].Below.Budget(30 * day); got != want {
			t.Errorf("tier %d allows %d s, want %d", i, got, want)
		}
	}
	got, _ := json.Marshal(s.Summary())
	const want = `{"period":"month","ar":0.999,"outages":0,"applies_to":"each_direction","hours":"Mon-Fri 08:00-18:00; Sat, Sun","timezone":"UTC",` +
		`"credits":[{"below":0.999,"credit":0.1},{"below":0.99,"credit":0.25}],"list":[` +
		`{"name":"agreed","label":"Agreed","value":"AR at least 99.9 % and at most 0 outages in each month, for each direction"},` +
		`{"name":"hours","label":"Hours","value":"Mon-Fri 08:00-18:00; Sat, Sun (UTC)"},` +
		`{"name":"credits","label":"Credits","value":"10 % below an AR of 99.9 %; 25 % below an AR of 99 %"}]}`
	if string(got) != want || len(s.Doubts()) > 0 {
		t.Errorf("got %s, %q", got, s.Doubts())
	}
}

func TestTermsOfASummaryThatHasNoList(t *testing.T) {
	summary := compile(t, Spec{Starts: "2025-01-01", Ends: "2025-12-31", Credits: []TierSpec{{Below: "99%", Credit: "12.5%"}}}).Summary()
	old := summary
	old.Terms = nil
	if got := old.List(); len(got) != 3 || !slices.Equal(got, summary.List()) {
		t.Errorf("got %q, want %q", got, summary.List())
	}
}

func TestTiersThatContradict(t *testing.T) {
	for want, credits := range map[string][]TierSpec{
		"25% below 99.9% and 10% below 99% contradict":   {{Below: "99%", Credit: "10%"}, {Below: "99.9%", Credit: "25%"}},
		"10% below 99.9% and 25% below 99.9% contradict": {{Below: "99.9%", Credit: "10%"}, {Below: "0.999", Credit: "25%"}},
		"5% below 99.95% contradicts ar":                 {{Below: "99.95%", Credit: "5%"}},
	} {
		if got := compile(t, Spec{Credits: credits}).Doubts(); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestBadSpecs(t *testing.T) {
	for want, spec := range map[string]Spec{
		"not month, quarter or year":     {Period: "week"},
		"starts: \"July\" is not a date": {Starts: "July"},
		"is not after starts":            {Starts: "2025-07-01", Ends: "2025-07-01"},
		"write 0.9995 or 99.95%":         {AR: "99.95"},
		"outages is -1":                  {Outages: new(int64(-1))},
		"unknown applies_to":             {AppliesTo: "both"},
		"is not a time zone":             {Timezone: "Berlin"},
		"give both from and to":          {Hours: []Hours{{From: "08:00"}}},
		"hours[0]: to: \"6pm\"":          {Hours: []Hours{{From: "08:00", To: "6pm"}}},
		"write 00:00":                    {Hours: []Hours{{From: "24:00", To: "06:00"}}},
		"\"weekdays\" is not a day":      {Hours: []Hours{{Days: Days{"weekdays"}}}},
		"needs below and credit":         {Credits: []TierSpec{{Below: "99%"}}},
		"credits[0]: below is 99, but":   {Credits: []TierSpec{{Below: "99", Credit: "10%"}}},
		"write 10%":                      {Credits: []TierSpec{{Below: "99%", Credit: "10"}}},
	} {
		if _, err := named(spec).Compile(time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	_, err := Spec{}.Compile(time.UTC)
	if want := "the name is empty\nan SLA needs links or labels\nan SLA needs ar, outages or both, or else a tier of downtime_over, outages_over or outage_over"; fmt.Sprint(err) != want {
		t.Errorf("got %v", err)
	}
}
