package statemachine

import (
	"cmp"
	"slices"
	"sort"
)

// Partial is seconds of which some are unavailable, and bins do not say which.
type Partial struct {
	Seconds     Spans
	Least, Most int64 // how many; they differ where a bin is cut
}

// Within returns what can be said of those of its seconds that are in the set.
// The result may share memory with p.
func (p Partial) Within(set Spans) Partial {
	hull := p.Seconds.Hull()
	kept := p.Seconds
	if near := set.Overlapping(hull); len(near) != 1 || hull.Clip(near[0]) != hull {
		kept = kept.Intersect(near)
	}
	size := kept.Seconds()
	return Partial{kept, max(p.Least-(p.Seconds.Seconds()-size), 0), min(p.Most, size)}
}

// Settled is what a direction's seconds and bins say together. Nothing in it is a guess.
type Settled struct {
	// Direction is what is certain. Seconds that bins show to be unavailable are SES inside
	// an outage. Those of a Partial are non-SES, or unknown where its bin is suspect.
	Direction
	Partials []Partial // in order of their first seconds; no second is in two
	Bins     Bins      // those that speak for some second, with only the SES that nothing finer accounts for; a suspect one counts none

	Disputes []Dispute // in order of time. Their seconds are part of Direction and Partials
	// Undisputed is what holds if the finer evidence wins every dispute. It is nil where there is none.
	Undisputed *Settled
	// Compared holds the seconds over which bins were compared as a whole with finer evidence that
	// differs. A result inside one of its spans is right only if all evidence of that span was given.
	Compared Spans
}

// Settle lets the finest evidence win: a bin speaks only for the seconds that
// nothing finer covers, with what is left of its UAS. That is already the result
// of the ten-second rule, which is not applied to it again. UAS for which the
// finer evidence leaves no room still count, as a Dispute. The result may share memory with what is given.
func Settle(seconds Direction, bins Bins) Settled {
	if len(bins) == 0 {
		return Settled{Direction: seconds}
	}
	settled := settle(seconds.Evidence, bins, true)
	if len(settled.Disputes) > 0 {
		settled.Undisputed = new(settle(seconds.Evidence, bins, false))
	}
	return settled
}

func settle(exact Evidence, bins Bins, keepDisputes bool) Settled {
	s := settler{
		covered: slices.Clone(exact.Observed), observed: slices.Clone(exact.Observed),
		down:  withPlainBins(exact, bins).Outages().Intersect(exact.Observed),
		given: bins, spoke: bins[:0],
	}
	s.ses = exact.SES.Subtract(s.down)
	byRule := slices.Clone(s.down)
	for i := 0; i < len(bins); {
		if bins[i].UAS > 0 {
			run := runAt(bins, i)
			s.takeRun(run, keepDisputes)
			i += len(run.entries)
			continue
		}
		i += s.takeAvailable(bins[i:])
	}
	slices.SortStableFunc(s.disputes, func(a, b Dispute) int { return cmp.Compare(a.Start, b.Start) })
	ses := exact.SES.Union(s.down.Subtract(byRule))
	return Settled{
		Direction: Direction{Evidence{s.observed, ses}, s.down.Through(s.observed)},
		Partials:  s.partials, Bins: s.spoken(), Disputes: s.disputes, Compared: s.compared,
	}
}

// takeAvailable takes the first entry, which has no UAS, with any such that directly follow it. It returns how many it took.
func (s *settler) takeAvailable(bins Bins) int {
	if bins[0].Suspect {
		return 1
	}
	hull := bins[0].Span()
	count := 1
	for ; count < len(bins); count++ {
		next := &bins[count]
		if next.UAS > 0 || next.Suspect || next.Start != hull.End || next.Length != bins[0].Length {
			break
		}
		hull.End += next.Length * next.Count
	}
	if len(s.covered.Overlapping(hull)) == 0 {
		s.takeAlone(bins[:count], hull)
		return count
	}
	for _, entry := range bins[:count] {
		if entry.SES <= 0 { // a clean run is settled in one step
			s.take(entry)
			continue
		}
		for _, bin := range entry.appendEach(nil) {
			s.take(bin)
		}
	}
	return count
}

// takeAlone takes neighbouring entries with no UAS, of whose seconds nothing else has spoken. Most of a year is such.
func (s *settler) takeAlone(entries Bins, hull Span) {
	s.covered = s.covered.add(Spans{hull})
	s.observed = s.observed.add(Spans{hull})
	coarserFollow := entries[0].grid(s.given[len(s.given)-1]) != 0
	for _, entry := range entries {
		entry.SES = min(entry.SES, entry.Length)
		if entry.SES > 0 && coarserFollow {
			s.spokenSES = slices.Insert(s.spokenSES, s.spokenSESAt(entry.Start), entry.appendEach(nil)...)
		}
		s.speak(entry)
	}
}

// speak adds bins to those that speak. For as long as these are the bins that were given, they need no memory of their own.
func (s *settler) speak(bin Bin) {
	if !s.spokeOwn {
		count := len(s.spoke)
		if count < len(s.given) && s.given[count] == bin {
			s.spoke = s.given[:count+1]
			return
		}
		s.spoke = append(make(Bins, 0, len(s.given)), s.spoke...)
		s.spokeOwn = true
	}
	s.spoke = s.spoke.push(bin)
}

func (s *settler) spoken() Bins {
	if len(s.spoke) == 0 {
		return nil
	}
	return slices.Clip(s.spoke)
}

