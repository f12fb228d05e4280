package alerts

import (
	"cmp"

	"availmon/internal/config"
	"availmon/internal/notify"
)

// The daemon's own alert.
const (
	feedInterrupted = "FeedInterrupted"
	feedSeverity    = "critical"
)

// These are in seconds.
const (
	interruptedAfter = 10 // of trouble, before FeedInterrupted fires
	restoredAfter    = 5  // of listening, before the trouble is over
	minGrace         = 10
	// Senders get this long after a break to hand over what they kept, which then counts as news.
	flushTime = 30
	// Two looks further apart than this mean that the clock stepped or the process stood still.
	maxLookGap = 10
	markEvery  = 60
)

// feedHealth tracks whether the daemon has been hearing what is published.
type feedHealth struct {
	listening bool
	since     int64 // when that last changed
	last      int64 // the last look
	grace     int64 // for how long after since senders may still be finding their way back
	missed    int64 // when a break began whose news may still be arriving, or zero
	trouble   int64 // when the present series of breaks began, or zero
	marked    int64 // when newsFrom was last saved
}

func (h *feedHealth) note(listening bool, now int64) {
	if h.last == 0 { // the time that the daemon was stopped is a break too
		h.since = now
		h.last = now
		h.missed = cmp.Or(h.missed, now)
	}
	if stepped := now < h.last-1 || now > h.last+maxLookGap; h.listening && (stepped || !listening) {
		h.grace = max(h.grace-(h.last-h.since), 0)
		h.listening = false
		h.since = h.last
		h.missed = cmp.Or(h.missed, h.last)
	}
	h.last = now
	h.since = min(h.since, now)
	h.missed = min(h.missed, now)
	h.trouble = min(h.trouble, now)
	switch {
	case !listening:
		h.trouble = cmp.Or(h.trouble, now)
	case !h.listening:
		h.listening, h.since, h.grace = true, now, max(h.grace, now-h.since, minGrace)
	case now-h.since >= flushTime:
		h.missed, h.trouble = 0, 0
	case now-h.since >= restoredAfter:
		h.trouble = 0
	}
}

// newsFrom returns the second from which the daemon may not have heard everything.
func (h *feedHealth) newsFrom(now int64) int64 { return cmp.Or(h.missed, now) }

// cutOffSince returns since when the daemon's view of the links has been old, or zero.
func (h *feedHealth) cutOffSince() int64 {
	if h.trouble == 0 {
		return 0
	}
	return h.newsFrom(h.trouble)
}

// pastGrace reports whether a link has had the time to report since the last
// break: as long again as that lasted, but no longer than it is allowed anyway.
func (h *feedHealth) pastGrace(now, allowed int64) bool {
	return h.listening && now-h.since >= min(h.grace, allowed)
}

// lookAtFeed applies FeedInterrupted.
func (e *Engine) lookAtFeed(health notify.FeedState, cfg *config.Config, now int64) {
	h, w := &e.health, e.self
	h.note(health.Reading && !health.CatchingUp, now)
	if now-h.marked >= markEvery || now < h.marked {
		h.marked = now
		e.saveMark(h.newsFrom(now))
	}
	if w.config != cfg {
		w.config, w.source = cfg, nil
		if n := w.named(feedInterrupted, ""); n != nil {
			e.relabel(w, n, feedSeverity, now)
		}
	}
	n := w.named(feedInterrupted, "")
	if h.listening {
		if n != nil && now-h.since >= restoredAfter {
			e.resolve(w, n, now, now, "")
		}
		return
	}
	details := map[string]string{notify.Detail: cmp.Or(health.Problem, "it is catching up with the stream")}
	if n != nil {
		n.SetDetails(details)
	} else if now-h.trouble >= interruptedAfter {
		e.raise(w, &notify.Notice{Alertname: feedInterrupted, Severity: feedSeverity, Start: h.trouble, Raised: now}, details)
	}
}
