package snmp

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"availmon/internal/source"
)

// statusFollower follows an object that says whether a link is up, and holds each reading until the next.
type statusFollower struct {
	oids objects
	polling
	health *source.Health
	hold   source.Hold

	at     time.Time // of the last reading
	missed bool      // a poll has failed since
}

// isDown says what a status means.
func (o objects) isDown(status int64) (bool, error) {
	switch {
	case slices.Contains(o.Up, status):
		return false, nil
	case o.Down == nil || slices.Contains(o.Down, status):
		return true, nil
	}
	return false, fmt.Errorf("the status is %d, which is in neither up nor down", status)
}

func (s *statusFollower) take(now sample) {
	down, err := s.oids.isDown(now.status)
	if err != nil {
		s.fail(err)
		return
	}
	at := now.at()
	interval := time.Duration(*s.Interval)
	gap := at.Sub(s.at)
	late := gap > interval+max(interval/2, 2*time.Second) // we were suspended, or our clock stepped
	switch {
	case gap < 0:
		s.hold = source.Hold{Feed: s.hold.Feed}
	case (s.missed || late) && gap > time.Duration(*s.MaxGap):
		s.hold.Drop(s.nextPoll())
	}
	s.health.OK()
	s.hold.Take(at.Unix(), down)
	s.at = at
	s.missed = false
}

func (s *statusFollower) nextPoll() int64 { return s.at.Add(time.Duration(*s.Interval)).Unix() }

func (s *statusFollower) fail(err error) {
	s.health.Fail(err)
	s.missed = true
	if errors.Is(err, errUnreachable) {
		s.hold.Extend(s.nextPoll())
	} else {
		s.hold.Drop(s.nextPoll())
	}
}

// flush publishes the last reading for its own second only.
func (s *statusFollower) flush() { s.hold.Drop(s.at.Unix() + 1) }
