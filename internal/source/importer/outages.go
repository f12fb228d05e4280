package importer

import (
	"fmt"

	"availmon/internal/files/layout"
	"availmon/statemachine"
)

// tenSeconds is how many SES begin an outage, and how many non-SES end one.
const tenSeconds = 10

// outageLog gathers, over all logs, what the sweep and the summary need.
type outageLog struct {
	// doubts holds, by link, the time that skipped rows may have been about. Rows with no readable link are under "".
	doubts map[string][]statemachine.Span
	// rows counts those taken as outages. Of them, short last under ten seconds, empty no time at all, and open have no end.
	rows, short, empty, open int64
	anyConfigured            bool // one of them is of a link in the config
	overnight                tally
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
	if len(s.ids) == 1 {
		r.id = s.id
	}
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
	if err := r.checkOneADay(s, period); err != nil {
		return err
	}
	r.log.rows++
	r.describeFirstRow(s, span, func() string { return "down" })
	for _, series := range s.series {
		r.sorter.addRun(series, span, severe)
		r.log.anyConfigured = r.log.anyConfigured || r.links.used[series.link].Configured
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
	if span.Empty() {
		r.log.empty++
	}
	return nil
}

// checkOneADay refuses a second outage on one date in a log that has no times of day. Both would start at midnight, and hide each other.
func (r *logReader) checkOneADay(s *subject, period layout.Period) error {
	if !period.Unplaced || period.End == period.Start {
		return nil
	}
	if line := s.days[period.Start]; line != 0 && !r.confirms(sameTime) {
		return sameTime.refuse(fmt.Sprintf("%s: lines %d and %d are outages of %s on one date, with no time of day", r.name, line, r.Rows.Line(), s.id),
			"Both would start at midnight, and only the longer would count. Name the column with their times by --column start=NAME, "+
				"or add up each day's seconds in a column uas and import that with --bins 1d.")
	}
	if s.days == nil {
		s.days = map[int64]int{}
	}
	s.days[period.Start] = r.Rows.Line()
	return nil
}

func (r *logReader) finish() error { return nil }
