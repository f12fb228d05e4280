package store

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sort"

	bolt "go.etcd.io/bbolt"

	"availmon/statemachine"
)

// Tx collects the changes of one commit. As a View, it shows the store as it was before them.
type Tx struct {
	View
	stored  int // the number of series before the commit
	writes  [buckets][]write
	size    int
	aborted bool

	// The outline that is being changed, and the blocks of heads that have been.
	edited      outline
	editedIndex int // plus one
	blocks      map[int]*[]byte
	block       *[]byte
	blockNumber int

	oldRuns, freshRuns []statemachine.Span // memory for a change
}

// write puts a value, or with a nil one deletes.
type write struct{ key, value []byte }

// Update commits all that fill puts, or none of it. Values are copied as they
// are put, and nothing waits for the disk until fill has returned.
func (s *Store) Update(fill func(*Tx)) error {
	err := errors.New("the file was removed or replaced while in use; take a backup and restore it")
	if s.inPlace() {
		err = s.update(0.75, fill)
	}
	if s.broken.Load() != nil {
		err = errors.New("the file was damaged while in use; restore a backup")
	}
	if err != nil {
		return fmt.Errorf("cannot write the store %s: %w", s.path, cause(err))
	}
	return nil
}

func (s *Store) update(pageFill float64, fill func(*Tx)) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.guarded(func() error {
		tx, err := s.begin()
		if err != nil {
			return err
		}
		defer s.end(tx.tx) // which does nothing after a commit
		if s.dropsCache {
			for key := range tx.scan(bucketCache, "") {
				tx.PutCache(string(key), nil)
			}
		}
		fill(tx)
		if tx.aborted {
			return nil
		}
		return tx.commit(pageFill)
	})
}

func (s *Store) begin() (*Tx, error) {
	tx := &Tx{View: View{store: s}, stored: s.series, blocks: map[int]*[]byte{}}
	return tx, s.beginGuarded(func() (err error) { tx.tx, err = s.db.Begin(true); return err })
}

func (tx *Tx) commit(pageFill float64) error {
	tx.putOutline()
	for block, value := range tx.blocks {
		tx.put(bucketHeads, indexKey(block), *value)
	}
	meta := tx.tx.Bucket(bucketMeta)
	digests := bytes.Clone(meta.Get(keyDigest))
	for b, writes := range tx.writes {
		if len(writes) == 0 {
			continue
		}
		// Out of order, bbolt takes quadratic time over a large transaction.
		slices.SortStableFunc(writes, func(a, b write) int { return bytes.Compare(a.key, b.key) })
		fill := pageFill
		if bucket(b) == bucketLevels { // they are mostly added in order of time, and are the bulk of the file
			fill = 1
		}
		digest, err := putAll(tx.bucket(bucket(b)), writes, order.Uint64(digests[8*b:]), fill)
		if err != nil {
			return err
		}
		order.PutUint64(digests[8*b:], digest)
	}
	if err := meta.Put(keyDigest, digests); err != nil {
		return err
	}
	if err := tx.tx.Commit(); err != nil {
		return err
	}
	tx.store.series += len(tx.writes[bucketSeries])
	return nil
}

// putAll seals and writes values, and returns the bucket's new digest.
func putAll(into *bolt.Bucket, writes []write, digest uint64, pageFill float64) (_ uint64, err error) {
	into.FillPercent = pageFill
	cursor := into.Cursor()
	for i, w := range writes {
		if i+1 < len(writes) && bytes.Equal(w.key, writes[i+1].key) {
			continue
		}
		if key, old := cursor.Seek(w.key); bytes.Equal(key, w.key) {
			digest -= uint64(storedChecksum(old))
		}
		if w.value == nil {
			err = into.Delete(w.key)
		} else {
			sum := checksum(w.key, w.value)
			digest += uint64(sum)
			err = into.Put(w.key, order.AppendUint32(w.value, sum))
		}
		if err != nil {
			return 0, err
		}
	}
	return digest, nil
}

// What a write costs in memory beside its value: a chunk mostly has a page to itself.
const (
	writeCost = 150
	chunkCost = 2048
)

func (tx *Tx) put(b bucket, key, value []byte) {
	tx.writes[b] = append(tx.writes[b], write{key, value})
	tx.size += writeCost + 2*len(value)
	if b == bucketRuns || b == bucketLevels {
		tx.size += chunkCost
	}
}

// Full reports whether the commit takes as much memory as one should, so that what can wait belongs in the next.
func (tx *Tx) Full() bool { return tx.size >= 6<<20 }

// Abort makes Update write nothing.
func (tx *Tx) Abort() { tx.aborted = true }

