package table

import (
	"bytes"
	"fmt"
)

// Stencil is a row as it stood in the file, with a hole for its time. A Pattern serves rows
// a second apart. This is a little slower, and serves those that are minutes or hours apart.
type Stencil struct {
	text       []byte
	start, end int // of the hole
	column     int
}

// RowForm is the same for two files in which a row's text means the same cells of the same columns.
// A stencil serves only in files that have the form of the one it was cut from.
func (r *Reader) RowForm() string {
	return fmt.Sprintf("%q %t %q", r.delimiter, r.hashIsData, r.Columns)
}

// CutStencil makes a stencil of the current row, whose time is in the column. A row that cannot serve clears the stencil.
func (r *Reader) CutStencil(into *Stencil, column int) {
	into.text = into.text[:0]
	text, offset, lines := r.asWritten(column)
	if lines != 1 {
		return
	}
	into.text = append(into.text, text...)
	into.start = offset
	into.end = offset + len(r.Cell(column))
	into.column = column
}

// PeekStencil returns the next row's time, if the row fits the stencil and its time needs no parsing.
func (r *Reader) PeekStencil(stencil *Stencil) (unix int64, ok bool) {
	s, ok := r.source.(*splitter)
	text := stencil.text
	if !ok || len(text) == 0 || len(text) > s.end-s.start {
		return 0, false
	}
	next := s.buffer[s.start : s.start+len(text)]
	if !bytes.Equal(next[stencil.end:], text[stencil.end:]) || stencil.start > 0 && !bytes.Equal(next[:stencil.start], text[:stencil.start]) {
		return 0, false
	}
	return r.Familiar(stencil.column, next[stencil.start:stencil.end])
}

// SkipStencil moves past the row that PeekStencil has accepted. Its cells cannot be read.
func (r *Reader) SkipStencil(stencil *Stencil) {
	if s, ok := r.source.(*splitter); ok {
		s.start += len(stencil.text)
		s.line++
		r.row.Line = s.line
	}
}
