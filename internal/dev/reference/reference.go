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

	// A path's unknown seconds, by whether they would be SES were every suspect second of its links an SES.
	feared, unfeared = '!', '~'
)

func known(second byte) bool { return second == Clean || second == SES }

// Seconds is one direction's evidence, such as "....##########..??..".
type Seconds []byte

// Rough returns evidence whose runs crowd around the ten-second edge.
func Rough(rng *rand.Rand, size int) (s Seconds) {
	kinds := []byte{Clean, Clean, Clean, SES, SES, Unknown}
	lengths := []int{1, 2, 5, 8, 9, 9, 10, 10, 11, 25}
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
		if known(s[start]) {
			visit(start, end-start, s[start] == SES)
		}
	}
}

// Down says for each second whether it lies in an outage.
func (s Seconds) Down() []bool {
	down := make([]bool, len(s))
	state := false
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

// Suspect says for each second whether it is unknown, and lies inside an outage or in a gap that directly follows an SES.
func (s Seconds) Suspect() []bool {
	suspect := make([]bool, len(s))
	last := byte(Clean)
	for i, down := range s.Down() {
		if known(s[i]) {
			last = s[i]
		} else {
			suspect[i] = down || last == SES || s[i] == feared
		}
	}
	return suspect
}

// Member returns a link's or path's seconds as a path takes them.
func (s Seconds) Member() Seconds {
	out := bytes.Clone(s)
	for i, suspect := range s.Suspect() {
		if s[i] == Unknown {
			out[i] = unfeared
			if suspect {
				out[i] = feared
			}
		}
	}
	return out
}

// Pick returns a path's second from those of its members, as Member gave them. With none it is unknown.
func Pick(protected bool, members ...byte) byte {
	rank := []byte{SES, feared, unfeared, Clean}
	if protected {
		rank = []byte{Clean, unfeared, feared, SES}
	}
	for _, kind := range rank {
		if bytes.IndexByte(members, kind) >= 0 {
			return kind
		}
	}
	return unfeared
}

// Combine returns a path's evidence from its members'.
func Combine(protected bool, members ...Seconds) Seconds {
	out := members[0].Member()
	for _, member := range members[1:] {
		for i, second := range member.Member() {
			out[i] = Pick(protected, out[i], second)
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
	out := make([]bool, size+1)
	down := make([]bool, size)
	missing := make([]bool, size)
	suspect := make([]bool, size)
	for _, s := range directions {
		own := s.Suspect()
		for i, inOutage := range s.Down() {
			out[i] = out[i] || inOutage
			down[i] = down[i] || inOutage && known(s[i])
			missing[i] = missing[i] || !known(s[i])
			suspect[i] = suspect[i] || own[i]
		}
	}
	var period Period
	counted := false
	for i := range size {
		if out[i] && (i == 0 || !out[i-1]) {
			period = Period{Start: i, End: -1}
			counted = false
		}
		excluded := false
		for _, e := range exclusions {
			excluded = excluded || e[0] <= i && i < e[1]
		}
		if from <= i && i < to {
			f.count(excluded, down[i], missing[i], suspect[i])
			if down[i] && !excluded {
				period.Unavailable++
				if !counted {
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
		f.Unknown++
		if suspect {
			f.Suspect++
		}
	default:
		f.Available++
	}
}
