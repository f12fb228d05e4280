// Package monitor takes indications and operator records, keeps every link's
// live state, hands it out for assessment, and commits it to the store.
//
// It is the daemon's engine and is built from the network that the config describes. Programs that
// want the ten-second rule alone use package statemachine.
package monitor

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/internal/terms"
	"availmon/internal/terms/depend"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/intake"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/store"
)

// Monitor holds the state of a fleet. It is safe for concurrent use.
type Monitor struct {
	committing  sync.Mutex // taken before transaction
	transaction sync.Mutex // held while something is taken from unsaved and not yet in the store; taken before mu
	spareQueue  []int32    // memory for unsaved.tracks, guarded by committing
	backlog     atomic.Int64

	store *store.Store // nil where all history is in memory

	mu         sync.Mutex
	countEnded sync.Cond // on mu
	history
	network       *terms.Network
	entries       map[string]*entry
	sorted        []*entry      // those that are listed, by id; nil when out of date
	sortedLinks   []*fleet.Link // their links, likewise
	lastFound     *entry
	unlisted      int      // the links that count toward limits.unconfigured_links
	tracks        []*track // by index in the store
	retractionErr error    // a retraction could not be carried out, so no commit may pass it
	ledger        ledger
	intake        *intake.Log
	readings      record.Readings

	newEntries fleet.Slab[entry]
	newTracks  fleet.Slab[track]

	// Only without a store, and as of the last commit.
	alerts, documents map[string][]byte

	now        int64 // of the last status
	today      live.Today
	earlierDay live.Today                // the last from which a past was slid
	floor      int64                     // where tails begin, unless an outage makes it earlier
	subject    assess.Subject            // memory for a status
	prints     map[printKey]depend.Print // today's fingerprints of what entries share
	revision   uint64                    // the last one given out
	// The latest midnight up to which any entry's past was counted. It is later than today's if the clock stepped back.
	latestMidnight int64

	position  store.Position
	arrived   int64 // the second at which the last message was stored
	conflicts conflicts
	unsettled []*track // those with pending evidence, and some that had
	unsaved   unsaved
}

func (m *Monitor) entry(id string) *entry {
	e := m.entries[id]
	if e == nil {
		e = m.newEntries.New(entry{id: id, relations: noRelations})
		m.entries[id] = e
	}
	return e
}

// lookUp returns the link or path that has or had an id, or nil.
func (m *Monitor) lookUp(id string) *entry {
	e := m.entries[id]
	switch {
	case e == nil || e.link == nil:
		return nil
	case e.owner != nil:
		return e.owner
	}
	return e
}

// Configure applies a new config. History follows a link's id, whatever else changes.
func (m *Monitor) Configure(network *terms.Network) {
	// No evidence is committed until the cached totals that the new config outdates have been dropped.
	m.committing.Lock()
	defer m.committing.Unlock()
	m.mu.Lock()
	m.adopt(network, m.unreadFrom())
	m.configure(network)
	entries := slices.Collect(maps.Values(m.entries))
	m.mu.Unlock()
	for _, e := range entries { // ingest goes on between them
		m.mu.Lock()
		if e.past != "" || e.earlier != "" {
			m.bind(e)
		}
		m.mu.Unlock()
	}
}

func (m *Monitor) configure(network *terms.Network) {
	m.network = network
	m.sorted = nil
	m.sortedLinks = nil
	m.unlisted = 0
	m.lastFound = nil
	m.earlierDay = live.Today{}
	if m.now != 0 {
		m.setToday(m.now)
	}
	m.ledger.configure(network.Exclusions)
	for _, e := range m.entries {
		e.link = nil
		e.next = nil
		e.relations = noRelations
		e.removed = false
	}
	for _, link := range network.Fleet {
		e := m.entry(link.ID)
		m.describe(e, link)
		for _, id := range link.FormerIDs() {
			former := m.entry(id).related()
			m.describe(former, link)
			former.owner = e
			former.dependents = []*entry{e}
			e.related().former = append(e.former, former)
		}
	}
	for _, link := range network.Fleet {
		if link.Route != nil {
			m.linkParts(m.entries[link.ID])
		}
	}
	for id, e := range m.entries {
		if e.link == nil {
			m.describeUnlisted(e)
		}
		m.bindRetractions(e)
		m.unbind(e)
		e.noteBins(e.binsUntil)
		if e.link == nil && len(e.stored) == 0 {
			m.dropPasts(e)
			delete(m.entries, id)
		}
	}
	maps.DeleteFunc(m.intake.Removed, func(id string, _ record.Place) bool { return m.entries[id] == nil })
}

