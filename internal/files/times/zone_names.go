package times

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"availmon/internal/calendar"
)

const (
	offsetForm = `([-+])(\d\d?)(?::?(\d\d))?`
	regions    = `Africa|America|Antarctica|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US`
	regionForm = `(?:` + regions + `)/[\w/+-]+`
	// plainAbbreviations are no English words. Those that are count only in capitals.
	plainAbbreviations = `[CE]ES?T|MES?Z|[ECMP][SD]T|A[CEW][SD]T|AK[SD]T|NZ[SD]T|[BIJKH]ST|MSK|SAST|HKT|SGT|BRT|WIB|PKT|TRT`
	abbreviationForm   = `(?i:` + plainAbbreviations + `)|WES?T|[CEW]AT|ART|A[SD]T|GST|ICT`
)

var (
	regionZone    = regexp.MustCompile(regionForm)
	anyRegionZone = regexp.MustCompile(`(?i)^` + regionForm + `$`)
	offsetZone    = regexp.MustCompile(`(?:\b|time|stamp|date|start|end)(?:utc|gmt|zulu)(?: ?` + offsetForm + `|\b|time|date)` +
		`|(?:^|[ (\[])([-+])(\d\d):?(\d\d)?(?:$|[ )\]])|(?:^|[ (\[])z[)\]]?$`)
	shortZone = regexp.MustCompile(`\b(?:` + abbreviationForm + `)\b`)
	// windowsLabel is how Windows and many web forms list a zone: "(UTC+01:00) Amsterdam, Berlin".
	windowsLabel  = regexp.MustCompile(`(?i)\((?:utc|gmt) ?(?:` + offsetForm + `)?\) *(\pL.*)`)
	universalTime = regexp.MustCompile(`(?i)\buniversal time\b|\bgreenwich mean time\b|\bweltzeit\b`)
	phraseEnd     = regexp.MustCompile(`[,;:|()\[\]=]| - `)
)

// zone is one that the file names. Only one of location, abbreviation and unclear is set.
type zone struct {
	location     *time.Location
	abbreviation string
	unclear      string // text that may name a zone, but is not understood
	inWords      bool   // the location was worked out from words, so --timezone outranks it
	by           string // what in the file names it
}

func (z *zone) String() string {
	if z.location != nil {
		return z.location.String()
	}
	return z.abbreviation + z.unclear
}

// zoneIn finds the zone that a header, a title or a cell names, if any.
func zoneIn(text string) (found zone, ok bool) {
	if name := regionZone.FindString(text); name != "" {
		found.location, _ = calendar.LoadZone(name)
		if found.location == nil {
			found.abbreviation = name
		}
		return found, true
	}
	text = strings.NewReplacer("_", " ", "\u2212", "-").Replace(text)
	if location := zoneInWords(text); location != nil {
		return zone{location: location, inWords: true}, true
	}
	if part := offsetZone.FindStringSubmatch(strings.ToLower(text)); part != nil {
		return offsetZoneIn(text, part[1]+part[4], atoi(part[2]+part[5]), atoi(part[3]+part[6]))
	}
	if universalTime.MatchString(text) {
		return zone{location: time.UTC}, true
	}
	found.abbreviation = shortZone.FindString(text)
	return found, found.abbreviation != ""
}

// offsetZoneIn returns the zone of a text that has an offset from UTC.
// Beside a place, the offset is only that of one season, and the place decides.
func offsetZoneIn(text, sign string, hours, minutes int) (zone, bool) {
	if hours > 14 || minutes > 59 {
		return zone{}, false
	}
	seconds := atoi(sign+"1") * (hours*3600 + minutes*60)
	label := windowsLabel.FindStringSubmatch(text)
	if label != nil || sign != "" {
		for _, phrase := range phraseEnd.Split(anyOffset.ReplaceAllString(text, ","), 20) {
			if place := placeZone(phrase); place != nil && hasOffset(place, seconds) {
				return zone{location: place, inWords: true}, true
			}
		}
	}
	if label != nil && sign != "" && startsUpper(label[4]) && len(nameWords(label[4])) > 0 && !universalTime.MatchString(label[4]) {
		return zone{unclear: label[0]}, true
	}
	if seconds == 0 {
		return zone{location: time.UTC}, true
	}
	return zone{location: time.FixedZone(fmt.Sprintf("UTC%s%02d:%02d", sign, hours, minutes), seconds)}, true
}

var anyOffset = regexp.MustCompile(`(?i)(?:utc|gmt) ?(?:` + offsetForm + `)?|\B` + offsetForm)

// fillers are the words around a zone's name that do not tell one zone from another.
var fillers = strings.Fields("time times timestamp date zone timezone standard daylight saving savings summer winter " +
	"start end begin from to in the all are")

func nameWords(phrase string) []string {
	return slices.DeleteFunc(strings.Fields(phrase), func(word string) bool { return slices.Contains(fillers, strings.ToLower(word)) })
}

var endsInTime = regexp.MustCompile(`(?i)\pL time\s*$`)

