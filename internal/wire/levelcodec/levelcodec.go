// Package levelcodec packs signal levels into about a byte for each quarter-hour, with no loss.
// The store and retraction records keep these bytes, so what Decode makes of them must never change.
//
// The bytes are the number of levels and the first one's quarter-hour since 1970, as varints, and then
// each level as its difference from the one before, through an adaptive arithmetic coder.
package levelcodec

import (
	"encoding/binary"
	"slices"

	"availmon/statemachine"
)

// model is what has been learnt of the levels so far.
type model struct {
	previous statemachine.Level
	received statemachine.Extremes // the last that there were
	gap      numberModel
	// By the previous level's value.
	hasLoss, coarse, hasSent, sentOnly [2]chance

	weakest, strongest receivedModel
	// The sent level that goes with each extreme. It seldom changes, where the loss itself follows the weather.
	sentAtWeakest, sentAtStrongest sentModel
	leastSent, mostSent            sentModel
}

// receivedModel codes whole decibels and tenths apart, since many radios report whole ones, or means of a few.
type receivedModel struct {
	step     [3]numberModel // by the size of the step before
	lastStep int
	whole    [4]chance  // by whether the previous level was whole, and whether the step was zero
	tenths   [16]chance // a binary tree
}

func (m *receivedModel) code(c *coder, level, previous statemachine.Decibels) statemachine.Decibels {
	// With this added a level is positive, so that division rounds down.
	const bias = 40_000
	value := int(level) + bias
	before := int(previous) + bias
	step := c.number(&m.step[m.lastStep], value/10-before/10)
	m.lastStep = min(max(step, -step), len(m.step)-1)
	tenths := 0
	if !c.bit(&m.whole[2*index(before%10 == 0)+index(step == 0)], value%10 == 0) {
		node := 1
		for i := 3; i >= 0; i-- {
			node = 2*node + index(c.bit(&m.tenths[node], value%10>>i&1 != 0))
		}
		tenths = node - len(m.tenths)
	}
	return statemachine.Decibels(10*(before/10+step) + tenths - bias)
}

type sentModel struct {
	previous statemachine.Decibels
	step     [2]numberModel // by whether the step before was zero
	moved    bool
}

func (m *sentModel) code(c *coder, sent statemachine.Decibels) statemachine.Decibels {
	step := c.number(&m.step[index(m.moved)], int(sent-m.previous))
	m.moved = step != 0
	m.previous += statemachine.Decibels(step)
	return m.previous
}

func index(b bool) int {
	if b {
		return 1
	}
	return 0
}

// code writes a level or reads one, and returns it.
func (m *model) code(c *coder, l statemachine.Level) (out statemachine.Level) {
	before := &m.previous
	next := before.Span().End
	out.Start = next + statemachine.QuarterHour*int64(c.number(&m.gap, int((l.Start-next)/statemachine.QuarterHour)))
	out.HasSent = c.bit(&m.hasSent[index(before.HasSent)], l.HasSent)
	if out.HasSent {
		out.Sent.Min = m.leastSent.code(c, l.Sent.Min)
		out.Sent.Max = m.mostSent.code(c, l.Sent.Max)
		out.SentOnly = c.bit(&m.sentOnly[index(before.SentOnly)], l.SentOnly)
	}
	if !out.SentOnly {
		out.Coarse = c.bit(&m.coarse[index(before.Coarse)], l.Coarse)
		out.HasLoss = c.bit(&m.hasLoss[index(before.HasLoss)], l.HasLoss)
		out.Received.Min = m.weakest.code(c, l.Received.Min, m.received.Min)
		out.Received.Max = m.strongest.code(c, l.Received.Max, m.received.Max)
		m.received = out.Received
	}
	if out.HasLoss {
		out.Loss.Max = m.sentAtWeakest.code(c, l.Received.Min+l.Loss.Max) - out.Received.Min
		out.Loss.Min = m.sentAtStrongest.code(c, l.Received.Max+l.Loss.Min) - out.Received.Max
	}
	m.previous = out
	return out
}

// Append appends the packed levels. For none it appends nothing.
func Append(data []byte, levels statemachine.Levels) []byte {
	if len(levels) == 0 {
		return data
	}
	data = binary.AppendUvarint(data, uint64(len(levels)))
	data = binary.AppendUvarint(data, uint64(levels[0].Start/statemachine.QuarterHour))
	c := newEncoder(data)
	var m model
	m.previous.Start = levels[0].Start - statemachine.QuarterHour
	for _, l := range levels {
		m.code(c, l)
	}
	return c.finish()
}

// Decode appends the levels that Append packed, and reports whether they were whole and in order.
func Decode(levels statemachine.Levels, data []byte) (statemachine.Levels, bool) {
	return DecodeBefore(levels, data, statemachine.Open)
}

// DecodeBefore is Decode for the levels that begin before end. It neither reads nor checks the rest.
func DecodeBefore(levels statemachine.Levels, data []byte, end int64) (statemachine.Levels, bool) {
	if len(data) == 0 {
		return levels, true
	}
	var header [2]uint64
	for i := range header {
		value, size := binary.Uvarint(data)
		if size <= 0 || value >= 1<<maxWidth {
			return nil, false
		}
		header[i] = value
		data = data[size:]
	}
	count := int(header[0])
	start := int64(header[1]) * statemachine.QuarterHour
	levels = slices.Grow(levels, min(count, 1<<16, int(max(end-start, 0)/statemachine.QuarterHour)))
	c := newDecoder(data)
	var m model
	m.previous.Start = start - statemachine.QuarterHour
	for range count {
		l := m.code(c, statemachine.Level{})
		if c.overrun > finishedOverrun || len(levels) > 0 && l.Start <= levels[len(levels)-1].Start {
			return nil, false
		}
		if l.Start >= end {
			return levels, true
		}
		levels = append(levels, l)
	}
	return levels, c.overrun == finishedOverrun
}
