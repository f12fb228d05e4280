// Package table reads users' tables as they really come: CSV, TSV, XLSX or JSON,
// gzipped or not, in the usual encodings, with titles above the header and with
// numbers and times in local spellings. It streams. What the file itself cannot
// settle is an error that says how to settle it, never a guess.
package table

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/grid"
	"availmon/internal/files/times"
	"availmon/internal/files/workbook"
)

// Options say what to look for in a file, and settle what it leaves open.
type Options struct {
	// Known lists column names. The header is the row that holds most of them.
	Known []string
	// Decisive lists more names, which do not show the header. Like those, they must not first appear far down a JSON file.
	Decisive []string
	// Zone is for times that name none. Nil is UTC.
	Zone *time.Location
	// ZoneGiven is set if Zone was asked for, and is not just a default.
	ZoneGiven bool
	// Encoding, Sheet, Decimal ('.' or ',') and DateOrder are detected if unset.
	Encoding, Sheet string
	Decimal         byte
	DateOrder       times.DateOrder
	// Flags makes messages advise the flags that set these options, rather
	// than a change to the file.
	Flags bool
}

// Error is a fault in one row. The rows after it can still be read.
type Error struct {
	File   string
	Line   int
	Column string // empty if the fault is the whole row's
	Err    error
}