// pendingChunk returns a chunk of the series being changed, as this commit leaves it.
func (tx *Tx) pendingChunk(key []byte) []byte {
	for _, w := range slices.Backward(tx.writes[bucketRuns]) {
		if bytes.Equal(w.key, key) {
			return w.value
		}
		if !bytes.Equal(w.key[:5], key[:5]) {
			break
		}
	}
	return tx.get(bucketRuns, key)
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
func (tx *Tx) PutDocument(name string, value []byte) {
	tx.put(bucketDocuments, []byte(name), bytes.Clone(value))
}

// PutCache keeps a value that was worked out from the evidence, or with a nil one drops it. Whoever
// has attached the store drops those that it outdates. No copy has them, and a commit after Open drops all.
func (tx *Tx) PutCache(name string, value []byte) {
	tx.put(bucketCache, []byte(name), bytes.Clone(value))
}

// PutSeries writes what changed in a series, at most once in a commit. The last
// observed run growing longer need not be stated as a change. New series take the next
// indices, and are written whole. Of any other, its bins and levels are not written, and the
// state may leave out all before the last run that starts before the change.
func (tx *Tx) PutSeries(index int, series *Series, change statemachine.Change) {
	observed := series.State.Evidence.Observed
	if index >= tx.stored {
		tx.put(bucketSeries, indexKey(index), []byte(series.Link+"\x00"+series.Direction))
		tx.PutBins(index, statemachine.Span{}, series.Bins)
		tx.PutLevels(index, statemachine.Span{}, series.Levels)
		change = everything
	} else if changed := &change.Observed; !changed.Empty() { // it takes in any run that has grown
		if before, _ := runCodec.split(observed, changed.Start); len(before) > 0 {
			changed.Start = before[len(before)-1].Start
		}
		if p := tx.edit(index, setObserved); p.holding(changed.End) >= len(p.starts)-1 {
			changed.End = statemachine.Open
		}
	}
	tx.putHead(index, observed.Hull().End)
	for set, changed := range [...]statemachine.Span{change.Observed, change.SES, change.Outages} {
		if changed.Empty() {
			continue
		}
		runCodec.rewrite(tx, tx.edit(index, set), changed, &tx.oldRuns, func(old []statemachine.Span) []statemachine.Span {
			tx.freshRuns = splice(tx.freshRuns[:0], old, changed, *sets(&series.State)[set])
			return tx.freshRuns
		})
	}
}

// splice returns, in the memory of out, the set that is inner within bounds and outer elsewhere.
func splice(out, outer statemachine.Spans, bounds statemachine.Span, inner statemachine.Spans) statemachine.Spans {
	inner = inner.Overlapping(bounds)
	out = slices.Grow(out, len(outer)+len(inner)+1)
	add := func(runs statemachine.Spans, within statemachine.Span) {
		for _, run := range runs {
			switch run, last := run.Clip(within), len(out)-1; {
			case run.Empty():
			case last >= 0 && out[last].End == run.Start:
				out[last].End = run.End
			default:
				out = append(out, run)
			}
		}
	}
	before := sort.Search(len(outer), func(i int) bool { return outer[i].Start >= bounds.Start })
	add(outer[:before], statemachine.Span{End: bounds.Start})
	add(inner, bounds)
	after := statemachine.Span{Start: bounds.End, End: statemachine.Open}
	add(outer.Overlapping(after), after)
	return out
}

// PutBins takes from a series its bins with a second in gone, then adds more, and returns how many
// entries it has. It comes at most once in a commit, directly after any PutSeries for the series.
func (tx *Tx) PutBins(index int, gone statemachine.Span, more statemachine.Bins) (entries int64) {
	p := tx.edit(index, setBins)
	o := &tx.edited
	bounds := gone.Hull(more.Hull())
	if bounds.Empty() {
		return p.entries
	}
	for _, bin := range more {
		o.longestBin = max(o.longestBin, bin.Length)
		o.countsErrors = o.countsErrors || countersOf(bin) != 0
	}
	bounds.Start -= o.longestBin
	binCodec.rewrite(tx, p, bounds, new([]statemachine.Bin), func(old []statemachine.Bin) []statemachine.Bin {
		fresh := statemachine.Bins(old).Without(gone).Union(more)
		slices.SortFunc(fresh, byTime)
		return fresh
	})
	if len(p.starts) == 0 {
		o.longestBin = 0
		o.countsErrors = false
	}
	return p.entries
}

// edit returns a set of the series whose outline is being changed.
func (tx *Tx) edit(index, set int) setRef {
	if tx.editedIndex != index+1 {
		tx.putOutline()
		tx.editedIndex = index + 1
		if index < tx.stored {
			tx.outlineOf(index, &tx.edited)
		} else {
			tx.edited = outline{}
		}
	}
	return setRef{&tx.edited.sets[set], index, set}
}

func (tx *Tx) putOutline() {
	if tx.editedIndex > 0 {
		tx.put(bucketOutlines, indexKey(tx.editedIndex-1), tx.edited.encode())
	}
}

func (tx *Tx) putHead(index int, head int64) {
	if number := index / headsPerBlock; tx.block == nil || number != tx.blockNumber {
		if tx.blocks[number] == nil {
			buf := make([]byte, 0, 8*headsPerBlock+checksumSize)
			tx.blocks[number] = new(append(buf, tx.get(bucketHeads, tx.key(number))...))
		}
		tx.block = tx.blocks[number]
		tx.blockNumber = number
	}
	at := 8 * (index % headsPerBlock)
	if at >= len(*tx.block) {
		*tx.block = (*tx.block)[:at+8]
	}
	order.PutUint64((*tx.block)[at:], uint64(head))
}
