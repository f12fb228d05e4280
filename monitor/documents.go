package monitor

import (
	"maps"
	"slices"
	"strings"

	"availmon/store"
)

// Document returns a named value of the store, or nil.
func (m *Monitor) Document(key string) []byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.documents[key])
}

// DocumentKeys returns, in order, the names that begin with prefix.
func (m *Monitor) DocumentKeys(prefix string) []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m.documents)), func(key string) bool { return !strings.HasPrefix(key, prefix) })
}

// PutDocument writes a named value to the store, or with a nil one drops it.
func (m *Monitor) PutDocument(s *store.Store, key string, value []byte) error {
	m.committing.Lock()
	defer m.committing.Unlock()
	if err := s.Update(func(tx *store.Tx) { tx.PutDocument(key, value) }); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.documents[key] = slices.Clone(value); value == nil {
		delete(m.documents, key)
	}
	return nil
}

// Revision moves whenever anything before today changes for any link.
func (m *Monitor) Revision() uint64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.revision
}