// linkParts ties a path to the links and the nested paths that it ever runs over.
func (m *Monitor) linkParts(path *entry) {
	var visit func(*fleet.Route)
	visit = func(route *fleet.Route) {
		part := m.entries[cmp.Or(route.Link, route.Path)]
		// The path is the last dependent of each part that has been visited.
		if part != nil && (len(part.dependents) == 0 || part.dependents[len(part.dependents)-1] != path) {
			path.related().parts = append(path.parts, part)
			for id := range part.ids() {
				id.related().dependents = append(id.dependents, path)
			}
		}
		for _, member := range route.Members {
			visit(member)
		}
	}
	for _, version := range path.link.Versions() {
		visit(version.Route)
	}
}

// describe gives the entry its description, and the tracks that go with it.
func (m *Monitor) describe(e *entry, link *fleet.Link) {
	e.link = link
	e.sesShare = link.SESShare
	e.byDirection = [2]*track{}
	if versions := link.Versions(); len(versions) > 1 {
		e.related().version = link.At(m.now)
		if slices.ContainsFunc(versions, func(v *fleet.Link) bool { return v.SESShare != link.SESShare }) {
			e.sesShare = 0
		}
	}
	for i := range e.tracks() {
		name := link.Directions[i]
		e.byDirection[i] = e.track(name)
		if e.byDirection[i] == nil {
			e.byDirection[i] = m.newTrack(e, name)
		} else if e.byDirection[i].direction == name {
			e.byDirection[i].direction = name // share the string's memory
		}
	}
}

// track returns the stored track with a name in any letter case, or nil.
func (e *entry) track(name string) *track {
	for _, t := range e.stored {
		if t.direction == name || wire.Fold(t.direction) == wire.Fold(name) {
			return t
		}
	}
	return nil
}

func (m *Monitor) newTrack(e *entry, direction string) *track {
	return m.newTracks.New(track{entry: e, direction: direction, floor: m.floor, index: unstored})
}

// describeUnlisted describes an id that is not configured by the first two of its directions that have evidence. With none, it stands for nothing.
func (m *Monitor) describeUnlisted(e *entry) {
	if e.link != nil && !e.removed {
		m.unlisted--
	}
	link := new(m.network.Unlisted)
	link.ID = e.id
	for _, t := range e.stored {
		if len(link.Directions) < 2 && !t.empty() {
			link.Directions = append(link.Directions, t.direction)
		}
	}
	if (e.link == nil) != (link.Directions == nil) {
		m.sorted = nil
	}
	m.sortedLinks = nil
	_, e.removed = m.intake.Removed[e.id]
	if link.Directions == nil {
		e.link = nil
		e.byDirection = [2]*track{}
		return
	}
	m.describe(e, link)
	if !e.removed {
		m.unlisted++
	}
}

// list returns the links and paths in order of id. The slice is never changed.
func (m *Monitor) list() []*entry {
	if m.sorted == nil {
		m.sorted = make([]*entry, 0, len(m.entries))
		for _, e := range m.entries {
			if e.listed() {
				m.sorted = append(m.sorted, e)
			}
		}
		slices.SortFunc(m.sorted, func(a, b *entry) int { return strings.Compare(a.id, b.id) })
	}
	return m.sorted
}

// Links returns every link and path, configured or not, in order of id.
func (m *Monitor) Links() []*fleet.Link {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.sortedLinks == nil {
		m.sortedLinks = make([]*fleet.Link, len(m.list()))
		for i, e := range m.list() {
			m.sortedLinks[i] = e.link
		}
	}
	return slices.Clone(m.sortedLinks)
}

// Link returns the link or path that has or had an id, or nil.
func (m *Monitor) Link(id string) *fleet.Link {
	m.mu.Lock()
	defer m.mu.Unlock()
	if e := m.lookUp(id); e != nil {
		return e.link
	}
	return nil
}

// Hidden names the stored directions, as link/direction, that the config leaves out of every figure.
func (m *Monitor) Hidden() (names []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, t := range m.tracks {
		if !slices.Contains(t.entry.tracks(), t) && !t.empty() {
			names = append(names, t.entry.id+"/"+t.direction)
		}
	}
	return names
}
