package metrics

import (
	"encoding/binary"
	"math"
)

// sample is one value of a family, for a link of a block.
type sample struct {
	value               float64
	link, scope, window uint8
	name                int // of an SLA or a member, as one more than its index in the block's names; or zero
}

// These mark a packed sample.
const (
	fraction = 1 << 7 // its value is not a small whole number
	named    = 1 << 6
)

// pack appends the sample in 3 to 10 bytes, since a scrape holds millions and most are 0 or 1.
func (s sample) pack(packed []byte) []byte {
	labels := s.scope<<1 | s.window
	if s.name != 0 {
		labels |= named
	}
	if whole := int32(s.value); float64(whole) == s.value {
		packed = binary.AppendVarint(append(packed, s.link, labels), int64(whole))
	} else {
		packed = binary.LittleEndian.AppendUint64(append(packed, s.link, labels|fraction), math.Float64bits(s.value))
	}
	if s.name != 0 {
		packed = binary.AppendVarint(packed, int64(s.name))
	}
	return packed
}

// unpack returns the first sample, and those after it.
func unpack(packed []byte) (s sample, rest []byte) {
	labels := packed[1]
	s = sample{link: packed[0], scope: labels >> 1 & 3, window: labels & 1}
	packed = packed[2:]
	if labels&fraction != 0 {
		s.value = math.Float64frombits(binary.LittleEndian.Uint64(packed))
		packed = packed[8:]
	} else {
		whole, n := binary.Varint(packed)
		s.value = float64(whole)
		packed = packed[n:]
	}
	if labels&named != 0 {
		name, n := binary.Varint(packed)
		s.name = int(name)
		packed = packed[n:]
	}
	return s, packed
}
