// Package archive writes each month's and year's report to a folder once the
// period has closed. The folder is its only memory: a report that is there has
// been issued and stays, and one that is due and missing gets written.
package archive

import (
	"context"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/node"
)

const (
	pollEvery = 3 * time.Second
	// settlePatience is how many seconds a report waits for the past to stop changing, as it does during an import.
	settlePatience = 600
	retryAfter     = 60
)

// Run writes the reports that are due until ctx ends.
func Run(ctx context.Context, n *node.Node) {
	a := &archive{node: n, began: n.Now()}
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			a.poll(ctx, n.Now())
		}
	}
}

type archive struct {
	node  *node.Node
	began int64

	seen, done   state // at the last poll, and when all that was due was written
	waitingSince int64
	failedAt     int64
}

// state is all on which the set of due reports depends. While it stands, the folder is left alone.
type state struct {
	config   *config.Config
	closed   calendar.Date // periods that ended by its midnight are due
	links    int
	revision uint64
}

func (a *archive) poll(ctx context.Context, now int64) {
	cfg := a.node.Config()
	if cfg.Reports.Dir == "" {
		return
	}
	current := state{config: cfg, closed: calendar.DateOf(now-cfg.Reports.Delay.Seconds(), cfg.Zone)}
	for status := range a.node.Monitor.Statuses(now, false) {
		current.links++
		current.revision += status.Revision
	}
	changing := current != a.seen
	if a.seen = current; current == a.done {
		return
	}
	if a.waitingSince == 0 {
		a.waitingSince = now
	}
	if changing && within(now-a.waitingSince, settlePatience) || within(now-a.failedAt, retryAfter) {
		return
	}
	// What the stream still holds may belong to the period, and a report is issued only once.
	if health := a.node.Health(); !health.Ready || health.CatchingUp || a.node.CatchUp(ctx) != nil {
		return
	}
	if err := a.issueDue(ctx, cfg, current.closed, now); err == nil {
		a.done, a.waitingSince = current, 0
	} else if ctx.Err() == nil {
		a.failedAt = now
		a.node.Log.Error("cannot write a report to reports.dir; trying again in a minute", "err", err)
	}
}

// within is false after the clock has stepped back, so that no wait outlasts its limit.
func within(elapsed, limit int64) bool { return 0 <= elapsed && elapsed < limit }
