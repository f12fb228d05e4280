package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	bolt "go.etcd.io/bbolt"

	"availmon/statemachine"
)

// Tx collects the changes of one commit.
type Tx struct {
	store     *Store
	runs      *bolt.Cursor
	named     int
	lastBlock int                // of heads, the last one marked
	writes    map[string][]write // by bucket
}

// write puts a value, or with a nil one deletes.
type write struct{ key, value []byte }

// Update commits all that fill puts, or none of it. Values are copied as they
// are put, and nothing waits for the disk until fill has returned.
func (s *Store) Update(fill func(*Tx)) error {
	err := errors.New("the file was removed or replaced while in use; take a backup and restore it")
	if s.inPlace() {
		err = s.guarded(func() error { return s.update(0.75, fill) })
	}
	if s.broken != nil {
		err = errors.New("the file was damaged while in use; take a backup, which comes from memory, and restore it")
	}
	if err != nil {
		return fmt.Errorf("cannot write the store %s: %w", s.db.Path(), cause(err))
	}
	return nil
}

func (s *Store) update(pageFill float64, fill func(*Tx)) error {
	tx := &Tx{store: s, named: s.named, lastBlock: -1, writes: map[string][]write{}}
	err := s.db.Update(func(b *bolt.Tx) error {
		tx.runs = b.Bucket(bucketRuns).Cursor()
		fill(tx)
		tx.putHeads()
		meta := b.Bucket(bucketMeta)
		digest := order.Uint64(meta.Get(keyDigest))
		for _, name := range slices.Sorted(maps.Keys(tx.writes)) {
			bucket, err := b.CreateBucketIfNotExists([]byte(name))
			if err != nil {
				return err
			}
			writes := tx.writes[name]
			bucket.FillPercent = pageFill
			// Out of order, bbolt takes quadratic time over a large transaction.
			slices.SortStableFunc(writes, func(a, b write) int { return bytes.Compare(a.key, b.key) })
			for _, w := range writes {
				digest -= uint64(storedChecksum(bucket.Get(w.key)))
				var err error
				if w.value == nil {
					err = bucket.Delete(w.key)
				} else {
					sum := checksum(w.key, w.value)
					digest += uint64(sum)
					err = bucket.Put(w.key, order.AppendUint32(w.value, sum))
				}
				if err != nil {
					return err
				}
			}
		}
		return meta.Put(keyDigest, order.AppendUint64(nil, digest))
	})
	if err == nil {
		s.named = tx.named
		clear(s.dirtyHeads)
	}
	return err
}

func (tx *Tx) put(bucket, key, value []byte) {
	tx.writes[string(bucket)] = append(tx.writes[string(bucket)], write{key, value})
}

// PutPosition records how far the stream has been read.
func (tx *Tx) PutPosition(p Position) {
	value := order.AppendUint64(order.AppendUint64(nil, uint64(p.StreamCreated)), p.Sequence)
	tx.put(bucketStream, keyPosition, order.AppendUint64(value, uint64(p.Stored)))
}

// PutRecord keeps an operator record.
func (tx *Tx) PutRecord(id string, value []byte) {
	tx.put(bucketRecords, []byte(id), bytes.Clone(value))
}

// PutAlert keeps the state of an alert, or with a nil value drops it.
func (tx *Tx) PutAlert(key string, value []byte) {
	tx.put(bucketAlerts, []byte(key), bytes.Clone(value))
}

// PutDocument keeps a named value, or with a nil one drops it.
func (tx *Tx) PutDocument(key string, value []byte) {
	tx.put(bucketDocuments, []byte(key), bytes.Clone(value))
}

// PutSeries writes what changed in a series, at most once in a commit. The last
// observed run growing longer need not be stated as a change. New series take the next indices.
func (tx *Tx) PutSeries(index int, series *Series, change statemachine.Change) {
	s := tx.store
	if index >= s.named {
		tx.put(bucketSeries, indexKey(index), []byte(series.Link+"\x00"+series.Direction))
		tx.named, change = max(tx.named, index+1), everything
	}
	for len(s.heads) <= index {
		s.heads = append(s.heads, 0)
	}
	s.heads[index] = series.State.Evidence.Observed.Hull().End
	if block := index / headsPerBlock; block != tx.lastBlock {
		s.dirtyHeads[block], tx.lastBlock = true, block
	}
	for set, changed := range [3]statemachine.Span{change.Observed, change.SES, change.Outages} {
		if !changed.Empty() {
			tx.putRuns(index, set, *sets(&series.State)[set], changed)
		}
	}
}

// putRuns rewrites the chunks around a change. A chunk holds the runs that start
// from its own key up to the next chunk's.
func (tx *Tx) putRuns(index, set int, runs statemachine.Spans, changed statemachine.Span) {
	from, to := int64(0), int64(math.MaxInt64)
	if index < tx.store.named {
		seek := runsKey(index, set, changed.Start)
		ours := func(key []byte) bool { return bytes.HasPrefix(key, seek[:5]) }
		var key []byte
		if next, _ := tx.runs.Seek(seek); next == nil {
			key, _ = tx.runs.Last()
		} else {
			key, _ = tx.runs.Prev()
		}
		if ours(key) {
			from = keyStart(key)
		} else {
			key, _ = tx.runs.Seek(seek)
		}
		for ; ours(key) && keyStart(key) <= changed.End; key, _ = tx.runs.Next() {
			tx.put(bucketRuns, bytes.Clone(key), nil)
		}
		if ours(key) {
			to = keyStart(key)
		}
	}
	starting := func(t int64) int { return sort.Search(len(runs), func(i int) bool { return runs[i].Start >= t }) }
	runs = runs[starting(from):starting(to)]
	size := chunkRuns
	if to != math.MaxInt64 && len(runs) > size { // in the middle, even chunks leave room for more late data
		size = len(runs)/(len(runs)/chunkRuns+1) + 1
	}
	for chunk := range slices.Chunk(runs, size) {
		tx.put(bucketRuns, runsKey(index, set, chunk[0].Start), encodeRuns(chunk))
	}
}

func (tx *Tx) putHeads() {
	heads := tx.store.heads
	for block := range tx.store.dirtyHeads {
		value := make([]byte, 0, 8*headsPerBlock+checksumSize)
		for _, head := range heads[block*headsPerBlock : min((block+1)*headsPerBlock, len(heads))] {
			value = order.AppendUint64(value, uint64(head))
		}
		tx.put(bucketHeads, indexKey(block), value)
	}
}
