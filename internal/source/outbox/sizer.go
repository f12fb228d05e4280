package outbox

import "time"

const (
	smallestMessage = 128
	firstMessage    = 16 << 10
	largestMessage  = 256 << 10
)

// messageSizer finds how large a message may be. Equipment's credentials cannot ask for the
// stream's limit, and nothing tells the line's speed, so both are learnt by trying.
type messageSizer struct {
	size    int
	ceiling int // below the smallest size that the stream has refused
}

func newMessageSizer() messageSizer { return messageSizer{size: firstMessage, ceiling: largestMessage} }

// acknowledged aims for messages that take between a third and two thirds of the wait.
func (s *messageSizer) acknowledged(bytes int, took, wait time.Duration) {
	switch {
	case took > wait*2/3:
		s.size = max(s.size/2, smallestMessage)
	case took < wait/3 && bytes > s.size/2:
		s.size = min(s.size*2, s.ceiling)
	}
}

// timedOut shrinks fast, since the next message queues behind the one that is still on the line.
func (s *messageSizer) timedOut(bytes int) { s.size = max(min(s.size, bytes)/4, smallestMessage) }

// refused halves the size after the stream refused a message, and reports whether it could still shrink.
func (s *messageSizer) refused(bytes int) bool {
	before := s.size
	s.ceiling = max(min(s.size, bytes)/2, smallestMessage)
	s.size = s.ceiling
	return s.size < before
}
