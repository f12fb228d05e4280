package wire

import "bytes"

// shape is the last record scanned in full, with holes for its link, direction
// and time. In a batch the next record nearly always differs in those alone, and
// comparing the rest is much quicker than reading it again.
type shape struct {
	known bool
	holes [3]hole // in the order of the text
	tail  []byte
	time  []byte     // the text that last.Start came from
	last  Indication // the last that matched
}

type hole struct {
	before []byte // the text since the hole before
	field  int
	quoted bool
}

// learn takes the shape of a record, whose fields are slices of its text.
func (s *shape) learn(text []byte, f *fields, in *Indication) {
	offset := func(field int) int { return cap(text) - cap(f[field]) }
	order := [3]int{fieldLink, fieldDirection, fieldTime}
	for _, pair := range [3][2]int{{0, 1}, {1, 2}, {0, 1}} {
		if a, b := &order[pair[0]], &order[pair[1]]; offset(*a) > offset(*b) {
			*a, *b = *b, *a
		}
	}
	at := 0
	for i, field := range order {
		s.holes[i] = hole{text[at:offset(field)], field, f[field][0] == '"'}
		at = offset(field) + len(f[field])
	}
	s.known = f[fieldLink][0] == '"'
	s.tail = text[at:]
	s.time = f[fieldTime]
	s.last = *in
}

// match returns the length of a record of this shape with which the text begins, or zero. The record is then s.last.
func (s *shape) match(text []byte) (end int) {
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
			end = s.matchTime(text, start, h.quoted)
		} else {
			end = scanString(text, start)
			if end != 0 && h.field == fieldLink {
				s.last.Link = text[start+1 : end-1]
			} else if end != 0 {
				s.last.Direction = text[start+1 : end-1]
			}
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

func (s *shape) matchTime(text []byte, start int, quoted bool) (end int) {
	// A number that goes on past the old one fails to match what follows the hole.
	if bytes.HasPrefix(text[start:], s.time) {
		return start + len(s.time)
	}
	if quoted {
		end = scanString(text, start)
	} else {
		end = scanNumber(text, start)
	}
	if end == 0 {
		return 0
	}
	second, ok := instant(text[start:end])
	if !ok {
		return 0
	}
	s.time, s.last.Start = text[start:end], second
	return end
}
