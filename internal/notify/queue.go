package notify

import (
	"slices"
	"sync"
)

const (
	// CompactFrom is the length from which a queue keeps only each alert's latest
	// notice. That bounds it by the size of the fleet, and no alert's state is lost.
	CompactFrom = 10_000
	// maxOutageEvents lets every scope of 100,000 links fail and recover at once.
	maxOutageEvents = 600_000
)

// queue holds the notices that one receiver has yet to get, oldest first.
type queue struct {
	mu        sync.Mutex
	notices   []*Notice
	taken     int // how many at the front are being sent
	outages   int // how many are outage events
	compactAt int
}

// push returns how many notices it had to drop.
func (q *queue) push(notices []*Notice) (dropped int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, n := range notices {
		if n.Alertname == "" {
			if q.outages == maxOutageEvents {
				dropped++
				continue
			}
			q.outages++
		}
		q.notices = append(q.notices, n)
	}
	if before := len(q.notices); before > max(q.compactAt, CompactFrom) {
		waiting := slices.DeleteFunc(q.notices[q.taken:], (*Notice).Superseded)
		q.notices = q.notices[:q.taken+len(waiting)]
		dropped += before - len(q.notices)
		q.compactAt = 2 * len(q.notices)
	}
	return dropped
}

// take returns the first notices, which stay in the queue until they are done.
func (q *queue) take(most int) []*Notice {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.taken = min(most, len(q.notices))
	return slices.Clone(q.notices[:q.taken])
}

// done removes the first of the notices that were taken.
func (q *queue) done(count int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, n := range q.notices[:count] {
		if n.Alertname == "" {
			q.outages--
		}
	}
	clear(q.notices[:count])
	q.notices = q.notices[count:]
	q.taken = 0
	if len(q.notices) == 0 {
		q.notices = nil
		q.compactAt = 0
	}
}

func (q *queue) length() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.notices)
}
