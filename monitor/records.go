package monitor

import (
	"maps"
	"slices"
	"time"

	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/terms/sla"
	"availmon/store"
)

// ledger holds the operator records and the config's exclusions, indexed by link.
// What it says does not depend on the order in which records came.
type ledger struct {
	records    map[string]*record.Record
	withdrawn  map[string]bool
	notes      map[string][]*record.Record // causes and retractions, by link
	recorded   ruleIndex
	configured ruleIndex
}

// ruleIndex holds exclusions by link id, and under "" those that go by labels alone.
type ruleIndex map[string][]*exclusion.Rule

func (x ruleIndex) add(rule *exclusion.Rule) {
	ids := slices.Compact(slices.Sorted(slices.Values(rule.Spec.Links)))
	if len(ids) == 0 {
		ids = []string{""}
	}
	for _, id := range ids {
		x[id] = append(x[id], rule)
	}
}

func newLedger() ledger {
	return ledger{records: map[string]*record.Record{}, withdrawn: map[string]bool{}, notes: map[string][]*record.Record{}, recorded: ruleIndex{}}
}

func (l *ledger) configure(rules []*exclusion.Rule) {
	l.configured = ruleIndex{}
	for _, rule := range rules {
		l.configured.add(rule)
	}
}

func (l *ledger) add(r *record.Record) error {
	switch r.Kind {
	case record.Exclusion:
		rule, err := r.Compile(time.UTC)
		if err != nil {
			return err
		}
		rule.Origin = r.Origin()
		l.recorded.add(rule)
	case record.Withdrawal:
		l.withdrawn[r.Withdraws] = true
	default:
		for _, id := range r.IDs() {
			l.notes[id] = append(l.notes[id], r)
		}
	}
	l.records[r.ID] = r
	return nil
}

// candidates returns a link or path, and the exclusions in force that name it or go by labels alone: those of the config first.
func (m *Monitor) candidates(id string) (*fleet.Link, []*exclusion.Rule) {
	l := &m.ledger
	e := m.lookUp(id)
	if e == nil {
		return nil, nil
	}
	among := func(index ruleIndex) (rules []*exclusion.Rule) {
		for id := range e.ids() {
			rules = append(rules, index[id.id]...)
		}
		return append(rules, index[""]...)
	}
	recorded := slices.DeleteFunc(among(l.recorded), func(rule *exclusion.Rule) bool {
		return l.withdrawn[rule.Origin.Record] || !l.records[rule.Origin.Record].Reaches(e.link)
	})
	slices.SortFunc(recorded, func(a, b *exclusion.Rule) int {
		return record.Compare(l.records[a.Origin.Record], l.records[b.Origin.Record])
	})
	return e.link, append(among(l.configured), recorded...)
}

// notes appends the causes in force and the retractions under any id of a link, or the retractions alone.
func (m *Monitor) notes(records []*record.Record, e *entry, causes bool) []*record.Record {
	for id := range e.ids() {
		for _, r := range m.ledger.notes[id.id] {
			if r.Kind == record.Retraction || causes && !m.ledger.withdrawn[r.ID] {
				records = append(records, r)
			}
		}
	}
	return records
}

// bind gives the entry the exclusions, agreements and records that concern it.
func (m *Monitor) bind(e *entry) {
	var bound relations
	for _, r := range m.ledger.notes[e.id] {
		if r.Kind == record.Retraction {
			bound.retractions = append(bound.retractions, r)
		}
	}
	if e.listed() {
		bound.rules = exclusion.For(e.id, m.candidates)
		bound.slas = sla.For(e.link, m.network.SLAs)
		bound.records = m.notes(nil, e, true)
		for _, id := range e.link.Members() {
			bound.records = m.notes(bound.records, m.entries[id], false)
		}
		slices.SortFunc(bound.records, record.Compare)
		bound.records = slices.Compact(bound.records)
	}
	if len(bound.rules)+len(bound.slas)+len(bound.records)+len(bound.retractions) > 0 || e.relations != noRelations {
		e.related()
		e.rules = bound.rules
		e.slas = bound.slas
		e.records = bound.records
		e.retractions = bound.retractions
	}
	m.revise(e)
	if e.past == "" || !e.listed() || m.fingerprint(e) != e.past.fingerprint() {
		m.dropPast(e)
	}
}

// ApplyRecord takes a checked operator record over and moves the position to it, as one
// step. One that is already known, or that has an error, changes only the position.
func (m *Monitor) ApplyRecord(r *record.Record, at store.Position) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.advance(at)
	if m.ledger.records[r.ID] != nil {
		return nil
	}
	r.Place, r.Removed = nil, nil
	if err := m.ledger.add(r); err != nil {
		return err
	}
	m.unsaved.records = append(m.unsaved.records, r)
	if r.Kind == record.Retraction {
		m.retract(r, at)
	}
	about := r
	if r.Kind == record.Withdrawal {
		about = m.ledger.records[r.Withdraws]
		if about == nil {
			return nil
		}
	}
	for e := range m.concerned(about) {
		m.bind(e)
	}
	return nil
}

// concerned returns the entries that a record may bear on.
func (m *Monitor) concerned(r *record.Record) map[*entry]bool {
	entries := map[*entry]bool{}
	for _, id := range slices.Concat(r.Links, r.Also) {
		if e := m.entries[id]; e != nil {
			entries[e] = true
			for _, dependent := range e.dependents {
				if dependent == e.owner || r.Kind == record.Retraction {
					entries[dependent] = true
				}
			}
		}
	}
	if r.Kind == record.Exclusion {
		inherits := func(version *fleet.Link) bool { return version.InheritExclusions }
		for _, e := range m.list() {
			if len(r.Links) == 0 && r.Ever(e.link) || e.link.Route != nil && slices.ContainsFunc(e.link.Versions(), inherits) {
				entries[e] = true
			}
		}
	}
	return entries
}

func (m *Monitor) retract(r *record.Record, at store.Position) {
	r.Place = new(record.PlaceOf(at))
	span := r.Span().Clip(allTime)
	for _, id := range r.IDs() {
		e := m.entries[id]
		if e == nil || span.Empty() {
			continue
		}
		for _, t := range e.stored {
			if !r.Covers(t.direction) {
				continue
			}
			gone, err := m.remove(t, span)
			if err != nil {
				m.retractionErr = err
				return
			}
			r.Keep(t.direction, gone.State.Evidence, gone.Bins)
			r.KeepLevels(t.direction, gone.Levels)
			m.unsaved.queue(t, span.Start)
			m.unsaved.retracted = append(m.unsaved.retracted, t)
		}
		m.invalidateFrom(e, 0, true)
		m.noteRadioEdit(e, 0)
		if e.link != nil && !e.link.Configured {
			m.describeUnlisted(e)
		}
	}
}

// Records returns every operator record, oldest first. They are not to be changed.
func (m *Monitor) Records() []*record.Record {
	m.mu.Lock()
	records := slices.Collect(maps.Values(m.ledger.records))
	m.mu.Unlock()
	slices.SortFunc(records, record.Compare)
	return records
}

// Record returns an operator record, or nil, and whether it has been withdrawn.
func (m *Monitor) Record(id string) (r *record.Record, withdrawn bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.ledger.records[id], m.ledger.withdrawn[id]
}
