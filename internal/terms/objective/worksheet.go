package objective

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"availmon/internal/calendar"
)

// Worksheet is an objective with its working and what it means over a year.
// A figure is null where the objective lacks the AR or OI that it comes from.
type Worksheet struct {
	JSON
	UR             *float64 `json:"ur"`
	MinutesPerYear *float64 `json:"unavailable_minutes_per_year"`
	BudgetSeconds  *int64   `json:"budget_seconds"` // in 365 days
	MaxOutages     *int64   `json:"max_outages"`
	MoMinutes      *float64 `json:"mo_minutes"`
	Working        []string `json:"working"`

	ur, oi *big.Rat
}

// Worksheet is Resolve that shows its working.
func (s Spec) Worksheet() (*Worksheet, error) {
	r := resolver{spec: s, explain: true}
	o, err := r.resolve()
	if err != nil {
		return nil, err
	}
	w := &Worksheet{JSON: o.JSON(), Working: r.working, ur: r.ur, oi: r.oi}
	if budget, ok := o.Budget(365 * 86400); ok {
		minutes, _ := mul(r.ur, big.NewRat(MinutesPerYear, 1)).Float64()
		w.UR = &o.ur
		w.MinutesPerYear = &minutes
		w.BudgetSeconds = &budget
	}
	if o.hasOI {
		w.MaxOutages = &o.maxOutages
	}
	if o.oi > 0 {
		w.MoMinutes = new(MinutesPerYear / o.oi)
	}
	return w, nil
}

func (w *Worksheet) String() string {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	line("%s\n", w.Source)
	if w.ur == nil {
		line("AR          no objective")
	} else {
		line("AR          at least %v %%", decimal{mul(complement(w.ur), big.NewRat(100, 1))})
		line("UR          at most %v, or %.1f minutes a year", decimal{w.ur}, *w.MinutesPerYear)
		line("Budget      %d s in 365 days (%s)", *w.BudgetSeconds, calendar.FormatSeconds(*w.BudgetSeconds))
	}
	if w.oi == nil {
		line("OI          no objective")
	} else {
		line("OI          at most %v a year, so outage number %d is a breach", decimal{w.oi}, *w.MaxOutages+1)
	}
	if w.MoMinutes != nil {
		line("Mo          at least %.0f minutes (%.1f days) between outages", math.Round(*w.MoMinutes), *w.MoMinutes/(24*60))
	}
	if w.AppliesTo == EachDirection {
		line("Applies to  each direction")
	} else {
		line("Applies to  both directions together")
	}
	line("\nWorking\n  %s", strings.Join(w.Working, "\n  "))
	if len(w.Notes) > 0 {
		line("\nNotes\n  %s", strings.Join(w.Notes, "\n  "))
	}
	return text.String()
}
