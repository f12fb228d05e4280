package importer

import (
	"regexp"
	"strconv"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/table"
)

var unitSeconds = map[string]float64{"s": 1, "sec": 1, "seconds": 1, "m": 60, "min": 60, "minutes": 60, "h": 3600, "hours": 3600, "d": 86400, "days": 86400}

var (
	clockDuration = regexp.MustCompile(`^(?:(\d+) ?d(?:ays?)?,? *)?(\d+):([0-5]\d):([0-5]\d)(?:[.,]\d+)?$`)
	unitWords     = regexp.MustCompile(`(s)ec(?:ond)?s?|(m)in(?:ute)?s?|(h)(?:ou)?rs?|(d)ays?`)
	withUnit      = regexp.MustCompile(`^\d.*[smhdw]$`)
)

// seconds reads 1:30:00, 1h30m, 90 min, or a number in the column's unit.
func (r *logReader) seconds() (float64, error) {
	text := unitWords.ReplaceAllString(strings.ToLower(string(r.rows.Cell(r.duration))), "$1$2$3$4")
	if part := clockDuration.FindStringSubmatch(text); part != nil {
		total := 0.0
		for i, unit := range []float64{86400, 3600, 60, 1} {
			count, _ := strconv.ParseFloat(part[i+1], 64) // absent days are 0
			total += count * unit
		}
		return total, nil
	}
	if strings.Count(text, ":") == 1 {
		return 0, r.rows.Errorf(r.duration, "%.40q may be hours and minutes or minutes and seconds: write h:mm:ss", text)
	}
	if withUnit.MatchString(text) {
		if number := text[:len(text)-1]; !strings.ContainsAny(number, "smhdw") && unitSeconds[text[len(number):]] != 0 {
			count, err := r.rows.NumberIn(r.duration, strings.TrimSpace(number))
			return count * unitSeconds[text[len(number):]], err
		}
		seconds, err := calendar.ParseSeconds(text)
		if err != nil {
			return 0, r.rows.Errorf(r.duration, "%w", err)
		}
		return seconds, nil
	}
	count, err := r.rows.Number(r.duration)
	if err == nil && r.unit == 0 {
		err = r.rows.Errorf(r.duration, "%q %w: it has no unit; give one with --duration-unit s, min, h or d", text, table.ErrAmbiguous)
	}
	return count * r.unit, err
}
