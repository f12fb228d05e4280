package prometheus

import (
	"errors"
	"time"
)

const (
	// growAfter is how many answers in a row let the range double again.
	growAfter = 4
	// longestBackOff is in seconds.
	longestBackOff = 300
)

// pace decides how much a reader asks for at once, and when it may ask a busy server again.
type pace struct {
	maxRange  int64 // in seconds
	successes int   // since maxRange last changed
	backOff   int64 // the last wait for a busy server, in seconds; 0 once it answers
	notBefore int64
}

func (p *pace) succeeded() {
	p.backOff = 0
	p.successes++
	if p.successes == growAfter {
		p.successes = 0
		p.maxRange = min(2*p.maxRange, longestRange)
	}
}

// shrink halves a range that failed, and reports whether it was long enough for that.
func (p *pace) shrink(failed int64) bool {
	p.successes = 0
	p.maxRange = max(failed/2, shortestRange)
	return failed > shortestRange
}

// failed puts off the next poll if the server is busy. The wait doubles from one interval.
func (p *pace) failed(err error, now, interval int64) {
	if busy, ok := errors.AsType[busyError](err); ok {
		p.backOff = min(max(2*p.backOff, interval), longestBackOff)
		p.notBefore = now + max(p.backOff, int64(busy.wait.Round(time.Second)/time.Second))
	}
}

func isBusy(err error) bool {
	_, busy := errors.AsType[busyError](err)
	return busy
}
