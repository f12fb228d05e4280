package source

import (
	"net/netip"
	"regexp"
	"strings"
	"time"
	"unicode"

	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
)

// DefaultDirection is for a source that sees a link as a whole. A link with the default directions accepts it too.
const DefaultDirection = "forward"

var hostForm = regexp.MustCompile(`^[\w.-]+$`)

// IsHost reports whether the text is an IP address or could be a host name.
func IsHost(text string) bool {
	_, err := netip.ParseAddr(text)
	return err == nil || hostForm.MatchString(text)
}

// CheckDuration records a fault if a duration is given and out of range.
func CheckDuration(file *yamlfile.File, at yamlfile.Path, value *calendar.Duration, least, most time.Duration) {
	if value != nil && (time.Duration(*value) < least || time.Duration(*value) > most) {
		file.Errorf(at, "must be from %s to %s", calendar.Duration(least), calendar.Duration(most))
	}
}

// OneLine cleans text from another machine for a terminal, a table or a comment: one short line of printable characters.
func OneLine(text string) string {
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "?"), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	line := []rune(strings.Join(words, " "))
	if len(line) > 200 {
		return string(line[:200]) + "..."
	}
	return string(line)
}
