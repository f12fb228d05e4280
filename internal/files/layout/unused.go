package layout

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/files/grid"
	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// A column that has no role is judged by its values, since no list of names is ever complete. It stops the
// reading if it holds what the columns in use lack: a date, a time of day, a length or a zone.

// unusedColumns holds those that must be looked at again in each row.
type unusedColumns struct {
	isPeriod bool  // the table is a log, whose rows each have a Period
	empty    []int // blank in the first rows, and so not judged yet
	lengths  []int // other durations, which may be the rest of the one in use
	starts   []int // other dates and times, where the start is only named "time" or "date"
	endDates []int // dates, where the end is only a time of day
	ends     []int // other columns that are named as an end is
}

// usualExtras are the words by which alarm and ticket exports name the times of their own handling.
var usualExtras = strings.Fields("ack acked acknowledge acknowledged acknowledgement acknowledgment created creation updated update modified changed " +
	"reported report logged entered notified notification received arrived inserted exported export printed generated due sla deadline " +
	"assigned dispatched responded response escalated installed install invoice billing approved submitted requested uptime age " +
	"month week quittiert erstellt gemeldet")

func (l *Layout) isUsualExtra(column int) bool { return l.Headings[column].Has(usualExtras...) }

// judgeUnused judges each unused column by its first rows.
func (t *Timing) judgeUnused() error {
	if t.At.Time < 0 {
		return nil
	}
	for _, column := range t.FreeColumns() {
		values := t.Rows.SampleAsWritten(column)
		if len(values) == 0 {
			t.unused.empty = append(t.unused.empty, column)
		} else if err := t.judge(column, values); err != nil {
			return t.Rows.HeaderError(err)
		}
	}
	return nil
}

// CheckUnused judges the unused columns that have their first value in the current row.
func (t *Timing) CheckUnused() error {
	for i, column := range slices.Backward(t.unused.empty) {
		if t.Rows.Blank(column) || !t.Free(column) {
			continue
		}
		t.unused.empty = slices.Delete(t.unused.empty, i, i+1)
		if err := t.judge(column, []string{string(t.Rows.Cell(column))}); err != nil {
			return t.Rows.Errorf(column, "the table %w: %w", table.ErrAmbiguous, err)
		}
	}
	return nil
}

