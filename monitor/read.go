package monitor

import (
	"iter"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// copies is an assess.Source of the tracks, for use while the monitor is locked.
type copies struct{ *Monitor }

func (m copies) Extent(link string, direction int) (statemachine.Span, int64) {
	t := m.entries[link].ways[direction]
	m.settle(t)
	return t.State.Evidence.Observed.Hull(), 0
}

func (m copies) Read(link string, direction int, _ statemachine.Span) (statemachine.Direction, statemachine.Bins) {
	return clone(&m.entries[link].ways[direction].State), nil
}

// view points the subject at the entry's live state, which holds only while the monitor is locked.
func (m *Monitor) view(e *entry, now int64, s *assess.Subject) {
	*s = assess.Subject{Link: e.link.At(now), Directions: s.Directions[:0], Exclusions: e.rules, SLAs: sla.For(e.link, m.network.SLAs), Records: e.records, Now: now}
	if e.members != nil {
		s.Load(copies{m}, allTime)
		if !e.stale.Empty() && len(s.Live(len(s.Link.Scopes())-1, statemachine.Span{Start: e.stale.Start - 10, End: e.stale.End})) > 0 {
			e.outageEdits++
		}
		e.stale = statemachine.Span{}
		return
	}
	for _, t := range e.ways[:len(e.link.Directions)] {
		m.settle(t)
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
