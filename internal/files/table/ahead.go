package table

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"availmon/internal/files/grid"
	"availmon/internal/files/scratch"
)

// lookAhead shows visit this row and those after it, until it returns false.
// Next then yields them as if nothing had happened.
func (r *Reader) lookAhead(visit func(*grid.Row) bool) {
	if !visit(&r.row) {
		return
	}
	r.source.Release()
	r.readAhead(visit)
}

// readAhead is like lookAhead, but starts at the next row. It may overwrite the current row, and drops empty rows.
func (r *Reader) readAhead(visit func(*grid.Row) bool) {
	kept := &replay{rest: r.source}
	r.source = kept
	r.closers = append(r.closers, kept)
	var ahead grid.Row
	for more := true; more && kept.err == nil; {
		kept.err = kept.rest.Next(&ahead)
		if kept.err == nil && (ahead.Fault != nil || ahead.Filled(0) > 0) {
			kept.err = kept.keep(&ahead)
			more = visit(&ahead)
		}
	}
	kept.rewind()
}

// replayMemory is how much of what was read ahead stays in memory; the rest goes to a temporary file.
const replayMemory = 4 << 20

// replay yields the rows that were read ahead, and then the rest.
type replay struct {
	rest   grid.Source
	err    error // what ended the reading ahead; returned after the kept rows
	count  int
	memory []byte
	file   scratch.File
	kept   *bufio.Reader
	data   []byte
}

func (p *replay) keep(r *grid.Row) (err error) {
	p.count++
	p.memory = binary.AppendUvarint(p.memory, uint64(r.Line))
	p.memory = binary.AppendUvarint(p.memory, uint64(len(r.Ends)))
	for _, end := range r.Ends {
		p.memory = binary.AppendUvarint(p.memory, uint64(end))
	}
	var fault string
	if r.Fault != nil {
		fault = r.Fault.Error()
	}
	p.memory = append(binary.AppendUvarint(p.memory, uint64(len(fault))), fault...)
	p.memory = append(p.memory, r.Data[:r.Size()]...)
	if len(p.memory) < replayMemory {
		return nil
	}
	if p.file.File == nil {
		p.file, err = scratch.New()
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

func (p *replay) Next(into *grid.Row) (err error) {
	if p.count == 0 {
		if p.err != nil {
			return p.err
		}
		return p.rest.Next(into)
	}
	p.count--
	number := func() int {
		value, failed := binary.ReadUvarint(p.kept)
		if failed != nil {
			err = failed
		}
		return int(value)
	}
	into.Line = number()
	into.Ends = into.Ends[:0]
	into.Fault = nil
	for range number() {
		into.Ends = append(into.Ends, number())
	}
	fault := number()
	if err == nil {
		p.data = append(p.data[:0], make([]byte, fault+into.Size())...)
		into.Data = p.data[fault:]
		_, err = io.ReadFull(p.kept, p.data)
		if fault > 0 {
			into.Fault = errors.New(string(p.data[:fault]))
		}
	}
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (p *replay) Release() {
	p.data = nil
	p.rest.Release()
}

func (p *replay) Close() error { return p.file.Close() }
