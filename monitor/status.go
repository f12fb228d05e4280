package monitor

import (
	"iter"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/statemachine"
)

// slack is how far before the live span tails begin, since loading that span looks a little further.
const slack = 2 * 3600

// countAheadAfter is how many missing pasts show that it is worth using more cores.
const countAheadAfter = 16

// Statuses yields the status of each link and path that is not retired, in order of
// id, with or without figures. Without, it is cheap enough to ask for every second.
// The status is reused between steps, and ingest goes on meanwhile.
func (m *Monitor) Statuses(now int64, figures bool) iter.Seq[*live.Status] {
	return func(yield func(*live.Status) bool) {
		m.mu.Lock()
		entries := m.list()
		m.mu.Unlock()
		var status live.Status
		missing := 0
		for i, e := range entries {
			m.mu.Lock()
			shown := e.listed()
			if shown {
				m.prepare(e, now)
				if figures && e.past == "" {
					missing++
				}
				shown = !e.removed && !e.link.Retired(now) && m.status(e, now, figures, &status) && !status.Retired
			}
			m.mu.Unlock()
			if missing == countAheadAfter {
				missing++
				defer m.countAhead(entries[i+1:], now)()
			}
			if shown && !yield(&status) {
				return
			}
		}
	}
}

// Status returns the status of one link or path, retired or not, with figures, or nil.
func (m *Monitor) Status(id string, now int64) *live.Status {
	if status := new(live.Status); m.StatusInto(status, id, now) {
		return status
	}
	return nil
}

// StatusInto is Status in the memory of an earlier one. It reports whether there is such a link or path.
func (m *Monitor) StatusInto(status *live.Status, id string, now int64) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	e := m.lookUp(id)
	if e == nil {
		return false
	}
	m.prepare(e, now)
	return m.status(e, now, true, status)
}

// Revision moves whenever anything before today changes for any link.
func (m *Monitor) Revision() uint64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.revision
}

// Stamp returns the fleet's stamp, for a result that rests on many links and not on today's evidence.
func (m *Monitor) Stamp() live.Stamp { return live.Stamp{Revision: m.Revision()} }

func (m *Monitor) setToday(now int64) {
	m.today = live.NewToday(now, m.network.Zone)
	m.prints = nil
	m.latestMidnight = max(m.latestMidnight, m.today.Span().Start)
	if m.store != nil {
		m.floor = m.today.Live().Start - slack
	}
}

// prepare brings an entry's tracks up to date with all that has been applied, and with the clock.
func (m *Monitor) prepare(e *entry, now int64) {
	if today := m.today.Span(); now < today.Start || now >= today.End {
		m.setToday(now)
	}
	m.now = now
	m.bind(e)
	if e.date != m.today.Date {
		e.date = m.today.Date
		m.turnDay(e)
		m.revise(e)
	}
	if e.version != nil && e.version != e.link.At(now) {
		e.version = e.link.At(now)
		m.revise(e)
	}
	for _, former := range e.former {
		former.tailsTrimmed = former.tailsTrimmed && e.tailsTrimmed
	}
	for id := range e.ids() {
		for _, t := range id.tracks() {
			m.settleIfReadable(t)
		}
		m.trimTails(id)
	}
}

// status fills in the status of an entry that is prepared, unless a reload or a retraction takes it away meanwhile.
func (m *Monitor) status(e *entry, now int64, figures bool, status *live.Status) bool {
	var past live.Past
	if e.past != "" {
		past = e.past.counts()
	} else if figures {
		past = m.countPast(e, now)
		if !e.listed() {
			return false
		}
		if past == "" {
			past = m.pastOf(e, now)
		}
	}
	s := m.liveSubject(e, now)
	s.Contested = now < e.contestedUntil
	m.today.State(s, status)
	status.Revision = e.revision
	status.OutageEdits = e.outageEdits
	for id := range e.ids() {
		status.Radio.Edits += id.radioEdits
		status.Radio.LateEdits += id.lateRadioEdits
		for i, t := range id.tracks() {
			status.Scopes[i].Indications += t.indications
			status.Radio.Levels = status.Radio.Levels || !t.levelExtent().Empty()
			status.Radio.Errors = status.Radio.Errors || t.bins != nil && t.bins.countsErrors
		}
	}
	if e.removed {
		status.Retired = true
		for i, scope := range status.Scopes {
			status.Scopes[i] = live.ScopeStatus{
				Name: scope.Name, Decides: scope.Decides, LastSeen: scope.LastSeen, Cadence: scope.Cadence, Indications: scope.Indications, Recent: scope.Recent[:0],
			}
		}
	}
	if figures {
		live.Figures(s, status, m.today, past)
	}
	return true
}

// plain reports whether the entry's tails are all that its status needs.
func (e *entry) plain() bool {
	return e.link.Route == nil && len(e.former) == 0 && !slices.ContainsFunc(e.tracks(), func(t *track) bool {
		if t.bins == nil || t.bins.extent.Empty() {
			return false
		}
		// Bins are behind it once seconds that came after them have settled the state.
		after := statemachine.Span{Start: t.bins.extent.End, End: t.floor}
		if ses := t.tail.Evidence.SES; len(ses) > 0 && ses[0].Start < t.floor { // the tail has none before it
			after.Start = max(after.Start, ses[0].Start)
		}
		return !assess.SettlesState(t.tail.Evidence, after)
	})
}

// liveSubject returns the entry's evidence for today, which holds only while the monitor is locked.
func (m *Monitor) liveSubject(e *entry, now int64) *assess.Subject {
	if e.live == nil && e.plain() {
		s := &m.subject
		directions := s.Directions[:0]
		*s = e.subject(now)
		for _, t := range e.tracks() {
			directions = append(directions, &t.tail)
		}
		s.Directions = directions
		return s
	}
	s := e.live
	switch {
	case s == nil:
		s = new(e.subject(now))
		if m.load(s, m.today.Live()) == nil {
			e.related().live = s
			e.stale = 0
			e.reshaped = false
		}
	case e.stale == 0:
	case !e.reshaped && s.Lengthen(m.source(), e.stale):
		e.stale = 0
	default:
		// An outage may come or go wherever there is one near the change.
		near := func() bool {
			return slices.ContainsFunc(s.Directions, func(d *statemachine.Direction) bool { return d.Outages.Hull().End > e.stale-margin })
		}
		before := near()
		s.Now = now
		from := m.source()
		s.Refresh(from, e.stale)
		if before || near() {
			e.outageEdits++
		}
		e.stale = 0
		e.reshaped = false
		if from.err != nil {
			e.live = nil
		}
	}
	s.Now = now
	return s
}
