package node

import (
	"context"
	"time"
)

// BeginScrape notes that a scrape is under way until end is called. Work that can wait gives way to it for a few seconds.
// That matters after midnight and after a start, when a scrape must also slide every link's year.
func (n *Node) BeginScrape() (end func()) {
	n.scrapes.Add(1)
	return func() { n.scrapes.Add(-1) }
}

// awaitScrapes waits until none is under way, but no longer than the time given.
func (n *Node) awaitScrapes(ctx context.Context, longest time.Duration) {
	const step = 50 * time.Millisecond
	for waited := time.Duration(0); waited < longest && n.scrapes.Load() > 0 && ctx.Err() == nil; waited += step {
		time.Sleep(step)
	}
}
