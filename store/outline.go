package store

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"sort"
)

// outline is the one value of a series that a start reads and a live change writes.
// Outlines lie side by side, so neither touches the pages of the history.
type outline struct {
	sets         [setBins + 1]pieceList
	longestBin   int64
	countsErrors bool // some bin has had ES or BBE; if so, the value ends with one more byte
}

// pieceList lists the pieces of one set. A piece holds the entries that start from its own
// start up to the next piece's. Since a read asks for each by its key, none can go missing unseen.
type pieceList struct {
	entries int64
	starts  []int64
	latest  []byte // the last piece; the others are chunks, as in format 1 all are
}

// holding returns the index of the piece in which an entry that starts at t belongs.
func (s *pieceList) holding(t int64) int {
	return max(sort.Search(len(s.starts), func(i int) bool { return s.starts[i] > t })-1, 0)
}

func (o *outline) encode() []byte {
	size := 16 + checksumSize
	for _, s := range o.sets {
		size += 8 + 4*len(s.starts) + len(s.latest)
	}
	value := binary.AppendUvarint(make([]byte, 0, size), uint64(o.longestBin))
	for _, s := range o.sets {
		value = binary.AppendUvarint(value, uint64(len(s.starts)))
		if len(s.starts) == 0 {
			continue
		}
		at := int64(0)
		for _, start := range s.starts {
			value = binary.AppendUvarint(value, uint64(start-at))
			at = start
		}
		value = binary.AppendUvarint(binary.AppendUvarint(value, uint64(s.entries)), uint64(len(s.latest)))
		value = append(value, s.latest...)
	}
	if o.countsErrors {
		value = append(value, 1)
	}
	return value
}

// decode reuses the outline's memory, and shares the value's.
func (o *outline) decode(value []byte) bool {
	r := varints{rest: value}
	o.longestBin = r.next()
	for i := range o.sets {
		s := &o.sets[i]
		pieces := r.next()
		*s = pieceList{starts: s.starts[:0]}
		for at := int64(0); int64(len(s.starts)) < pieces && !r.bad; {
			at += r.next()
			s.starts = append(s.starts, at)
		}
		if pieces > 0 {
			s.entries = r.next()
			s.latest = r.take(r.next())
		}
	}
	o.countsErrors = len(r.rest) > 0 && r.next() == 1
	return !r.bad && len(r.rest) == 0
}

// outlineOf reads a series' outline into o.
func (v *View) outlineOf(index int, o *outline) {
	if v.store.format == 1 {
		v.outlineOfFormat1(index, o)
	} else if !o.decode(v.get(bucketOutlines, v.key(index))) {
		failCheck(bucketOutlines)
	}
}

// outlineOfFormat1 lists the chunks that are there. Such a file is checked whole when it is opened.
func (v *View) outlineOfFormat1(index int, o *outline) {
	*o = outline{}
	prefix := indexKey(index)
	cursor := v.bucket(bucketRuns).Cursor()
	for key, _ := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, _ = cursor.Next() {
		if len(key) != runsKeySize || key[4] >= setBins {
			failCheck(bucketRuns)
		}
		s := &o.sets[key[4]]
		s.starts = append(s.starts, keyStart(key))
	}
}

// varints reads numbers until one is cut short.
type varints struct {
	rest []byte
	bad  bool
}

func (r *varints) next() int64 {
	value, n := binary.Uvarint(r.rest)
	if n <= 0 || value > math.MaxInt64 {
		r.rest = nil
		r.bad = true
		return 0
	}
	r.rest = r.rest[n:]
	return int64(value)
}

func (r *varints) signed() int64 {
	zigzag := r.next()
	return zigzag>>1 ^ -(zigzag & 1)
}

func (r *varints) take(n int64) (taken []byte) {
	if n == 0 || n > int64(len(r.rest)) {
		r.rest = nil
		r.bad = true
		return nil
	}
	taken = slices.Clip(r.rest[:n])
	r.rest = r.rest[n:]
	return taken
}
