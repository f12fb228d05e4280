package wire

import (
	"fmt"
	"math/bits"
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

	level           Level
	ses             bool
	hasLevel        bool
	levelAlone      bool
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

// Level returns what the record says of the signal, if anything.
func (in *Indication) Level() (l Level, ok bool) { return in.level, in.HasLevel() }

// HasLevel reports whether Level has something to return.
func (in *Indication) HasLevel() bool { return in.hasLevel }

// HasVerdict is false for a level that came alone, and says nothing of its seconds.
func (in *Indication) HasVerdict() bool { return !in.levelAlone }

// SES gives the verdict of a record that has one and is no bin, where share millionths of errored blocks make an SES.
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
	in.level = b.level(f, in.Link, in.Seconds)
	in.hasLevel = in.level != Level{}
	in.levelAlone = in.HasLevel() && f[fieldUAS] == nil && !f.judgesSeconds()
	if !in.levelAlone {
		r := b.verdictOrBin(f, in)
		if r != nil && (r.Reason != NoVerdict || !in.HasLevel()) {
			return r
		}
		in.levelAlone = r != nil
	}
	if in.bin == nil && (f[fieldESCount] != nil || f[fieldBBECount] != nil) {
		b.drop(Rejectf(BadValue, "link %q: es_count and bbe_count belong in a bin, which has uas and no other verdict", in.Link))
	}
	return nil
}

func (b *Batch) verdictOrBin(f *fields, in *Indication) *Reject {
	if f[fieldUAS] == nil || f.judgesSeconds() {
		return f.verdict(in)
	}
	bin, r := f.bin(in.Link, in.Seconds)
	if r != nil {
		return r
	}
	bin.ES = b.counter(f, fieldESCount, in.Link, bin.Length)
	bin.BBE = b.counter(f, fieldBBECount, in.Link, MaxBBE)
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
