// Package grid holds what the readers of users' tables share: a row of cells,
// the cleaning of a cell's text, and the limits on a file's size.
package grid

import (
	"bytes"
	"errors"
	"slices"
)

// ErrAmbiguous marks a value that has two readings, where the doubt is about
// the whole file and not about one row.
var ErrAmbiguous = errors.New("is ambiguous")

// Row holds its cells end to end in Data. Each is followed by one byte that is not part of it.
type Row struct {
	Line  int
	Data  []byte
	Ends  []int // where each cell ends in Data
	Fault error // why the row could not be split into cells
}

// Source yields rows, each valid until the next, and then io.EOF.
type Source interface {
	Next(*Row) error
	// Release gives up the last row's memory, so that reading further rows does not overwrite it.
	Release()
}

// Raw returns a cell as it stands. It is empty for column -1, and past the end of a short row.
func (r *Row) Raw(column int) []byte {
	if uint(column) >= uint(len(r.Ends)) {
		return nil
	}
	start := 0
	if column > 0 {
		start = r.Ends[column-1] + 1
	}
	return r.Data[start:r.Ends[column]]
}

// Cell is Raw without the spaces around the cell.
func (r *Row) Cell(column int) []byte {
	cell := r.Raw(column)
	if isTrimmed(cell) {
		return cell
	}
	return Trim(cell)
}

// Filled counts the cells that hold anything, from a column on.
func (r *Row) Filled(from int) (count int) {
	for column := from; column < len(r.Ends); column++ {
		if len(r.Cell(column)) > 0 {
			count++
		}
	}
	return count
}

// Texts returns the cells as UTF-8. There is always at least one.
func (r *Row) Texts() []string {
	texts := make([]string, max(1, len(r.Ends)))
	for column := range texts {
		texts[column], _ = Decode(r.Raw(column))
	}
	return texts
}

// Size is how much of Data is the row's, with the byte after its last cell.
func (r *Row) Size() int {
	if len(r.Ends) == 0 {
		return 0
	}
	return r.Ends[len(r.Ends)-1] + 1
}

// Clone returns a copy that outlasts the next row.
func (r *Row) Clone() Row {
	return Row{r.Line, bytes.Clone(r.Data[:r.Size()]), slices.Clone(r.Ends), r.Fault}
}
