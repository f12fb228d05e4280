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
// direction's last one only lengthens it, so a healthy direction's seconds
// need one entry however long NATS is away.
type Queue struct {
	mu        sync.Mutex
	limit     int
	records   []Record
	removed   int            // records taken off the front so far
	inFlight  int            // records at the front that are being sent, and must not grow
	lastIndex map[stream]int // of each stream's last record, counting the removed ones too
	dropped   int64          // seconds that did not fit
	marks     map[string]int64
}

// NewQueue returns an empty queue.
func NewQueue() *Queue {
	return &Queue{limit: maxQueued, lastIndex: map[stream]int{}, marks: map[string]int64{}}
}

// Add never waits: what does not fit is counted and dropped.
func (q *Queue) Add(records ...Record) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, record := range records {
		key := record.stream()
		if i, known := q.lastIndex[key]; known && i >= q.removed+q.inFlight && q.records[i-q.removed].extend(record) {
			continue
		}
		if record.isLevel() && len(q.records) >= q.limit/2 { // the rest of the room is for evidence
			continue
		}
		if len(q.records) >= q.limit {
			q.dropped += record.Seconds
			continue
		}
		q.lastIndex[key] = q.removed + len(q.records)
		q.records = append(q.records, record)
	}
}

// Crowded reports whether sources that read history should wait, to leave room for live sources.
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

// nextMessage returns the oldest records as one message of at most size bytes, and always at least one record.
// They stay queued until removeInFlight.
func (q *Queue) nextMessage(size int) (message []byte) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.inFlight = 0; q.inFlight < len(q.records); q.inFlight++ {
		longer := q.records[q.inFlight].appendLine(message)
		if len(longer) > size && q.inFlight > 0 {
			break
		}
		message = longer
	}
	return message
}

// removeInFlight drops the records of the last message.
func (q *Queue) removeInFlight() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.records = q.records[q.inFlight:]
	q.removed += q.inFlight
	q.inFlight = 0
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
