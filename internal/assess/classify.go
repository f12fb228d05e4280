package assess

import (
	"availmon/internal/assess/figure"
	"availmon/statemachine"
)

// stretch is a run of seconds of one class. SES in available time do not split it, since a year has many.
type stretch struct {
	statemachine.Span
	excluded             bool
	outOfService, hidden bool // of excluded
	down                 bool // observed inside an outage, in some direction
	observed             bool // in every direction
	suspect              bool // some direction is in a gap that lies in an outage or directly follows an SES, or that a path's members make suspect
}

func (s *stretch) unavailable() bool { return s.down && !s.excluded }
func (s *stretch) unknown() bool     { return !s.excluded && !s.down && !s.observed }

// cursor steps through a set of spans in order of time.
type cursor struct {
	spans statemachine.Spans
	i     int
}

func cursorAt(spans statemachine.Spans, t int64) cursor {
	return cursor{spans, len(spans) - len(spans.Overlapping(statemachine.Span{Start: t, End: statemachine.Open}))}
}

// skipTo passes the spans that end by t.
func (c *cursor) skipTo(t int64) {
	for c.i < len(c.spans) && c.spans[c.i].End <= t {
		c.i++
	}
}

// within returns the spans that reach into one, and their seconds there.
func (c *cursor) within(span statemachine.Span) (found statemachine.Spans, seconds int64) {
	c.skipTo(span.Start)
	rest, n := c.spans[c.i:], 0
	for ; n < len(rest) && rest[n].Start < span.End; n++ {
		seconds += min(rest[n].End, span.End) - max(rest[n].Start, span.Start)
	}
	c.i += max(n-1, 0)
	return rest[:n], seconds
}

// holds reports whether the set contains s.Start. It shortens s to end where the answer changes.
func (c *cursor) holds(s *statemachine.Span) bool {
	for ; c.i < len(c.spans); c.i++ {
		switch span := c.spans[c.i]; {
		case span.Start > s.Start:
			s.End = min(s.End, span.Start)
			return false
		case span.End > s.Start:
			s.End = min(s.End, span.End)
			return true
		}
	}
	return false
}

// classifier cuts a scope's time into stretches. It is the one place where a second gets its class.
type classifier struct {
	excluded, outOfService, hidden cursor
	directions                     [2]struct{ observed, ses, outages, possiblySES cursor }
	n                              int
}

func (s Scope) classifier(bounds statemachine.Span) (c classifier) {
	c.n = len(s.directions)
	if s.Excludes() {
		c.excluded.spans = s.Excluded(bounds)
		c.outOfService.spans = s.outOfService(bounds)
		c.hidden.spans = s.hiddenIn(bounds)
	}
	for i, d := range s.directions {
		c.directions[i].observed = cursorAt(d.Evidence.Observed, bounds.Start)
		c.directions[i].ses = cursorAt(d.Evidence.SES, bounds.Start)
		c.directions[i].outages = cursorAt(d.Outages, bounds.Start)
		c.directions[i].possiblySES = cursorAt(s.possiblySES[s.index%2+i], bounds.Start)
	}
	return c
}

// first sets s to the first stretch of the span. Calls go forward in time.
func (c *classifier) first(s *stretch, span statemachine.Span) {
	*s = stretch{Span: span, observed: true}
	s.excluded = c.excluded.holds(&s.Span)
	if s.excluded {
		s.outOfService = c.outOfService.holds(&s.Span)
		s.hidden = c.hidden.holds(&s.Span)
		if s.hidden {
			return
		}
	}
	for i := range c.n {
		d := &c.directions[i]
		out := d.outages.holds(&s.Span)
		if d.observed.holds(&s.Span) {
			s.down = s.down || out
			continue
		}
		s.observed = false
		d.ses.skipTo(s.Start)
		afterSES := d.ses.i > 0 && d.ses.spans[d.ses.i-1].End == d.observed.spans[d.observed.i-1].End
		s.suspect = d.possiblySES.holds(&s.Span) || s.suspect || out || afterSES
	}
}

// sesIn returns how many seconds of a span are SES in some direction. Calls go forward in time.
func (c *classifier) sesIn(span statemachine.Span) int64 {
	a, aSeconds := c.directions[0].ses.within(span)
	b, bSeconds := c.directions[1].ses.within(span)
	seconds := aSeconds + bSeconds
	// Which direction's run comes next cannot be predicted, so this loop has no branch on it.
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x := a[i]
		y := b[j]
		step := 0
		seconds -= max(min(x.End, y.End, span.End)-max(x.Start, y.Start, span.Start), 0)
		if x.End < y.End {
			step = 1
		}
		i, j = i+step, j+1-step
	}
	return seconds
}

