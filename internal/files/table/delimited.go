package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
)

// MaxRow is the length in bytes of the longest row.
const MaxRow = 1 << 20

// headerSize is how much a header and the rows around it usually take.
const headerSize = 16 << 10

var errQuote = errors.New("a quote is opened and not closed")

func (r *Reader) openText(file *File) error {
	head, err := file.head()
	if err != nil {
		return err
	}
	var best candidate
	for _, delimiter := range []byte(",;\t|") {
		if delimiter != ',' && bytes.IndexByte(head, delimiter) < 0 {
			continue
		}
		found, err := findHeader(newSplitter(bytes.NewReader(head), delimiter, min(len(head)+1, headerSize)), r.known)
		if err != nil {
			return err
		}
		if found.beats(best) {
			best, r.delimiter = found, delimiter
		}
	}
	if best.known == 0 && bytes.IndexByte(head, 0) >= 0 {
		return errors.New("the file is neither text nor an XLSX workbook")
	}
	r.source = newSplitter(file, r.delimiter, min(len(head)+1, sniffSize))
	return r.readHeader(best)
}

// splitter cuts delimited text into rows. Unlike encoding/csv it allocates
// nothing for a row, takes CR alone as a line's end, and goes on after a bad quote.
type splitter struct {
	from       io.Reader
	delimiter  byte
	buffer     []byte // a word longer than what is ever read into it
	start, end int
	previous   int // where the last row started
	line       int
	ended      bool
	unquoted   []byte
}

const word = 8

func newSplitter(from io.Reader, delimiter byte, size int) *splitter {
	return &splitter{from: from, delimiter: delimiter, buffer: make([]byte, size+word)}
}

func (s *splitter) next(into *row) error {
	for !s.split(into) {
		if err := s.fill(); err != nil {
			return err
		}
	}
	return nil
}

func (s *splitter) release() { s.buffer, s.unquoted = bytes.Clone(s.buffer), nil }

// fill reads more, and sees to it that the last line has an end.
func (s *splitter) fill() error {
	if s.ended {
		return io.EOF
	}
	s.start, s.end = 0, copy(s.buffer, s.buffer[s.start:s.end])
	if s.end > MaxRow {
		return fmt.Errorf("line %d is longer than %d MiB", s.line+1, MaxRow>>20)
	}
	if s.end > len(s.buffer)/2 || s.end == len(s.buffer)-word {
		s.buffer = append(s.buffer, make([]byte, len(s.buffer))...)
	}
	for room := len(s.buffer) - word; s.end < room; {
		n, err := s.from.Read(s.buffer[s.end:room])
		s.end += n
		if errors.Is(err, io.EOF) {
			s.ended = true
			s.buffer = append(s.buffer[:s.end], "\n\x00\x00\x00\x00\x00\x00\x00\x00"...)
			s.end++
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// split cuts off one row, or reports that the buffer holds no whole one. It
// looks at eight bytes at a time for the delimiter and for anything up to '"',
// which takes in both line ends.
func (s *splitter) split(into *row) bool {
	const ones, low, high = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f, 0x8080808080808080
	data := s.buffer[s.start:]
	size := s.end - s.start
	delimiter := s.delimiter
	delimiters := ones * uint64(delimiter)
	ends := into.ends[:0]
	for offset := 0; offset < size; offset += word {
		chunk := binary.LittleEndian.Uint64(data[offset:])
		aboveQuote := chunk&low + ones*(0x7f-'"')
		notDelimiter := (chunk^delimiters)&low + low
		for found := ^(aboveQuote&notDelimiter | chunk) & high; found != 0; found &= found - 1 {
			at := offset + bits.TrailingZeros64(found)/8
			if at >= size {
				return false
			}
			switch data[at] {
			case delimiter:
				ends = append(ends, at)
			case '\n', '\r':
				into.data = data
				into.ends = append(ends, at)
				into.fault = nil
				return s.finish(into, at, 0)
			case '"':
				return s.splitQuoted(into)
			}
		}
	}
	return false
}

// finish moves past the line end at the given offset, for a row with that many line breaks in it.
func (s *splitter) finish(into *row, at, breaks int) bool {
	at += s.start
	if s.buffer[at] == '\r' {
		if at+1 == s.end { // an LF may follow
			return false
		}
		if s.buffer[at+1] == '\n' {
			at++
		}
	}
	into.line = s.line + 1
	s.previous = s.start
	s.start = at + 1
	s.line = into.line + breaks
	return true
}

func (s *splitter) splitQuoted(into *row) bool {
	data, breaks := s.buffer[s.start:s.end], 0
	if bytes.HasPrefix(data, []byte("# ")) { // a quote in a comment must not swallow the rows below
		if at := bytes.IndexAny(data, "\r\n"); at >= 0 && bytes.Count(data[:at], []byte(`"`))%2 == 1 {
			return s.refuseLine(into)
		}
	}
	cells, ends := s.unquoted[:0], into.ends[:0]
	for at := 0; ; at++ {
		for at < len(data) && data[at] == ' ' {
			at++
		}
		start := at
		cellStart := len(cells)
		closed := -1
		inner := 0
		if at < len(data) && data[at] == '"' {
			for at++; closed < 0; at++ {
				switch {
				case at+1 >= len(data):
					return (s.ended || len(data) > MaxRow) && s.refuseLine(into)
				case data[at] != '"':
					if data[at] == '\n' || data[at] == '\r' && data[at+1] != '\n' {
						inner++
					}
					cells = append(cells, data[at])
				case data[at+1] == '"':
					cells = append(cells, '"')
					at++
				default:
					closed = at + 1
				}
			}
		}
		for at < len(data) && data[at] != s.delimiter && data[at] != '\n' && data[at] != '\r' {
			at++
		}
		if at == len(data) {
			return false
		}
		if closed < 0 || at > closed && len(trim(data[closed:at])) > 0 {
			if inner > 0 { // a stray quote has swallowed the rows up to another's opening quote
				return s.refuseLine(into)
			}
			cells = append(cells[:cellStart], data[start:at]...)
		}
		breaks += inner
		ends = append(ends, len(cells))
		cells = append(cells, 0)
		if data[at] != s.delimiter {
			s.unquoted = cells
			into.data = cells
			into.ends = ends
			into.fault = nil
			return s.finish(into, at, breaks)
		}
	}
}

// refuseLine gives up on one line, so that those after it are read as rows again.
func (s *splitter) refuseLine(into *row) bool {
	at := bytes.IndexAny(s.buffer[s.start:s.end], "\r\n")
	into.data = s.buffer[s.start:]
	into.ends = into.ends[:0]
	into.fault = errQuote
	if at > 0 && s.buffer[s.start] == '#' && s.buffer[s.start+1] == ' ' {
		into.ends, into.fault = append(into.ends, at), nil // a comment
	}
	return at >= 0 && s.finish(into, at, 0)
}
