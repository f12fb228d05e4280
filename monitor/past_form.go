package monitor

import (
	"encoding/binary"

	"availmon/internal/assess/live"
)

// cachedPast is a pastHeader, and then the totals of the days before some day. The store has the same bytes.
type cachedPast string

// pastHeader says when a past holds.
type pastHeader struct {
	fingerprint uint64 // of the terms under which it was counted
	midnight    int64  // the one up to which it counts
	calm        live.Calm
}

const pastHeaderSize = 3*8 + 1

func newCachedPast(h pastHeader, counts live.Past) cachedPast {
	data := make([]byte, 0, 512)
	for _, n := range [...]uint64{h.fingerprint, uint64(h.midnight), uint64(h.calm.At)} {
		data = binary.BigEndian.AppendUint64(data, n)
	}
	data = append(data, 0)
	if h.calm.Unsettled {
		data[pastHeaderSize-1] = 1
	}
	return cachedPast(append(data, counts...))
}

func (p cachedPast) header() pastHeader {
	number := func(i int) uint64 { return binary.BigEndian.Uint64([]byte(p[8*i : 8*i+8])) }
	return pastHeader{number(0), int64(number(1)), live.Calm{At: int64(number(2)), Unsettled: p[pastHeaderSize-1] == 1}}
}

func (p cachedPast) counts() live.Past { return live.Past(p[pastHeaderSize:]) }

// usable reports whether bytes from the store are a past of the present form. Earlier releases had counts in the midnight's place.
func (p cachedPast) usable() bool {
	return len(p) > pastHeaderSize && p.counts().Usable() && allTime.Start < p.header().midnight && p.header().midnight < allTime.End
}

// alteredBy reports whether a change of evidence from a second on can alter the totals.
func (p cachedPast) alteredBy(from int64, binned bool) bool {
	if p == "" {
		return false
	}
	h := p.header()
	if binned || h.calm.Unsettled {
		return from < h.calm.At+binReach
	}
	return from < h.midnight+stateReach
}
