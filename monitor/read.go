package monitor

import (
	"iter"
	"slices"

	"availmon/internal/assess"
	"availmon/statemachine"
)

// refresh brings an entry's tracks up to date with all that has been applied.
func (m *Monitor) refresh(e *entry) {
	if e.members == nil {
		for _, t := range e.ways[:len(e.link.Directions)] {
			m.settle(t)
		}
		return
	}
	if e.stale.Empty() {
		return
	}
	source := func(id string, direction int) statemachine.Evidence {
		t := e.members[id].ways[direction]
		m.settle(t)
		return t.State.Evidence.Clip(e.stale)
	}
	for direction := range e.link.Directions {
		state := &e.ways[direction].State
		change := state.Replace(e.stale, e.link.Route.Evidence(direction, source))
		if !change.Outages.Empty() || len(state.Outages.Overlapping(e.stale)) > 0 {
			e.outageEdits++
		}
	}
	e.stale = statemachine.Span{}
}

// view points the subject at the entry's live state, which holds only while the monitor is locked.
func (m *Monitor) view(e *entry, now int64, s *assess.Subject) {
	m.refresh(e)
	*s = assess.Subject{Link: e.link, Directions: s.Directions[:0], Exclusions: e.rules, Records: e.records, Now: now}
	for _, t := range e.ways[:len(e.link.Directions)] {
		s.Directions = append(s.Directions, &t.State)
	}
}

func cloneEvidence(e statemachine.Evidence) statemachine.Evidence {
	return statemachine.Evidence{Observed: slices.Clone(e.Observed), SES: slices.Clone(e.SES)}
}

func clone(d *statemachine.Direction) statemachine.Direction {
	return statemachine.Direction{Evidence: cloneEvidence(d.Evidence), Outages: slices.Clone(d.Outages)}
}

// Subject returns a copy of all that is known of a link or path, to assess at
// leisure, or nil if there is none with that id.
func (m *Monitor) Subject(id string, now int64) *assess.Subject {
	m.mu.Lock()
	defer m.mu.Unlock()
	e, s := m.entries[id], &assess.Subject{}
	if e == nil {
		return nil
	}
	m.view(e, now, s)
	for i, d := range s.Directions {
		s.Directions[i] = new(clone(d))
	}
	if e.members != nil {
		s.Members = map[string][]statemachine.Evidence{}
	}
	for id, member := range e.members {
		for _, t := range member.ways[:len(e.link.Directions)] {
			s.Members[id] = append(s.Members[id], cloneEvidence(t.State.Evidence))
		}
	}
	return s
}

// Read is Subject with only the evidence that an assessment of span needs.
func (m *Monitor) Read(id string, now int64, _ statemachine.Span) (*assess.Subject, error) {
	return m.Subject(id, now), nil
}

// Statuses yields the status of each link and path in order of id, with or
// without figures. Without, it is cheap enough to ask for every second. The
// status is reused between steps, and ingest goes on meanwhile.
func (m *Monitor) Statuses(now int64, figures bool) iter.Seq[*assess.Status] {
	return func(yield func(*assess.Status) bool) {
		m.mu.Lock()
		entries := m.list()
		m.mu.Unlock()
		var status assess.Status
		for _, e := range entries {
			m.mu.Lock()
			found := m.status(e, now, figures, &status)
			m.mu.Unlock()
			if found && !yield(&status) {
				return
			}
		}
	}
}

// Status returns the status of one link or path, with figures, or nil.
func (m *Monitor) Status(id string, now int64) *assess.Status {
	if status := new(assess.Status); m.StatusInto(status, id, now) {
		return status
	}
	return nil
}

// StatusInto is Status in the memory of an earlier one. It reports whether there is such a link or path.
func (m *Monitor) StatusInto(status *assess.Status, id string, now int64) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	e := m.entries[id]
	return e != nil && m.status(e, now, true, status)
}

func (m *Monitor) status(e *entry, now int64, figures bool, status *assess.Status) bool {
	if e.link == nil {
		return false
	}
	if today := m.today.Span(); now < today.Start || now >= today.End {
		m.today = assess.NewToday(now, m.network.Zone)
		m.latestMidnight = max(m.latestMidnight, m.today.Span().Start)
	}
	if e.date != m.today.Date {
		e.date = m.today.Date
		m.outdate(e)
	}
	s := &m.subject
	m.view(e, now, s)
	s.State(status)
	status.Revision, status.OutageEdits = e.revision, e.outageEdits
	for i := range s.Directions {
		status.Scopes[i].Indications = e.ways[i].indications
	}
	if figures {
		past, lasting := e.past, true
		if past == nil {
			past, lasting = s.Past(m.today)
		}
		if lasting {
			e.past = past
		}
		s.Figures(status, m.today, past)
	}
	return true
}
