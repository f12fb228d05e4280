package importer

import (
	"availmon/statemachine"
)

// findings is what the sweeps of all directions add up.
type findings struct {
	hull                      statemachine.Span
	conflicts, sameTime       int64
	gaps, gapSeconds, longest int64 // longest is of the stretches observed
	lastRows                  int64 // that hold until a next row which never comes
	negativeLevel             bool  // some received level is below 0 dBm
	bins                      map[int64]*BinTotal
}

// sweep turns one direction's pieces, in order of time, into runs and bins in the spool, and finds its outages.
type sweep struct {
	*Importer
	*series
	hull    statemachine.Span
	rowsEnd int64 // how far the rows reach, with those that say nothing

	instant int64      // of the latest points
	lanes   []*lane    // those whose rows may still hold
	watches []binWatch // by feed

	at, cleanEnd, sesEnd int64 // all before at is settled
	run                  statemachine.Span
	runIsSES             bool
	covered              statemachine.Spans // by an outage log
	lastOutage           statemachine.Span

	recent  statemachine.Evidence
	machine statemachine.Direction

	bins     []statemachine.Bin
	down, up []statemachine.Span // the bins with UAS, and those sure to have none
}

func (s *sweep) add(p piece) error {
	switch p.kind {
	case run:
		s.addRun(statemachine.Span{Start: p.start, End: p.end}, p.verdict)
	case point:
		s.addPoint(p)
	default:
		s.noteGapBefore(statemachine.Span{Start: p.start, End: p.end})
		bin := p.unpackBin()
		// Bins that start together stay together, so that repeats are counted once.
		if last := len(s.bins) - 1; last >= heldBins && (s.bins[last].Start < bin.Start || last >= 2*heldBins) {
			s.flushBins()
		}
		s.bins = append(s.bins, bin)
		return s.watchBins(p)
	}
	return nil
}

// finish returns the direction's outages, or with bins the stretches that each hold at least one.
func (s *sweep) finish() statemachine.Spans {
	s.holdUntil(statemachine.Open)
	s.settle(statemachine.Open)
	s.flushRun()
	s.fillLogUntil(statemachine.Open)
	s.applyRule()
	s.flushBins()
	var stretches []statemachine.Span
	up := statemachine.Normalize(s.up)
	for _, span := range statemachine.Normalize(s.down) { // an outage lasts through missing bins
		if after := up.Overlapping(statemachine.Span{Start: span.End, End: statemachine.Open}); len(after) > 0 {
			span.End = max(span.End, after[0].Start)
		} else {
			span.End = statemachine.Open
		}
		stretches = append(stretches, span)
	}
	return s.machine.Outages.Union(statemachine.Normalize(stretches))
}

func (s *sweep) noteGapBefore(span statemachine.Span) {
	if s.rowsEnd != 0 && span.Start > s.rowsEnd && !s.isLog() {
		s.found.gaps++
		s.found.gapSeconds += span.Start - s.rowsEnd
	}
	s.rowsEnd = max(s.rowsEnd, span.End)
}

func (s *sweep) addRun(span statemachine.Span, v verdict) {
	s.noteGapBefore(span)
	s.settle(span.Start)
	switch v {
	case clean:
		s.cleanEnd = max(s.cleanEnd, span.End)
	case severe:
		s.sesEnd = max(s.sesEnd, span.End)
	}
}

// settle passes on the seconds before until, about which no more rows can come. SES wins.
func (s *sweep) settle(until int64) {
	ses := statemachine.Span{Start: s.at, End: min(s.sesEnd, until)}
	s.found.conflicts += ses.Clip(statemachine.Span{End: s.cleanEnd}).Seconds()
	s.extend(ses, true)
	s.extend(statemachine.Span{Start: max(s.at, ses.End), End: min(s.cleanEnd, until)}, false)
	s.at = until
}

func (s *sweep) extend(span statemachine.Span, ses bool) {
	switch {
	case span.Empty():
	case span.Start == s.run.End && ses == s.runIsSES:
		s.run.End = span.End
	default:
		s.flushRun()
		s.run = span
		s.runIsSES = ses
	}
}

func (s *sweep) flushRun() {
	if !s.run.Empty() {
		s.fillLogUntil(s.run.Start)
		s.emit(s.run, s.runIsSES)
		s.lastOutage = s.run
	}
}

