// Package ical reads the events of iCalendar files (RFC 5545) as they really come:
// with any line ends and encoding, several calendars to a file, and Windows' names for time zones.
package ical

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	ics "github.com/arran4/golang-ical"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"availmon/internal/files/codepage"
)

// MaxSize is the length in bytes of the longest file.
const MaxSize = 64 << 20

// Event is a VEVENT.
type Event struct {
	// Line is that of its BEGIN.
	Line int
	// Method is its calendar's METHOD, such as CANCEL, in upper case.
	Method string

	properties map[string][]Property
}

// Property is one line of an event, with its text unescaped. Parameters has its names in upper case.
type Property struct {
	Value      string
	Parameters map[string]string
}

// All returns the properties with a name, which is given in upper case.
func (e Event) All(name string) []Property { return e.properties[name] }

// Text returns the value of the first property with a name, or "".
func (e Event) Text(name string) string {
	if all := e.All(name); len(all) > 0 {
		return all[0].Value
	}
	return ""
}

// Repeats reports whether the event has a rule or a list of further dates. Span gives only the first.
func (e Event) Repeats() bool { return e.Text("RRULE") != "" || e.Text("RDATE") != "" }

var opening = regexp.MustCompile(`(?i)^\s*BEGIN:V(CALENDAR|EVENT)\b`)

// decoding undoes UTF-16 and removes a byte order mark. It leaves other bytes as they are.
func decoding() transform.Transformer { return unicode.BOMOverride(transform.Nop) }

// Is reports whether a file that begins with these bytes is iCalendar.
func Is(head []byte) bool {
	text, _, _ := transform.Bytes(decoding(), head[:min(len(head), 1024)]) // a cut character does no harm
	return opening.Match(text)
}

// Read returns a file's events in their order.
func Read(from io.Reader) ([]Event, error) {
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(from, decoding()), MaxSize+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > MaxSize:
		return nil, fmt.Errorf("the calendar is over the limit of %d MiB", MaxSize>>20)
	case !opening.Match(data):
		return nil, errors.New("the file is not iCalendar: it does not begin with BEGIN:VCALENDAR")
	}
	var p parser
	for _, line := range unfold(data) {
		if err := p.take(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", line.number, err)
		}
	}
	if len(p.open) > 0 {
		return nil, fmt.Errorf("the calendar is cut short: END:%s is missing", p.open[len(p.open)-1])
	}
	return p.events, nil
}

// contentLine is a property with its continuation lines joined.
type contentLine struct {
	number int
	text   []byte
}

var (
	lineEnd = regexp.MustCompile(`\r*\n|\r`)
	// Some carriers break a long text without the space that marks a continuation.
	// A line is taken so only after such a text, and only if it is not meant as a property.
	longText     = regexp.MustCompile(`^(?i:DESCRIPTION|SUMMARY|LOCATION|COMMENT|X-ALT-DESC|X-MAINTNOTE-OBJECT-ID)[;:]`)
	propertyLike = regexp.MustCompile(`^(?:\x{feff}|X-|DT[A-Z]|[\w-]+:|[\w-]+;[\w-]+=)`)
)

// unfold keeps the file's own line numbers for messages, which the library's reader does not.
func unfold(data []byte) (lines []contentLine) {
	for index, raw := range bytes.Split(lineEnd.ReplaceAll(data, []byte("\n")), []byte("\n")) {
		folded := len(raw) > 0 && (raw[0] == ' ' || raw[0] == '\t')
		switch {
		case folded && len(lines) > 0:
			last := &lines[len(lines)-1]
			last.text = append(last.text, raw[1:]...)
		case len(bytes.Trim(raw, " \t\x00\x1a")) == 0:
		case len(lines) > 0 && !propertyLike.Match(raw) && longText.Match(lines[len(lines)-1].text):
			last := &lines[len(lines)-1]
			last.text = append(last.text, raw...)
		default:
			lines = append(lines, contentLine{index + 1, bytes.Clone(raw)})
		}
	}
	return lines
}

type parser struct {
	open   []string // the components that have begun, outermost first
	method string
	events []Event
}

func (p *parser) take(line contentLine) error {
	text, _ := codepage.Decode(line.text)
	text = strings.TrimSpace(strings.TrimPrefix(text, "\ufeff")) // files that were joined keep their marks
	parsed, err := ics.ParseProperty(ics.ContentLine(text))
	if err != nil || parsed == nil {
		return fmt.Errorf("%.60q is not a property such as NAME:value", text)
	}
	name := strings.ToUpper(parsed.IANAToken)
	value := strings.TrimSpace(parsed.Value)
	inside := ""
	if len(p.open) > 0 {
		inside = p.open[len(p.open)-1]
	}
	switch {
	case name == "BEGIN":
		return p.begin(strings.ToUpper(value), line.number)
	case name == "END" && !strings.EqualFold(value, inside):
		return fmt.Errorf("END:%.40s does not match the last BEGIN", value)
	case name == "END" && inside != "":
		p.open = p.open[:len(p.open)-1]
	case name == "METHOD" && inside == "VCALENDAR":
		p.method = strings.ToUpper(value)
	case inside == "VEVENT":
		property := Property{Value: value, Parameters: map[string]string{}}
		for parameter, values := range parsed.ICalParameters {
			property.Parameters[strings.ToUpper(parameter)] = strings.Join(values, ",")
		}
		properties := p.events[len(p.events)-1].properties
		properties[name] = append(properties[name], property)
	}
	return nil
}

func (p *parser) begin(component string, line int) error {
	switch component {
	case "VCALENDAR":
		p.method = ""
	case "VEVENT":
		if len(p.open) > 0 && p.open[len(p.open)-1] != "VCALENDAR" {
			return fmt.Errorf("END:%s is missing before this event", p.open[len(p.open)-1])
		}
		p.events = append(p.events, Event{Line: line, Method: p.method, properties: map[string][]Property{}})
	}
	p.open = append(p.open, component)
	return nil
}
