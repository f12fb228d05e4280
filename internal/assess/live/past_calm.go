package live

import (
	"availmon/internal/assess"
	"availmon/statemachine"
)

// NeverCalm is the calm of a subject that has had none since midnight.
const NeverCalm = statemachine.Open / 2

// Calm says which of today's evidence can alter a Past.
type Calm struct {
	// At is an instant, from today's first midnight on, across which lies no bin and no outage.
	// Evidence that comes well after it cannot. Only a few instants are tried, so it may not be the first.
	At int64
	// Unsettled says that the terms judge an outage across midnight by how it ends. If it is
	// false and there are no bins, nothing after the tenth second of today matters, whatever At is.
	Unsettled bool
}

func calmOf(s *assess.Subject, today Today) Calm {
	midnight := today.edges[2]
	calm := Calm{At: midnight, Unsettled: today.unsettled(s, midnight)}
	if !calm.Unsettled && !s.Crossed(midnight) {
		return calm
	}
	// Evidence is still coming for the last moments, and would undo a calm there.
	latest := s.Now - 3*statemachine.ClockMargin
	for after := int64(statemachine.QuarterHour); calm.At < latest; after *= 2 {
		calm.At = min(midnight+after, latest)
		if !s.Crossed(calm.At) && !today.unsettled(s, calm.At) {
			return calm
		}
	}
	calm.At = NeverCalm
	return calm
}

func (t Today) unsettled(s *assess.Subject, instant int64) bool {
	if s.At(t.edges[2]-1).Unsettled(instant) || s.At(t.edges[3]-1).Unsettled(instant) {
		return true
	}
	for _, agreement := range s.SLAs {
		if s.Under(agreement).Unsettled(instant) {
			return true
		}
	}
	return false
}
