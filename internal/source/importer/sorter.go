package importer

import (
	"bufio"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"availmon/internal/files/scratch"
	"availmon/statemachine"
)

// series gathers one direction's rows.
type series struct {
	link, direction string
	key             int64   // by link, and then by direction
	open            piece   // still growing
	pending         []int32 // its pieces among those that the sorter holds
	feeds           []*feed
	endedLast       bool // a log's outage that reaches the end of its span is known to have ended

	level     statemachine.Level // of the latest quarter-hour, not yet written
	levelHull statemachine.Span
}

// sorter puts pieces in order of series and time, whatever the order of the rows, in memory that does not grow with them.
// It sorts a batch at a time into a temporary file, and then merges the batches.
type sorter struct {
	links   *links
	file    scratch.File
	writer  *bufio.Writer // keeps its first error for merge to report
	size    int64
	batches []batch
	held    []piece // of the next batch
	points  int64
	// batchSize and fanIn bound the memory: so many pieces, and a buffer for so many batches.
	batchSize, fanIn int
}

// batch is a sorted part of the file.
type batch struct{ offset, size int64 }

func newSorter(links *links) (*sorter, error) {
	file, err := scratch.New()
	return &sorter{links: links, file: file, writer: bufio.NewWriterSize(file, 64<<10), batchSize: 1 << 18, fanIn: 256}, err
}

// grow is the usual case, small enough to be inlined: seconds that follow the open run, and are like it.
func (s *series) grow(span statemachine.Span, v verdict) bool {
	if span.Start != s.open.end || v != s.open.verdict || s.open.kind != run {
		return false
	}
	s.open.end = span.End
	return true
}

func (s *sorter) addRun(to *series, span statemachine.Span, v verdict) {
	if open := &to.open; v == open.verdict && open.kind == run && span.Start <= open.end && span.End >= open.start {
		open.start = min(open.start, span.Start)
		open.end = max(open.end, span.End)
		return
	}
	s.begin(to, piece{start: span.Start, end: span.End, verdict: v})
}

func (s *sorter) addPoint(to *series, from source, at int64, v verdict) {
	to.feeds[from.feed-1].note(from.file, at, v)
	s.points++
	s.begin(to, piece{start: at, end: s.points, from: from, kind: point, verdict: v})
}

func (s *sorter) addBin(to *series, from source, bin *statemachine.Bin) {
	next := packBin(bin, from)
	s.addPackedBin(to, &next)
}

func (s *sorter) addPackedBin(to *series, next *piece) {
	open := &to.open
	switch alike := open.kind == next.kind && open.bin == next.bin && open.from.feed == next.from.feed; {
	case alike && open.end == next.start:
		open.end = next.end
	case alike && open.start == next.end:
		open.start = next.start
	default:
		s.begin(to, *next)
	}
}

func (s *sorter) begin(in *series, next piece) {
	if in.open.start != 0 {
		in.pending = append(in.pending, int32(len(s.held)))
		s.held = append(s.held, in.open)
		if len(s.held) >= s.batchSize {
			s.flush()
		}
	}
	in.open = next
}

func (s *sorter) flush() {
	offset := s.size
	for _, link := range s.links.order {
		for _, series := range link.series {
			slices.SortFunc(series.pending, func(a, b int32) int { return s.held[a].compare(&s.held[b]) })
			for _, i := range series.pending {
				s.write(series.key, &s.held[i])
			}
			series.pending = nil
		}
	}
	s.batches = append(s.batches, batch{offset, s.size - offset})
	s.held = s.held[:0]
}

// storedNumbers says how many numbers write stores for each kind of piece.
var storedNumbers = [...]int{run: 4, point: 6, bins: 11, suspectBins: 11}

// pieceSize is the most that write takes for one.
const pieceSize = 11 * binary.MaxVarintLen64

