package times

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/grid"
)

const secondsPerDay = 86400

// How spreadsheets count days.
const (
	// Epoch1900 and Epoch1904 are the Unix seconds from which they count.
	Epoch1900 = -2209161600
	Epoch1904 = -2082844800
	// FirstSerial and LastSerial bound the numbers that are taken as such counts: the years 1954 to 2173.
	FirstSerial = 20_000
	LastSerial  = 100_000
)

var (
	errNotTime = errors.New("is not a time such as 2025-03-01T10:00:00Z")

	compactTime = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?(z|[-+][\d:]+)?)?$`)
	numericTime = regexp.MustCompile(`^(\d+)(?:[.,](\d*))?(?:e\+?(\d\d?))?$`)
	timeOfDay   = regexp.MustCompile(`(?:^|[ t_,-])(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\b\.?)?` +
		`(?: ?(?:utc|gmt)?([-+])(\d\d?)(?::?(\d\d))?\b)?(?: ?\(?([a-z]{1,5})\b\)?)?`)
	// clockWithoutColons is 10.30, 10.30.07, 10h30 or 10 am, after a date.
	clockWithoutColons = regexp.MustCompile(`^(.*\d[-/. ]+\w+[-/., ]+\d+\.?,?|.*\pL{3}.*\d{4},?|\d{5,8}) (\d\d?)(?:[.h](\d\d)(\.\d\d)?((?: ?[a-z]+)*)|( ?[ap]m))$`)
)

// parseTime reads a time that is not empty, in the zone that readMoment has set.
func (p *Parser) parseTime(m *Moment, cell string) (Time, error) {
	if len(cell) > 10 && cell[10] == 'T' {
		if parsed, err := time.Parse(time.RFC3339, cell); err == nil {
			_, offset := parsed.Zone()
			return Time{Unix: parsed.Unix(), written: written{Offset: int32(offset)}}, nil
		}
	}
	if len(cell) == len(time.DateTime) && cell[4] == '-' {
		if parsed, err := time.Parse(time.DateTime, cell); err == nil {
			return p.fromWallClock(parsed.Unix(), "")
		}
	}
	if len(cell) > 120 {
		return Time{}, errNotTime
	}
	text := grid.Plain([]byte(cell))
	if part := compactTime.FindStringSubmatch(text); part != nil {
		text = strings.Join(part[1:4], "-")
		if part[4] != "" {
			text += " " + part[4] + ":" + part[5] + ":" + cmp.Or(part[6], "00") + part[7]
		}
	}
	if part := numericTime.FindStringSubmatch(text); part != nil {
		return p.numberAsTime(part[1], part[2], part[3])
	}
	if first, second, err := p.cutInterval(m, text); err != nil {
		return Time{}, err
	} else if first != "" {
		return p.parseInterval(m, first, second)
	}
	return p.wordsAsTime(m, text)
}

// numberAsTime reads a spreadsheet's count of days, or Unix time in seconds, milli-, micro- or nanoseconds.
func (p *Parser) numberAsTime(whole, fraction, exponent string) (Time, error) {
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
	case err != nil || number < FirstSerial || number >= LastSerial:
		return Time{}, errNotTime
	}
	date := calendar.Date(number + p.options.Epoch/secondsPerDay)
	if fraction == "" {
		return p.midnight(date), nil
	}
	// The last decimal was rounded, so a whole second can come out just below itself.
	part, _ := strconv.ParseFloat("0."+fraction, 64)
	slack := min(0.5, max(0.0005, secondsPerDay*math.Pow10(-len(fraction))))
	return p.fromWallClock(int64(date)*secondsPerDay+int64(part*secondsPerDay+slack), "")
}

// cutClock returns the text without its time of day, and timeOfDay's groups, or nil.
func cutClock(text string) (date string, clock []string) {
	if !strings.Contains(text, ":") {
		if part := clockWithoutColons.FindStringSubmatch(text); part != nil {
			text = part[1] + " " + part[2] + ":" + cmp.Or(part[3], "00") + strings.Replace(part[4], ".", ":", 1) + part[5] + part[6]
		}
	}
	clock = timeOfDay.FindStringSubmatch(text)
	if clock == nil {
		return text, nil
	}
	return strings.Replace(text, clock[0], " ", 1), clock
}

func (p *Parser) wordsAsTime(m *Moment, text string) (Time, error) {
	text, clock := cutClock(text)
	if clock != nil && strings.TrimSpace(text) == "" {
		return Time{}, fmt.Errorf("%w: it has no date", errNotTime)
	}
	column := m.Time
	if m.Date >= 0 && p.IsClock(m.Time) {
		column = m.Date
	}
	date, err := p.parseDate(column, text)
	if err != nil {
		return Time{}, err
	}
	if clock == nil {
		return p.midnight(date), nil
	}
	hour := atoi(clock[1])
	minute := atoi(clock[2])
	second := atoi(clock[3])
	if second == 60 { // Unix time has no leap second: it counts with the one before
		second = 59
	}
	half := clock[4]
	sign := clock[5]
	zone := clock[8]
	if minute > 59 || second > 59 || hour*3600+minute*60+second > secondsPerDay || half != "" && (hour == 0 || hour > 12) ||
		atoi(clock[6]) > 14 || atoi(clock[7]) > 59 {
		return Time{}, errors.New("is not a valid time of day")
	}
	if half != "" {
		hour %= 12
		if half == "p" {
			hour += 12
		}
	}
	wall := int64(date)*secondsPerDay + int64(hour*3600+minute*60+second)
	offset := int64(atoi(clock[6])*3600 + atoi(clock[7])*60)
	if sign == "-" {
		offset = -offset
	}
	switch {
	case sign != "" && zone == "dst": // some systems then give the offset of winter, and some that of summer
		found, err := p.fromWallClock(wall, zone)
		if err != nil || int64(found.Offset) != offset && int64(found.Offset) != offset+3600 {
			return Time{}, fmt.Errorf("%w: its offset may or may not count the hour of DST; %s", grid.ErrAmbiguous,
				p.table.Advise("name the file's zone with --timezone", "leave out DST"))
		}
		return found, nil
	case sign != "", zone == "z", zone == "utc", zone == "gmt":
		return Time{Unix: wall - offset, written: written{Offset: int32(offset)}}, nil
	case zone == "uhr", zone == "h", zone == "hrs", zone == "local", zone == "lt":
		zone = ""
	}
	return p.fromWallClock(wall, zone)
}

// atoi reads digits that a pattern has matched; none are 0.
func atoi(digits string) int {
	number, _ := strconv.Atoi(digits)
	return number
}
