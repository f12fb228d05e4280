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
	// Errored of Blocks is what each second had. The daemon judges it, by the link's own share.
	Errored, Blocks int32

	// Bin says that the equipment counted over these seconds, and does not tell them apart.
	Bin, Suspect  bool
	UAS, SESCount int32
}

// Uncounted is the SESCount of a bin whose SES are not known. Zero would say that it had none.
const Uncounted = -1

func (r Record) appendLine(line []byte) []byte {
	switch {
	case r.Bin:
		return wire.AppendBin(line, r.Link, r.Direction, statemachine.Bin{
			Start: r.Start, Length: r.Seconds, Count: 1, UAS: int64(r.UAS), SES: int64(r.SESCount), Suspect: r.Suspect,
		})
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

// extend lengthens a record by the next, if that says the same of the seconds that follow.
func (r *Record) extend(next Record) bool {
	seconds := r.Seconds + next.Seconds
	if r.Bin || r.Start+r.Seconds != next.Start || seconds > wire.MaxSeconds {
		return false
	}
	next.Start, next.Seconds = r.Start, r.Seconds
	if next != *r {
		return false
	}
	r.Seconds = seconds
	return true
}
