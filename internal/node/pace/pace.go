// Package pace sets how much garbage may gather between collections.
//
// By default the heap doubles. A large fleet would then hold as much garbage as
// live data, and a small one reading a backlog would collect without pause.
package pace

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

const (
	interval = 250 * time.Millisecond
	// The rate of allocation is taken over this many seconds, since senders come in bursts.
	rateSeconds = 2
	// The headroom is the garbage of three quarters of a second, within these bounds.
	minHeadroom = 24 << 20
	maxHeadroom = 72 << 20
	// A collection costs in proportion to the live heap. So while reports
	// go on, as at a month end, garbage may gather until it equals that heap.
	reportingAfter    = time.Second
	reportingHeadroom = 320 << 20 // at most
	// As a percentage of the live heap, the headroom is within these.
	minPercent, maxPercent = 8, 400

	// The program is at rest after this many intervals with less garbage than restingGarbage each.
	// That is longer than the pause between a fleet's seconds.
	restingIntervals = 6
	restingGarbage   = 256 << 10
	// It then gives its headroom back to the system, if it has made this much garbage since it last did.
	worthReturning = 8 << 20
)

var reported atomic.Bool // in this interval

// NoteReport says that a report is being made.
func NoteReport() { reported.Store(true) }

// Collector paces the garbage collector until ctx ends, unless GOGC is set.
func Collector(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	var allocated [rateSeconds * time.Second / interval]uint64 // the total at each of the last steps
	var reporting time.Duration
	var rest restDetector
	for step, percent := 0, 0; ; step = (step + 1) % len(allocated) {
		metrics.Read(heap)
		live := heap[0].Value.Uint64()
		total := heap[1].Value.Uint64()
		perSecond := (total - allocated[step]) / rateSeconds
		reporting = stepReporting(reporting, reported.Swap(false))
		if want := gcPercent(live, perSecond, reporting); want != percent {
			percent = want
			debug.SetGCPercent(percent)
		}
		allocated[step] = total
		if rest.begins(total) {
			debug.FreeOSMemory()
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(interval):
		}
	}
}

// stepReporting adds an interval that had a report, and takes off one that had none.
// So a pause between reports does not end the headroom, and a single short one does not begin it.
func stepReporting(reporting time.Duration, hadReport bool) time.Duration {
	if hadReport {
		return min(reporting+interval, 3*reportingAfter)
	}
	return max(reporting-interval, 0)
}

func gcPercent(live, perSecond uint64, reporting time.Duration) int {
	headroom := min(max(perSecond/4*3, minHeadroom), maxHeadroom)
	if reporting >= reportingAfter {
		headroom = max(headroom, min(live, reportingHeadroom))
	}
	return int(min(max(100*headroom/max(live, 1), minPercent), maxPercent))
}

// restDetector tells when a burst of work is over. Its fields are totals of allocated bytes, but for quiet.
type restDetector struct {
	last, atLastRest uint64
	quiet            int // intervals in a row
}

// begins takes the total after each interval, and reports whether the program has just come to rest.
func (d *restDetector) begins(total uint64) bool {
	d.quiet++
	if total-d.last >= restingGarbage {
		d.quiet = 0
	}
	d.last = total
	if d.quiet != restingIntervals || total-d.atLastRest < worthReturning {
		return false
	}
	d.atLastRest = total
	return true
}
