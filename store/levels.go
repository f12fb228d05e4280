package store

import (
	"encoding/binary"
	"slices"

	"availmon/internal/wire/levelcodec"
	"availmon/statemachine"
)

const (
	// chunkSeconds is four days: long enough for the coder to learn, and short enough for several chunks to fill a page.
	chunkSeconds = 4 * 86400
	// mostRecent is how many levels an outline holds before they move to their chunks.
	mostRecent = 32
)

// levelOutline is the one value that a live level changes. Outlines lie side by side, so a commit
// for a fleet touches few pages. A series' levels are the union of its chunks and its recent ones.
type levelOutline struct {
	extent statemachine.Span  // empty for a series with no levels
	chunks statemachine.Spans // the numbers of those that exist, so that none can go missing unseen
	recent []byte
}

func (o *levelOutline) encode() []byte {
	var chunks []byte
	if len(o.chunks) > 0 {
		chunks = encodeRuns(o.chunks)
	}
	value := make([]byte, 0, 24+len(chunks)+len(o.recent))
	for _, n := range []int64{o.extent.Start, o.extent.Seconds(), o.chunks.Hull().Start, int64(len(chunks))} {
		value = binary.AppendUvarint(value, uint64(n))
	}
	return append(append(value, chunks...), o.recent...)
}

// hasLevels reports whether any series has. A fleet that sends none pays for one look.
func (v *View) hasLevels() bool {
	if v.anyLevels == nil {
		v.anyLevels = new(false)
		for range v.scan(bucketLevelOutlines, "") {
			*v.anyLevels = true
			break
		}
	}
	return *v.anyLevels
}

// levelOutlineOf returns a series' outline, which shares the file's memory.
func (v *View) levelOutlineOf(index int) (o levelOutline) {
	if !v.hasLevels() {
		return o
	}
	r := varints{rest: v.get(bucketLevelOutlines, v.key(index))}
	if r.rest == nil {
		return o
	}
	o.extent.Start = r.next()
	o.extent.End = o.extent.Start + r.next()
	firstChunk := r.next()
	ok := true
	if size := r.next(); size > 0 {
		o.chunks, ok = decodeRuns(nil, firstChunk, r.take(size))
	}
	if r.bad || !ok {
		failCheck(bucketLevelOutlines)
	}
	o.recent = r.rest
	return o
}

func chunkKey(index int, number int64) []byte {
	return order.AppendUint32(indexKey(index), uint32(number))
}

func decodeLevels(levels statemachine.Levels, b bucket, value []byte, end int64) statemachine.Levels {
	levels, ok := levelcodec.DecodeBefore(levels, value, end)
	if !ok {
		failCheck(b)
	}
	return levels
}

// appendChunk appends the levels of a chunk that must exist, as far as they begin before end.
func (v *View) appendChunk(levels statemachine.Levels, index int, number, end int64) statemachine.Levels {
	value := v.get(bucketLevels, chunkKey(index, number))
	if len(value) == 0 {
		failCheck(bucketLevels)
	}
	return decodeLevels(levels, bucketLevels, value, end)
}

// Levels returns a series' levels for the quarter-hours with a second in span.
func (v *View) Levels(index int, span statemachine.Span) (levels statemachine.Levels) {
	o := v.levelOutlineOf(index)
	span = span.Clip(o.extent)
	if span.Empty() {
		return nil
	}
	for _, numbers := range o.chunks.Clip(statemachine.Span{Start: span.Start / chunkSeconds, End: (span.End-1)/chunkSeconds + 1}) {
		levels = slices.Grow(levels, int(min(numbers.End*chunkSeconds, span.End)-numbers.Start*chunkSeconds)/statemachine.QuarterHour+1)
		for number := numbers.Start; number < numbers.End; number++ {
			levels = v.appendChunk(levels, index, number, span.End)
		}
	}
	levels = levels.Overlapping(span)
	if recent := decodeLevels(nil, bucketLevelOutlines, o.recent, statemachine.Open).Overlapping(span); len(recent) > 0 {
		return levels.Union(recent)
	}
	return levels
}

// PutLevels takes from a series its quarter-hours with a second in gone, and then adds more. It comes at most once in a commit.
func (tx *Tx) PutLevels(index int, gone statemachine.Span, more statemachine.Levels) {
	if gone.Empty() && len(more) == 0 {
		return
	}
	o := tx.levelOutlineOf(index)
	if !gone.Clip(o.extent).Empty() { // a retraction is rare, so all is written anew
		more = tx.Levels(index, allTime).Without(gone).Union(more)
		for _, numbers := range o.chunks {
			for number := numbers.Start; number < numbers.End; number++ {
				tx.put(bucketLevels, chunkKey(index, number), nil)
			}
		}
		tx.put(bucketLevelOutlines, indexKey(index), nil)
		o = levelOutline{}
	}
	if len(more) == 0 {
		return
	}
	o.extent = o.extent.Hull(more.Hull())
	recent := decodeLevels(nil, bucketLevelOutlines, o.recent, statemachine.Open).Union(more)
	if len(recent) > mostRecent {
		tx.putLevelChunks(index, &o, recent)
		recent = nil
	}
	o.recent = levelcodec.Append(nil, recent)
	tx.put(bucketLevelOutlines, indexKey(index), o.encode())
}

// putLevelChunks adds levels to their chunks. Those that come out the same are not written.
func (tx *Tx) putLevelChunks(index int, o *levelOutline, levels statemachine.Levels) {
	for len(levels) > 0 {
		number := levels[0].Start / chunkSeconds
		own := levels.Overlapping(statemachine.Span{Start: number * chunkSeconds, End: (number + 1) * chunkSeconds})
		levels = levels[len(own):]
		if o.chunks.Contains(number) {
			old := tx.appendChunk(nil, index, number, statemachine.Open)
			own = old.Union(own)
			if slices.Equal(own, old) {
				continue
			}
		}
		o.chunks = o.chunks.Union(statemachine.Spans{{Start: number, End: number + 1}})
		tx.put(bucketLevels, chunkKey(index, number), levelcodec.Append(make([]byte, 0, 2*len(own)+16), own))
	}
}
