package statemachine

import (
	"cmp"
	"slices"
)

// Bin is what equipment counted over Length seconds from Start: how many were
// unavailable, and not which. It stands for Count such bins in a row, all alike.
type Bin struct {
	Start, Length, Count int64
	UAS                  int64 // the result of the equipment's own ten-second rule
	SES                  int64 // in available time; -1 where they were not counted
	Suspect              bool  // its other seconds are unknown

	ES, BBE Counter // errored seconds and background block errors, in available time
}

// Span returns the seconds of all Count bins.
func (b Bin) Span() Span { return Span{b.Start, b.Start + b.Length*b.Count} }

// grid orders bins by their length and then by where their edges fall. Two bins of one grid have the same span or no second in common.
func (b Bin) grid(other Bin) int {
	switch {
	case b.Length != other.Length:
		return cmp.Compare(b.Length, other.Length)
	case b.Span().End == other.Start || other.Span().End == b.Start: // neighbours need no division
		return 0
	}
	return cmp.Compare(b.Start%b.Length, other.Start%other.Length)
}

// rank says which of two bins for one span holds: the greater UAS, then the one that is not suspect, then the greater SES.
func (b Bin) rank(other Bin) int {
	switch {
	case b.UAS != other.UAS:
		return cmp.Compare(b.UAS, other.UAS)
	case b.Suspect == other.Suspect:
		return cmp.Compare(b.SES, other.SES)
	case b.Suspect:
		return -1
	}
	return 1
}

// join returns what two bins for one span say together: the one of higher rank, with the greater ES and BBE of either.
func (b Bin) join(other Bin) Bin {
	if b.rank(other) < 0 {
		b, other = other, b
	}
	b.ES = b.ES.Max(other.ES)
	b.BBE = b.BBE.Max(other.BBE)
	return b
}

// Continues reports whether the bins directly follow some others, and are like them.
func (b Bin) Continues(before Bin) bool {
	before.Start = before.Span().End
	before.Count = b.Count
	return b == before
}

// within returns those of the bins that have a second in bounds. Its Count may be zero.
func (b Bin) within(bounds Span) Bin {
	bounds = bounds.Clip(b.Span())
	if bounds.Empty() {
		b.Count = 0
		return b
	} else if bounds == b.Span() {
		return b
	}
	b.Start += (bounds.Start - b.Start) / b.Length * b.Length
	b.Count = (bounds.End - b.Start + b.Length - 1) / b.Length
	return b
}

// Bins is a set of bins with at most one for any span. They are in order of
// Length, of Start modulo Length, and of Start, and neighbours that are alike
// are one entry. Its methods leave their operands unchanged.
type Bins []Bin

// push adds bins that come after the last.
func (s Bins) push(b Bin) Bins {
	if b.Count <= 0 {
		return s
	}
	if last := len(s) - 1; last >= 0 && b.Continues(s[last]) {
		s[last].Count += b.Count
		return s
	}
	return append(s, b)
}

func (s Bins) pushAll(more []Bin) Bins {
	for i := range more {
		s = s.push(more[i])
	}
	return s
}

// followOneAnother reports whether all bins are of one grid, and each comes after the one before. History mostly arrives so.
func followOneAnother(lists ...[]Bin) bool {
	var last *Bin
	for _, list := range lists {
		for i := range list {
			b := &list[i]
			if b.Count <= 0 {
				return false
			}
			if last != nil {
				gap := b.Start - (last.Start + last.Length*last.Count)
				if b.Length != last.Length || gap < 0 || gap > 0 && last.grid(*b) != 0 {
					return false
				}
			}
			last = b
		}
	}
	return true
}

// Union returns the set of the bins in both, which may be in any order. Of two
// for one span the greater UAS wins, and ES and BBE only grow, so neither order nor repeats matter.
func (s Bins) Union(other []Bin) (out Bins) {
	if followOneAnother(s, other) {
		out = slices.Grow(out, len(s)+len(other))
		return out.pushAll(s).pushAll(other)
	}
	all := slices.Concat(s, other)
	slices.SortFunc(all, func(a, b Bin) int { return cmp.Or(a.grid(b), cmp.Compare(a.Start, b.Start)) })
	var open []Bin // of one grid, those that hold the second at
	out = slices.Grow(out, len(all))
	for at := int64(0); len(all)+len(open) > 0; {
		if len(open) == 0 {
			if len(all) > 1 && all[0].Span().End <= all[1].Start { // nothing overlaps it
				out = out.push(all[0])
				all = all[1:]
				continue
			}
			at = all[0].Start
			open = append(open, all[0])
			all = all[1:]
		}
		end := Open
		for ; len(all) > 0 && all[0].grid(open[0]) == 0; all = all[1:] {
			if all[0].Start > at {
				end = all[0].Start
				break
			}
			open = append(open, all[0])
		}
		best := open[0]
		for _, b := range open {
			best = best.join(b)
			end = min(end, b.Span().End)
		}
		out = out.push(best.within(Span{at, end}))
		at = end
		open = slices.DeleteFunc(open, func(b Bin) bool { return b.Span().End <= at })
	}
	return out
}

// Overlapping returns, each of them whole, the bins with a second in bounds.
func (s Bins) Overlapping(bounds Span) (out Bins) {
	for _, b := range s {
		out = out.push(b.within(bounds))
	}
	return out
}

// Without returns the bins with no second in bounds.
func (s Bins) Without(bounds Span) (out Bins) {
	for _, b := range s {
		if gone := b.within(bounds); gone.Count > 0 {
			out = out.push(b.within(Span{b.Start, gone.Start}))
			b = b.within(Span{gone.Span().End, Open})
		}
		out = out.push(b)
	}
	return out
}

// Spans returns the seconds that the bins cover.
func (s Bins) Spans() Spans {
	spans := make([]Span, len(s))
	for i, b := range s {
		spans[i] = b.Span()
	}
	return Normalize(spans)
}

// Hull returns the shortest span that holds the bins.
func (s Bins) Hull() (hull Span) {
	for _, b := range s {
		hull = hull.Hull(b.Span())
	}
	return hull
}
