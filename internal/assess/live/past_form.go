package live

import (
	"encoding/binary"
	"math/bits"

	"availmon/internal/assess/figure"
)

// Past is the counts of the days before today, kept so that a status costs only today's
// runs. Every link has one, so it is packed, and is stored as it is. It holds, in order:
//
//   - its form, and whether it is crossed;
//   - for each scope, what the current window has besides today, and what the closed one has more;
//   - for each agreement and each scope that decides it, what the period of today's first second has besides today.
type Past string

// pastForm changes whenever the meaning of a Past does, so that an older one is counted again.
const pastForm = 3

func beginPast(crossed bool) []byte {
	packed := append(make([]byte, 0, 128), pastForm, 0)
	if crossed {
		packed[1] = 1
	}
	return packed
}

// Usable reports whether a Past that was stored has the present form.
func (p Past) Usable() bool { return len(p) >= 2 && p[0] == pastForm }

// Crossed reports whether a bin, or an outage, may lie across today's first midnight. Bins
// of today, and seconds inside them, can then change the counts; otherwise they cannot.
func (p Past) Crossed() bool { return p[1] == 1 }

func (p Past) counts() packedCounts { return packedCounts(p[2:]) }

// packedCounts is a row of Counts. Each is two bytes that say which of its fields are not zero, and those as varints.
type packedCounts string

func fieldsOf(c *figure.Counts) [15]*int64 {
	return [...]*int64{
		&c.Available, &c.Unavailable, &c.Unknown, &c.Excluded, &c.Suspect, &c.SES, &c.Uncounted, &c.ExcludedAvailable, &c.ExcludedUnavailable,
		&c.OutOfService, &c.Outages, &c.LeftOut, &c.Spread.Unavailable, &c.Spread.Outages, &c.Spread.Counted,
	}
}

func pack(packed []byte, c figure.Counts) []byte {
	at := len(packed)
	present := uint16(0)
	packed = append(packed, 0, 0)
	for i, field := range fieldsOf(&c) {
		if *field != 0 {
			packed = binary.AppendVarint(packed, *field)
			present = present | 1<<i
		}
	}
	binary.LittleEndian.PutUint16(packed[at:], present)
	return packed
}

// next takes the first counts off the row.
func (p *packedCounts) next() (c figure.Counts) {
	rest := []byte(*p)
	fields := fieldsOf(&c)
	present := binary.LittleEndian.Uint16(rest)
	rest = rest[2:]
	for ; present != 0; present &= present - 1 {
		value, size := binary.Varint(rest)
		*fields[bits.TrailingZeros16(present)], rest = value, rest[size:]
	}
	*p = (*p)[len(*p)-len(rest):]
	return c
}
