package importer

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/files/layout"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// tenSeconds is how many SES begin an outage, and how many non-SES end one.
const tenSeconds = 10

// outageLog gathers, over all logs, what the sweep and the summary need.
type outageLog struct {
	// doubts holds, by link, the time that skipped rows may have been about. Rows with no readable link are under "".
	doubts      map[string][]statemachine.Span
	short, open int64
	overnight   tally
}

// logReader reads rows that each are one outage.
type logReader struct {
	*columns
	// id and about are the current row's link and span. Until they are read, they are every link and the log's whole span.
	id    string
	about statemachine.Span
}

func newLogReader(c *columns) (*logReader, error) {
	if err := c.FindPeriod(); err != nil {
		return nil, err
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
		_, _ = r.readPeriod(s) // what cannot be read stays in doubt
		return r.skip(nil)
	}
	if err == nil {
		r.forgetRow()
	}
	return err
}

// readPeriod narrows about to the row's outage, as far as it can read it.
func (r *logReader) readPeriod(s *subject) (layout.Period, error) {
	period, err := r.Period(s.previous)
	if period.Start != 0 {
		s.previous = period.Start
		r.about.Start = period.Start
	}
	switch {
	case err != nil:
	case period.Open:
		r.about.End = max(period.Start, r.Covers.End)
	default:
		r.about.End = period.End
	}
	return period, err
}

func (r *logReader) takeOutage(s *subject) error {
	period, err := r.readPeriod(s)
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
		series.endedLast = series.endedLast || !period.Open && span.End >= r.Covers.End
	}
	if period.Overnight {
		r.log.overnight.add(r.place())
	}
	if period.Open {
		r.log.open++
	} else if span.Seconds() < tenSeconds {
		r.log.short++
	}
	return nil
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