// fillLogUntil makes the seconds clean that lie between a log's last outage and its next.
func (s *sweep) fillLogUntil(next int64) {
	if !s.isLog() {
		return
	}
	between := statemachine.Span{Start: s.lastOutage.End, End: next}
	spans := s.covered.Clip(between)
	if ended := s.lastOutage.End; ended != 0 && (ended < s.Covers.End || s.endedLast) { // ten non-SES followed it, covered or not
		spans = spans.Union(statemachine.Spans{{Start: ended, End: min(ended+tenSeconds, s.Now.Unix(), next)}})
	}
	for _, span := range spans {
		s.emit(span, false)
	}
}

// heldRuns and heldBins are how many a sweep gathers at a time.
const heldRuns, heldBins = 1024, 1 << 16

func (s *sweep) emit(span statemachine.Span, ses bool) {
	s.spool.writeRun(s.series, span, ses)
	s.hull = s.hull.Hull(span)
	s.summary.Observed += span.Seconds()
	s.recent.Observed = append(s.recent.Observed, span)
	if ses {
		s.recent.SES = append(s.recent.SES, span)
	}
	if len(s.recent.Observed) >= heldRuns {
		s.applyRule()
	}
}

// applyRule applies the ten-second rule to the recent runs, and forgets them.
func (s *sweep) applyRule() {
	const lookBack = 60 // more than the rule ever looks back
	if len(s.recent.Observed) == 0 {
		return
	}
	observed := statemachine.Normalize(s.recent.Observed)
	for _, span := range observed {
		s.found.longest = max(s.found.longest, span.Seconds())
	}
	s.machine.Add(statemachine.Evidence{Observed: observed, SES: s.recent.SES})
	end := observed.Hull().End
	s.machine.Evidence = s.machine.Evidence.Clip(statemachine.Span{Start: end - lookBack, End: end})
	s.recent = statemachine.Evidence{}
}

func (s *sweep) flushBins() {
	for _, bin := range statemachine.Bins(nil).Union(s.bins) {
		s.spool.writeBin(s.series, bin)
		total := s.found.bins[bin.Length]
		if total == nil {
			total = &BinTotal{Seconds: bin.Length}
			s.found.bins[bin.Length] = total
		}
		total.Bins += bin.Count
		total.UAS += bin.UAS * bin.Count
		s.hull = s.hull.Hull(bin.Span())
		if bin.Suspect {
			total.Suspect += bin.Count
		}
		if bin.UAS > 0 {
			s.down = append(s.down, bin.Span())
		} else if !bin.Suspect {
			s.up = appendSpan(s.up, bin.Span())
		}
	}
	s.bins = s.bins[:0]
	s.down = statemachine.Normalize(s.down)
	s.up = statemachine.Normalize(s.up)
}

// appendSpan joins neighbours at once, which leaves little to sort.
func appendSpan(spans []statemachine.Span, next statemachine.Span) []statemachine.Span {
	if last := len(spans) - 1; last >= 0 && spans[last].End == next.Start {
		spans[last].End = next.End
		return spans
	}
	return append(spans, next)
}

// takeAll adds the direction's pieces, and refuses a result that looks misread.
func (s *sweep) takeAll(pieces *merger) error {
	if err := s.startHolds(); err != nil {
		return err
	}
	for p, ok := pieces.next(s.series); ok; p, ok = pieces.next(s.series) {
		if err := s.add(p); err != nil {
			return err
		}
	}
	return s.checkBins()
}

// sweepAll fills the spool and the summary's figures.
func (im *Importer) sweepAll() error {
	pieces, err := im.sorter.merge()
	if err != nil {
		return err
	}
	var bins []statemachine.Bin // memory that each sweep leaves to the next
	for _, link := range im.links.order {
		var outages statemachine.Spans
		for _, series := range link.series {
			s := sweep{Importer: im, series: series, covered: im.coveredFor(series), watches: make([]binWatch, len(series.feeds)), bins: bins}
			if err := s.takeAll(pieces); err != nil {
				return err
			}
			outages = outages.Union(s.finish())
			bins = s.bins
			im.flushLevel(series)
			link.hull = link.hull.Hull(s.hull).Hull(series.levelHull)
		}
		if !link.hull.Empty() {
			im.summary.Links++
			im.summary.Outages += int64(len(outages))
			im.found.hull = im.found.hull.Hull(link.hull)
		}
	}
	return pieces.err
}
