package snmp

import (
	"errors"
	"fmt"

	"availmon/statemachine"
)

// phase knows when an agent's periods begin by our clock: at multiples of length, plus offset.
// The offset is 0 until the agent shows another.
type phase struct {
	length, offset int64
	changedAt      int64 // when the offset was first observed or last changed; 0 before that
	turnSeen       bool  // a period was seen to begin, to within about a minute
}

// start returns the first second of the period that holds a second.
func (p *phase) start(second int64) int64 { return second - (second-p.offset+p.length)%p.length }

// observe records, at the second now, that a period began inside a span. Our
// own clock's multiples are kept where they fit, so that bins stay on one grid.
func (p *phase) observe(began statemachine.Span, now int64) {
	p.turnSeen = p.turnSeen || began.Seconds() <= 60+clockSlack
	fits := func(p phase) bool { return p.start(began.End+clockSlack) >= began.Start-clockSlack }
	switch {
	case fits(*p) && p.changedAt != 0:
		return
	case fits(phase{length: p.length}):
		p.offset = 0
	default:
		p.offset = (began.Start + began.End) / 2 % p.length
	}
	p.changedAt = now
}

// errPeriodEndUnseen says that a period closed, and that the agent does not tell how.
var errPeriodEndUnseen = errors.New("the agent began a new period, and does not give the last seconds of the one before; previous or history would")

// periods makes one running count of counters that start again each period.
//
// What a period gained after its last reading shows in the closed period's counts.
// So does a correction by the ten-second rule that reaches back over the edge.
type periods struct {
	oids   objects
	length int64
	phase  *phase

	waitingSince int64 // the second of the first sample that had to be skipped, or 0
}

func (p *periods) stopWaiting() { p.waitingSince = 0 }

// overfull reports whether counters that stand still hold a whole period, or more seconds than the open one has had.
func (p *periods) overfull(now sample, second int64) bool {
	had := second - p.phase.start(second)
	if p.oids.countsTime() {
		had = int64(now.counted)
	} else if p.oids.Discontinuity != "" {
		had = p.length
	}
	return now.uas >= p.length-1 || had > maxCountDelay && now.most() > had+maxCountDelay
}

// hypothesis is a rise of the counters, on one assumption about the period.
type hypothesis struct {
	counts
	possible bool
}

// rise returns what was counted between two samples, which were taken at the ends of a span.
func (p *periods) rise(last, now sample, span statemachine.Span, t *tracker) (counts, error) {
	same := ifSamePeriod(last, now, span, t)
	next := ifNextPeriod(last, now, span, t)
	turned, err := p.turned(last, now, span, same, next, t)
	switch {
	case err != nil:
		return counts{}, err
	case !turned && same.possible:
		p.stopWaiting()
		return same.counts, nil
	case turned && next.possible:
		p.stopWaiting()
		if !p.oids.countsTime() {
			p.phase.observe(span, span.End)
		}
		return next.counts, nil
	case p.waitingSince == 0:
		p.waitingSince = span.End
	}
	switch {
	case span.End-p.waitingSince < ruleSeconds && span.Seconds() <= 3*maxCountDelay: // for the agent to close the period, and for the ten-second rule
		return counts{}, errWait
	case turned && now.previous == nil && t.canRise(now.counts, span):
		return p.inferPeriodEnd(now, span, t)
	}
	return counts{}, fmt.Errorf("the counters were reset, or are not of the open period: in %d s, SES went from %d to %d and UAS from %d to %d",
		span.Seconds(), last.ses, now.ses, last.uas, now.uas)
}

// largestCorrection is by how much the agent may change what it has counted.
func (t *tracker) largestCorrection() int64 { return max(t.maxTakeBack, ruleSeconds-1) }

func (t *tracker) canRise(rise counts, span statemachine.Span) bool {
	return rise.least() >= -t.largestCorrection() && rise.most() <= span.Seconds()+maxCountDelay+t.staleness()
}

// correction is the change in a closed period's counts.
func (t *tracker) correction(before, after *counts) hypothesis {
	if before == nil || after == nil {
		return hypothesis{possible: true}
	}
	change := after.since(*before)
	return hypothesis{change, max(-change.least(), change.most()) <= t.largestCorrection()}
}

func unchanged(before, after *counts) bool { return before == nil || after == nil || *before == *after }

