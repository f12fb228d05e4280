package wire

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"time"
)

// The fields of a record.
const (
	fieldLink = iota
	fieldDirection
	fieldTime
	fieldSES
	fieldSeconds
	fieldDefect
	fieldErrored
	fieldBlocks
	fieldUAS
	fieldSESCount
	fieldSuspect
	fieldRepeat
	fieldESCount
	fieldBBECount
	fieldLevel
	fieldLevelMin
	fieldLevelMax
	fieldTxLevel
	fieldCoarse
	fieldCount
)

// fieldNames has the keys of the fields whose bad values are dropped.
var fieldNames = [fieldCount]string{
	fieldESCount: "es_count", fieldBBECount: "bbe_count",
	fieldLevel: "level", fieldLevelMin: "level_min", fieldLevelMax: "level_max", fieldTxLevel: "tx_level",
}

// IsKey reports whether a record's key has a meaning. Any other is ignored.
func IsKey(key []byte) bool { return fieldIndex(key) != fieldCount }

func fieldIndex(key []byte) int {
	switch string(key) {
	case "link":
		return fieldLink
	case "direction":
		return fieldDirection
	case "time":
		return fieldTime
	case "ses":
		return fieldSES
	case "seconds":
		return fieldSeconds
	case "defect":
		return fieldDefect
	case "errored_blocks":
		return fieldErrored
	case "blocks":
		return fieldBlocks
	case "uas":
		return fieldUAS
	case "ses_count":
		return fieldSESCount
	case "suspect":
		return fieldSuspect
	case "repeat":
		return fieldRepeat
	case "es_count":
		return fieldESCount
	case "bbe_count":
		return fieldBBECount
	case "level":
		return fieldLevel
	case "level_min":
		return fieldLevelMin
	case "level_max":
		return fieldLevelMax
	case "tx_level":
		return fieldTxLevel
	case "coarse":
		return fieldCoarse
	}
	return fieldCount
}

// fields holds a record's values as JSON text, with strings in their quotes but
// unescaped. A value that is absent or null is nil. The last slot takes unknown fields.
type fields [fieldCount + 1][]byte

func unquote(value []byte) (text []byte, quoted bool) {
	if len(value) > 0 && value[0] == '"' {
		return value[1 : len(value)-1], true
	}
	return value, false
}

// natural reads up to 18 digits.
func natural(text []byte) (n uint64, ok bool) {
	for _, c := range text {
		c -= '0'
		if c > 9 {
			return 0, false
		}
		n = n*10 + uint64(c)
	}
	return n, len(text) > 0 && len(text) <= 18
}

// count reads a JSON number that is whole and not negative, also as 12.0 or 8e3.
func count(value []byte) (uint64, bool) {
	if n, ok := natural(value); ok {
		return n, true
	}
	x, err := strconv.ParseFloat(string(value), 64)
	return uint64(x), err == nil && x >= 0 && x < 1e18 && x == math.Trunc(x)
}

// LeastMilliseconds is the least Unix time that is taken to be in milliseconds.
const LeastMilliseconds = 1e11

func instant(value []byte) (int64, bool) {
	text, quoted := unquote(value)
	n, ok := natural(text)
	switch {
	case ok:
	case quoted && len(text) > 19 && text[4] == '-':
		return rfc3339(text)
	case !quoted && bytes.ContainsAny(text, "eE-"):
		x, err := strconv.ParseFloat(string(text), 64)
		n = uint64(max(x, 0))
		ok = err == nil && x < 1e18
	default: // a fraction is dropped as text, since a float could round it up
		whole, fraction, _ := bytes.Cut(text, []byte("."))
		n, ok = natural(whole)
		ok = ok && len(bytes.Trim(fraction, "0123456789")) == 0
	}
	if n >= LeastMilliseconds {
		n /= 1000
	}
	return int64(n), ok
}

func rfc3339(text []byte) (int64, bool) {
	var t time.Time
	if t.UnmarshalText(text) == nil {
		return t.Unix(), true
	}
	// RFC 3339 also allows lower case, a space for the T, and a leap second,
	// which Unix time lacks: it counts with the second before it.
	plain := strings.ToUpper(string(text))
	if plain[10] == ' ' {
		plain = plain[:10] + "T" + plain[11:]
	}
	if len(plain) > 19 && plain[16:19] == ":60" {
		plain = plain[:16] + ":59" + plain[19:]
	}
	t, err := time.Parse(time.RFC3339, plain)
	return t.Unix(), err == nil
}
