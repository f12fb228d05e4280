package importer

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"availmon/internal/calendar"
	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/files/times"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// columns reads what all kinds of table have: which rows count, whose they are, and when.
type columns struct {
	*Importer
	layout.Timing
	subjects
	reading *Reading
	levels  levelColumns

	isEnd   bool  // a row's time is when its seconds end
	isStart bool  // the time column's name says that it is when they start
	where   []int // each condition's column

	latest       int64
	unusualTime  bool // the last one read is an interval, or occurs twice
	lacksReading bool // the current row has a blank where a reading should be
	sawInterval  bool // some row's time is one
	binned       bool
	levelsOnly   bool // the rows say nothing of their seconds
}

func (im *Importer) findColumns(rows *table.Reader, scheme *layout.Scheme) (c *columns, err error) {
	found, err := layout.New(rows, scheme)
	if err != nil {
		return nil, err
	}
	c = &columns{Importer: im, Timing: layout.NewTiming(found), latest: im.Now.Unix() + wire.MaxAhead}
	c.Step = max(im.Hold, im.Bins)
	if im.placeholders != nil {
		c.IsPlaceholder = c.isPlaceholder
	}
	for _, condition := range im.filters {
		column, err := c.Require(condition.column, "--where names it")
		if err != nil {
			return nil, err
		}
		c.where = append(c.where, column)
	}
	return c, c.findTimes()
}

func (c *columns) findTimes() (err error) {
	if c.isLog() {
		return nil // its reader finds them
	}
	roles := []string{"time", "start", "end"}
	_, startNamed := c.Named("start")
	_, timeNamed := c.Named("time")
	hasOwnTime := c.Holding(c.RoleColumns("time"), times.Times, times.Clocks) >= 0
	if startNamed || !timeNamed && !hasOwnTime && len(c.RoleColumns("start")) > 0 {
		roles = []string{"start", "time", "end"}
	}
	for _, role := range roles {
		if c.At, err = c.Moment(role); err != nil {
			return err
		}
		if c.At.Time >= 0 {
			c.isStart = role == "start"
			c.isEnd = role == "end"
			break
		}
	}
	if c.At.Time < 0 {
		return nil
	}
	joined, err := c.JoinDateToEnd()
	if err != nil {
		return err
	}
	if joined {
		c.isStart = false
		c.isEnd = true
	}
	timeIs := c.TimeIs
	if timeIs == "" && c.Recipe != nil {
		timeIs = c.Recipe.TimeIs
	}
	c.isEnd = timeIs == "end" || timeIs == "" && (c.isEnd || c.Headings[c.At.Time].Has("end", "ending"))
	c.At.End = c.isEnd
	if c.isEnd && c.HoldNext {
		return c.Rows.HeaderError(fmt.Errorf("--hold next holds from a row's time on, but %q is an end: if it is not, give --time-is start", c.Title(c.At.Time)))
	}
	return nil
}

// findEnd takes the column with the rows' ends, if any.
func (c *columns) findEnd() (err error) {
	if !c.isEnd {
		c.End, err = c.Moment("end")
	}
	return err
}

// setLength is SetLength with the units that an import knows without being told.
func (c *columns) setLength(column int) {
	c.SetLength(column)
	if column < 0 {
		return
	}
	if seconds, ok := c.Named("seconds"); ok && seconds == column || c.Headings[column].Key == "seconds" {
		c.Unit = 1
	} else if c.Unit == 0 && c.isHuawei() {
		c.Unit = 60
	}
}

// isHuawei says whether this is a performance file of U2000 or NCE.
func (c *columns) isHuawei() bool {
	return !slices.ContainsFunc([]string{"resourcename", "collectiontime", "granularityperiod"}, func(key string) bool {
		return !slices.ContainsFunc(c.Headings, func(h layout.Heading) bool { return h.Key == key })
	})
}

// isTR532 says whether the table has the columns of ONF TR-532.
func (c *columns) isTR532() bool {
	return slices.ContainsFunc(c.Headings, func(h layout.Heading) bool { return h.Key == "periodendtime" })
}

// complete takes and checks the columns that remain, once the row reader has taken its own.
func (c *columns) complete() error {
	for _, column := range c.where {
		c.Use(column, "--where")
	}
	if err := c.Complete(); err != nil || !c.LinkColumns {
		return err
	}
	return c.findLinkColumns()
}

// selected says whether --where lets the row in. Conditions with = on one column are alternatives; all others must hold.
func (c *columns) selected() (bool, error) {
	selected := true
	for i := 0; i < len(c.filters); {
		met, column := false, c.where[i]
		for alternatives := c.filters[i].isEquality(); ; {
			holds, err := c.filters[i].selects(c.Rows, column, &c.Headings[column])
			if err != nil {
				return false, err
			}
			met = met || holds
			i++
			if !alternatives || i == len(c.filters) || c.where[i] != column || !c.filters[i].isEquality() {
				break
			}
		}
		selected = selected && met
	}
	return selected, nil
}

