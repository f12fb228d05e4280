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
func (s *side) surelyAfter(r *record.Record, series *store.Series) statemachine.Spans {
	after := statemachine.Spans{{Start: r.Arrival().Stored/1e9 + wire.MaxAhead, End: statemachine.Open}}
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
		evidence := series.State.Evidence
		after := s.surelyAfter(r, series)
		spans := statemachine.Spans{r.Span()}.Subtract(after)
		gone := statemachine.Evidence{Observed: evidence.Observed.Intersect(spans), SES: evidence.SES.Intersect(spans)}
		touched := series.Bins.Overlapping(r.Span())
		goneBins := touched
		keptBins := series.Bins.Without(r.Span())
		touchedLevels := series.Levels.Overlapping(r.Span())
		goneLevels := touchedLevels
		keptLevels := series.Levels.Without(r.Span())
		for _, span := range after {
			goneBins = goneBins.Without(span)
			keptBins = keptBins.Union(touched.Overlapping(span))
			// A quarter-hour that began earlier may have readings from before the retraction.
			span.Start += (statemachine.QuarterHour - span.Start%statemachine.QuarterHour) % statemachine.QuarterHour
			goneLevels = goneLevels.Without(span)
			keptLevels = keptLevels.Union(touchedLevels.Overlapping(span))
		}
		lost := lacking(held, gone, goneBins).Union(lackingLevels(held, goneLevels))
		switch s.readings.SideOf(r.Arrival(), &holder.readings) {
		case record.Later:
			continue
		case record.Earlier:
			r.Keep(series.Direction, gone, goneBins)
			r.KeepLevels(series.Direction, goneLevels)
			m.retracted.seconds += lost.Seconds()
		case record.Repeated: // whatever came after it, the holder has
			m.retracted.seconds += lost.Seconds()
		case record.Untold:
			m.doubt(s, r, series, lost)
			if m.mode == MergeKeeping {
				continue
			}
		}
		series.State.Evidence = statemachine.Evidence{Observed: evidence.Observed.Subtract(spans), SES: evidence.SES.Subtract(spans)}
		series.Bins = keptBins
		series.Levels = keptLevels
	}
}

// lacking returns the seconds for which some evidence would add to what a series has.
func lacking(series *store.Series, evidence statemachine.Evidence, bins statemachine.Bins) statemachine.Spans {
	has := series.State.Evidence
	spans := evidence.Observed.Subtract(has.Observed).Union(evidence.SES.Subtract(has.SES))
	var binned []statemachine.Span
	for _, bin := range bins {
		if near := series.Bins.Overlapping(bin.Span()); !slices.Equal(near.Union([]statemachine.Bin{bin}), near) {
			binned = append(binned, bin.Span())
		}
	}
	return spans.Union(statemachine.Normalize(binned))
}

// lackingLevels returns the quarter-hours for which some levels would add to what a series has.
func lackingLevels(series *store.Series, levels statemachine.Levels) statemachine.Spans {
	return slices.DeleteFunc(slices.Clone(levels), func(l statemachine.Level) bool {
		has := series.Levels.Overlapping(l.Span())
		return len(has) > 0 && has[0].Join(l) == has[0]
	}).Spans()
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
