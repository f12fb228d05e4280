package layout

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// Period is the time that a row of a log is about, in Unix seconds.
type Period struct {
	Start, End int64
	// Open is set if the row has neither an end nor a duration. End is then 0.
	Open bool
	// Overnight is set if the end is only a time of day, and was taken to be on a later day than the start.
	Overnight bool
	// Unplaced is set if the row has only a date and a duration. Start is then the date's midnight.
	Unplaced bool
}

// FindPeriod takes the columns of a table whose rows each have two of a start, an end and a duration.
func (t *Timing) FindPeriod() (err error) {
	t.unused.isPeriod = true
	_, startNamed := t.Named("start")
	_, timeNamed := t.Named("time")
	roles := []string{"time", "start"}
	if startNamed || !timeNamed && len(t.RoleColumns("start"))+len(t.RoleColumns("start_date")) > 0 {
		roles = []string{"start", "time"}
	}
	for _, role := range roles {
		if t.At.Time >= 0 {
			break
		}
		if t.At, err = t.Moment(role); err != nil {
			return err
		}
	}
	if t.End, err = t.Moment("end"); err != nil {
		return err
	}
	duration, err := t.durationColumn()
	if err != nil {
		return err
	}
	t.SetLength(duration)
	switch {
	case t.At.Time < 0 && (t.End.Time < 0 || duration < 0 || t.hasOtherTimes()):
		return t.Rows.Missing("start", "name it with --column start=NAME")
	case t.End.Time < 0 && duration < 0 && !slices.ContainsFunc(t.Rows.Sample(t.At.Time), times.MayBeInterval):
		return t.Rows.Missing("end", "name it with --column end=NAME, or --column duration=NAME")
	case duration < 0 && t.HasOnlyDates(t.At) && t.hasTimesOfDay(t.End):
		return t.Rows.HeaderError(fmt.Errorf("%q has times of day, but %q has only dates, so every row would start at midnight: "+
			"name the start's time of day with --column start=NAME, or the length with --column duration=NAME", t.Title(t.End.Time), t.Title(t.At.Time)))
	}
	return nil
}

func (t *Timing) durationColumn() (int, error) {
	duration, err := t.Look("duration")
	if duration >= 0 || err != nil || t.Recipe != nil {
		return duration, err
	}
	others := t.Candidates("downtime", "outage", "down", "minutesdown", "ausfalldauer")
	if len(others) > 0 && (t.Headings[others[0]].Unit != 0 || t.Headings[others[0]].Words[0] == "downtime") {
		return others[0], nil
	}
	return -1, nil
}

// hasOtherTimes says whether an unused column may be the start.
func (t *Timing) hasOtherTimes() bool {
	return slices.ContainsFunc(t.FreeColumns(), func(column int) bool { return t.Content(column) > times.Other && !t.isUsualExtra(column) })
}

// HasOnlyDates says whether a moment's first rows have no time of day, not even midnight.
func (t *Timing) HasOnlyDates(m times.Moment) bool {
	return m.Time >= 0 && t.Content(m.Time) == times.Dates && !strings.Contains(strings.Join(t.Rows.Sample(m.Time), ""), ":")
}

var edgeOfDay = regexp.MustCompile(`(?:^|[ t])(?:23:59(?::59)?|(?:24|0?0):00(?::00)?)$`)

// hasTimesOfDay says whether a moment's first rows have a time that is not the start or end of a day.
func (t *Timing) hasTimesOfDay(m times.Moment) bool {
	return m.Time >= 0 && t.Content(m.Time) >= times.Clocks &&
		slices.ContainsFunc(t.Rows.Sample(m.Time), func(value string) bool { return !edgeOfDay.MatchString(value) })
}

// JoinDateToEnd makes one moment of a column of dates and a column of ends that has only times of day,
// as in "Date, End Time". At is then when a row ends. It reports whether the table has that shape.
func (t *Timing) JoinDateToEnd() (bool, error) {
	clocks := t.Holding(t.RoleColumns("end"), times.Clocks)
	if t.Recipe != nil || t.At.Time < 0 || t.Content(t.At.Time) != times.Dates || !t.HasOnlyDates(t.At) && t.Uses[t.At.Time] == "start" ||
		!t.hasTimesOfDay(times.Moment{Time: clocks}) {
		return false, nil
	}
	end, err := t.Moment("end")
	if end.Date < 0 {
		end.Date = t.At.Time
	}
	for _, column := range []int{t.At.Time, end.Date, end.Time} {
		t.Uses[column] = "time"
	}
	t.At = end
	return true, err
}

// StartFollowsFromEnd says whether rows start at their end less their duration, since they give no time of day for the start.
func (t *Timing) StartFollowsFromEnd() bool {
	return t.unused.isPeriod && t.Length >= 0 && (t.At.Time < 0 || t.HasOnlyDates(t.At) && t.hasTimesOfDay(t.End))
}

// Period reads the current row. Previous is the start of the one that it follows, if the rows are in order.
// With an error, Start is the earliest that the row may be about, or 0 if that is not known.
func (t *Timing) Period(previous int64) (Period, error) {
	if t.At.Time < 0 {
		return t.periodBeforeEnd(times.Time{})
	}
	start, err := t.Time(previous)
	if err != nil {
		return Period{}, err
	}
	if start.DateOnly && t.HasEnd() && !t.Blank(t.Length) && strings.ContainsAny(string(t.Rows.Cell(t.End.Time)), ":.") && t.StartFollowsFromEnd() {
		return t.periodBeforeEnd(start)
	}
	period, err := t.periodFrom(start)
	period.Start = start.Unix
	switch {
	case err != nil:
		return period, err
	case !period.Open && period.End < period.Start:
		return Period{Start: period.End}, t.Rows.Errorf(t.End.Time, "the row ends %s before it starts", calendar.FormatSeconds(period.Start-period.End))
	}
	return period, t.checkUnusedAgainst(period)
}

