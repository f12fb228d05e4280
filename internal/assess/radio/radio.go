// Package radio reads signal levels: it says what took a direction down, and how much fade margin it has lost.
// It is a pure function of the levels and outages that it is given.
package radio

import (
	"math"
	"slices"

	"availmon/statemachine"
)

// decibels is in tenths, as levels are kept, with room for sums.
type decibels int

const (
	dB decibels = 10

	// noSignal is a level at which no receiver works. Radios report -90 to -103 dBm when they hear nothing.
	noSignal = -90 * dB

	hour = 3600
	day  = 24 * hour
)

func (d decibels) float() float64 { return float64(d) / float64(dB) }

func nearest(level float64) decibels { return decibels(math.Round(level * float64(dB))) }

// quantile returns the value that so many quarters of the others lie below. It may sort them, and there must be some.
func quantile(values []decibels, quarters int) decibels {
	below := len(values) * quarters / 4
	var counts [64 * dB]int32 // levels seldom spread further, and counting is much quicker than sorting
	least := slices.Min(values)
	if slices.Max(values)-least >= decibels(len(counts)) {
		slices.Sort(values)
		return values[below]
	}
	for _, value := range values {
		counts[value-least]++
	}
	for step := decibels(0); ; step++ {
		below -= int(counts[step])
		if below < 0 {
			return least + step
		}
	}
}

// signal is one edge of a quarter-hour's levels, or what is usual for that edge.
type signal struct {
	received decibels
	loss     decibels // the level sent less the level received, if hasLoss
	hasLoss  bool
}

func weakest(l statemachine.Level) signal {
	return signal{decibels(l.Received.Min), decibels(l.Loss.Max), l.HasLoss}
}

func strongest(l statemachine.Level) signal {
	return signal{decibels(l.Received.Max), decibels(l.Loss.Min), l.HasLoss}
}

// fadeFrom returns how much weaker the signal is than a usual one. It goes by the loss where it can, which power control cannot hide.
func (s signal) fadeFrom(usual signal) decibels {
	if s.hasLoss && usual.hasLoss {
		return s.loss - usual.loss
	}
	return usual.received - s.received
}

// typical returns the signal that is stronger than so many quarters of the others. There must be some.
func typical(signals []signal, quarters int) signal {
	received := make([]decibels, 0, usualLevels)
	gains := make([]decibels, 0, usualLevels)
	for _, s := range signals {
		received = append(received, s.received)
		if s.hasLoss {
			gains = append(gains, -s.loss)
		}
	}
	found := signal{received: quantile(received, quarters)}
	if 2*len(gains) >= len(signals) {
		found.loss = -quantile(gains, quarters)
		found.hasLoss = true
	}
	return found
}
