package live

import (
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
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
	return Today{d, [4]int64{(d - model.YearDays).Midnight(zone), (d + 1 - model.YearDays).Midnight(zone), d.Midnight(zone), (d + 1).Midnight(zone)}}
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

// CountPast counts the days before today. Unless it is Crossed, the result holds until evidence
// before the tenth second of today changes. It is not to be kept if lasting is false.
func CountPast(s *assess.Subject, today Today) (past Past, lasting bool) {
	packed := beginPast(s.Crossed(today.edges[2]))
	lasting = true
	closed := s.At(today.edges[2] - 1)
	current := s.At(today.edges[3] - 1)
	filters := current.Filters()
	for index := range s.ScopeCount() {
		var parts [2]figure.Counts
		scope := current.Scope(index)
		scope.TallyCertain(today.edges[:3], parts[:])
		shared := parts[1].Plus(scope.AddedByBins(statemachine.Span{Start: today.edges[1], End: today.edges[3]})).Minus(scope.AddedByBins(today.Span()))
		before := statemachine.Span{Start: today.edges[0], End: today.edges[2]}
		whole := parts[0].Plus(parts[1]).Plus(scope.AddedByBins(before))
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
			seen := s.Under(agreement, period.Span)
			for _, index := range seen.Deciding() {
				scope := seen.Scope(index)
				packed = pack(packed, scope.CountSpan(period.Span).Minus(scope.CountSpan(today.livePart(period))))
			}
		}
	}
	return Past(packed), lasting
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
func Figures(s *assess.Subject, status *Status, today Today, past Past) {
	status.Verdict, status.ClosedVerdict = figure.None, figure.None
	edges := [3]int64{today.edges[2], s.Now, today.edges[3]}
	kept := past.counts()
	closed := s.Link.At(today.edges[2] - 1)
	current := s.At(today.edges[3] - 1)
	for index := range status.Scopes {
		var parts [2]figure.Counts
		counting := current.Scope(index)
		counting.TallyCertain(edges[:], parts[:])
		scope := &status.Scopes[index]
		shared := kept.next()
		oldest := kept.next()
		counts := shared.Plus(parts[0]).Plus(parts[1])
		if s.HasBins() {
			counts = counts.Plus(counting.AddedByBins(today.Span()))
		}
		scope.Current = figure.Judge(current.Link, counts, parts[1].Unknown)
		scope.Closed = figure.Judge(closed, shared.Plus(oldest), 0)
		scope.Current.ToCome = parts[1].Unknown
		if current.Link.Decides(index) {
			status.Verdict = status.Verdict.Worse(scope.Current.Verdict)
		}
		if closed.Decides(index) {
			status.ClosedVerdict = status.ClosedVerdict.Worse(scope.Closed.Verdict)
		}
	}
	if len(s.SLAs) > 0 {
		runningPeriods(s, status, today, kept)
	}
}

// runningPeriods adds to a status the running period of each agreement that selects the link now.
func runningPeriods(s *assess.Subject, status *Status, today Today, kept packedCounts) {
	for _, agreement := range s.SLAs {
		sums := make([]figure.Counts, 0, 2) // of the period that held today's first second
		for _, period := range today.periodAt(agreement, today.edges[2]) {
			for range s.Under(agreement, period.Span).Deciding() {
				sums = append(sums, kept.next())
			}
		}
		running := today.periodAt(agreement, s.Now)
		if len(running) == 0 || status.Retired || !agreement.Selector.Matches(s.Link) {
			continue
		}
		period := running[0]
		seen := s.Under(agreement, period.Span)
		year, index := seen.JudgeWorst(func(index int) (counts figure.Counts, ahead, toCome int64) {
			scope := seen.Scope(index)
			if period.Start <= today.edges[2] && len(sums) > 0 {
				counts = sums[0].Plus(scope.CountSpan(today.livePart(period)))
				sums = sums[1:]
			} else {
				counts = scope.CountSpan(period.Span)
			}
			return counts, scope.ToCome(period.Clip(today.Span())), scope.ToCome(period.Span)
		})
		status.SLAs = append(status.SLAs, SLAStatus{agreement, period, index, year, assess.Credit(agreement, year.Counts)})
	}
}
