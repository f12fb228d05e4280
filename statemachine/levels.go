package statemachine

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Decibels is a level in tenths of a dBm, or a difference of levels in tenths of a dB.
type Decibels int16

// Float returns whole decibels.
func (d Decibels) Float() float64 { return float64(d) / 10 }

// LeastPower and MostPower bound the levels that a radio can report. What lies outside is a placeholder or a mistake.
const (
	LeastPower Decibels = -1500
	MostPower  Decibels = 600
)

// Power is a level that equipment may not have given. The zero value is "not given".
type Power struct {
	level Decibels
	given bool
}

// DBm returns a level to the nearest tenth. Outside -150 to 60 dBm it is not given, and ok is false.
func DBm(level float64) (p Power, ok bool) {
	tenths := math.Round(10 * level)
	if tenths >= float64(LeastPower) && tenths <= float64(MostPower) {
		return Power{Decibels(tenths), true}, true
	}
	return Power{}, false
}

// Value returns the level, and whether there is one.
func (p Power) Value() (level Decibels, given bool) { return p.level, p.given }

// Extremes is the least and the greatest of some readings.
type Extremes struct{ Min, Max Decibels }

func (e Extremes) widen(other Extremes) Extremes {
	return Extremes{min(e.Min, other.Min), max(e.Max, other.Max)}
}

// QuarterHour is the length in seconds of the spans for which levels are kept.
const QuarterHour = 900

// Level is the extremes of a direction's signal in one quarter-hour.
type Level struct {
	Start    int64 // a multiple of QuarterHour
	Received Extremes
	// Loss is the sent level less the received one, if HasLoss. Power control hides a fade in Received, but not here.
	Loss    Extremes
	HasLoss bool
	// Coarse says that the extremes are those of a longer span, such as a day, so they may not have occurred in this quarter-hour.
	Coarse bool

	// A radio knows only the level that it sends, so that may come from the far end, apart from
	// any received one. Sent has those, if HasSent. SentOnly says that nothing else has come.
	Sent              Extremes
	HasSent, SentOnly bool
}

// Span returns the quarter-hour's seconds.
func (l Level) Span() Span { return Span{l.Start, l.Start + QuarterHour} }

// Join returns what two levels of one quarter-hour say together. Extremes only widen, but coarse ones give way to any others.
func (l Level) Join(other Level) Level {
	joined := l
	switch {
	case other.rank() > l.rank():
		joined = other
	case other.rank() == l.rank():
		joined.Received = l.Received.widen(other.Received)
		joined.Loss, joined.HasLoss = widest(l.Loss, l.HasLoss, other.Loss, other.HasLoss)
	}
	joined.Sent, joined.HasSent = widest(l.Sent, l.HasSent, other.Sent, other.HasSent)
	return joined
}

// rank says whose received level holds.
func (l Level) rank() int {
	switch {
	case l.SentOnly:
		return 0
	case l.Coarse:
		return 1
	}
	return 2
}

// widest joins two extremes, either of which may be missing.
func widest(a Extremes, hasA bool, b Extremes, hasB bool) (Extremes, bool) {
	switch {
	case hasA && hasB:
		return a.widen(b), true
	case hasA:
		return a, true
	}
	return b, hasB
}

// Levels is a set of levels in order of time, with at most one for a quarter-hour. Its methods leave their operands unchanged.
type Levels []Level

// Union returns the set of the levels in both. The others may be in any order, and neither order nor repeats matter.
func (s Levels) Union(other []Level) Levels {
	if len(s)+len(other) == 0 {
		return nil
	}
	byStart := func(a, b Level) int { return cmp.Compare(a.Start, b.Start) }
	if !slices.IsSortedFunc(other, byStart) {
		other = slices.Clone(other)
		slices.SortFunc(other, byStart)
	}
	out := make(Levels, 0, len(s)+len(other))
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

// push adds a level that starts no earlier than the last one does.
func (s Levels) push(l Level) Levels {
	if last := len(s) - 1; last >= 0 && s[last].Start == l.Start {
		s[last] = s[last].Join(l)
		return s
	}
	return append(s, l)
}

// overlapping returns the range of indices of the quarter-hours with a second in bounds.
func (s Levels) overlapping(bounds Span) (from, to int) {
	if bounds.Empty() {
		return 0, 0
	}
	from = sort.Search(len(s), func(i int) bool { return s[i].Span().End > bounds.Start })
	to = sort.Search(len(s), func(i int) bool { return s[i].Start >= bounds.End })
	return from, to
}

// Overlapping returns the quarter-hours with a second in bounds. The result shares memory with s.
func (s Levels) Overlapping(bounds Span) Levels {
	from, to := s.overlapping(bounds)
	if from == to {
		return nil
	}
	return s[from:to:to]
}

// Without returns the quarter-hours with no second in bounds. The result may share memory with s.
func (s Levels) Without(bounds Span) Levels {
	from, to := s.overlapping(bounds)
	if from == to {
		return s
	}
	return slices.Concat(s[:from], s[to:])
}

// Paired returns the quarter-hours that have a received level. Where the sent level came apart, the
// loss is worked out from it: power control sends the most while the signal is weakest.
func (s Levels) Paired() Levels {
	if !slices.ContainsFunc(s, func(l Level) bool { return l.HasSent }) {
		return s
	}
	out := make(Levels, 0, len(s))
	for _, l := range s {
		if l.HasSent && !l.HasLoss {
			l.Loss = Extremes{l.Sent.Min - l.Received.Max, l.Sent.Max - l.Received.Min}
			l.HasLoss = true
		}
		if !l.SentOnly {
			out = append(out, l)
		}
	}
	return out
}

// Spans returns the seconds of the quarter-hours.
func (s Levels) Spans() (out Spans) {
	for _, l := range s {
		out = out.push(l.Span())
	}
	return out
}

// Hull returns the shortest span that holds the quarter-hours.
func (s Levels) Hull() Span {
	if len(s) == 0 {
		return Span{}
	}
	return Span{s[0].Start, s[len(s)-1].Span().End}
}
