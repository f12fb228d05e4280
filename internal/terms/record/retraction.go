package record

import (
	"cmp"
	"maps"
	"slices"

	"availmon/internal/wire"
	"availmon/internal/wire/levelcodec"
	"availmon/statemachine"
)

// Removed is retracted evidence, as pairs of a first second and the second after the last.
type Removed struct {
	Observed [][2]int64   `json:"observed"`
	SES      [][2]int64   `json:"ses"`
	Bins     []RemovedBin `json:"bins,omitempty"`
	// PackedLevels is in the form of package levelcodec, since a year has 35,000.
	PackedLevels []byte `json:"levels,omitempty"`
}

// RemovedBin is a statemachine.Bin with the JSON names that an indication uses. The two
// are converted, so a field that is added there does not compile until it is added here.
type RemovedBin struct {
	Start   int64 `json:"time"`
	Length  int64 `json:"seconds"`
	Count   int64 `json:"repeat"`
	UAS     int64 `json:"uas"`
	SES     int64 `json:"ses_count"`
	Suspect bool  `json:"suspect"`

	ES  statemachine.Counter `json:"es_count,omitzero"`
	BBE statemachine.Counter `json:"bbe_count,omitzero"`
}

// Binned returns the removed bins.
func (r Removed) Binned() statemachine.Bins {
	var bins []statemachine.Bin
	for _, b := range r.Bins {
		if b.Length > 0 && b.Count > 0 {
			bins = append(bins, statemachine.Bin(b))
		}
	}
	return statemachine.Bins(nil).Union(bins)
}

// Levels returns the removed levels.
func (r Removed) Levels() statemachine.Levels {
	levels, _ := levelcodec.Decode(nil, r.PackedLevels) // KeepLevels packed them, and the store has checked the record
	return levels
}

// Spans returns the seconds that the removed runs and bins were about.
func (r Removed) Spans() statemachine.Spans { return r.Evidence().Observed.Union(r.Binned().Spans()) }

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

// IDs returns those whose evidence a retraction removes.
func (r *Record) IDs() []string { return append(r.Links[:1:1], r.Also...) }

// Arrival returns a retraction's place, or for one that has none its time.
func (r *Record) Arrival() Place {
	if r.Place == nil || r.Place.Stored == 0 {
		return Place{Stored: r.At.UnixNano()}
	}
	return *r.Place
}

// Keep adds to what a retraction removed from a direction.
func (r *Record) Keep(direction string, removed statemachine.Evidence, bins statemachine.Bins) {
	if len(removed.Observed)+len(bins) == 0 {
		return
	}
	direction, kept := r.removedFrom(direction)
	all := kept.Evidence().Union(removed)
	kept.Observed = pairsOf(all.Observed)
	kept.SES = pairsOf(all.SES)
	bins = kept.Binned().Union(bins)
	kept.Bins = nil
	for _, b := range bins {
		kept.Bins = append(kept.Bins, RemovedBin(b))
	}
	r.Removed[direction] = kept
}

// KeepLevels adds to the levels that a retraction removed from a direction.
func (r *Record) KeepLevels(direction string, levels statemachine.Levels) {
	if len(levels) == 0 {
		return
	}
	direction, kept := r.removedFrom(direction)
	kept.PackedLevels = levelcodec.Append(nil, kept.Levels().Union(levels))
	r.Removed[direction] = kept
}

// removedFrom returns a direction's key in Removed, which may be in another letter case, and its value so far.
func (r *Record) removedFrom(direction string) (string, Removed) {
	for name, removed := range r.Removed {
		if wire.Fold(name) == wire.Fold(direction) {
			return name, removed
		}
	}
	if r.Removed == nil {
		r.Removed = map[string]Removed{}
	}
	return direction, Removed{Observed: [][2]int64{}, SES: [][2]int64{}}
}

func pairsOf(spans statemachine.Spans) [][2]int64 {
	pairs := make([][2]int64, len(spans))
	for i, span := range spans {
		pairs[i] = [2]int64{span.Start, span.End}
	}
	return pairs
}

// RemovedLines returns what a retraction removed as indications in JSON Lines.
func (r *Record) RemovedLines() (lines []byte) {
	for _, direction := range slices.Sorted(maps.Keys(r.Removed)) {
		removed := r.Removed[direction]
		lines = AppendLines(lines, r.Links[0], direction, removed.Evidence(), removed.Binned())
		lines = wire.AppendLevels(lines, r.Links[0], direction, removed.Levels())
	}
	return lines
}

// AppendLines appends a direction's evidence as the indications that make it: its seconds in order of time, then its bins.
func AppendLines(lines []byte, link, direction string, evidence statemachine.Evidence, bins statemachine.Bins) []byte {
	var runs []wire.Run
	for i, spans := range []statemachine.Spans{evidence.Observed.Subtract(evidence.SES), evidence.SES} {
		for _, span := range spans {
			for at := span.Start; at < span.End; at += wire.MaxSeconds {
				runs = append(runs, wire.Run{Link: link, Direction: direction, Start: at, Seconds: min(span.End-at, wire.MaxSeconds), SES: i == 1})
			}
		}
	}
	slices.SortFunc(runs, func(a, b wire.Run) int { return cmp.Compare(a.Start, b.Start) })
	for _, run := range runs {
		lines = run.AppendLine(lines)
	}
	for _, bin := range bins {
		lines = wire.AppendBin(lines, link, direction, bin)
	}
	return lines
}
