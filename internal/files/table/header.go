package table

import (
	"errors"
	"io"
)

// headerRows is how far down a header is looked for.
const headerRows = 100

var errEmpty = errors.New("the file is empty")

// candidate is a row that may be the header.
type candidate struct{ line, known, filled int }

// beats prefers more known names, and then more cells: a title has fewer of both.
func (c candidate) beats(other candidate) bool {
	return c.known > other.known || c.known == other.known && c.filled > other.filled
}

// findHeader returns the likeliest header among the first rows; its line is 0 if all are empty.
func findHeader(rows source, known []string) (best candidate, err error) {
	keys := map[string]int{} // the last line on which each was counted
	for _, name := range known {
		keys[Key(name)] = 0
	}
	delete(keys, "")
	var current row
	for seen := 0; seen < headerRows; {
		if err := rows.next(&current); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return best, err
		}
		found := candidate{line: current.line, filled: current.filled(0)}
		if found.filled == 0 {
			continue
		}
		seen++
		for column := range current.ends {
			text, _ := decode(trim(current.cell(column)))
			key := Key(text)
			if line, ok := keys[key]; ok && line != current.line {
				keys[key] = current.line
				found.known++
			}
		}
		if found.beats(best) {
			best = found
		}
	}
	return best, nil
}

// readHeader skips to the header and takes its names.
func (r *Reader) readHeader(header candidate) error {
	if header.line == 0 {
		return errEmpty
	}
	for r.row.line < header.line {
		if err := r.source.next(&r.row); err != nil {
			return err
		}
	}
	r.headerLine = header.line
	r.Columns = make([]string, max(1, len(r.row.ends)))
	for column := range r.Columns {
		r.Columns[column], _ = decode(r.Cell(column))
	}
	return nil
}
