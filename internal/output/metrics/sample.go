package metrics

import (
	"encoding/binary"
	"math"
)

// sample is one value of a family, for a link of a block.
type sample struct {
	value               float64
	link, scope, window uint8
}

// fraction marks a packed value that is not a small whole number.
const fraction = 1 << 7

// pack appends the sample in three bytes or so, since a scrape holds millions and most are 0 or 1.
func (s sample) pack(packed []byte) []byte {
	labels := s.scope<<1 | s.window
	if whole := int32(s.value); float64(whole) == s.value {
		return binary.AppendVarint(append(packed, s.link, labels), int64(whole))
	}
	return binary.LittleEndian.AppendUint64(append(packed, s.link, labels|fraction), math.Float64bits(s.value))
}

// unpack returns the first sample, and those after it.
func unpack(packed []byte) (s sample, rest []byte) {
	labels := packed[1]
	s, packed = sample{link: packed[0], scope: labels &^ fraction >> 1, window: labels & 1}, packed[2:]
	if labels&fraction != 0 {
		s.value = math.Float64frombits(binary.LittleEndian.Uint64(packed))
		return s, packed[8:]
	}
	whole, n := binary.Varint(packed)
	s.value = float64(whole)
	return s, packed[n:]
}
