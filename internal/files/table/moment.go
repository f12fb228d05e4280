package table

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Time is a cell's time, with fractions of a second dropped.
type Time struct {
	Unix int64
	// Seconds is its length, if the cell holds an interval such as 10:00-10:15.
	Seconds int32
	// Repeat is how much later the clocks showed this time again; 0 for all but
	// the hour that is repeated when they go back.
	Repeat int32
	// With four fields the compiler keeps a Time in registers, which shows in the time that a row takes.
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
	Half int // AM or PM
	Zone int
	End  bool // it is when something ends
}

// Time reads a date or a time in any of the usual spellings.
func (r *Reader) Time(column int) (Time, error) {
	found, err := r.TimeAt(&Moment{Time: column, Date: -1, Half: -1, Zone: -1})
	if found.Seconds != 0 {
		return Time{}, r.Errorf(column, "%.60q is an interval, not one time", r.Cell(column))
	}
	return found, err
}

// TimeAt reads a time or an interval from its columns.
func (r *Reader) TimeAt(m *Moment) (Time, error) {
	cell := r.Cell(m.Time)
	if m.Date&m.Half&m.Zone >= 0 { // not all are -1
		cell = r.join(m, r.Cell(m.Date), cell)
	}
	if last := &r.lastTimes[m.Time]; last.to > 0 {
		if clock, ok := last.clockIn(cell); ok {
			found := last.midnight
			found.Unix += clock
			return found, nil
		}
	}
	if len(cell) == 10 && cell[0] != '0' { // Unix seconds
		if value, mark, ok := simpleNumber(cell); ok && mark == 0 && value > 0 {
			return Time{Unix: int64(value)}, nil
		}
	}
	found, err := r.readMoment(m, cell)
	if err == nil {
		r.lastTimes[m.Time].keep(cell, found, r.zone)
	}
	return found, err
}

