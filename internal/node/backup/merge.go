package backup

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/config"
	"availmon/internal/node"
	"availmon/internal/terms/intake"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
	"availmon/store"
)

// side is one of two stores that are being merged.
type side struct {
	*store.View
	name     string
	records  map[string]*record.Record
	readings record.Readings
	intake   *intake.Log
	series   map[seriesName]int
	ids      map[string]bool // of its series
	// By the id of a link: the retractions that it has, and those that only the other has, oldest first.
	retractions, missed map[string][]*record.Record
}

type seriesName struct{ link, direction string }

func nameOf(s *store.Series) seriesName { return seriesName{s.Link, wire.Fold(s.Direction)} }

func newSide(name string, v *store.View) (s *side, err error) {
	s = &side{View: v, name: name, series: map[seriesName]int{}, ids: map[string]bool{}}
	for index, series := range v.Names() {
		s.series[nameOf(&series)] = index
		s.ids[series.Link] = true
	}
	var faults [3]error
	s.records, faults[0] = decodeRecords(v)
	s.readings, faults[1] = record.DecodeReadings(v.Document(record.ReadingsDocument), v.Position(), len(s.series) > 0)
	s.intake, faults[2] = intake.Decode(v.Document(intake.Document))
	s.readings.End(v.Position())
	return s, errors.Join(faults[:]...)
}

// merger writes the union of two stores. It has the position and the alerts of ours.
type merger struct {
	ours, theirs *side
	mode         Mode
	foreign      bool // theirs is another shard's
	retracted    retracted
	notes        []string
}

func merge(ctx context.Context, path string, cfg *config.Config, ours, theirs *store.Store, mode Mode) (notes []string, err error) {
	m := &merger{mode: mode}
	err = store.Create(path, func(w *store.Writer) error {
		var faults [3]error
		faults[0] = ours.View(func(our *store.View) {
			faults[1] = theirs.View(func(their *store.View) { faults[2] = m.write(ctx, w, cfg, our, their) })
		})
		return errors.Join(faults[:]...)
	})
	return m.notes, err
}

func (m *merger) write(ctx context.Context, w *store.Writer, cfg *config.Config, our, their *store.View) (err error) {
	if m.ours, err = newSide("the store", our); err != nil {
		return err
	}
	if m.theirs, err = newSide("the backup", their); err != nil {
		return err
	}
	m.keepShardsApart(cfg)
	m.ours.findMissed(m.theirs)
	m.theirs.findMissed(m.ours)
	for _, own := range our.Series() {
		other := &store.Series{}
		if index, found := m.theirs.series[nameOf(own)]; found {
			other = m.theirs.withEvidence(index, store.Series{Link: own.Link, Direction: own.Direction})
		}
		w.Add(m.unite(own, other))
		if w.Err() != nil || ctx.Err() != nil {
			return ctx.Err()
		}
	}
	for index, other := range their.Names() {
		if _, found := m.ours.series[nameOf(&other)]; found {
			continue
		}
		w.Add(m.unite(new(other), m.theirs.withEvidence(index, other)))
		if w.Err() != nil || ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if err := m.concludeRetractions(); err != nil {
		return err
	}
	m.writeRest(w)
	return nil
}

// withEvidence returns a series that has only its names, with all the evidence at an index.
func (s *side) withEvidence(index int, series store.Series) *store.Series {
	series.State = s.Runs(index, always)
	series.Bins = s.Bins(index, always)
	series.Levels = s.Levels(index, always)
	return &series
}

// unite returns our series with their evidence for it.
func (m *merger) unite(own, other *store.Series) *store.Series {
	ownBefore := *own
	m.retractMissed(m.ours, m.theirs, own, other)
	m.retractMissed(m.theirs, m.ours, other, &ownBefore)
	evidence := own.State.Evidence.Union(other.State.Evidence)
	own.State = statemachine.Direction{Evidence: evidence, Outages: evidence.Outages()}
	own.Bins = own.Bins.Union(other.Bins)
	own.Levels = own.Levels.Union(other.Levels)
	return own
}

// writeRest writes all but the evidence. Where both have a document, ours stays.
func (m *merger) writeRest(w *store.Writer) {
	ours, theirs := m.ours, m.theirs
	for id, r := range theirs.records {
		if own := ours.records[id]; own == nil {
			ours.records[id] = r
		} else {
			for direction, removed := range r.Removed {
				own.Keep(direction, removed.Evidence(), removed.Binned())
				own.KeepLevels(direction, removed.Levels())
			}
			if !m.foreign && own.Only == nil && own.Except == nil { // a replica that has merged a shard
				own.Only, own.Except = r.Only, r.Except
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(ours.records)) {
		w.Put(func(tx *store.Tx) { tx.PutRecord(id, ours.records[id].Encode()) })
	}
	for key, value := range ours.Alerts() {
		w.Put(func(tx *store.Tx) { tx.PutAlert(key, value) })
	}
	for _, from := range []*side{theirs, ours} {
		for _, name := range from.DocumentNames("") {
			if from == ours || !strings.HasPrefix(name, node.OwnDocuments) && ours.Document(name) == nil {
				w.Put(func(tx *store.Tx) { tx.PutDocument(name, from.Document(name)) })
			}
		}
	}
	position := ours.Position()
	// Corrections among what was dropped come back, if the stream still has them.
	if again := theirs.Position(); m.retracted.ownDoubtful && m.mode == MergeDropping && !m.foreign && record.PlaceOf(again).Before(record.PlaceOf(position)) && again.StreamCreated == position.StreamCreated {
		position = again
		ours.intake.Stopped = false
	}
	// Links that the other side has or had in its config, and this one lacks, are no strays that have fallen silent.
	for _, id := range slices.AppendSeq(theirs.intake.Configured(), maps.Keys(theirs.intake.Removed)) {
		if !ours.ids[id] && theirs.ids[id] {
			ours.intake.Removed[id] = record.Place{Stored: time.Now().UnixNano()}
		}
	}
	ours.readings.Add(theirs.readings.Ended...)
	w.Put(func(tx *store.Tx) {
		tx.PutDocument(record.ReadingsDocument, ours.readings.Encode())
		tx.PutDocument(intake.Document, ours.intake.Encode())
		tx.PutPosition(position)
	})
}
