package monitor

import (
	"availmon/internal/wire"
	"availmon/statemachine"
	"availmon/store"
)

// levels is what is kept in memory of a track's signal levels. They change no figure, so they invalidate no cache of figures.
type levels struct {
	extent statemachine.Span
	// last is what is known to be kept for the quarter-hour of the last reading. Most readings do not widen it, and then cost nothing.
	last statemachine.Level
	all  statemachine.Levels // only where the monitor has no store: as of the last commit
}

// levelRun is one level for each quarter-hour from its own up to a second. A record can span a year, so it is spelt out only when it is read.
type levelRun struct {
	statemachine.Level
	end int64
}

// addLevel takes the level of some seconds, but not for the quarter-hours that a cut touches.
func (m *Monitor) addLevel(t *track, level wire.Level, span statemachine.Span, cuts statemachine.Spans) {
	if len(cuts) == 0 {
		m.addLevelRun(t, levelRun{level.Kept(span.Start), span.End})
		return
	}
	left := statemachine.Spans{span}
	for _, cut := range cuts {
		left = left.Subtract(statemachine.Spans{wholeQuarters(cut)})
	}
	for _, part := range left {
		m.addLevelRun(t, levelRun{level.Kept(part.Start), part.End})
	}
}

// wholeQuarters returns the seconds of the quarter-hours that a span touches.
func wholeQuarters(span statemachine.Span) statemachine.Span {
	const quarter = statemachine.QuarterHour
	return statemachine.Span{Start: span.Start / quarter * quarter, End: (span.End + quarter - 1) / quarter * quarter}
}

func (m *Monitor) addLevelRun(t *track, run levelRun) {
	if t.levels == nil {
		t.levels = &levels{}
	}
	if last := t.levels.last; last.Start == run.Start && run.end <= last.Span().End {
		run.Level = last.Join(run.Level)
		if run.Level == last {
			return
		}
	}
	m.assignStoreIndex(t)
	t.levels.last = run.Level
	t.levels.extent = t.levels.extent.Hull(wholeQuarters(statemachine.Span{Start: run.Start, End: run.end}))
	e := t.lastEdit()
	e.levels = append(e.levels, run)
	m.backlog.Add(2) // it is twice the size of a run of seconds
	m.unsaved.queue(t, statemachine.Open)
	m.noteRadioEdit(t.entry, run.Start)
}

// withLevelEdits applies edits to the levels of a span.
func withLevelEdits(found statemachine.Levels, edits []edit, span statemachine.Span) statemachine.Levels {
	for _, e := range edits {
		found = found.Without(e.cut)
		var more []statemachine.Level
		for _, run := range e.levels {
			part := span.Clip(statemachine.Span{Start: run.Start, End: wholeQuarters(statemachine.Span{End: run.end}).End})
			if part.Empty() {
				continue
			}
			for run.Start = wholeQuarters(part).Start; run.Start < part.End; run.Start += statemachine.QuarterHour {
				more = append(more, run.Level)
			}
			if len(more) > max(len(found), 1<<16) { // long runs may repeat
				found = found.Union(more)
				more = more[:0]
			}
		}
		if len(more) > 0 {
			found = found.Union(more)
		}
	}
	return found
}

// levelsOf returns a track's levels for the quarter-hours with a second in span.
func (h *history) levelsOf(t *track, span statemachine.Span) (found statemachine.Levels, err error) {
	if t.levels == nil || span.Clip(t.levels.extent).Empty() {
		return nil, nil
	}
	found = t.levels.all.Overlapping(span)
	if err := h.viewTrack(t, func(v *store.View, index int) { found = v.Levels(index, span) }); err != nil {
		return nil, err
	}
	return withLevelEdits(found, t.edits(), span), nil
}

func (t *track) levelExtent() statemachine.Span {
	if t.levels == nil {
		return statemachine.Span{}
	}
	return t.levels.extent
}

// Levels returns the signal levels of a link's direction, under any of its ids, for the quarter-hours with a
// second in span. Direction is an index in the link's Directions. A path has none. The result is not to be changed.
func (m *Monitor) Levels(id string, direction int, span statemachine.Span) (all statemachine.Levels, err error) {
	m.mu.Lock()
	var tracks []*track
	if e := m.lookUp(id); e != nil {
		for t := range e.tracksOf(direction) {
			if !span.Clip(t.levelExtent()).Empty() {
				tracks = append(tracks, t.frozen())
			}
		}
	}
	if len(tracks) == 0 {
		m.mu.Unlock()
		return nil, nil
	}
	h, release := m.snapshot()
	m.mu.Unlock()
	defer release()
	for _, t := range tracks {
		own, err := h.levelsOf(t, span)
		if err != nil {
			return nil, err
		}
		if all != nil {
			own = all.Union(own)
		}
		all = own
	}
	return all.Paired(), nil
}

// LevelExtent returns the shortest span that holds a link's signal levels, under any of its ids. It reads no history.
func (m *Monitor) LevelExtent(id string) (extent statemachine.Span) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if e := m.lookUp(id); e != nil {
		for id := range e.ids() {
			for _, t := range id.tracks() {
				extent = extent.Hull(t.levelExtent())
			}
		}
	}
	return extent
}

// noteRadioEdit counts a change, from a second on, of an entry's levels or error counts.
func (m *Monitor) noteRadioEdit(e *entry, from int64) {
	e.radioEdits++
	if from < m.latestMidnight {
		e.lateRadioEdits++
	}
}

func countsErrors(bin statemachine.Bin) bool {
	return bin.ES.Max(bin.BBE) != statemachine.Counter{}
}
