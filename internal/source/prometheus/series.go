package prometheus

import (
	"slices"

	"github.com/prometheus/common/model"

	"availmon/internal/source"
)

const (
	// A series' usual spacing is the median of its last spacingsKept. With fewer than spacingsNeeded, a gap could pass for it.
	spacingsKept, spacingsNeeded = 9, 3
	// longestSpacing, in milliseconds, is the longest that is taken for a scrape interval.
	longestSpacing = 15 * 60 * 1000
)

// series turns the samples of one series into seconds. A sample lasts until the next,
// or for one usual spacing if a gap follows.
type series struct {
	*query
	hold source.Hold

	first, last model.Time         // of the oldest and newest samples
	pending     []model.SamplePair // samples kept until the spacing is known
	heldFrom    model.Time         // the time of the sample that hold has
	spacings    []model.Time
	seen        seenTimes
}

// seenTimes are the times of a series' recent samples, in order. They tell a late sample from one that is read again.
type seenTimes struct {
	times   []model.Time
	horizon model.Time // older samples are no longer told apart, and count as seen
}

// add reports whether a time is new.
func (s *seenTimes) add(t model.Time) bool {
	at, found := slices.BinarySearch(s.times, t)
	if found || t < s.horizon {
		return false
	}
	s.times = slices.Insert(s.times, at, t)
	return true
}

func (s *seenTimes) newest() model.Time {
	if len(s.times) == 0 {
		return 0
	}
	return s.times[len(s.times)-1]
}

// prune forgets the times that are no longer read again at each poll.
func (s *seenTimes) prune() {
	s.horizon = max(s.horizon, s.newest()-2*lookBack*1000)
	if old, _ := slices.BinarySearch(s.times, s.horizon); old > 0 {
		s.times = slices.Clone(s.times[old:])
	}
}

// add takes samples in order, and passes over those that it has had.
func (s *series) add(samples []model.SamplePair) {
	defer s.seen.prune()
	for i, sample := range samples {
		if sample.Timestamp <= s.last {
			// A late sample waits for the next poll while the spacing is not known.
			if len(s.pending) == 0 && s.seen.add(sample.Timestamp) {
				s.publishLate(samples[max(0, i-1):min(i+2, len(samples))])
			}
			continue
		}
		s.seen.add(sample.Timestamp)
		if s.last != 0 {
			s.spacings = append(s.spacings[max(0, len(s.spacings)+1-spacingsKept):], sample.Timestamp-s.last)
		} else {
			s.first = sample.Timestamp
		}
		s.last = sample.Timestamp
		s.pending = append(s.pending, sample)
		if s.MaxGap != nil || len(s.spacings) >= spacingsNeeded {
			for _, sample := range s.pending {
				s.take(sample)
			}
			s.pending = s.pending[:0]
		}
	}
}

// publishLate publishes the time around a sample that was stored after a newer one. It is given with its neighbours.
func (s *series) publishLate(neighbours []model.SamplePair) {
	replay := series{query: s.query, hold: source.Hold{Feed: s.hold.Feed}, spacings: s.spacings}
	for _, sample := range neighbours {
		replay.take(sample)
	}
}

// spacing returns the usual time between samples, and the longest that is no gap.
func (s *series) spacing() (usual, longest model.Time) {
	if n := len(s.spacings); n >= spacingsNeeded {
		var sorted [spacingsKept]model.Time
		slices.Sort(sorted[:copy(sorted[:], s.spacings)])
		usual = sorted[(n-1)/2]
	}
	switch {
	case s.MaxGap != nil:
		longest = model.Time(s.MaxGap.Seconds() * 1000)
	case usual <= longestSpacing:
		longest = usual * 3 / 2
	}
	if usual > longest || usual == 0 {
		usual = 1000
	}
	return usual, longest
}

func (s *series) take(sample model.SamplePair) {
	if usual, longest := s.spacing(); sample.Timestamp-s.heldFrom > longest {
		s.hold.Drop((s.heldFrom + usual).Unix())
	}
	s.heldFrom = sample.Timestamp
	if ses, known := s.judge(sample); known {
		s.hold.Take(s.heldFrom.Unix(), ses)
	} else {
		s.hold.Drop(s.heldFrom.Unix())
	}
}

// publishStopped publishes the last sample of a series that has stopped. All samples up to the second must have been added.
func (s *series) publishStopped(second int64) {
	if usual, longest := s.spacing(); model.TimeFromUnix(second)-s.heldFrom > longest {
		s.hold.Extend((s.heldFrom + usual).Unix())
	}
}