var (
	ownOffset = regexp.MustCompile(`\d(?:z| utc| gmt|:\d\d(?:\.\d+)? ?[-+]\d\d(?::?\d\d)?)$|^\d{9,}`)
	// writtenDate is stricter than the parser, since a port such as 1/1/2 or a number such as 45720 is seldom a date.
	writtenDate = regexp.MustCompile(`^(?:\pL{2,9}\.?,? )?(?:20\d\d[-/.]\d\d?[-/.]\d|\d\d?[-/.] ?\d\d?[-/.] ?(?:20\d\d|[1-4]\d)\b|20\d\d[01]\d[0-3]\d(?:$|t))|` +
		`\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)
	timeOfDay = regexp.MustCompile(`^(?:[01]?\d|2[0-4])(?:[:.h][0-5]\d(?:[:.][0-5]\d)?(?: ?[ap]m)?| ?[ap]m)$|^0\d[0-5]\d$`)
)

// judge returns why a column with these values cannot be left unused, or nil.
func (t *Timing) judge(column int, written []string) error {
	values := make([]string, len(written))
	for i, value := range written {
		values[i] = grid.Plain([]byte(value))
	}
	refuse := func(holds, lack, role string) error {
		return fmt.Errorf("the column %q holds %s, such as %.40q, and is not used, while %s: name it with --column %s, or add --ignore %s",
			t.Title(column), holds, written[0], lack, Quoted(role+"="+t.Title(column)), Quoted(t.Title(column)))
	}
	differs := func(zone string) bool { return t.Rows.MayDifferInZone(&t.At, zone) }
	isCountry := len(written) == 1 && len(written[0]) == 2 && written[0] != "ET" // or a state: PT, CT and MT
	if all(written, times.IsOnlyZone) && !isCountry && slices.ContainsFunc(written, differs) && !all(t.Rows.Sample(t.At.Time), ownOffset.MatchString) {
		return refuse("time zones", "the times name none", "timezone")
	}
	if t.isUsualExtra(column) {
		return nil
	}
	content := times.ContentOf(values)
	hasDates := (content == times.Dates || content == times.Times) && slices.ContainsFunc(values, writtenDate.MatchString)
	hasClocks := hasDates && content == times.Times || slices.ContainsFunc(values, timeOfDay.MatchString) && content != times.Other
	role := t.Uses[t.At.Time]
	switch {
	case hasClocks && t.lacksTimeOfDay():
		return refuse("times of day", fmt.Sprintf("%q has only dates", t.Title(t.At.Time)), role)
	case t.unused.isPeriod:
		t.watch(column, hasDates, content == times.Times)
	case hasDates && t.endLacksDate():
		return refuse("dates", fmt.Sprintf("%q has only times of day", t.Title(t.End.Time)), "end_date")
	case hasDates && content == times.Dates && t.hasBorrowedDate() && !slices.Equal(values, t.Rows.Sample(t.At.Date)):
		return refuse("dates", fmt.Sprintf("they differ from those in %q", t.Title(t.At.Date)), dateRoles[role])
	case t.Length < 0 && t.End.Time < 0 && t.mixesSteps(values):
		return refuse("lengths of time", "every row is given the same length", "duration")
	}
	return nil
}

func all(values []string, holds func(string) bool) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(value string) bool { return !holds(value) })
}

// lacksTimeOfDay says whether rows that are about less than a day have only a date.
func (t *Timing) lacksTimeOfDay() bool {
	isShort := t.unused.isPeriod || t.Step > 0 && t.Step < secondsPerDay
	return isShort && t.Content(t.At.Time) == times.Dates && !t.StartFollowsFromEnd()
}

// endLacksDate says whether nothing but the start tells on which day a row ends.
func (t *Timing) endLacksDate() bool {
	return t.End.Time >= 0 && t.End.Date < 0 && t.Length < 0 && t.Content(t.End.Time) == times.Clocks
}

// hasBorrowedDate says whether a time of day takes its date from a column that is named only "date".
func (t *Timing) hasBorrowedDate() bool {
	return t.At.Date >= 0 && !t.IsNamed(t.At.Date) && slices.Contains(t.scheme.keys["date"], t.Headings[t.At.Date].Stem)
}

// usualSteps are the lengths, in seconds, for which equipment and its managers keep counts.
var usualSteps = []float64{60, 300, 600, 900, 1800, 3600, secondsPerDay}

// mixesSteps says whether values are the lengths of rows, such as "15 min" and "24 h", of which only one is what a flag says.
func (t *Timing) mixesSteps(values []string) bool {
	var lengths []float64
	for _, value := range values {
		seconds, _ := sampleLength(value)
		if !slices.Contains(usualSteps, seconds) {
			return false
		}
		lengths = append(lengths, seconds)
	}
	return slices.Contains(lengths, float64(t.Step)) && slices.Max(lengths) > float64(t.Step)
}

// watch notes a column of a log that checkUnusedAgainst is to look at.
func (t *Timing) watch(column int, hasDates, withClocks bool) {
	h := &t.Headings[column]
	u := &t.unused
	if hasDates && t.endLacksDate() {
		u.endDates = append(u.endDates, column)
	}
	switch {
	case hasDates && withClocks && slices.Contains(t.scheme.keys["end"], h.Stem):
		u.ends = append(u.ends, column)
	case hasDates && (t.hasBorrowedDate() || withClocks && t.Uses[t.At.Time] == "time" && !t.IsNamed(t.At.Time)):
		u.starts = append(u.starts, column)
	case h.Unit != 0 && t.Unit != 0 && t.Length >= 0 && (timeUnits[h.Key] != 0 || h.Stem == t.Headings[t.Length].Stem):
		u.lengths = append(u.lengths, column)
	}
}

// checkUnusedAgainst refuses a log whose unused columns give the current row another period.
func (t *Timing) checkUnusedAgainst(period Period) error {
	refuse := func(column int, doubt, advice string) error {
		return t.Rows.Errorf(column, "%.40q %w: the column is not used, but %s; %s, or add --ignore %s",
			t.Rows.Cell(column), table.ErrAmbiguous, doubt, advice, Quoted(t.Title(column)))
	}
	for _, column := range t.unused.ends {
		if period.Open && !t.Blank(column) {
			return refuse(column, "the row has no other end", "name it with --column "+Quoted("end="+t.Title(column)))
		}
	}
	for _, column := range t.unused.endDates {
		other, err := t.Rows.Time(column)
		// With another time of day than the end's, it is the time of another event.
		mayBeEnd := other.DateOnly || math.Abs(math.Remainder(float64(other.Unix-period.End), secondsPerDay)) <= 3600 && other.Unix > period.End+3600
		if err == nil && !period.Open && other.Unix > period.End && mayBeEnd {
			return refuse(column, fmt.Sprintf("is a later day, and %q has only times of day", t.Title(t.End.Time)), "name it with --column "+Quoted("end_date="+t.Title(column)))
		}
	}
	for _, column := range t.unused.starts {
		const week = 7 * secondsPerDay
		other, err := t.Rows.Time(column)
		role, slack := "start", int64(60)
		if other.DateOnly {
			role, slack = "start_date", secondsPerDay
		}
		if err == nil && other.Unix < period.Start-slack && other.Unix > period.Start-week {
			return refuse(column, "is earlier than the row's time, so it may be the start", "name it with --column "+Quoted(role+"="+t.Title(column)))
		}
	}
	for _, column := range t.unused.lengths {
		if !t.HasEnd() && !t.Blank(column) && t.isPartOfLength(column, float64(period.End-period.Start)) {
			return refuse(column, fmt.Sprintf("differs from %q, so it may be a part of the duration", t.Title(t.Length)), "put the whole duration in one column")
		}
	}
	return nil
}

// isPartOfLength says whether a cell and the row's length look like "1 hour" and "45 minutes", and not like one length in two units.
// As parts, the one with the larger unit is whole, and the other is less than one of that unit.
func (t *Timing) isPartOfLength(column int, seconds float64) bool {
	unit := t.Headings[column].Unit
	other, err := t.lengthIn(column, unit)
	if err != nil || other.seconds == 0 || unit == t.Unit {
		return false
	}
	large, small := other.seconds, seconds
	if unit < t.Unit {
		large, small = small, large
	}
	largeUnit := max(unit, t.Unit)
	return math.Mod(large, largeUnit) == 0 && small < largeUnit && (large > 0 || unit < t.Unit)
}

// MayHoldLengths returns an unused column whose first rows may say how long a row lasts, or -1.
func (t *Timing) MayHoldLengths() int {
	lasts := func(value string) bool {
		seconds, ok := sampleLength(value)
		return ok && seconds >= 1 && !strings.HasSuffix(value, "ms")
	}
	for _, column := range t.FreeColumns() {
		values := t.Rows.Sample(column)
		holdsEnds := t.Content(column) >= times.Clocks && strings.Contains(values[0], ":") &&
			(writtenDate.MatchString(values[0]) || timeOfDay.MatchString(values[0])) && !slices.Contains(t.scheme.keys["time"], t.Headings[column].Stem)
		if !t.isUsualExtra(column) && (holdsEnds || all(values, lasts)) {
			return column
		}
	}
	return -1
}
