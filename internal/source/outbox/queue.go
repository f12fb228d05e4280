package outbox

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
)

// maxQueued bounds the records that wait for NATS.
const maxQueued = 1_000_000

// Queue holds records until JetStream has them. A record that continues its
// direction's last one only lengthens it, so a healthy direction needs one
// entry however long NATS is away.
type Queue struct {
	mu      sync.Mutex
	limit   int
	records []Record
	removed int               // records taken off the front so far
	sealed  int               // records at the front that are being sent, and must not grow
	latest  map[[2]string]int // each direction's last record, as removed plus its index
	dropped int64             // seconds that did not fit
	marks   map[string]int64
}

// NewQueue returns an empty queue.
func NewQueue() *Queue {
	return &Queue{limit: maxQueued, latest: map[[2]string]int{}, marks: map[string]int64{}}
}

// Add never waits: what does not fit is counted and dropped.
func (q *Queue) Add(records ...Record) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, record := range records {
		key := [2]string{record.Link, record.Direction}
		if i, known := q.latest[key]; known && i >= q.removed+q.sealed && q.records[i-q.removed].extend(record) {
			continue
		}
		if len(q.records) >= q.limit {
			q.dropped += record.Seconds
			continue
		}
		q.latest[key] = q.removed + len(q.records)
		q.records = append(q.records, record)
	}
}

// Crowded tells a source that reads history to come back later, and leave the room to those that cannot.
func (q *Queue) Crowded() bool { return q.length() > q.limit/10 }

// WaitForRoom returns once the queue is not crowded.
func (q *Queue) WaitForRoom(ctx context.Context) error {
	for q.Crowded() && ctx.Err() == nil {
		time.Sleep(sendEvery)
	}
	return ctx.Err()
}

// Mark notes up to which second a history has been added. With a spool it outlasts a
// restart, which would otherwise send the history again and so undo a retraction.
func (q *Queue) Mark(history string, second int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.marks[history] = second
}

// Marked returns the last mark, or 0.
func (q *Queue) Marked(history string) int64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.marks[history]
}

// Waiting returns a copy of the records, oldest first.
func (q *Queue) Waiting() []Record {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Clone(q.records)
}

func (q *Queue) allMarks() map[string]int64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return maps.Clone(q.marks)
}

// seal returns the oldest records as one message of at most size bytes, or else the oldest alone. They stay queued until remove.
func (q *Queue) seal(size int) (message []byte) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.sealed = 0; q.sealed < len(q.records); q.sealed++ {
		longer := q.records[q.sealed].appendLine(message)
		if len(longer) > size && q.sealed > 0 {
			break
		}
		message = longer
	}
	return message
}

// remove drops the sealed records.
func (q *Queue) remove() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.records = q.records[q.sealed:]
	q.removed = q.removed + q.sealed
	q.sealed = 0
}

func (q *Queue) droppedSeconds() int64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.dropped
}

func (q *Queue) length() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.records)
}
