// Package reference counts availability the slow and obvious way, one byte a
// second, so that tests can hold the real code against it. It shares no code with it.
package reference

import (
	"bytes"
	"math/rand/v2"
)

// The kinds of second.
const (
	Clean   = '.'
	SES     = '#'
	Unknown = '?'
)

// Seconds is one direction's evidence, such as "....##########..??..".
type Seconds []byte

// Rough returns evidence whose runs crowd around the ten-second edge.
func Rough(rng *rand.Rand, size int) (s Seconds) {
	kinds, lengths := []byte{Clean, Clean, Clean, SES, SES, Unknown}, []int{1, 2, 5, 8, 9, 9, 10, 10, 11, 25}
	for len(s) < size {
		s = append(s, bytes.Repeat([]byte{kinds[rng.IntN(len(kinds))]}, lengths[rng.IntN(len(lengths))])...)
	}
	return s[:size]
}

// Runs calls visit for each run of observed seconds that are alike, cut into pieces of at most longest.
func (s Seconds) Runs(longest int, visit func(start, length int, ses bool)) {
	for start, end := 0, 0; start < len(s); start = end {
		for end < len(s) && s[end] == s[start] && end-start < longest {
			end++
		}
		if s[start] != Unknown {
			visit(start, end-start, s[start] == SES)
		}
	}
}

// Down says for each second whether it lies in an outage.
func (s Seconds) Down() []bool {
	down, state := make([]bool, len(s)), false
	for i := range s {
		if next := s[i:min(i+10, len(s))]; bytes.Count(next, []byte{SES}) == 10 {
			state = true
		} else if bytes.Count(next, []byte{Clean}) == 10 {
			state = false
		}
		down[i] = state
	}
	return down
}

// Combine returns a path's evidence from its members'.
func Combine(protected bool, members ...Seconds) Seconds {
	rank := []byte{SES, Unknown, Clean}
	if protected {
		rank = []byte{Clean, Unknown, SES}
	}
	out := bytes.Clone(members[0])
	for _, member := range members {
		for i, second := range member {
			if bytes.IndexByte(rank, second) < bytes.IndexByte(rank, out[i]) {
				out[i] = second
			}
		}
	}
	return out
}

// Period is an outage. End is -1 while it lasts.
type Period struct{ Start, End, Unavailable int64 }

// Figures are those of one scope over one window.
type Figures struct {
	Available, Unavailable, Unknown, Excluded, Suspect, Outages int64
	Periods                                                     []Period
}

// Scope counts one direction, or two together, from one offset to another, all of it in the past.
func Scope(directions []Seconds, from, to int64, exclusions ...[2]int64) (f Figures) {
	size := int64(len(directions[0]))
	out, down, missing, suspect := make([]bool, size+1), make([]bool, size), make([]bool, size), make([]bool, size)
	for _, s := range directions {
		last := byte(Clean)
		for i, inOutage := range s.Down() {
			out[i] = out[i] || inOutage
			if s[i] == Unknown {
				missing[i], suspect[i] = true, suspect[i] || inOutage || last == SES
			} else {
				last, down[i] = s[i], down[i] || inOutage
			}
		}
	}
	var period Period
	counted := false
	for i := range size {
		if out[i] && (i == 0 || !out[i-1]) {
			period, counted = Period{Start: i, End: -1}, false
		}
		excluded := false
		for _, e := range exclusions {
			excluded = excluded || e[0] <= i && i < e[1]
		}
		if from <= i && i < to {
			f.count(excluded, down[i], missing[i], suspect[i])
			if down[i] && !excluded {
				if period.Unavailable++; !counted {
					f.Outages++
				}
			}
		}
		counted = counted || down[i] && !excluded
		if out[i] && !out[i+1] && period.Unavailable > 0 {
			if i+1 < size {
				period.End = i + 1
			}
			f.Periods = append(f.Periods, period)
		}
	}
	return f
}

func (f *Figures) count(excluded, down, missing, suspect bool) {
	switch {
	case excluded:
		f.Excluded++
	case down:
		f.Unavailable++
	case missing:
		if f.Unknown++; suspect {
			f.Suspect++
		}
	default:
		f.Available++
	}
}
