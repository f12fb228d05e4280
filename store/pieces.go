package store

import (
	"slices"
	"sort"

	"availmon/statemachine"
)

// codec is how one kind of entry is kept in pieces.
type codec[T comparable] struct {
	start  func(T) int64
	split  func(entries []T, t int64) (before, after []T)
	encode func([]T) []byte
	decode func(into []T, start int64, value []byte) ([]T, bool)
}

var runCodec = codec[statemachine.Span]{
	start: func(run statemachine.Span) int64 { return run.Start },
	split: func(runs []statemachine.Span, t int64) (before, after []statemachine.Span) {
		n := sort.Search(len(runs), func(i int) bool { return runs[i].Start >= t })
		return runs[:n:n], runs[n:]
	},
	encode: func(runs []statemachine.Span) []byte { return encodeRuns(runs) },
	decode: func(into []statemachine.Span, start int64, value []byte) ([]statemachine.Span, bool) {
		return decodeRuns(into, start, value)
	},
}

var binCodec = codec[statemachine.Bin]{
	start: func(bin statemachine.Bin) int64 { return bin.Start }, split: splitBins, encode: encodeBins, decode: decodeBins,
}

// setRef names one set of one series.
type setRef struct {
	*pieceList
	index, set int
}

// read appends the entries of the pieces from one up to and including another.
func (c *codec[T]) read(v *View, p setRef, into []T, first, last int) []T {
	into = slices.Grow(into, min((last-first)*chunkRuns+len(p.latest)/2, int(p.entries)))
	for i := first; i <= last && i < len(p.starts); i++ {
		value := p.latest
		if i < len(p.starts)-1 || value == nil {
			value = v.get(bucketRuns, order.AppendUint64(append(v.key(p.index), byte(p.set)), uint64(p.starts[i])))
		}
		var ok bool
		if into, ok = c.decode(into, p.starts[i], value); !ok || len(value) == 0 {
			failCheck(bucketRuns)
		}
	}
	return into
}

// rewrite gives change the entries of the pieces in which those that start in bounds, or at
// its end, belong, and keeps what it returns. Chunks that come out the same are not written.
// It reads them into buf.
func (c *codec[T]) rewrite(tx *Tx, p setRef, bounds statemachine.Span, buf *[]T, change func([]T) []T) {
	first := p.holding(bounds.Start)
	last := p.holding(bounds.End)
	old := (*buf)[:0]
	ends := make([]int, 0, 8) // in old, of each piece
	for i := first; i <= last; i++ {
		old = c.read(&tx.View, p, old, i, i)
		ends = append(ends, len(old))
	}
	fresh := change(old)
	*buf = old
	p.entries = p.entries + int64(len(fresh)-len(old))
	starts := p.starts[:first]
	begin := 0
	if first < len(p.starts)-1 {
		starts = slices.Clone(starts)
	}
	for i := first; i <= last; i++ {
		part := fresh
		was := old[begin:ends[i-first]]
		begin += len(was)
		if i < last {
			part, fresh = c.splitAt(p, fresh, p.starts[i+1])
		}
		switch {
		case i >= len(p.starts)-1:
			c.putEnd(tx, p, starts, part)
			return
		case slices.Equal(part, was):
			starts = append(starts, p.starts[i])
		default:
			tx.put(bucketRuns, runsKey(p.index, p.set, p.starts[i]), nil)
			// In the middle, even chunks leave room for more late data.
			starts = c.putChunks(tx, p, starts, part, len(part)/(len(part)/(chunkRuns+1)+1)+1)
		}
	}
	p.starts = append(starts, p.starts[last+1:]...)
}

// putEnd writes the entries that follow the chunks at starts. The last of them stay in the outline.
func (c *codec[T]) putEnd(tx *Tx, p setRef, starts []int64, entries []T) {
	if n := len(starts); n > 0 && (len(entries) == 0 || len(entries) > mostLatest) {
		key := runsKey(p.index, p.set, starts[n-1])
		chunk, ok := c.decode(nil, starts[n-1], tx.pendingChunk(key))
		if !ok || len(chunk) == 0 {
			failCheck(bucketRuns)
		}
		if len(entries) == 0 || len(chunk) < chunkRuns {
			tx.put(bucketRuns, key, nil)
			starts = starts[:n-1]
			entries = append(chunk, entries...)
		}
	}
	if n := len(entries); n > mostLatest {
		var older []T
		older, entries = c.splitAt(p, entries, c.start(entries[n-keptLatest]))
		starts = c.putChunks(tx, p, starts, older, chunkRuns)
	}
	p.starts = starts
	p.latest = nil
	if len(entries) > 0 {
		p.starts = append(starts, c.start(entries[0]))
		p.latest = c.encode(entries)
	}
}

// putChunks writes entries as chunks of about a size, and adds their starts.
func (c *codec[T]) putChunks(tx *Tx, p setRef, starts []int64, entries []T, size int) []int64 {
	for len(entries) > 0 {
		chunk := entries
		entries = nil
		if len(chunk) > size {
			chunk, entries = c.splitAt(p, chunk, max(c.start(chunk[size]), c.start(chunk[0])+1))
		}
		starts = append(starts, c.start(chunk[0]))
		tx.put(bucketRuns, runsKey(p.index, p.set, c.start(chunk[0])), c.encode(chunk))
	}
	return starts
}

// splitAt splits, and counts the entries that this cuts in two.
func (c *codec[T]) splitAt(p setRef, entries []T, t int64) (before, after []T) {
	before, after = c.split(entries, t)
	p.entries += int64(len(before) + len(after) - len(entries))
	return before, after
}
