package ping

import (
	"math/bits"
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
	mayHaveDropped bool   // an answer may have been lost on this machine
}

func (t *tally) sent(unix int64, probe int, at time.Time) {
	if len(t.open) == 0 || t.open[len(t.open)-1].unix != unix {
		t.open = append(t.open, second{unix: unix})
	}
	s := &t.open[len(t.open)-1]
	s.sentAt[probe] = at
	s.sent++
}

func (t *tally) answered(unix int64, probe int, at time.Time) {
	for i := range t.open {
		switch s := &t.open[i]; {
		case s.unix != unix || probe >= t.probes || s.answered&(1<<probe) != 0:
		case at.Sub(s.sentAt[probe]) > t.timeout:
			s.lateAnswer = true
		default:
			s.answered |= 1 << probe
		}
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
func (t *tally) publishFinished(now time.Time, each func(unix int64, lost int)) {
	for ; len(t.open) > 0; t.open = t.open[1:] {
		s := &t.open[0]
		lost := s.sent - bits.OnesCount16(s.answered)
		if now.Unix() <= s.unix || s.sent == t.probes && lost > 0 && now.Sub(s.sentAt[t.probes-1]) <= t.timeout {
			return
		}
		if s.sent == t.probes && (lost == 0 || !s.mayHaveDropped && (!s.stalled || !s.lateAnswer)) {
			each(s.unix, lost)
		}
	}
}
