package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"availmon/internal/files/grid"
)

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
	buffer     []byte // has wordSize spare bytes, so that split can read whole words
	start, end int
	previous   int // where the last row started
	line       int
	ended      bool
	unquoted   []byte
}

const wordSize = 8

func newSplitter(from io.Reader, delimiter byte, size int) *splitter {
	return &splitter{from: from, delimiter: delimiter, buffer: make([]byte, size+wordSize)}
}

func (s *splitter) Next(into *grid.Row) error {
	for !s.split(into) {
		if err := s.fill(); err != nil {
			return err
		}
	}
	return nil
}

func (s *splitter) Release() {
	s.buffer = bytes.Clone(s.buffer)
	s.unquoted = nil
}

// fill reads more of the file. At its end it adds a line end, which the last line may lack.
func (s *splitter) fill() error {
	if s.ended {
		return io.EOF
	}
	s.start, s.end = 0, copy(s.buffer, s.buffer[s.start:s.end])
	if s.end > grid.MaxRow {
		return fmt.Errorf("line %d is longer than %d MiB", s.line+1, grid.MaxRow>>20)
	}
	if s.end > len(s.buffer)/2 || s.end == len(s.buffer)-wordSize {
		s.buffer = append(s.buffer, make([]byte, len(s.buffer))...)
	}
	for limit := len(s.buffer) - wordSize; s.end < limit; {
		n, err := s.from.Read(s.buffer[s.end:limit])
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
func (s *splitter) split(into *grid.Row) bool {
	const ones, low, high = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f, 0x8080808080808080
	data := s.buffer[s.start:]
	size := s.end - s.start
	delimiter := s.delimiter
	delimiters := ones * uint64(delimiter)
	ends := into.Ends[:0]
	for offset := 0; offset < size; offset += wordSize {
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
				into.Data = data
				into.Ends = append(ends, at)
				into.Fault = nil
				return s.finish(into, at, 0)
			case '"':
				return s.splitQuoted(into)
			}
		}
	}
	return false
}

// finish moves past the line end at the given offset, for a row with that many line breaks in it.
func (s *splitter) finish(into *grid.Row, at, breaks int) bool {
	at += s.start
	if s.buffer[at] == '\r' {
		if at+1 == s.end { // an LF may follow
			return false
		}
		if s.buffer[at+1] == '\n' {
			at++
		}
	}
	into.Line = s.line + 1
	s.previous = s.start
	s.start = at + 1
	s.line = into.Line + breaks
	return true
}

func (s *splitter) splitQuoted(into *grid.Row) bool {
	data, breaks := s.buffer[s.start:s.end], 0
	if bytes.HasPrefix(data, []byte("# ")) { // a quote in a comment must not swallow the rows below
		if at := bytes.IndexAny(data, "\r\n"); at >= 0 && bytes.Count(data[:at], []byte(`"`))%2 == 1 {
			return s.refuseLine(into)
		}
	}
	cells, ends := s.unquoted[:0], into.Ends[:0]
	for at := 0; ; at++ {
		for at < len(data) && data[at] == ' ' {
			at++
		}
		start := at
		cellStart := len(cells)
		closed := -1
		innerBreaks := 0
		if at < len(data) && data[at] == '"' {
			for at++; closed < 0; at++ {
				switch {
				case at+1 >= len(data):
					return (s.ended || len(data) > grid.MaxRow) && s.refuseLine(into)
				case data[at] != '"':
					if data[at] == '\n' || data[at] == '\r' && data[at+1] != '\n' {
						innerBreaks++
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
		if closed < 0 || at > closed && len(grid.Trim(data[closed:at])) > 0 {
			if innerBreaks > 0 { // a stray quote has swallowed the rows up to another's opening quote
				return s.refuseLine(into)
			}
			cells = append(cells[:cellStart], data[start:at]...)
		}
		breaks += innerBreaks
		ends = append(ends, len(cells))
		cells = append(cells, 0)
		if data[at] != s.delimiter {
			s.unquoted = cells
			into.Data = cells
			into.Ends = ends
			into.Fault = nil
			return s.finish(into, at, breaks)
		}
	}
}

// refuseLine gives up on one line, so that those after it are read as rows again.
func (s *splitter) refuseLine(into *grid.Row) bool {
	at := bytes.IndexAny(s.buffer[s.start:s.end], "\r\n")
	into.Data = s.buffer[s.start:]
	into.Ends = into.Ends[:0]
	into.Fault = errQuote
	if at > 0 && s.buffer[s.start] == '#' && s.buffer[s.start+1] == ' ' {
		into.Ends, into.Fault = append(into.Ends, at), nil // a comment
	}
	return at >= 0 && s.finish(into, at, 0)
}
