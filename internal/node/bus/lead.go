package bus

import (
	"sync/atomic"
	"time"
)

const (
	// leadPatience is the longest that a pull waits for an import. Live indications wait with it.
	leadPatience = 500 * time.Millisecond
	leadPoll     = time.Millisecond
)

// lead keeps the reader some blocks behind an import, to save the server's memory as flood does.
// An import may be too slow to count as a flood, so it says itself how far the reader may go.
type lead struct {
	// held is the sequence number from which no pull should begin yet. It is zero with no import.
	held atomic.Uint64
}

// holds reports whether an import is under way, and not far enough ahead of the position.
func (l *lead) holds(position uint64) bool {
	held := l.held.Load()
	return held != 0 && position+1 >= held
}

// wait returns once the reader may go on from the position.
func (l *lead) wait(position uint64) {
	for began := time.Now(); l.holds(position) && time.Since(began) < leadPatience; {
		time.Sleep(leadPoll)
	}
}

// Lead has the reader stay behind an import: a pull may begin at the released sequence number,
// or before it. Zero releases nothing. EndLead must follow the last call.
func (p *Publisher) Lead(released uint64) {
	if p.Ahead > 0 {
		p.bus.lead.held.Store(released + 1)
	}
}

// EndLead lets the reader go at its own pace again.
func (p *Publisher) EndLead() { p.bus.lead.held.Store(0) }

// awaitLead comes between two pulls. It waits only after one that was mostly
// of an import, so that a slow import does not throttle a busy fleet.
func (s *session) awaitLead(pulledBytes int) {
	s.mu.Lock()
	position := s.at.Sequence
	importedBytes := s.importedBytes
	s.importedBytes = 0
	s.mu.Unlock()
	if 2*importedBytes > pulledBytes {
		s.lead.wait(position)
	}
}
