package assess

import (
	"slices"
	"sort"

	"availmon/internal/assess/figure"
	"availmon/statemachine"
)

// counter is one kind of error count in a direction's bins. As with SES, a count lies at its bin's first second,
// and a longer bin adds only what the finer ones leave. Seconds reported one by one say nothing of ES or BBE, so they leave all of it.
type counter struct {
	counts  []binCount         // in order of time
	covered statemachine.Spans // the seconds of the bins that give this count
}

// binCount is what one bin adds.
type binCount struct{ at, length, count int64 }

func binES(bin statemachine.Bin) (int64, bool) {
	count, counted := bin.ES.Value()
	return min(count, bin.Length-bin.UAS), counted
}

func binBBE(bin statemachine.Bin) (int64, bool) {
	count, counted := bin.BBE.Value()
	if bin.UAS == bin.Length {
		count = 0
	}
	return count, counted
}

// withoutErrors drops ES and BBE, which availability does not depend on. A year of clean bins is then a few entries again.
func withoutErrors(bins statemachine.Bins) statemachine.Bins {
	var none statemachine.Counter
	if !slices.ContainsFunc(bins, func(bin statemachine.Bin) bool { return bin.ES != none || bin.BBE != none }) {
		return bins
	}
	var plain statemachine.Bins
	for _, bin := range bins {
		bin.ES = none
		bin.BBE = none
		if last := len(plain) - 1; last >= 0 && bin.Continues(plain[last]) {
			plain[last].Count += bin.Count
		} else {
			plain = append(plain, bin)
		}
	}
	return plain
}

// newCounter takes bins in their own order, which is from the finest to the coarsest.
func newCounter(bins statemachine.Bins, of func(statemachine.Bin) (int64, bool)) counter {
	var all counter
	var grid counter // the latest bins, which follow each other in time; they join all when one does not
	flush := func() {
		all.counts = addCounts(all.counts, grid.counts)
		all.covered = all.covered.Union(grid.covered)
		grid = counter{}
	}
	for _, bin := range bins {
		count, counted := of(bin)
		if !counted || bin.Suspect {
			continue
		}
		last := len(grid.covered) - 1
		switch {
		case last >= 0 && bin.Start == grid.covered[last].End:
			grid.covered[last].End = bin.Span().End
		case last >= 0 && bin.Start < grid.covered[last].End:
			flush()
			fallthrough
		default:
			grid.covered = append(grid.covered, bin.Span())
		}
		for at := bin.Start; count > 0 && at < bin.Span().End; at += bin.Length {
			span := statemachine.Span{Start: at, End: at + bin.Length}
			left := count - all.sum(span)
			if left > 0 && all.covered.Clip(span).Seconds() < bin.Length {
				grid.counts = append(grid.counts, binCount{at, bin.Length, left})
			}
		}
	}
	flush()
	return all
}

// addCounts merges two lists that are in order of time.
func addCounts(a, b []binCount) []binCount {
	if len(a) == 0 {
		return b
	}
	all := make([]binCount, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if b[0].at < a[0].at {
			a, b = b, a
		}
		all = append(all, a[0])
		a = a[1:]
	}
	return append(append(all, a...), b...)
}

// sum returns the counts of the bins that begin in a span.
func (c counter) sum(span statemachine.Span) (total int64) {
	for _, entry := range c.from(span.Start) {
		if entry.at >= span.End {
			break
		}
		total += entry.count
	}
	return total
}

// adds reports whether the first of an entry's bins adds to the count.
func (c counter) adds(bin statemachine.Bin) bool {
	for _, entry := range c.from(bin.Start) {
		if entry.at > bin.Start || entry.length == bin.Length {
			return entry.at == bin.Start
		}
	}
	return false
}

// from returns the counts of the bins that begin at a second or later.
func (c counter) from(second int64) []binCount {
	return c.counts[sort.Search(len(c.counts), func(i int) bool { return c.counts[i].at >= second }):]
}

// tallied is one kind of count over some time.
type tallied struct {
	count int64
	made  bool          // some bin there gives it
	time  figure.Counts // of the seconds in which it was made
}

// tallyErrors adds up a counter over the seconds of a span that are not excluded.
func (s Scope) tallyErrors(c counter, span statemachine.Span) (t tallied) {
	covered := c.covered.Clip(span)
	if len(covered) > 0 && s.Excludes() {
		covered = covered.Subtract(s.Excluded(covered.Hull()))
	}
	for _, part := range covered {
		t.made = true
		t.count += c.sum(part)
		t.time = t.time.Plus(s.CountSpan(part))
	}
	return t
}

// errorCounts counts the errors of one direction of a link.
type errorCounts struct {
	Scope
	es, bbe counter
}

func (s Scope) errorCounts() errorCounts {
	bins := s.evidenceOf(s.Link.ID, s.index).reported
	return errorCounts{s, newCounter(bins, binES), newCounter(bins, binBBE)}
}
