package depend

import (
	"math"

	"availmon/statemachine"
)

// Print is a fingerprint of the values that were added to it, in their order. The zero value is ready.
// Its methods return the new fingerprint, and allocate nothing.
//
// The archive stores results of Numbers and Text, so what those two give must never change.
type Print uint64

// Numbers adds numbers. Unlike the methods for lists, it does not add how many they are.
func (p Print) Numbers(values ...int64) Print {
	for _, value := range values {
		x := ((uint64(p) ^ uint64(value)) + 1) * 0x9e3779b97f4a7c15
		p = Print(x ^ x>>32)
	}
	return p
}

// Text adds the 64-bit FNV-1a hash of a text.
func (p Print) Text(text string) Print {
	hash := uint64(0xcbf29ce484222325)
	for i := range len(text) {
		hash = (hash ^ uint64(text[i])) * 0x100000001b3
	}
	return p.Numbers(int64(hash))
}

// Texts adds a list of texts.
func (p Print) Texts(texts []string) Print {
	p = p.Numbers(int64(len(texts)))
	for _, text := range texts {
		p = p.Text(text)
	}
	return p
}

// Flags adds truth values.
func (p Print) Flags(flags ...bool) Print {
	for _, flag := range flags {
		if flag {
			p = p.Numbers(1)
		} else {
			p = p.Numbers(0)
		}
	}
	return p
}

// Spans adds a set of seconds.
func (p Print) Spans(spans statemachine.Spans) Print {
	p = p.Numbers(int64(len(spans)))
	for _, span := range spans {
		p = p.Numbers(span.Start, span.End)
	}
	return p
}

// With adds another fingerprint.
func (p Print) With(other Print) Print { return p.Numbers(int64(other)) }

// optional adds a number that may not be set.
func (p Print) optional(value float64, set bool) Print {
	return p.Flags(set).Numbers(int64(math.Float64bits(value)))
}

// labels adds a map. The sum does not depend on the order in which it is walked.
func (p Print) labels(labels map[string]string) Print {
	var sum Print
	for name, value := range labels {
		sum += Print(0).Text(name).Text(value)
	}
	return p.With(sum)
}
