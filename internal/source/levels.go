package source

import (
	"availmon/internal/wire"
	"availmon/statemachine"
)

// muted is -60 dBm. Radios give a level such as -99 for a transmitter that is off, which would read as a path without loss.
const muted statemachine.Decibels = -600

// Levels publishes readings of one direction's received or sent level. The daemon keeps only
// each quarter-hour's extremes, so a reading that lies between those already sent is left out.
type Levels struct {
	Feed Feed
	// Sent says that the readings are of the level sent, and not of the one received.
	Sent bool

	quarter  int64 // the start of the last reading's quarter-hour
	extremes statemachine.Extremes
}

// Take publishes a reading, unless it adds nothing. It reports whether a radio could have that level.
func (l *Levels) Take(second int64, dBm float64) bool {
	power, possible := statemachine.DBm(dBm)
	level, _ := power.Value()
	quarter := second - second%statemachine.QuarterHour
	switch {
	case !possible, !l.Sent && level >= 0: // equipment gives 0 for a receiver that it does not have
		return false
	case l.Sent && level <= muted:
		return false
	case quarter != l.quarter:
		l.quarter = quarter
		l.extremes = statemachine.Extremes{Min: level, Max: level}
	case level < l.extremes.Min:
		l.extremes.Min = level
	case level > l.extremes.Max:
		l.extremes.Max = level
	default:
		return true
	}
	if l.Sent {
		l.Feed.level(second, wire.Level{Sent: power})
	} else {
		l.Feed.level(second, wire.Level{Min: power, Max: power})
	}
	return true
}
