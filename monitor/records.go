package monitor

import (
	"errors"
	"slices"
	"time"

	"availmon/internal/terms/record"
	"availmon/store"
)

// ApplyRecord takes a checked operator record over and moves the position to it, as one
// step. One that is already known changes only the position.
func (m *Monitor) ApplyRecord(r *record.Record, at store.Position) error {
	return m.ApplyRecords([]*record.Record{r}, at)
}

// ApplyRecords is ApplyRecord for all the records of one message.
func (m *Monitor) ApplyRecords(records []*record.Record, at store.Position) (err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.advance(at)
	var changed []*record.Record
	for _, r := range records {
		if m.ledger.book.Has(r.ID) {
			continue
		}
		r.Place = nil
		r.Removed = nil
		more, failed := m.ledger.add(r)
		err = errors.Join(err, failed)
		changed = append(changed, more...)
		m.unsaved.records = append(m.unsaved.records, r)
		if r.Kind == record.Retraction {
			m.retract(r, at)
		}
	}
	m.unbindConcerned(changed)
	return err
}

func (m *Monitor) retract(r *record.Record, at store.Position) {
	r.Place = new(record.PlaceOf(at))
	span := r.Span().Clip(allTime)
	for _, id := range r.IDs() {
		e := m.entries[id]
		if e == nil || span.Empty() {
			continue
		}
		m.bindRetractions(e)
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
		m.invalidateFrom(e, 0, false)
		m.noteRadioEdit(e, 0)
		if e.link != nil && !e.link.Configured {
			m.describeUnlisted(e)
		}
	}
}

// Records returns every operator record, oldest first. They are not to be changed.
func (m *Monitor) Records() []*record.Record {
	m.mu.Lock()
	records := slices.Collect(m.ledger.book.All())
	m.mu.Unlock()
	slices.SortFunc(records, record.Compare)
	return records
}

// Record returns an operator record, or nil, and whether it has been withdrawn or replaced.
func (m *Monitor) Record(id string) (r *record.Record, withdrawn bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.ledger.book.Get(id), m.ledger.book.Withdrawn(id)
}

// LatestRecord returns when the newest operator record was made.
func (m *Monitor) LatestRecord() time.Time {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.ledger.book.Latest()
}

// HasCauses reports whether any cause has been put on record.
func (m *Monitor) HasCauses() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return len(m.ledger.causes) > 0
}
