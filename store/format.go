package store

import (
	"encoding/binary"
	"hash/crc32"
	"math"

	bolt "go.etcd.io/bbolt"

	"availmon/statemachine"
)

// formatVersion changes only together with a migration from every earlier one.
const formatVersion = 3

// bucket numbers those whose values have checksums.
type bucket int

const (
	bucketStream        bucket = iota // keyPosition
	bucketSeries                      // index: link, a zero byte, direction
	bucketRuns                        // index, set, first start: a chunk of up to chunkRuns entries
	bucketHeads                       // block: the ends of headsPerBlock series' last observed runs
	bucketRecords                     // id: JSON
	bucketAlerts                      // key: JSON
	bucketOutlines                    // index: an outline
	bucketDocuments                   // name: anything
	bucketCache                       // name: anything that can be worked out again
	bucketLevelOutlines               // index: a levelOutline, for a series that has levels
	bucketLevels                      // index, chunk number: the levels of chunkSeconds
	buckets
)

// bucketsIn has the number of buckets in each format. A format only adds some.
var bucketsIn = [formatVersion + 1]bucket{1: bucketOutlines, 2: bucketLevelOutlines, 3: buckets}

var (
	bucketNames = [buckets]string{"stream", "series", "runs", "heads", "records", "alerts", "outlines", "documents", "cache", "level_outlines", "levels"}
	bucketMeta  = []byte("meta") // keyFormat and keyDigest, without checksums

	keyFormat = []byte("format")
	// The sum of each bucket's checksums, which shows a lost key. Format 1 has one sum for all.
	keyDigest   = []byte("digest")
	keyPosition = []byte("position")
)

// The sets of a series, by their numbers in keys.
const (
	setObserved = iota
	setSES
	setOutages
	setBins
)

const (
	chunkRuns = 128
	// An outline holds a set's last entries: at most mostLatest, and keptLatest once the rest have moved to a chunk.
	mostLatest, keptLatest = 24, 6
	// The usual indication only moves the end of the last observed run. Those
	// ends are kept apart and packed, so that a commit for 100,000 links writes
	// 400 values and not 200,000.
	headsPerBlock = 500

	runsKeySize  = 4 + 1 + 8
	checksumSize = 4
)

// sets returns a direction's sets in the order of their numbers.
func sets(d *statemachine.Direction) [setBins]*statemachine.Spans {
	return [...]*statemachine.Spans{&d.Evidence.Observed, &d.Evidence.SES, &d.Outages}
}

var (
	allTime    = statemachine.Span{Start: 0, End: math.MaxInt64}
	everything = statemachine.Change{Observed: allTime, SES: allTime, Outages: allTime}
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	order      = binary.BigEndian
)

// makeBuckets adds the buckets that a file lacks, all of them if it is new, and marks it as of the present format.
func makeBuckets(tx *bolt.Tx) error {
	for _, name := range bucketNames {
		if _, err := tx.CreateBucketIfNotExists([]byte(name)); err != nil {
			return err
		}
	}
	meta, err := tx.CreateBucketIfNotExists(bucketMeta)
	if err != nil {
		return err
	}
	digests := make([]byte, 8*buckets)
	copy(digests, meta.Get(keyDigest))
	if err := meta.Put(keyDigest, digests); err != nil {
		return err
	}
	return meta.Put(keyFormat, []byte{'0' + formatVersion})
}

func indexKey(index int) []byte {
	return order.AppendUint32(make([]byte, 0, runsKeySize), uint32(index))
}

func runsKey(index, set int, start int64) []byte {
	return order.AppendUint64(append(indexKey(index), byte(set)), uint64(max(start, 0)))
}

func keyStart(key []byte) int64 { return int64(order.Uint64(key[5:])) }

// checksum covers key and value, since bbolt checks neither.
func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

func storedChecksum(sealed []byte) uint32 {
	if len(sealed) < checksumSize {
		return 0
	}
	return order.Uint32(sealed[len(sealed)-checksumSize:])
}

// unseal returns a value without its checksum, if that is right.
func unseal(b bucket, key, sealed []byte) []byte {
	value := sealed[:max(len(sealed)-checksumSize, 0)]
	if len(sealed) < checksumSize || checksum(key, value) != storedChecksum(sealed) {
		failCheck(b)
	}
	return value
}

// encodeRuns writes each run as its distance from the one before and its
// length. An outage that has not ended has length zero.
func encodeRuns(runs statemachine.Spans) []byte {
	value := make([]byte, 0, 4*len(runs)+8)
	at := runs[0].Start
	for _, run := range runs {
		value = binary.AppendUvarint(value, uint64(run.Start-at))
		if run.End == statemachine.Open {
			return append(value, 0)
		}
		value = binary.AppendUvarint(value, uint64(run.Seconds()))
		at = run.End
	}
	return value
}

// decodeRuns appends a chunk's runs, and reports whether they were whole and in order.
func decodeRuns(runs statemachine.Spans, at int64, value []byte) (statemachine.Spans, bool) {
	before := int64(math.MinInt64)
	if len(runs) > 0 {
		before = runs[len(runs)-1].End
	}
	for i := 0; i < len(value); {
		var gap, length int64
		// Most of a report's reading is here. The usual run comes within days of the one before, and is short.
		// Whether its gap takes two bytes or three cannot be predicted, so there is no branch on that.
		word := uint64(0)
		if i+4 <= len(value) {
			word = uint64(binary.LittleEndian.Uint32(value[i:]))
		}
		third := word >> 15 & 1
		last := word >> ((16 + 8*third) & 63) & 0xff
		if word&0x80_00_80 == 0x80 && last < 0x80 {
			gap = int64(word&0x7f | word>>1&0x3f80 | word>>2&0x1f_c000&-third)
			length = int64(last)
			i += 3 + int(third)
		} else {
			r := varints{rest: value[i:]}
			gap = r.next()
			length = r.next()
			if r.bad {
				return nil, false
			}
			i = len(value) - len(r.rest)
		}
		run := statemachine.Span{Start: at + gap, End: at + gap + length}
		if length == 0 {
			run.End = statemachine.Open
		}
		if run.Empty() || before >= run.Start {
			return nil, false
		}
		runs = append(runs, run)
		at = run.End
		before = run.End
	}
	return runs, true
}
