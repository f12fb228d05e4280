package monitor

import (
	"encoding/binary"

	"availmon/internal/assess/live"
)

// cachedPast is a fingerprint of the terms, followed by the totals that were counted under them. The store has the same bytes.
type cachedPast string

const fingerprintSize = 8

func (p cachedPast) fingerprint() uint64 { return binary.BigEndian.Uint64([]byte(p[:fingerprintSize])) }
func (p cachedPast) counts() live.Past   { return live.Past(p[fingerprintSize:]) }

// countPast returns the counts of an entry's days before today, or none if those changed meanwhile. The monitor is
// locked on entry and on return, but not while it counts: at midnight that would hold up ingest for the whole fleet.
func (m *Monitor) countPast(e *entry, now int64) live.Past {
	m.mu.Unlock()
	m.counting.Lock()
	defer m.counting.Unlock()
	m.mu.Lock()
	if !e.listed() {
		return ""
	}
	m.prepare(e, now)
	if e.past != "" {
		return e.past.counts()
	}
	s := e.subject(now)
	today := m.today
	revision := e.revision
	from, release := m.frozenSource(e)
	m.mu.Unlock()
	from.scratch = scratches.Get().(*scratch)
	defer scratches.Put(from.scratch)
	from.scratch.used = 0
	s.Load(from, today.ReachOf(s.SLAs))
	release()
	past, lasting := live.CountPast(&s, today)
	m.mu.Lock()
	if !e.listed() {
		return ""
	}
	m.prepare(e, now)
	if e.revision != revision {
		return ""
	}
	if lasting && from.err == nil {
		m.cachePast(e, past)
	}
	return past
}

// pastOf is countPast without letting go of the lock, so that it always has an answer.
func (m *Monitor) pastOf(e *entry, now int64) live.Past {
	s := e.subject(now)
	err := m.load(&s, m.today.ReachOf(s.SLAs))
	past, lasting := live.CountPast(&s, m.today)
	if lasting && err == nil {
		m.cachePast(e, past)
	}
	return past
}

// cachePast keeps counts in the store too, so that a restart need not count a year again.
func (m *Monitor) cachePast(e *entry, past live.Past) {
	e.past = cachedPast(append(binary.BigEndian.AppendUint64(make([]byte, 0, 128), m.fingerprint(e)), past...))
	if m.store != nil && len(m.unsaved.pasts) < 2*len(m.entries) { // there may be no commits
		m.unsaved.pasts = append(m.unsaved.pasts, unsavedPast{e, e.past})
	}
}

// invalidatePast drops what was prepared for the days before today, since their evidence changes.
func (m *Monitor) invalidatePast(e *entry) {
	m.revise(e)
	m.dropPast(e)
}

func (m *Monitor) dropPast(e *entry) {
	e.past = ""
	if e.cached {
		e.cached = false
		m.unsaved.outdated = append(m.unsaved.outdated, e.id)
	}
}

// adoptPast takes over a past from the store, if it was counted today and under the same terms.
func (m *Monitor) adoptPast(id string, value []byte) {
	e := m.entries[id]
	past := cachedPast(value)
	if e == nil || !e.listed() || len(past) < fingerprintSize || past.fingerprint() != m.fingerprint(e) || !past.counts().Usable() {
		m.unsaved.outdated = append(m.unsaved.outdated, id)
		return
	}
	e.past = past
	e.date = m.today.Date
	e.cached = true
}
