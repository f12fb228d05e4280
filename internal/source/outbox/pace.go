package outbox

import "time"

const (
	smallestMessage = 128
	firstMessage    = 16 << 10
	largestMessage  = 256 << 10
)

// pace finds how large a message may be. Equipment's credentials cannot ask for the
// stream's limit, and nothing tells the line's speed, so both are learnt by trying.
type pace struct {
	size    int
	ceiling int // under the least that the stream has refused
}

func newPace() pace { return pace{size: firstMessage, ceiling: largestMessage} }

// acknowledged aims for messages that take between a third and two thirds of the wait.
func (p *pace) acknowledged(bytes int, took, wait time.Duration) {
	switch {
	case took > wait*2/3:
		p.size = max(p.size/2, smallestMessage)
	case took < wait/3 && bytes > p.size/2:
		p.size = min(p.size*2, p.ceiling)
	}
}

// timedOut shrinks fast, since the next message queues behind the one that is still on the line.
func (p *pace) timedOut(bytes int) { p.size = max(min(p.size, bytes)/4, smallestMessage) }

// refused reports whether there is a smaller size to try.
func (p *pace) refused(bytes int) bool {
	before := p.size
	p.ceiling = max(min(p.size, bytes)/2, smallestMessage)
	p.size = p.ceiling
	return p.size < before
}
