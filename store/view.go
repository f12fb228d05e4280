package store

import (
	"bytes"
	"fmt"
	"iter"

	bolt "go.etcd.io/bbolt"

	"availmon/statemachine"
)

// View is the store as it stood at one instant. All that it gives has been checked,
// and is the caller's own. Where a check fails, the call that gave the view ends with an error.
type View struct {
	store   *Store
	tx      *bolt.Tx
	buckets [buckets]*bolt.Bucket
	cursors [buckets]*bolt.Cursor
	keyBuf  [runsKeySize]byte

	outline      outline
	outlineIndex int // plus one
	heads        []byte
	headsBlock   int   // plus one
	anyLevels    *bool // nil until it is asked
}

// View calls read with the store as it stands. Read must not wait for another view or for an update.
func (s *Store) View(read func(*View)) error { return s.readError(s.view(read)) }

func (s *Store) readError(err error) error {
	if err != nil {
		return fmt.Errorf("cannot read the store %s: %w", s.path, cause(err))
	}
	return nil
}

func (s *Store) view(read func(*View)) error {
	v, err := s.beginView()
	if err != nil {
		return err
	}
	defer s.end(v.tx)
	return v.guarded(read)
}

func (s *Store) beginView() (*View, error) {
	v := &View{store: s}
	return v, s.beginGuarded(func() (err error) {
		v.tx, err = s.db.Begin(false)
		return err
	})
}

func (v *View) guarded(read func(*View)) error {
	return v.store.guarded(func() error {
		read(v)
		return nil
	})
}

// Snapshot is the store as it stood at one instant, for several reads with other work between
// them. It is not safe for concurrent use. Close it soon: a commit that grows the file may wait for it.
type Snapshot struct{ view *View }

// Snapshot returns the store as it stands.
func (s *Store) Snapshot() (Snapshot, error) {
	v, err := s.beginView()
	return Snapshot{v}, s.readError(err)
}

// View is Store.View on the snapshot.
func (s Snapshot) View(read func(*View)) error {
	err := s.view.guarded(read)
	if err != nil { // what the view remembers may be half read
		*s.view = View{store: s.view.store, tx: s.view.tx}
	}
	return s.view.store.readError(err)
}

// Close releases the snapshot.
func (s Snapshot) Close() { s.view.store.end(s.view.tx) }

func (v *View) bucket(b bucket) *bolt.Bucket {
	if v.buckets[b] == nil {
		v.buckets[b] = v.tx.Bucket([]byte(bucketNames[b]))
		if v.buckets[b] == nil {
			fail("its %s are missing", bucketNames[b])
		}
	}
	return v.buckets[b]
}

func (v *View) has(b bucket) bool { return b < bucketsIn[v.store.format] }

// key returns an index as a key, which holds until the next call.
func (v *View) key(index int) []byte { return order.AppendUint32(v.keyBuf[:0], uint32(index)) }

// get returns a value in the file's own memory, or nil.
func (v *View) get(b bucket, key []byte) []byte {
	if !v.has(b) {
		return nil
	}
	var found, sealed []byte
	if v.cursors[b] == nil {
		v.cursors[b] = v.bucket(b).Cursor()
	} else if b == bucketOutlines || b == bucketRuns { // which are mostly read in order
		found, sealed = v.cursors[b].Next()
	}
	if !bytes.Equal(found, key) {
		found, sealed = v.cursors[b].Seek(key)
		if !bytes.Equal(found, key) || sealed == nil {
			return nil
		}
	}
	return unseal(b, key, sealed)
}

// scan yields, in the file's own memory, the keys that begin with prefix and their values.
func (v *View) scan(b bucket, prefix string) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		if !v.has(b) {
			return
		}
		cursor := v.bucket(b).Cursor()
		for key, sealed := cursor.Seek([]byte(prefix)); key != nil && bytes.HasPrefix(key, []byte(prefix)); key, sealed = cursor.Next() {
			if !yield(key, unseal(b, key, sealed)) {
				return
			}
		}
	}
}

func (v *View) named(b bucket, prefix string) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for key, value := range v.scan(b, prefix) {
			if !yield(string(key), bytes.Clone(value)) {
				return
			}
		}
	}
}

// Records yields the operator records by id.
func (v *View) Records() iter.Seq2[string, []byte] { return v.named(bucketRecords, "") }

// Alerts yields the state of alerts.
func (v *View) Alerts() iter.Seq2[string, []byte] { return v.named(bucketAlerts, "") }

// Cache yields what PutCache has kept.
func (v *View) Cache() iter.Seq2[string, []byte] { return v.named(bucketCache, "") }

// Document returns a named value, or nil.
func (v *View) Document(name string) []byte { return bytes.Clone(v.get(bucketDocuments, []byte(name))) }

// DocumentNames returns, in order, those that begin with prefix.
func (v *View) DocumentNames(prefix string) (names []string) {
	for key := range v.scan(bucketDocuments, prefix) {
		names = append(names, string(key))
	}
	return names
}

// Position returns how far the stream has been read.
func (v *View) Position() Position {
	value := v.get(bucketStream, keyPosition)
	if len(value) != 24 {
		failCheck(bucketStream)
	}
	return Position{int64(order.Uint64(value)), order.Uint64(value[8:]), int64(order.Uint64(value[16:]))}
}

