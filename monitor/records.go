package monitor

import (
	"maps"
	"slices"
	"time"

	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/record"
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
		l.notes[r.Links[0]] = append(l.notes[r.Links[0]], r)
	}
	l.records[r.ID] = r
	return nil
}

// bind gives the entry the exclusions and records that concern it.
func (m *Monitor) bind(e *entry) {
	l, link := &m.ledger, e.link
	matching := func(rules []*exclusion.Rule, index ruleIndex) []*exclusion.Rule {
		for _, key := range [2]string{link.ID, ""} {
			for _, rule := range index[key] {
				if rule.Spec.MatchesLabels(link) && !l.withdrawn[rule.Origin.Record] {
					rules = append(rules, rule)
				}
			}
		}
		return rules
	}
	recorded := matching(nil, l.recorded)
	slices.SortFunc(recorded, func(a, b *exclusion.Rule) int {
		return record.Compare(l.records[a.Origin.Record], l.records[b.Origin.Record])
	})
	rules := append(matching(nil, l.configured), recorded...)

	var records, retractions []*record.Record
	for _, r := range l.notes[link.ID] {
		if r.Kind == record.Retraction {
			retractions = append(retractions, r)
		} else if !l.withdrawn[r.ID] {
			records = append(records, r)
		}
	}
	records = append(records, retractions...)
	if link.Route != nil {
		for _, id := range link.Route.Links() {
			records = append(records, slices.DeleteFunc(slices.Clone(l.notes[id]), func(r *record.Record) bool { return r.Kind != record.Retraction })...)
		}
	}
	slices.SortFunc(records, record.Compare)
	if len(rules)+len(records) > 0 || e.relations != noRelations {
		e.related()
		e.rules, e.records, e.retractions = rules, records, retractions
	}
	m.outdate(e)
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
		if about = m.ledger.records[r.Withdraws]; about == nil {
			return nil
		}
	}
	for _, e := range m.selected(about) {
		m.bind(e)
		if about.Kind == record.Retraction {
			for _, path := range e.paths {
				m.bind(path)
			}
		}
	}
	return nil
}

func (m *Monitor) selected(r *record.Record) (entries []*entry) {
	for _, id := range r.Links {
		if e := m.entries[id]; e != nil {
			entries = append(entries, e)
		}
	}
	if len(r.Links) == 0 && len(r.Labels) > 0 {
		for _, e := range m.entries {
			if r.MatchesLabels(e.link) {
				entries = append(entries, e)
			}
		}
	}
	return entries
}

func (m *Monitor) retract(r *record.Record, at store.Position) {
	r.Place = &record.Place{Sequence: at.Sequence, Stored: at.Stored}
	e := m.entries[r.Links[0]]
	if e == nil {
		return
	}
	for _, t := range e.stored {
		m.settle(t)
		t.changed(r.Retract(t.Direction, &t.State))
		m.unsaved.queue(t)
	}
	m.touch(e, r.Span().Clip(allTime))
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
