package table

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"availmon/internal/files/grid"
)

// Records cuts a JSON file into its records without decoding them. It takes
// JSON Lines, arrays of objects, and objects spread over many lines.
type Records struct {
	scanner  *bufio.Scanner
	lineEnd  byte
	line     int // of the last record
	breaks   int // line ends passed so far
	brackets int // arrays left open
}

// Records starts on a file for which IsJSON holds.
func (f *File) Records() *Records {
	head, _ := f.Peek(f.Buffered())
	return newRecords(f, head)
}

// FirstRecord peeks at the first record of a file for which IsJSON holds.
func (f *File) FirstRecord() []byte {
	head, _ := f.Peek(f.Buffered())
	record, _, _ := newRecords(bytes.NewReader(head), head).Next()
	return record
}

func newRecords(from io.Reader, head []byte) *Records {
	r := &Records{scanner: bufio.NewScanner(from), lineEnd: lineEndOf(head)}
	r.scanner.Buffer(make([]byte, len(head)+1), grid.MaxRow)
	first, rest, _ := bytes.Cut(skipComments(head), []byte{r.lineEnd})
	if bytes.HasPrefix(first, []byte("{")) && (json.Valid(first) || bytes.HasPrefix(rest, []byte("{"))) {
		r.scanner.Split(r.splitLines) // a broken line then costs only itself
	} else {
		r.scanner.Split(r.splitObjects)
	}
	return r
}

// Next returns a record, valid until the next call, and its first line. After the last it returns io.EOF.
func (r *Records) Next() (record []byte, line int, err error) {
	for r.scanner.Scan() {
		record = grid.Trim(r.scanner.Bytes())
		if len(record) > 0 && record[0] != '#' {
			if !utf8.Valid(record) {
				if text, likely := grid.Decode(record); likely {
					record = []byte(text)
				}
			}
			return record, r.line, nil
		}
	}
	switch err = r.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, 0, fmt.Errorf("the record on line %d is longer than %d MiB", r.breaks+1, grid.MaxRow>>20)
	case err != nil:
		return nil, 0, err
	case r.brackets > 0:
		return nil, 0, errors.New("the JSON array is not closed: the file is cut short")
	}
	return nil, 0, io.EOF
}

func (r *Records) splitLines(data []byte, ended bool) (size int, line []byte, err error) {
	if r.lineEnd == '\r' {
		size, line, err = ScanLines(data, ended)
	} else {
		size, line, err = bufio.ScanLines(data, ended) // quicker, since it looks for one byte only
	}
	if size > 0 {
		r.breaks++
		r.line = r.breaks
	}
	return size, line, err
}

func (r *Records) splitObjects(data []byte, ended bool) (int, []byte, error) {
	between := len(data) - len(bytes.TrimLeft(data, " \t\r\n,[]"))
	size := between
	if size == 0 {
		size = recordSize(data)
		if bytes.HasPrefix(data, []byte("#")) {
			size = bytes.IndexAny(data, "\r\n") + 1
		}
		if size == 0 && ended {
			size = len(data)
		}
	} else {
		r.brackets += bytes.Count(data[:size], []byte("[")) - bytes.Count(data[:size], []byte("]"))
	}
	if size == 0 {
		return 0, nil, nil
	}
	r.line = r.breaks + 1
	r.breaks += bytes.Count(data[:size], []byte{r.lineEnd})
	return size, data[between:size], nil
}

// recordSize returns the length of the object, or of the stray value, with which data begins; 0 if it does not end.
func recordSize(data []byte) int {
	depth, quoted := 0, false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{':
			depth++
		case c == '}':
			depth--
			if depth <= 0 {
				return i + 1
			}
		case depth == 0 && (c == ',' || c == ']' || c == '\n' || c == '\r'):
			return i
		}
	}
	return 0
}
