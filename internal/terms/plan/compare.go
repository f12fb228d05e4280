package plan

import (
	"fmt"
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// confidence is high so that few of a large fleet's links are flagged by chance.
const confidence = 0.99

// Comparison sets a plan's prediction beside a measured count of outages.
type Comparison struct {
	Name           string  `json:"name,omitempty"`
	AR             float64 `json:"ar"`
	OI             float64 `json:"oi"`
	MinutesPerYear float64 `json:"unavailable_minutes_per_year"`

	ObservedSeconds int64   `json:"observed_seconds"`
	Outages         int64   `json:"measured_outages"`
	ExpectedOutages float64 `json:"expected_outages"`

	// If the plan holds, the count lies in this range, ends included, with a
	// chance of at least Confidence.
	PlausibleMin int64   `json:"plausible_min"`
	PlausibleMax int64   `json:"plausible_max"`
	Confidence   float64 `json:"confidence"`

	// Plausible is nil where nothing was observed.
	Plausible *bool  `json:"plausible"`
	Summary   string `json:"summary"`
}

// Compare says whether so many outages in so much observed time fit the plan.
// Independent failures make their count a Poisson one.
func (r *Result) Compare(outages, observedSeconds int64) Comparison {
	c := Comparison{
		Name: r.Name, AR: r.AR, OI: r.OI, MinutesPerYear: r.MinutesPerYear,
		ObservedSeconds: observedSeconds, Outages: outages, Confidence: confidence,
	}
	if observedSeconds <= 0 {
		c.Summary = "Nothing was observed, so the plan cannot be checked."
		return c
	}
	c.ExpectedOutages = r.OI * float64(observedSeconds) / secondsPerYear
	const tail = (1 - confidence) / 2
	c.PlausibleMin = poissonQuantile(c.ExpectedOutages, tail)
	c.PlausibleMax = poissonQuantile(c.ExpectedOutages, 1-tail)
	c.Plausible = new(c.PlausibleMin <= outages && outages <= c.PlausibleMax)

	measured := fmt.Sprintf("%d outages are", outages)
	finding := "plausible under the plan"
	if outages == 1 {
		measured = "1 outage is"
	}
	if outages > c.PlausibleMax {
		finding = "too many for the plan"
	} else if outages < c.PlausibleMin {
		finding = "too few for the plan"
	}
	c.Summary = fmt.Sprintf("%s %s, which expects %s in the time observed (%d to %d with %g %% confidence).",
		measured, finding, number(c.ExpectedOutages), c.PlausibleMin, c.PlausibleMax, 100*confidence)
	return c
}

// poissonQuantile returns the least count that is not exceeded with the given chance.
func poissonQuantile(mean, chance float64) int64 {
	if mean == 0 {
		return 0
	}
	spread := 10 + 5*math.Sqrt(mean)
	least := math.Floor(max(0, mean-spread))
	counts := distuv.Poisson{Lambda: mean}
	return int64(least) + int64(sort.Search(int(2*spread), func(i int) bool { return counts.CDF(least+float64(i)) >= chance }))
}
