package monitor

import (
	"sync"

	"availmon/statemachine"
)

// scratch is memory for history that is counted and then forgotten. A fleet's year would otherwise be gigabytes of garbage.
// A nil scratch gives new memory each time.
type scratch struct {
	runs buffers[statemachine.Direction]
	bins buffers[statemachine.Bins]
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func takeScratch() *scratch { return scratches.Get().(*scratch) }

// release ends the life of all that was read into it.
func (s *scratch) release() {
	s.runs.used = 0
	s.bins.used = 0
	scratches.Put(s)
}

func (s *scratch) nextRuns() *statemachine.Direction {
	if s == nil {
		return new(statemachine.Direction)
	}
	return s.runs.next()
}

func (s *scratch) nextBins() *statemachine.Bins {
	if s == nil {
		return new(statemachine.Bins)
	}
	return s.bins.next()
}

type buffers[T any] struct {
	all  []*T
	used int
}

func (b *buffers[T]) next() *T {
	if b.used == len(b.all) {
		b.all = append(b.all, new(T))
	}
	b.used++
	return b.all[b.used-1]
}
