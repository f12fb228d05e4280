package layout

import (
	"cmp"

	"availmon/internal/files/times"
)

// RepeatedHour says which is meant of a local time that occurs twice.
type RepeatedHour string

// With none of these, such a time is a bad row.
const (
	First   RepeatedHour = "first"
	Second  RepeatedHour = "second"
	InOrder RepeatedHour = "in-order" // the first until a direction's rows step back in time
)

// Timing is the columns that say when a row starts and ends, and reads them.
type Timing struct {
	*Layout
	At, End times.Moment
	Length  int     // the column with a row's length, or -1
	Unit    float64 // of a bare number there, in seconds; 0 if nothing says
	// Step is the seconds from one row to the next, if a flag says.
	Step int64
	// IsPlaceholder says whether a cell holds a value that stands for none. It may be nil.
	IsPlaceholder func(column int) bool
	// TotalLength is the sum of the durations read, as a row of totals would have it.
	TotalLength float64

	midnightEndsDate bool
	unused           unusedColumns
}

// NewTiming returns one with no columns yet.
func NewTiming(l *Layout) Timing {
	return Timing{Layout: l, At: noMoment, End: noMoment, Length: -1}
}

// SetLength takes the column with the rows' lengths, which may be -1.
func (t *Timing) SetLength(column int) {
	t.Length = t.Use(column, "length")
	if column >= 0 {
		t.Unit = cmp.Or(timeUnits[t.scheme.options.DurationUnit], t.Headings[column].Unit)
	}
}

// Complete follows the caller's choice of columns. It takes the one with the zone,
// and refuses a table whose unused columns may hold a part of its times.
func (t *Timing) Complete() error {
	if err := t.takeZone(&t.At, &t.End); err != nil {
		return err
	}
	if t.At.Time >= 0 && t.End.Time >= 0 {
		t.Rows.ShareZone(&t.At, &t.End)
	}
	if t.At.End && t.At.Date >= 0 && t.Content(t.At.Time) == times.Clocks && t.Step < secondsPerDay/2 {
		t.midnightEndsDate = t.Rows.MidnightEndsDate(&t.At, cmp.Or(t.Step, 3600))
	}
	if t.At.Time >= 0 && !t.StartFollowsFromEnd() {
		if err := t.checkWhole(t.At, t.Uses[t.At.Time]); err != nil {
			return err
		}
	}
	return cmp.Or(t.checkWhole(t.End, "end"), t.judgeUnused())
}

// Blank says whether a cell has no value, or a placeholder.
func (t *Timing) Blank(column int) bool {
	return t.Rows.Blank(column) || t.IsPlaceholder != nil && t.IsPlaceholder(column)
}

// Time reads the row's time or start. Previous is the one that it follows, if the rows are in order.
func (t *Timing) Time(previous int64) (times.Time, error) {
	found, err := t.Rows.TimeAt(&t.At)
	if t.midnightEndsDate && err == nil && (found.Unix+int64(found.Offset))%secondsPerDay == 0 {
		found.Unix++
		return t.Rows.ClockAfter(&t.At, found)
	}
	if found.Repeat != 0 {
		return t.repeated(t.At.Time, found, previous)
	}
	return found, err
}

// HasEnd says whether the row's end is filled in.
func (t *Timing) HasEnd() bool {
	return t.End.Time >= 0 && (!t.Blank(t.End.Time) || !t.Blank(t.End.Date))
}

// EndAfter reads the row's end. A time of day with no date is the first such after the start.
func (t *Timing) EndAfter(start times.Time) (end times.Time, err error) {
	if t.endIsClock() {
		end, err = t.Rows.ClockAfter(&t.End, start)
	} else {
		end, err = t.Rows.TimeAt(&t.End)
	}
	switch {
	case end.Seconds != 0:
		return end, t.Rows.Errorf(t.End.Time, "%.60q is an interval, not an end", t.Rows.Cell(t.End.Time))
	case end.Repeat != 0:
		return t.repeated(t.End.Time, end, start.Unix)
	}
	return end, err
}

// repeated settles a time that occurs twice, as the clocks go back.
func (t *Timing) repeated(column int, found times.Time, previous int64) (times.Time, error) {
	hourly := t.Step >= int64(found.Repeat) // then the same time twice is a step back too
	switch inOrder := t.scheme.options.RepeatedHour == InOrder; {
	case t.scheme.options.RepeatedHour == First, inOrder && (found.Unix > previous || found.Unix == previous && !hourly):
		return found, nil
	case t.scheme.options.RepeatedHour == Second, inOrder && found.Unix+int64(found.Repeat) >= previous:
		found.Unix += int64(found.Repeat)
		found.Offset -= found.Repeat
		return found, nil
	}
	advice := "say which is meant with --repeated-hour first, second or in-order, or name the file's zone with --timezone"
	if t.scheme.options.RepeatedHour == InOrder {
		advice = "--repeated-hour in-order needs the oldest row first"
	}
	zone, _, _ := t.Rows.ZoneOf(&t.At) // the time was read, so it has one
	return found, t.Rows.Errorf(column, "%q occurs twice in %s, where the clocks go back: %s", t.Rows.Cell(column), zone, advice)
}
