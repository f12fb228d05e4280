package assess

import (
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/sla"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Today holds the edges that the current and closed windows have on one date.
type Today struct {
	Date calendar.Date
	// The midnights that begin the closed window, the current window, today and tomorrow.
	edges [4]int64
}

// NewToday returns the day in zone that holds now.
func NewToday(now int64, zone *time.Location) Today {
	d := calendar.DateOf(now, zone)
	return Today{d, [4]int64{(d - YearDays).Midnight(zone), (d + 1 - YearDays).Midnight(zone), d.Midnight(zone), (d + 1).Midnight(zone)}}
}

// Span returns today's seconds.
func (t Today) Span() statemachine.Span { return statemachine.Span{Start: t.edges[2], End: t.edges[3]} }

// Reach returns the span over which a subject must be loaded for Past.
func (t Today) Reach() statemachine.Span {
	const leap = 2 * 86400 // an agreement's year may be a day longer, and in another zone
	return statemachine.Span{Start: t.edges[0] - leap, End: statemachine.Open}
}

// Live returns the span over which it must be loaded for State and Figures.
func (t Today) Live() statemachine.Span {
	return statemachine.Span{Start: t.edges[2] - RecentSeconds, End: statemachine.Open}
}

// Past counts the days before today. Unless it is Crossed, the result holds until evidence
// before the tenth second of today changes. It is not to be kept if lasting is false.
func (s *Subject) Past(today Today) (past Past, lasting bool) {
	packed := beginPast(s.crossed(today.edges[2]))
	lasting = true
	closed := s.at(today.edges[2] - 1)
	current := s.at(today.edges[3] - 1)
	filters := current.Filters()
	for index := range s.scopes() {
		var parts [2]Counts
		scope := current.scope(index)
		scope.tally(today.edges[:3], parts[:])
		shared := parts[1].Plus(scope.fromBins(statemachine.Span{Start: today.edges[1], End: today.edges[3]})).Minus(scope.fromBins(today.Span()))
		before := statemachine.Span{Start: today.edges[0], End: today.edges[2]}
		whole := parts[0].Plus(parts[1]).Plus(scope.fromBins(before))
		if closed.Link.Objective != current.Link.Objective {
			whole = closed.Count(index, before)
		}
		packed = pack(pack(packed, shared), whole.Minus(shared))
		// Whether an outage counts toward OI can depend on how it ends.
		if (filters || closed.Filters()) && len(s.Outages(index, statemachine.Span{Start: today.edges[2] - 1, End: today.edges[2]})) > 0 {
			lasting = false
		}
	}
	for _, agreement := range s.SLAs {
		for _, period := range today.periodAt(agreement, today.edges[2]) {
			seen := s.under(agreement, period.Span)
			for _, index := range seen.deciding() {
				scope := seen.scope(index)
				packed = pack(packed, scope.count(period.Span).Minus(scope.count(today.livePart(period))))
			}
		}
	}
	return Past(packed), lasting
}

// crossed reports whether a bin lies across an instant, or an outage may be under way just before it.
func (s *Subject) crossed(instant int64) bool {
	before := statemachine.Span{Start: instant - 1, End: instant}
	for _, e := range s.links {
		for _, bin := range e.Bins.Overlapping(before) {
			if bin.Span().End > instant {
				return true
			}
		}
	}
	return len(s.scope(s.scopes()-1).maybeDown(before)) > 0
}

// periodAt returns the agreement's period that holds a second, if there is one.
func (Today) periodAt(agreement *sla.SLA, second int64) []sla.Period {
	return agreement.Periods(statemachine.Span{Start: second, End: second + 1})
}

// livePart returns the part of a period in which evidence may still arrive today without being late.
func (t Today) livePart(period sla.Period) statemachine.Span {
	return period.Clip(statemachine.Span{Start: t.edges[2], End: t.edges[3] + wire.MaxAhead})
}

// Figures adds the figures and verdicts to a status that State filled in.
func (s *Subject) Figures(status *Status, today Today, past Past) {
	status.Verdict, status.ClosedVerdict = None, None
	edges := [3]int64{today.edges[2], s.Now, today.edges[3]}
	kept := past.counts()
	closed := s.Link.At(today.edges[2] - 1)
	current := s.at(today.edges[3] - 1)
	for index := range status.Scopes {
		var parts [2]Counts
		counting := current.scope(index)
		counting.tally(edges[:], parts[:])
		scope := &status.Scopes[index]
		shared := kept.next()
		oldest := kept.next()
		counts := shared.Plus(parts[0]).Plus(parts[1])
		if s.binned {
			counts = counts.Plus(counting.fromBins(today.Span()))
		}
		scope.Current = Judge(current.Link, counts, parts[1].Unknown)
		scope.Closed = Judge(closed, shared.Plus(oldest), 0)
		scope.Current.ToCome = parts[1].Unknown
		if current.Link.Decides(index) {
			status.Verdict = status.Verdict.Worse(scope.Current.Verdict)
		}
		if closed.Decides(index) {
			status.ClosedVerdict = status.ClosedVerdict.Worse(scope.Closed.Verdict)
		}
	}
	if len(s.SLAs) > 0 {
		s.runningPeriods(status, today, kept)
	}
}

// runningPeriods adds to a status the running period of each agreement that selects the link now.
func (s *Subject) runningPeriods(status *Status, today Today, kept packedCounts) {
	for _, agreement := range s.SLAs {
		sums := make([]Counts, 0, 2) // of the period that held today's first second
		for _, period := range today.periodAt(agreement, today.edges[2]) {
			for range s.under(agreement, period.Span).deciding() {
				sums = append(sums, kept.next())
			}
		}
		running := today.periodAt(agreement, s.Now)
		if len(running) == 0 || status.Retired || !agreement.Selector.Matches(s.Link) {
			continue
		}
		period := running[0]
		seen := s.under(agreement, period.Span)
		year, index := seen.judgePeriod(func(index int) (counts Counts, ahead, toCome int64) {
			scope := seen.scope(index)
			if period.Start <= today.edges[2] && len(sums) > 0 {
				counts = sums[0].Plus(scope.count(today.livePart(period)))
				sums = sums[1:]
			} else {
				counts = scope.count(period.Span)
			}
			return counts, scope.toCome(period.Clip(today.Span())), scope.toCome(period.Span)
		})
		status.SLAs = append(status.SLAs, SLAStatus{agreement, period, index, year, credit(agreement, year.Counts)})
	}
}
