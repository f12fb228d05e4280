package plan

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// rain is the leaf for the rain outage of one hop, by ITU-R P.530-17 2.4.
type rain struct {
	Frequency    *float64 `yaml:"frequency_ghz"`
	Length       *float64 `yaml:"length_km"`
	Polarization string   `yaml:"polarization"`
	Rate         *float64 `yaml:"r001_mm_h"`
	Margin       *float64 `yaml:"margin_db"`
}

// The range in which P.530's method holds.
const (
	leastPercent = 0.001
	mostPercent  = 1.0
	longestHopKM = 60.0
)

// Bound says how a figure from outside the method's range relates to the truth. It is empty inside the range.
type Bound string

// The kinds of bound.
const (
	AtMost  Bound = "at_most"
	AtLeast Bound = "at_least"
	// Unbounded is for a hop that is too long, and whose first 60 km are below the range.
	Unbounded Bound = "none"
)

// Rain is the working of a rain leaf.
type Rain struct {
	Name string `json:"name"`

	Frequency float64 `json:"frequency_ghz"`
	Length    float64 `json:"length_km"`
	Tilt      float64 `json:"tilt_degrees"` // 0 is horizontal, 90 vertical
	Rate      float64 `json:"r001_mm_h"`
	Margin    float64 `json:"margin_db"`

	K              float64 `json:"k"`
	Alpha          float64 `json:"alpha"`
	LossPerKM      float64 `json:"loss_db_km"` // γ, at Rate
	DistanceFactor float64 `json:"distance_factor"`
	Fade           float64 `json:"fade_001_db"` // exceeded for 0.01 % of the year
	C1             float64 `json:"c1"`
	C2             float64 `json:"c2"`
	C3             float64 `json:"c3"`

	Percent        float64 `json:"percent"` // of the year, in which the fade exceeds Margin
	Bound          Bound   `json:"bound,omitempty"`
	MinutesPerYear float64 `json:"unavailable_minutes_per_year"`
	OI             float64 `json:"oi"`

	element int // its index in evaluator.elements
}

func (e *evaluator) rain(b *block, p place) figure {
	if b.MTTR != nil {
		e.fault(p.key("mttr"), "the rain method gives the outages' number and length: leave it out")
	}
	at := p.at("rain")
	hop := Rain{
		Frequency: e.within(b.Rain.Frequency, at.key("frequency_ghz"), 1, 100),
		Length:    e.within(b.Rain.Length, at.key("length_km"), 0.01, 500),
		Tilt:      e.tilt(b.Rain.Polarization, at),
		Rate:      e.within(b.Rain.Rate, at.key("r001_mm_h"), 0.1, 300),
		Margin:    e.within(b.Rain.Margin, at.key("margin_db"), 0.1, 150),
	}
	if b.Cause == "" {
		p.cause = "propagation"
	}
	if b.Name == "" {
		p = p.withName("rain")
	}
	hop.Name = p.label()
	hop.element = len(e.elements)
	hop.predictFade()
	hop.predictOutage()
	e.result.Rain = append(e.result.Rain, hop)
	e.noteRain(hop, p)
	return e.leaf(p, hop.Percent/100, hop.OI)
}

// tilt reads a polarization as its angle to the horizontal.
func (e *evaluator) tilt(polarization string, p place) float64 {
	word := strings.ToLower(strings.TrimSpace(polarization))
	switch word {
	case "h", "horizontal":
		return 0
	case "v", "vertical":
		return 90
	case "circular":
		return 45
	}
	degrees, err := strconv.ParseFloat(word, 64)
	if err == nil && degrees >= 0 && degrees <= 90 {
		return degrees
	}
	e.fault(p.key("polarization"), "give H, V, circular, or the tilt from 0 to 90 degrees")
	return 0
}

// predictFade works out the fade that is exceeded for 0.01 % of the year, and the curve through it.
func (r *Rain) predictFade() {
	length := min(r.Length, longestHopKM)
	r.K, r.Alpha = rainCoefficients(r.Frequency, r.Tilt)
	r.LossPerKM = r.K * math.Pow(r.Rate, r.Alpha)
	divisor := 0.477*math.Pow(length, 0.633)*math.Pow(r.Rate, 0.073*r.Alpha)*math.Pow(r.Frequency, 0.123) -
		10.579*(1-math.Exp(-0.024*length))
	r.DistanceFactor = 1 / max(divisor, 0.4) // the factor is 2.5 at most, and in light rain the divisor can be negative
	r.Fade = r.LossPerKM * r.DistanceFactor * length

	c0 := 0.12
	if r.Frequency >= 10 {
		c0 += 0.4 * math.Pow(math.Log10(r.Frequency/10), 0.8)
	}
	r.C1 = math.Pow(0.07, c0) * math.Pow(0.12, 1-c0)
	r.C2 = 0.855*c0 + 0.546*(1-c0)
	r.C3 = 0.139*c0 + 0.043*(1-c0)
}

