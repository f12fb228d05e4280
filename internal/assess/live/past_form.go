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
//   - the same without exclusions, if the link has any;
//   - for each agreement, what packPeriod keeps of the period that holds today's first second.
type Past string

// pastForm changes whenever the meaning of a Past does, so that an older one is counted again.
const pastForm = 4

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

// packedCounts is a row of Counts. Each is a bit for each field that is not zero, and then those fields, all as varints.
type packedCounts string

func fieldsOf(c *figure.Counts) [17]*int64 {
	return [...]*int64{
		&c.Available, &c.Unavailable, &c.Unknown, &c.Excluded, &c.Suspect, &c.SES, &c.Uncounted, &c.ExcludedAvailable, &c.ExcludedUnavailable,
		&c.OutOfService, &c.Outages, &c.LeftOut, &c.Spread.Unavailable, &c.Spread.Outages, &c.Spread.Counted, &c.Excused, &c.Disputed,
	}
}

func pack(packed []byte, c figure.Counts) []byte {
	fields := fieldsOf(&c)
	var present int64
	for i, field := range fields {
		if *field != 0 {
			present |= 1 << i
		}
	}
	packed = binary.AppendVarint(packed, present)
	for _, field := range fields {
		if *field != 0 {
			packed = binary.AppendVarint(packed, *field)
		}
	}
	return packed
}

// number takes one varint off the row.
func (p *packedCounts) number() int64 {
	value, size := binary.Varint([]byte(*p))
	*p = (*p)[size:]
	return value
}

// next takes the first counts off the row.
func (p *packedCounts) next() (c figure.Counts) {
	fields := fieldsOf(&c)
	for present := uint64(p.number()); present != 0; present &= present - 1 {
		*fields[bits.TrailingZeros64(present)] = p.number()
	}
	return c
}
