package figure

import (
	"fmt"
	"math/bits"
	"strconv"
)

// Ratio is an exact quotient of counts. It is null where Whole is zero.
type Ratio struct{ Part, Whole int64 }

// Float returns the quotient, and false where it is null.
func (r Ratio) Float() (float64, bool) {
	if r.Whole == 0 {
		return 0, false
	}
	return float64(r.Part) / float64(r.Whole), true
}

// OrNull returns the quotient times scale, for JSON.
func (r Ratio) OrNull(scale float64) *float64 {
	value, ok := r.Float()
	if !ok {
		return nil
	}
	value *= scale
	return &value
}

// Percent writes the ratio as "99.9512 %", rounded down, so that it shows 100
// only when it is. A null ratio is "n/a".
func (r Ratio) Percent(decimals int) string {
	if r.Whole <= 0 || r.Part < 0 {
		return "n/a"
	}
	unit := uint64(1)
	for range decimals {
		unit *= 10
	}
	high, low := bits.Mul64(uint64(r.Part), 100*unit)
	scaled, _ := bits.Div64(high, low, uint64(r.Whole))
	if decimals == 0 {
		return strconv.FormatUint(scaled, 10) + " %"
	}
	return fmt.Sprintf("%d.%0*d %%", scaled/unit, decimals, scaled%unit)
}

// Ratios are the main ratios as numbers. Counts gives them exactly, for printing.
type Ratios struct {
	AR       *float64 `json:"ar"`
	ARWorst  *float64 `json:"ar_worst"`
	Coverage *float64 `json:"coverage"`
	SESR     *float64 `json:"sesr"`
	Bounds   *Bounds  `json:"bounds,omitempty"` // nil where the figures are exact
}

// Ratios returns them for JSON.
func (c Counts) Ratios() Ratios {
	return Ratios{
		AR: c.ExactAR().OrNull(1), ARWorst: c.ExactARWorst().OrNull(1), Coverage: c.ExactCoverage().OrNull(1),
		SESR: c.ExactSESR().OrNull(1), Bounds: c.Ranges(),
	}
}
