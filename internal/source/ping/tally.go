package ping

import (
	"math/bits"
	"slices"
	"time"
)

// tally keeps one target's seconds until each of their probes is answered or overdue.
type tally struct {
	probes  int
	timeout time.Duration
	open    []second // oldest first
}

type second struct {
	unix           int64
	sentAt         [mostProbes]time.Time
	sent           int
	answered       uint16 // a bit for each probe
	lateAnswer     bool   // an answer was read after the timeout
	stalled        bool   // the collector was held up, so an answer may have waited to be read
	mayHaveDropped bool   // a probe or its answer may have been lost by this machine's fault
}

func (t *tally) sent(unix int64, probe int, at time.Time) {
	if len(t.open) == 0 || t.open[len(t.open)-1].unix != unix {
		t.open = append(t.open, second{unix: unix})
	}
	s := &t.open[len(t.open)-1]
	s.sentAt[probe] = at
	s.sent++
}

// answered returns when the probe was sent, or zero if the answer does not count.
func (t *tally) answered(unix int64, probe int, at time.Time) (sentAt time.Time) {
	for i := range t.open {
		switch s := &t.open[i]; {
		case s.unix != unix || probe >= t.probes || s.answered&(1<<probe) != 0:
		case at.Sub(s.sentAt[probe]) > t.timeout:
			s.lateAnswer = true
		default:
			s.answered |= 1 << probe
			return s.sentAt[probe]
		}
	}
	return time.Time{}
}

func (s *second) lost() int { return s.sent - bits.OnesCount16(s.answered) }

// hasLoss reports whether a probe of an open second has timed out.
func (t *tally) hasLoss(now time.Time) bool {
	return slices.ContainsFunc(t.open, func(s second) bool { return s.lost() > 0 && now.Sub(s.sentAt[0]) > t.timeout })
}

// distrustLoss makes each open second unknown, unless all its probes are answered.
func (t *tally) distrustLoss() {
	for i := range t.open {
		t.open[i].mayHaveDropped = true
	}
}

// noteStall notes that the collector did not run for a while. After as long as the
// timeout, the whole machine may have stood still, and dropped what came in.
func (t *tally) noteStall(length time.Duration) {
	for i := range t.open {
		t.open[i].stalled = true
		t.open[i].mayHaveDropped = t.open[i].mayHaveDropped || length >= t.timeout
	}
}

// publishFinished passes on each second whose probes are all answered or timed out. It drops those in doubt.
// It stops at one that lost a probe after the address was last confirmed, and reports whether it did.
func (t *tally) publishFinished(now, confirmedAt time.Time, each func(unix int64, lost int)) (unconfirmed bool) {
	for ; len(t.open) > 0; t.open = t.open[1:] {
		s := &t.open[0]
		lastSent := s.sentAt[t.probes-1]
		switch {
		case now.Unix() <= s.unix:
			return false
		case s.sent != t.probes: // unknown
		case s.lost() == 0:
			each(s.unix, 0)
		case now.Sub(lastSent) <= t.timeout:
			return false
		case s.mayHaveDropped, s.stalled && s.lateAnswer: // unknown
		case confirmedAt.Before(lastSent):
			return true
		default:
			each(s.unix, s.lost())
		}
	}
	return false
}
