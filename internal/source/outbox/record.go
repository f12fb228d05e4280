package outbox

import (
	"bytes"
	"fmt"

	"availmon/internal/wire"
	"availmon/statemachine"
)

// Record is one line for the daemon. It is a run with its verdict, unless it has Blocks or is a Bin.
type Record struct {
	wire.Run
	// Each second had Blocks blocks, of which Errored were errored. The daemon decides whether that is an SES.
	Errored, Blocks int32
	// Bin, if not nil, is what the equipment counted over the run's seconds.
	Bin *statemachine.Bin
}

// Uncounted is the SES of a bin in which they were not counted. Zero would say that it had none.
const Uncounted = -1

func (r Record) appendLine(line []byte) []byte {
	switch {
	case r.Bin != nil:
		return wire.AppendBin(line, r.Link, r.Direction, *r.Bin)
	case r.Blocks > 0:
		line = r.AppendLine(line)
		line = line[:bytes.LastIndex(line, []byte(`,"ses":`))]
		if r.Seconds > 1 {
			line = fmt.Appendf(line, `,"seconds":%d`, r.Seconds)
		}
		return fmt.Appendf(line, `,"errored_blocks":%d,"blocks":%d}`+"\n", r.Errored, r.Blocks)
	}
	return r.AppendLine(line)
}

// extend merges the next record into this one, if it follows directly and has the same values.
func (r *Record) extend(next Record) bool {
	seconds := r.Seconds + next.Seconds
	if r.Bin != nil || r.Start+r.Seconds != next.Start || seconds > wire.MaxSeconds {
		return false
	}
	next.Start, next.Seconds = r.Start, r.Seconds
	if next != *r {
		return false
	}
	r.Seconds = seconds
	return true
}
