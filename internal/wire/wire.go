// Package wire reads and writes indications as they travel over NATS, and
// states the limits on them.
package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// SubjectPrefix begins every subject that carries indications.
	SubjectPrefix = "availmon.ses."
	// Bidirectional names the scope of both directions together; no direction may have this name.
	Bidirectional = "bidirectional"

	// Earliest is the first second that an indication may cover: the start of 2000.
	Earliest = 946684800
	// MaxAhead is how many seconds after it was stored an indication may end.
	MaxAhead = 300
	// MaxSeconds is the most that one indication may cover.
	MaxSeconds = 366 * 86400
	// MaxBBE is the greatest count of block errors in a bin. A year of them, one for each second, still fits 64 bits.
	MaxBBE = 1e11
	// MaxName is the length in bytes of the longest link id or direction name.
	MaxName = 256
	// DefaultShare is the share of errored blocks, in millionths, that makes an SES (G.826).
	DefaultShare = 300_000
)

// Run is an indication with its verdict settled: the same for each of its seconds.
type Run struct {
	Link, Direction string
	Start, Seconds  int64
	SES             bool
}

// AppendLine appends the run as one line of JSON Lines.
func (r Run) AppendLine(line []byte) []byte {
	line = appendHead(line, r.Link, r.Direction, r.Start)
	line = strconv.AppendBool(append(line, `,"ses":`...), r.SES)
	if r.Seconds != 1 {
		line = strconv.AppendInt(append(line, `,"seconds":`...), r.Seconds, 10)
	}
	return append(line, "}\n"...)
}

func appendHead(line []byte, link, direction string, start int64) []byte {
	line = appendString(append(line, `{"link":`...), link)
	line = appendString(append(line, `,"direction":`...), direction)
	return strconv.AppendInt(append(line, `,"time":`...), start, 10)
}

func appendString(line []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // a string always encodes
			return append(line, quoted...)
		}
	}
	return append(append(append(line, '"'), text...), '"')
}

// CheckID says what is wrong with a link's id, if anything.
func CheckID(id string) error {
	switch {
	case strings.TrimSpace(id) == "":
		return errors.New("is empty")
	case len(id) > MaxName:
		return fmt.Errorf("is longer than %d bytes", MaxName)
	case !utf8.ValidString(id) || strings.ContainsRune(id, utf8.RuneError):
		return errors.New("is not valid UTF-8")
	case strings.ContainsFunc(id, unicode.IsControl):
		return errors.New("holds a control character")
	}
	return nil
}

// CheckDirection says what is wrong with a direction's name, if anything.
func CheckDirection(name string) error {
	if Fold(name) == Bidirectional {
		return errors.New("is the name of both directions together")
	}
	return CheckID(name)
}

// Fold returns the form in which direction names are compared: they match in any letter case.
func Fold(direction string) string { return strings.ToLower(strings.ToUpper(direction)) }
