package snmp

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"availmon/internal/source"
	"availmon/internal/source/outbox"
	"availmon/statemachine"
)

const (
	// rowsAtOnce keeps a reply inside one packet, and requestsAtOnce the next poll on time.
	rowsAtOnce     = 6
	requestsAtOnce = 2
	// An agent's clock may be in any time zone.
	zoneStep, furthestZone = 1800, 14 * 3600
)

// historyReader publishes as bins those closed periods of which polling missed any second, or which count errors.
//
// A row is dated by its number, counting back from the open period, and never by the
// agent's clock: seconds and bins must be on one clock, or an outage would count twice.
type historyReader struct {
	*history
	feed  source.Feed
	queue *outbox.Queue
	mark  string
	log   *slog.Logger
	phase *phase
	lag   int64 // how long after a period its polled seconds have been published

	everyRow bool   // rows that polling covered are read too, for their ES and BBE
	openUAS  string // the OID of the open period's UAS, if it is polled

	published published
	watch     *turnWatch // nil unless a row waits for its date
	fault     string     // as last logged
}

// crossesPeriods reports whether a span lies in more than one period of a history that the agent has.
func (h *historyReader) crossesPeriods(span statemachine.Span, now sample) bool {
	_, err := now.count(h.row(0).UAS)
	return err == nil && h.phase.start(span.End+clockSlack) > span.Start-maxCountDelay
}

// learnPhase learns from any reply when the open period began.
func (h *historyReader) learnPhase(got reply) {
	if elapsed, err := got.count(h.Elapsed); err == nil && int64(elapsed) <= h.phase.length {
		now := got.at().Unix()
		h.phase.observe(statemachine.Span{Start: now - int64(elapsed), End: now - int64(elapsed)}, now)
	}
}

// openPeriodKnown reports whether it is certain which period is open: now is not near an edge, and the phase has
// settled. It never settles on a halted agent, whose elapsed time stands still.
func (h *historyReader) openPeriodKnown(now int64) bool {
	into := now - h.phase.start(now)
	margin := max(maxCountDelay, min(h.phase.length/15, 300))
	return into >= margin && into <= h.phase.length-margin && (h.Elapsed == "" || h.phase.changedAt != 0 && now-h.phase.changedAt > maxCountDelay)
}

// fill reads some of the rows that are due.
func (h *historyReader) fill(ctx context.Context, s *session) {
	h.published.forgetBefore(s.now().Unix() - int64(*h.Rows+1)*h.phase.length)
	if h.dated() {
		h.watch = nil
	} else if h.watch != nil {
		h.watchForTurn(ctx, s)
	}
	for range requestsAtOnce {
		now := s.now().Unix()
		if h.watch != nil || h.queue.Crowded() || !h.openPeriodKnown(now) {
			return
		}
		open := h.phase.start(now)
		ages, done := h.due(open, now)
		if len(ages) > 0 {
			var err error
			if done, err = h.read(ctx, s, open, ages, done); err != nil {
				if ctx.Err() == nil {
					h.warn(err)
				}
				return
			}
		}
		h.queue.Mark(h.mark, done)
		h.published.forgetBefore(done)
	}
}

func (h *historyReader) period(open int64, age int) statemachine.Span {
	end := open - int64(age)*h.phase.length
	return statemachine.Span{Start: end - h.phase.length, End: end}
}

// due returns the ages of the oldest rows that are needed, and the second up to which the history is complete once they are read.
func (h *historyReader) due(open, now int64) (ages []int, done int64) {
	done = min(h.queue.Marked(h.mark), open)
	for age := int(min(int64(*h.Rows-1), (open-done)/h.phase.length)); age >= 0 && len(ages) < rowsAtOnce; age-- {
		period := h.period(open, age)
		if period.End <= done+ruleSeconds {
			continue
		}
		if h.everyRow || !h.published.covers(period) {
			if period.End+h.lag > now {
				break
			}
			ages = append(ages, age)
		}
		done = period.End
	}
	return ages, done
}

