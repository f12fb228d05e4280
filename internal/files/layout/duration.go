package layout

import (
	"regexp"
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
	twoFields     = regexp.MustCompile(`^(\d+):([0-5]\d)(?: ?(\pL+))?$`)
	isoDuration   = regexp.MustCompile(`^P((?:[\d.,]+[YMWD])*)(?:T((?:[\d.,]+[HMS])+))?$`)
	durationTerm  = regexp.MustCompile(`^(\d[\d.,']*|[.,]\d+)[ -]?(\pL+)\.?(?:,? *(?:and |und |et |y )?)`)
	calendarUnit  = regexp.MustCompile(`(?i)^(?:mo|mon|mos|months?|monate?|y|yrs?|years?|jahre?)$`)
	periodPrefix  = regexp.MustCompile(`^.*PERIOD-`) // of TR-532's granularity
)

// Seconds reads the row's length: 1:30:00, 1h30m, 1 hour and 30 minutes, PT90M, or a number in the column's unit.
func (t *Timing) Seconds() (float64, error) {
	cell := t.Rows.Cell(t.Length)
	if last := cell[max(0, len(cell)-1):]; len(last) == 1 && last[0]-'0' <= 9 && !strings.ContainsAny(string(cell), ":hHmM") {
		count, err := t.Rows.Number(t.Length)
		if err == nil && t.Unit == 0 {
			err = t.Rows.Errorf(t.Length, "%q %w: it has no unit; give one with --duration-unit s, min, h or d", cell, table.ErrAmbiguous)
		}
		return count * t.Unit, err
	}
	text, err := t.Rows.Text(t.Length)
	if err != nil {
		return 0, err
	}
	text = periodPrefix.ReplaceAllString(norm.NFKC.String(text), "")
	if part := clockDuration.FindStringSubmatch(text); part != nil {
		if word := strings.Trim(text[len(part[1]):strings.LastIndex(text, part[2]+":"+part[3]+":")], " ,.:"); word == "" || timeUnits[strings.ToLower(word)] == secondsPerDay {
			return parseDigits(part[1])*secondsPerDay + parseDigits(part[2])*3600 + parseDigits(part[3])*60 + parseDigits(part[4]), nil
		}
	}
	if part := twoFields.FindStringSubmatch(text); part != nil {
		unit := t.Unit
		if part[3] != "" {
			unit = timeUnits[strings.ToLower(part[3])]
		}
		if unit != 3600 && unit != 60 {
			return 0, t.Rows.Errorf(t.Length, "%.40q may be hours and minutes or minutes and seconds: write h:mm:ss, or say which with --duration-unit h or min", text)
		}
		return parseDigits(part[1])*unit + parseDigits(part[2])*unit/60, nil
	}
	if part := isoDuration.FindStringSubmatch(text); part != nil {
		text = strings.Replace(part[1], "M", "mo", 1) + strings.Replace(part[2], "M", "min", 1)
	}
	return t.sumTerms(text)
}

// sumTerms adds up numbers with units, the largest unit first.
func (t *Timing) sumTerms(text string) (total float64, _ error) {
	refuse := func(cause string) (float64, error) {
		return 0, t.Rows.Errorf(t.Length, "%.40q %s", t.Rows.Cell(t.Length), cause)
	}
	for rest, previous := text, 0.0; rest != "" || previous == 0; {
		term := durationTerm.FindStringSubmatch(rest)
		if term == nil {
			if minutes, err := strconv.ParseUint(rest, 10, 8); err == nil && previous == 3600 && len(rest) == 2 && minutes < 60 {
				return total + float64(minutes)*60, nil // 1h30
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
		count, err := t.Rows.NumberIn(t.Length, term[1])
		if err != nil {
			return 0, err
		}
		total += count * unit
		previous = unit
	}
	return total, nil
}

// parseDigits reads digits that a pattern has matched; none are 0.
func parseDigits(digits string) float64 {
	number, _ := strconv.ParseFloat(digits, 64)
	return number
}
