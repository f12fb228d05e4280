// Package monitor takes indications and operator records, keeps every link's
// live state, hands it out for assessment, and commits it to the store.
//
// It is the daemon's engine and is built from the network that the config describes. Programs that
// want the ten-second rule alone use package statemachine.
package monitor

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"availmon/internal/assess"
	"availmon/internal/terms"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
	"availmon/store"
)

// Monitor holds the state of a fleet. It is safe for concurrent use.
type Monitor struct {
	committing sync.Mutex // taken before mu
	spare      []*track   // memory for unsaved.tracks, guarded by committing

	mu        sync.Mutex
	network   *terms.Network
	entries   map[string]*entry
	sorted    []*entry // by id; nil when out of date
	lastFound *entry
	unlisted  int
	tracks    []*track // by index in the store
	ledger    ledger
	alerts    map[string][]byte
	documents map[string][]byte
	today     assess.Today
	subject   assess.Subject // memory for a status
	revision  uint64         // the last one given out
	// The latest midnight up to which any entry's past was counted. It is later than today's if the clock stepped back.
	latestMidnight int64

	position  store.Position
	conflicts int64
	unsettled []*track // those with pending evidence, and some that had
	unsaved   unsaved
}

// New returns a monitor that starts from a store's contents and takes them over.
func New(network *terms.Network, contents *store.Contents) (*Monitor, error) {
	m := &Monitor{entries: map[string]*entry{}, ledger: newLedger(), alerts: map[string][]byte{}, position: contents.Position}
	maps.Copy(m.alerts, contents.Alerts)
	m.documents = map[string][]byte{}
	maps.Copy(m.documents, contents.Documents)
	for index, series := range contents.Series {
		t := &track{Series: *series, index: int32(index)}
		e := m.entry(series.Link)
		e.stored, m.tracks = append(e.stored, t), append(m.tracks, t)
	}
	for id, value := range contents.Records {
		r, err := record.Decode(value)
		if err == nil {
			err = m.ledger.add(r)
		}
		if err != nil {
			return nil, fmt.Errorf("the store's record %s cannot be read: %w", id, err)
		}
	}
	m.Configure(network)
	return m, nil
}

func (m *Monitor) entry(id string) *entry {
	e := m.entries[id]
	if e == nil {
		e = &entry{id: id, relations: noRelations}
		m.entries[id], m.sorted = e, nil
	}
	return e
}

// Configure applies a new config. History follows a link's id, whatever else changes.
func (m *Monitor) Configure(network *terms.Network) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.network, m.sorted, m.unlisted, m.today = network, nil, 0, assess.Today{}
	m.ledger.configure(network.Exclusions)
	m.lastFound = nil
	for _, e := range m.entries {
		e.link, e.next, e.relations = nil, nil, noRelations
	}
	for _, link := range network.Fleet {
		m.describe(m.entry(link.ID), link)
	}
	for id, e := range m.entries {
		switch {
		case e.link != nil:
		case len(e.stored) == 0:
			delete(m.entries, id)
		default:
			m.unlisted++
			m.describeUnlisted(e)
		}
	}
	for _, link := range network.Fleet {
		if link.Route == nil {
			continue
		}
		path := m.entries[link.ID].related()
		path.members, path.stale = map[string]*entry{}, allTime
		for _, id := range link.Members() {
			member := m.entries[id].related()
			path.members[id], member.paths = member, append(member.paths, path)
		}
	}
}

var allTime = statemachine.Span{Start: 0, End: 1 << 40}

// describe gives the entry its description, and the tracks that go with it.
func (m *Monitor) describe(e *entry, link *fleet.Link) {
	e.link, e.sesShare, e.ways = link, link.SESShare, [2]*track{}
	for i, name := range link.Directions {
		found := slices.IndexFunc(e.stored, func(t *track) bool { return t.Direction == name || wire.Fold(t.Direction) == wire.Fold(name) })
		if found >= 0 && link.Route == nil {
			e.ways[i] = e.stored[found]
			if t := e.ways[i]; t.Direction == name {
				t.Link, t.Direction = e.id, name // share the strings' memory
			}
		} else {
			e.ways[i] = &track{Series: store.Series{Link: link.ID, Direction: name}, index: unstored}
		}
	}
	m.bind(e)
}

// describeUnlisted describes a link that is not configured by the first two direction names that it used.
func (m *Monitor) describeUnlisted(e *entry) {
	link := new(m.network.Unlisted)
	link.ID = e.id
	for _, t := range e.stored[:min(len(e.stored), 2)] {
		link.Directions = append(link.Directions, t.Direction)
	}
	m.describe(e, link)
}

// list returns the entries in order of id. The slice is never changed.
func (m *Monitor) list() []*entry {
	if m.sorted == nil {
		m.sorted = slices.AppendSeq(make([]*entry, 0, len(m.entries)), maps.Values(m.entries))
		slices.SortFunc(m.sorted, func(a, b *entry) int { return strings.Compare(a.id, b.id) })
	}
	return m.sorted
}

// Links returns every link and path, configured or not, in order of id.
func (m *Monitor) Links() []*fleet.Link {
	m.mu.Lock()
	defer m.mu.Unlock()
	links := make([]*fleet.Link, len(m.entries))
	for i, e := range m.list() {
		links[i] = e.link
	}
	return links
}

// Link returns a link or path, or nil.
func (m *Monitor) Link(id string) *fleet.Link {
	m.mu.Lock()
	defer m.mu.Unlock()
	if e := m.entries[id]; e != nil {
		return e.link
	}
	return nil
}

// Hidden names the stored directions, as link/direction, that the config leaves out of every figure.
func (m *Monitor) Hidden() (names []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, t := range m.tracks {
		if ways := m.entries[t.Link].ways; t != ways[0] && t != ways[1] && len(t.State.Evidence.Observed) > 0 {
			names = append(names, t.Link+"/"+t.Direction)
		}
	}
	return names
}
