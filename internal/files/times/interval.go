package times

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"availmon/internal/files/grid"
)

const clockForm = `\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?`

var (
	plainInterval = regexp.MustCompile(`^(.*?\d:\d\d.*?)(?: - |- |--| ?[–—~→] ?| ?\.\.+ ?| (?:to|bis|until) | / )(.*\d:\d\d.*)$|` +
		`^(\d{4}-.*\d:\d\d[^/]*)/(.*\d:\d\d.*)$`)
	dashInterval = regexp.MustCompile(`^(.*?` + clockForm + `)-(` + clockForm + `(?: [a-z]{1,5})?|\d+[-/.]\d+[-/.]\d+[ t].*)$`)
	// dashedClocks may be an interval, or a time and its offset west of UTC.
	dashedClocks = regexp.MustCompile(`(?:^|[ t])(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)?( ?[ap]\.?m\.?)?-(\d\d?):(\d\d)(?: dst)?$`)
	westernZone  = regexp.MustCompile(`^(?:(?:0[1-9]|1[0-2]):00|0[2349]:30|[1-9]:00)$`)
	zoneAtEnd    = regexp.MustCompile(`\d(?: ?[ap]m)?( ?(?:z|[a-z]{3,5}|(?:utc|gmt)?\+[\d:]+))$`)
	hasHalf      = regexp.MustCompile(`\d ?[ap]\.?m\b`)
)

// cutInterval returns the two ends of an interval, or none if the text is one time.
func (p *Parser) cutInterval(m *Moment, text string) (first, second string, _ error) {
	if strings.Count(text, ":") < 2 {
		return "", "", nil
	}
	if part := plainInterval.FindStringSubmatch(text); part != nil {
		return part[1] + part[3], part[2] + part[4], nil
	}
	part := dashInterval.FindStringSubmatch(text)
	if part == nil {
		return "", "", nil
	}
	if clocks := dashedClocks.FindStringSubmatch(text); clocks != nil && westernZone.MatchString(clocks[5]+":"+clocks[6]) {
		if clocks[3]+clocks[4] != "" {
			return "", "", nil
		}
		if is, err := p.dashesAreIntervals(m.Time); !is {
			return "", "", err
		}
	}
	return part[1], part[2], nil
}

// rowsAhead is how many rows dashesAreIntervals looks at.
const rowsAhead = 10_000

// dashesAreIntervals settles a time such as 09:45-10:00 by the others in its column.
func (p *Parser) dashesAreIntervals(column int) (bool, error) {
	if is, ok := p.dashes[column]; ok {
		return is, nil
	}
	const day = 24 * 60
	starts, lengths := map[int]int{}, map[int]bool{} // in minutes; starts by what follows the dash
	rows := 0
	shown := false  // what follows some dash cannot be an offset
	shared := false // different times have the same after their dash, as with an offset
	likely := false // some value makes more sense as an interval
	p.table.LookAhead(func(ahead *grid.Row) bool {
		text := grid.Plain(ahead.Cell(column))
		if part := dashedClocks.FindStringSubmatch(text); part != nil {
			start := atoi(part[1])*60 + atoi(part[2])
			end := atoi(part[5])*60 + atoi(part[6])
			before, seen := starts[end]
			shown = !westernZone.MatchString(part[5] + ":" + part[6])
			shared = shared || seen && before != start
			length := (end - start + day) % day
			starts[end] = start
			lengths[length] = true
			likely = likely || length <= day/2 && !strings.HasPrefix(part[0], "t") && !hasOffset(p.zone, -end*60)
		}
		rows++
		return !shown && rows < rowsAhead
	})
	switch {
	case shown, likely && len(starts) > 1 && len(lengths) == 1, likely && len(starts) > 2 && !shared:
		p.dashes[column] = true
	case !likely, shared && len(starts) <= 2:
		p.dashes[column] = false
	default:
		return false, fmt.Errorf("%w: it may be an interval, or a time with its offset from UTC; "+
			"put spaces around the dash of an interval, or seconds before an offset", grid.ErrAmbiguous)
	}
	return p.dashes[column], nil
}

// parseInterval returns the start, with its length. The end may be only a time of day.
func (p *Parser) parseInterval(m *Moment, first, second string) (Time, error) {
	if hasHalf.MatchString(first) != hasHalf.MatchString(second) {
		return Time{}, errors.New("has AM or PM at one end only")
	}
	if zone := zoneAtEnd.FindStringSubmatch(second); zone != nil && !zoneAtEnd.MatchString(first) {
		first += zone[1]
	}
	p.readingEnd = false
	start, err := p.wordsAsTime(m, first)
	if err != nil {
		return Time{}, err
	}
	readEnd := func(date string) (Time, error) {
		p.readingEnd = true
		return p.wordsAsTime(m, strings.TrimSpace(date+" "+second))
	}
	var end Time
	if isClock([]byte(second)) {
		earliest := start.Unix
		if start.Repeat != 0 || (start.Unix+int64(start.Offset))%secondsPerDay == 0 {
			earliest++ // 00:00-00:00 is a day
		}
		end, err = clockAfter(start, earliest, readEnd)
	} else {
		end, err = readEnd("")
	}
	seconds := end.Unix - start.Unix
	if seconds <= 0 {
		seconds += int64(end.Repeat)
	} else if start.Repeat != 0 && seconds > int64(start.Repeat) {
		seconds -= int64(start.Repeat)
	}
	switch {
	case err != nil:
		return Time{}, err
	case seconds <= 0:
		return Time{}, errors.New("does not end after it starts")
	case seconds > 366*secondsPerDay:
		return Time{}, errors.New("is longer than 366 days")
	}
	start.Seconds = int32(seconds)
	return start, nil
}

// MayBeInterval says whether a value from Sample has the form of one.
func MayBeInterval(value string) bool {
	if clocks := dashedClocks.FindStringSubmatch(value); clocks != nil && clocks[3] != "" && westernZone.MatchString(clocks[5]+":"+clocks[6]) {
		return false
	}
	return plainInterval.MatchString(value) || dashInterval.MatchString(value)
}
