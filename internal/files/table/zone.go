package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"availmon/internal/calendar"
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
func (r *Reader) readTitle(text string) {
	if part := titleZone.FindStringSubmatch(text); part != nil && !r.options.ZoneGiven {
		if found, ok := zoneIn(part[1], "a line above the header"); ok {
			r.titleZone = &found
		}
	}
}

// ZoneOf returns the zone of the moment's times that name none, and what in the file names it; "" if nothing does.
func (r *Reader) ZoneOf(m *Moment) (_ *time.Location, by string, _ error) {
	named := r.titleZone
	for _, column := range []int{m.Date, m.Time} {
		named = cmp.Or(r.headerZone(column), named)
	}
	switch {
	case named == nil:
	case named.location != nil:
		return named.location, named.by, nil
	case !r.options.ZoneGiven && !uses(r.options.Zone, named.abbreviation):
		return nil, "", fmt.Errorf("the time zone %w: %s says %s, which is not a time of %s; %s", ErrAmbiguous, named.by, named.abbreviation, r.options.Zone,
			r.advise("name the file's zone with --timezone", "write its name there, such as America/New_York"))
	}
	return r.options.Zone, "", nil
}

func (r *Reader) headerZone(column int) *zone {
	if column < 0 {
		return nil
	}
	last := &r.lastTimes[column]
	if !last.headerRead {
		if found, ok := zoneIn(r.Columns[column], "the header"); ok {
			last.zone = &found
		}
		last.headerRead = true
	}
	return last.zone
}

// ShareZone gives two moments one zone, if only one of their headers names any: "Start (UTC)" beside "End".
func (r *Reader) ShareZone(a, b *Moment) {
	for _, pair := range [][2]*Moment{{a, b}, {b, a}} {
		from, to := pair[0], pair[1]
		if cmp.Or(r.headerZone(to.Time), r.headerZone(to.Date)) == nil && !strings.Contains(Key(r.Columns[to.Time]), "local") {
			r.lastTimes[to.Time].zone = cmp.Or(r.headerZone(from.Time), r.headerZone(from.Date))
		}
	}
}

// uses says whether an abbreviation is that of a zone's winter or summer time.
func uses(location *time.Location, abbreviation string) bool {
	for _, month := range []time.Month{time.January, time.July} {
		if name, _ := time.Date(2025, month, 1, 0, 0, 0, 0, location).Zone(); strings.EqualFold(name, english(abbreviation)) {
			return true
		}
	}
	return false
}

func english(abbreviation string) string {
	switch strings.ToUpper(abbreviation) {
	case "MEZ":
		return "CET"
	case "MESZ":
		return "CEST"
	}
	return abbreviation
}

var errSkipped = errors.New("is skipped when the clocks go forward")

// local returns when the clocks showed wall in the zone of the time being read, under the abbreviation if one is given.
func (r *Reader) local(wall int64, abbreviation string) (Time, error) {
	var found []int64
	for _, near := range []int64{wall - secondsPerDay, wall + secondsPerDay} {
		_, offset := time.Unix(near, 0).In(r.zone).Zone()
		at := time.Unix(wall-int64(offset), 0).In(r.zone)
		name, actual := at.Zone()
		if actual == offset && (abbreviation == "" || strings.EqualFold(name, english(abbreviation)) || abbreviation == "dst" && at.IsDST()) {
			found = append(found, at.Unix())
		}
	}
	if len(found) > 0 {
		return Time{Unix: found[0], Repeat: int32(found[len(found)-1] - found[0]), written: written{Offset: int32(wall - found[0]), Local: true}}, nil
	}
	advice := r.advise("name the file's zone with --timezone", "give its offset from UTC, such as +01:00")
	switch {
	case abbreviation == "dst":
		return Time{}, fmt.Errorf("says daylight saving time, which %s did not have then: %s", r.zone, advice)
	case abbreviation != "":
		return Time{}, fmt.Errorf("is not a time in %s: %s", r.zone, advice)
	case r.readingEnd: // something can end at the very moment when the clocks go forward
		r.readingEnd = false
		if before, err := r.local(wall-1, ""); err == nil {
			return r.inZone(before.Unix + 1), nil
		}
	}
	return Time{}, fmt.Errorf("%w in %s: %s", errSkipped, r.zone, advice)
}

func (r *Reader) inZone(unix int64) Time {
	_, offset := time.Unix(unix, 0).In(r.zone).Zone()
	return Time{Unix: unix, written: written{Offset: int32(offset), Local: true}}
}

func (r *Reader) midnight(date calendar.Date) Time {
	found := r.inZone(date.Midnight(r.zone))
	found.DateOnly = true
	return found
}
