package layout

import (
	"math"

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
}

// NewTiming returns one with no columns yet.
func NewTiming(l *Layout) Timing {
	return Timing{Layout: l, At: NoMoment, End: NoMoment, Length: -1}
}

// Blank says whether a cell has no value, or a placeholder.
func (t *Timing) Blank(column int) bool {
	return t.Rows.Blank(column) || t.IsPlaceholder != nil && t.IsPlaceholder(column)
}

// Time reads the row's time or start. Previous is the one that it follows, if the rows are in order.
func (t *Timing) Time(previous int64) (times.Time, error) {
	found, err := t.Rows.TimeAt(&t.At)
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
	if t.Rows.IsClock(t.End.Time) && t.Rows.Blank(t.End.Date) {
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
		found.Unix = found.Unix + int64(found.Repeat)
		found.Offset = found.Offset - found.Repeat
		return found, nil
	}
	advice := "say which is meant with --repeated-hour first, second or in-order, or name the file's zone with --timezone"
	if t.scheme.options.RepeatedHour == InOrder {
		advice = "--repeated-hour in-order needs the oldest row first"
	}
	zone, _, _ := t.Rows.ZoneOf(&t.At) // the time was read, so it has one
	return found, t.Rows.Errorf(column, "%q occurs twice in %s, where the clocks go back: %s", t.Rows.Cell(column), zone, advice)
}

// Ending is when a row's period ends.
type Ending struct {
	Unix int64
	// Open is set if the row has neither an end nor a duration.
	Open bool
	// Overnight is set if the end is only a time of day, and was taken to be on a later day than the start.
	Overnight bool
	// Disagrees is set if the row's duration is not the time from its start to its end.
	Disagrees bool
}

// EndOf reads the row's end, or else adds its duration to the start.
func (t *Timing) EndOf(start times.Time) (Ending, error) {
	length, err := t.duration()
	switch {
	case start.Seconds != 0:
		return Ending{Unix: start.Unix + int64(start.Seconds)}, nil
	case t.End.Time < 0 && t.Length < 0:
		return Ending{}, t.Rows.Errorf(t.At.Time, "%.60q is not an interval, and the row has no end", t.Rows.Cell(t.At.Time))
	case !t.HasEnd() && length >= 0:
		return Ending{Unix: start.Unix + length}, nil
	case !t.HasEnd():
		return Ending{Open: true}, err
	}
	end, err := t.EndAfter(start)
	if err != nil {
		return Ending{}, err
	}
	var found Ending
	if t.Rows.IsClock(t.End.Time) && t.Rows.Blank(t.End.Date) {
		daysShort := (start.Unix + length - end.Unix + secondsPerDay/2) / secondsPerDay
		if length >= 0 && daysShort > 0 { // only the duration shows the day
			later := start
			later.Unix = end.Unix + daysShort*secondsPerDay - secondsPerDay/2
			if end, err = t.EndAfter(later); err != nil {
				return Ending{}, err
			}
		}
		found.Overnight = (end.Unix+int64(end.Offset))/secondsPerDay > (start.Unix+int64(start.Offset))/secondsPerDay
	}
	found.Unix = end.Unix
	// A duration is often rounded: to its unit, or to its three largest units.
	difference := end.Unix - start.Unix - length
	found.Disagrees = length >= 0 && max(difference, -difference) > max(60, int64(t.Unit/2), length/50)
	return found, nil
}

// duration returns -1 if the row has none that can be read.
func (t *Timing) duration() (int64, error) {
	if t.Blank(t.Length) {
		return -1, nil
	}
	seconds, err := t.Seconds()
	if err == nil && (seconds < 0 || seconds > math.MaxInt32) {
		err = t.Rows.Errorf(t.Length, "%.40q is not the length of an outage", t.Rows.Cell(t.Length))
	}
	if err != nil {
		return -1, err
	}
	t.TotalLength += seconds
	return int64(math.Round(seconds)), nil
}
