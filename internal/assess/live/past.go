package live

import (
	"hash/crc32"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// Today holds the edges that the current and closed windows have on one date.
type Today struct {
	Date calendar.Date
	// The midnights that begin the closed window, the current window, today and tomorrow.
	edges [4]int64
	// oldest has the midnights around the first days of the current window, which are the next to leave it.
	oldest *[mostOldest + 1]int64
}

// NewToday returns the day in zone that holds now.
func NewToday(now int64, zone *time.Location) Today {
	d := calendar.DateOf(now, zone)
	t := Today{Date: d, oldest: new([mostOldest + 1]int64)}
	for i := range t.oldest {
		t.oldest[i] = (d + 1 - model.YearDays + calendar.Date(i)).Midnight(zone)
	}
	t.edges = [4]int64{(d - model.YearDays).Midnight(zone), t.oldest[0], d.Midnight(zone), (d + 1).Midnight(zone)}
	return t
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

// ReachOf is Reach, with the earlier periods whose verdicts these agreements ask about.
func (t Today) ReachOf(slas []*sla.SLA) statemachine.Span {
	reach := t.Reach()
	for _, agreement := range slas {
		if agreement.Has(sla.BreachesInARow) {
			reach = reach.Hull(assess.AgreedReach(agreement, t.Span()))
		}
	}
	return reach
}

// CountPast counts the days before today.
func CountPast(s *assess.Subject, today Today) (Past, Calm) {
	// Links differ in how many of their oldest days they keep, so that they do not all run out on one day.
	days := countableDays(s, today, int(crc32.ChecksumIEEE([]byte(s.Link.ID))%mostOldest))
	packed := make([]byte, 0, 128)
	ways := waysToCount(s)
	for _, way := range ways {
		packed = packWindows(packed, way, today)
	}
	return newPast(days, packOldestDays(ways, today, days), packAgreements(packed, s, today)), calmOf(s, today)
}

// waysToCount returns the subject as its figures count it, and if that differs without exclusions.
func waysToCount(s *assess.Subject) []*assess.Subject {
	if s.HasExclusions() {
		return []*assess.Subject{s.Counted(), s.WithoutExclusions()}
	}
	return []*assess.Subject{s.Counted()}
}

func packAgreements(packed []byte, s *assess.Subject, today Today) []byte {
	for _, agreement := range s.SLAs {
		for _, period := range today.periodAt(agreement, today.edges[2]) {
			packed = packPeriod(packed, s.Under(agreement), period, today)
		}
	}
	return packed
}

// packWindows adds, for each scope, what the current window has besides today, and what the closed one has more.
func packWindows(packed []byte, s *assess.Subject, today Today) []byte {
	closed := s.At(today.edges[2] - 1)
	current := s.At(today.edges[3] - 1)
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
	}
	return packed
}

// Figures adds the figures and verdicts to a status that State filled in.
func Figures(s *assess.Subject, status *Status, today Today, past Past) {
	kept := past.counts()
	status.Verdict, status.ClosedVerdict = judgeWindows(s.Counted(), today, &kept, status.Scopes)
	status.VerdictWithoutExclusions = status.Verdict
	status.ClosedVerdictWithoutExclusions = status.ClosedVerdict
	for i := range status.Scopes {
		status.Scopes[i].VerdictWithoutExclusions = status.Scopes[i].Current.Verdict
	}
	if s.HasExclusions() {
		var whole [3]ScopeStatus
		status.VerdictWithoutExclusions, status.ClosedVerdictWithoutExclusions = judgeWindows(s.WithoutExclusions(), today, &kept, whole[:len(status.Scopes)])
		for i := range status.Scopes {
			status.Scopes[i].VerdictWithoutExclusions = whole[i].Current.Verdict
		}
	}
	if len(s.SLAs) > 0 {
		runningPeriods(s, status, today, kept)
	}
}

// judgeWindows sets Current and Closed of each scope from what packWindows kept, and returns the link's two verdicts.
func judgeWindows(s *assess.Subject, today Today, kept *packedCounts, scopes []ScopeStatus) (verdict, closedVerdict figure.Verdict) {
	verdict, closedVerdict = figure.None, figure.None
	edges := [3]int64{today.edges[2], s.Now, today.edges[3]}
	closed := s.Link.At(today.edges[2] - 1)
	current := s.At(today.edges[3] - 1)
	for index := range scopes {
		var parts [2]figure.Counts
		counting := current.Scope(index)
		counting.TallyCertain(edges[:], parts[:])
		scope := &scopes[index]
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
			verdict = verdict.Worse(scope.Current.Verdict)
		}
		if closed.Decides(index) {
			closedVerdict = closedVerdict.Worse(scope.Closed.Verdict)
		}
	}
	return verdict, closedVerdict
}
