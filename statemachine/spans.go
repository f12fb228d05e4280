// Package statemachine applies the ten-second rule of ITU-T G.826 and G.827 to
// runs of seconds. It keeps evidence as sets of spans, so that adding evidence
// is a union and neither order nor repeats matter. It has no clock and does no I/O.
package statemachine

import (
	"cmp"
	"math"
	"slices"
)

// Open is the End of an outage that has not ended.
const Open int64 = math.MaxInt64

// Span is the seconds from Start up to, and not including, End, in Unix time.
type Span struct{ Start, End int64 }

// Empty reports whether the span holds no second.
func (s Span) Empty() bool { return s.End <= s.Start }

// Seconds returns the span's length.
func (s Span) Seconds() int64 {
	if s.Empty() {
		return 0
	}
	return s.End - s.Start
}

// Clip returns the part of s that lies in bounds, which may be empty.
func (s Span) Clip(bounds Span) Span {
	return Span{max(s.Start, bounds.Start), min(s.End, bounds.End)}
}

// Hull returns the shortest span that holds s and other.
func (s Span) Hull(other Span) Span {
	switch {
	case s.Empty():
		return other
	case other.Empty():
		return s
	}
	return Span{min(s.Start, other.Start), max(s.End, other.End)}
}

// Spans is a set of seconds: spans in order, none empty and no two touching.
// Its methods leave their operands unchanged.
type Spans []Span

// Normalize turns any spans into a set, reusing their memory.
func Normalize(spans []Span) Spans {
	for i := 1; i < len(spans); i++ {
		if spans[i].Start < spans[i-1].Start {
			slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })
			break
		}
	}
	set := Spans(spans[:0])
	for _, span := range spans {
		set = set.push(span)
	}
	return set
}

// push adds a span that starts no earlier than the last one does.
func (s Spans) push(span Span) Spans {
	if span.Empty() {
		return s
	}
	if last := len(s) - 1; last >= 0 && span.Start <= s[last].End {
		s[last].End = max(s[last].End, span.End)
		return s
	}
	return append(s, span)
}

// after returns the index of the first span that ends after t.
func (s Spans) after(t int64) int {
	low := 0
	high := len(s)
	// Most questions are about the present, so the search begins at the end.
	for step := 1; step <= high; step *= 4 {
		if s[high-step].End <= t {
			low = high - step + 1
			break
		}
		high -= step
	}
	for low < high {
		if mid := int(uint(low+high) >> 1); s[mid].End <= t {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}

// overlapping returns the range of indices of the spans that reach into bounds.
func (s Spans) overlapping(bounds Span) (from, to int) {
	from = s.after(bounds.Start)
	to = from + s[from:].after(bounds.End)
	if to < len(s) && s[to].Start < bounds.End {
		to++
	}
	return from, to
}

// Overlapping returns, unclipped, the spans with a second in bounds. The result shares memory with s.
func (s Spans) Overlapping(bounds Span) Spans {
	if bounds.Empty() {
		return nil
	}
	from, to := s.overlapping(bounds)
	return s[from:to:to]
}

// Contains reports whether the set holds the second t.
func (s Spans) Contains(t int64) bool {
	i := s.after(t)
	return i < len(s) && s[i].Start <= t
}

// Clip returns the seconds of s that lie in bounds.
func (s Spans) Clip(bounds Span) Spans {
	inside := s.Overlapping(bounds)
	if len(inside) == 0 {
		return nil
	}
	out := slices.Clone(inside)
	out[0] = out[0].Clip(bounds)
	out[len(out)-1] = out[len(out)-1].Clip(bounds)
	return out
}

// Seconds returns how many seconds the set holds.
func (s Spans) Seconds() (total int64) {
	for _, span := range s {
		total += span.Seconds()
	}
	return total
}

// Hull returns the shortest span that holds the set.
func (s Spans) Hull() Span {
	if len(s) == 0 {
		return Span{}
	}
	return Span{s[0].Start, s[len(s)-1].End}
}

// Union returns the seconds that are in either set. Spans that overlap or touch
// become one, which makes it the bidirectional rule of G.827 4.1.2 for outages.
func (s Spans) Union(other Spans) Spans {
	if len(s)+len(other) == 0 {
		return nil
	}
	out := make(Spans, 0, len(s)+len(other))
	for len(s) > 0 || len(other) > 0 {
		if len(other) == 0 || len(s) > 0 && s[0].Start <= other[0].Start {
			out = out.push(s[0])
			s = s[1:]
		} else {
			out = out.push(other[0])
			other = other[1:]
		}
	}
	return out
}

// Intersect returns the seconds that are in both sets.
func (s Spans) Intersect(other Spans) (out Spans) {
	for len(s) > 0 && len(other) > 0 {
		out = out.push(s[0].Clip(other[0]))
		if s[0].End < other[0].End {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return out
}

// Subtract returns the seconds of s that are not in other.
func (s Spans) Subtract(other Spans) (out Spans) {
	const many = 16 // of a long set, most is usually left
	if len(s) > many {
		out = make(Spans, 0, len(s))
	}
	for _, span := range s {
		for len(other) > 0 && other[0].Start < span.End {
			out = out.push(Span{span.Start, other[0].Start})
			span.Start = max(span.Start, other[0].End)
			if other[0].End > span.End {
				break
			}
			other = other[1:]
		}
		out = out.push(span)
	}
	if len(out) == 0 {
		return nil
	}
	return out
}

// replace makes the set's seconds inside bounds those of inner, in place.
func (s Spans) replace(bounds Span, inner Spans) Spans {
	from, to := s.overlapping(bounds)
	// The neighbours are rewritten too, since they may now touch.
	from = max(from-1, 0)
	to = min(to+1, len(s))
	patch := make(Spans, 0, len(inner)+4)
	for _, span := range s[from:min(from+2, to)] {
		patch = patch.push(Span{span.Start, min(span.End, bounds.Start)})
	}
	for _, span := range inner {
		patch = patch.push(span)
	}
	for _, span := range s[max(to-2, from):to] {
		patch = patch.push(Span{max(span.Start, bounds.End), span.End})
	}
	return slices.Replace(s, from, to, patch...)
}
