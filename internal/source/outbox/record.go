package outbox

import (
	"bytes"
	"fmt"

	"availmon/internal/wire"
	"availmon/statemachine"
)

// Record is one line for the daemon. It is a run with its verdict, unless it has Blocks, a Bin or a Level.
type Record struct {
	wire.Run
	// Each second had Blocks blocks, of which Errored were errored. The daemon decides whether that is an SES.
	Errored, Blocks int32
	// Bin, if not nil, is what the equipment counted over the run's seconds.
	Bin *statemachine.Bin
	// Level, if given, is of the quarter-hour that the run starts in. It says nothing of the run's seconds.
	Level wire.Level
}

// IsRun reports whether the record gives a verdict on each of its seconds.
func (r Record) IsRun() bool { return r.Bin == nil && !r.isLevel() }

func (r Record) isLevel() bool { return r.Level != wire.Level{} }

// stream is the records that may be merged with each other while they wait.
type stream struct {
	link, direction        string
	isRun, isReceivedLevel bool
}

func (r Record) stream() stream {
	_, isReceivedLevel := r.Level.Min.Value()
	return stream{r.Link, r.Direction, r.IsRun(), isReceivedLevel}
}

// Uncounted is the SES of a bin in which they were not counted. Zero would say that it had none.
const Uncounted = -1

func (r Record) appendLine(line []byte) []byte {
	switch {
	case r.isLevel():
		return wire.AppendLevel(line, r.Link, r.Direction, r.Start, r.Seconds, r.Level)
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

// extend merges the next record of its stream into this one. A run takes one that follows
// directly and has the same values, and a received level takes one of the same quarter-hour.
func (r *Record) extend(next Record) bool {
	if r.stream().isReceivedLevel {
		return r.widen(next)
	}
	seconds := r.Seconds + next.Seconds
	if !r.IsRun() || r.Start+r.Seconds != next.Start || seconds > wire.MaxSeconds {
		return false
	}
	next.Start, next.Seconds = r.Start, r.Seconds
	if next != *r {
		return false
	}
	r.Seconds = seconds
	return true
}

func (r *Record) widen(next Record) bool {
	have := r.Level.Kept(r.Start)
	more := next.Level.Kept(next.Start)
	if have.Start != more.Start {
		return false
	}
	if more.Received.Min < have.Received.Min {
		r.Level.Min = next.Level.Min
	}
	if more.Received.Max > have.Received.Max {
		r.Level.Max = next.Level.Max
	}
	return true
}
