package monitor

import (
	"encoding/binary"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/statemachine"
)

// cachedPast is the totals of the days before some day. The store has the same bytes. They follow three numbers:
//
//   - the fingerprint of the terms under which they were counted;
//   - the midnight that began that day;
//   - its calm: the first known instant, from that midnight on, across which no bin or outage lies.
type cachedPast string

const pastHeaderSize = 3 * 8

// neverCalm is the calm of a past while a bin or an outage has lain across every instant since midnight.
const neverCalm = statemachine.Open / 2

func newCachedPast(fingerprint uint64, midnight, calm int64, counts live.Past) cachedPast {
	data := make([]byte, 0, 256)
	for _, n := range [...]uint64{fingerprint, uint64(midnight), uint64(calm)} {
		data = binary.BigEndian.AppendUint64(data, n)
	}
	return cachedPast(append(data, counts...))
}

func (p cachedPast) number(i int) uint64 { return binary.BigEndian.Uint64([]byte(p[8*i : 8*i+8])) }
func (p cachedPast) fingerprint() uint64 { return p.number(0) }
func (p cachedPast) midnight() int64     { return int64(p.number(1)) }
func (p cachedPast) calm() int64         { return int64(p.number(2)) }
func (p cachedPast) counts() live.Past   { return live.Past(p[pastHeaderSize:]) }

// alteredBy reports whether a change of evidence from a second on can alter the totals.
// Without bins, an outage across midnight ties nothing later to them.
func (p cachedPast) alteredBy(from int64, binned bool) bool {
	switch {
	case p == "":
		return false
	case binned:
		return from < p.calm()+binReach
	}
	return from < p.midnight()+stateReach
}

// calmOf returns the calm of a subject that is loaded from before a midnight on. It tries a few instants, so it may not find the first.
func calmOf(s *assess.Subject, midnight int64) int64 {
	if !s.Crossed(midnight) {
		return midnight
	}
	for after := int64(statemachine.QuarterHour); midnight+after < s.Now; after *= 2 {
		if !s.Crossed(midnight + after) {
			return midnight + after
		}
	}
	if latest := s.Now - 2*binReach; latest > midnight && !s.Crossed(latest) {
		return latest
	}
	return neverCalm
}
