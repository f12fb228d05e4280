package monitor

import (
	"availmon/internal/assess"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// subject returns what an assessment of a bound entry depends on, but for its evidence.
func (e *entry) subject(now int64) assess.Subject {
	return assess.Subject{Link: e.link.At(now), Exclusions: e.rules, SLAs: e.slas, Records: e.records, Members: e.members, Now: now}
}

// load gives a subject the evidence for a span, with the monitor locked. If the store is damaged there, some of it is left unknown.
func (m *Monitor) load(s *assess.Subject, span statemachine.Span) error {
	from := m.source()
	s.Load(from, span)
	return from.err
}

// Read returns a copy of what an assessment of a span needs to know of a link
// or path, to assess at leisure, or nil if none has or had that id.
func (m *Monitor) Read(id string, now int64, span statemachine.Span) (*assess.Subject, error) {
	s, err := m.read(id, now, span, nil)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Visit is Read for one who goes through a fleet. The subject and its evidence hold only until visit
// returns, since their memory serves the next. If none has or had that id, visit is not called.
func (m *Monitor) Visit(id string, now int64, span statemachine.Span, visit func(*assess.Subject)) error {
	memory := takeScratch()
	defer memory.release()
	s, err := m.read(id, now, span, memory)
	if s != nil && err == nil {
		visit(s)
	}
	return err
}

// Subject is Read for all time. Where the store is damaged, the evidence is unknown.
func (m *Monitor) Subject(id string, now int64) *assess.Subject {
	s, _ := m.read(id, now, fleet.Always, nil)
	return s
}

func (m *Monitor) read(id string, now int64, span statemachine.Span, memory *scratch) (*assess.Subject, error) {
	m.mu.Lock()
	e := m.lookUp(id)
	if e == nil {
		m.mu.Unlock()
		return nil, nil
	}
	m.bind(e)
	s := new(e.subject(now))
	s.Contested = now < e.contestedUntil
	from, release := m.frozenSource(e)
	m.mu.Unlock()
	defer release()
	from.scratch = memory
	s.Load(from, span)
	return s, from.err
}

// Extent returns the shortest span that holds a link's evidence, or that of a path's links. It reads no history.
func (m *Monitor) Extent(id string) (extent statemachine.Span) {
	m.mu.Lock()
	defer m.mu.Unlock()
	e := m.lookUp(id)
	if e == nil {
		return extent
	}
	for _, id := range append(e.link.Members(), e.id) {
		for direction := range e.link.Directions {
			own, _ := m.source().Extent(id, direction)
			extent = extent.Hull(own)
		}
	}
	return extent
}

// Stored returns the extent of the evidence under an id and the link's other ids, by
// the name of the direction. It has those that the config leaves out of every figure too.
func (m *Monitor) Stored(id string) map[string]statemachine.Span {
	m.mu.Lock()
	defer m.mu.Unlock()
	extents := map[string]statemachine.Span{}
	e := m.lookUp(id)
	if e == nil {
		return nil
	}
	for id := range e.ids() {
		for _, t := range id.stored {
			m.settleIfReadable(t)
			if !t.empty() {
				extents[t.direction] = extents[t.direction].Hull(t.extent()).Hull(t.levelExtent())
			}
		}
	}
	return extents
}
