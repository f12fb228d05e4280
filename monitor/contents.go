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
	c, err := m.contents()
	if err != nil {
		return nil
	}
	return c
}

func (m *Monitor) contents() (c *store.Contents, err error) {
	c = &store.Contents{Position: m.position, Records: map[string][]byte{}, Documents: map[string][]byte{}}
	if c.Alerts, err = m.allAlerts(); err != nil {
		return nil, err
	}
	for _, t := range m.tracks {
		series, err := m.wholeSeries(t)
		if err != nil {
			return nil, err
		}
		c.Series = append(c.Series, series)
	}
	for _, r := range m.ledger.received {
		c.Records[r.ID] = r.Encode()
	}
	maps.Copy(c.Documents, m.documents)
	err = m.view(func(v *store.View) {
		for _, name := range v.DocumentNames("") {
			c.Documents[name] = v.Document(name)
		}
	})
	c.Documents[intake.Document] = m.intake.Encode()
	c.Documents[record.ReadingsDocument] = m.readings.Encode()
	return c, err
}

// wholeSeries returns a copy of all of a track's evidence.
func (m *Monitor) wholeSeries(t *track) (series *store.Series, err error) {
	if err := m.settle(t); err != nil {
		return nil, err
	}
	series = &store.Series{Link: t.entry.id, Direction: t.direction}
	if series.State, err = m.runsOf(t, onward(0)); err != nil {
		return nil, err
	}
	if series.Bins, err = m.binsOf(t, allTime); err != nil {
		return nil, err
	}
	series.Levels, err = m.levelsOf(t, allTime)
	return series, err
}
