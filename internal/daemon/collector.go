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
	// A collection costs in proportion to the live heap. So in a flood that lasts, as from a
	// month end's reports, garbage may gather until it equals that heap, up to floodHeadroom.
	floodAfter    = 6 * time.Second // longer than a start or a scrape
	floodHeadroom = 320 << 20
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
	var flooded time.Duration
	for step, percent := 0, 0; ; step = (step + 1) % len(allocated) {
		metrics.Read(heap)
		live := heap[0].Value.Uint64()
		total := heap[1].Value.Uint64()
		perSecond := (total - allocated[step]) / rateSeconds
		flooded = stepFlood(flooded, perSecond)
		if want := gcPercent(live, perSecond, flooded); want != percent {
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

// stepFlood adds an interval in which more garbage came than maxHeadroom a second, and takes off any other.
// The collector itself slows a flood down, so one slow interval must not end it.
func stepFlood(flooded time.Duration, perSecond uint64) time.Duration {
	if perSecond > maxHeadroom {
		return min(flooded+paceInterval, 2*floodAfter)
	}
	return max(flooded-paceInterval, 0)
}

func gcPercent(live, perSecond uint64, flooded time.Duration) int {
	headroom := min(max(perSecond, minHeadroom), maxHeadroom)
	if flooded >= floodAfter {
		headroom = max(headroom, min(live, floodHeadroom))
	}
	return int(min(max(100*headroom/max(live, 1), minPercent), maxPercent))
}
