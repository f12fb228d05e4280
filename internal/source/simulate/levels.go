package simulate

import (
	"math"
	"slices"

	"availmon/statemachine"
)

const (
	quarterHour = statemachine.QuarterHour
	stormLength = 6 * hour

	// In dB.
	fadeMargin   = 35
	multipathDip = 9
	// noSignal is the level in dBm that a radio gives when it hears nothing.
	noSignal = -99
)

// signal is how a link's received level behaves.
type signal struct {
	from   int64   // the first second with levels; 0 if the link reports none
	design float64 // in dBm

	// An antenna that drifts loses driftDB at an even pace over a span.
	drift   span
	driftDB float64
}

// Levels returns, by direction, the received levels of the quarter-hours that close after the start of bounds and by its end.
func (l *Link) Levels(bounds span) []statemachine.Levels {
	closed := closedIn(span{Start: max(bounds.Start, l.signal.from), End: bounds.End}, quarterHour)
	if l.signal.from == 0 || closed.Empty() {
		return nil
	}
	evidence := l.Evidence(closed)
	levels := make([]statemachine.Levels, len(evidence))
	for start := closed.Start; start < closed.End; start += quarterHour {
		quarter := span{Start: start, End: start + quarterHour}
		if len(evidence[0].Observed.Overlapping(quarter)) == 0 {
			continue
		}
		d := roll(l.seed, ofLevel, start)
		rain := l.rainLoss(start)
		clearAir := l.signal.design - l.signal.lostBy(start) + 0.4*math.Sin(2*math.Pi*float64(start%day)/day)
		for i := range levels {
			best := clearAir - rain*d.between(0.3, 0.5) + d.between(0, 0.4)
			worst := clearAir - rain - d.between(0, 0.6)
			failed := statemachine.Normalize(slices.Clone(l.scripted.ses[i])).Clip(quarter).Seconds()
			switch {
			case failed == quarterHour:
				best, worst = noSignal, noSignal
			case failed > 0:
				worst = noSignal
			case len(evidence[i].SES.Overlapping(quarter)) == 0:
			case rain > 0:
				worst = l.signal.design - fadeMargin - d.between(0, 5)
			default:
				worst -= multipathDip
			}
			received := statemachine.Extremes{Min: tenths(min(worst, best)), Max: tenths(best)}
			levels[i] = append(levels[i], statemachine.Level{Start: start, Received: received})
		}
	}
	return levels
}

func tenths(dBm float64) statemachine.Decibels { return statemachine.Decibels(math.Round(10 * dBm)) }

func (s signal) lostBy(second int64) float64 {
	if s.drift.Empty() {
		return 0
	}
	progress := float64(second-s.drift.Start) / float64(s.drift.Seconds())
	return s.driftDB * min(max(progress, 0), 1)
}

// rainLoss returns how many dB a storm takes in the quarter-hour from a second, apart from its deep fades.
// The rain begins an hour before the first fade can, and ends an hour after the last.
func (l *Link) rainLoss(second int64) (loss float64) {
	for date := second/day - 1; date <= second/day+1; date++ {
		strength, arrives := l.climate.storm(date)
		progress := float64(second-arrives+hour) / (stormLength + 2*hour)
		if strength > 0 && progress >= 0 && progress <= 1 {
			loss = max(loss, 4+min(8*strength, 20)*math.Sin(math.Pi*progress))
		}
	}
	return loss
}
