package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
)

const (
	secondsPerDay = 86400
	// Spreadsheets count days from one of two dates, given here in Unix seconds.
	epoch1900, epoch1904 = -2209161600, -2082844800
	// Numbers in this range are such counts: the years 1954 to 2173.
	firstSerial, lastSerial = 20_000, 100_000
)

// Time is a cell's time, with fractions of a second dropped.
type Time struct {
	Unix int64
	// Repeat is how much later the clocks showed this time again; 0 for all but
	// the hour that is repeated when they go back.
	Repeat int32
	// DateOnly is set if the cell had no time of day; Unix is then the date's midnight.
	DateOnly bool
}

// lastTime lets a time that differs from the one above only in its seconds skip parsing.
type lastTime struct {
	before, after []byte // the text around the seconds
	minute        Time
	used          bool // the caller reads times from this column
}

// IsClock says whether a cell begins as a time of day does, with no date.
func (r *Reader) IsClock(column int) bool {
	cell := r.Cell(column)
	return len(cell) > 3 && (cell[1] == ':' || cell[2] == ':')
}

// Time reads a date or a time in any of the usual spellings.
func (r *Reader) Time(column int) (Time, error) { return r.timeIn(column, r.Cell(column)) }

// DateAndTime reads a time whose date is in one column and time of day in another.
func (r *Reader) DateAndTime(date, clock int) (Time, error) {
	r.joined = append(append(append(r.joined[:0], r.Cell(date)...), ' '), r.Cell(clock)...)
	return r.timeIn(date, r.joined)
}

func (r *Reader) timeIn(column int, cell []byte) (Time, error) {
	last := &r.lastTimes[column]
	if at := len(last.before); at > 0 && len(cell) == at+2+len(last.after) &&
		string(cell[:at]) == string(last.before) && string(cell[at+2:]) == string(last.after) {
		if tens, units := cell[at]-'0', cell[at+1]-'0'; tens <= 5 && units <= 9 {
			found := last.minute
			found.Unix += int64(tens*10 + units)
			return found, nil
		}
	}
	if len(cell) == 10 && cell[0] != '0' { // Unix seconds
		if value, mark, ok := simpleNumber(cell); ok && mark == 0 && value > 0 {
			return Time{Unix: int64(value)}, nil
		}
	}
	found, err := r.parseTime(column, cell)
	if err != nil {
		return Time{}, r.Errorf(column, "%w", err)
	}
	if at := secondsIn(cell); at >= 0 {
		last.before, last.after = append(last.before[:0], cell[:at]...), append(last.after[:0], cell[at+2:]...)
		last.minute = found
		last.minute.Unix -= int64(cell[at]-'0')*10 + int64(cell[at+1]-'0')
	}
	return found, nil
}

// secondsIn returns where a valid time has its seconds, or -1 if it has none or other seconds could not stand there.
func secondsIn(cell []byte) int {
	at := bytes.IndexByte(cell, ':') + len(":04:")
	if at < len("5:04:") || at+2 > len(cell) || cell[at-1] != ':' || cell[at]-'0' > 5 || cell[at+1]-'0' > 9 ||
		cell[at-5] > '9' || at >= len("24:00:") && string(cell[at-6:at]) == "24:00:" {
		return -1
	}
	return at
}

