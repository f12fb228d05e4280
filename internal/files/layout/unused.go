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
	starts   []int // other times, where the start is only named "time" or "date"
	ends     []int // other columns that are named as an end is
}

// usualExtras are the words by which alarm and ticket exports name the times of their own handling.
var usualExtras = strings.Fields("ack acked acknowledge acknowledged acknowledgement acknowledgment created creation updated update modified changed " +
	"reported report logged entered notified notification received arrived inserted exported export printed generated due sla deadline " +
	"assigned dispatched responded response escalated installed install invoice billing approved submitted requested uptime age " +
	"quittiert erstellt gemeldet")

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
	case hasDates && t.End.Time >= 0 && t.End.Date < 0 && t.Length < 0 && t.Content(t.End.Time) == times.Clocks:
		return refuse("dates", fmt.Sprintf("%q has only times of day", t.Title(t.End.Time)), "end_date")
	case hasDates && content == times.Dates && t.hasBorrowedDate() && !slices.Equal(values, t.Rows.Sample(t.At.Date)):
		return refuse("dates", fmt.Sprintf("they differ from those in %q", t.Title(t.At.Date)), dateRoles[role])
	case !t.unused.isPeriod && t.Length < 0 && t.End.Time < 0 && t.contradictsStep(values):
		return refuse("lengths of time", "every row is given the same length", "duration")
	}
	t.watch(column, hasDates && content == times.Times)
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

// hasBorrowedDate says whether a time of day takes its date from a column that is named only "date".
func (t *Timing) hasBorrowedDate() bool {
	return t.At.Date >= 0 && !t.IsNamed(t.At.Date) && slices.Contains(t.scheme.keys["date"], t.Headings[t.At.Date].Stem)
}

// contradictsStep says whether values look like the lengths of rows, such as "15 min" and "24 h", and are not what a flag says.
func (t *Timing) contradictsStep(values []string) (differs bool) {
	if t.Step == 0 || len(values) > 3 {
		return false
	}
	for _, value := range values {
		seconds, ok := SampleLength(value)
		isRound := ok && seconds >= 60 && math.Mod(seconds, 60) == 0 && math.Mod(secondsPerDay, seconds) == 0
		if !isRound || strings.Contains(value, ":") && !strings.HasPrefix(value, "0:") && !strings.HasPrefix(value, "00:") && len(values) > 1 {
			return false
		}
		differs = differs || seconds != float64(t.Step)
	}
	return differs
}

// watch notes a column of a log that checkUnusedAgainst is to look at.
func (t *Timing) watch(column int, holdsTimes bool) {
	h := &t.Headings[column]
	isNamedAsEnd := slices.Contains(t.scheme.keys["end"], h.Stem)
	switch {
	case !t.unused.isPeriod:
	case holdsTimes && isNamedAsEnd:
		t.unused.ends = append(t.unused.ends, column)
	case holdsTimes && t.Uses[t.At.Time] == "time" && !t.IsNamed(t.At.Time):
		t.unused.starts = append(t.unused.starts, column)
	case h.Unit != 0 && t.Length >= 0 && (timeUnits[h.Key] != 0 || h.Stem == t.Headings[t.Length].Stem):
		t.unused.lengths = append(t.unused.lengths, column)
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
	for _, column := range t.unused.starts {
		const week = 7 * secondsPerDay
		if other, err := t.Rows.Time(column); err == nil && other.Unix < period.Start-60 && other.Unix > period.Start-week {
			return refuse(column, fmt.Sprintf("is earlier than %q, so it may be the start", t.Title(t.At.Time)), "name it with --column "+Quoted("start="+t.Title(column)))
		}
	}
	for _, column := range t.unused.lengths {
		if t.HasEnd() || t.Blank(column) {
			continue
		}
		other, err := t.lengthIn(column, t.Headings[column].Unit)
		tolerance := 60.0
		if other.precision < t.Headings[column].Unit { // with decimals it is no part, but the same length in another unit
			tolerance += other.precision
		}
		if err == nil && other.seconds != 0 && math.Abs(other.seconds-float64(period.End-period.Start)) > tolerance {
			return refuse(column, fmt.Sprintf("differs from %q, so it may be a part of the duration", t.Title(t.Length)), "put the whole duration in one column")
		}
	}
	return nil
}

// MayHoldLengths returns an unused column whose first rows may say how long a row lasts, or -1.
func (t *Timing) MayHoldLengths() int {
	lasts := func(value string) bool {
		seconds, ok := SampleLength(value)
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