// read publishes rows, and returns the second up to which it has dealt with them, which is done unless one must wait.
func (h *historyReader) read(ctx context.Context, s *session, open int64, ages []int, done int64) (int64, error) {
	stamp := h.Start + h.End
	oids := []string{sysUpTime, h.Elapsed, inRow(stamp, *h.First), snmpEngineTime}
	for _, age := range ages {
		for _, oid := range slices.Concat([]string{h.SES, h.UAS, stamp, h.ES, h.BBE}, h.Valid.list(), h.Require.list()) {
			oids = append(oids, inRow(oid, *h.First+age))
		}
		if !h.dated() {
			oids = append(oids, h.uasOID(age-1))
		}
	}
	got, err := s.get(ctx, distinct(oids))
	if err != nil {
		return 0, err
	}
	h.learnPhase(got)
	finished := s.now().Unix() // later than the reply, if that came in parts
	if !h.openPeriodKnown(got.at().Unix()) || h.phase.start(got.at().Unix()) != open || h.phase.start(finished+clockSlack) != open {
		return 0, errWait
	}
	zone, err := h.zone(got, open)
	if err != nil {
		return 0, err
	}
	for _, age := range ages {
		period := h.period(open, age)
		if !h.dated() && h.needsDate(got, age) {
			h.watchAround(age)
			return period.Start, nil
		}
		h.publish(got, age, period, zone)
	}
	return done, nil
}

// stampAhead returns by how much a row's own time is later than the period for which it is taken.
func (h *historyReader) stampAhead(got reply, age int, period statemachine.Span) (int64, error) {
	stamp, err := got.count(inRow(h.Start+h.End, *h.First+age))
	if h.Start != "" {
		return int64(stamp) - period.Start, err
	}
	return int64(stamp) - period.End, err
}

// zone returns how far the agent's clock is ahead of UTC, by the newest row's time.
func (h *historyReader) zone(got reply, open int64) (int64, error) {
	ahead, err := h.stampAhead(got, 0, h.period(open, 0))
	if err != nil {
		return 0, nil //nolint:nilerr // the table has no times, or no rows yet
	}
	zone := (ahead+furthestZone+zoneStep/2)/zoneStep*zoneStep - furthestZone
	if !near(zone, 0, furthestZone) || !near(ahead, zone, maxCountDelay) {
		return 0, errors.New("the time of its newest row is not that of the last period; synchronise the agent's clock")
	}
	return zone, nil
}

func (h *historyReader) publish(got reply, age int, period statemachine.Span, zone int64) {
	inThisRow := func(c conditions) conditions {
		row := conditions{}
		for oid, values := range c {
			row[inRow(oid, *h.First+age)] = values
		}
		return row
	}
	uas, err := got.count(h.row(age).UAS)
	if err != nil || got.unmet(inThisRow(h.Require), "") != nil {
		return
	}
	ses, uncounted := got.count(h.row(age).SES) // a row without it still proves its UAS
	row := counts{int64(ses), int64(uas)}
	suspect := uncounted != nil || got.unmet(inThisRow(h.Valid), "") != nil
	if h.Start+h.End != "" {
		if ahead, err := h.stampAhead(got, age, period); err != nil || !near(ahead, zone, maxCountDelay) {
			return
		}
	} else {
		// Rows do not shift while the agent is off, so those from before its start cannot be dated.
		started := got.at().Unix() - got.secondsUp()
		if period.End <= started {
			return
		}
		suspect = suspect || period.Start < started
	}
	var es, bbe statemachine.Counter
	if !suspect {
		es = got.counter(inRow(h.ES, *h.First+age))
		bbe = got.counter(inRow(h.BBE, *h.First+age))
	}
	switch {
	case row.least() < 0 || row.most() > period.Seconds()+maxCountDelay:
		h.warn(fmt.Errorf("a row holds more seconds than a period of %s has", h.Period))
	case h.published.covers(period):
		if es != (statemachine.Counter{}) || bbe != (statemachine.Counter{}) {
			h.feed.Bin(h.published.bin(period, es, bbe))
		}
	case !suspect || row.uas > 0:
		bin := statemachine.Bin{Start: period.Start, Length: period.Seconds(), UAS: min(row.uas, period.Seconds()), Suspect: suspect}
		bin.SES = min(row.ses, bin.Length-bin.UAS)
		if uncounted != nil {
			bin.SES = outbox.Uncounted
		}
		h.feed.Bin(withErrors(bin, es, bbe))
	}
}

// secondsUp returns how long the agent has run. Its sysUpTime wraps after 497 days, and
// snmpEngineTime, which does not, is believed where it differs by whole wraps.
func (r reply) secondsUp() int64 {
	const wrap = 1 << 32 / 100
	ticks, _ := r.count(sysUpTime)
	uptime := int64(ticks) / 100
	engine, _ := r.count(snmpEngineTime)
	wraps := (int64(engine) - uptime + wrap/2) / wrap
	if wraps > 0 && near(int64(engine), uptime+wraps*wrap, wraps*wrap/driftPeriod) {
		return int64(engine)
	}
	return uptime
}

func (h *historyReader) warn(err error) {
	if !errors.Is(err, errWait) && err.Error() != h.fault {
		h.fault = err.Error()
		h.log.Warn("cannot use the agent's history", "error", err)
	}
}