// spokenSESAt returns the index of the first of spokenSES that starts at t or later.
func (s *settler) spokenSESAt(t int64) int {
	return sort.Search(len(s.spokenSES), func(i int) bool { return s.spokenSES[i].Start >= t })
}

// appendEach appends the bins of an entry one by one.
func (b Bin) appendEach(list []Bin) []Bin {
	one := b
	one.Count = 1
	for ; one.Start < b.Span().End; one.Start += one.Length {
		list = append(list, one)
	}
	return list
}

// Through returns the set with each gap in observed that directly follows one of
// its seconds: an unknown second never changes the state.
func (s Spans) Through(observed Spans) (out Spans) {
	for _, span := range s {
		if next := observed.after(span.End); next == len(observed) {
			span.End = Open
		} else {
			span.End = max(span.End, observed[next].Start)
		}
		out = out.push(span)
	}
	return out
}

// add puts more seconds in the set, in place.
func (s Spans) add(more Spans) Spans {
	if len(more) == 0 {
		return s
	}
	hull := more.Hull()
	if len(s) == 0 || s[len(s)-1].End <= hull.Start { // bins mostly come in order of time
		for _, span := range more {
			s = s.push(span)
		}
		return s
	}
	return s.replace(hull, s.Clip(hull).Union(more))
}

// withPlainBins fills the gaps between seconds from the bins that are wholly
// available or wholly unavailable, so that the rule meets the right state after a gap.
func withPlainBins(exact Evidence, bins Bins) Evidence {
	if len(exact.SES) == 0 {
		return Evidence{}
	}
	all := Evidence{slices.Clone(exact.Observed), slices.Clone(exact.SES)}
	covered := slices.Clone(exact.Observed)
	for _, bin := range bins {
		if bin.UAS == 0 && bin.Suspect {
			continue
		}
		free := Spans{bin.Span()}.Subtract(covered.Overlapping(bin.Span()))
		covered = covered.add(free)
		if bin.UAS == 0 || bin.UAS == bin.Length {
			all.Observed = all.Observed.add(free)
		}
		if bin.UAS == bin.Length {
			all.SES = all.SES.add(free)
		}
	}
	return all
}

// settler takes bins from the finest to the coarsest.
type settler struct {
	covered        Spans // spoken for, so that no coarser bin speaks
	observed, down Spans
	ses            Spans // of the seconds, in available time
	partials       []Partial
	given, spoke   Bins
	spokeOwn       bool  // it no longer shares the memory of given
	spokenSES      []Bin // those of spoke that have any, in order of time

	disputes []Dispute
	compared Spans
	widest   int64 // the longest hull of a partial that a dispute made
}

func (s *settler) take(bin Bin) {
	span := bin.Span()
	own := Partial{Seconds: Spans{span}.Subtract(s.covered.Overlapping(span))}
	own.Least = bin.UAS - s.down.Clip(span).Seconds()
	own.Most = own.Least
	from, to := s.partialsNear(span, bin.Length)
	for _, finer := range s.partials[from:to] {
		inside := finer.Within(Spans{span})
		own.Least, own.Most = own.Least-inside.Most, own.Most-inside.Least
	}
	own.Least = max(own.Least, 0)
	own.Most = max(own.Most, 0)
	if bin.Suspect && own.Most == 0 {
		return
	}

	// The rest of a finer bin that is suspect is unknown, so this one speaks for it.
	for i, left := to-1, own.Most; i >= from; i-- {
		finer := s.partials[i]
		if hull := finer.Seconds.Hull(); hull.Clip(span) != hull || s.observed.Contains(hull.Start) {
			continue
		}
		if left == 0 {
			s.observed = s.observed.add(finer.Seconds)
			continue
		}
		own = Partial{own.Seconds.Union(finer.Seconds), own.Least + finer.Least, own.Most + finer.Most}
		s.partials = slices.Delete(s.partials, i, i+1)
	}
	size := own.Seconds.Seconds()
	if size == 0 {
		return
	}
	own.Least = min(own.Least, size)
	own.Most = min(own.Most, size)
	s.covered = s.covered.add(own.Seconds)
	if !bin.Suspect || own.Least == size {
		s.observed = s.observed.add(own.Seconds)
	}
	if own.Least == size {
		s.down = s.down.add(own.Seconds)
	} else if own.Most > 0 {
		s.partials = slices.Insert(s.partials, s.partialAt(own.Seconds[0].Start), own)
	}
	s.note(bin, own.Seconds.Hull(), size-own.Most)
}

// partialsNear returns the range of the partials that may reach into span. None is longer than the bin being taken.
func (s *settler) partialsNear(span Span, binLength int64) (from, to int) {
	return s.partialAt(span.Start - max(binLength, s.widest)), s.partialAt(span.End)
}

// partialAt returns the index of the first partial that starts at t or later.
func (s *settler) partialAt(t int64) int {
	return sort.Search(len(s.partials), func(i int) bool { return s.partials[i].Seconds[0].Start >= t })
}

// note keeps a bin that speaks within hull, of which so many seconds are available.
func (s *settler) note(bin Bin, hull Span, available int64) {
	if bin.Suspect {
		bin.SES = -1
	}
	span := bin.Span()
	if bin.SES > 0 {
		first := s.spokenSESAt(span.Start)
		for _, finer := range s.spokenSES[first:s.spokenSESAt(span.End)] {
			bin.SES -= finer.SES
		}
		bin.SES = min(max(bin.SES-s.ses.Clip(span).Seconds(), 0), available)
		s.spokenSES = slices.Insert(s.spokenSES, first, bin)
	}
	s.speak(bin.within(hull))
}
