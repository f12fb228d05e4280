package table

import (
	"availmon/internal/files/grid"
)

// Cell returns a cell's bytes without the spaces around them, valid until the
// next row. It is empty for column -1, and past the end of a short row.
func (r *Reader) Cell(column int) []byte { return r.row.Cell(column) }

// Text returns a cell as UTF-8 in composed form.
func (r *Reader) Text(column int) (string, error) {
	text, ok := grid.Decode(r.Cell(column))
	if !ok {
		return "", r.Errorf(column, "the encoding %w: %.40q is neither UTF-8 nor likely Windows-1252; %s", ErrAmbiguous, r.Cell(column),
			r.advise("name it with --encoding, such as windows-1251 or gbk", "save the file as UTF-8"))
	}
	return text, nil
}

// Blank says whether a cell is empty, or holds one of the ways to write "no value".
func (r *Reader) Blank(column int) bool { return grid.Blank(r.Cell(column)) }

// Bool reads true or false, yes or no, 1 or 0.
func (r *Reader) Bool(column int) (bool, error) {
	cell := r.Cell(column)
	if value, ok := grid.Truth(string(cell)); ok {
		return value, nil
	}
	if value, ok := grid.Truth(grid.Plain(cell)); ok {
		return value, nil
	}
	return false, r.Errorf(column, "%.40q is not true or false, yes or no, 1 or 0", cell)
}

// Truth reads a word as Bool does a cell.
func Truth(word string) (value, ok bool) { return grid.Truth(grid.Plain([]byte(word))) }
