package forecast

import (
	"slices"
	"testing"

	"availmon/internal/calendar"
)

func TestOnlyYearsThatWereObservedAreReplayed(t *testing.T) {
	const asOf = calendar.Date(20_000)
	h := &History{AsOf: asOf, Days: slices.Repeat([]Day{{Available: 86400}}, YearDays), Earlier: Years{
		// Three years ago a month is missing, four years ago five days, and six years ago the evidence begins too late.
		Observed: [][2]calendar.Date{{asOf - 2200, asOf - 1405}, {asOf - 1400, asOf - 1080}, {asOf - 1050, asOf - 364}},
		Bad:      []BadDay{{asOf - 731, 50, 1}, {asOf - 721, 100, 2}, {asOf - 641, 10, 1}, {asOf - 640, 70, 1}},
	}}
	var past episodes
	var r replays
	past.read(h, usage{1e6, 1e6})
	r.read(h, &past, &climate{seasonal: 1})
	if !slices.Equal(r.years, []int{365, 731, 1461, 1826}) || r.share != 4.0/7 {
		t.Fatalf("the years %v, with the share %v", r.years, r.share)
	}

	var roll rollOff
	for day := range roll.dueShare {
		roll.dueShare[day] = 1
	}
	var added course
	r.play(0.5, 2, &roll, &added)
	r.play(0.5, 2, &roll, &added)
	if got, want := [3]usage{added[9], added[10], added[horizonDays]}, [3]usage{{}, {200, 4}, {220, 6}}; got != want {
		t.Errorf("two years ago, twice as wet: %v, want %v", got, want)
	}
}
