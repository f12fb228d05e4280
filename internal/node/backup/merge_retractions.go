package backup

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
	"availmon/store"
)

var always = statemachine.Span{End: statemachine.Open}

// retracted sums up what a merge takes out for the retractions that a side missed.
type retracted struct {
	seconds         int64 // that surely came before them
	doubtfulSeconds int64
	doubtful        []string // the first few, in words
	doubts          int
	ownDoubtful     bool
}

func (s *side) findMissed(other *side) {
	s.retractions = map[string][]*record.Record{}
	s.missed = map[string][]*record.Record{}
	for _, from := range []*side{s, other} {
		for _, r := range slices.SortedFunc(maps.Values(from.records), record.Compare) {
			into := s.retractions
			if from == other {
				into = s.missed
			}
			if r.Kind == record.Retraction && (from == s || s.records[r.ID] == nil) {
				for _, id := range r.IDs() {
					into[id] = append(into[id], r)
				}
			}
		}
	}
}

// surelyAfter returns the seconds for which all of a side's evidence came after a retraction: those
// that had not happened by then, and those that the side has cleared by a later one.
// Grid is the length of the spans over which readings are merged, since one that had begun may hold earlier ones.
func (s *side) surelyAfter(r *record.Record, series *store.Series, grid int64) statemachine.Spans {
	future := r.Arrival().Stored/1e9 + wire.MaxAhead
	after := statemachine.Spans{{Start: (future + grid - 1) / grid * grid, End: statemachine.Open}}
	for _, own := range s.retractions[series.Link] {
		if own.Covers(series.Direction) && r.Arrival().Before(own.Arrival()) {
			after = after.Union(statemachine.Spans{own.Span()})
		}
	}
	return after
}

// retractMissed takes out of a side's series what came before the retractions that only
// the holder has. It leaves its outages as they are, and the memory of its sets unchanged.
func (m *merger) retractMissed(s, holder *side, series, held *store.Series) {
	for _, r := range s.missed[series.Link] {
		if !r.Covers(series.Direction) {
			continue
		}
		gone, kept := s.divide(r, series)
		lost := lacking(held, gone)
		switch s.readings.SideOf(r.Arrival(), &holder.readings) {
		case record.Later:
			continue
		case record.Earlier:
			r.Keep(series.Direction, gone.State.Evidence, gone.Bins)
			r.KeepLevels(series.Direction, gone.Levels)
			m.retracted.seconds += lost.Seconds()
		case record.Repeated: // whatever came after it, the holder has
			m.retracted.seconds += lost.Seconds()
		case record.Untold:
			m.doubt(s, r, series, lost)
			if m.mode == MergeKeeping {
				continue
			}
		}
		*series = kept
	}
}

// divide parts a series into what may have come before a retraction that the side missed, and the rest.
func (s *side) divide(r *record.Record, series *store.Series) (gone, kept store.Series) {
	kept = *series
	evidence := series.State.Evidence
	after := s.surelyAfter(r, series, 1)
	spans := statemachine.Spans{r.Span()}.Subtract(after)
	gone.State.Evidence = statemachine.Evidence{Observed: evidence.Observed.Intersect(spans), SES: evidence.SES.Intersect(spans)}
	kept.State.Evidence = statemachine.Evidence{Observed: evidence.Observed.Subtract(spans), SES: evidence.SES.Subtract(spans)}

	gone.Bins = series.Bins.Overlapping(r.Span())
	kept.Bins = series.Bins.Without(r.Span())
	for _, span := range after {
		kept.Bins = kept.Bins.Union(gone.Bins.Overlapping(span))
		gone.Bins = gone.Bins.Without(span)
	}

	gone.Levels = series.Levels.Overlapping(r.Span())
	kept.Levels = series.Levels.Without(r.Span())
	for _, span := range s.surelyAfter(r, series, statemachine.QuarterHour) {
		kept.Levels = kept.Levels.Union(gone.Levels.Overlapping(span))
		gone.Levels = gone.Levels.Without(span)
	}
	return gone, kept
}

// lacking returns the seconds for which some evidence would add to what a series has.
func lacking(series *store.Series, more store.Series) statemachine.Spans {
	evidence := more.State.Evidence
	has := series.State.Evidence
	spans := evidence.Observed.Subtract(has.Observed).Union(evidence.SES.Subtract(has.SES))
	var binned []statemachine.Span
	for _, bin := range more.Bins {
		if near := series.Bins.Overlapping(bin.Span()); !slices.Equal(near.Union([]statemachine.Bin{bin}), near) {
			binned = append(binned, bin.Span())
		}
	}
	for _, level := range more.Levels {
		if has := series.Levels.Overlapping(level.Span()); len(has) == 0 || has[0].Join(level) != has[0] {
			binned = append(binned, level.Span())
		}
	}
	return spans.Union(statemachine.Normalize(binned))
}

func (m *merger) doubt(s *side, r *record.Record, series *store.Series, seconds statemachine.Spans) {
	if len(seconds) == 0 {
		return
	}
	sum := &m.retracted
	hull := seconds.Hull()
	sum.doubts++
	sum.doubtfulSeconds += seconds.Seconds()
	sum.ownDoubtful = sum.ownDoubtful || s == m.ours
	if len(sum.doubtful) < maxFaults {
		sum.doubtful = append(sum.doubtful, fmt.Sprintf("  %q %s in %s: %d s from %s to %s, %d of them SES (retraction %s)",
			series.Link, series.Direction, s.name, seconds.Seconds(), calendar.FormatInstant(hull.Start), calendar.FormatInstant(hull.End),
			series.State.Evidence.SES.Intersect(seconds).Seconds(), r.ID))
	}
}

// concludeRetractions notes what was taken out, or refuses to go on without a word on what is doubtful.
func (m *merger) concludeRetractions() error {
	sum := &m.retracted
	if sum.seconds > 0 {
		m.notes = append(m.notes, fmt.Sprintf("Left out %d s of evidence that came before a retraction.", sum.seconds))
	}
	list := strings.Join(sum.doubtful, "\n")
	if more := sum.doubts - len(sum.doubtful); more > 0 {
		list += fmt.Sprintf("\n  and %d more", more)
	}
	switch {
	case sum.doubts == 0:
	case m.mode == MergeDropping:
		m.notes = append(m.notes, fmt.Sprintf("Dropped %d s of evidence that may have come after a retraction:\n%s", sum.doubtfulSeconds, list))
	case m.mode == MergeKeeping:
		m.notes = append(m.notes, fmt.Sprintf("Kept %d s of evidence that may have come before a retraction:\n%s", sum.doubtfulSeconds, list))
	default:
		return fmt.Errorf("nothing was changed: one side missed a retraction, and there is no telling whether this evidence came before or after it, so the merge would drop it:\n%s\n"+
			"A backup that a replica takes after this daemon has stopped settles that. Otherwise give --drop-doubtful, or --keep-doubtful", list)
	}
	return nil
}
