package live

import (
	"encoding/binary"
	"math/bits"

	"availmon/internal/assess/figure"
)

// Past is the counts of the days before today, kept so that a status costs only today's
// runs. Every link has one, so it is packed, and is stored as it is. It holds, in order:
//
//   - the version of the counting;
//   - for each scope, what the current window has besides today, and what the closed one has more;
//   - the same without exclusions, if the link has any;
//   - for each agreement, what packPeriod keeps of the period that holds today's first second.
type Past string

// countingVersion must be raised whenever the same evidence and terms would give another Past: by a change
// of its form, or of how anything is counted. It is all that makes an upgrade count the cached totals again.
const countingVersion = 5

func beginPast() []byte { return append(make([]byte, 0, 128), countingVersion) }

// Usable reports whether a Past that was stored is of the present version.
func (p Past) Usable() bool { return len(p) > 0 && p[0] == countingVersion }

func (p Past) counts() packedCounts { return packedCounts(p[1:]) }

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
