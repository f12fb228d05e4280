package prometheus

import (
	"slices"

	"github.com/prometheus/common/model"

	"availmon/internal/source"
)

const (
	// A series' usual spacing is the median of its last few. It takes some to tell it from a gap.
	spacingsKept, spacingsNeeded = 9, 3
	// longestSpacing, in milliseconds, is the longest that is taken for a scrape interval.
	longestSpacing = 15 * 60 * 1000
)

// series turns the samples of one series into seconds. Each holds until the next, and over a gap for one usual spacing.
type series struct {
	*query
	hold source.Hold

	first, last model.Time         // of the oldest and newest samples
	early       []model.SamplePair // wait for the spacing to show
	taken       model.Time         // of the sample that is held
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
		s.early = append(s.early, sample)
		if s.MaxGap != nil || len(s.spacings) >= spacingsNeeded {
			for _, sample := range s.early {
				s.take(sample)
			}
			s.early = s.early[:0]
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
	if usual, longest := s.spacing(); sample.Timestamp-s.taken > longest {
		s.hold.Drop((s.taken + usual).Unix())
	}
	s.taken = sample.Timestamp
	if ses, known := s.judge(sample); known {
		s.hold.Take(s.taken.Unix(), ses)
	} else {
		s.hold.Drop(s.taken.Unix())
	}
}

// reach says that all samples up to a second have been added, so that the last of a series that stopped is published too.
func (s *series) reach(second int64) {
	if usual, longest := s.spacing(); model.TimeFromUnix(second)-s.taken > longest {
		s.hold.Extend((s.taken + usual).Unix())
	}
}
