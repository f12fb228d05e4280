package layout

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/table"
)

const secondsPerDay = 86400

// TimeUnit returns the seconds in a unit such as "min", or 0 if it is no unit of time.
func TimeUnit(name string) float64 { return timeUnits[name] }

// timeUnits holds the seconds in each unit, by its names in lower case.
var timeUnits = func() map[string]float64 {
	units := map[string]float64{}
	for seconds, names := range map[float64]string{
		1e-9: "ns", 1e-6: "us µs μs", 1e-3: "ms msec millis millisecond milliseconds",
		1:                 "s ss sec secs second seconds sek sekunde sekunden seconde secondes segundo segundos",
		60:                "m mm mn min mins minute minutes minuten minuto minutos",
		3600:              "h hh hr hrs hour hours std stunde stunden heure heures hora horas",
		secondsPerDay:     "d dd day days tag tage jour jours día días dia dias",
		7 * secondsPerDay: "w wk wks week weeks woche wochen",
	} {
		for name := range strings.FieldsSeq(names) {
			units[name] = seconds
		}
	}
	return units
}()

var (
	clockDuration = regexp.MustCompile(`^(?:(\d+)(?: ?\pL+,? *|[.: ]))?(\d+):([0-5]\d):([0-5]\d)(?:[.,]\d+)?(?: ?h)?$`)
	onlyFields    = regexp.MustCompile(`^\d+(?:[:. ]\d+)+$`)
	daysFirst     = regexp.MustCompile(`(?i)\b(?:dd?|days?):(?:hh?|hours?):(?:mm?|min\w*)(?:[^:\w]|$)`)
	digitRuns     = regexp.MustCompile(`\d+`)
	twoFields     = regexp.MustCompile(`^(\d+):([0-5]\d)(?: ?(\pL+))?$`)
	isoDuration   = regexp.MustCompile(`^P((?:[\d.,]+[YMWD])*)(?:T((?:[\d.,]+[HMS])+))?$`)
	durationTerm  = regexp.MustCompile(`^(\d[\d.,']*|[.,]\d+)[ -]?(\pL+)\.?(?:,? *(?:and |und |et |y )?)`)
	calendarUnit  = regexp.MustCompile(`(?i)^(?:mo|mon|mos|months?|monate?|y|yrs?|years?|jahre?)$`)
	periodPrefix  = regexp.MustCompile(`^.*PERIOD-`) // of TR-532's granularity
)

// length is a length of time as a cell has it.
type length struct {
	seconds float64
	// precision is what its last digit stands for, in seconds.
	precision float64
}

// Seconds reads the row's length: 1:30:00, 1h30m, 1 hour and 30 minutes, PT90M, or a number in the column's unit.
func (t *Timing) Seconds() (float64, error) {
	found, err := t.lengthIn(t.Length, t.Unit)
	return found.seconds, err
}

// lengthIn reads a length of time. Unit is that of a bare number.
func (t *Timing) lengthIn(column int, unit float64) (length, error) {
	cell := t.Rows.Cell(column)
	if len(cell) > 0 && cell[len(cell)-1]-'0' <= 9 && !strings.ContainsAny(string(cell), ":hHmM") {
		return t.bareLength(column, unit)
	}
	text, err := t.Rows.Text(column)
	if err != nil {
		return length{}, err
	}
	text = periodPrefix.ReplaceAllString(norm.NFKC.String(text), "")
	if onlyFields.MatchString(text) && !t.Rows.IsStoredTime(column) {
		if found, done, err := t.lengthInFormat(column, text); done {
			return found, err
		}
	}
	if part := clockDuration.FindStringSubmatch(text); part != nil {
		word := strings.Trim(text[len(part[1]):strings.LastIndex(text, part[2]+":"+part[3]+":")], " ,.:")
		if word == "" || timeUnits[strings.ToLower(word)] == secondsPerDay {
			return length{clockSeconds(part), 1}, nil
		}
	}
	if part := twoFields.FindStringSubmatch(text); part != nil {
		if part[3] != "" {
			unit = timeUnits[strings.ToLower(part[3])]
		}
		if unit != 3600 && unit != 60 {
			return length{}, t.Rows.Errorf(column, "%.40q may be hours and minutes or minutes and seconds: write h:mm:ss, or say which with --duration-unit h or min", text)
		}
		return length{parseDigits(part[1])*unit + parseDigits(part[2])*unit/60, unit / 60}, nil
	}
	if part := isoDuration.FindStringSubmatch(text); part != nil {
		text = strings.Replace(part[1], "M", "mo", 1) + strings.Replace(part[2], "M", "min", 1)
	}
	return t.sumTerms(column, text)
}

