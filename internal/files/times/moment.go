package times

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"availmon/internal/files/grid"
)

// Time is a cell's time, with fractions of a second dropped.
type Time struct {
	Unix int64
	// Seconds is its length, if the cell holds an interval such as 10:00-10:15.
	Seconds int32
	// Repeat is how much later the clocks showed this time again; 0 for all but
	// the hour that is repeated when they go back.
	Repeat int32
	// The rest is grouped because Go keeps a struct of up to four fields in registers, which makes rows measurably quicker.
	written
}

type written struct {
	// Offset is that from UTC. Local is set if it is the zone's, and not written in the cell.
	Offset int32
	Local  bool
	// DateOnly is set if the cell had no time of day; Unix is then the date's midnight.
	DateOnly bool
}

// Moment is the columns that together hold a time. All but Time may be -1.
type Moment struct {
	Time int
	Date int // used where Time holds only a time of day
	Half int // the half of the day: AM or PM
	Zone int
	End  bool // it is when something ends
}

// Time reads a date or a time in any of the usual spellings.
func (p *Parser) Time(column int) (Time, error) {
	found, err := p.TimeAt(&Moment{Time: column, Date: -1, Half: -1, Zone: -1})
	if found.Seconds != 0 {
		return Time{}, p.table.Errorf(column, "%.60q is an interval, not one time", p.table.Row.Cell(column))
	}
	return found, err
}

// TimeAt reads a time or an interval from its columns.
func (p *Parser) TimeAt(m *Moment) (Time, error) {
	cell := p.table.Row.Cell(m.Time)
	if m.Date >= 0 || m.Half >= 0 || m.Zone >= 0 {
		cell = p.join(m, p.table.Row.Cell(m.Date), cell)
	}
	if last := &p.columns[m.Time].last; last.to > 0 {
		if clock, ok := last.clockIn(cell); ok {
			found := last.midnight
			found.Unix += clock
			return found, nil
		}
	}
	if unix, ok := unixSeconds(cell); ok {
		return Time{Unix: unix}, nil
	}
	found, err := p.readMoment(m, cell)
	if err == nil {
		p.columns[m.Time].last.keep(cell, found, p.zone)
	}
	return found, err
}

// unixSeconds reads a number of exactly ten digits.
func unixSeconds(cell []byte) (unix int64, ok bool) {
	if len(cell) != 10 || cell[0] == '0' {
		return 0, false
	}
	for _, c := range cell {
		if c-'0' > 9 {
			return 0, false
		}
		unix = unix*10 + int64(c-'0')
	}
	return unix, true
}

// ClockAfter reads a time of day as the first such that is not before start, which may be on the next day.
func (p *Parser) ClockAfter(m *Moment, start Time) (Time, error) {
	return clockAfter(start, start.Unix, func(date string) (Time, error) {
		return p.readMoment(m, p.join(m, []byte(date), p.table.Row.Cell(m.Time)))
	})
}

func clockAfter(start Time, earliest int64, on func(date string) (Time, error)) (Time, error) {
	for day := int64(0); ; day++ {
		found, err := on(time.Unix(start.Unix+int64(start.Offset)+day*secondsPerDay, 0).UTC().Format(time.DateOnly))
		if found.Local && !start.Local { // the start's offset is the end's too
			found = Time{Unix: found.Unix + int64(found.Offset-start.Offset), written: written{Offset: start.Offset}}
		}
		// A time that the start's day skips can still be on the next.
		if err != nil && (day > 0 || !errors.Is(err, errSkipped)) || err == nil && found.Unix+int64(found.Repeat) >= earliest {
			return found, err
		}
	}
}

// zoneMark separates the zone's cell from the time in a joined text.
const zoneMark = "\x00"

// join writes the moment as one text.
func (p *Parser) join(m *Moment, date, cell []byte) []byte {
	p.joined = p.joined[:0]
	if len(date) > 0 && isClock(cell) {
		if colon := bytes.IndexByte(date, ':'); colon > 0 { // as when a date is exported with 00:00:00
			date = date[:max(0, bytes.LastIndexAny(date[:colon], " T"))]
		}
		p.joined = append(append(p.joined, date...), ' ')
		if len(cell) < 3 || cell[0] == '0' && (cell[1] == '.' || cell[1] == ',') {
			if days, ok := dayFraction(cell); ok {
				cell = AppendClock(nil, int64(math.Round(days*secondsPerDay)))
			}
		}
	}
	p.joined = append(p.joined, cell...)
	if m.Half >= 0 && len(cell) > 0 {
		p.joined = append(append(p.joined, ' '), p.table.Row.Cell(m.Half)...)
	}
	if !grid.Blank(p.table.Row.Cell(m.Zone)) {
		p.joined = append(append(p.joined, zoneMark...), p.table.Row.Cell(m.Zone)...)
	}
	return p.joined
}

// IsClock says whether a cell begins as a time of day does, with no date.
func (p *Parser) IsClock(column int) bool { return isClock(p.table.Row.Cell(column)) }

