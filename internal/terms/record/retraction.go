package record

import (
	"cmp"
	"maps"
	"slices"

	"availmon/internal/wire"
	"availmon/statemachine"
)

// Place is where and when the stream stored a message.
type Place struct {
	Sequence uint64 `json:"sequence"`
	Stored   int64  `json:"stored_ns,string"`
}

// Before reports whether p came earlier in the same stream. A new stream starts
// its numbers again and a clock can step back, so both must say so.
func (p Place) Before(other Place) bool {
	return p.Sequence < other.Sequence && p.Stored <= other.Stored
}

// Removed is retracted evidence, as pairs of a first second and the second after the last.
type Removed struct {
	Observed [][2]int64 `json:"observed"`
	SES      [][2]int64 `json:"ses"`
}

// Evidence returns the removed evidence.
func (r Removed) Evidence() statemachine.Evidence {
	spans := func(pairs [][2]int64) statemachine.Spans {
		out := make([]statemachine.Span, len(pairs))
		for i, pair := range pairs {
			out[i] = statemachine.Span{Start: pair[0], End: pair[1]}
		}
		return statemachine.Normalize(out)
	}
	return statemachine.Evidence{Observed: spans(r.Observed), SES: spans(r.SES)}
}

// Keep adds to what a retraction removed from a direction.
func (r *Record) Keep(direction string, removed statemachine.Evidence) {
	if len(removed.Observed) == 0 {
		return
	}
	pairs := func(spans statemachine.Spans) [][2]int64 {
		out := make([][2]int64, len(spans))
		for i, span := range spans {
			out[i] = [2]int64{span.Start, span.End}
		}
		return out
	}
	if r.Removed == nil {
		r.Removed = map[string]Removed{}
	}
	all := r.Removed[direction].Evidence().Union(removed)
	r.Removed[direction] = Removed{Observed: pairs(all.Observed), SES: pairs(all.SES)}
}

// Retract removes a direction's evidence, if the retraction covers it, and keeps what it removed.
func (r *Record) Retract(direction string, d *statemachine.Direction) statemachine.Change {
	span := r.Span().Clip(d.Evidence.Observed.Hull())
	if span.Empty() || !r.Covers(direction) {
		return statemachine.Change{}
	}
	r.Keep(direction, d.Evidence.Clip(span))
	return d.Replace(span, statemachine.Evidence{})
}

// RemovedRuns returns what a retraction removed as indications, in order of time.
func (r *Record) RemovedRuns() (runs []wire.Run) {
	for _, direction := range slices.Sorted(maps.Keys(r.Removed)) {
		evidence := r.Removed[direction].Evidence()
		for i, spans := range []statemachine.Spans{evidence.Observed.Subtract(evidence.SES), evidence.SES} {
			for _, span := range spans {
				for at := span.Start; at < span.End; at += wire.MaxSeconds {
					runs = append(runs, wire.Run{Link: r.Links[0], Direction: direction, Start: at, Seconds: min(span.End-at, wire.MaxSeconds), SES: i == 1})
				}
			}
		}
	}
	slices.SortStableFunc(runs, func(a, b wire.Run) int { return cmp.Compare(a.Start, b.Start) })
	return runs
}
