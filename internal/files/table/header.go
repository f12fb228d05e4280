package table

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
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

// number returns that of a cell's name, with or without a remark such as "(UTC)"; 0 if it is not known.
func (k knownNames) number(cell []byte) int {
	var buffer [64]byte
	key, ascii := appendKey(buffer[:0], cell)
	if !ascii {
		text, _ := decode(cell)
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
func findHeader(rows source, known knownNames) (best candidate, err error) {
	var current row
	var names []int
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
		seen, names = seen+1, names[:0]
		for column := range current.ends {
			if number := known.number(current.cell(column)); number > 0 && !slices.Contains(names, number) && !dated.Match(current.cell(column+1)) {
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
	var above row
	for r.row.line < header.line {
		if r.row.filled(0) > 0 {
			above = r.row.clone()
			r.readTitle(strings.Join(r.row.texts(), " "))
		}
		if err := r.source.next(&r.row); err != nil {
			return err
		}
	}
	r.headerLine = header.line
	r.Columns = r.row.texts()
	r.row = r.row.clone()
	r.takeSample()
	if r.sheet != nil {
		r.joinHeader(&above)
	}
	return nil
}

func (r *row) texts() []string {
	texts := make([]string, max(1, len(r.ends)))
	for column := range texts {
		texts[column], _ = decode(r.cell(column))
	}
	return texts
}

// joinHeader makes one header of two rows, where a merged cell such as "Start" stands over "Date" and "Time".
func (r *Reader) joinHeader(above *row) {
	groups := func(upper, lower *row) bool {
		for column := range upper.ends {
			if r.holds(upper, column)&mergedFromLeft != 0 && len(lower.cell(column)) > 0 && !bytes.Equal(lower.cell(column), lower.cell(column-1)) {
				return !slices.ContainsFunc(lower.texts(), startsWithDigit.MatchString)
			}
		}
		return false
	}
	var upper, lower []string
	switch distinct := slices.Compact(slices.Sorted(slices.Values(r.Columns))); {
	case len(r.sample) > 0 && groups(&r.row, &r.sample[0]):
		upper = r.Columns
		lower = r.sample[0].texts()
		for second := r.sample[0].line; r.err == nil && r.row.line < second; {
			r.err = r.source.next(&r.row)
		}
		r.sample = r.sample[1:]
	case len(distinct) < len(r.Columns) && groups(above, &r.row) && len(slices.Compact(above.texts())) > 1: // else it is a title
		upper = above.texts()
		lower = r.Columns
	default:
		for column := range r.Columns {
			if r.holds(&r.row, column)&mergedFromLeft != 0 {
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
// It does not if all have one in a column that means nothing here, as with the numbers of tickets.
func (r *Reader) takeSample() {
	r.readAhead(func(ahead *row) bool {
		r.sample = append(r.sample, ahead.clone())
		return len(r.sample) < sampleRows
	})
	r.hashIsData = r.known.number([]byte(r.Columns[0])) == 0 &&
		!slices.ContainsFunc(r.sample, func(s row) bool { return s.filled(0) > 1 && !bytes.HasPrefix(trim(s.cell(0)), []byte("#")) })
}

// Sample returns the different values of a column in the first rows, in lower case and without blanks.
func (r *Reader) Sample(column int) (values []string) {
	var previous []byte
	for i := range r.sample {
		cell := trim(r.sample[i].cell(column))
		if bytes.Equal(cell, previous) || r.isComment(&r.sample[i]) {
			continue
		}
		previous = cell
		if !blank(cell) && string(cell) != r.Columns[column] {
			if value := plain(cell); !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
	}
	return values
}
