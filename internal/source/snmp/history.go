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

// filler publishes as bins those closed periods of which polling missed any second.
//
// A row is dated by its number, counting back from the open period, and never by the
// agent's clock: seconds and bins must be on one clock, or an outage would count twice.
type filler struct {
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

func (f *filler) cover(seconds statemachine.Spans) { f.covered = f.covered.Union(seconds) }

// divides reports whether a span lies in more than one period of a history that the agent has.
func (f *filler) divides(span statemachine.Span, now sample) bool {
	_, err := now.count(f.row(0).UAS)
	return err == nil && f.phase.start(span.End+slack) > span.Start-lateness
}

// see learns from any reply when the open period began.
func (f *filler) see(got reply) {
	if elapsed, err := got.count(f.Elapsed); err == nil && int64(elapsed) <= f.phase.length {
		now := got.at().Unix()
		f.phase.note(statemachine.Span{Start: now - int64(elapsed), End: now - int64(elapsed)}, now)
	}
}

// steady reports whether it is certain which period is open. An elapsed time that stands still keeps moving the phase.
func (f *filler) steady(now int64) bool {
	into := now - f.phase.start(now)
	margin := max(lateness, min(f.phase.length/15, 300))
	return into >= margin && into <= f.phase.length-margin && (f.Elapsed == "" || f.phase.moved != 0 && now-f.phase.moved > lateness)
}

// fill reads some of the rows that are due.
func (f *filler) fill(ctx context.Context, s *session) {
	for range requestsAtOnce {
		now := s.now().Unix()
		if f.queue.Crowded() || !f.steady(now) {
			f.covered = f.covered.Clip(statemachine.Span{Start: now - int64(*f.Rows+1)*f.phase.length, End: statemachine.Open})
			return
		}
		open := f.phase.start(now)
		ages, done := f.due(open, now)
		if len(ages) > 0 {
			if err := f.read(ctx, s, open, ages); err != nil {
				if ctx.Err() == nil {
					f.warn(err)
				}
				return
			}
		}
		f.queue.Mark(f.mark, done)
		f.covered = f.covered.Clip(statemachine.Span{Start: done, End: statemachine.Open})
	}
}

func (f *filler) period(open int64, age int) statemachine.Span {
	end := open - int64(age)*f.phase.length
	return statemachine.Span{Start: end - f.phase.length, End: end}
}

// due returns the ages of the oldest rows that are needed, and up to when all is dealt with after them.
func (f *filler) due(open, now int64) (ages []int, done int64) {
	done = min(f.queue.Marked(f.mark), open)
	for age := int(min(int64(*f.Rows-1), (open-done)/f.phase.length)); age >= 0 && len(ages) < rowsAtOnce; age-- {
		period := f.period(open, age)
		if period.End <= done+ten {
			continue
		}
		if f.covered.Clip(period).Seconds() < period.Seconds() {
			if period.End+f.lag > now {
				break
			}
			ages = append(ages, age)
		}
		done = period.End
	}
	return ages, done
}

func (f *filler) read(ctx context.Context, s *session, open int64, ages []int) error {
	stamp := f.Start + f.End
	oids := []string{sysUpTime, f.Elapsed, inRow(stamp, *f.First)}
	for _, age := range ages {
		for _, oid := range slices.Concat([]string{f.SES, f.UAS, stamp}, f.Valid.list(), f.Require.list()) {
			oids = append(oids, inRow(oid, *f.First+age))
		}
	}
	got, err := s.get(ctx, distinct(oids))
	if err != nil {
		return err
	}
	f.see(got)
	if !f.steady(got.at().Unix()) || f.phase.start(got.at().Unix()) != open {
		return errWait
	}
	zone, err := f.zone(got, open)
	if err != nil {
		return err
	}
	for _, age := range ages {
		f.publish(got, age, f.period(open, age), zone)
	}
	return nil
}

// stampAhead returns by how much a row's own time is later than the period for which it is taken.
func (f *filler) stampAhead(got reply, age int, period statemachine.Span) (int64, error) {
	stamp, err := got.count(inRow(f.Start+f.End, *f.First+age))
	if f.Start != "" {
		return int64(stamp) - period.Start, err
	}
	return int64(stamp) - period.End, err
}

// zone returns how far the agent's clock is ahead of UTC, by the newest row's time.
func (f *filler) zone(got reply, open int64) (int64, error) {
	ahead, err := f.stampAhead(got, 0, f.period(open, 0))
	if err != nil {
		return 0, nil //nolint:nilerr // the table has no times, or no rows yet
	}
	zone := (ahead+furthestZone+zoneStep/2)/zoneStep*zoneStep - furthestZone
	if !near(zone, 0, furthestZone) || !near(ahead, zone, lateness) {
		return 0, errors.New("the time of its newest row is not that of the last period; synchronise the agent's clock")
	}
	return zone, nil
}

func (f *filler) publish(got reply, age int, period statemachine.Span, zone int64) {
	inThisRow := func(c conditions) conditions {
		row := conditions{}
		for oid, values := range c {
			row[inRow(oid, *f.First+age)] = values
		}
		return row
	}
	uas, err := got.count(f.row(age).UAS)
	if err != nil || got.unmet(inThisRow(f.Require), "") != nil {
		return
	}
	ses, uncounted := got.count(f.row(age).SES) // a row without it still proves its UAS
	row, suspect := counts{int64(ses), int64(uas)}, uncounted != nil || got.unmet(inThisRow(f.Valid), "") != nil
	if f.Start+f.End != "" {
		if ahead, err := f.stampAhead(got, age, period); err != nil || !near(ahead, zone, lateness) {
			return
		}
	} else {
		// While the agent was off, its rows did not move up: an older one would pass for that time.
		uptime, _ := got.count(sysUpTime)
		started := got.at().Unix() - int64(uptime)/100
		if period.End <= started {
			return
		}
		suspect = suspect || period.Start < started
	}
	if row.least() < 0 || row.most() > period.Seconds()+lateness {
		f.warn(fmt.Errorf("a row holds more seconds than a period of %s has", f.Period))
	} else if !suspect || row.uas > 0 {
		row.ses = min(row.ses, max(period.Seconds()-row.uas, 0))
		if uncounted != nil {
			row.ses = outbox.Uncounted
		}
		f.feed.Bin(period, min(row.uas, period.Seconds()), row.ses, suspect)
	}
}

func (f *filler) warn(err error) {
	if !errors.Is(err, errWait) && err.Error() != f.fault {
		f.fault = err.Error()
		f.log.Warn("cannot use the agent's history", "error", err)
	}
}
