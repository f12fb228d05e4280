package simulate

import "math"

const (
	stormChance = 0.08 // of a day, over the year
	spellDays   = 5    // how long the weather stays settled or unsettled
)

// climate is the weather that a region's links share.
type climate struct {
	seed    uint64
	wettest float64 // day of the year
}

func newClimate(seed uint64) climate {
	return climate{seed, roll(seed, ofCharacter, 0).between(0, 365)}
}

// season runs from -1 on the driest day of the year to 1 on the wettest.
func (c climate) season(date int64) float64 {
	return math.Cos(2 * math.Pi * (float64(date) - c.wettest) / 365.25)
}

// storm returns the strength of the date's storm, 1 on average and 0 without
// one, and the second at which it arrives.
func (c climate) storm(date int64) (strength float64, arrives int64) {
	spell := 0.3 // with the unsettled quarter, the mean is 1
	if roll(c.seed, ofSpell, date/spellDays).chance(0.25) {
		spell = 3.1
	}
	d := roll(c.seed, ofStorm, date)
	if !d.chance(stormChance * spell * (1 + 0.6*c.season(date))) {
		return 0, 0
	}
	return d.lognormal(1, 0.7), date*day + d.Int64N(day)
}