// stretches yields the stretches that make up bounds.
func (s Scope) stretches(bounds statemachine.Span) func(yield func(stretch) bool) {
	return func(yield func(stretch) bool) {
		for c := s.classifier(bounds); !bounds.Empty(); {
			var next stretch
			c.first(&next, bounds)
			if !yield(next) {
				return
			}
			bounds.Start = next.End
		}
	}
}

// beganBefore reports whether the outage has an unavailable second before t.
func (s Scope) beganBefore(outage statemachine.Span, t int64) bool {
	for part := range s.stretches(statemachine.Span{Start: outage.Start, End: t}) {
		if part.unavailable() {
			return true
		}
	}
	return false
}

// Count returns the counts of one span for the scope with this index in Link.Scopes.
func (s *Subject) Count(index int, span statemachine.Span) figure.Counts {
	return s.Counted().Scope(index).CountSpan(span)
}

// CountSpan returns the counts of a span.
func (s Scope) CountSpan(span statemachine.Span) figure.Counts {
	counts := s.certain(span)
	if s.before != nil {
		counts = s.excusedCertain(span, counts, s.before.certain(span))
	}
	return counts.Plus(s.AddedByBins(span))
}

// certain returns the counts of a span without what bins leave open. It takes excused seconds as available.
func (s Scope) certain(span statemachine.Span) figure.Counts {
	var counts [1]figure.Counts
	if !span.Empty() {
		s.tally([]int64{span.Start, span.End}, counts[:])
	}
	return counts[0]
}

// ToCome returns how many of a span's unknown seconds are still to come.
func (s Scope) ToCome(span statemachine.Span) int64 {
	return s.certain(statemachine.Span{Start: max(span.Start, s.Now), End: span.End}).Unknown
}

// Tally returns the counts between each edge and the next, in one pass.
func (s *Subject) Tally(index int, edges []int64) []figure.Counts {
	return s.Counted().Scope(index).counts(edges)
}

func (s Scope) counts(edges []int64) []figure.Counts {
	counts := make([]figure.Counts, len(edges)-1)
	s.TallyCertain(edges, counts)
	for i := 0; s.binned && i < len(counts); i++ {
		counts[i] = counts[i].Plus(s.AddedByBins(statemachine.Span{Start: edges[i], End: edges[i+1]}))
	}
	return counts
}

// TallyCertain sets the certain counts between each edge and the next, which must be zero at first.
func (s Scope) TallyCertain(edges []int64, into []figure.Counts) {
	s.tally(edges, into)
	if s.before == nil {
		return
	}
	before := make([]figure.Counts, len(into))
	s.before.tally(edges, before)
	for i := range into {
		into[i] = s.excusedCertain(statemachine.Span{Start: edges[i], End: edges[i+1]}, into[i], before[i])
	}
}

// tally is TallyCertain with excused seconds taken as available.
func (s Scope) tally(edges []int64, into []figure.Counts) {
	bounds := statemachine.Span{Start: edges[0], End: edges[len(edges)-1]}
	c := s.classifier(bounds)
	outages := s.Outages(s.index, bounds)
	whole := stretch{Span: statemachine.Span{End: bounds.Start}} // the current stretch, which can reach across many edges
	for i := range into {
		counts := &into[i]
		for at := edges[i]; at < edges[i+1]; {
			if at >= whole.End {
				c.first(&whole, statemachine.Span{Start: at, End: bounds.End})
			}
			part := statemachine.Span{Start: at, End: min(whole.End, edges[i+1])}
			at = part.End
			addStretch(counts, &whole, part, s.Now)
			if !whole.unavailable() {
				if whole.observed && !whole.excluded {
					counts.SES += c.sesIn(part)
				}
				continue
			}
			for len(outages) > 0 && outages[0].End <= part.Start {
				outages = outages[1:]
			}
			if len(outages) == 0 || outages[0].Start > part.Start {
				continue // its outage has been counted
			}
			if outage := outages[0]; outage.Start >= bounds.Start || !s.beganBefore(outage, bounds.Start) {
				counts.Outages++
				if s.leftOut(outage, outage) {
					counts.LeftOut++
				}
			}
			outages = outages[1:]
		}
	}
}

// addStretch adds a part of a stretch to the counts.
func addStretch(c *figure.Counts, s *stretch, part statemachine.Span, now int64) {
	switch n := part.End - part.Start; {
	case s.excluded:
		c.Excluded += n
		if s.outOfService {
			c.OutOfService += n
		}
		switch {
		case s.hidden:
		case s.down:
			c.ExcludedUnavailable += n
		case s.observed:
			c.ExcludedAvailable += n
		}
	case s.down:
		c.Unavailable += n
	case !s.observed:
		c.Unknown += n
		if s.suspect {
			c.Suspect += statemachine.Span{Start: part.Start, End: min(part.End, now)}.Seconds()
		}
	default:
		c.Available += n
	}
}
