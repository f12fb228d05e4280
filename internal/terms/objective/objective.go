// Package objective turns a link's description into its availability
// objective, by ITU-R F.1703, F.1492 or F.557, ITU-T G.827, or a contract's own
// figures. All arithmetic is on exact fractions, so that a verdict never turns
// on a rounded number.
package objective

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// The scopes that decide a link's verdict.
const (
	EachDirection = "each_direction"
	Bidirectional = "bidirectional"
)

// MinutesPerYear is the year of F.1703 Annex 1: 365.25 days.
const MinutesPerYear = 525960

// Objective is a resolved objective. It is never changed, so links can share one.
type Objective struct {
	Standard  string
	AppliesTo string // EachDirection or Bidirectional
	Source    string // one line for reports
	Notes     []string

	// Indicative marks a planning figure, which is not meant for contracts.
	Indicative bool

	// An outage shorter than MinOutageSeconds, or with one of IgnoredCauses,
	// does not count toward OI. It always counts toward AR.
	MinOutageSeconds int64
	IgnoredCauses    []string

	figureNotes int      // how many of Notes, from the first, are about AR and OI themselves
	exactUR     *big.Rat // nil without an AR objective
	ar, ur, oi  float64
	hasOI       bool
	maxOutages  int64
}

// setLimits takes UR and OI, either of which may be nil.
func (o *Objective) setLimits(ur, oi *big.Rat) {
	o.exactUR = ur
	if ur != nil {
		o.ur, _ = ur.Float64()
		o.ar, _ = complement(ur).Float64()
	}
	o.hasOI = oi != nil
	if o.hasOI {
		o.oi, _ = oi.Float64()
		o.maxOutages = floor(oi)
	}
}

// AR returns the least availability ratio allowed, if there is one.
func (o *Objective) AR() (float64, bool) {
	if o == nil {
		return 0, false
	}
	return o.ar, o.exactUR != nil
}

// UR returns 1 - AR, without the error of subtracting in floating point.
func (o *Objective) UR() (float64, bool) {
	if o == nil {
		return 0, false
	}
	return o.ur, o.exactUR != nil
}

// OI returns the most outages allowed in a year, if there is such a limit.
func (o *Objective) OI() (float64, bool) {
	if o == nil {
		return 0, false
	}
	return o.oi, o.hasOI
}

// Summary is Source, and for a custom objective its limits too, since its source does not tell them.
func (o *Objective) Summary() string {
	if o.Standard != custom {
		return o.Source
	}
	parts := []string{o.Source}
	if o.exactUR != nil {
		parts = append(parts, "AR "+strings.TrimSuffix(Percent(complement(o.exactUR)), "%")+" %")
	}
	if o.hasOI {
		parts = append(parts, "OI "+strconv.FormatFloat(o.oi, 'f', -1, 64))
	}
	return strings.Join(parts, ", ")
}

// FigureNotes returns the Notes without those on how measured outages are counted.
func (o *Objective) FigureNotes() []string { return o.Notes[:o.figureNotes] }

// MaxOutages returns floor(OI): 55 outages breach an objective of 54.8.
func (o *Objective) MaxOutages() (int64, bool) {
	if o == nil {
		return 0, false
	}
	return o.maxOutages, o.hasOI
}

// Budget returns floor(UR × seconds), the unavailable seconds allowed in that
// time. A measured AR meets the objective exactly when its unavailable seconds
// are within the budget of its observed seconds.
func (o *Objective) Budget(seconds int64) (int64, bool) {
	if o == nil || o.exactUR == nil {
		return 0, false
	}
	if seconds <= 0 || o.exactUR.Sign() == 0 {
		return 0, true
	}
	if num, den := o.exactUR.Num(), o.exactUR.Denom(); den.IsUint64() {
		high, low := bits.Mul64(num.Uint64(), uint64(seconds))
		budget, _ := bits.Div64(high, low, den.Uint64()) // UR ≤ 1, so the quotient fits
		return int64(budget), true
	}
	return floor(mul(o.exactUR, big.NewRat(seconds, 1))), true
}

// JSON is an objective as reports and the API write it.
type JSON struct {
	Standard         string   `json:"standard"`
	AR               *float64 `json:"ar"`
	OI               *float64 `json:"oi"`
	AppliesTo        string   `json:"applies_to"`
	Source           string   `json:"source"`
	Notes            []string `json:"notes"`
	Indicative       bool     `json:"indicative,omitempty"`
	MinOutageSeconds int64    `json:"oi_min_duration_seconds,omitempty"`
	IgnoredCauses    []string `json:"oi_ignore_causes,omitempty"`
}

// JSON returns the form that MarshalJSON writes, for embedding in another.
func (o *Objective) JSON() JSON {
	form := JSON{
		Standard: o.Standard, AppliesTo: o.AppliesTo, Source: o.Source, Notes: o.Notes,
		Indicative: o.Indicative, MinOutageSeconds: o.MinOutageSeconds, IgnoredCauses: o.IgnoredCauses,
	}
	if ar, ok := o.AR(); ok {
		form.AR = &ar
	}
	if oi, ok := o.OI(); ok {
		form.OI = &oi
	}
	if form.Notes == nil {
		form.Notes = []string{}
	}
	return form
}

// MarshalJSON writes null for an AR or OI that the objective does not set.
func (o *Objective) MarshalJSON() ([]byte, error) { return json.Marshal(o.JSON()) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (o *Objective) UnmarshalJSON(data []byte) error {
	var form JSON
	if err := json.Unmarshal(data, &form); err != nil {
		return err
	}
	var ur, oi *big.Rat
	if form.AR != nil {
		if *form.AR < 0 || *form.AR > 1 {
			return fmt.Errorf("the objective's ar is %v, outside 0 to 1", *form.AR)
		}
		ur = complement(shortestDecimal(*form.AR))
	}
	if form.OI != nil {
		if *form.OI < 0 || *form.OI > math.MaxInt32 {
			return fmt.Errorf("the objective's oi is %v, which is no count of outages", *form.OI)
		}
		oi = shortestDecimal(*form.OI)
	}
	*o = Objective{
		Standard: form.Standard, AppliesTo: form.AppliesTo, Source: form.Source, Notes: form.Notes,
		Indicative: form.Indicative, MinOutageSeconds: form.MinOutageSeconds, IgnoredCauses: form.IgnoredCauses,
	}
	o.setLimits(ur, oi)
	return nil
}