// periodFrom reads the row's end, or else adds its duration to the start.
func (t *Timing) periodFrom(start times.Time) (Period, error) {
	duration, known, err := t.duration()
	seconds := int64(math.Round(duration.seconds))
	byDuration := Period{End: start.Unix + seconds, Unplaced: start.DateOnly}
	switch {
	case start.Seconds != 0:
		return Period{End: start.Unix + int64(start.Seconds)}, nil
	case t.End.Time < 0 && t.Length < 0:
		return Period{}, t.Rows.Errorf(t.At.Time, "%.60q is not an interval, and the row has no end", t.Rows.Cell(t.At.Time))
	case !t.HasEnd() && known:
		return byDuration, nil
	case !t.HasEnd():
		return Period{Open: true}, err
	}
	end, err := t.EndAfter(start)
	if err != nil {
		return Period{}, err
	}
	if end.DateOnly && known && byDuration.End >= end.Unix && byDuration.End <= end.Unix+secondsPerDay {
		return byDuration, nil // the end only says on which day
	}
	var period Period
	if t.endIsClock() {
		daysShort := (byDuration.End - end.Unix + secondsPerDay/2) / secondsPerDay
		if known && daysShort > 0 { // only the duration shows the day
			later := start
			later.Unix = end.Unix + daysShort*secondsPerDay - secondsPerDay/2
			if end, err = t.EndAfter(later); err != nil {
				return Period{}, err
			}
		}
		period.Overnight = localDay(end) > localDay(start)
	}
	period.End = end.Unix
	if known && end.Unix >= start.Unix {
		return period, t.checkDuration(start, end, duration)
	}
	return period, nil
}

func (t *Timing) endIsClock() bool { return t.Rows.IsClock(t.End.Time) && t.Rows.Blank(t.End.Date) }

func localDay(at times.Time) int64 { return (at.Unix + int64(at.Offset)) / secondsPerDay }

// periodBeforeEnd reads a row that has an end and a duration, and for its start at most a date.
func (t *Timing) periodBeforeEnd(date times.Time) (Period, error) {
	duration, known, err := t.duration()
	if err == nil && !known {
		err = t.Rows.Errorf(t.Length, "the row has neither a start nor a duration")
	}
	if err == nil && t.endIsClock() && date.Unix == 0 {
		err = t.Rows.Errorf(t.End.Time, "%.40q has no date", t.Rows.Cell(t.End.Time))
	}
	if err != nil {
		return Period{}, err
	}
	seconds := int64(math.Round(duration.seconds))
	end, err := t.EndAfter(date)
	if err == nil && t.endIsClock() && end.Unix-seconds < date.Unix {
		if t.Uses[t.At.Time] != "start" {
			return Period{}, t.Rows.Errorf(t.At.Time, "%q %w: the row reaches over midnight, so that may be the date of its start or of its end; "+
				"say which with --column start_date=NAME or --column end_date=NAME", t.Rows.Cell(t.At.Time), table.ErrAmbiguous)
		}
		date.Unix += seconds
		end, err = t.EndAfter(date)
	}
	if err != nil {
		return Period{}, err
	}
	return Period{Start: end.Unix - seconds, End: end.Unix}, nil
}

// duration reads the row's length, if it has one.
func (t *Timing) duration() (_ length, known bool, _ error) {
	if t.Blank(t.Length) {
		return length{}, false, nil
	}
	found, err := t.lengthIn(t.Length, t.Unit)
	if err == nil && (found.seconds < 0 || found.seconds > math.MaxInt32) {
		err = t.Rows.Errorf(t.Length, "%.40q is not the length of an outage", t.Rows.Cell(t.Length))
	}
	if err != nil {
		return length{}, false, err
	}
	t.TotalLength += found.seconds
	return found, true, nil
}

// checkDuration refuses a row whose duration is not the time from its start to its end.
func (t *Timing) checkDuration(start, end times.Time, duration length) error {
	elapsed := float64(end.Unix - start.Unix)
	onTheWall := elapsed + float64(end.Offset-start.Offset) // as a spreadsheet subtracts, over a change of clocks
	// Times are often cut to the minute, and a duration is rounded to its last digit or to its three largest units.
	tolerance := max(60+duration.precision, duration.seconds/50)
	off := math.Abs(elapsed - duration.seconds)
	if off <= tolerance || math.Abs(onTheWall-duration.seconds) <= tolerance {
		return nil
	}
	cause := "Does the duration measure something else?"
	ratio := max(elapsed, duration.seconds) / min(elapsed, duration.seconds)
	switch {
	case math.Abs(ratio/60-1) < 0.1 || math.Abs(ratio/3600-1) < 0.1 || math.Abs(ratio/24-1) < 0.1 || math.Abs(ratio/1000-1) < 0.1:
		cause = "Its unit is probably another: see --duration-unit."
	case off > secondsPerDay/2 && math.Abs(math.Remainder(off, secondsPerDay)) <= 3600+tolerance:
		cause = "They differ by whole days, so a date is probably wrong, or has day and month in another order."
	case math.Abs(math.Remainder(off, time.Hour.Seconds())) <= 60:
		cause = "They differ by whole hours, so start and end may be in different zones, or lack AM and PM."
	}
	return t.Rows.Errorf(t.Length, "the duration is %s, but from start to end is %s. %s To go by the end, add --ignore %s",
		calendar.FormatSeconds(int64(duration.seconds)), calendar.FormatSeconds(int64(elapsed)), cause, Quoted(t.Title(t.Length)))
}
