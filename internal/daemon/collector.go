package daemon

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	paceInterval = 250 * time.Millisecond
	// The rate of allocation is taken over this many seconds, since senders come in bursts.
	rateSeconds = 2
	// The garbage that may gather between collections is that of a second, within these bounds.
	minHeadroom = 24 << 20
	maxHeadroom = 96 << 20
	// A collection costs in proportion to the live heap. So a flood of garbage, as from a
	// month end's reports, may gather until it equals that heap, up to this much.
	floodHeadroom  = 400 << 20
	floodPerSecond = 160 << 20 // more than the ingest of the largest fleet makes
	// As a percentage of the live heap, it is within these.
	minPercent, maxPercent = 8, 400
)

// PaceCollector sets the garbage collector's headroom by the rate of allocation until
// ctx ends, unless GOGC is set. By default the heap doubles: a large fleet would hold as
// much garbage as history, and a small one reading a backlog would collect without pause.
func PaceCollector(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	var allocated [rateSeconds * time.Second / paceInterval]uint64 // the total at each of the last steps
	for step, percent := 0, 0; ; step = (step + 1) % len(allocated) {
		metrics.Read(heap)
		live := heap[0].Value.Uint64()
		total := heap[1].Value.Uint64()
		if want := gcPercent(live, (total-allocated[step])/rateSeconds); want != percent {
			percent = want
			debug.SetGCPercent(percent)
		}
		allocated[step] = total
		select {
		case <-ctx.Done():
			return
		case <-time.After(paceInterval):
		}
	}
}

func gcPercent(live, perSecond uint64) int {
	headroom := min(max(perSecond, minHeadroom), maxHeadroom)
	if perSecond > floodPerSecond {
		headroom = max(headroom, min(live, floodHeadroom))
	}
	return int(min(max(100*headroom/max(live, 1), minPercent), maxPercent))
}