// ClockAfter reads a time of day as the first such that is not before start, which may be on the next day.
func (r *Reader) ClockAfter(m *Moment, start Time) (Time, error) {
	return clockAfter(start, start.Unix, func(date string) (Time, error) { return r.readMoment(m, r.join(m, []byte(date), r.Cell(m.Time))) })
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

// zoneMark sets a zone's cell apart from the time that it is joined to.
const zoneMark = "\x00"

// join writes the moment as one text.
func (r *Reader) join(m *Moment, date, cell []byte) []byte {
	r.joined = r.joined[:0]
	if len(date) > 0 && isClock(cell) {
		if colon := bytes.IndexByte(date, ':'); colon > 0 { // as when a date is exported with 00:00:00
			date = date[:max(0, bytes.LastIndexAny(date[:colon], " T"))]
		}
		r.joined = append(append(r.joined, date...), ' ')
		if len(cell) < 3 || cell[0] == '0' && (cell[1] == '.' || cell[1] == ',') {
			if days, ok := dayFraction(cell); ok {
				cell = appendClock(nil, int64(math.Round(days*secondsPerDay)))
			}
		}
	}
	r.joined = append(r.joined, cell...)
	if m.Half >= 0 && len(cell) > 0 {
		r.joined = append(append(r.joined, ' '), r.Cell(m.Half)...)
	}
	if !r.Blank(m.Zone) {
		r.joined = append(append(r.joined, zoneMark...), r.Cell(m.Zone)...)
	}
	return r.joined
}

// IsClock says whether a cell begins as a time of day does, with no date.
func (r *Reader) IsClock(column int) bool { return isClock(r.Cell(column)) }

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
func (r *Reader) readMoment(m *Moment, text []byte) (_ Time, err error) {
	if r.zone, _, err = r.ZoneOf(m); err != nil {
		return Time{}, r.Errorf(m.Time, "%w", err)
	}
	text, zoneCell, _ := bytes.Cut(text, []byte(zoneMark))
	if at := regionAfterTime(text); at != nil {
		text, zoneCell = text[:at[0]], text[at[0]:]
	}
	abbreviation := ""
	if len(zoneCell) > 0 {
		switch named, ok := r.zoneInCell(zoneCell); {
		case !ok:
			return Time{}, r.Errorf(max(m.Zone, m.Time), "%.40q is not a time zone such as Europe/Berlin or +01:00", zoneCell)
		case named.location != nil:
			r.zone = named.location
		case !bytes.HasSuffix(text, zoneCell):
			abbreviation = " " + named.abbreviation
		}
	}
	if len(text) == 0 {
		return Time{}, r.Errorf(m.Time, "the time is missing")
	}
	r.readingEnd = m.End
	found, err := r.parseTime(m, string(text)+abbreviation)
	if err != nil {
		return Time{}, r.Errorf(m.Time, "%.60q %w", text, err)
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

// zoneInCell spares loading a zone for every row.
func (r *Reader) zoneInCell(cell []byte) (zone, bool) {
	named, ok := r.cellZones[string(cell)]
	if !ok {
		if named, ok = zoneIn(string(cell), ""); ok && len(r.cellZones) < 1000 {
			r.cellZones[string(cell)] = named
		}
	}
	return named, ok
}

// lastTime lets a time that differs from the one above only in its time of day skip parsing.
type lastTime struct {
	before, after   []byte // the text around the time of day
	seconds, twelve bool   // it has seconds; it has AM or PM
	from, to        int64  // the times of day for which this holds
	midnight        Time   // what 00:00 would be
	used            bool   // the caller reads times from this column
	headerRead      bool
	zone            *zone // that the column's header names
}

func (l *lastTime) clockIn(cell []byte) (int64, bool) {
	start := len(l.before)
	end := len(cell) - len(l.after)
	if end-start < len("4:05") || string(cell[:start]) != string(l.before) || string(cell[end:]) != string(l.after) {
		return 0, false
	}
	clock, ok := l.clock(cell[start:end])
	return clock, ok && l.from <= clock && clock < l.to
}

// clock reads h:mm or h:mm:ss, as the last time had it.
func (l *lastTime) clock(text []byte) (clock int64, ok bool) {
	sixtieths := func(text []byte) (int64, bool) {
		tens, units := text[1]-'0', text[2]-'0'
		return int64(tens*10 + units), text[0] == ':' && tens <= 5 && units <= 9
	}
	if l.seconds {
		if len(text) < len("4:05:06") {
			return 0, false
		}
		if clock, ok = sixtieths(text[len(text)-3:]); !ok {
			return 0, false
		}
		text = text[:len(text)-3]
	}
	minute, ok := sixtieths(text[len(text)-3:])
	hour := int64(text[len(text)-4] - '0')
	ok = ok && hour <= 9 && len(text) <= len("14:05")
	if len(text) == len("14:05") {
		hour += 10 * int64(text[0]-'0')
	}
	if l.twelve {
		hour, ok = hour%12, ok && hour >= 1 && hour <= 12
	}
	return hour*3600 + minute*60 + clock, ok && hour < 24
}

var halfOfDay = regexp.MustCompile(`(?i)^(?:[.,]\d+)?[\s\pZ]?[ap]\.?m\b`)

func (l *lastTime) keep(cell []byte, found Time, zone *time.Location) {
	l.to = 0
	colon := bytes.IndexByte(cell, ':')
	if colon < 1 || colon+3 > len(cell) || found.Seconds != 0 || found.DateOnly {
		return
	}
	start := len(bytes.TrimRight(cell[:colon], "0123456789"))
	end := colon + 3
	l.seconds = end+3 <= len(cell) && cell[end] == ':'
	if l.seconds {
		end += 3
	}
	l.twelve = len(cell) > end+1 && halfOfDay.Match(cell[end:])
	if start == colon {
		return
	}
	clock, ok := l.clock(cell[start:end])
	if day := (found.Unix + int64(found.Offset) - clock) % secondsPerDay; !ok || day != 0 && (!l.twelve || day != secondsPerDay/2) {
		return // those digits were not its time of day
	}
	l.before = append(l.before[:0], cell[:start]...)
	l.after = append(l.after[:0], cell[end:]...)
	l.midnight = found
	l.from = 0
	l.to = secondsPerDay
	l.midnight.Unix -= clock
	if !found.Local {
		return
	}
	since, until := time.Unix(found.Unix, 0).In(zone).ZoneBounds()
	if !since.IsZero() && found.Unix-since.Unix() < 2*secondsPerDay || !until.IsZero() && until.Unix()-found.Unix < 2*secondsPerDay {
		l.from, l.to = clock/60*60, clock/60*60+60 // the clocks change nearby
	}
}

// Content is what a column holds, as far as times go.
type Content uint8

// The kinds of Content.
const (
	Nothing Content = iota // in the first rows
	Other
	Dates  // with no time of day, or only midnights
	Clocks // times of day with no date
	Times
)

var (
	dateForm     = regexp.MustCompile(`\d[-/.] ?\d\d?[-/.] ?\d|\d\.?[-/ ]\pL{3,}\.?[-/ ,]+\d|\pL{3}\.? \d\d?(?:st|nd|rd|th)?,? \d|^(?:19|20)\d{6}|^[34]\d{4}(?:[.,]\d+)?$|^\d{9,19}(?:[.,]\d+)?$|^1[.,]\d+e\+\d\d$`)
	clockAnyhow  = regexp.MustCompile(`\d:\d\d|\d \d\d?[.h]\d\d(?:\.\d\d)?(?: ?[ap]m)?$|\d ?[ap]m$|^[\dt _]{9,}z?$|^\d{5,}[.,]\d+$|e\+`)
	onlyMidnight = regexp.MustCompile(`[ t](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? am)z?$`)
	address      = regexp.MustCompile(`^\d+\.\d+\.\d+\.\d+(?:$|[:/])`)
)

// Content says what most of a column's first rows hold.
func (r *Reader) Content(column int) Content {
	var counts [Times + 1]int
	values := r.Sample(column)
	for i, value := range values {
		switch {
		case i >= 8 && counts[Dates] == 0: // enough, unless a later row may have a time of day
		case address.MatchString(value):
			counts[Other]++
		case isClock([]byte(value)) && (value != "0" || len(values) > 1):
			counts[Clocks]++
		case !dateForm.MatchString(value):
			counts[Other]++
		case clockAnyhow.MatchString(value) && !onlyMidnight.MatchString(value):
			counts[Times]++
		default:
			counts[Dates]++
		}
	}
	switch dated := counts[Dates] + counts[Times]; {
	case len(values) == 0:
		return Nothing
	case counts[Other] > 2*(dated+counts[Clocks]): // a row of totals or a bad one does not decide
		return Other
	case counts[Clocks] > dated:
		return Clocks
	case counts[Times] > 0:
		return Times
	}
	return Dates
}
