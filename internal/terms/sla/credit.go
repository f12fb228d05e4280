package sla

import (
	"math/big"
	"slices"

	"availmon/internal/terms/objective"
)

// Kind says what a tier looks at. Its value is the tier's key in the config.
type Kind string

// The kinds of tier.
const (
	Below          Kind = "below"             // the period's availability
	DowntimeOver   Kind = "downtime_over"     // its unavailable seconds
	OutagesOver    Kind = "outages_over"      // its number of outages
	BreachesInARow Kind = "breaches_in_a_row" // how many periods in a row were breached, this one included
	OutageOver     Kind = "outage_over"       // the length of each outage
)

// Tier is a condition, and the credit or flag that is due where a period reaches it.
type Tier struct {
	Kind  Kind
	Below *objective.Objective // for Below: reached where this objective would be breached
	Limit int64                // for the other kinds: seconds, or a count
	Share *big.Rat             // of the period's fee; zero for a tier that only has a flag
	Flag  string
}

// Facts are what the tiers look at in one period of one link. With bins they are the low ends.
type Facts struct {
	Unavailable int64
	Due         int64 // the period's seconds that are not excluded
	Outages     int64
	// Lengths are those of the outages that earn in this period. Only outage_over tiers need them.
	Lengths []int64
	// BreachesInARow counts this period and the breached ones just before it. It is 0 unless this one is breached.
	BreachesInARow int64
}

// Award is what a period earns. Its shares are exact parts of the period's fee. They are never nil, and are not to be changed.
type Award struct {
	Credit *big.Rat // ByPeriod and ByOutages combined, and then capped
	Capped bool

	ByPeriod  *big.Rat   // the largest tier that is not outage_over
	ByOutages *big.Rat   // the sum of Each
	Each      []*big.Rat // for each of Facts.Lengths

	Flags    []string // in the order of the tiers
	Breached bool     // as SLA.Breaches gives it
}

// Share returns the nearest float64 to the credit.
func (a Award) Share() float64 { return Float(a.Credit) }

// Float returns the nearest float64 to a share.
func Float(share *big.Rat) float64 {
	if share.Sign() == 0 {
		return 0 // without the allocations of the general case
	}
	value, _ := share.Float64()
	return value
}

var noCredit = new(big.Rat)

func (t *Tier) reached(f Facts) bool {
	switch t.Kind {
	case Below:
		budget, _ := t.Below.Budget(f.Due)
		return f.Unavailable > budget
	case DowntimeOver:
		return f.Unavailable > t.Limit
	case OutagesOver:
		return f.Outages > t.Limit
	case BreachesInARow:
		return f.BreachesInARow >= t.Limit
	}
	return slices.ContainsFunc(f.Lengths, func(length int64) bool { return length > t.Limit })
}

// Breaches reports whether a period is breached by a tier alone: one of downtime_over, outages_over or outage_over.
// It does not look at BreachesInARow, so it can decide the verdict from which that is counted.
func (s *SLA) Breaches(f Facts) bool {
	for i := range s.Tiers {
		if tier := &s.Tiers[i]; tier.Kind != Below && tier.Kind != BreachesInARow && tier.reached(f) {
			return true
		}
	}
	return false
}

// Award works out what a period earns.
func (s *SLA) Award(f Facts) Award {
	a := Award{ByPeriod: noCredit, ByOutages: noCredit, Breached: s.Breaches(f)}
	for i := range s.Tiers {
		tier := &s.Tiers[i]
		if !tier.reached(f) {
			continue
		}
		if tier.Flag != "" && !slices.Contains(a.Flags, tier.Flag) {
			a.Flags = append(a.Flags, tier.Flag)
		}
		if tier.Kind != OutageOver {
			a.ByPeriod = greater(a.ByPeriod, tier.Share)
		}
	}
	for _, length := range f.Lengths {
		share := s.outageCredit(length)
		a.Each = append(a.Each, share)
		a.ByOutages = sum(a.ByOutages, share)
	}
	a.Credit = greater(a.ByPeriod, a.ByOutages)
	if s.Sums {
		a.Credit = sum(a.ByPeriod, a.ByOutages)
	}
	if a.Credit.Sign() > 0 && a.Credit.Cmp(s.Cap) > 0 {
		a.Credit = s.Cap
		a.Capped = true
	}
	return a
}

func (s *SLA) outageCredit(length int64) *big.Rat {
	share := noCredit
	for i := range s.Tiers {
		if tier := &s.Tiers[i]; tier.Kind == OutageOver && length > tier.Limit {
			share = greater(share, tier.Share)
		}
	}
	return share
}

// Has reports whether the agreement has a tier of this kind.
func (s *SLA) Has(kind Kind) bool {
	return slices.ContainsFunc(s.Tiers, func(tier Tier) bool { return tier.Kind == kind })
}

// paysBy reports whether some tier gives a credit for single outages, and whether some gives one for the period.
func (s *SLA) paysBy() (outage, period bool) {
	for _, tier := range s.Tiers {
		if tier.Share.Sign() > 0 {
			outage = outage || tier.Kind == OutageOver
			period = period || tier.Kind != OutageOver
		}
	}
	return outage, period
}

// Highest returns the highest limit among the tiers of a kind, or 0 if there is none.
// For BreachesInARow, that is how many periods' verdicts can matter to one period.
func (s *SLA) Highest(kind Kind) (limit int64) {
	for _, tier := range s.Tiers {
		if tier.Kind == kind {
			limit = max(limit, tier.Limit)
		}
	}
	return limit
}

func greater(a, b *big.Rat) *big.Rat {
	if b.Sign() == 0 || a.Sign() > 0 && a.Cmp(b) >= 0 {
		return a
	}
	return b
}

func sum(a, b *big.Rat) *big.Rat {
	if b.Sign() == 0 {
		return a
	}
	return new(big.Rat).Add(a, b)
}