var otherClock = regexp.MustCompile(`(?i)^\d\d?(?:[.h]\d\d(?:\.\d\d)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?)$`)

func isClock(cell []byte) bool {
	if len(cell) > 3 && (cell[1] == ':' || cell[2] == ':') {
		return true
	}
	if len(cell) == 0 || len(cell) > 11 && cell[0] != '0' {
		return false
	}
	_, fraction := dayFraction(cell)
	return fraction || otherClock.Match(cell)
}

// dayFraction reads a spreadsheet's time of day that has lost its format. With under five decimals it would be minutes out.
func dayFraction(cell []byte) (float64, bool) {
	text := strings.Replace(string(cell), ",", ".", 1)
	days, err := strconv.ParseFloat(text, 64)
	return days, err == nil && (text == "0" || strings.HasPrefix(text, "0.") && (len(text) >= len("0.41667") || math.Mod(days*96, 1) == 0))
}

// readMoment parses a moment's joined text.
func (p *Parser) readMoment(m *Moment, text []byte) (_ Time, err error) {
	if p.zone, _, err = p.ZoneOf(m); err != nil {
		return Time{}, p.table.Errorf(m.Time, "%w", err)
	}
	text, zoneCell, _ := bytes.Cut(text, []byte(zoneMark))
	if at := regionAfterTime(text); at != nil {
		text, zoneCell = text[:at[0]], text[at[0]:]
	}
	abbreviation := ""
	if len(zoneCell) > 0 {
		switch named, ok := p.zoneInCell(zoneCell); {
		case !ok:
			return Time{}, p.table.Errorf(max(m.Zone, m.Time), "%.40q is not a time zone such as Europe/Berlin or +01:00", zoneCell)
		case named.location != nil:
			p.zone = named.location
		case !bytes.HasSuffix(text, zoneCell):
			abbreviation = " " + named.abbreviation
		}
	}
	if len(text) == 0 {
		return Time{}, p.table.Errorf(m.Time, "the time is missing")
	}
	p.readingEnd = m.End
	found, err := p.parseTime(m, string(text)+abbreviation)
	if err != nil {
		return Time{}, p.table.Errorf(m.Time, "%.60q %w", text, err)
	}
	if err := p.checkZoneIsClear(m); err != nil && found.Local && len(zoneCell) == 0 {
		return Time{}, p.table.Errorf(m.Time, "%w", err)
	}
	return found, nil
}

var trailingRegion = regexp.MustCompile(`[ \[(]+` + regionForm + `[\])]?$`)

func regionAfterTime(text []byte) []int {
	if last := len(text) - 1; last < 0 || text[last] <= 'Z' && text[last] != ')' && !bytes.HasSuffix(text, []byte("/UTC")) {
		return nil
	}
	return trailingRegion.FindIndex(text)
}

// zoneInCell is zoneIn with a cache, so that a zone is not loaded again for every row.
func (p *Parser) zoneInCell(cell []byte) (zone, bool) {
	named, ok := p.cellZones[string(cell)]
	if !ok {
		named, ok = zoneIn(string(cell))
		if !ok {
			named.location = placeZone(string(cell))
		}
		ok = named.location != nil || named.abbreviation != ""
		if ok && len(p.cellZones) < 1000 {
			p.cellZones[string(cell)] = named
		}
	}
	return named, ok
}

// AppendClock writes a time of day or a length of time as h:mm:ss.
func AppendClock(to []byte, seconds int64) []byte {
	return fmt.Appendf(to, "%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

var plainClock = regexp.MustCompile(`^(\d\d?)[:.](\d\d)(?:[:.]\d\d)?(?: ?([ap])m)?$`)

// MidnightEndsDate says whether, in a moment with a column each for date and time, 00:00 is the end of its date.
// That is so where a row with 00:00 stands next to one of the same date that is at most step seconds before midnight.
func (p *Parser) MidnightEndsDate(m *Moment, step int64) (ends bool) {
	var lastDate, lastClock string
	last := int64(-1)
	p.table.LookAhead(func(row *grid.Row) bool {
		if string(row.Cell(m.Time)) == lastClock {
			return true
		}
		lastClock = string(row.Cell(m.Time))
		part := plainClock.FindStringSubmatch(strings.TrimSpace(grid.Plain(row.Cell(m.Time)) + " " + grid.Plain(row.Cell(m.Half))))
		if part == nil {
			return true
		}
		hour := atoi(part[1])
		if part[3] != "" {
			hour = hour%12 + 12*strings.Count(part[3], "p")
		}
		clock := int64(hour*3600 + atoi(part[2])*60)
		date := string(row.Cell(m.Date))
		other := max(clock, last)
		besideMidnight := min(clock, last) == 0 && (other >= secondsPerDay-step || other <= step)
		ends = besideMidnight && other > step && date == lastDate
		last = clock
		lastDate = date
		return !besideMidnight && hour != 24
	})
	return ends
}
