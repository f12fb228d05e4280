package importer

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/table"
)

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

// seconds reads the row's length: 1:30:00, 1h30m, 1 hour and 30 minutes, PT90M, or a number in the column's unit.
func (c *columns) seconds() (float64, error) {
	cell := c.rows.Cell(c.length)
	if last := cell[max(0, len(cell)-1):]; len(last) == 1 && last[0]-'0' <= 9 && !strings.ContainsAny(string(cell), ":hHmM") {
		count, err := c.rows.Number(c.length)
		if err == nil && c.unit == 0 {
			err = c.rows.Errorf(c.length, "%q %w: it has no unit; give one with --duration-unit s, min, h or d", cell, table.ErrAmbiguous)
		}
		return count * c.unit, err
	}
	text, err := c.rows.Text(c.length)
	if err != nil {
		return 0, err
	}
	text = periodPrefix.ReplaceAllString(norm.NFKC.String(text), "")
	if part := clockDuration.FindStringSubmatch(text); part != nil {
		if word := strings.Trim(text[len(part[1]):strings.LastIndex(text, part[2]+":"+part[3]+":")], " ,.:"); word == "" || timeUnits[strings.ToLower(word)] == secondsPerDay {
			return whole(part[1])*secondsPerDay + whole(part[2])*3600 + whole(part[3])*60 + whole(part[4]), nil
		}
	}
	if part := twoFields.FindStringSubmatch(text); part != nil {
		unit := c.unit
		if part[3] != "" {
			unit = timeUnits[strings.ToLower(part[3])]
		}
		if unit != 3600 && unit != 60 {
			return 0, c.rows.Errorf(c.length, "%.40q may be hours and minutes or minutes and seconds: write h:mm:ss, or say which with --duration-unit h or min", text)
		}
		return whole(part[1])*unit + whole(part[2])*unit/60, nil
	}
	if part := isoDuration.FindStringSubmatch(text); part != nil {
		text = strings.Replace(part[1], "M", "mo", 1) + strings.Replace(part[2], "M", "min", 1)
	}
	return c.sumTerms(text)
}

// sumTerms adds up numbers with units, the largest unit first.
func (c *columns) sumTerms(text string) (total float64, _ error) {
	refuse := func(cause string) (float64, error) {
		return 0, c.rows.Errorf(c.length, "%.40q %s", c.rows.Cell(c.length), cause)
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
		count, err := c.rows.NumberIn(c.length, term[1])
		if err != nil {
			return 0, err
		}
		total, previous = total+count*unit, unit
	}
	return total, nil
}

// whole reads digits that a pattern has matched; none are 0.
func whole(digits string) float64 {
	number, _ := strconv.ParseFloat(digits, 64)
	return number
}
