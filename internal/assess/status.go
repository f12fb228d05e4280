package assess

import (
	"time"
	"unique"

	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// RecentSeconds is how far back a status lists outages.
const RecentSeconds = 3600

// Status is a link or path as it stands now.
type Status struct {
	Link     *fleet.Link
	Now      int64
	Excluded bool // now
	// Retired is set once its service is over, or it was taken out of the config and
	// has not reported since. It then has no live state, and a list of statuses leaves it out.
	Retired bool
	// Revision moves when anything before today changes: evidence, exclusions, the config or the date.
	Revision uint64
	// OutageEdits moves when evidence may have changed an outage. While it and Revision
	// stand and no scope is down, so do the unavailable seconds and the outages.
	OutageEdits uint32
	Scopes      []ScopeStatus // in the order of Link.Scopes

	Verdict, ClosedVerdict Verdict     // only with figures
	SLAs                   []SLAStatus // likewise
}

// SLAStatus is the running period of an agreement that selects the link now, in the scope that decides it.
type SLAStatus struct {
	SLA    *sla.SLA
	Period sla.Period
	Scope  int // in Link.Scopes
	Year       // the period, judged as a year is
	Credit float64
}

// ScopeStatus is one scope as it stands now.
type ScopeStatus struct {
	Name    string
	Decides bool

	Down  bool  // its last outage has not ended
	Since int64 // the first second of that outage
	// LastSeen is the end of the last observed second, or zero. For both
	// directions together it is the earlier of the two.
	LastSeen int64
	// Cadence is the length of the bin that the last evidence came in, or zero: the next is due no sooner.
	Cadence int64
	// While it is down: the end of the last SES; whether the last second seen was clean
	// wherever it is down; and on a path, the links that are down and leave no way through.
	LastSES    int64
	Recovering bool
	Members    []string

	Recent      statemachine.Spans // the outages of the last RecentSeconds, unclipped
	Indications int64              // seconds accepted since the daemon started, for a link's direction

	Current, Closed Year // as of today and as of yesterday; only with figures

	// The alert rules fill these in.
	Silent, AtRisk bool
	Forecast       *forecast.Forecast
}

// Overdue reports whether the scope has been quiet for longer than it may, which is patience past when evidence was due.
func (s *ScopeStatus) Overdue(now, patience int64) bool { return now-s.LastSeen > s.Cadence+patience }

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

// Past is the counts of the days before today, kept so that a status costs only today's runs.
type Past struct {
	oldest unique.Handle[[3]packed] // by scope, the day that only the closed window has; most links' are alike
	shared [3]packed                // the 364 days that both windows have
}

// packed is Counts of at most a year in half the memory, since every link keeps some.
type packed [14]int32

func pack(c Counts) (p packed) {
	for i, n := range [...]int64{c.Available, c.Unavailable, c.Unknown, c.Excluded, c.Suspect, c.SES, c.ExcludedAvailable, c.ExcludedUnavailable, c.OutOfService, c.Outages, c.LeftOut, c.Spread.Unavailable, c.Spread.Outages, c.Spread.Counted} {
		p[i] = int32(n)
	}
	return p
}

func (p *packed) counts() Counts {
	return Counts{int64(p[0]), int64(p[1]), int64(p[2]), int64(p[3]), int64(p[4]), int64(p[5]), int64(p[6]), int64(p[7]), int64(p[8]), int64(p[9]), int64(p[10]), Spread{int64(p[11]), int64(p[12]), int64(p[13])}}
}

// Past counts the days before today. The result holds until evidence before
// the tenth second of today changes, and is not to be kept if lasting is false.
func (s *Subject) Past(today Today) (past *Past, lasting bool) {
	past, lasting = &Past{}, true
	var oldest [3]packed
	for index := range s.scopes() {
		var parts [2]Counts
		s.scope(index).tally(today.edges[:3], parts[:])
		oldest[index], past.shared[index] = pack(parts[0]), pack(parts[1])
		// Whether an outage counts toward OI can depend on how it ends.
		if s.Filters() && len(s.Outages(index, statemachine.Span{Start: today.edges[2] - 1, End: today.edges[2]})) > 0 {
			lasting = false
		}
	}
	past.oldest = unique.Make(oldest)
	return past, lasting
}

func (s *Subject) scopes() int { return max(2*len(s.Directions)-1, 0) }

// State fills in the status without figures, reusing its memory.
func (s *Subject) State(status *Status) {
	if cap(status.Scopes) < 3 {
		status.Scopes = make([]ScopeStatus, 3)
	}
	*status = Status{Link: s.Link, Now: s.Now, Scopes: status.Scopes[:s.scopes()]}
	if len(s.Exclusions) > 0 {
		status.Excluded = len(s.Excluded(statemachine.Span{Start: s.Now, End: s.Now + 1})) > 0
	}
	for index := range status.Scopes {
		scope := &status.Scopes[index]
		recent := scope.Recent[:0]
		*scope = ScopeStatus{Name: wire.Bidirectional, Decides: s.Link.Decides(index)}
		if index < 2 {
			scope.Name, scope.LastSeen = s.Link.Directions[index], s.Directions[index].Evidence.Observed.Hull().End
		} else {
			scope.LastSeen = min(status.Scopes[0].LastSeen, status.Scopes[1].LastSeen)
			if len(status.Scopes[0].Recent)+len(status.Scopes[1].Recent) == 0 {
				scope.Recent = recent
				continue
			}
		}
		// The bounds reach past the present, since the clock may have stepped back.
		scope.Recent = append(recent, s.Outages(index, statemachine.Span{Start: s.Now - RecentSeconds, End: everyWindow.End})...)
		if last := len(scope.Recent) - 1; last >= 0 && scope.Recent[last].End == statemachine.Open {
			scope.Down, scope.Since = true, scope.Recent[last].Start
		}
	}
}

// Figures adds the figures and verdicts to a status that State filled in.
func (s *Subject) Figures(status *Status, today Today, past *Past) {
	status.Verdict, status.ClosedVerdict = None, None
	edges, oldest := [3]int64{today.edges[2], s.Now, today.edges[3]}, past.oldest.Value()
	for index := range status.Scopes {
		var parts [2]Counts
		s.scope(index).tally(edges[:], parts[:])
		scope, shared := &status.Scopes[index], past.shared[index].counts()
		scope.Current = Judge(s.Link, shared.Plus(parts[0]).Plus(parts[1]), parts[1].Unknown)
		scope.Closed = Judge(s.Link, shared.Plus(oldest[index].counts()), 0)
		if scope.Decides {
			status.Verdict = status.Verdict.Worse(scope.Current.Verdict)
			status.ClosedVerdict = status.ClosedVerdict.Worse(scope.Closed.Verdict)
		}
	}
}