// fadeExceeded returns the fade, in dB, that is exceeded for a percentage of the year.
func (r *Rain) fadeExceeded(percent float64) float64 {
	return r.Fade * r.C1 * math.Pow(percent, -(r.C2+r.C3*math.Log10(percent)))
}

// predictOutage solves fadeExceeded(p) = Margin, which is a quadratic in log10 p.
func (r *Rain) predictOutage() {
	r.Bound = ""
	discriminant := r.C2*r.C2 - 4*r.C3*math.Log10(r.Margin/(r.Fade*r.C1))
	r.Percent = math.Pow(10, (math.Sqrt(discriminant)-r.C2)/(2*r.C3))
	switch {
	case r.Margin < r.fadeExceeded(mostPercent):
		r.Percent = mostPercent
		r.Bound = AtLeast
	case discriminant < 0 || r.Percent < leastPercent:
		r.Percent = leastPercent
		r.Bound = AtMost
	}
	if r.Length > longestHopKM {
		if r.Bound == AtMost {
			r.Bound = Unbounded
		} else {
			r.Bound = AtLeast
		}
	}
	r.MinutesPerYear = r.Percent / 100 * minutesPerYear
	r.OI = 1 + 1313*math.Pow(r.Percent, 0.945)
}

func (e *evaluator) noteRain(hop Rain, p place) {
	if hop.Length > longestHopKM {
		e.result.note("%s: the hop is outside the method's range of %g km. It is taken as %[2]g km long, and the true outage may be greater.",
			hop.Name, longestHopKM)
	}
	switch hop.Percent {
	case leastPercent:
		e.result.note("%s: the outage is below %g %% of the year, outside the method's range. That bound is used.", hop.Name, leastPercent)
	case mostPercent:
		e.result.note("%s: the outage is above %g %% of the year, outside the method's range. That bound is used, and the true outage is greater.",
			hop.Name, mostPercent)
	}
	if p.protected {
		e.result.note("%s is taken as independent of what protects it. Rain on one route strikes every channel at once, and belongs in series.", hop.Name)
	}
}

// RainCost is what a loss of fade margin does to a hop's rain outage, in minutes a year.
type RainCost struct {
	Before, After           float64
	BeforeBound, AfterBound Bound
}

// RainCost says what losing so many dB of margin costs, and whether the plan has a rain leaf.
// Of several hops, it takes the one on which the loss costs most.
func (r *Result) RainCost(lostDB float64) (RainCost, bool) {
	if r == nil || len(r.Rain) == 0 {
		return RainCost{}, false
	}
	var worst RainCost
	for i, hop := range r.Rain {
		weakened := hop
		weakened.Margin -= lostDB
		weakened.predictOutage()
		cost := RainCost{hop.MinutesPerYear, weakened.MinutesPerYear, hop.Bound, weakened.Bound}
		if i == 0 || cost.After-cost.Before > worst.After-worst.Before {
			worst = cost
		}
	}
	return worst, true
}

// String gives a clause such as "rain would take 96 minutes a year, up from 52".
func (c RainCost) String() string {
	after := c.AfterBound.qualify(fmt.Sprintf("%.0f", math.Ceil(c.After)))
	before := c.BeforeBound.qualify(fmt.Sprintf("%.0f", math.Ceil(c.Before)))
	if after == before {
		return "rain would still take " + after + " minutes a year"
	}
	return "rain would take " + after + " minutes a year, up from " + before
}

func (b Bound) qualify(amount string) string {
	switch b {
	case AtMost:
		return "at most " + amount
	case AtLeast:
		return "at least " + amount
	case Unbounded:
		return "perhaps " + amount
	}
	return amount
}

func (r Rain) write(p page) {
	p.line("\nRain, by ITU-R P.530-17 and P.838-3: %s", r.Name)
	p.line("  hop\t%g GHz, %g km, polarization tilted %g°", r.Frequency, r.Length, r.Tilt)
	p.line("  loss at %g mm/h\t%s × %g^%s = %s dB/km", r.Rate, number(r.K), r.Rate, number(r.Alpha), number(r.LossPerKM))
	p.line("  fade for 0.01 %%\t%s dB/km × %g km × %s (distance factor) = %s dB",
		number(r.LossPerKM), min(r.Length, longestHopKM), number(r.DistanceFactor), number(r.Fade))
	p.line("  fade for p %%\t%s dB × %s × p^-(%s + %s log10 p)", number(r.Fade), number(r.C1), number(r.C2), number(r.C3))
	p.line("  fade over %g dB\tp = %s %% of the year, or %s minutes", r.Margin, r.Bound.qualify(number(r.Percent)), number(r.MinutesPerYear))
	p.line("  outages\t1 + 1313 × p^0.945 = %s a year", number(r.OI))
}
