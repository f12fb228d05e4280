package times

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/grid"
)

const (
	offsetForm = `([-+])(\d\d?)(?::?(\d\d))?`
	regionForm = `(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)/[\w/+-]+`
	// Those that are also words count only in capitals.
	abbreviationForm = `(?i:[CE]ES?T|MES?Z|[ECMP][SD]T|A[CEW][SD]T|AK[SD]T|NZ[SD]T|[BIJKH]ST|MSK|SAST|HKT|SGT|BRT|WIB|PKT|TRT)|WES?T|[CEW]AT|ART|A[SD]T|GST|ICT`
)

var (
	regionZone = regexp.MustCompile(regionForm)
	offsetZone = regexp.MustCompile(`(?:\b|time|stamp|date|start|end)(?:utc|gmt|zulu)(?: ?` + offsetForm + `|\b|time|date)|(?:^|[ (\[])([-+])(\d\d):?(\d\d)?(?:$|[ )\]])|(?:^|[ (\[])z[)\]]?$`)
	shortZone  = regexp.MustCompile(`\b(?:` + abbreviationForm + `)\b`)
	titleZone  = regexp.MustCompile(`(?i)(?:time ?zone|zeitzone|\btz|\btime(?:stamp)?s?(?: are)?(?: shown| given)? in|all times(?: are)?)\b(.*)`)
)

// zone is one that the file names.
type zone struct {
	location     *time.Location // nil if only an abbreviation names it
	abbreviation string
	by           string // what in the file names it
}

// zoneIn finds the zone that a header, a title or a cell names, if any.
func zoneIn(text, by string) (found zone, ok bool) {
	found.by = by
	if name := regionZone.FindString(text); name != "" {
		found.location, _ = calendar.LoadZone(name)
		if found.location == nil {
			found.abbreviation = name
		}
		return found, true
	}
	text = strings.NewReplacer("_", " ", "\u2212", "-").Replace(text)
	if part := offsetZone.FindStringSubmatch(strings.ToLower(text)); part != nil {
		sign := part[1] + part[4]
		hours := atoi(part[2] + part[5])
		minutes := atoi(part[3] + part[6])
		if hours > 14 || minutes > 59 {
			return found, false
		}
		found.location = time.UTC
		if hours+minutes > 0 {
			found.location = time.FixedZone(fmt.Sprintf("UTC%s%02d:%02d", sign, hours, minutes), atoi(sign+"1")*(hours*3600+minutes*60))
		}
		return found, true
	}
	found.abbreviation = shortZone.FindString(text)
	return found, found.abbreviation != ""
}

// IsZone says whether a value from Sample names a time zone.
func IsZone(value string) bool {
	_, ok := zoneIn(strings.ToUpper(value), "")
	return ok || anyRegionZone.MatchString(value)
}

var anyRegionZone = regexp.MustCompile(`(?i)^` + regionForm + `$`)

// readTitle heeds a line above the header such as "Time zone: UTC".
func (p *Parser) readTitle(text string) {
	if part := titleZone.FindStringSubmatch(text); part != nil && !p.options.ZoneGiven {
		if found, ok := zoneIn(part[1], "a line above the header"); ok {
			p.titleZone = &found
		}
	}
}

// ZoneOf returns the zone of the moment's times that name none, and what in the file names it; "" if nothing does.
func (p *Parser) ZoneOf(m *Moment) (_ *time.Location, by string, _ error) {
	named := p.titleZone
	for _, column := range []int{m.Date, m.Time} {
		named = cmp.Or(p.headerZone(column), named)
	}
	switch {
	case named == nil:
	case named.location != nil:
		return named.location, named.by, nil
	case !p.options.ZoneGiven && !hasAbbreviation(p.options.Zone, named.abbreviation):
		return nil, "", fmt.Errorf("the time zone %w: %s says %s, which is not a time of %s; %s", grid.ErrAmbiguous, named.by, named.abbreviation, p.options.Zone,
			p.table.Advise("name the file's zone with --timezone", "write its name there, such as America/New_York"))
	}
	return p.options.Zone, "", nil
}

func (p *Parser) headerZone(column int) *zone {
	if column < 0 {
		return nil
	}
	state := &p.columns[column]
	if !state.headerRead {
		if found, ok := zoneIn(p.table.Columns[column], "the header"); ok {
			state.zone = &found
		}
		state.headerRead = true
	}
	return state.zone
}

// ShareZone gives two moments one zone, if only one of their headers names any: "Start (UTC)" beside "End".
func (p *Parser) ShareZone(a, b *Moment) {
	for _, pair := range [][2]*Moment{{a, b}, {b, a}} {
		from, to := pair[0], pair[1]
		if cmp.Or(p.headerZone(to.Time), p.headerZone(to.Date)) == nil && !strings.Contains(strings.ToLower(p.table.Columns[to.Time]), "local") {
			p.columns[to.Time].zone = cmp.Or(p.headerZone(from.Time), p.headerZone(from.Date))
		}
	}
}

// hasAbbreviation says whether an abbreviation is that of a zone's winter or summer time.
func hasAbbreviation(location *time.Location, abbreviation string) bool {
	for _, month := range []time.Month{time.January, time.July} {
		if name, _ := time.Date(2025, month, 1, 0, 0, 0, 0, location).Zone(); strings.EqualFold(name, englishAbbreviation(abbreviation)) {
			return true
		}
	}
	return false
}

func englishAbbreviation(abbreviation string) string {
	switch strings.ToUpper(abbreviation) {
	case "MEZ":
		return "CET"
	case "MESZ":
		return "CEST"
	}
	return abbreviation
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
