package importer

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/times"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// tenSeconds is how many SES begin an outage, and how many non-SES end one.
const tenSeconds = 10

// outageLog gathers, over all logs, what the sweep and the summary need.
type outageLog struct {
	// doubts holds, by link, the time that skipped rows may have been about. Rows with no readable link are under "".
	doubts              map[string][]statemachine.Span
	short, open         int64
	overnight, disagree tally
}

// logReader reads rows that each are one outage.
type logReader struct {
	*columns
	// id and about are the current row's link and span. Until they are read, they are every link and the log's whole span.
	id    string
	about statemachine.Span
}

func newLogReader(c *columns) (*logReader, error) {
	if c.At.Time < 0 {
		return nil, c.Rows.Missing("start", "--from and --to are for outage logs; name the column with --column start=NAME")
	}
	if err := c.findEnd(); err != nil {
		return nil, err
	}
	duration, err := c.Look("duration")
	if err != nil {
		return nil, err
	}
	if others := c.Candidates("downtime", "outage", "down", "minutesdown", "ausfalldauer"); duration < 0 && len(others) > 0 && (c.Headings[others[0]].Unit != 0 || c.Headings[others[0]].Words[0] == "downtime") {
		duration = others[0]
	}
	c.setLength(duration)
	if c.End.Time < 0 && duration < 0 && !slices.ContainsFunc(c.Rows.Sample(c.At.Time), times.MayBeInterval) {
		return nil, c.Rows.Missing("end", "name it with --column end=NAME, or --column duration=NAME")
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
	r.forgetRow()
	return nil
}

func (r *logReader) forgetRow() {
	r.id = r.Link
	r.about = r.Covers
}

func (r *logReader) readRow() error {
	r.forgetRow()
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
		r.forgetRow()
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
		return false, r.Rows.Errorf(r.End.Time, "the outage ends %s before it starts", calendar.FormatSeconds(start.Unix-end))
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
		return r.Rows.Errorf(-1, "%w", err)
	}
	if span.End < r.Covers.Start || span.Start >= r.Covers.End {
		return r.Rows.Errorf(r.At.Time, "the outage lies outside --from and --to")
	}
	if err := r.admit(s); err != nil {
		return err
	}
	r.describeFirstRow(s, span, func() string { return "down" })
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
	end, err := r.EndOf(start)
	if end.Overnight {
		r.log.overnight.add(r.place())
	}
	if end.Disagrees {
		r.log.disagree.add(r.place())
	}
	if end.Open {
		return statemachine.Open, err
	}
	return end.Unix, err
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