var (
	errNotTime = errors.New("is not a time such as 2025-03-01T10:00:00Z")

	compactTime = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)(z|[-+][\d:]+)?)?$`)
	numericTime = regexp.MustCompile(`^(\d+)(?:[.,](\d*))?(?:e\+?(\d\d?))?$`)
	timeOfDay   = regexp.MustCompile(`(?:^|[ t_,-])(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\b\.?)?` +
		`(?: ?(?:utc|gmt)?([-+])(\d\d?)(?::?(\d\d))?\b)?(?: ?([a-z]{1,5})\b)?`)
)

func (r *Reader) parseTime(column int, cell []byte) (Time, error) {
	if len(cell) == 0 {
		return Time{}, errors.New("the time is missing")
	}
	if len(cell) > 10 && cell[10] == 'T' {
		if parsed, err := time.Parse(time.RFC3339, string(cell)); err == nil {
			return Time{Unix: parsed.Unix()}, nil
		}
	}
	if len(cell) == len(time.DateTime) && cell[4] == '-' {
		if parsed, err := time.Parse(time.DateTime, string(cell)); err == nil {
			if found, err := r.local(parsed.Unix(), ""); err == nil {
				return found, nil
			}
		}
	}
	text := plain(cell)
	if part := compactTime.FindStringSubmatch(text); part != nil {
		if text = strings.Join(part[1:4], "-"); part[4] != "" {
			text += " " + strings.Join(part[4:7], ":") + part[7]
		}
	}
	found, err := Time{}, errNotTime
	if part := numericTime.FindStringSubmatch(text); part != nil {
		found, err = r.numberAsTime(part[1], part[2], part[3])
	} else if len(text) < 80 {
		found, err = r.wordsAsTime(column, text)
	}
	if err != nil {
		return Time{}, fmt.Errorf("%.40q %w", cell, err)
	}
	return found, nil
}

// numberAsTime reads a spreadsheet's count of days, or Unix time in seconds or a thousandth part of the unit before.
func (r *Reader) numberAsTime(whole, fraction, exponent string) (Time, error) {
	if exponent != "" {
		shift := atoi(exponent)
		if shift > len(fraction) && len(whole+fraction) < 10 {
			return Time{}, errors.New("has lost digits, as when a spreadsheet saves a long number")
		}
		fraction += strings.Repeat("0", max(0, shift-len(fraction)))
		whole, fraction = whole+fraction[:shift], fraction[shift:]
	}
	number, err := strconv.ParseInt(whole, 10, 64)
	switch {
	case err == nil && number >= 1e8:
		for number >= 1e11 {
			number /= 1000
		}
		return Time{Unix: number}, nil
	case err != nil || number < firstSerial || number >= lastSerial:
		return Time{}, errNotTime
	}
	date := calendar.Date(number + r.epoch/secondsPerDay)
	if fraction == "" {
		return Time{Unix: date.Midnight(r.options.Zone), DateOnly: true}, nil
	}
	// The last decimal was rounded, so a whole second can come out just below itself.
	part, _ := strconv.ParseFloat("0."+fraction, 64)
	slack := min(0.5, max(0.0005, secondsPerDay*math.Pow10(-len(fraction))))
	return r.local(int64(date)*secondsPerDay+int64(part*secondsPerDay+slack), "")
}

// cutClock returns the text without its time of day, and timeOfDay's groups, or nil.
func cutClock(text string) (date string, clock []string) {
	if clock = timeOfDay.FindStringSubmatch(text); clock == nil {
		return text, nil
	}
	return strings.Replace(text, clock[0], " ", 1), clock
}

func (r *Reader) wordsAsTime(column int, text string) (Time, error) {
	text, clock := cutClock(text)
	date, err := r.parseDate(column, text)
	if err != nil {
		return Time{}, err
	}
	if clock == nil {
		return Time{Unix: date.Midnight(r.options.Zone), DateOnly: true}, nil
	}
	hour, minute, second := atoi(clock[1]), atoi(clock[2]), atoi(clock[3])
	if second == 60 { // Unix time has no leap second: it counts with the one before
		second = 59
	}
	half, sign, zone := clock[4], clock[5], clock[8]
	if minute > 59 || second > 59 || hour*3600+minute*60+second > secondsPerDay || half != "" && (hour == 0 || hour > 12) ||
		atoi(clock[6]) > 14 || atoi(clock[7]) > 59 {
		return Time{}, errors.New("is not a valid time of day")
	}
	if half != "" {
		if hour %= 12; half == "p" {
			hour += 12
		}
	}
	wall := int64(date)*secondsPerDay + int64(hour*3600+minute*60+second)
	offset := int64(atoi(clock[6])*3600 + atoi(clock[7])*60)
	switch {
	case sign == "-":
		return Time{Unix: wall + offset}, nil
	case sign == "+", zone == "z", zone == "utc", zone == "gmt":
		return Time{Unix: wall - offset}, nil
	}
	return r.local(wall, zone)
}

// local returns when the zone's clocks showed wall, under the abbreviation if one is given.
func (r *Reader) local(wall int64, abbreviation string) (Time, error) {
	zone := r.options.Zone
	var found []int64
	for _, near := range []int64{wall - secondsPerDay, wall + secondsPerDay} {
		_, offset := time.Unix(near, 0).In(zone).Zone()
		at := wall - int64(offset)
		name, actual := time.Unix(at, 0).In(zone).Zone()
		if actual == offset && (abbreviation == "" || strings.EqualFold(name, abbreviation)) {
			found = append(found, at)
		}
	}
	if len(found) > 0 {
		return Time{Unix: found[0], Repeat: int32(found[len(found)-1] - found[0])}, nil
	}
	advice := r.advise("name the file's zone with --timezone", "give its offset from UTC, such as +01:00")
	if abbreviation != "" {
		return Time{}, fmt.Errorf("is not a time in %s: %s", zone, advice)
	}
	return Time{}, fmt.Errorf("is skipped when the clocks go forward in %s: %s", zone, advice)
}

// atoi reads digits that a pattern has matched; none are 0.
func atoi(digits string) int {
	number, _ := strconv.Atoi(digits)
	return number
}
