package table

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// lookAhead shows visit this row and those after it, until it returns false.
// Next then yields them as if nothing had happened.
func (r *Reader) lookAhead(visit func(*row) bool) {
	if !visit(&r.row) {
		return
	}
	r.source.release()
	r.readAhead(visit)
}

// readAhead is lookAhead from the next row on. It may overwrite the current one, and drops empty ones.
func (r *Reader) readAhead(visit func(*row) bool) {
	kept := &replay{rest: r.source}
	r.source = kept
	r.closers = append(r.closers, kept)
	var ahead row
	for more := true; more && kept.err == nil; {
		kept.err = kept.rest.next(&ahead)
		if kept.err == nil && (ahead.fault != nil || ahead.filled(0) > 0) {
			kept.err = kept.keep(&ahead)
			more = visit(&ahead)
		}
	}
	kept.rewind()
}

// size counts the byte after the last cell too.
func (r *row) size() int {
	if len(r.ends) == 0 {
		return 0
	}
	return r.ends[len(r.ends)-1] + 1
}

func (r *row) clone() row {
	return row{r.line, bytes.Clone(r.data[:r.size()]), slices.Clone(r.ends), r.fault}
}

// replayMemory is how much of what was read ahead stays in memory; the rest goes to a temporary file.
const replayMemory = 4 << 20

// replay yields the rows that were read ahead, and then the rest.
type replay struct {
	rest   source
	err    error // what ended the reading ahead, due once the kept rows are out
	count  int
	memory []byte
	file   Scratch
	kept   *bufio.Reader
	data   []byte
}

func (p *replay) keep(r *row) (err error) {
	p.count++
	p.memory = binary.AppendUvarint(p.memory, uint64(r.line))
	p.memory = binary.AppendUvarint(p.memory, uint64(len(r.ends)))
	for _, end := range r.ends {
		p.memory = binary.AppendUvarint(p.memory, uint64(end))
	}
	var fault string
	if r.fault != nil {
		fault = r.fault.Error()
	}
	p.memory = append(binary.AppendUvarint(p.memory, uint64(len(fault))), fault...)
	p.memory = append(p.memory, r.data[:r.size()]...)
	if len(p.memory) < replayMemory {
		return nil
	}
	if p.file.File == nil {
		p.file, err = NewScratch()
	}
	if err == nil {
		_, err = p.file.Write(p.memory)
	}
	p.memory = p.memory[:0]
	if err != nil {
		p.count = 0
		return fmt.Errorf("reading ahead: %w", err)
	}
	return nil
}

func (p *replay) rewind() {
	var from io.Reader = bytes.NewReader(p.memory)
	if p.file.File != nil {
		from = io.MultiReader(io.NewSectionReader(p.file, 0, 1<<62), from)
	}
	p.kept = bufio.NewReader(from)
}

func (p *replay) next(into *row) (err error) {
	if p.count == 0 {
		if p.err != nil {
			return p.err
		}
		return p.rest.next(into)
	}
	p.count--
	number := func() int {
		value, failed := binary.ReadUvarint(p.kept)
		if failed != nil {
			err = failed
		}
		return int(value)
	}
	into.line = number()
	into.ends = into.ends[:0]
	into.fault = nil
	for range number() {
		into.ends = append(into.ends, number())
	}
	fault := number()
	if err == nil {
		p.data = append(p.data[:0], make([]byte, fault+into.size())...)
		into.data = p.data[fault:]
		_, err = io.ReadFull(p.kept, p.data)
		if fault > 0 {
			into.fault = errors.New(string(p.data[:fault]))
		}
	}
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (p *replay) release() {
	p.data = nil
	p.rest.release()
}

func (p *replay) Close() error {
	if p.file.File == nil {
		return nil
	}
	return p.file.Close()
}
