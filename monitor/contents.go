package monitor

import (
	"maps"

	"availmon/internal/terms/intake"
	"availmon/internal/terms/record"
	"availmon/store"
)

// Contents returns a copy of the whole state at one instant, as a store would hold it, or nil if the store is damaged.
func (m *Monitor) Contents() *store.Contents {
	m.committing.Lock()
	defer m.committing.Unlock()
	m.mu.Lock()
	defer m.mu.Unlock()
	m.unread = nil
	c := &store.Contents{Position: m.position, Records: map[string][]byte{}, Alerts: m.allAlerts(), Documents: map[string][]byte{}}
	for _, t := range m.tracks {
		m.settle(t)
		series := &store.Series{Link: t.entry.id, Direction: t.direction}
		series.State, _ = m.runsOf(t, onward(0))
		series.Bins, _ = m.binsOf(t, allTime)
		c.Series = append(c.Series, series)
	}
	for id, r := range m.ledger.records {
		c.Records[id] = r.Encode()
	}
	maps.Copy(c.Documents, m.documents)
	m.inStore(func(v *store.View) {
		for _, name := range v.DocumentNames("") {
			c.Documents[name] = v.Document(name)
		}
	})
	if c.Documents[intake.Document], c.Documents[record.ReadingsDocument] = m.intake.Encode(), m.readings.Encode(); m.unread != nil {
		return nil
	}
	return c
}

// Alerts returns the saved state of alerts, by key.
func (m *Monitor) Alerts() map[string][]byte {
	m.committing.Lock()
	defer m.committing.Unlock()
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.allAlerts()
}

func (m *Monitor) allAlerts() map[string][]byte {
	all := maps.Clone(m.alerts)
	if m.store != nil {
		all = map[string][]byte{}
		m.inStore(func(v *store.View) { maps.Insert(all, v.Alerts()) })
	}
	return overlay(all, m.unsaved.alerts)
}

// overlay puts values over others, where a nil one deletes.
func overlay(under, over map[string][]byte) map[string][]byte {
	for key, value := range over {
		if under[key] = value; value == nil {
			delete(under, key)
		}
	}
	return under
}

// SetAlert saves an alert's state with the next commit, or with a nil value drops it.
func (m *Monitor) SetAlert(key string, value []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.unsaved.alerts == nil {
		m.unsaved.alerts = map[string][]byte{}
	}
	m.unsaved.alerts[key] = value
}
