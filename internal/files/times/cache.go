package times

import (
	"bytes"
	"regexp"
	"time"
)

// lastTime caches the last time parsed in a column. A cell that differs from it only in its time of day needs no parsing.
type lastTime struct {
	before, after       []byte // the text around the time of day
	hasSeconds, hasHalf bool   // hasHalf is for AM or PM
	from, to            int64  // the times of day for which this holds
	midnight            Time   // what 00:00 would be
	oneCell             bool   // the text has nothing that could end a cell or a row
}

// Familiar reads text that has not been cut from its row, if it is sure to be one cell, and a time that occurs once.
// It knows only Unix seconds, and what differs from the column's last time in the time of day.
func (p *Parser) Familiar(column int, text []byte) (unix int64, ok bool) {
	last := &p.columns[column].last
	if last.to == 0 || !last.oneCell || last.midnight.Repeat != 0 {
		return unixSeconds(text)
	}
	clock, ok := last.clockIn(text)
	return last.midnight.Unix + clock, ok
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
	if l.hasSeconds {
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
	if l.hasHalf {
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
	l.hasSeconds = end+3 <= len(cell) && cell[end] == ':'
	if l.hasSeconds {
		end += 3
	}
	l.hasHalf = len(cell) > end+1 && halfOfDay.Match(cell[end:])
	if start == colon {
		return
	}
	clock, ok := l.clock(cell[start:end])
	if day := (found.Unix + int64(found.Offset) - clock) % secondsPerDay; !ok || day != 0 && (!l.hasHalf || day != secondsPerDay/2) {
		return // those digits were not its time of day
	}
	l.before = append(l.before[:0], cell[:start]...)
	l.after = append(l.after[:0], cell[end:]...)
	l.oneCell = !bytes.ContainsAny(cell, ",;\t|\"\r\n")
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
