package levelcodec

import "math/bits"

// coder is a binary arithmetic coder. The same calls encode and decode: each takes the
// value to write, which is ignored when decoding, and returns the value that was coded.
type coder struct {
	decoding  bool
	data      []byte // what is written so far, or what is left to read
	low, high uint32
	window    uint32 // the next four bytes, when decoding
	overrun   int    // bytes read past the end
}

func newEncoder(data []byte) *coder { return &coder{data: data, high: 1<<32 - 1} }

func newDecoder(data []byte) *coder {
	c := &coder{decoding: true, data: data, high: 1<<32 - 1}
	for range 4 {
		c.window = c.window<<8 | c.nextByte()
	}
	return c
}

func (c *coder) nextByte() uint32 {
	if len(c.data) == 0 {
		c.overrun++
		return 0
	}
	b := c.data[0]
	c.data = c.data[1:]
	return uint32(b)
}

// finish ends an encoding with the one byte that, followed by zeros, lies between low and high.
func (c *coder) finish() []byte { return append(c.data, byte(c.high>>24)) }

// finishedOverrun is how many zeros a decoder has supplied after the byte that finish wrote.
const finishedOverrun = 3

// chance is an estimate of how likely a bit is to be set. The zero value is an even chance.
type chance struct {
	offset int16 // from a half, in 65,536ths
	seen   uint8
}

// learningRates has 65,536 / (n + 1.5): the first bits count most, since a chunk is short.
var learningRates = func() (rates [48]int32) {
	for n := range rates {
		rates[n] = int32(2 << 16 / (2*n + 3))
	}
	return rates
}()

// surest bounds a chance's offset, so that a surprise costs at most ten bits.
const surest = 1<<15 - 64

func (c *coder) bit(p *chance, set bool) bool {
	middle := c.low + uint32(uint64(c.high-c.low)*uint64(int32(p.offset)+1<<15)>>16)
	if c.decoding {
		set = c.window <= middle
	}
	target := int32(-surest)
	if set {
		target = surest
		c.high = middle
	} else {
		c.low = middle + 1
	}
	p.offset += int16(int64(target-int32(p.offset)) * int64(learningRates[p.seen]) / (1 << 16))
	p.seen = min(p.seen+1, uint8(len(learningRates)-1))
	for (c.low^c.high)>>24 == 0 {
		if c.decoding {
			c.window = c.window<<8 | c.nextByte()
		} else {
			c.data = append(c.data, byte(c.low>>24))
		}
		c.low <<= 8
		c.high = c.high<<8 | 0xff
	}
	return set
}

// numberModel learns the sizes of signed numbers.
type numberModel struct {
	nonZero, negative chance
	wider             [maxWidth]chance // whether the size has more bits than so many
	digits            [maxWidth]chance // its lower bits, by its width
}

const maxWidth = 24

// number codes a number as its sign, the count of its bits in unary, and those bits.
func (c *coder) number(m *numberModel, n int) int {
	if !c.bit(&m.nonZero, n != 0) {
		return 0
	}
	negative := c.bit(&m.negative, n < 0)
	size := max(n, -n)
	width := 1
	for width < maxWidth && c.bit(&m.wider[width], bits.Len(uint(size)) > width) {
		width++
	}
	n = 1
	for i := width - 2; i >= 0; i-- {
		n <<= 1
		if c.bit(&m.digits[width-1], size>>i&1 != 0) {
			n++
		}
	}
	if negative {
		return -n
	}
	return n
}
