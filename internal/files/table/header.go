package table

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"availmon/internal/files/grid"
	"availmon/internal/files/times"
	"availmon/internal/files/workbook"
)

const (
	// headerRows is how far down a header is looked for.
	headerRows = 100
	// sampleRows is how many rows below it show what its columns hold.
	sampleRows = 30
)

var errEmpty = errors.New("the file is empty")

// IsEmpty says whether an error is about a file that holds nothing at all.
func IsEmpty(err error) bool { return errors.Is(err, errEmpty) }

// candidate is a row that may be the header.
type candidate struct{ line, known, filled int }

// beats prefers more known names, and then more cells: a title has fewer of both.
func (c candidate) beats(other candidate) bool {
	return c.known > other.known || c.known == other.known && c.filled > other.filled
}

// knownNames numbers the keys of the names that a header may hold.
type knownNames map[string]int

func newKnownNames(names []string) knownNames {
	known := make(knownNames, len(names))
	for i, name := range names {
		known[Key(name)] = i + 1
	}
	delete(known, "")
	return known
}

// number returns the number of the name in a cell, ignoring a remark such as "(UTC)". It is 0 if the name is not known.
func (k knownNames) number(cell []byte) int {
	var buffer [64]byte
	key, ascii := appendKey(buffer[:0], cell)
	if !ascii {
		text, _ := grid.Decode(cell)
		key = []byte(Key(text))
	}
	if number := k[string(key)]; number > 0 {
		return number
	}
	if at := bytes.IndexAny(cell, "(["); at > 0 {
		return k.number(cell[:at])
	}
	return k[string(bytes.TrimSuffix(key, []byte("utc")))]
}

// appendKey is Key for text in ASCII.
func appendKey[T string | []byte](key []byte, name T) (_ []byte, ascii bool) {
	for i := range len(name) {
		switch c := name[i]; {
		case c >= utf8.RuneSelf:
			return key, false
		case c-'0' <= 9, (c|0x20)-'a' < 26:
			key = append(key, c|0x20)
		}
	}
	return key, true
}

// dated tells a title such as "Start, 2025-03-01" from a header.
var dated = regexp.MustCompile(`^ ?\d{1,4}[-/.]\d\d?[-/.]\d{2,4}(?:[ T]|$)`)

// findHeader returns the likeliest header among the first rows; its line is 0 if all are empty.
func findHeader(rows grid.Source, known knownNames) (best candidate, err error) {
	var current grid.Row
	var names []int
	for seen := 0; seen < headerRows; {
		if err := rows.Next(&current); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return best, err
		}
		found := candidate{line: current.Line, filled: current.Filled(0)}
		if found.filled == 0 {
			continue
		}
		seen++
		names = names[:0]
		for column := range current.Ends {
			if number := known.number(current.Raw(column)); number > 0 && !slices.Contains(names, number) && !dated.Match(current.Raw(column+1)) {
				names = append(names, number)
			}
		}
		found.known = len(names)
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
	var above grid.Row
	for r.row.Line < header.line {
		if r.row.Filled(0) > 0 {
			above = r.row.Clone()
			r.Titles = append(r.Titles, strings.Join(r.row.Texts(), " "))
		}
		if err := r.source.Next(&r.row); err != nil {
			return err
		}
	}
	r.headerLine = header.line
	r.Columns = r.row.Texts()
	r.row = r.row.Clone()
	r.takeSample()
	if r.sheet != nil {
		r.joinHeader(&above)
	}
	return nil
}

// joinHeader makes one header of two rows, where a merged cell such as "Start" stands over "Date" and "Time".
func (r *Reader) joinHeader(above *grid.Row) {
	groups := func(upper, lower *grid.Row) bool {
		for column := range upper.Ends {
			if r.holds(upper, column)&workbook.MergedFromLeft != 0 && len(lower.Raw(column)) > 0 && !bytes.Equal(lower.Raw(column), lower.Raw(column-1)) {
				return !slices.ContainsFunc(lower.Texts(), startsWithDigit.MatchString)
			}
		}
		return false
	}
	var upper, lower []string
	switch distinct := slices.Compact(slices.Sorted(slices.Values(r.Columns))); {
	case len(r.sample) > 0 && groups(&r.row, &r.sample[0]):
		upper = r.Columns
		lower = r.sample[0].Texts()
		for second := r.sample[0].Line; r.err == nil && r.row.Line < second; {
			r.err = r.source.Next(&r.row)
		}
		r.sample = r.sample[1:]
	case len(distinct) < len(r.Columns) && groups(above, &r.row) && len(slices.Compact(above.Texts())) > 1: // else it is a title
		upper = above.Texts()
		lower = r.Columns
	default:
		for column := range r.Columns {
			if r.holds(&r.row, column)&workbook.MergedFromLeft != 0 {
				r.Columns[column] = ""
			}
		}
		return
	}
	r.Columns = append(upper, make([]string, max(0, len(lower)-len(upper)))...)
	for column, name := range lower {
		if name != r.Columns[column] {
			r.Columns[column] = strings.TrimSpace(r.Columns[column] + " " + name)
		}
	}
}

var startsWithDigit = regexp.MustCompile(`^[-+]?\d`)

// takeSample keeps the first rows, and settles whether a # at the start of one makes it a comment.
// It does not if every row starts with one and the first column has no role, as with ticket numbers such as #1042.
func (r *Reader) takeSample() {
	r.readAhead(func(ahead *grid.Row) bool {
		r.sample = append(r.sample, ahead.Clone())
		return len(r.sample) < sampleRows
	})
	isPlainRow := func(sample grid.Row) bool {
		return sample.Filled(0) > 1 && !bytes.HasPrefix(sample.Cell(0), []byte("#"))
	}
	r.hashIsData = r.known.number([]byte(r.Columns[0])) == 0 && !slices.ContainsFunc(r.sample, isPlainRow)
}

// Sample returns the different values of a column in the first rows, in lower case and without blanks.
func (r *Reader) Sample(column int) []string { return r.sampleAs(column, grid.Plain) }

// SampleAsWritten is Sample in the cells' own letter case.
func (r *Reader) SampleAsWritten(column int) []string {
	return r.sampleAs(column, func(cell []byte) string { return string(cell) })
}

func (r *Reader) sampleAs(column int, spell func([]byte) string) (values []string) {
	var previous []byte
	for i := range r.sample {
		cell := r.sample[i].Cell(column)
		if bytes.Equal(cell, previous) || r.isComment(&r.sample[i]) {
			continue
		}
		previous = cell
		if !grid.Blank(cell) && string(cell) != r.Columns[column] {
			if value := spell(cell); !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
	}
	return values
}

// Content says what most of a column's first rows hold, as far as times go.
func (r *Reader) Content(column int) times.Content { return times.ContentOf(r.Sample(column)) }
