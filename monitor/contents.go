package monitor

import (
	"maps"

	"availmon/internal/terms/intake"
	"availmon/internal/terms/record"
	"availmon/store"
)

// Contents returns a copy of the whole state at one instant, as a store would hold it, or nil if the store is damaged.
func (m *Monitor) Contents() *store.Contents {
	m.transaction.Lock()
	defer m.transaction.Unlock()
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
	c.Documents[intake.Document], c.Documents[record.ReadingsDocument] = m.intake.Encode(), m.readings.Encode()
	if m.unread != nil {
		return nil
	}
	return c
}