func (c *columns) isPlaceholder(column int) bool {
	return slices.ContainsFunc(c.placeholders, func(p *condition) bool { return p.matchesPlaceholder(c.Rows, column) })
}

// time reads the row's time or start. Previous is the one that it follows, if the rows are in order.
func (c *columns) time(previous int64) (times.Time, error) {
	found, err := c.Time(previous)
	c.unusualTime = found.Repeat != 0 || found.Seconds != 0
	c.sawInterval = c.sawInterval || found.Seconds != 0
	return found, err
}

// span returns the seconds that a row of readings or counts is about. It has the given length, unless the row states its own.
func (c *columns) span(s *subject, seconds int64) (statemachine.Span, error) {
	at, err := c.time(s.previous)
	if err != nil {
		return statemachine.Span{}, err
	}
	s.previous = at.Unix
	span := statemachine.Span{Start: at.Unix, End: at.Unix + seconds}
	if c.isEnd || at.Seconds != 0 || c.Length >= 0 || c.End.Time >= 0 || seconds == 0 || seconds >= secondsPerDay {
		if span, err = c.ownSpan(at, seconds); err != nil {
			return span, err
		}
	}
	if span.Start < wire.Earliest || span.End > c.latest {
		return span, c.Rows.Errorf(c.At.Time, "%w", c.checkSpan(span))
	}
	return span, nil
}

const secondsPerDay = 86400

var errNoLength = errors.New("the row does not say how long its bin is: give --bins")

// ownSpan is span for a row that may state its length or its end.
func (c *columns) ownSpan(at times.Time, usual int64) (statemachine.Span, error) {
	seconds := usual
	column := c.Length
	hasBothEnds := false
	switch {
	case c.HoldNext:
	case at.Seconds != 0:
		seconds = int64(at.Seconds)
		column = c.At.Time
		hasBothEnds = true
	case c.HasEnd():
		end, err := c.EndAfter(at)
		seconds = end.Unix - at.Unix
		column = c.End.Time
		hasBothEnds = true
		if err != nil {
			return statemachine.Span{}, err
		}
	case c.Length >= 0 && !c.Blank(c.Length):
		length, err := c.Seconds()
		if err == nil && length != math.Round(length) && c.Unit == 1 {
			err = c.Rows.Errorf(c.Length, "%.40q is not a whole number of seconds", c.Rows.Cell(c.Length))
		}
		seconds = int64(math.Round(min(length, math.MaxInt32)))
		if err != nil {
			return statemachine.Span{}, err
		}
	case usual == 0:
		return statemachine.Span{}, c.Rows.Errorf(max(c.Length, c.End.Time), "%w", errNoLength)
	}
	if hasBothEnds && seconds > 1 && (seconds+1)%60 == 0 && (usual <= 1 || usual == seconds+1) && c.roundsUp(at) {
		seconds++ // 10:00:00-10:14:59 names its last second
	}
	if seconds < 1 || seconds > wire.MaxSeconds {
		return statemachine.Span{}, c.Rows.Errorf(column, "%d is not from 1 to %d (366 days)", seconds, wire.MaxSeconds)
	}
	if c.isEnd && !hasBothEnds {
		return statemachine.Span{Start: c.step(at, -seconds), End: at.Unix}, nil
	} else if !hasBothEnds {
		return statemachine.Span{Start: at.Unix, End: c.step(at, seconds)}, nil
	}
	return statemachine.Span{Start: at.Unix, End: at.Unix + seconds}, nil
}

// roundsUp says whether a span one second short of whole minutes is meant to be whole: only a bin or a held reading is.
func (c *columns) roundsUp(at times.Time) bool { return at.Unix%60 == 0 && (c.binned || c.Hold > 1) }

// step adds seconds, which may be negative, to a time. A day's bin in local time follows the wall clock, so it can have 23 or 25 hours.
func (c *columns) step(from times.Time, seconds int64) int64 {
	if !c.binned || !from.Local || seconds%secondsPerDay != 0 {
		return from.Unix + seconds
	}
	zone, _, _ := c.Rows.ZoneOf(&c.At) // the time was read, so it has one
	wall := from.Unix + int64(from.Offset) + seconds
	return calendar.Date(wall/secondsPerDay).At(int(wall%secondsPerDay), zone)
}

// place names the current row in a note.
func (c *columns) place() string { return fmt.Sprintf("%s, line %d", c.name, c.Rows.Line()) }

// describeFirstRow shows in the summary how a file's first good row was understood.
func (c *columns) describeFirstRow(s *subject, span statemachine.Span, meaning func() string) {
	if c.reading.FirstRow == "" {
		c.reading.FirstRow = fmt.Sprintf("line %d: %s", c.Rows.Line(), c.describe(s.series, span, meaning()))
	}
}
