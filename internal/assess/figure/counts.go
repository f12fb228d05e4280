package figure

// Counts are a scope's figures over a span. Those of adjacent spans add up, unless the edge cuts what bins leave open.
type Counts struct {
	Available   int64 `json:"available_seconds"`
	Unavailable int64 `json:"unavailable_seconds"`
	Unknown     int64 `json:"unknown_seconds"`
	Excluded    int64 `json:"excluded_seconds"`

	Suspect int64 `json:"suspect_seconds"` // of Unknown
	SES     int64 `json:"ses_seconds"`     // of Available
	// Of Available, the seconds in bins that gave no count of SES.
	Uncounted int64 `json:"ses_unknown_seconds,omitempty"`

	// Of Excluded, what would have been available and unavailable.
	ExcludedAvailable   int64 `json:"excluded_available_seconds"`
	ExcludedUnavailable int64 `json:"excluded_unavailable_seconds"`

	OutOfService int64 `json:"out_of_service_seconds,omitempty"` // of Excluded

	// Of Excluded, the seconds that a cause, a member's planned work or a term of an SLA excused.
	Excused int64 `json:"excused_seconds,omitempty"`
	// Of Unavailable, the UAS of bins that finer evidence calls available.
	Disputed int64 `json:"disputed_seconds,omitempty"`

	Outages int64 `json:"outages"`
	LeftOut int64 `json:"outages_left_out"` // of Outages, those that the objective leaves out of OI

	// Where bins leave them open, the figures above are the low ends. A report gives the high ends as Bounds.
	Spread Spread `json:"-"`
}

// Spread is how far the high ends lie above the low ones.
type Spread struct{ Unavailable, Outages, Counted int64 }

// Bounds are the low and high ends of what bins leave open. The truth lies within them.
type Bounds struct {
	Unavailable [2]int64   `json:"unavailable_seconds"`
	Outages     [2]int64   `json:"outages"`
	OI          [2]int64   `json:"oi"` // the outages that count toward OI
	AR          [2]float64 `json:"ar"`
}

// Worst returns the counts with every figure at its high end.
func (c Counts) Worst() Counts {
	more := c.Spread
	c.Spread = Spread{}
	c.MakeUnavailable(more.Unavailable, c.Available)
	c.Uncounted = min(c.Uncounted, c.Available)
	c.Outages += more.Outages
	c.LeftOut += more.Outages - more.Counted
	return c
}

// MakeUnavailable moves seconds to Unavailable: as many as are available, and then unknown ones.
func (c *Counts) MakeUnavailable(seconds, available int64) {
	available = min(seconds, available)
	c.Unavailable += seconds
	c.Available -= available
	c.Unknown -= seconds - available
}

// Ranges returns the bounds, or nil where the figures are exact.
func (c Counts) Ranges() *Bounds {
	if c.Spread == (Spread{}) {
		return nil
	}
	worst := c.Worst()
	least, _ := worst.ExactAR().Float()
	most, _ := c.ExactAR().Float()
	return &Bounds{
		Unavailable: [2]int64{c.Unavailable, worst.Unavailable},
		Outages:     [2]int64{c.Outages, worst.Outages},
		OI:          [2]int64{c.Counted(), worst.Counted()},
		AR:          [2]float64{least, most},
	}
}

// Worst returns a report's counts at the high ends of their bounds, which may be nil.
func (b *Bounds) Worst(c Counts) Counts {
	if b != nil {
		c.Spread = Spread{b.Unavailable[1] - b.Unavailable[0], b.Outages[1] - b.Outages[0], b.OI[1] - b.OI[0]}
	}
	return c.Worst()
}

// Plus returns the counts of two spans together.
func (c Counts) Plus(other Counts) Counts {
	c.add(&other, 1)
	return c
}

// Add adds the counts of another span in place.
func (c *Counts) Add(other *Counts) { c.add(other, 1) }

// Subtract takes the counts of a part off in place.
func (c *Counts) Subtract(part *Counts) { c.add(part, -1) }

// Minus returns the counts without those of a part.
func (c Counts) Minus(part Counts) Counts {
	c.add(&part, -1)
	return c
}

func (c *Counts) add(o *Counts, sign int64) {
	c.Available += sign * o.Available
	c.Unavailable += sign * o.Unavailable
	c.Unknown += sign * o.Unknown
	c.Excluded += sign * o.Excluded
	c.Suspect += sign * o.Suspect
	c.SES += sign * o.SES
	c.Uncounted += sign * o.Uncounted
	c.ExcludedAvailable += sign * o.ExcludedAvailable
	c.ExcludedUnavailable += sign * o.ExcludedUnavailable
	c.Excused += sign * o.Excused
	c.Disputed += sign * o.Disputed
	c.Outages += sign * o.Outages
	c.LeftOut += sign * o.LeftOut
	c.OutOfService += sign * o.OutOfService
	c.Spread.Unavailable += sign * o.Spread.Unavailable
	c.Spread.Outages += sign * o.Spread.Outages
	c.Spread.Counted += sign * o.Spread.Counted
}

// Observed returns the seconds that are available or unavailable.
func (c Counts) Observed() int64 { return c.Available + c.Unavailable }

// Due returns the seconds that are not excluded.
func (c Counts) Due() int64 { return c.Observed() + c.Unknown }

// Counted returns the outages that count toward OI.
func (c Counts) Counted() int64 { return c.Outages - c.LeftOut }

// ExactAR returns the availability ratio.
func (c Counts) ExactAR() Ratio { return Ratio{c.Available, c.Observed()} }

// ExactUR returns the unavailability ratio.
func (c Counts) ExactUR() Ratio { return Ratio{c.Unavailable, c.Observed()} }

// ExactARWorst returns AR with every unknown second taken as down.
func (c Counts) ExactARWorst() Ratio { return Ratio{c.Available, c.Due()} }

// ExactARWithoutExclusions returns AR as it would be had nothing been excluded.
func (c Counts) ExactARWithoutExclusions() Ratio {
	return Ratio{c.Available + c.ExcludedAvailable, c.Observed() + c.ExcludedAvailable + c.ExcludedUnavailable}
}

// ExactCoverage returns the share of the time due that was observed.
func (c Counts) ExactCoverage() Ratio { return Ratio{c.Observed(), c.Due()} }

// KnownSES returns the SES, and false where bins gave no count of them and the figure would pass for a finding.
func (c Counts) KnownSES() (int64, bool) {
	return c.SES, c.Uncounted == 0 || c.SES > 0 && c.Uncounted < c.Available
}

// ExactSESR returns the SES as a share of the available seconds in which they were counted.
func (c Counts) ExactSESR() Ratio {
	if counted := c.Available - c.Uncounted; counted > 0 {
		return Ratio{min(c.SES, counted), counted} // one direction may have SES where the other counted none
	}
	return Ratio{}
}

// Elapsed returns the counts without the unknown seconds that are still to come. Pages
// and documents show the coverage and the worst case of these.
func (c Counts) Elapsed(toCome int64) Counts {
	c.Unknown -= toCome
	return c
}
