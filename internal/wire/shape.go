package wire

import "bytes"

// shape is the last record scanned in full, with holes for its link, direction
// and time. In a batch the next record nearly always differs in those alone, and
// comparing the rest is much quicker than reading it again.
type shape struct {
	known  bool
	misses int     // records in a row that had to be scanned
	holes  [3]hole // in the order of the text
	tail   []byte
	time   []byte     // the text that last.Start came from
	last   Indication // the last that matched
}

type hole struct {
	before []byte // the text since the hole before
	field  int
	quoted bool
}

// holeSpans says where in a record's text its link, direction and time are, by field.
type holeSpans [fieldTime + 1]struct{ start, end int }

// worthLearning counts a miss. Where each record has values of its own, a shape is only tried now and then.
func (s *shape) worthLearning() bool {
	s.misses++
	s.known = false
	return s.misses < 4 || s.misses%16 == 0
}

// learn takes the shape of a record.
func (s *shape) learn(text []byte, spans *holeSpans, in *Indication) {
	order := [3]int{fieldLink, fieldDirection, fieldTime}
	for _, pair := range [3][2]int{{0, 1}, {1, 2}, {0, 1}} {
		if a, b := &order[pair[0]], &order[pair[1]]; spans[*a].start > spans[*b].start {
			*a, *b = *b, *a
		}
	}
	at := 0
	for i, field := range order {
		span := spans[field]
		s.holes[i] = hole{text[at:span.start], field, text[span.start] == '"'}
		at = span.end
	}
	s.known = text[spans[fieldLink].start] == '"'
	s.tail = text[at:]
	s.time = text[spans[fieldTime].start:spans[fieldTime].end]
	s.last = *in
}

// matchShape returns the length of a record of the known shape with which the text begins, or zero. The record is then b.shape.last.
func (b *Batch) matchShape(text []byte) (end int) {
	s := &b.shape
	if !s.known {
		return 0
	}
	for i := range s.holes {
		h := &s.holes[i]
		start := end + len(h.before)
		if start >= len(text) || !bytes.Equal(text[end:start], h.before) || h.quoted != (text[start] == '"') {
			return 0
		}
		if h.field == fieldTime {
			end = b.matchTime(text, start, h.quoted)
		} else {
			end = b.matchName(text, start, h.field)
		}
		if end == 0 {
			return 0
		}
	}
	if !bytes.HasPrefix(text[end:], s.tail) {
		return 0
	}
	return end + len(s.tail)
}

func (b *Batch) matchName(text []byte, start, field int) int {
	end, escaped := scanString(text, start)
	if end == 0 {
		return 0
	}
	name := text[start:end]
	if escaped {
		name, _ = b.scanText(text, start)
	}
	if field == fieldLink {
		b.shape.last.Link = name[1 : len(name)-1]
	} else {
		b.shape.last.Direction = name[1 : len(name)-1]
	}
	return end
}

func (b *Batch) matchTime(text []byte, start int, quoted bool) (end int) {
	s := &b.shape
	// A number that goes on past the old one fails to match what follows the hole.
	if bytes.HasPrefix(text[start:], s.time) {
		return start + len(s.time)
	}
	var value []byte
	if quoted {
		value, end = b.scanText(text, start)
	} else {
		end = scanNumber(text, start)
		value = text[start:max(end, start)]
	}
	if end == 0 {
		return 0
	}
	second, ok := instant(value)
	if !ok {
		return 0
	}
	s.time = text[start:end]
	s.last.Start = second
	return end
}
