package store

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	bolt "go.etcd.io/bbolt"

	"availmon/statemachine"
)

// load copies everything out of the file, checking each value and their sum.
func load(tx *bolt.Tx) (*Contents, error) {
	meta := tx.Bucket(bucketMeta)
	if meta == nil {
		return nil, damaged("it has no format version")
	}
	switch version, _ := strconv.Atoi(string(meta.Get(keyFormat))); {
	case version > formatVersion:
		return nil, fmt.Errorf("it has format %d, newer than this program's format %d; upgrade availmon", version, formatVersion)
	case version != formatVersion:
		return nil, damaged("its format version is unreadable")
	}
	l := loader{Contents: Contents{Records: map[string][]byte{}, Alerts: map[string][]byte{}, Documents: map[string][]byte{}}}
	readers := []func(key, value []byte) bool{l.position, l.series, l.runs, l.heads, keep(l.Records), keep(l.Alerts), keep(l.Documents)}
	var digest uint64
	for i, name := range checkedBuckets {
		bucket := tx.Bucket(name)
		if bucket == nil && bytes.Equal(name, bucketDocuments) {
			continue
		}
		if bucket == nil {
			return nil, damaged("its %s are missing", name)
		}
		var previous []byte
		err := bucket.ForEach(func(key, sealed []byte) error {
			value := sealed[:max(len(sealed)-checksumSize, 0)]
			// Looking the key up tries the branch pages, whose keys a scan does not read.
			findable := bytes.Compare(previous, key) < 0 && bucket.Get(key) != nil
			if !findable || checksum(key, value) != storedChecksum(sealed) || !readers[i](key, value) {
				return damaged("a value in %q fails its check", name)
			}
			digest, previous = digest+uint64(storedChecksum(sealed)), key
			return nil
		})
		if err != nil {
			return nil, err
		}
		l.endSet()
	}
	if !bytes.Equal(meta.Get(keyDigest), order.AppendUint64(nil, digest)) {
		return nil, damaged("values are missing")
	}
	return &l.Contents, checkPages(tx)
}

// checkPages finds a damaged list of free pages, through which a later commit
// would overwrite data. It comes last: bbolt's check trusts what it reads.
func checkPages(tx *bolt.Tx) (fault error) {
	pages := int(tx.Size()) / tx.DB().Info().PageSize
	for id := 2; id < pages; id++ { // a wild length would keep bbolt's check busy for minutes
		page, err := tx.Page(id)
		if err != nil {
			return damaged("%v", err)
		}
		if page.Type != "free" {
			if id += page.OverflowCount; id >= pages || page.OverflowCount < 0 {
				return damaged("page %d runs past the end", page.ID)
			}
		}
	}
	for err := range tx.Check(bolt.WithKVStringer(unread{})) {
		fault = damaged("%v", err)
	}
	return fault
}

// unread keeps bbolt's check from printing a key whose length may be wild.
type unread struct{}

func (unread) KeyToString([]byte) string   { return "?" }
func (unread) ValueToString([]byte) string { return "?" }

type loader struct {
	Contents
	set    *statemachine.Spans // the one being read
	buffer statemachine.Spans
}

func keep(into map[string][]byte) func(key, value []byte) bool {
	return func(key, value []byte) bool {
		into[string(key)] = bytes.Clone(value)
		return true
	}
}

func (l *loader) position(_, value []byte) bool {
	if len(value) != 24 {
		return false
	}
	l.Position = Position{int64(order.Uint64(value)), order.Uint64(value[8:]), int64(order.Uint64(value[16:]))}
	return true
}

func (l *loader) series(key, value []byte) bool {
	link, direction, ok := bytes.Cut(value, []byte{0})
	ok = ok && bytes.Equal(key, indexKey(len(l.Series)))
	l.Series = append(l.Series, &Series{Link: string(link), Direction: string(direction)})
	return ok
}

func (l *loader) runs(key, value []byte) (ok bool) {
	if len(key) != runsKeySize || int(order.Uint32(key)) >= len(l.Series) || key[4] > 2 {
		return false
	}
	if set := sets(&l.Series[order.Uint32(key)].State)[key[4]]; set != l.set {
		l.endSet()
		l.set = set
	}
	l.buffer, ok = decodeRuns(l.buffer, keyStart(key), value)
	return ok
}

// endSet gives the set just read a slice of its own size.
func (l *loader) endSet() {
	if l.set != nil {
		*l.set = slices.Clone(l.buffer)
	}
	l.set, l.buffer = nil, l.buffer[:0]
}

func (l *loader) heads(key, value []byte) bool {
	if len(key) != 4 || len(value)%8 != 0 {
		return false
	}
	first := int(order.Uint32(key)) * headsPerBlock
	if first+len(value)/8 > len(l.Series) {
		return false
	}
	for i := range len(value) / 8 {
		observed, head := l.Series[first+i].State.Evidence.Observed, int64(order.Uint64(value[8*i:]))
		if head < observed.Hull().End || len(observed) == 0 && head != 0 {
			return false
		}
		if len(observed) > 0 {
			observed[len(observed)-1].End = head
		}
	}
	return true
}
