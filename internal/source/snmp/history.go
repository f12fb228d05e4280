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

// historyReader publishes as bins those closed periods of which polling missed any second.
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

	covered statemachine.Spans // published second by second
	fault   string             // as last logged
}

func (h *historyReader) cover(seconds statemachine.Spans) { h.covered = h.covered.Union(seconds) }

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
	for range requestsAtOnce {
		now := s.now().Unix()
		if h.queue.Crowded() || !h.openPeriodKnown(now) {
			h.covered = h.covered.Clip(statemachine.Span{Start: now - int64(*h.Rows+1)*h.phase.length, End: statemachine.Open})
			return
		}
		open := h.phase.start(now)
		ages, done := h.due(open, now)
		if len(ages) > 0 {
			if err := h.read(ctx, s, open, ages); err != nil {
				if ctx.Err() == nil {
					h.warn(err)
				}
				return
			}
		}
		h.queue.Mark(h.mark, done)
		h.covered = h.covered.Clip(statemachine.Span{Start: done, End: statemachine.Open})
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
		if h.covered.Clip(period).Seconds() < period.Seconds() {
			if period.End+h.lag > now {
				break
			}
			ages = append(ages, age)
		}
		done = period.End
	}
	return ages, done
}

func (h *historyReader) read(ctx context.Context, s *session, open int64, ages []int) error {
	stamp := h.Start + h.End
	oids := []string{sysUpTime, h.Elapsed, inRow(stamp, *h.First)}
	for _, age := range ages {
		for _, oid := range slices.Concat([]string{h.SES, h.UAS, stamp}, h.Valid.list(), h.Require.list()) {
			oids = append(oids, inRow(oid, *h.First+age))
		}
	}
	got, err := s.get(ctx, distinct(oids))
	if err != nil {
		return err
	}
	h.learnPhase(got)
	if !h.openPeriodKnown(got.at().Unix()) || h.phase.start(got.at().Unix()) != open {
		return errWait
	}
	zone, err := h.zone(got, open)
	if err != nil {
		return err
	}
	for _, age := range ages {
		h.publish(got, age, h.period(open, age), zone)
	}
	return nil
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
	row, suspect := counts{int64(ses), int64(uas)}, uncounted != nil || got.unmet(inThisRow(h.Valid), "") != nil
	if h.Start+h.End != "" {
		if ahead, err := h.stampAhead(got, age, period); err != nil || !near(ahead, zone, maxCountDelay) {
			return
		}
	} else {
		// Rows do not shift while the agent is off, so those from before its start cannot be dated.
		uptime, _ := got.count(sysUpTime)
		started := got.at().Unix() - int64(uptime)/100
		if period.End <= started {
			return
		}
		suspect = suspect || period.Start < started
	}
	if row.least() < 0 || row.most() > period.Seconds()+maxCountDelay {
		h.warn(fmt.Errorf("a row holds more seconds than a period of %s has", h.Period))
	} else if !suspect || row.uas > 0 {
		row.ses = min(row.ses, max(period.Seconds()-row.uas, 0))
		if uncounted != nil {
			row.ses = outbox.Uncounted
		}
		h.feed.Bin(statemachine.Bin{Start: period.Start, Length: period.Seconds(), UAS: min(row.uas, period.Seconds()), SES: row.ses, Suspect: suspect})
	}
}

func (h *historyReader) warn(err error) {
	if !errors.Is(err, errWait) && err.Error() != h.fault {
		h.fault = err.Error()
		h.log.Warn("cannot use the agent's history", "error", err)
	}
}