func ifSamePeriod(last, now sample, span statemachine.Span, t *tracker) hypothesis {
	closed := t.correction(last.previous, now.previous)
	rise := now.since(last.counts).plus(closed.counts)
	// SES is taken back only when an outage begins, and UAS only when one ends.
	lawful := (rise.ses >= 0 || rise.uas > 0) && (rise.uas >= 0 || t.maxTakeBack > 0 && t.state != up)
	return hypothesis{rise, closed.possible && lawful && t.canRise(rise, span) && unchanged(last.older, now.older)}
}

func ifNextPeriod(last, now sample, span statemachine.Span, t *tracker) hypothesis {
	if now.previous == nil {
		return hypothesis{}
	}
	tail := now.previous.since(last.counts)
	closed := t.correction(last.previous, now.older)
	rise := tail.plus(now.counts).plus(closed.counts)
	// Closed periods that have not moved up yet would give an old period's counts as the tail.
	stale := last.older != nil && now.older != nil && unchanged(last.older, now.older) && unchanged(last.previous, now.previous) && *now.older != *now.previous
	return hypothesis{rise, closed.possible && !stale && t.canRise(now.counts, span) && t.canRise(tail, span) && t.canRise(rise, span)}
}

var errPeriodsMissed = errors.New("a whole period passed between two readings")

// turned reports whether a new period began, by the best sign that the agent gives.
func (p *periods) turned(last, now sample, span statemachine.Span, same, next hypothesis, t *tracker) (bool, error) {
	counted := int64(now.counted) - int64(last.counted)
	switch seconds := span.Seconds(); {
	case p.oids.countsTime() && (matchesElapsed(counted, seconds) || matchesElapsed(counted+p.length, seconds)):
		began := span.End - int64(now.counted)
		p.phase.observe(statemachine.Span{Start: began, End: began}, span.End)
		return !matchesElapsed(counted, seconds), nil
	case seconds > p.length:
		return false, errPeriodsMissed
	case p.oids.countsTime():
		return false, errUnaccounted(counted, seconds)
	case p.oids.Discontinuity != "":
		return now.discontinuity != last.discontinuity, nil
	case !same.possible, now.previous == nil && p.waitingSince != 0:
		return true, nil
	case now.previous == nil: // among small counts, a new start does not show
		return p.phase.start(span.End) > span.Start && t.canRise(now.counts, span) && (now.counts != last.counts || now.uas == 0), nil
	}
	// Both are possible only among small counts. A closed period changes by itself only when UAS does.
	fell := now.since(last.counts).least() < 0
	return next.possible && now.previous.since(last.counts).least() >= 0 && (fell || !unchanged(last.previous, now.previous) && same.uas == 0), nil
}

// inferPeriodEnd returns the rise over a period's edge when the closed period's counts are not available.
// It succeeds only where the states before and after the edge leave one possibility.
func (p *periods) inferPeriodEnd(now sample, span statemachine.Span, t *tracker) (counts, error) {
	began, dated := p.began(span)
	tail := began - span.Start
	age := span.End - began
	begun := t.lastBurst().Seconds()
	switch {
	case tail >= ruleSeconds:
		return counts{}, errPeriodEndUnseen
	case t.calm() && now.uas == 0, t.calm() && dated && now.uas >= ruleSeconds && now.uas < age-1 && age < 2*ruleSeconds:
		p.stopWaiting()
		return now.counts, nil
	case t.state == down && dated && now.uas > 0:
		p.stopWaiting()
		return now.plus(counts{uas: tail}), nil
	case begun > 0 && dated && now.uas > 0 && (now.uas < ruleSeconds || now.uas >= age-1): // the last SES seen ran on into an outage
		p.stopWaiting()
		return now.plus(counts{ses: -begun, uas: begun + tail}), nil
	case age < 2*ruleSeconds: // by then, UAS that still rises is of an outage of ten seconds or more
		return counts{}, errWait
	}
	return counts{}, errPeriodEndUnseen
}

// began returns when the open period began inside a span. If that is not known exactly, it returns the latest possible second.
func (p *periods) began(span statemachine.Span) (second int64, exact bool) {
	if start := p.phase.start(span.End); start >= span.Start && start <= p.waitingSince {
		return start, true
	}
	return p.waitingSince, false
}
