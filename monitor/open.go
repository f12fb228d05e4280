package monitor

import (
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/terms"
	"availmon/internal/terms/intake"
	"availmon/internal/terms/record"
	"availmon/statemachine"
	"availmon/store"
)

// New returns a monitor that starts from a store's contents and takes them over. It keeps all history in memory.
func New(network *terms.Network, contents *store.Contents) (*Monitor, error) {
	m := &Monitor{network: network, entries: map[string]*entry{}, position: contents.Position, alerts: map[string][]byte{}, documents: map[string][]byte{}}
	m.countEnded.L = &m.mu
	maps.Copy(m.alerts, contents.Alerts)
	maps.Copy(m.documents, contents.Documents)
	for _, series := range contents.Series {
		t := m.restoreTrack(series)
		evidence := series.State.Evidence
		t.tail = series.State
		t.first = evidence.Observed.Hull().Start
		t.runs = int64(len(evidence.Observed) + len(evidence.SES))
		if all := series.Bins; len(all) > 0 {
			t.bins = &bins{extent: all.Hull(), longest: slices.MaxFunc(all, byLength).Length, entries: int64(len(all)), all: all}
			t.entry.noteBins(t.bins.extent.End)
			t.bins.countsErrors = slices.ContainsFunc(all, countsErrors)
		}
		if all := series.Levels; len(all) > 0 {
			t.levels = &levels{extent: all.Hull(), all: all}
		}
	}
	document := func(name string) []byte { return m.documents[name] }
	if err := m.restore(maps.All(contents.Records), maps.All(m.alerts), document, time.Now().UnixNano()); err != nil {
		return nil, err
	}
	m.configure(network)
	return m, nil
}

// Open returns a monitor that keeps in memory only what is live at a time, and reads history
// from the store when it is asked for. The store must stay open, and is the one to commit to.
func Open(network *terms.Network, s *store.Store, now time.Time) (*Monitor, error) {
	m := &Monitor{network: network, entries: make(map[string]*entry, len(network.Fleet)), store: s, now: now.Unix()}
	m.countEnded.L = &m.mu
	m.stored = s
	m.setToday(m.now)
	for _, link := range network.Fleet {
		m.entry(link.ID) // so that the config's string is the id
	}
	var err error
	failed := s.View(func(v *store.View) {
		floor := m.firstFloor(v)
		var tail statemachine.Direction
		for index, series := range v.Names() {
			t := m.restoreTrack(&series)
			extent := v.Extent(index)
			v.RunsInto(&tail, index, onward(floor))
			t.floor = floor
			t.setTail(window(&tail, onward(floor)))
			t.first = extent.Observed.Start
			t.runs = extent.Runs
			if extent.Bins > 0 {
				t.bins = &bins{extent: extent.Binned, longest: extent.LongestBin, entries: extent.Bins, countsErrors: extent.CountsErrors}
				t.entry.noteBins(extent.Binned.End)
			}
			if !extent.Levels.Empty() {
				t.levels = &levels{extent: extent.Levels}
			}
		}
		m.position = v.Position()
		if err = m.restore(v.Records(), v.Alerts(), v.Document, now.UnixNano()); err != nil {
			return
		}
		m.configure(network)
		for id, value := range v.Cache() {
			m.adoptPast(id, value)
		}
	})
	if failed != nil {
		return nil, failed
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// firstFloor returns where tails begin at a start. If the cached totals are yesterday's, they take in yesterday.
func (m *Monitor) firstFloor(v *store.View) int64 {
	for _, value := range v.Cache() {
		if past := cachedPast(value); past.usable() && m.worthHolding(past) {
			return m.floor - max(m.today.Span().Start-past.header().midnight, 0)
		}
		break // one stands for all
	}
	return m.floor
}

func (m *Monitor) restoreTrack(series *store.Series) *track {
	t := m.newTrack(m.entry(series.Link), series.Direction)
	m.appendTrack(t)
	m.saved++
	return t
}

// restore takes over all that a store has besides evidence. Now is in nanoseconds.
func (m *Monitor) restore(records, alerts iter.Seq2[string, []byte], document func(name string) []byte, now int64) (err error) {
	m.ledger = newLedger()
	for id, value := range records {
		r, err := record.Decode(value)
		if err == nil {
			_, err = m.ledger.add(r)
		}
		if err != nil {
			return fmt.Errorf("the store's record %s cannot be read: %w", id, err)
		}
	}
	if m.readings, err = record.DecodeReadings(document(record.ReadingsDocument), m.position, len(m.tracks) > 0); err != nil {
		return err
	}
	if m.intake, err = intake.Decode(document(intake.Document)); err != nil {
		return err
	}
	if m.intake.Current == nil {
		m.findRemoved(alerts)
	}
	// After a crash, any message that the stream has so far may have been counted under the old terms.
	from := record.Place{Stored: now}
	if m.intake.Stopped {
		from = m.unreadFrom()
		m.intake.Stopped = false
		m.unsaved.intake = true
	}
	m.adopt(m.network, from)
	return nil
}

// findRemoved learns which links were configured from a store of format 1, where only the state of their alerts says so.
func (m *Monitor) findRemoved(alerts iter.Seq2[string, []byte]) {
	for key, value := range alerts {
		var saved struct {
			Configured bool  `json:"configured"`
			RetiredAt  int64 `json:"retired_at"` // the end of its evidence then, plus one
		}
		id, _ := strings.CutPrefix(key, "link/")
		if e := m.entries[id]; e != nil && json.Unmarshal(value, &saved) == nil {
			reported := slices.ContainsFunc(e.stored, func(t *track) bool { return t.head() >= saved.RetiredAt })
			if saved.Configured || !reported {
				m.intake.Removed[id] = m.unreadFrom()
			}
		}
	}
}

// unreadFrom returns the place before which lie just the messages that have been read.
func (m *Monitor) unreadFrom() record.Place {
	if m.position.Stored != 0 {
		return record.Place{Stream: m.position.StreamCreated, Sequence: m.position.Sequence + 1, Stored: m.position.Stored}
	}
	var next record.Place
	for _, s := range m.readings.Ended {
		next.Stored = max(next.Stored, s.Last.Stored+1)
	}
	return next
}

func (m *Monitor) adopt(network *terms.Network, from record.Place) {
	if m.intake.Adopt(network, from) {
		m.unsaved.intake = true
	}
}

// Finish notes, for the next commit, that no more messages will be applied. If
// the config then changes, it holds for all that are still in the stream.
func (m *Monitor) Finish() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.intake.Stopped = true
	m.unsaved.intake = true
}