func (e *Error) Error() string {
	if e.Column == "" {
		return fmt.Sprintf("%s: line %d: %v", e.File, e.Line, e.Err)
	}
	return fmt.Sprintf("%s: line %d, column %s: %v", e.File, e.Line, e.Column, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// ErrAmbiguous marks a value that has two readings, where the doubt is about
// the whole file and not about one row.
var ErrAmbiguous = grid.ErrAmbiguous

// Reader reads the rows below a table's header.
type Reader struct {
	// Parser reads the times in the current row.
	*times.Parser
	// Columns holds the header's names as written; some may be empty.
	Columns []string
	// Titles holds the rows above the header.
	Titles []string
	// Sheet is the one being read, in a workbook. OtherSheets lists the rest, unless it was asked for.
	Sheet       string
	OtherSheets []string
	// Comments counts the rows passed over so far as comments, and FirstComment is the line of the first.
	Comments, FirstComment int

	name       string
	options    Options
	source     grid.Source
	closers    []io.Closer
	row        grid.Row
	err        error
	headerLine int
	delimiter  byte            // 0 in a workbook and in JSON
	sheet      *workbook.Sheet // nil unless the file is a workbook
	epoch      int64           // from which the file's spreadsheet dates count
	marks      decimalMarks
	known      knownNames
	sample     []grid.Row // the first rows below the header
	hashIsData bool       // a # at the start of a row does not make it a comment
}

// Table finds the file's header. The caller closes the reader.
func (f *File) Table() (*Reader, error) {
	r := &Reader{name: f.name, options: f.options, epoch: times.Epoch1900, known: newKnownNames(f.options.Known)}
	open := r.openText
	if f.isWorkbook {
		open = r.openWorkbook
	} else if f.IsJSON() {
		open = r.openJSON
	}
	if err := open(f); err != nil {
		r.Close()
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	r.marks.columns = make([]marksSeen, len(r.Columns))
	r.Parser = times.NewParser(
		times.Table{Columns: r.Columns, Titles: r.Titles, Row: &r.row, LookAhead: r.lookAhead, Errorf: r.Errorf, Advise: r.advise},
		times.Options{Zone: f.options.Zone, ZoneGiven: f.options.ZoneGiven, DateOrder: f.options.DateOrder, Epoch: r.epoch},
	)
	return r, nil
}

// Close removes temporary files. It leaves the file's own reader open.
func (r *Reader) Close() {
	for _, closer := range r.closers {
		_ = closer.Close() // all were only read
	}
}

// Key returns the form in which column names are compared: "Length (km)",
// "length_km" and "lengthKm" are one.
func Key(name string) string {
	if key, ascii := appendKey(make([]byte, 0, 32), name); ascii {
		return string(key)
	}
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, norm.NFKC.String(name))
}

// Find returns the column with the first of the names that the header has, or -1.
func (r *Reader) Find(names ...string) (int, error) {
	for _, name := range names {
		key := Key(name)
		matches := func(column string) bool { return key != "" && Key(column) == key }
		first := slices.IndexFunc(r.Columns, matches)
		if first < 0 {
			continue
		}
		if second := slices.IndexFunc(r.Columns[first+1:], matches); second >= 0 {
			return -1, r.HeaderError(fmt.Errorf("columns %d and %d are both named %q", first+1, first+second+2, name))
		}
		return first, nil
	}
	return -1, nil
}

// HeaderError places a fault in the header.
func (r *Reader) HeaderError(err error) error {
	return fmt.Errorf("%s: line %d: %w", r.name, r.headerLine, err)
}

// Missing returns the error for a column that the header lacks.
func (r *Reader) Missing(name, advice string) error {
	found := slices.DeleteFunc(slices.Clone(r.Columns), func(column string) bool { return column == "" })
	return r.HeaderError(fmt.Errorf("no column %q among %.200q: %s", name, strings.Join(found, ", "), advice))
}

// Next moves to the next row that holds anything. After the last, see Err.
func (r *Reader) Next() bool {
	if kept, ok := r.source.(*replay); ok && kept.count == 0 && kept.err == nil {
		r.source = kept.rest
	}
	for r.err == nil {
		r.err = r.source.Next(&r.row)
		if r.err == nil && !r.isFiller() {
			return true
		}
	}
	return false
}

// isFiller says whether the row is empty, a comment, or the header again, as in files joined end to end.
func (r *Reader) isFiller() bool {
	first := r.Cell(0)
	switch {
	case len(first) > 0 && (first[0] == '#' || first[0] == '`') && r.isComment(&r.row):
		r.Comments++
		if r.Comments == 1 {
			r.FirstComment = r.row.Line
		}
		return true
	case r.row.Fault != nil:
		return false
	case len(first) == 0:
		if r.row.Filled(0) == 0 {
			return true
		}
	}
	if string(first) != r.Columns[0] {
		return false
	}
	for column, name := range r.Columns {
		if string(r.Cell(column)) != name {
			return false
		}
	}
	return true
}

// spreadsheetError is what a cell shows for a formula that fails, or for a number too wide for it.
var spreadsheetError = regexp.MustCompile(`^#(?:N/A|NV|[A-ZÄÖÜ/0]+[!?]|#{3,})$`)

func (r *Reader) isComment(in *grid.Row) bool {
	first := in.Cell(0)
	switch alone := in.Filled(0) == 1 && len(r.Columns) > 1; {
	case len(first) == 0 || first[0] != '#' && first[0] != '`' || r.delimiter == 0 && r.sheet == nil:
		return false
	case alone || first[0] == '`': // as around a table pasted from a chat
		return alone
	}
	return !r.hashIsData && !spreadsheetError.Match(first)
}

// Err returns what stopped Next before the end of the file.
func (r *Reader) Err() error {
	if r.err == nil || errors.Is(r.err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s: %w", r.name, r.err)
}

// Line returns the row's first line, or its number in a workbook.
func (r *Reader) Line() int { return r.row.Line }

// Fault says whether the row could not be split into the header's columns.
func (r *Reader) Fault() error {
	if r.row.Fault == nil && len(r.row.Ends) <= len(r.Columns) {
		return nil
	}
	return r.fault()
}

func (r *Reader) fault() error {
	if r.row.Fault != nil {
		return r.Errorf(-1, "%w", r.row.Fault)
	}
	if r.delimiter == 0 || r.row.Filled(len(r.Columns)) == 0 {
		return nil
	}
	return r.Errorf(-1, "the row has %d cells and the header %d: a value with %q in it needs quotes",
		len(r.row.Ends), len(r.Columns), r.delimiter)
}

// Errorf returns an *Error for a cell of this row, or for all of it if column is -1.
func (r *Reader) Errorf(column int, format string, args ...any) error {
	fault := &Error{File: r.name, Line: r.row.Line, Err: fmt.Errorf(format, args...)}
	if column >= 0 {
		fault.Column = r.Columns[column]
	}
	return fault
}

// advise picks the advice that this file's user can follow.
func (r *Reader) advise(flag, edit string) string {
	if r.options.Flags {
		return flag
	}
	return edit
}