// bareLength reads a number with no unit of its own.
func (t *Timing) bareLength(column int, unit float64) (length, error) {
	cell := string(t.Rows.Cell(column))
	h := &t.Headings[column]
	unitGiven := t.scheme.options.DurationUnit != ""
	if h.Fields != nil && !unitGiven && strings.ContainsAny(cell, ".,") {
		if found, done, err := t.lengthInFormat(column, cell); done && strings.Contains(h.Remark, ".") {
			return found, err
		}
		return length{}, t.Rows.Errorf(column, "%q %w: it is not in the format that the header names; "+
			"give its unit with --duration-unit s, min, h or d", cell, table.ErrAmbiguous)
	}
	count, err := t.Rows.Number(column)
	switch {
	case err != nil:
	case unit == 0:
		err = t.Rows.Errorf(column, "%q %w: it has no unit; give one with --duration-unit s, min, h or d", cell, table.ErrAmbiguous)
	case !unitGiven && h.IsScaled():
		err = t.Rows.Errorf(column, "%q %w: the header says %q, which is not understood; "+
			"if the numbers are in a plain unit, give it with --duration-unit", cell, table.ErrAmbiguous, h.Remark)
	}
	return length{count * unit, precisionOf(count, unit)}, err
}

// lengthInFormat reads a cell such as 01:02:30 by the format in its header. It is not done if the header has none that applies.
func (t *Timing) lengthInFormat(column int, text string) (found length, done bool, _ error) {
	h := &t.Headings[column]
	fields := digitRuns.FindAllString(text, -1)
	unitGiven := t.scheme.options.DurationUnit != ""
	switch {
	case h.Fields == nil && !unitGiven && len(fields) == 3 && slices.ContainsFunc(t.Rows.Titles, daysFirst.MatchString):
		return found, true, t.Rows.Errorf(column, "%.40q %w: a line above the header says that days come first; "+
			"write the format in the column's name, as in Duration (DD:HH:MM), or give --duration-unit h if hours come first", text, table.ErrAmbiguous)
	case len(h.Fields) == len(fields):
		for i, field := range fields {
			found.seconds += parseDigits(field) * h.Fields[i]
			found.precision = h.Fields[i]
		}
		return found, true, nil
	case h.Fields == nil && strings.Contains(h.Remark, ":") && !strings.HasSuffix(strings.ToLower(h.Remark), "ss") && !unitGiven:
		return found, true, t.Rows.Errorf(column, "%.40q %w: the format %q is not understood; "+
			"write it as in DD:HH:MM or HH:MM:SS, or give --duration-unit h if hours come first",
			text, table.ErrAmbiguous, h.Remark)
	}
	return found, false, nil
}

// precisionOf returns what the last digit of a count of units stands for.
func precisionOf(count, unit float64) float64 {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(count, 'f', -1, 64), ".")
	return unit * math.Pow10(-len(decimals))
}

var lengthWithUnit = regexp.MustCompile(`^(?:(\d+(?:[.,]\d+)?)[ -]?(\pL+)\.?,? ?)+$`)

// sampleLength reads a value from Sample that is plainly a length of time, such as 15 min, 1h 30m or 0:15:00.
func sampleLength(value string) (seconds float64, ok bool) {
	value = strings.TrimPrefix(strings.TrimPrefix(value, "pt"), "p")
	if part := clockDuration.FindStringSubmatch(value); part != nil {
		return clockSeconds(part), true
	}
	if !lengthWithUnit.MatchString(value) {
		return 0, false
	}
	for value != "" {
		term := durationTerm.FindStringSubmatch(value)
		if term == nil || timeUnits[term[2]] == 0 {
			return 0, false
		}
		seconds += parseDigits(strings.Replace(term[1], ",", ".", 1)) * timeUnits[term[2]]
		value = value[len(term[0]):]
	}
	return seconds, true
}

// clockSeconds adds up the groups of clockDuration.
func clockSeconds(part []string) float64 {
	return parseDigits(part[1])*secondsPerDay + parseDigits(part[2])*3600 + parseDigits(part[3])*60 + parseDigits(part[4])
}

// parseDigits reads digits that a pattern has matched; none are 0.
func parseDigits(digits string) float64 {
	number, _ := strconv.ParseFloat(digits, 64)
	return number
}

// sumTerms adds up numbers with units, the largest unit first.
func (t *Timing) sumTerms(column int, text string) (total length, _ error) {
	refuse := func(cause string) (length, error) {
		return length{}, t.Rows.Errorf(column, "%.40q %s", t.Rows.Cell(column), cause)
	}
	for rest, previous := text, 0.0; rest != "" || previous == 0; {
		term := durationTerm.FindStringSubmatch(rest)
		if term == nil {
			if minutes, err := strconv.ParseUint(rest, 10, 8); err == nil && previous == 3600 && len(rest) == 2 && minutes < 60 {
				return length{total.seconds + float64(minutes)*60, 60}, nil // 1h30
			}
			return refuse("is not a length of time such as 1:30:00, 1h 30m or 90 minutes")
		}
		rest = rest[len(term[0]):]
		unit := timeUnits[strings.ToLower(term[2])]
		switch {
		case term[2] == "M" && previous != 3600 && !strings.HasSuffix(rest, "S"):
			return refuse("has two readings: M may be months or minutes. Write min for minutes; for months, the row needs its end")
		case calendarUnit.MatchString(term[2]):
			return refuse("has months or years, which differ in length: the row needs its end")
		case unit == 0:
			return refuse("is not a length of time such as 1:30:00, 1h 30m or 90 minutes")
		case previous != 0 && unit >= previous:
			return refuse("has its units out of order, so m may be months")
		}
		count, err := t.Rows.NumberIn(column, term[1])
		if err != nil {
			return length{}, err
		}
		total.seconds += count * unit
		total.precision = precisionOf(count, unit)
		previous = unit
	}
	return total, nil
}
