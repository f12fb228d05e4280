package statemachine

import "slices"

// ClockMargin is by how many seconds the clocks of two sources may differ, and one outage still count once.
const ClockMargin = 60

// Dispute is a bin with UAS that finer evidence calls available.
type Dispute struct {
	Span          // the bin
	Seconds int64 // the UAS that found no room
	UAS     int64 // all that the bin has
	Finer   int64 // the unavailable seconds that finer evidence has in it
}

// binRun is neighbouring bins of one length, all with UAS.
type binRun struct {
	entries Bins
	hull    Span
	// wide adds the margins. Where two runs are close, the time between them is the earlier one's first.
	wide Span
	// cleanBefore and cleanAfter say that a sound bin with no UAS lies next to the run.
	cleanBefore, cleanAfter bool
}

// runAt returns the run that begins with the entry at an index.
func runAt(bins Bins, first int) binRun {
	adjacent := func(a, b Bin) bool { return a.Length == b.Length && a.Span().End == b.Start }
	end := first + 1
	for end < len(bins) && bins[end].UAS > 0 && adjacent(bins[end-1], bins[end]) {
		end++
	}
	run := binRun{entries: bins[first:end], hull: Span{bins[first].Start, bins[end-1].Span().End}}
	run.wide = Span{run.hull.Start - ClockMargin, run.hull.End + ClockMargin}
	run.cleanBefore = first > 0 && adjacent(bins[first-1], bins[first]) && !bins[first-1].Suspect
	run.cleanAfter = end < len(bins) && adjacent(bins[end-1], bins[end]) && !bins[end].Suspect
	for i := first - 1; i >= 0 && bins[i].Span().End > run.wide.Start-ClockMargin && bins[i].grid(bins[first]) == 0; i-- {
		if bins[i].UAS > 0 {
			run.wide.Start = min(bins[i].Span().End+ClockMargin, run.hull.Start)
			break
		}
	}
	for i := end; i < len(bins) && bins[i].Start < run.wide.End && bins[i].grid(bins[first]) == 0; i++ {
		if bins[i].UAS > 0 {
			run.wide.End = bins[i].Start
		}
	}
	return run
}

// takeRun takes the bins of a run, and then compares them as a whole with the finer evidence.
func (s *settler) takeRun(run binRun, keepDisputes bool) {
	var bins []Bin
	for _, entry := range run.entries {
		bins = entry.appendEach(bins)
	}
	if len(s.covered.Overlapping(run.hull))+len(s.down.Overlapping(run.wide)) == 0 {
		for _, bin := range bins {
			s.take(bin)
		}
		return
	}
	finer := make([]int64, len(bins))
	for i, bin := range bins {
		finer[i] = s.unavailableIn(bin.Span(), bin.Length).Most
	}
	moved := s.movedByClock(run, bins, finer)
	lacking := make([]int64, len(bins))
	var uas int64
	for i, bin := range bins {
		uas += bin.UAS
		bin.UAS -= moved[i]
		s.take(bin)
		lacking[i] = max(bin.UAS-s.unavailableIn(bin.Span(), bin.Length).Most, 0)
		if lacking[i]+moved[i] > 0 {
			s.compared = s.compared.add(Spans{run.wide})
		}
	}
	disputed := uas - s.unavailableIn(run.wide, bins[0].Length).Most
	for i := 0; i < len(bins) && disputed > 0 && keepDisputes; i++ {
		placed := s.place(bins[i].Span(), min(lacking[i], disputed))
		if placed > 0 {
			s.disputes = append(s.disputes, Dispute{Span: bins[i].Span(), Seconds: placed, UAS: bins[i].UAS, Finer: finer[i]})
		}
		disputed -= placed
	}
}

// movedByClock returns for each bin the UAS that finer evidence has just across one of its edges.
// Those are seconds that the bin on the other side does not have, so no outage is lost by this.
func (s *settler) movedByClock(run binRun, bins []Bin, finer []int64) []int64 {
	length := bins[0].Length
	// Index 0 is the margin before the run, and the last is the margin after it.
	surplus := make([]int64, len(bins)+2)
	if run.cleanBefore {
		surplus[0] = s.unavailableIn(Span{run.wide.Start, run.hull.Start}, length).Least
	}
	if run.cleanAfter {
		surplus[len(bins)+1] = s.unavailableIn(Span{run.hull.End, run.wide.End}, length).Least
	}
	for i, bin := range bins {
		surplus[i+1] = max(s.unavailableIn(bin.Span(), length).Least-bin.UAS, 0)
	}
	moved := make([]int64, len(bins))
	for i, bin := range bins {
		span := bin.Span()
		for side, across := range [2]Span{{span.Start - ClockMargin, span.Start}, {span.End, span.End + ClockMargin}} {
			neighbour := &surplus[i+2*side]
			seconds := min(bin.UAS-finer[i]-moved[i], *neighbour)
			if seconds > 0 {
				seconds = min(seconds, s.unavailableIn(across, length).Least)
				moved[i] += seconds
				*neighbour -= seconds
			}
		}
	}
	return moved
}

// unavailableIn returns how many seconds of a span are unavailable by what has been taken so far.
func (s *settler) unavailableIn(span Span, binLength int64) (total Partial) {
	total.Least = s.down.Clip(span).Seconds()
	total.Most = total.Least
	from, to := s.partialsNear(span, binLength)
	for _, p := range s.partials[from:to] {
		inside := p.Within(Spans{span})
		total.Least += inside.Least
		total.Most += inside.Most
	}
	return total
}

// place makes so many more seconds of a bin unavailable, and returns how many fit.
// It joins them with the partials in the bin, since they may lie in those as well as beside them.
func (s *settler) place(bin Span, seconds int64) int64 {
	if seconds <= 0 {
		return 0
	}
	joined := Partial{Seconds: Spans{bin}.Subtract(s.down.Overlapping(bin))}
	from, to := s.partialsNear(bin, bin.Seconds())
	for i := to - 1; i >= from; i-- {
		if p := s.partials[i]; len(p.Seconds.Overlapping(bin)) > 0 {
			joined = Partial{joined.Seconds.Union(p.Seconds), joined.Least + p.Least, joined.Most + p.Most}
			s.partials = slices.Delete(s.partials, i, i+1)
		}
	}
	size := joined.Seconds.Seconds()
	seconds = min(seconds, size-joined.Least)
	joined.Least += seconds
	joined.Most = min(joined.Most+seconds, size)
	if joined.Least == size {
		s.down = s.down.add(joined.Seconds)
		s.observed = s.observed.add(joined.Seconds)
		return seconds
	}
	s.widest = max(s.widest, joined.Seconds.Hull().Seconds())
	s.partials = slices.Insert(s.partials, s.partialAt(joined.Seconds[0].Start), joined)
	return seconds
}
