package live

import (
	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/statemachine"
)

const (
	// longestSlide is the most days by which a window is moved. Beyond it, counting afresh costs little more.
	longestSlide = 90
	// mostOldest is how many of the window's first days a Past keeps at most. History is read only when they run out.
	mostOldest = 16
)

// Reaches reports whether the Past of an earlier day has all that must leave it for today's.
func (p Past) Reaches(then, today Today) bool { return int(today.Date-then.Date) <= p.oldestKept() }

// NeedsRefill reports whether the next midnight would have to read the day that leaves the Past.
func (p Past) NeedsRefill() bool { return p.oldestKept() == 0 }

// Refill returns today's Past with as many of the window's first days as it can keep. They are read from the source.
func Refill(s *assess.Subject, source assess.Source, past Past, today Today) Past {
	s.Load(source, statemachine.Span{Start: today.oldest[0], End: today.oldest[mostOldest]})
	days := countableDays(s, today, mostOldest)
	return newPast(days, packOldestDays(waysToCount(s), today, days), []byte(past.counts()))
}

// SlidePast returns today's Past from that of an earlier day, by adding the days since and dropping as many.
// That day's first midnight must have been calm. If ok is false the counts would not add up, and must be counted afresh.
//
// The subject gets its evidence from the source. That may be nil if the earlier Past Reaches today, and the
// subject has no agreements and already has the evidence since that midnight.
func SlidePast(s *assess.Subject, source assess.Source, earlier Past, then, today Today) (past Past, calm Calm, ok bool) {
	// A version's objective decides which outages count, in all of the window.
	if today.Date-then.Date > longestSlide || s.Link.At(then.edges[2]) != s.Link.At(today.edges[3]-1) {
		return "", calm, false
	}
	slide := slide{then: then, today: today, days: earlier.oldestKept() - int(today.Date-then.Date)}
	slide.keptOldest, slide.kept = earlier.parts()
	var oldest [2]*assess.Subject
	if !earlier.Reaches(then, today) {
		old := *s
		old.Load(source, statemachine.Span{Start: then.edges[1], End: today.oldest[mostOldest]})
		if old.HasBins() && old.Crossed(today.edges[1]) {
			return "", calm, false
		}
		slide.days = countableDays(&old, today, mostOldest)
		copy(oldest[:], waysToCount(&old))
	}
	if source != nil {
		reach := statemachine.Span{Start: then.edges[2], End: statemachine.Open}
		for _, agreement := range s.SLAs { // their periods are counted afresh
			reach = reach.Hull(assess.AgreedReach(agreement, today.Span()))
		}
		s.Load(source, reach)
	}
	packed := make([]byte, 0, 128)
	packedOldest := make([]byte, 0, 256)
	for i, way := range waysToCount(s) {
		for index := range s.ScopeCount() {
			var dropped, lastDropped figure.Counts
			packedOldest, dropped, lastDropped = slide.packOldest(packedOldest, oldest[i], index)
			packed = slide.packScope(packed, way.At(today.edges[3]-1).Scope(index), dropped, lastDropped)
		}
	}
	return newPast(slide.days, packedOldest, packAgreements(packed, s, today)), calmOf(s, today), true
}

// slide is the state of SlidePast, which takes scope after scope off the earlier Past.
type slide struct {
	then, today      Today
	keptOldest, kept packedCounts
	days             int // how many oldest days the new Past gets
}

// packOldest adds a scope's next days to leave the current window. It returns the counts of all that leave it now, and
// of the last of those. They come from the subject, or without one from the earlier Past.
func (s *slide) packOldest(packed []byte, oldest *assess.Subject, index int) (_ []byte, all, last figure.Counts) {
	if oldest == nil {
		return s.keptOldest.moveDays(packed, int(s.today.Date-s.then.Date))
	}
	scope := oldest.At(s.today.edges[3] - 1).Scope(index)
	all = scope.CountSpan(statemachine.Span{Start: s.then.edges[1], End: s.today.edges[1]})
	last = scope.CountSpan(statemachine.Span{Start: s.today.edges[0], End: s.today.edges[1]})
	return packDays(packed, oldestDays(oldest, index, s.today, s.days)), all, last
}

// packScope adds what packWindows would for one scope.
func (s *slide) packScope(packed []byte, scope assess.Scope, dropped, lastDropped figure.Counts) []byte {
	shared := s.kept.next().Minus(dropped)
	s.kept.next()
	var added [1]figure.Counts
	edges := [2]int64{s.then.edges[2], s.today.edges[2]}
	scope.TallyCertain(edges[:], added[:])
	shared.Add(&added[0])
	closed := shared.Plus(lastDropped)
	if scope.HasBins() {
		shared = shared.Plus(scope.AddedByBins(statemachine.Span{Start: edges[0], End: s.today.edges[3]})).Minus(scope.AddedByBins(s.today.Span()))
		closed = closed.Plus(scope.AddedByBins(statemachine.Span{Start: edges[0], End: edges[1]}))
	}
	return pack(pack(packed, shared), closed.Minus(shared))
}

// countableDays returns how many of the current window's first days, up to most, can be taken off it one by one.
func countableDays(s *assess.Subject, today Today, most int) int {
	for day := 0; day < most && s.HasBins(); day++ {
		if s.Crossed(today.oldest[day+1]) {
			return day
		}
	}
	return most
}

// packOldestDays returns the counts of the current window's first days, as a Past holds them.
func packOldestDays(ways []*assess.Subject, today Today, days int) []byte {
	packed := make([]byte, 0, 256)
	for _, way := range ways {
		for index := range way.ScopeCount() {
			packed = packDays(packed, oldestDays(way, index, today, days))
		}
	}
	return packed
}

// oldestDays returns a scope's counts for each of the current window's first days.
func oldestDays(s *assess.Subject, index int, today Today, days int) []figure.Counts {
	if days == 0 {
		return nil
	}
	return s.At(today.edges[3]-1).Tally(index, today.oldest[:days+1])
}
