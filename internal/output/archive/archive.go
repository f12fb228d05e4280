// Package archive issues each period's reports to a folder once the period has
// closed. The store keeps the figures of each issue, from which any of its files
// can be written again; an issue that has become wrong gets a revision beside it.
//
// An issue is known by its days, by the SLA that it is on if any, and by its reader. Once made, it keeps
// its files' names and its reader's links, and is held against the figures of those days for good. The
// config decides only which issues are made next. A statement whose period is gone is revised to nothing.
package archive

import (
	"context"
	"errors"
	"time"

	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/node"
)

const (
	pollEvery = 3 * time.Second
	// settlePatience is how many seconds a report waits for the past to stop changing, as it does during an import.
	settlePatience = 600
	retryAfter     = 60
	// restFactor spaces the looks that late evidence causes: the next waits this many times as long as the last took.
	restFactor = 50
)

// Run writes the reports that are due until ctx ends.
func Run(ctx context.Context, n *node.Node) {
	a := &archive{node: n}
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for {
		a.poll(ctx, n.Now())
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

type archive struct {
	node *node.Node

	seen, done   state // at the last poll, and when all that was due was written
	hearingSince int64 // zero while senders cannot be heard
	waitingSince int64
	failedAt     int64
	lookedAt     int64
	rest         int64
	assessed     int // reports made, not counting the survey's
}

// state is all on which the set of due reports depends. While it stands, the folder is left alone.
type state struct {
	config *config.Config
	today  calendar.Date
	closed int64 // periods that ended by this second may get their first issue
	stamp  live.Stamp
}

func (a *archive) poll(ctx context.Context, now int64) {
	cfg := a.node.Config()
	health := a.node.Health()
	if !health.Ready {
		a.hearingSince = 0
	} else if a.hearingSince == 0 || a.hearingSince > now {
		a.hearingSince = now
	}
	if cfg.Reports.Dir == "" {
		return
	}
	current := state{cfg, calendar.DateOf(now, cfg.Zone), a.seen.closed, a.node.Monitor.Stamp()}
	// Senders hold what they cannot deliver, so the delay also runs from when they can be heard again.
	if delayed := now - cfg.Reports.Delay.Wait.Seconds(); health.Ready && !cfg.Reports.Delay.Manual && a.hearingSince <= delayed {
		current.closed = lastMidnight(cfg, delayed)
	}
	changing := current != a.seen
	a.seen = current
	if current == a.done {
		return
	}
	if a.waitingSince == 0 {
		a.waitingSince = now
	}
	// Revisions wait for a start, a reload or midnight, so that a day's corrections make one and not many.
	revise := current.config != a.done.config || current.today != a.done.today
	if changing && within(now-a.waitingSince, settlePatience) || within(now-a.failedAt, retryAfter) ||
		!revise && current.closed == a.done.closed && within(now-a.lookedAt, a.rest) {
		return
	}
	// What the stream still holds may belong to the period.
	if !health.Ready || health.CatchingUp || a.node.CatchUp(ctx) != nil {
		return
	}
	began := time.Now()
	closed := func(p *period) bool { return p.reach.End <= current.closed }
	err := (&look{archive: a, cfg: cfg, now: now, closed: closed, revise: revise}).run(ctx)
	a.lookedAt = now
	a.rest = restFactor * int64(time.Since(began)/time.Second)
	switch {
	case err == nil:
		a.done = current
		a.waitingSince = 0
	case ctx.Err() != nil || errors.Is(err, errReloaded):
	case errors.Is(err, errOvertaken):
		a.failedAt = now
	default:
		a.failedAt = now
		a.node.Log.Error("cannot write a report to reports.dir; trying again in a minute", "err", err)
	}
}

// lastMidnight returns the last second, up to this one, at which a period can have ended.
func lastMidnight(cfg *config.Config, second int64) int64 {
	last := calendar.DateOf(second, cfg.Zone).Midnight(cfg.Zone)
	for _, agreement := range cfg.SLAs {
		last = max(last, calendar.DateOf(second, agreement.Zone).Midnight(agreement.Zone))
	}
	return last
}

// within is false after the clock has stepped back, so that no wait outlasts its limit.
func within(elapsed, limit int64) bool { return 0 <= elapsed && elapsed < limit }
