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
}

// add takes samples in order, and passes over those that it has had.
func (s *series) add(samples []model.SamplePair) {
	for _, sample := range samples {
		if sample.Timestamp <= s.last {
			continue
		}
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
