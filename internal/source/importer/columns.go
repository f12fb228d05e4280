package importer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"availmon/internal/calendar"
	"availmon/internal/files/table"
	"availmon/internal/files/times"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// columns reads what all kinds of table have: which rows count, whose they are, and when.
type columns struct {
	*Importer
	*layout
	subjects
	reading *Reading

	at, end times.Moment
	length  int     // the column with a row's length, or -1
	unit    float64 // of a bare number there, in seconds; 0 if nothing says
	isEnd   bool    // at is when a row's seconds end
	isStart bool    // its name says that it is when they start
	where   []int   // each condition's column

	latest       int64
	unusualTime  bool    // the last one read is an interval, or occurs twice
	lacksReading bool    // the current row does
	lengths      float64 // the sum of those read, as a row of totals has it
	binned       bool
}

func (im *Importer) findColumns(rows *table.Reader) (c *columns, err error) {
	c = &columns{Importer: im, end: noMoment, length: -1, latest: im.Now.Unix() + wire.MaxAhead}
	if c.layout, err = newLayout(rows, im.plan); err != nil {
		return nil, err
	}
	for _, condition := range im.filters {
		column, err := c.require(condition.column, "--where names it")
		if err != nil {
			return nil, err
		}
		c.where = append(c.where, column)
	}
	return c, c.findTimes()
}

func (c *columns) findTimes() (err error) {
	roles := []string{"time", "start", "end"}
	_, startNamed := c.named["start"]
	_, timeNamed := c.named["time"]
	switch ownTime := c.holding(c.roleColumns("time"), times.Times, times.Clocks) >= 0; {
	case timeNamed && !startNamed:
	case c.isLog() && len(c.roleColumns("start"))+len(c.roleColumns("start_date")) > 0, !ownTime && len(c.roleColumns("start")) > 0, startNamed:
		roles = []string{"start", "time", "end"}
	}
	for _, role := range roles {
		if c.isLog() && role == "end" {
			break
		}
		if c.at, err = c.moment(role); err != nil {
			return err
		} else if c.at.Time >= 0 {
			c.isStart, c.isEnd = role == "start", role == "end"
			break
		}
	}
	if c.at.Time >= 0 && !c.isLog() {
		c.isEnd = c.TimeIs == "end" || c.TimeIs == "" && (c.isEnd || c.headings[c.at.Time].has("end", "ending"))
		c.at.End = c.isEnd
		if c.isEnd && c.HoldNext {
			return c.rows.HeaderError(fmt.Errorf("--hold next holds from a row's time on, but %q is an end: if it is not, give --time-is start", c.title(c.at.Time)))
		}
	}
	return nil
}

// findEnd takes the column with the rows' ends, if any.
func (c *columns) findEnd() (err error) {
	if !c.isEnd {
		c.end, err = c.moment("end")
	}
	return err
}

// setLength takes the column with the rows' lengths, which may be -1.
func (c *columns) setLength(column int) {
	c.length = c.use(column, "length")
	if column >= 0 {
		c.unit = cmp.Or(timeUnits[c.DurationUnit], c.headings[column].unit)
		if seconds, ok := c.named["seconds"]; ok && seconds == column || c.headings[column].key == "seconds" && !c.isLog() {
			c.unit = 1
		} else if c.unit == 0 && c.isHuawei() {
			c.unit = 60
		}
	}
}

// isHuawei says whether this is a performance file of U2000 or NCE.
func (c *columns) isHuawei() bool {
	return !slices.ContainsFunc([]string{"resourcename", "collectiontime", "granularityperiod"}, func(key string) bool {
		return !slices.ContainsFunc(c.headings, func(h heading) bool { return h.key == key })
	})
}

// complete follows the reader's own choice of columns.
func (c *columns) complete() error {
	for _, column := range c.where {
		c.use(column, "--where")
	}
	if err := c.takeZone(&c.at, &c.end); err != nil {
		return err
	}
	role := "time"
	if c.isStart {
		role = "start"
	}
	if err := cmp.Or(c.checkWhole(c.at, role), c.checkWhole(c.end, "end")); err != nil {
		return err
	}
	if c.LinkColumns {
		return c.findLinkColumns()
	}
	return nil
}

// selected says whether --where lets the row in. Conditions with = on one column are alternatives; all others must hold.
func (c *columns) selected() (bool, error) {
	selected := true
	for i := 0; i < len(c.filters); {
		met, column := false, c.where[i]
		for alternatives := c.filters[i].isEquality(); ; {
			holds, err := c.filters[i].selects(c.rows, column, &c.headings[column])
			if err != nil {
				return false, err
			}
			met, i = met || holds, i+1
			if !alternatives || i == len(c.filters) || c.where[i] != column || !c.filters[i].isEquality() {
				break
			}
		}
		selected = selected && met
	}
	return selected, nil
}

// blank says whether a cell has no value, or a placeholder that --unknown names.
func (c *columns) blank(column int) bool {
	return c.rows.Blank(column) || len(c.placeholders) > 0 && c.isPlaceholder(column)
}

func (c *columns) isPlaceholder(column int) bool {
	return slices.ContainsFunc(c.placeholders, func(p *condition) bool { return p.standsIn(c.rows, column) })
}

// time reads the row's time or start. Previous is the one that it follows, if the rows are in order.
func (c *columns) time(previous int64) (times.Time, error) {
	found, err := c.rows.TimeAt(&c.at)
	c.unusualTime = found.Repeat|found.Seconds != 0
	if found.Repeat != 0 {
		return c.repeated(c.at.Time, found, previous)
	}
	return found, err
}

// hasEnd says whether the row's end is filled in.
func (c *columns) hasEnd() bool {
	return c.end.Time >= 0 && (!c.blank(c.end.Time) || !c.blank(c.end.Date))
}

