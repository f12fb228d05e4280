package snmp

import (
	"slices"
	"sync"

	"availmon/internal/wire"
)

// maxQueued bounds the runs that wait for NATS.
const maxQueued = 1_000_000

// queue holds runs until JetStream has them. A run that continues its
// direction's last one only lengthens it, so a healthy direction needs one
// entry however long NATS is away.
type queue struct {
	mu      sync.Mutex
	limit   int
	runs    []wire.Run
	removed int               // runs taken off the front so far
	sealed  int               // runs at the front that are being sent, and must not grow
	latest  map[[2]string]int // each direction's last run, as removed plus its index
	dropped int64             // seconds that did not fit
}

func newQueue(limit int) *queue { return &queue{limit: limit, latest: map[[2]string]int{}} }

func (q *queue) add(runs ...wire.Run) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, run := range runs {
		key := [2]string{run.Link, run.Direction}
		if i, known := q.latest[key]; known && i >= q.removed+q.sealed {
			last := &q.runs[i-q.removed]
			if last.SES == run.SES && last.Start+last.Seconds == run.Start && last.Seconds+run.Seconds <= wire.MaxSeconds {
				last.Seconds += run.Seconds
				continue
			}
		}
		if len(q.runs) >= q.limit {
			q.dropped += run.Seconds
			continue
		}
		q.latest[key] = q.removed + len(q.runs)
		q.runs = append(q.runs, run)
	}
}

// seal returns the oldest runs as one message of at most size bytes. They stay queued until remove.
func (q *queue) seal(size int) (message []byte) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.sealed = 0; q.sealed < len(q.runs); q.sealed++ {
		longer := q.runs[q.sealed].AppendLine(message)
		if len(longer) > size && q.sealed > 0 {
			break
		}
		message = longer
	}
	return message
}

// remove drops the sealed runs.
func (q *queue) remove() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.runs, q.removed, q.sealed = q.runs[q.sealed:], q.removed+q.sealed, 0
}

func (q *queue) waiting() []wire.Run {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Clone(q.runs)
}

// takeDropped returns the seconds dropped since it was last called.
func (q *queue) takeDropped() (seconds int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	seconds, q.dropped = q.dropped, 0
	return seconds
}

func (q *queue) empty() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.runs) == 0
}
