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
//   - for each scope, with exclusions and without, the first few days of the current window, one by one;
//   - for each scope, what the current window has besides today, and what the closed one has more;
//   - the same without exclusions, if the link has any;
//   - for each agreement, what packPeriod keeps of the period that holds today's first second.
type Past string

// countingVersion must be raised whenever the same evidence and terms would give another Past: by a change
// of its form, or of how anything is counted. It is all that makes an upgrade count the cached totals again.
const countingVersion = 6

func newPast(days int, oldest, counts []byte) Past {
	packed := append(make([]byte, 0, 512), countingVersion, byte(days))
	packed = binary.AppendVarint(packed, int64(len(oldest)))
	return Past(append(append(packed, oldest...), counts...))
}

// Usable reports whether a Past that was stored is of the present version.
func (p Past) Usable() bool { return len(p) > 2 && p[0] == countingVersion }

// oldestKept returns of how many of the current window's first days it has the counts.
func (p Past) oldestKept() int { return int(p[1]) }

// parts returns the counts of those days, and all that follows them.
func (p Past) parts() (oldest, counts packedCounts) {
	rest := packedCounts(p[2:])
	oldest = rest.sized()
	return oldest, rest
}

func (p Past) counts() packedCounts {
	_, counts := p.parts()
	return counts
}

// packDays adds a row of days after its length. Each is its difference from the one before, which is mostly next to nothing.
func packDays(packed []byte, days []figure.Counts) []byte {
	row := make([]byte, 0, 128)
	var before figure.Counts
	for _, day := range days {
		row = pack(row, day.Minus(before))
		before = day
	}
	return append(binary.AppendVarint(packed, int64(len(row))), row...)
}

// moveDays takes what packDays added off p, and adds it to packed without its first few days. It returns their sum, and the last of them.
func (p *packedCounts) moveDays(packed []byte, gone int) (_ []byte, sum, last figure.Counts) {
	row := p.sized()
	for range gone {
		last = last.Plus(row.next())
		sum.Add(&last)
	}
	first := make([]byte, 0, 64)
	if row != "" {
		first = pack(first, last.Plus(row.next()))
	}
	packed = binary.AppendVarint(packed, int64(len(first)+len(row)))
	return append(append(packed, first...), row...), sum, last
}

// sized takes a length off the row, and so many bytes.
func (p *packedCounts) sized() (taken packedCounts) {
	size := p.number()
	taken, *p = (*p)[:size], (*p)[size:]
	return taken
}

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
