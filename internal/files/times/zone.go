package times

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/grid"
)

// ZoneOf returns the zone of the moment's times that name none, and what in the file names it; "" if nothing does.
func (p *Parser) ZoneOf(m *Moment) (_ *time.Location, by string, _ error) {
	named := p.namedZone(m)
	switch {
	case named == nil, named.unclear != "":
	case named.location != nil:
		return named.location, named.by, nil
	case !p.options.ZoneGiven && !hasAbbreviation(p.options.Zone, named.abbreviation):
		return nil, "", fmt.Errorf("the time zone %w: %s says %s, which is not a time of %s; %s", grid.ErrAmbiguous, named.by, named.abbreviation, p.options.Zone,
			p.table.Advise("name the file's zone with --timezone", "write its name there, such as America/New_York"))
	}
	return p.options.Zone, "", nil
}

// namedZone returns what the header, or else a title, says of the moment's zone; nil if nothing.
func (p *Parser) namedZone(m *Moment) *zone {
	inTime, inDate := p.headerZone(m.Time), p.headerZone(m.Date)
	if inTime != nil && inTime.unclear != "" && inDate != nil {
		return inDate
	}
	return cmp.Or(inTime, inDate, p.titleZone)
}

// checkZoneIsClear refuses a time with no offset, if the file says something of its zone that is not understood.
func (p *Parser) checkZoneIsClear(m *Moment) error {
	named := p.namedZone(m)
	if named == nil || named.unclear == "" {
		return nil
	}
	return fmt.Errorf("the time zone %w: %s says %.60q, which may name another zone than %s; %s", grid.ErrAmbiguous, named.by, named.unclear, p.options.Zone,
		p.table.Advise("name the file's zone with --timezone", "write the zone's name there, such as America/New_York"))
}

func (p *Parser) headerZone(column int) *zone {
	if column < 0 {
		return nil
	}
	state := &p.columns[column]
	if !state.headerRead {
		state.zone = p.zoneInHeader(p.table.Columns[column])
		state.headerRead = true
	}
	return state.zone
}

// ShareZone gives two moments one zone, if only one of their headers names any: "Start (UTC)" beside "End".
func (p *Parser) ShareZone(a, b *Moment) {
	p.InheritZone(b, a)
	p.InheritZone(a, b)
}

// InheritZone gives a moment the zone in another's header, unless its own names one or says "local".
func (p *Parser) InheritZone(to, from *Moment) {
	if cmp.Or(p.headerZone(to.Time), p.headerZone(to.Date)) == nil && !strings.Contains(strings.ToLower(p.table.Columns[to.Time]), "local") {
		p.columns[to.Time].zone = cmp.Or(p.headerZone(from.Time), p.headerZone(from.Date))
	}
}

var errSkipped = errors.New("is skipped when the clocks go forward")

// fromWallClock returns the instant at which the current zone's clocks showed wall, a local time counted like Unix seconds.
// An abbreviation such as CEST, if given, must be the zone's at that instant.
func (p *Parser) fromWallClock(wall int64, abbreviation string) (Time, error) {
	var found []int64
	for _, near := range []int64{wall - secondsPerDay, wall + secondsPerDay} {
		_, offset := time.Unix(near, 0).In(p.zone).Zone()
		at := time.Unix(wall-int64(offset), 0).In(p.zone)
		name, actual := at.Zone()
		if actual == offset && (abbreviation == "" || strings.EqualFold(name, englishAbbreviation(abbreviation)) || abbreviation == "dst" && at.IsDST()) {
			found = append(found, at.Unix())
		}
	}
	if len(found) > 0 {
		return Time{Unix: found[0], Repeat: int32(found[len(found)-1] - found[0]), written: written{Offset: int32(wall - found[0]), Local: true}}, nil
	}
	advice := p.table.Advise("name the file's zone with --timezone", "give its offset from UTC, such as +01:00")
	switch {
	case abbreviation == "dst":
		return Time{}, fmt.Errorf("says daylight saving time, which %s did not have then: %s", p.zone, advice)
	case abbreviation != "":
		return Time{}, fmt.Errorf("is not a time in %s: %s", p.zone, advice)
	case p.readingEnd: // something can end at the very moment when the clocks go forward
		p.readingEnd = false
		if before, err := p.fromWallClock(wall-1, ""); err == nil {
			return p.inZone(before.Unix + 1), nil
		}
	}
	return Time{}, fmt.Errorf("%w in %s: %s", errSkipped, p.zone, advice)
}

func (p *Parser) inZone(unix int64) Time {
	_, offset := time.Unix(unix, 0).In(p.zone).Zone()
	return Time{Unix: unix, written: written{Offset: int32(offset), Local: true}}
}

func (p *Parser) midnight(date calendar.Date) Time {
	found := p.inZone(date.Midnight(p.zone))
	found.DateOnly = true
	return found
}
