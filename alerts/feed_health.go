package alerts

import (
	"cmp"

	"availmon/internal/config"
	"availmon/internal/notify"
)

// These are in seconds.
const (
	restoredAfter = 5 // of listening, before the trouble is over
	minGrace      = 10
	// Senders get this long after a break to hand over what they kept, which then counts as news.
	flushTime = 30
	// Two looks further apart than this mean that the clock stepped or the process stood still.
	maxLookGap = 10
	// How often the second up to which everything was heard is saved.
	saveHeardEvery = 60
)

// feedHealth tracks whether the daemon has been hearing what is published.
type feedHealth struct {
	listening    bool
	since        int64 // when listening last changed
	lastLook     int64
	grace        int64 // for how long after a break senders may still be reconnecting
	missedSince  int64 // when a break began whose evidence may still be arriving, or zero
	troubleSince int64 // when the present series of breaks began, or zero
	savedAt      int64 // when newsFrom was last saved
}

func (h *feedHealth) update(listening bool, now int64) {
	if h.lastLook == 0 { // the time that the daemon was stopped is a break too
		h.since = now
		h.lastLook = now
		h.missedSince = cmp.Or(h.missedSince, now)
	}
	stepped := now < h.lastLook-1 || now > h.lastLook+maxLookGap
	if h.listening && (stepped || !listening) {
		h.grace = max(h.grace-(h.lastLook-h.since), 0)
		h.listening = false
		h.since = h.lastLook
		h.missedSince = cmp.Or(h.missedSince, h.lastLook)
	}
	h.lastLook = now
	h.since = min(h.since, now)
	h.missedSince = min(h.missedSince, now)
	h.troubleSince = min(h.troubleSince, now)
	switch {
	case !listening:
		h.troubleSince = cmp.Or(h.troubleSince, now)
	case !h.listening:
		h.grace = max(h.grace, now-h.since, minGrace)
		h.listening = true
		h.since = now
	case now-h.since >= flushTime:
		h.missedSince = 0
		h.troubleSince = 0
	case now-h.since >= restoredAfter:
		h.troubleSince = 0
	}
}

// newsFrom returns the second from which the daemon may not have heard everything.
func (h *feedHealth) newsFrom(now int64) int64 { return cmp.Or(h.missedSince, now) }

// cutOffSince returns since when the daemon's view of the links has been old, or zero.
func (h *feedHealth) cutOffSince() int64 {
	if h.troubleSince == 0 {
		return 0
	}
	return h.newsFrom(h.troubleSince)
}

// pastGrace reports whether a link has had the time to report since the last break.
// That time is the length of the break, and at most the seconds allowed.
func (h *feedHealth) pastGrace(now, allowed int64) bool {
	return h.listening && now-h.since >= min(h.grace, allowed)
}

// lookAtFeed takes in the state of the feed, and applies the rules for the daemon itself.
func (e *Engine) lookAtFeed(feed notify.FeedState, cfg *config.Config, now int64) {
	e.health.update(feed.Reading && !feed.CatchingUp, now)
	if now-e.health.savedAt >= saveHeardEvery || now < e.health.savedAt {
		e.health.savedAt = now
		e.saveHeard(e.health.newsFrom(now))
	}
	w := e.self
	reconfigured := w.config != cfg
	if reconfigured {
		w.config = cfg
		w.source = nil
	}
	for _, r := range rules {
		if r.onFeed == nil {
			continue
		}
		if n := w.alert(r.name, ""); n != nil && reconfigured {
			e.relabel(w, n, r.severity, now)
		}
		r.onFeed(evaluation{Engine: e, rule: r, w: w, now: now}, feed)
	}
}
