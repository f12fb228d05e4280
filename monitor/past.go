package monitor

import (
	"slices"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
)

// pastCount is the work of counting one entry's past. It has all that it needs, so that the monitor can be unlocked meanwhile.
type pastCount struct {
	subject assess.Subject
	source  *source
	today   live.Today

	earlier cachedPast // empty for none
	then    live.Today // its day

	past live.Past
	calm live.Calm
}

func (m *Monitor) newPastCount(e *entry, now int64, from *source) pastCount {
	c := pastCount{subject: e.subject(now), source: from, today: m.today, earlier: e.earlier}
	if e.earlier != "" {
		c.then = m.dayOf(e.earlier)
	}
	return c
}

// dayOf returns the day up to which a past counts.
func (m *Monitor) dayOf(past cachedPast) live.Today {
	if midnight := past.header().midnight; m.earlierDay.Span().Start != midnight {
		m.earlierDay = live.NewToday(midnight, m.network.Zone)
	}
	return m.earlierDay
}

// slidesInMemory reports whether this is the usual midnight for an entry, which reads no history:
// the earlier past has the days that leave, and the tails those that come.
func (m *Monitor) slidesInMemory(e *entry) bool {
	if e.earlier == "" || !e.needsOnlyTails() {
		return false
	}
	then := m.dayOf(e.earlier)
	tooShort := func(t *track) bool { return t.late(then.Span().Start) }
	return e.earlier.counts().Reaches(then, m.today) && !slices.ContainsFunc(e.tracks(), tooShort)
}

// needsOnlyTails reports whether a day can be added to the entry's past from its tails alone.
func (e *entry) needsOnlyTails() bool {
	return len(e.slas) == 0 && e.binsUntil == 0 && e.live == nil && e.plain()
}

// slideInMemory does so if it can, and reports whether the entry now has a past.
func (m *Monitor) slideInMemory(e *entry, now int64) bool {
	if !m.slidesInMemory(e) {
		return false
	}
	past, calm, ok := live.SlidePast(m.liveSubject(e, now), nil, e.earlier.counts(), m.dayOf(e.earlier), m.today)
	if ok {
		m.cachePast(e, past, calm)
	}
	return e.past != ""
}

func (c *pastCount) run() {
	c.source.scratch = takeScratch()
	defer c.source.scratch.release()
	slid := false
	if c.earlier != "" {
		c.past, c.calm, slid = live.SlidePast(&c.subject, c.source, c.earlier.counts(), c.then, c.today)
	}
	if !slid {
		c.subject.Load(c.source, c.today.ReachOf(c.subject.SLAs))
		c.past, c.calm = live.CountPast(&c.subject, c.today)
	}
}

// countPast returns the counts of an entry's days before today, or none if those changed meanwhile. The monitor is
// locked on entry and on return, but not while it counts: at midnight that would hold up ingest for the whole fleet.
func (m *Monitor) countPast(e *entry, now int64) live.Past {
	for e.counting {
		m.countEnded.Wait()
		if !e.listed() {
			return ""
		}
		m.prepare(e, now)
	}
	if e.past != "" || m.slideInMemory(e, now) {
		return e.past.counts()
	}
	e.counting = true
	defer func() {
		e.counting = false
		m.countEnded.Broadcast()
	}()
	from, release := m.frozenSource(e)
	c := m.newPastCount(e, now, from)
	revision := e.revision
	changes := e.changes
	m.unlocked(func() {
		defer release()
		c.run()
	})
	if !e.listed() {
		return ""
	}
	m.prepare(e, now)
	// With a bin or an outage across midnight, evidence that the revision ignores may bear on it too.
	tied := (e.binsUntil != 0 || c.calm.Unsettled) && c.calm.At != c.today.Span().Start
	if e.revision != revision || tied && e.changes != changes {
		return ""
	}
	if c.source.err == nil {
		m.cachePast(e, c.past, c.calm)
	}
	return c.past
}

// unlocked lets go of the monitor's lock for some work.
func (m *Monitor) unlocked(work func()) {
	m.mu.Unlock()
	defer m.mu.Lock()
	work()
}

// pastOf is countPast without letting go of the lock, so that it always has an answer.
func (m *Monitor) pastOf(e *entry, now int64) live.Past {
	c := m.newPastCount(e, now, m.source())
	c.run()
	if c.source.err == nil {
		m.cachePast(e, c.past, c.calm)
	}
	return c.past
}

// cachePast keeps counts, in the store too, so that a restart need not count a year again.
func (m *Monitor) cachePast(e *entry, past live.Past, calm live.Calm) {
	movesWithTheClock := calm.Unsettled && calm.At == live.NeverCalm
	if movesWithTheClock || e.past != "" {
		return
	}
	midnight := m.today.Span().Start
	e.past = newCachedPast(pastHeader{m.fingerprint(e, midnight), midnight, calm}, past)
	e.tailsTrimmed = e.tailsTrimmed && e.earlier == ""
	if m.store != nil && len(m.unsaved.pasts) < 2*len(m.entries) { // there may be no commits
		m.unsaved.pasts = append(m.unsaved.pasts, unsavedPast{e, e.past})
	}
}

// turnDay sets aside a past of another day than today. It is kept if today's can be had from it.
func (m *Monitor) turnDay(e *entry) {
	midnight := m.today.Span().Start
	if e.past != "" && e.past.header().midnight != midnight {
		if h := e.past.header(); h.calm.At == h.midnight {
			e.earlier = e.past
			e.past = ""
		} else {
			m.dropPast(e)
		}
	}
	if e.earlier != "" && e.earlier.header().midnight >= midnight { // the clock stepped back
		m.dropPasts(e)
	}
}

// dropPast drops today's past, and whichever the store has.
func (m *Monitor) dropPast(e *entry) {
	e.past = ""
	if e.cached {
		e.cached = false
		m.unsaved.outdated = append(m.unsaved.outdated, e.id)
	}
}

// dropPasts drops the earlier one too.
func (m *Monitor) dropPasts(e *entry) {
	e.earlier = ""
	m.dropPast(e)
}

// counted reports whether a past, if there is one, was counted under the terms that a bound entry now has.
func (m *Monitor) counted(e *entry, past cachedPast) bool {
	return past == "" || e.listed() && past.header().fingerprint == m.fingerprint(e, past.header().midnight)
}

// adoptPast takes over a past from the store, if it was counted under the same terms.
func (m *Monitor) adoptPast(id string, value []byte) {
	e := m.entries[id]
	past := cachedPast(value)
	if e == nil || !past.usable() {
		m.unsaved.outdated = append(m.unsaved.outdated, id)
		return
	}
	e.past = past
	e.cached = true
	m.bind(e)
	m.turnDay(e)
	e.date = m.today.Date
}
