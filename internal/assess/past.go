package assess

import (
	"encoding/binary"
	"errors"
	"slices"
	"time"
	"unique"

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

// Past is the counts of the days before today, kept so that a status costs only today's runs.
type Past struct {
	oldest unique.Handle[[3]packed] // by scope, what the closed window has more than shared; most links' are alike
	shared [3]packed                // what the current window has besides today
	slas   *[]packed                // for each agreement and each scope that decides it, what the period of today's first second has besides today

	// Crossed is set where a bin, or an outage, may lie across today's first midnight. Bins
	// of today, and seconds inside them, can then change these counts; otherwise they cannot.
	Crossed bool
}

// packed is Counts of at most a year in half the memory, since every link keeps some.
type packed [14]int32

func (c *Counts) fields() [len(packed{})]*int64 {
	return [...]*int64{
		&c.Available, &c.Unavailable, &c.Unknown, &c.Excluded, &c.Suspect, &c.SES, &c.ExcludedAvailable, &c.ExcludedUnavailable,
		&c.OutOfService, &c.Outages, &c.LeftOut, &c.Spread.Unavailable, &c.Spread.Outages, &c.Spread.Counted,
	}
}

func pack(c Counts) (p packed) {
	for i, field := range c.fields() {
		p[i] = int32(*field)
	}
	return p
}

func (p *packed) counts() Counts {
	return Counts{
		int64(p[0]), int64(p[1]), int64(p[2]), int64(p[3]), int64(p[4]), int64(p[5]), int64(p[6]), int64(p[7]),
		int64(p[8]), int64(p[9]), int64(p[10]), Spread{int64(p[11]), int64(p[12]), int64(p[13])},
	}
}

// pastForm changes whenever the meaning of a stored Past does, so that an older one is counted again.
const pastForm = 2

// MarshalBinary writes the counts compactly.
func (p *Past) MarshalBinary() ([]byte, error) {
	oldest := p.oldest.Value()
	all := slices.Concat(oldest[:], p.shared[:])
	if p.slas != nil {
		all = append(all, *p.slas...)
	}
	data := []byte{pastForm, 0}
	if p.Crossed {
		data[1] = 1
	}
	for _, counts := range all {
		for _, n := range counts {
			data = binary.AppendVarint(data, int64(n))
		}
	}
	return data, nil
}

var errPastForm = errors.New("the stored sums have another form")

// UnmarshalBinary reads what MarshalBinary wrote, and refuses any other form.
func (p *Past) UnmarshalBinary(data []byte) error {
	if len(data) < 2 || data[0] != pastForm {
		return errPastForm
	}
	all, crossed := make([]packed, 0, 6), data[1] == 1
	for data = data[2:]; len(data) > 0; {
		var counts packed
		for i := range counts {
			n, size := binary.Varint(data)
			if size <= 0 {
				return errPastForm
			}
			counts[i], data = int32(n), data[size:]
		}
		all = append(all, counts)
	}
	if len(all) < 6 {
		return errPastForm
	}
	if *p = (Past{oldest: unique.Make([3]packed(all)), shared: [3]packed(all[3:]), Crossed: crossed}); len(all) > 6 {
		p.slas = new(slices.Clone(all[6:]))
	}
	return nil
}

// Past counts the days before today. Unless it is Crossed, the result holds until evidence
// before the tenth second of today changes. It is not to be kept if lasting is false.
func (s *Subject) Past(today Today) (past *Past, lasting bool) {
	past, lasting = &Past{Crossed: s.crossed(today.edges[2])}, true
	var oldest [3]packed
	closed, current := s.at(today.edges[2]-1), s.at(today.edges[3]-1)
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
		oldest[index], past.shared[index] = pack(whole.Minus(shared)), pack(shared)
		// Whether an outage counts toward OI can depend on how it ends.
		if (filters || closed.Filters()) && len(s.Outages(index, statemachine.Span{Start: today.edges[2] - 1, End: today.edges[2]})) > 0 {
			lasting = false
		}
	}
	past.oldest = unique.Make(oldest)
	var periods []packed
	for _, agreement := range s.SLAs {
		for _, period := range today.periodAt(agreement, today.edges[2]) {
			seen := s.under(agreement, period.Span)
			for _, index := range seen.deciding() {
				scope := seen.scope(index)
				periods = append(periods, pack(scope.count(period.Span).Minus(scope.count(today.livePart(period)))))
			}
		}
	}
	if periods != nil {
		past.slas = &periods
	}
	return past, lasting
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
func (s *Subject) Figures(status *Status, today Today, past *Past) {
	status.Verdict, status.ClosedVerdict = None, None
	edges, oldest := [3]int64{today.edges[2], s.Now, today.edges[3]}, past.oldest.Value()
	closed, current := s.Link.At(today.edges[2]-1), s.at(today.edges[3]-1)
	for index := range status.Scopes {
		var parts [2]Counts
		counting := current.scope(index)
		counting.tally(edges[:], parts[:])
		scope, shared := &status.Scopes[index], past.shared[index].counts()
		counts := shared.Plus(parts[0]).Plus(parts[1])
		if s.binned {
			counts = counts.Plus(counting.fromBins(today.Span()))
		}
		scope.Current, scope.Closed = Judge(current.Link, counts, parts[1].Unknown), Judge(closed, shared.Plus(oldest[index].counts()), 0)
		if scope.Current.ToCome = parts[1].Unknown; current.Link.Decides(index) {
			status.Verdict = status.Verdict.Worse(scope.Current.Verdict)
		}
		if closed.Decides(index) {
			status.ClosedVerdict = status.ClosedVerdict.Worse(scope.Closed.Verdict)
		}
	}
	if len(s.SLAs) > 0 {
		s.runningPeriods(status, today, past)
	}
}

// runningPeriods adds to a status the running period of each agreement that selects the link now.
func (s *Subject) runningPeriods(status *Status, today Today, past *Past) {
	var kept []packed
	if past.slas != nil {
		kept = *past.slas
	}
	for _, agreement := range s.SLAs {
		var sums []packed // of the period that held today's first second
		for _, period := range today.periodAt(agreement, today.edges[2]) {
			n := min(len(s.under(agreement, period.Span).deciding()), len(kept))
			sums, kept = kept[:n], kept[n:]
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
				counts, sums = sums[0].counts().Plus(scope.count(today.livePart(period))), sums[1:]
			} else {
				counts = scope.count(period.Span)
			}
			return counts, scope.toCome(period.Clip(today.Span())), scope.toCome(period.Span)
		})
		status.SLAs = append(status.SLAs, SLAStatus{agreement, period, index, year, credit(agreement, year.Counts)})
	}
}