// Names yields the index of each series, and the series with its link and direction alone.
func (v *View) Names() iter.Seq2[int, Series] {
	return func(yield func(int, Series) bool) {
		index := 0
		for key, value := range v.scan(bucketSeries, "") {
			link, direction, ok := bytes.Cut(value, []byte{0})
			if !ok || !bytes.Equal(key, v.key(index)) {
				failCheck(bucketSeries)
			}
			if !yield(index, Series{Link: string(link), Direction: string(direction)}) {
				return
			}
			index++
		}
	}
}

// count returns the number of series.
func (v *View) count() int {
	key, sealed := v.bucket(bucketSeries).Cursor().Last()
	if key == nil {
		return 0
	}
	unseal(bucketSeries, key, sealed)
	return int(order.Uint32(key)) + 1
}

// head returns the end of a series' last observed run.
func (v *View) head(index int) int64 {
	if block := index / headsPerBlock; v.headsBlock != block+1 {
		v.heads = v.get(bucketHeads, v.key(block))
		v.headsBlock = block + 1
	}
	at := 8 * (index % headsPerBlock)
	if at+8 > len(v.heads) {
		failCheck(bucketHeads)
	}
	return int64(order.Uint64(v.heads[at:]))
}

func (v *View) setOf(index, set int) setRef {
	if v.outlineIndex != index+1 {
		v.outlineOf(index, &v.outline)
		v.outlineIndex = index + 1
	}
	return setRef{&v.outline.sets[set], index, set}
}

// Runs returns a series' runs and outages that reach into span, unclipped. Each
// set may go on beyond span, and begins with its last run that starts no later than span does.
func (v *View) Runs(index int, span statemachine.Span) (d statemachine.Direction) {
	v.RunsInto(&d, index, span)
	return d
}

// RunsInto is Runs in the memory of an earlier result.
func (v *View) RunsInto(d *statemachine.Direction, index int, span statemachine.Span) {
	for set, runs := range sets(d) {
		p := v.setOf(index, set)
		last := p.holding(span.End - 1)
		*runs = runCodec.read(v, p, (*runs)[:0], min(p.holding(span.Start), last), last)
		if set == setObserved && last >= len(p.starts)-1 {
			head := v.head(index)
			if head < runs.Hull().End || len(*runs) == 0 && head != 0 {
				failCheck(bucketHeads)
			}
			if len(*runs) > 0 {
				(*runs)[len(*runs)-1].End = head
			}
		}
	}
}

// Bins returns, each of them whole, a series' bins with a second in span.
func (v *View) Bins(index int, span statemachine.Span) statemachine.Bins {
	return v.BinsInto(new(statemachine.Bins), index, span)
}

// BinsInto is Bins. It reads into buf, whose memory the result may share.
func (v *View) BinsInto(buf *statemachine.Bins, index int, span statemachine.Span) statemachine.Bins {
	p := v.setOf(index, setBins)
	if len(p.starts) == 0 {
		return nil
	}
	*buf = binCodec.read(v, p, (*buf)[:0], p.holding(span.Start-v.outline.longestBin), p.holding(span.End-1))
	if set, ok := setInPlace(*buf, span); ok {
		return set
	}
	return statemachine.Bins(nil).Union(buf.Overlapping(span))
}

// Extent says how much a series holds.
type Extent struct {
	Observed, Binned statemachine.Span // the shortest spans that hold its seconds and its bins
	LongestBin       int64             // or more
	Runs, Bins       int64             // observed and SES runs; entries of alike bins
	Levels           statemachine.Span // the shortest span that holds its levels
	CountsErrors     bool              // some bin has had ES or BBE
}

// Extent returns a series' extent, and reads none of its history for that.
func (v *View) Extent(index int) (e Extent) {
	if p := v.setOf(index, setObserved); len(p.starts) > 0 {
		e.Observed = statemachine.Span{Start: p.starts[0], End: v.head(index)}
		e.Runs = p.entries + v.setOf(index, setSES).entries
	}
	if p := v.setOf(index, setBins); len(p.starts) > 0 {
		latest := statemachine.Span{Start: p.starts[len(p.starts)-1], End: statemachine.Open}
		e.Binned = statemachine.Span{Start: p.starts[0], End: v.Bins(index, latest).Hull().End}
		e.LongestBin = v.outline.longestBin
		e.Bins = p.entries
		e.CountsErrors = v.outline.countsErrors
	}
	e.Levels = v.levelOutlineOf(index).extent
	return e
}

// Series yields each series whole, with its index.
func (v *View) Series() iter.Seq2[int, *Series] {
	return func(yield func(int, *Series) bool) {
		for index, series := range v.SeriesWithoutLevels() {
			series.Levels = v.Levels(index, allTime)
			if !yield(index, series) {
				return
			}
		}
	}
}

// SeriesWithoutLevels is Series without the time that decoding levels takes.
func (v *View) SeriesWithoutLevels() iter.Seq2[int, *Series] {
	return func(yield func(int, *Series) bool) {
		for index, series := range v.Names() {
			series.State = v.Runs(index, allTime)
			series.Bins = v.Bins(index, allTime)
			if !yield(index, &series) {
				return
			}
		}
	}
}
