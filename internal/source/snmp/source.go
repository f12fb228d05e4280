package snmp

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"availmon/internal/wire"
	"availmon/statemachine"
)

const (
	// longestGap is the longest time over which two samples are compared.
	longestGap = 30 * 24 * time.Hour
	// tick is the unit of sysUpTime.
	tick = 10 * time.Millisecond
	// longestHalt is how long an agent may put off counting a second.
	longestHalt = (ten + slack) * time.Second
)

// source follows one direction: it dates each sample, decides whether it
// continues the one before, and passes on what the tracker makes of them.
type source struct {
	direction
	polling
	tracker *tracker
	log     *slog.Logger
	publish func(...wire.Run)

	last   sample
	at     time.Time // when the agent took last; zero if there is none
	missed bool      // a poll has failed since
	fault  string    // why, as last logged
	told   time.Time // and when
}

var errHalted = errors.New("the counts of available and unavailable seconds both stand still")

func (s *source) fail(err error) {
	s.missed = true
	if s.fault == "" || err.Error() != s.fault && time.Since(s.told) > time.Minute {
		s.fault, s.told = err.Error(), time.Now()
		s.log.Warn("cannot read the counters", "error", err)
	}
	if !errors.Is(err, errUnreachable) && !errors.Is(err, errHalted) { // the agent itself disowns its counters
		s.flush()
	}
}

func (s *source) take(now sample) {
	at := now.sent.Add(now.received.Sub(now.sent) / 2)
	if !s.at.IsZero() {
		if s.OIDs.Available != "" && now.available == s.last.available && now.uas == s.last.uas && now.uptime >= s.last.uptime {
			if at.Sub(s.at) > longestHalt {
				s.fail(errHalted)
			}
			return
		}
		if exact, err := s.date(now); err != nil {
			s.log.Warn("some seconds are unknown", "cause", err)
			s.flush()
		} else {
			at = exact
			s.noteGap(at, now)
		}
	}
	if s.fault != "" {
		s.log.Info("reading the counters again")
	}
	s.missed, s.fault = false, ""
	if s.at.IsZero() && time.Duration(now.uptime)*tick < ten*time.Second {
		return // a delay line is still filling, and its still counters prove nothing
	}
	// After our clock was set back, what lay further ahead than this was rejected anyway.
	s.tracker.released = min(s.tracker.released, at.Unix()+wire.MaxAhead)
	s.last, s.at = now, at
	evidence, err := s.tracker.add(reading{at.Unix(), now.ses, now.uas})
	if errors.Is(err, errJump) && s.tracker.lag > 0 {
		err = fmt.Errorf("%w; the agent may need counting: %s", err, retroactive)
	}
	if err != nil {
		s.log.Warn("some seconds are unknown", "cause", err)
	}
	s.emit(evidence)
}

// date says when the agent took a sample, or why it does not continue the last.
// The agent's uptime is free of the network's delays; our clock keeps it from drifting.
func (s *source) date(now sample) (time.Time, error) {
	elapsed := time.Duration(now.uptime-s.last.uptime) * tick
	expected := s.at.Add(elapsed)
	at := expected
	if at.Before(now.sent) {
		at = now.sent
	} else if at.After(now.received) {
		at = now.received
	}
	counted := time.Duration(int32(now.available+now.uas-s.last.available-s.last.uas)) * time.Second
	switch tolerance := 2*time.Second + s.last.received.Sub(s.last.sent) + elapsed/drift; {
	case at.Sub(expected).Abs() > tolerance && now.uptime < s.last.uptime:
		return at, errors.New("the agent restarted")
	case at.Sub(expected).Abs() > tolerance:
		return at, errors.New("the agent restarted, or its clock or ours stepped")
	case elapsed > longestGap:
		return at, errors.New("the agent was silent for too long")
	case now.discontinuity != s.last.discontinuity:
		return at, errors.New("the agent began a new period of counting")
	case s.OIDs.Available != "" && (counted < 0 || (counted-elapsed).Abs() > longestHalt+elapsed/drift):
		return at, fmt.Errorf("the counters were reset or halted: they account for %s of the last %s", max(counted, 0), elapsed.Round(time.Second))
	}
	return at, nil
}

// noteGap marks missed polls. The counters may have been cleared in a gap, so
// they prove the outages in it but not their absence.
func (s *source) noteGap(at time.Time, now sample) {
	gap := at.Sub(s.at)
	late := gap > 2*time.Duration(*s.Interval)+longestHalt // we were suspended
	if (s.missed || late) && gap > time.Duration(*s.MaxGap) {
		s.tracker.miss(s.at.Unix(), at.Unix())
		s.log.Warn("polls were missed; apart from outages, that time is unknown",
			"seconds", at.Unix()-s.at.Unix(), "uas_before", s.last.uas, "uas_after", now.uas)
	}
}

// flush publishes what is held back, and starts afresh.
func (s *source) flush() {
	s.at = time.Time{}
	s.emit(s.tracker.flush())
}

func (s *source) emit(evidence statemachine.Evidence) {
	var runs []wire.Run
	add := func(spans statemachine.Spans, ses bool) {
		for _, span := range spans {
			runs = append(runs, wire.Run{Link: s.Link, Direction: s.Direction, Start: span.Start, Seconds: span.Seconds(), SES: ses})
		}
	}
	add(evidence.SES, true)
	add(evidence.Observed.Subtract(evidence.SES), false)
	slices.SortFunc(runs, func(a, b wire.Run) int { return int(a.Start - b.Start) })
	s.publish(runs...)
}
