package monitor

import (
	"context"

	"availmon/internal/assess/live"
)

// PrepareMidnight reads the history that the next midnight will take off the links' years, so that the
// first figures of a day need not wait for it. No figure depends on it. It is cheap when there is nothing to read.
func (m *Monitor) PrepareMidnight(ctx context.Context, now func() int64) {
	m.mu.Lock()
	entries := m.list()
	m.mu.Unlock()
	for _, e := range entries {
		if ctx.Err() != nil {
			return
		}
		m.refillPast(e, now)
	}
}

// refillPast gives the oldest days to a past that has run out of them, if it could then be slid in memory.
func (m *Monitor) refillPast(e *entry, now func() int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !e.listed() || e.past == "" || !e.past.counts().NeedsRefill() {
		return
	}
	at := now()
	m.prepare(e, at)
	before := e.past
	if before == "" || !e.needsOnlyTails() {
		return
	}
	revision := e.revision
	subject := e.subject(at)
	today := m.today
	from, release := m.frozenSource(e)
	var refilled live.Past
	m.unlocked(func() {
		defer release()
		from.scratch = takeScratch()
		defer from.scratch.release()
		refilled = live.Refill(&subject, from, before.counts(), today)
	})
	if !e.listed() || from.err != nil {
		return
	}
	m.prepare(e, now())
	if e.past == before && e.revision == revision {
		e.past = ""
		m.cachePast(e, refilled, before.header().calm)
	}
}
