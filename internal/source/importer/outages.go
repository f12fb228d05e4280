package importer

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// tenSeconds is how many SES begin an outage, and how many non-SES end one.
const tenSeconds = 10

// outageLog gathers the outages of all files: only the whole of them says which seconds were clean.
type outageLog struct {
	outages map[*series][]statemachine.Span
	// endedLast marks where an outage that reaches the end of the span is known to have ended.
	endedLast map[*series]bool
	// doubts holds by link the time that a skipped row may have been about; under "" if it named none.
	doubts      map[string][]statemachine.Span
	short, open int64
}

// logReader reads rows that each are one outage.
type logReader struct {
	*columns
	start, end timeColumns
	duration   int
	unit       float64 // of a bare duration, in seconds; 0 if nothing says
}

func newLogReader(c *columns) (*logReader, error) {
	r := &logReader{columns: c, start: c.timeColumns("start", "start_date"), end: c.timeColumns("end", "end_date"), duration: c.index["duration"]}
	switch {
	case r.start.time < 0:
		return nil, c.rows.Missing("start", "--from and --to are for outage logs; name the column with --column start=NAME")
	case r.end.time < 0 && r.duration < 0:
		return nil, c.rows.Missing("end", "name it with --column end=NAME, or --column duration=NAME")
	}
	if r.unit = unitSeconds[c.DurationUnit]; r.unit == 0 && r.duration >= 0 {
		r.unit = unitSeconds[strings.TrimPrefix(table.Key(c.rows.Columns[r.duration]), "duration")]
	}
	if c.log.outages == nil {
		c.log = outageLog{outages: map[*series][]statemachine.Span{}, endedLast: map[*series]bool{}, doubts: map[string][]statemachine.Span{}}
	}
	return r, c.requireLink()
}

// readRow leaves a bad row's time in doubt, so that skipping an outage never makes its seconds available.
func (r *logReader) readRow() error {
	id, span := r.Link, r.Covers
	err := r.rows.Fault()
	if err == nil {
		var subject *subject
		if subject, err = r.subject(); err == nil {
			id, err = subject.id, r.takeOutage(subject, &span)
		}
	}
	if err != nil {
		r.log.doubts[id] = append(r.log.doubts[id], span)
	}
	return err
}

// takeOutage narrows span to the row's outage, as far as it can read it.
func (r *logReader) takeOutage(s *subject, span *statemachine.Span) error {
	start, err := r.time(r.start, s.previous)
	if err != nil {
		return err
	}
	s.previous = start
	end, err := r.endOf(start)
	open := end == statemachine.Open
	switch {
	case err != nil:
		span.Start = start
		return err
	case open:
		end = max(start, r.Covers.End)
	case end < start:
		span.Start = end
		return r.rows.Errorf(r.end.time, "the outage ends %s before it starts", calendar.FormatSeconds(start-end))
	}
	*span = statemachine.Span{Start: start, End: end}
	if err := r.checkSpan(*span); err != nil {
		return r.rows.Errorf(-1, "%w", err)
	}
	if end < r.Covers.Start || start >= r.Covers.End {
		return r.rows.Errorf(r.start.time, "the outage lies outside --from and --to")
	}
	directions := s.directions
	if directions == nil || slices.Contains([]string{"", "both", wire.Bidirectional}, wire.Fold(directions[0])) {
		directions = r.links.directions(s.id)
	}
	if err := r.admit(s, directions); err != nil {
		return err
	}
	for _, series := range s.series {
		r.log.outages[series] = append(r.log.outages[series], *span)
		if !open && end >= r.Covers.End {
			r.log.endedLast[series] = true
		}
	}
	if open {
		r.log.open++
	} else if span.Seconds() < tenSeconds {
		r.log.short++
	}
	return nil
}

// endOf returns statemachine.Open if the row gives neither an end nor a duration.
func (r *logReader) endOf(start int64) (int64, error) {
	switch {
	case !r.rows.Blank(r.end.time):
		end := r.end
		if end.date < 0 && r.rows.IsClock(end.time) {
			end.date = r.start.date
		}
		return r.time(end, start)
	case !r.rows.Blank(r.duration):
		seconds, err := r.seconds()
		if err == nil && (seconds < 0 || seconds > math.MaxInt32) {
			err = r.rows.Errorf(r.duration, "%.40q is not the length of an outage", r.rows.Cell(r.duration))
		}
		return start + int64(math.Round(seconds)), err
	}
	return statemachine.Open, nil
}

// coverLog turns the logs into evidence: SES in their outages, and non-SES in the rest of their span.
func (im *Importer) coverLog() error {
	also := slices.Clone(im.AlsoLinks)
	if im.Link != "" {
		also = append(also, im.Link)
	}
	for _, id := range slices.Sorted(maps.Keys(im.links.known)) {
		if link := im.links.known[id]; im.AllLinks && link.Configured && link.Route == nil {
			also = append(also, id)
		}
	}
	for _, id := range also {
		directions := im.directions
		if directions == nil {
			directions = im.links.directions(id)
		}
		if _, err := im.links.resolve(id, directions); err != nil {
			return fmt.Errorf("the links that the log covers: %w", err)
		}
	}
	if len(im.links.order) == 0 {
		return errors.New("the log lists no outage: name the links that it covers with --also-link or --all-links")
	}
	for _, link := range im.links.order {
		covered := statemachine.Spans{im.Covers}.Subtract(statemachine.Normalize(slices.Concat(im.log.doubts[""], im.log.doubts[link.ID])))
		for _, series := range link.series {
			named := func(direction string) bool { return wire.Fold(direction) == wire.Fold(series.direction) }
			if im.directions == nil || slices.ContainsFunc(im.directions, named) {
				im.cover(series, covered)
			}
		}
	}
	return nil
}

func (im *Importer) cover(s *series, covered statemachine.Spans) {
	outages := statemachine.Normalize(im.log.outages[s])
	var recoveries []statemachine.Span // an outage that ended was followed by ten non-SES, covered or not
	for _, outage := range outages {
		s.add(outage, true, im.spool)
		if outage.End < im.Covers.End || im.log.endedLast[s] {
			recoveries = append(recoveries, statemachine.Span{Start: outage.End, End: min(outage.End+tenSeconds, im.Now.Unix())})
		}
	}
	for _, span := range covered.Union(statemachine.Normalize(recoveries)).Subtract(outages) {
		s.add(span, false, im.spool)
	}
}
