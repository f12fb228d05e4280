package monitor

import (
	"maps"

	"availmon/internal/terms/record"
	"availmon/statemachine"
	"availmon/store"
)

// unsaved is what the next commit must write.
type unsaved struct {
	tracks   []*track
	records  []*record.Record
	alerts   []string
	position bool
}

func (u *unsaved) queue(t *track) {
	if !t.queued {
		t.queued, u.tracks = true, append(u.tracks, t)
	}
}

func (u *unsaved) empty() bool { return !u.position && len(u.tracks)+len(u.records)+len(u.alerts) == 0 }

// Commit writes what changed since the last commit, with the position, in one
// transaction, and reports whether there was anything. After an error the next commit tries again.
func (m *Monitor) Commit(s *store.Store) (wrote bool, err error) {
	m.committing.Lock()
	defer m.committing.Unlock()
	m.mu.Lock()
	idle := m.unsaved.empty()
	m.mu.Unlock()
	if idle {
		return false, nil
	}
	var taken unsaved
	changes := map[*track]statemachine.Change{}
	err = s.Update(func(tx *store.Tx) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.settleAll()
		taken, m.unsaved = m.unsaved, unsaved{tracks: m.spare}
		for _, t := range taken.tracks {
			var change statemachine.Change
			if t.queued = false; t.work != nil {
				change, changes[t], t.work = t.work.change, t.work.change, nil
			}
			tx.PutSeries(int(t.index), &t.Series, change)
		}
		for _, r := range taken.records {
			tx.PutRecord(r.ID, r.Encode())
		}
		for _, key := range taken.alerts {
			tx.PutAlert(key, m.alerts[key])
		}
		tx.PutPosition(m.position)
	})
	if err != nil {
		m.putBack(taken, changes)
	}
	m.spare = taken.tracks[:0]
	return err == nil, err
}

func (m *Monitor) putBack(taken unsaved, changes map[*track]statemachine.Change) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, t := range taken.tracks {
		t.changed(changes[t])
		m.unsaved.queue(t)
	}
	m.unsaved.records = append(m.unsaved.records, taken.records...)
	m.unsaved.alerts = append(m.unsaved.alerts, taken.alerts...)
	m.unsaved.position = true
}

// Contents returns a copy of the whole state at one instant, as a store would hold it.
func (m *Monitor) Contents() *store.Contents {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.settleAll()
	c := &store.Contents{Position: m.position, Records: map[string][]byte{}, Alerts: maps.Clone(m.alerts), Documents: maps.Clone(m.documents)}
	for _, t := range m.tracks {
		c.Series = append(c.Series, &store.Series{Link: t.Link, Direction: t.Direction, State: clone(&t.State)})
	}
	for id, r := range m.ledger.records {
		c.Records[id] = r.Encode()
	}
	return c
}

// Position returns the last message of the stream that has been applied.
func (m *Monitor) Position() store.Position {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.position
}

// SetPosition moves the position without a message: past those that the stream
// lost, or back to the start of a new stream.
func (m *Monitor) SetPosition(at store.Position) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.position, m.unsaved.position = at, true
}

// Alerts returns the saved state of alerts, by key.
func (m *Monitor) Alerts() map[string][]byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	return maps.Clone(m.alerts)
}

// SetAlert saves an alert's state with the next commit, or with a nil value drops it.
func (m *Monitor) SetAlert(key string, value []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.alerts[key] = value; value == nil {
		delete(m.alerts, key)
	}
	m.unsaved.alerts = append(m.unsaved.alerts, key)
}
