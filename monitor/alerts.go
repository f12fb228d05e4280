package monitor

import (
	"maps"

	"availmon/store"
)

// Alerts returns the saved state of alerts, by key.
func (m *Monitor) Alerts() map[string][]byte {
	m.transaction.Lock()
	defer m.transaction.Unlock()
	m.mu.Lock()
	defer m.mu.Unlock()
	all, _ := m.allAlerts() // the store remembers the damage, and the health shows it
	return all
}

func (m *Monitor) allAlerts() (all map[string][]byte, err error) {
	all = maps.Clone(m.alerts)
	if m.store != nil {
		all = map[string][]byte{}
		err = m.view(func(v *store.View) { maps.Insert(all, v.Alerts()) })
	}
	return overlay(all, m.unsaved.alerts), err
}

// overlay puts values over others, where a nil one deletes.
func overlay(under, over map[string][]byte) map[string][]byte {
	for key, value := range over {
		under[key] = value
		if value == nil {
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

// CommitAlerts writes the state of alerts alone, between the transactions of any commit that is
// under way. After a crash, the evidence that they were about may have to come from the stream.
func (m *Monitor) CommitAlerts(s *store.Store) error {
	m.transaction.Lock()
	defer m.transaction.Unlock()
	var taken map[string][]byte
	err := s.Update(func(tx *store.Tx) {
		m.mu.Lock()
		defer m.mu.Unlock()
		taken = m.takeAlerts(tx)
	})
	m.mu.Lock()
	defer m.mu.Unlock()
	m.endAlerts(taken, err == nil)
	return err
}

func (m *Monitor) takeAlerts(tx *store.Tx) (taken map[string][]byte) {
	taken = m.unsaved.alerts
	m.unsaved.alerts = nil
	for key, value := range taken {
		tx.PutAlert(key, value)
	}
	return taken
}

// endAlerts lets go of the alerts that a transaction took, or makes them unsaved again.
func (m *Monitor) endAlerts(taken map[string][]byte, written bool) {
	switch {
	case written && m.store == nil:
		overlay(m.alerts, taken)
	case !written && taken != nil:
		maps.Copy(taken, m.unsaved.alerts)
		m.unsaved.alerts = taken
	}
}
