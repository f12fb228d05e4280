package importer

import (
	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// repeat is a good row, and what it meant.
type repeat struct {
	pattern  table.Pattern
	seconds  int64
	verdicts [2]verdict
	misses   int // rows since one was like it
}

// remember keeps the row as a pattern for takeRepeats, unless a nearby time could be invalid or ambiguous.
func (r *indicationReader) remember(s *subject, span statemachine.Span, verdicts [2]verdict) {
	const nearby = 100 // as far as two digits reach
	s.repeat.misses++
	if s.repeat.misses > 4 && s.repeat.misses%16 != 0 {
		return // readings that keep changing are not worth keeping
	}
	if r.unusualTime || span.Start < wire.Earliest+nearby || span.End > r.latest-nearby {
		return
	}
	r.Rows.Remember(&s.repeat.pattern, r.At.Time, span.Start)
	s.repeat.seconds = span.Seconds()
	s.repeat.verdicts = verdicts
}

// takeRepeats is the fast path. It takes the next rows for as long as each repeats its subject's last row, but for the time.
func (r *indicationReader) takeRepeats() {
	for s := r.last.next; s != nil; s = s.next {
		start, ok := r.Rows.SkipLike(&s.repeat.pattern)
		if !ok {
			return
		}
		r.summary.Rows++
		r.last = s
		s.previous = start
		s.repeat.misses = 0
		if !s.crowd.bySecond {
			s.crowd.note(start, s.repeat.verdicts)
		}
		for i, series := range s.series {
			if span := (statemachine.Span{Start: start, End: start + s.repeat.seconds}); !series.grow(span, s.repeat.verdicts[i]) {
				r.sorter.addRun(series, span, s.repeat.verdicts[i])
			}
		}
		if s.repeat.verdicts[0] == unknown || s.repeat.verdicts[1] == unknown {
			r.summary.Blank++
		}
	}
}
