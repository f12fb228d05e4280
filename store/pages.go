package store

import (
	"encoding/binary"
	"hash/fnv"
	"os"

	bolt "go.etcd.io/bbolt"
)

// bbolt's own check of its pages cannot run beside a writer, reads the whole file, trusts what
// it reads, and takes memory for every page. This one knows as much of the layout as it needs.

const (
	pageHeaderSize = 16
	branchSize     = 16 // of an element of a branch page, which ends with its child's id
	metaSize       = 64 // the last eight bytes are a hash of the others

	branchPage, leafPage, freelistPage = 0x01, 0x02, 0x10
	// longList as the count of a list of free pages says that the count comes first in the list.
	longList = 0xFFFF
)

var native = binary.NativeEndian

// metaPage is what bbolt has committed last.
type metaPage struct {
	freelist, txid uint64
	twinDamaged    bool // so a later commit may have been lost, of which bbolt says nothing
}

func readMeta(file *os.File, pageSize int) (newest metaPage) {
	damaged := false
	for page := range 2 {
		meta := make([]byte, metaSize)
		hash := fnv.New64a()
		_, err := file.ReadAt(meta, int64(page*pageSize+pageHeaderSize))
		hash.Write(meta[:metaSize-8])
		if err != nil || hash.Sum64() != native.Uint64(meta[metaSize-8:]) {
			damaged = true
		} else if txid := native.Uint64(meta[48:]); txid >= newest.txid {
			newest = metaPage{freelist: native.Uint64(meta[32:]), txid: txid}
		}
	}
	newest.twinDamaged = damaged
	return newest
}

// pages notes which pages are accounted for.
type pages struct {
	file        *os.File
	size, count uint64
	seen        []uint64 // a bit for each
	everyLeaf   bool
	header      [pageHeaderSize]byte
}

type pageHeader struct{ flags, count, overflow uint64 }

// walkPages follows every tree, and fails if a page is reached twice. It reads the branches, which are a hundredth of all pages, or the leaves too.
func (v *View) walkPages(everyLeaf bool) *pages {
	size := uint64(v.store.pageSize)
	p := &pages{file: v.store.file, size: size, count: uint64(v.tx.Size()) / size, everyLeaf: everyLeaf}
	p.seen = make([]uint64, p.count/64+1)
	p.mark(0, 1)
	p.walk(uint64(v.tx.Cursor().Bucket().Root()))
	_ = v.tx.ForEach(func(name []byte, b *bolt.Bucket) error {
		if b == nil {
			fail("a bucket is missing")
		}
		if root := uint64(b.Root()); root != 0 { // a small one has no page of its own
			p.walk(root)
		}
		return nil
	})
	return p
}

func (p *pages) has(id uint64) bool { return p.seen[id/64]&(1<<(id%64)) != 0 }

// mark accounts for a page and for those into which it overflows.
func (p *pages) mark(first, overflow uint64) {
	if first >= p.count || first+overflow >= p.count {
		fail("page %d runs past the end", first)
	}
	for id := first; id <= first+overflow; id++ {
		if p.has(id) {
			fail("page %d is used twice", id)
		}
		p.seen[id/64] |= 1 << (id % 64)
	}
}

func (p *pages) read(into []byte, id, offset uint64) []byte {
	if _, err := p.file.ReadAt(into, int64(id*p.size+offset)); err != nil {
		fail("page %d cannot be read: %v", id, cause(err))
	}
	return into
}

func (p *pages) headerOf(id uint64) pageHeader {
	raw := p.read(p.header[:], min(id, p.count-1), 0)
	if native.Uint64(raw) != id {
		fail("page %d is not where it should be", id)
	}
	return pageHeader{uint64(native.Uint16(raw[8:])), uint64(native.Uint16(raw[10:])), uint64(native.Uint32(raw[12:]))}
}

func (p *pages) walk(id uint64) (leaf bool) {
	h := p.headerOf(id)
	p.mark(id, h.overflow)
	if h.flags == leafPage {
		return true
	}
	if h.flags != branchPage || h.count == 0 {
		fail("page %d is of the wrong kind", id)
	}
	elements := p.read(make([]byte, h.count*branchSize), id, pageHeaderSize)
	leaves := false
	for i := range h.count {
		child := native.Uint64(elements[i*branchSize+8:])
		if leaves && !p.everyLeaf { // all leaves are equally deep
			p.mark(child, 0)
		} else {
			leaves = p.walk(child)
		}
	}
	return false
}

// checkFree finds a damaged list of free pages, through which a later commit would overwrite data.
func (p *pages) checkFree(meta metaPage) {
	h := p.headerOf(meta.freelist)
	p.mark(meta.freelist, h.overflow)
	offset := uint64(pageHeaderSize)
	if h.count == longList {
		h.count = native.Uint64(p.read(make([]byte, 8), meta.freelist, offset))
		offset = offset + 8
	}
	if h.flags != freelistPage || h.count > ((h.overflow+1)*p.size-offset)/8 {
		fail("its list of free pages is unreadable")
	}
	for list := p.read(make([]byte, 8*h.count), meta.freelist, offset); len(list) > 0; list = list[8:] {
		p.mark(native.Uint64(list), 0)
	}
	for id := uint64(2); id < p.count; id++ { // what is left must be the rest of a long leaf
		if !p.has(id) {
			h := p.headerOf(id - 1)
			if h.overflow == 0 {
				fail("page %d is neither used nor free", id)
			}
			p.mark(id, h.overflow-1)
		}
	}
}
