package table

import "bytes"

// Pattern is a row as it stood in the file. Most rows of a per-second file are
// an earlier row over again but for two digits of the time, and telling so is
// several times quicker than splitting and parsing them.
type Pattern struct {
	text  []byte
	at    int   // where the two digits are in text
	tens  byte  // the most that the first of them may be
	base  int64 // the time when both are 0
	lines int
}

// Remember makes the current row the pattern. Its column holds the given time,
// which must not be one that the clocks repeat. A row that cannot serve clears the pattern.
func (r *Reader) Remember(p *Pattern, column int, unix int64) {
	p.text = p.text[:0]
	text, offset, lines := r.asWritten(column)
	if lines == 0 {
		return
	}
	cell := r.Cell(column)
	at := secondsIn(cell)
	p.tens = 5
	if at < 0 {
		if seconds, _, _ := simpleNumber(cell[:min(len(cell), 10)]); len(cell) < 10 || int64(seconds) != unix {
			return
		}
		at, p.tens = 8, 9
	}
	p.text = append(p.text, text...)
	p.at = offset + at
	p.lines = lines
	p.base = unix - int64(cell[at]-'0')*10 - int64(cell[at+1]-'0')
}

// asWritten returns the current row as it stands in the file, where a cell is in it, and
// how many lines it takes. That is zero if the text is not at hand, or the cell's place is in doubt.
func (r *Reader) asWritten(column int) (text []byte, offset, lines int) {
	s, ok := r.source.(*splitter)
	if !ok || s.buffer[s.start-1] != '\n' {
		return nil, 0, 0
	}
	text = s.buffer[s.previous:s.start]
	cell := r.Cell(column)
	offset = cap(text) - cap(cell)
	if &r.row.Data[0] != &text[0] { // the cell is a copy, without its quotes
		offset = bytes.Index(text, cell)
		if offset < 0 || bytes.Contains(text[offset+1:], cell) {
			return nil, 0, 0
		}
	}
	return text, offset, s.line - r.row.Line + 1
}

// SkipLike moves past the next row if it is like the pattern, and returns its
// time. The row's cells cannot be read: they are those of the pattern's row.
func (r *Reader) SkipLike(p *Pattern) (unix int64, ok bool) {
	s, ok := r.source.(*splitter)
	if !ok || len(p.text) == 0 || len(p.text) > s.end-s.start {
		return 0, false
	}
	next := s.buffer[s.start : s.start+len(p.text)]
	tens, units := next[p.at]-'0', next[p.at+1]-'0'
	if tens > p.tens || units > 9 || string(next[p.at+2:]) != string(p.text[p.at+2:]) || string(next[:p.at]) != string(p.text[:p.at]) {
		return 0, false
	}
	r.row.Line = s.line + 1
	s.start += len(next)
	s.line += p.lines
	return p.base + int64(tens*10+units), true
}

// secondsIn returns the offset of the seconds in a valid time. It is -1 if there are none, or if
// changing them could make the time invalid, as in 24:00:00.
func secondsIn(cell []byte) int {
	at := bytes.IndexByte(cell, ':') + len(":04:")
	if at < len("5:04:") || at+2 > len(cell) || cell[at-1] != ':' || cell[at]-'0' > 5 || cell[at+1]-'0' > 9 ||
		cell[at-5] > '9' || at >= len("24:00:") && string(cell[at-6:at]) == "24:00:" {
		return -1
	}
	return at
}