func (s *sorter) write(key int64, p *piece) {
	data := s.writer.AvailableBuffer()
	numbers := [...]int64{
		key, p.start, p.end - p.start, int64(p.kind)<<2 | int64(p.verdict), int64(p.from.feed), int64(p.from.file),
		int64(p.bin.length), int64(p.bin.uas), int64(p.bin.ses), int64(p.bin.es), p.bin.bbe,
	}
	for _, number := range numbers[:storedNumbers[p.kind]] {
		data = binary.AppendVarint(data, number)
	}
	n, _ := s.writer.Write(data)
	s.size += int64(n)
}

// merge returns all pieces in order. It is called after the last row.
func (s *sorter) merge() (*merger, error) {
	for _, link := range s.links.order {
		for _, series := range link.series {
			s.begin(series, piece{})
		}
	}
	s.flush()
	s.held = nil
	for {
		if err := s.writer.Flush(); err != nil {
			return nil, scratch.Error(err)
		}
		if len(s.batches) <= s.fanIn {
			return s.open(s.batches), nil
		}
		some := s.open(s.batches[:s.fanIn])
		offset := s.size
		for ; len(some.cursors) > 0; some.advance() {
			s.write(some.cursors[0].key, &some.cursors[0].piece)
		}
		s.batches = append(s.batches[s.fanIn:], batch{offset, s.size - offset})
		if some.err != nil {
			return nil, some.err
		}
	}
}

func (s *sorter) open(batches []batch) *merger {
	m := &merger{}
	for _, b := range batches {
		if c := (&cursor{from: bufio.NewReaderSize(io.NewSectionReader(s.file, b.offset, b.size), 16<<10)}); m.read(c) {
			m.cursors = append(m.cursors, c)
		}
	}
	heap.Init(m)
	return m
}

// cursor is the next piece of a batch.
type cursor struct {
	from  *bufio.Reader
	key   int64
	piece piece
}

// merger is a heap of cursors.
type merger struct {
	cursors []*cursor
	err     error
}

// next returns the next piece if it is of this series.
func (m *merger) next(of *series) (p piece, ok bool) {
	if len(m.cursors) == 0 || m.cursors[0].key != of.key {
		return p, false
	}
	p = m.cursors[0].piece
	m.advance()
	return p, true
}

func (m *merger) advance() {
	if m.read(m.cursors[0]) {
		heap.Fix(m, 0)
	} else {
		heap.Pop(m)
	}
}

func (m *merger) read(c *cursor) bool {
	data, err := c.from.Peek(pieceSize)
	if err != nil && !errors.Is(err, io.EOF) {
		m.err = scratch.Error(err)
		return false
	} else if len(data) == 0 {
		return false
	}
	size := 0
	number := func() int64 {
		value, n := binary.Varint(data[size:])
		size += max(0, n)
		return value
	}
	c.key = number()
	p := piece{start: number()}
	p.end = p.start + number()
	flags := number()
	p.kind = kind(flags >> 2)
	p.verdict = verdict(flags & 3)
	if p.kind != run {
		p.from = source{feed: int32(number()), file: int32(number())}
	}
	if p.kind != run && p.kind != point {
		p.bin = packedBin{length: int32(number()), uas: int32(number()), ses: int32(number()), es: int32(number()), bbe: number()}
	}
	c.piece = p
	_, _ = c.from.Discard(size) // it has been peeked at
	return size > 0
}

func (m *merger) Len() int      { return len(m.cursors) }
func (m *merger) Swap(i, j int) { m.cursors[i], m.cursors[j] = m.cursors[j], m.cursors[i] }
func (m *merger) Push(c any)    { m.cursors = append(m.cursors, c.(*cursor)) }

func (m *merger) Less(i, j int) bool {
	a, b := m.cursors[i], m.cursors[j]
	return a.key < b.key || a.key == b.key && a.piece.compare(&b.piece) < 0
}

func (m *merger) Pop() any {
	m.cursors = m.cursors[:len(m.cursors)-1]
	return nil
}
