package wire

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"

	"availmon/statemachine"
)

// Reason is why a record was rejected. It is a label value of a metric.
type Reason string

// The reasons for rejecting a record.
const (
	NotJSON      Reason = "not_json"
	BadLink      Reason = "bad_link"
	BadDirection Reason = "bad_direction"
	BadTime      Reason = "bad_time"
	BadValue     Reason = "bad_value"
	NoVerdict    Reason = "no_verdict"
	TooOld       Reason = "too_old"
	InFuture     Reason = "in_future"
	TooManyLinks Reason = "too_many_links"
	TooManyRuns  Reason = "too_many_runs"
)

// Reasons lists them all.
var Reasons = []Reason{NotJSON, BadLink, BadDirection, BadTime, BadValue, NoVerdict, TooOld, InFuture, TooManyLinks, TooManyRuns}

// Reject is a record that does not count.
type Reject struct {
	Reason Reason
	Cause  string
}

// Rejectf returns a reject whose cause quotes at most the beginning of any long value.
func Rejectf(reason Reason, format string, args ...any) *Reject {
	for i, arg := range args {
		if text, ok := arg.([]byte); ok && len(text) > 80 {
			args[i] = string(text[:80]) + "..."
		}
	}
	return &Reject{reason, fmt.Sprintf(format, args...)}
}

func (r *Reject) Error() string { return r.Cause }

// Indication is a well-formed record. It shares memory with its message and its Batch.
type Indication struct {
	Link, Direction []byte
	Start, Seconds  int64 // of all its bins, if it has any

	ses             bool
	errored, blocks uint64 // decide in place of ses, where blocks is not zero
	// bin is nil for a verdict on each second. Records that differ only in link, direction
	// and time share one, so its Start is not set. It lives in the Batch.
	bin *statemachine.Bin
}

// Bin returns the record's bins, if it is a count of unavailable seconds and no verdict on each.
func (in *Indication) Bin() (bin statemachine.Bin, ok bool) {
	if in.bin == nil {
		return bin, false
	}
	bin = *in.bin
	bin.Start = in.Start
	return bin, true
}

// IsBin reports whether Bin has something to return.
func (in *Indication) IsBin() bool { return in.bin != nil }

// SES gives the verdict of a record that is no bin, where share millionths of errored blocks make an SES.
func (in *Indication) SES(share int64) bool {
	if in.blocks == 0 {
		return in.ses
	}
	return Severe(in.errored, in.blocks, share)
}

// Severe reports, exactly, whether errored is at least share millionths of blocks.
func Severe(errored, blocks uint64, share int64) bool {
	high, low := bits.Mul64(errored, 1e6)
	limitHigh, limitLow := bits.Mul64(blocks, uint64(share))
	return high > limitHigh || high == limitHigh && low >= limitLow
}

// CheckSpan rejects seconds before 2000, or that end too long after they were stored.
func CheckSpan(start, seconds, stored int64) *Reject {
	switch {
	case start < Earliest:
		return Rejectf(TooOld, "time %s is before 2000", time.Unix(start, 0).UTC().Format(time.RFC3339))
	case start+seconds > stored+MaxAhead:
		return Rejectf(InFuture, "it ends %d s after it was stored, and the limit is %d s; check the sender's clock", start+seconds-stored, MaxAhead)
	}
	return nil
}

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
	fieldCount
)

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

// interpret gives the fields their meaning.
func (b *Batch) interpret(f *fields, in *Indication) *Reject {
	var ok bool
	if in.Link, ok = unquote(f[fieldLink]); !ok {
		if _, digits := natural(in.Link); !digits {
			return Rejectf(BadLink, "link is missing or not a string")
		}
	}
	if in.Direction, ok = unquote(f[fieldDirection]); !ok {
		return Rejectf(BadDirection, "link %q: direction is missing or not a string", in.Link)
	}
	if in.Start, ok = instant(f[fieldTime]); !ok {
		return Rejectf(BadTime, "link %q: time %q is not RFC 3339, or Unix seconds or milliseconds", in.Link, f[fieldTime])
	}
	in.Seconds = 1
	if value := f[fieldSeconds]; value != nil {
		n, ok := count(value)
		if !ok || n < 1 || n > MaxSeconds {
			return Rejectf(BadValue, "link %q: seconds is %s, not a whole number from 1 to %d", in.Link, value, MaxSeconds)
		}
		in.Seconds = int64(n)
	}
	if f[fieldUAS] == nil || f.judgesSeconds() {
		return f.verdict(in)
	}
	bin, r := f.bin(in.Link, in.Seconds)
	if r != nil {
		return r
	}
	b.bins = append(b.bins, bin)
	in.bin = &b.bins[len(b.bins)-1]
	in.Seconds *= bin.Count
	return nil
}

// judgesSeconds reports whether the record has a verdict that holds for each of its seconds.
func (f *fields) judgesSeconds() bool {
	return f[fieldSES] != nil || f[fieldDefect] != nil || f[fieldErrored] != nil && f[fieldBlocks] != nil
}

func (f *fields) verdict(in *Indication) *Reject {
	flag, name := f[fieldSES], "ses"
	if flag == nil {
		flag, name = f[fieldDefect], "defect"
	}
	in.ses = string(flag) == "true"
	if flag != nil && !in.ses && string(flag) != "false" {
		return Rejectf(BadValue, "link %q: %s is %s, not true or false", in.Link, name, flag)
	}
	if in.ses || f[fieldSES] != nil || flag != nil && f[fieldErrored] == nil {
		return nil
	}
	if f[fieldErrored] == nil || f[fieldBlocks] == nil {
		return Rejectf(NoVerdict, "link %q: it needs ses, defect, errored_blocks with blocks, or uas", in.Link)
	}
	var erroredOK, blocksOK bool
	in.errored, erroredOK = count(f[fieldErrored])
	in.blocks, blocksOK = count(f[fieldBlocks])
	switch {
	case !erroredOK || !blocksOK || in.errored > in.blocks:
		return Rejectf(BadValue, "link %q: %s errored blocks of %s is impossible", in.Link, f[fieldErrored], f[fieldBlocks])
	case in.blocks == 0:
		return Rejectf(NoVerdict, "link %q: no blocks were counted", in.Link)
	}
	return nil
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
	if n >= 1e11 {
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