// zoneInWords finds a phrase such as "Eastern Time" or "W. Europe Standard Time" in a text that has no offset, or returns nil.
func zoneInWords(text string) *time.Location {
	if location, ok := calendar.WindowsZone(strings.TrimSpace(text)); ok && strings.Contains(text, " Time") {
		return location
	}
	if anyOffset.MatchString(strings.Replace(text, "GMT Standard Time", "", 1)) { // that is Windows' name for London
		return nil
	}
	for _, phrase := range phraseEnd.Split(text, 20) {
		if location := windowsZone(phrase); location != nil && endsInTime.MatchString(phrase) {
			return location
		}
	}
	return nil
}

// windowsZone returns the zone that Windows has under a phrase's name, or nil.
func windowsZone(phrase string) *time.Location {
	words := nameWords(phrase)
	// "US Mountain Standard Time" is Arizona, but "US Mountain Time" is not.
	if len(words) > 1 && strings.EqualFold(words[0], "US") && !strings.Contains(strings.ToLower(phrase), "standard") {
		words = words[1:]
	}
	for _, name := range []string{strings.Join(words, " "), titleCase(words, " ")} {
		if location, ok := calendar.WindowsZone(name + " Standard Time"); ok {
			return location
		}
	}
	return nil
}

var placeName = regexp.MustCompile(`^[A-Za-z_-]{4,30}$`)

// placeZone returns the zone of a phrase that is a city, a country or a name as Windows has them, or nil.
func placeZone(phrase string) *time.Location {
	if location := windowsZone(phrase); location != nil {
		return location
	}
	name := titleCase(nameWords(phrase), "_")
	if name == "Uk" {
		name = "London"
	}
	if !placeName.MatchString(name) {
		return nil
	}
	for region := range strings.SplitSeq(regions, "|") {
		if location, err := calendar.LoadZone(region + "/" + name); err == nil {
			return location
		}
	}
	return nil
}

func titleCase(words []string, separator string) string {
	cased := make([]string, len(words))
	for i, word := range words {
		letters := []rune(strings.ToLower(word))
		letters[0] = unicode.ToUpper(letters[0])
		cased[i] = string(letters)
	}
	return strings.Join(cased, separator)
}

func startsUpper(text string) bool {
	return strings.IndexFunc(text, unicode.IsUpper) == 0
}

// IsZone says whether a value from Sample names a time zone by its IANA name, its offset or an abbreviation.
func IsZone(value string) bool {
	return anyRegionZone.MatchString(value) || offsetZone.MatchString(strings.ReplaceAll(value, "\u2212", "-")) || shortZone.MatchString(strings.ToUpper(value))
}

// IsZoneInWords says whether a value is a name such as "Eastern Time".
func IsZoneInWords(value string) bool {
	found, ok := zoneIn(value)
	return ok && found.inWords
}

var onlyZone = regexp.MustCompile(`^(?:(?i:` + regionForm + `|(?:utc|gmt) ?(?:` + offsetForm + `)?)|[-+][01]\d:[034][05]|` + plainAbbreviations + `|[ECMP]T)$`)

// IsOnlyZone says whether a cell, in its own letter case, can hardly be anything but a time zone.
func IsOnlyZone(cell string) bool {
	return onlyZone.MatchString(cell) || windowsLabel.MatchString(cell) || IsZoneInWords(cell)
}

// NamedZone finds the zone that a flag names: by its IANA name, by Windows' name, or as an offset such as UTC+02:00.
func NamedZone(name string) (*time.Location, error) {
	location, err := calendar.LoadZone(name)
	if err == nil {
		return location, nil
	}
	if found, _ := zoneIn(name); found.location != nil && IsOnlyZone(name) {
		return found.location, nil
	}
	return nil, err
}

// seasons returns a zone's time in January and in July.
func seasons(location *time.Location) [2]time.Time {
	return [2]time.Time{time.Date(2025, time.January, 1, 0, 0, 0, 0, location), time.Date(2025, time.July, 1, 0, 0, 0, 0, location)}
}

// hasOffset says whether a zone's winter or summer time is so many seconds east of UTC.
func hasOffset(location *time.Location, seconds int) bool {
	for _, season := range seasons(location) {
		if _, offset := season.Zone(); offset == seconds {
			return true
		}
	}
	return false
}

// hasAbbreviation says whether an abbreviation is that of a zone's winter or summer time.
func hasAbbreviation(location *time.Location, abbreviation string) bool {
	for _, season := range seasons(location) {
		if name, _ := season.Zone(); strings.EqualFold(name, englishAbbreviation(abbreviation)) {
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
	case "ET", "CT", "MT", "PT":
		return abbreviation[:1] + "ST"
	}
	return abbreviation
}

// sameClocks says whether two zones show the same time in winter and in summer.
func sameClocks(a, b *time.Location) bool {
	first, second := seasons(a), seasons(b)
	return first[0].Equal(second[0]) && first[1].Equal(second[1])
}

// isNameOf says whether a phrase, such as "British Summer Time", "London" or "ET", names a zone.
func isNameOf(location *time.Location, phrase string) bool {
	if place := placeZone(phrase); place != nil {
		return sameClocks(place, location)
	}
	initials := ""
	for word := range strings.FieldsSeq(phrase) {
		initials += word[:1]
	}
	return hasAbbreviation(location, strings.TrimSpace(phrase)) || len(initials) > 1 && hasAbbreviation(location, initials)
}
