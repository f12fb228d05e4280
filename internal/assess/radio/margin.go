package radio

import "availmon/statemachine"

// StaleAfter is the age in seconds from which levels say nothing of the present.
const StaleAfter = 7 * day

// The spans of levels that Measure and NewBaseline need, in seconds before the present.
const (
	MarginReach   = StaleAfter + lossDays*day
	BaselineReach = 365 * day
)

const (
	lossDays = 3 // for which a loss must have lasted
	// A baseline is the median of this many days, or of fewestBaselineDays at least.
	baselineDays       = 7
	fewestBaselineDays = 3
)

// Margin says how a direction's usual level stands. Levels are in dBm, and losses in dB.
type Margin struct {
	Usual float64 // in the last 24 hours of levels
	// Compared says that there is a design level or an earlier one to compare with. Without it, the rest is not set.
	Compared   bool
	Reference  float64
	FromDesign bool    // Reference is the design level
	Lost       float64 // in those 24 hours; negative for a gain. It includes what power control makes up for
	// Sustained is the least that was lost in each of the last three days. It is zero unless all have levels.
	Sustained float64
	Alarming  bool // the alert rules set it while MarginLost holds
}

// usualOf returns the usual signal of a day's levels: the upper quartile of the quarter-hours' best.
// Rain lowers that only if it falls without a pause for 18 hours. It is false if the levels span less than half a day.
func usualOf(levels statemachine.Levels) (signal, bool) {
	var heard []signal
	var span statemachine.Span
	for _, l := range levels {
		if best := strongest(l); best.received > noSignal { // a failure is no loss of margin
			heard = append(heard, best)
			span = span.Hull(l.Span())
		}
	}
	if span.Seconds() < day/2 {
		return signal{}, false
	}
	return typical(heard, 3), true
}

// Baseline is a direction's best week. The zero value is unknown.
type Baseline struct {
	known  bool
	signal signal
}

// NewBaseline finds the best week before the last three days. The best is taken so that a slow loss cannot become what is usual.
func NewBaseline(levels statemachine.Levels) (b Baseline) {
	hull := levels.Hull()
	var days []signal
	for end := hull.End - lossDays*day; end > hull.Start; end -= day {
		if usual, ok := usualOf(levels.Overlapping(statemachine.Span{Start: end - day, End: end})); ok {
			days = append(days, usual)
		}
	}
	if len(days) < fewestBaselineDays {
		return b
	}
	length := min(baselineDays, len(days))
	for i := range len(days) - length + 1 {
		week := typical(days[i:i+length], 2)
		if !b.known || week.fadeFrom(b.signal) < 0 {
			b = Baseline{true, week}
		}
	}
	return b
}

// Measure compares the last three days of levels with the design level, which may be nil, or else with the baseline.
// It returns nil if the last day has too few levels, or is too long ago.
func Measure(levels statemachine.Levels, baseline Baseline, design *float64, now int64) *Margin {
	end := levels.Hull().End
	if end < now-StaleAfter {
		return nil
	}
	var days []signal
	for ; len(days) < lossDays; end -= day {
		usual, ok := usualOf(levels.Overlapping(statemachine.Span{Start: end - day, End: end}))
		if !ok {
			break
		}
		days = append(days, usual)
	}
	if len(days) == 0 {
		return nil
	}
	m := &Margin{Usual: days[0].received.float(), Compared: design != nil || baseline.known, FromDesign: design != nil}
	if !m.Compared {
		return m
	}
	reference := baseline.signal.received
	if design != nil {
		reference = nearest(*design)
	}
	lost := func(usual signal) decibels {
		if design == nil {
			return usual.fadeFrom(baseline.signal)
		}
		return reference - usual.received + baseline.powerAdded(usual)
	}
	m.Reference = reference.float()
	m.Lost = lost(days[0]).float()
	if len(days) == lossDays {
		m.Sustained = min(lost(days[0]), lost(days[1]), lost(days[2])).float()
	}
	return m
}

// powerAdded returns how much more the transmitter sends than it used to, which hides as much of a loss.
func (b Baseline) powerAdded(usual signal) decibels {
	if !b.signal.hasLoss || !usual.hasLoss {
		return 0
	}
	return max(usual.received+usual.loss-(b.signal.received+b.signal.loss), 0)
}