// endAfter reads the row's end. A time of day with no date is the first such after the start.
func (c *columns) endAfter(start times.Time) (end times.Time, err error) {
	if c.rows.IsClock(c.end.Time) && c.rows.Blank(c.end.Date) {
		end, err = c.rows.ClockAfter(&c.end, start)
	} else {
		end, err = c.rows.TimeAt(&c.end)
	}
	switch {
	case end.Seconds != 0:
		return end, c.rows.Errorf(c.end.Time, "%.60q is an interval, not an end", c.rows.Cell(c.end.Time))
	case end.Repeat != 0:
		return c.repeated(c.end.Time, end, start.Unix)
	}
	return end, err
}

func (c *columns) repeated(column int, found times.Time, previous int64) (times.Time, error) {
	hourly := max(c.Hold, c.Bins) >= int64(found.Repeat) // then the same time twice is a step back too
	switch inOrder := c.RepeatedHour == InOrder; {
	case c.RepeatedHour == First, inOrder && (found.Unix > previous || found.Unix == previous && !hourly):
		return found, nil
	case c.RepeatedHour == Second, inOrder && found.Unix+int64(found.Repeat) >= previous:
		found.Unix = found.Unix + int64(found.Repeat)
		found.Offset = found.Offset - found.Repeat
		return found, nil
	}
	advice := "say which is meant with --repeated-hour first, second or in-order, or name the file's zone with --timezone"
	if c.RepeatedHour == InOrder {
		advice = "--repeated-hour in-order needs the oldest row first"
	}
	zone, _, _ := c.rows.ZoneOf(&c.at) // the time was read, so it has one
	return found, c.rows.Errorf(column, "%q occurs twice in %s, where the clocks go back: %s", c.rows.Cell(column), zone, advice)
}

// span returns the seconds that a row of readings or counts is about: so many, unless the row says.
func (c *columns) span(s *subject, seconds int64) (statemachine.Span, error) {
	at, err := c.time(s.previous)
	if err != nil {
		return statemachine.Span{}, err
	}
	s.previous = at.Unix
	span := statemachine.Span{Start: at.Unix, End: at.Unix + seconds}
	if c.isEnd || at.Seconds != 0 || c.length >= 0 || c.end.Time >= 0 || seconds == 0 || seconds >= secondsPerDay {
		if span, err = c.ownSpan(at, seconds); err != nil {
			return span, err
		}
	}
	if span.Start < wire.Earliest || span.End > c.latest {
		return span, c.rows.Errorf(c.at.Time, "%w", c.checkSpan(span))
	}
	return span, nil
}

const secondsPerDay = 86400

var errNoLength = errors.New("the row does not say how long its bin is: give --bins")

func (c *columns) ownSpan(at times.Time, usual int64) (statemachine.Span, error) {
	seconds := usual
	column := c.length
	counted := false
	switch {
	case c.HoldNext:
	case at.Seconds != 0:
		seconds = int64(at.Seconds)
		column = c.at.Time
		counted = true
	case c.hasEnd():
		end, err := c.endAfter(at)
		seconds = end.Unix - at.Unix
		column = c.end.Time
		counted = true
		if err != nil {
			return statemachine.Span{}, err
		}
	case c.length >= 0 && !c.blank(c.length):
		length, err := c.seconds()
		if err == nil && length != math.Round(length) && c.unit == 1 {
			err = c.rows.Errorf(c.length, "%.40q is not a whole number of seconds", c.rows.Cell(c.length))
		}
		seconds = int64(math.Round(min(length, math.MaxInt32)))
		if err != nil {
			return statemachine.Span{}, err
		}
	case usual == 0:
		return statemachine.Span{}, c.rows.Errorf(max(c.length, c.end.Time), "%w", errNoLength)
	}
	if counted && seconds > 1 && (seconds+1)%60 == 0 && (usual <= 1 || usual == seconds+1) && c.roundsUp(at) {
		seconds++ // 10:00:00-10:14:59 names its last second
	}
	if seconds < 1 || seconds > wire.MaxSeconds {
		return statemachine.Span{}, c.rows.Errorf(column, "%d is not from 1 to %d (366 days)", seconds, wire.MaxSeconds)
	}
	if c.isEnd && !counted {
		return statemachine.Span{Start: c.step(at, -seconds), End: at.Unix}, nil
	} else if !counted {
		return statemachine.Span{Start: at.Unix, End: c.step(at, seconds)}, nil
	}
	return statemachine.Span{Start: at.Unix, End: at.Unix + seconds}, nil
}

// roundsUp says whether a span one second short of whole minutes is meant to be whole: only a bin or a held reading is.
func (c *columns) roundsUp(at times.Time) bool { return at.Unix%60 == 0 && (c.binned || c.Hold > 1) }

// step moves on or back. A day's bin in local time follows the wall clock, so it can have 23 or 25 hours.
func (c *columns) step(from times.Time, seconds int64) int64 {
	if !c.binned || !from.Local || seconds%secondsPerDay != 0 {
		return from.Unix + seconds
	}
	zone, _, _ := c.rows.ZoneOf(&c.at) // the time was read, so it has one
	wall := from.Unix + int64(from.Offset) + seconds
	return calendar.Date(wall/secondsPerDay).At(int(wall%secondsPerDay), zone)
}

// place names the current row in a note.
func (c *columns) place() string { return fmt.Sprintf("%s, line %d", c.name, c.rows.Line()) }

// first shows in the summary how a file's first good row was understood.
func (c *columns) first(s *subject, span statemachine.Span, meaning func() string) {
	if c.reading.FirstRow == "" {
		c.reading.FirstRow = fmt.Sprintf("line %d: %s", c.rows.Line(), c.describe(s.series, span, meaning()))
	}
}
