package monitor

import (
	"cmp"

	"availmon/internal/assess"
	"availmon/statemachine"
)

// source is an assess.Source. What cannot be read it leaves unknown.
type source struct {
	history
	monitor *Monitor               // locked, while its own tracks are read
	frozen  map[string][2][]*track // or else copies of them, by link and direction
	scratch *scratch               // nil if what is read is to be kept
	err     error                  // the first read that failed; assess.Source has no way to return it
}

// source returns one that serves while the monitor stays locked.
func (m *Monitor) source() *source { return &source{history: m.history, monitor: m} }

// frozenSource returns the evidence of an entry and its members as it is now. It is
// read with the monitor unlocked, so that history holds up no ingest, and then released.
func (m *Monitor) frozenSource(e *entry) (s *source, release func()) {
	s = m.source()
	links := e.parts
	if e.link.Route == nil {
		links = []*entry{e}
	}
	frozen := make(map[string][2][]*track, len(links))
	for _, link := range links {
		var byDirection [2][]*track
		for direction := range byDirection {
			tracks := s.tracks(link.id, direction, nil)
			for i, t := range tracks {
				tracks[i] = t.frozen()
			}
			byDirection[direction] = tracks
		}
		frozen[link.id] = byDirection
	}
	s.frozen = frozen
	s.monitor = nil
	s.history, release = m.snapshot()
	return s, release
}

// snapshot returns the history as it is now. It is taken under the same lock as the
// frozen tracks that go with it, so that it has no change that they lack.
func (m *Monitor) snapshot() (h history, release func()) {
	h = m.history
	if m.store != nil {
		if snapshot, err := m.store.Snapshot(); err == nil { // or else each read fails in the same way
			h.stored = snapshot
			return h, snapshot.Close
		}
	}
	return h, func() {}
}

func (s *source) fail(err error) { s.err = cmp.Or(s.err, err) }

// tracks returns those with seconds or bins for a link's direction, under any of its ids. It may use buf.
func (s *source) tracks(link string, direction int, buf []*track) []*track {
	if s.monitor == nil {
		return s.frozen[link][direction]
	}
	if e := s.monitor.entries[link]; e != nil && e.link != nil {
		for t := range e.tracksOf(direction) {
			s.fail(s.monitor.settle(t))
			if !t.extent().Empty() {
				buf = append(buf, t)
			}
		}
	}
	return buf
}

func (s *source) Extent(link string, direction int) (extent statemachine.Span, longestBin int64) {
	for _, t := range s.tracks(link, direction, make([]*track, 0, 2)) {
		extent = extent.Hull(t.extent())
		if t.bins != nil {
			longestBin = max(longestBin, t.bins.longest)
		}
	}
	return extent, longestBin
}

func (s *source) Read(link string, direction int, span statemachine.Span) (d statemachine.Direction, all statemachine.Bins) {
	tracks := s.tracks(link, direction, make([]*track, 0, 2))
	var err error
	if len(tracks) == 1 {
		d, err = s.runsInto(s.scratch.nextRuns(), tracks[0], span)
	} else if len(tracks) > 1 {
		d, err = s.united(tracks, span)
	}
	for _, t := range tracks {
		bins, failed := s.binsInto(s.scratch, t, span)
		err = cmp.Or(err, failed)
		if all == nil {
			all = bins
		} else {
			all = all.Union(bins)
		}
	}
	if err != nil {
		s.fail(err)
		return statemachine.Direction{}, nil
	}
	return d, all
}

// united applies the ten-second rule to the seconds of several tracks together. It
// reads beyond span until ten clean seconds, or the end of the evidence, settle the state.
func (s *source) united(tracks []*track, span statemachine.Span) (statemachine.Direction, error) {
	var extent statemachine.Span
	for _, t := range tracks {
		extent = extent.Hull(statemachine.Span{Start: t.first, End: t.head()})
	}
	span = statemachine.Span{Start: min(max(span.Start, 0), allTime.End), End: min(span.End, allTime.End)}
	for reach := int64(64); ; reach *= 16 {
		bounds := statemachine.Span{Start: span.Start - reach, End: span.End + reach}
		var all statemachine.Evidence
		for _, t := range tracks {
			if t.head() <= bounds.Start {
				continue
			}
			d, err := s.runsOf(t, bounds)
			if err != nil {
				return statemachine.Direction{}, err
			}
			all = all.Union(d.Evidence.Clip(bounds))
		}
		before := bounds.Start <= extent.Start || assess.SettlesState(all, statemachine.Span{Start: bounds.Start, End: span.Start})
		if before && (bounds.End >= extent.End || assess.SettlesState(all, statemachine.Span{Start: span.End, End: bounds.End})) {
			return statemachine.Direction{Evidence: all, Outages: all.Outages().Overlapping(span)}, nil
		}
	}
}
