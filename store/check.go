package store

import (
	"bytes"
	"context"
	"fmt"
	"strconv"
)

// checkedAtOnce is the size up to which checking all of a file is too quick to put off.
const checkedAtOnce = 4 << 20

// Check reads every page and value, while the store stays in use. It ends early, with no error, if ctx does.
func (s *Store) Check(ctx context.Context) error {
	return s.View(func(v *View) { v.checkAll(ctx) })
}

func (v *View) checkAll(ctx context.Context) {
	v.walkPages(true)
	if v.store.format == 1 {
		var digest uint64
		for b := range bucketsIn[1] {
			digest += v.sum(ctx, b, true)
		}
		if ctx.Err() == nil && !bytes.Equal(v.digests(), order.AppendUint64(nil, digest)) {
			fail("values are missing")
		}
		return
	}
	for b := range bucketsIn[v.store.format] {
		sum := v.sum(ctx, b, true)
		if ctx.Err() == nil {
			v.checkDigest(b, sum)
		}
	}
}

// checkAtStart checks what a commit relies on, and all that a start reads, in a time that history hardly adds to.
func (v *View) checkAtStart(meta metaPage, whole bool) {
	if v.tx.Size() > v.store.identity.Size() {
		fail("it is cut short, at %d of %d bytes", v.store.identity.Size(), v.tx.Size())
	}
	v.walkPages(false).checkFree(meta)
	v.store.format = v.readFormat()
	if whole || v.store.format == 1 || v.tx.Size() <= checkedAtOnce {
		v.checkAll(context.Background())
		return
	}
	for b := range buckets {
		if b != bucketRuns && b != bucketLevels && b != bucketDocuments {
			v.checkValues(b)
		}
	}
}

func (v *View) readFormat() int {
	meta := v.tx.Bucket(bucketMeta)
	if meta == nil {
		fail("it has no format version")
	}
	version, _ := strconv.Atoi(string(meta.Get(keyFormat)))
	if version < 1 {
		fail("its format version is unreadable")
	}
	if version > formatVersion {
		panic(damage{fmt.Errorf("it has format %d, newer than this program's format %d; upgrade availmon", version, formatVersion)})
	}
	return version
}

func (v *View) digests() []byte { return v.tx.Bucket(bucketMeta).Get(keyDigest) }

// checkValues checks that a bucket has all its values, each as it was written.
func (v *View) checkValues(b bucket) {
	if v.store.format > 1 && v.has(b) {
		v.checkDigest(b, v.sum(context.Background(), b, false))
	}
}

func (v *View) checkDigest(b bucket, sum uint64) {
	if digests := v.digests(); len(digests) != 8*int(bucketsIn[v.store.format]) || order.Uint64(digests[8*b:]) != sum {
		fail("values are missing from %q", bucketNames[b])
	}
}

// sum checks a bucket's values and adds up their checksums. Looking keys up tries the branch pages, whose keys a scan does not read.
func (v *View) sum(ctx context.Context, b bucket, lookUp bool) (digest uint64) {
	var previous []byte
	cursor := v.bucket(b).Cursor()
	for key, sealed := cursor.First(); key != nil && ctx.Err() == nil; key, sealed = cursor.Next() {
		unseal(b, key, sealed)
		if bytes.Compare(previous, key) >= 0 || lookUp && v.bucket(b).Get(key) == nil {
			failCheck(b)
		}
		digest = digest + uint64(storedChecksum(sealed))
		previous = key
	}
	return digest
}
