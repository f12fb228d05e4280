package importer

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/times"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// tenSeconds is how many SES begin an outage, and how many non-SES end one.
const tenSeconds = 10

// outageLog is what the logs leave to be said once all are read.
type outageLog struct {
	// doubts holds by link the time that a skipped row may have been about; under "" if it named none.
	doubts              map[string][]statemachine.Span
	short, open         int64
	overnight, disagree tally
}

// logReader reads rows that each are one outage.
type logReader struct {
	*columns
	// id and about are whose the current row is and when, as far as it could be read.
	id    string
	about statemachine.Span
}

func newLogReader(c *columns) (*logReader, error) {
	if c.at.Time < 0 {
		return nil, c.rows.Missing("start", "--from and --to are for outage logs; name the column with --column start=NAME")
	}
	if err := c.findEnd(); err != nil {
		return nil, err
	}
	duration, err := c.look("duration")
	if err != nil {
		return nil, err
	}
	if others := c.candidates("downtime", "outage", "down", "minutesdown", "ausfalldauer"); duration < 0 && len(others) > 0 && (c.headings[others[0]].unit != 0 || c.headings[others[0]].words[0] == "downtime") {
		duration = others[0]
	}
	c.setLength(duration)
	if c.end.Time < 0 && duration < 0 && !slices.ContainsFunc(c.rows.Sample(c.at.Time), times.MayBeInterval) {
		return nil, c.rows.Missing("end", "name it with --column end=NAME, or --column duration=NAME")
	}
	if c.log.doubts == nil {
		c.log.doubts = map[string][]statemachine.Span{}
	}
	return &logReader{columns: c, id: c.Link, about: c.Covers}, c.findSubjects()
}

// skip leaves a bad row's time in doubt, so that skipping an outage never makes its seconds available.
func (r *logReader) skip(error) error {
	if known := r.links.known[r.id]; known != nil {
		r.id = known.ID
	}
	doubts := append(r.log.doubts[r.id], r.about)
	if len(doubts) == cap(doubts) {
		doubts = statemachine.Normalize(doubts)
	}
	r.log.doubts[r.id] = doubts
	r.id = r.Link
	r.about = r.Covers
	return nil
}

func (r *logReader) readRow() error {
	r.id, r.about = r.Link, r.Covers
	s, err := r.subject()
	if err != nil {
		return err
	}
	r.id = s.id
	if !r.passesOver(s) {
		err = r.takeOutage(s)
	} else if s.lacking && r.SkipBadRows { // it may be any link's
		_, _ = r.readSpan(s) // what cannot be read stays in doubt
		return r.skip(nil)
	}
	if err == nil {
		r.id, r.about = r.Link, r.Covers
	}
	return err
}

// readSpan narrows about to the row's outage, as far as it can read it, and says whether that has no end.
func (r *logReader) readSpan(s *subject) (open bool, _ error) {
	start, err := r.time(s.previous)
	if err != nil {
		return false, err
	}
	s.previous = start.Unix
	end, err := r.endOf(start)
	open = end == statemachine.Open
	switch {
	case err != nil:
		r.about.Start = start.Unix
		return false, err
	case open:
		end = max(start.Unix, r.Covers.End)
	case end < start.Unix:
		r.about.Start = end
		return false, r.rows.Errorf(r.end.Time, "the outage ends %s before it starts", calendar.FormatSeconds(start.Unix-end))
	}
	r.about = statemachine.Span{Start: start.Unix, End: end}
	return open, nil
}

func (r *logReader) takeOutage(s *subject) error {
	open, err := r.readSpan(s)
	if err != nil {
		return err
	}
	span := r.about
	if err := r.checkSpan(span); err != nil {
		return r.rows.Errorf(-1, "%w", err)
	}
	if span.End < r.Covers.Start || span.Start >= r.Covers.End {
		return r.rows.Errorf(r.at.Time, "the outage lies outside --from and --to")
	}
	if err := r.admit(s); err != nil {
		return err
	}
	r.first(s, span, func() string { return "down" })
	for _, series := range s.series {
		r.sorter.addRun(series, span, severe)
		series.endedLast = series.endedLast || !open && span.End >= r.Covers.End
	}
	if open {
		r.log.open++
	} else if span.Seconds() < tenSeconds {
		r.log.short++
	}
	return nil
}

// endOf returns statemachine.Open if the row gives neither an end nor a duration.
func (r *logReader) endOf(start times.Time) (int64, error) {
	length, err := r.duration()
	switch {
	case start.Seconds != 0:
		return start.Unix + int64(start.Seconds), nil
	case !r.hasEnd() && r.end.Time < 0 && r.length < 0:
		return 0, r.rows.Errorf(r.at.Time, "%.60q is not an interval, and the row has no end", r.rows.Cell(r.at.Time))
	case !r.hasEnd() && length >= 0:
		return start.Unix + length, nil
	case !r.hasEnd():
		return statemachine.Open, err
	}
	end, err := r.endAfter(start)
	if err != nil {
		return 0, err
	}
	if r.rows.IsClock(r.end.Time) && r.rows.Blank(r.end.Date) {
		if days := (start.Unix + length - end.Unix + secondsPerDay/2) / secondsPerDay; length >= 0 && days > 0 { // only the duration shows the day
			later := start
			later.Unix = end.Unix + days*secondsPerDay - secondsPerDay/2
			if end, err = r.endAfter(later); err != nil {
				return 0, err
			}
		}
		if (end.Unix+int64(end.Offset))/secondsPerDay > (start.Unix+int64(start.Offset))/secondsPerDay {
			r.log.overnight.add(r.place())
		}
	}
	// A duration is often rounded, to its unit or to its largest three.
	if length >= 0 && max(end.Unix-start.Unix-length, length-end.Unix+start.Unix) > max(60, int64(r.unit/2), length/50) {
		r.log.disagree.add(r.place())
	}
	return end.Unix, nil
}

// duration returns -1 if the row has none that can be read.
func (r *logReader) duration() (int64, error) {
	if r.blank(r.length) {
		return -1, nil
	}
	seconds, err := r.seconds()
	if err == nil && (seconds < 0 || seconds > math.MaxInt32) {
		err = r.rows.Errorf(r.length, "%.40q is not the length of an outage", r.rows.Cell(r.length))
	}
	if err != nil {
		return -1, err
	}
	r.lengths += seconds
	return int64(math.Round(seconds)), nil
}

// nameCoveredLinks adds the links that the logs cover though they list no outage of them.
func (im *Importer) nameCoveredLinks() error {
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
	if len(im.links.order) == 0 && (len(im.lacking) == 0 || !im.DryRun) {
		im.noteConditions()
		return errors.New(strings.Join(append([]string{"the log lists no outage: name the links that it covers with --also-link or --all-links"}, im.summary.Notes...), "\n"))
	}
	return nil
}

// coveredFor returns the seconds in which the logs list every outage of a direction.
func (im *Importer) coveredFor(s *series) statemachine.Spans {
	named := func(direction string) bool { return wire.Fold(direction) == wire.Fold(s.direction) }
	if !im.isLog() || im.directions != nil && !slices.ContainsFunc(im.directions, named) {
		return nil
	}
	return statemachine.Spans{im.Covers}.Subtract(statemachine.Normalize(slices.Concat(im.log.doubts[""], im.log.doubts[s.link])))
}
