package live

import (
	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/statemachine"
)

// longestSlide is the most days by which a window is moved. Beyond it, counting afresh costs little more.
const longestSlide = 90

// SlidePast returns today's Past from that of an earlier day, by adding the days since and dropping as many.
// That day's first midnight must have been calm. The subject needs no evidence, and gets that of the days added.
// If ok is false the counts would not add up, and the past must be counted afresh.
func SlidePast(s *assess.Subject, source assess.Source, earlier Past, then, today Today) (past Past, calm Calm, ok bool) {
	// A version's objective decides which outages count, in all of the window.
	if today.Date-then.Date > longestSlide || s.Link.At(then.edges[2]) != s.Link.At(today.edges[3]-1) {
		return "", calm, false
	}
	oldest := *s
	oldest.Load(source, statemachine.Span{Start: then.edges[1], End: today.edges[1]})
	if oldest.Crossed(today.edges[1]) {
		return "", calm, false
	}
	reach := statemachine.Span{Start: then.edges[2], End: statemachine.Open}
	for _, agreement := range s.SLAs { // their periods are counted afresh
		reach = reach.Hull(assess.AgreedReach(agreement, today.Span()))
	}
	s.Load(source, reach)
	kept := earlier.counts()
	packed := slideWindows(beginPast(), &kept, oldest.Counted(), s.Counted(), then, today)
	if s.HasExclusions() {
		packed = slideWindows(packed, &kept, oldest.WithoutExclusions(), s.WithoutExclusions(), then, today)
	}
	return Past(packAgreements(packed, s, today)), calmOf(s, today), true
}

// slideWindows adds what packWindows would, from what that gave on an earlier day.
func slideWindows(packed []byte, kept *packedCounts, oldest, newest *assess.Subject, then, today Today) []byte {
	oldest = oldest.At(today.edges[3] - 1)
	newest = newest.At(today.edges[3] - 1)
	for index := range newest.ScopeCount() {
		scope := oldest.Scope(index)
		firstDay := scope.CountSpan(statemachine.Span{Start: today.edges[0], End: today.edges[1]})
		dropped := firstDay
		if then.edges[1] != today.edges[0] {
			dropped = scope.CountSpan(statemachine.Span{Start: then.edges[1], End: today.edges[1]})
		}
		shared := kept.next().Minus(dropped)
		kept.next()

		scope = newest.Scope(index)
		var added [1]figure.Counts
		scope.TallyCertain([]int64{then.edges[2], today.edges[2]}, added[:])
		shared.Add(&added[0])
		closed := shared.Plus(firstDay)
		if newest.HasBins() {
			shared = shared.Plus(scope.AddedByBins(statemachine.Span{Start: then.edges[2], End: today.edges[3]})).Minus(scope.AddedByBins(today.Span()))
			closed = closed.Plus(scope.AddedByBins(statemachine.Span{Start: then.edges[2], End: today.edges[2]}))
		}
		packed = pack(pack(packed, shared), closed.Minus(shared))
	}
	return packed
}
