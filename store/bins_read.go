package store

import "availmon/statemachine"

// setInPlace turns entries as the file has them into the set of their bins with a second in span, in their own memory.
// It does so in the usual case, where all are of one grid and so in the order of a set already. Otherwise it changes nothing.
func setInPlace(entries statemachine.Bins, span statemachine.Span) (set statemachine.Bins, ok bool) {
	for i := 1; i < len(entries); i++ {
		before := &entries[i-1]
		gap := entries[i].Start - before.Start - before.Length*before.Count
		if entries[i].Length != before.Length || gap < 0 || gap > 0 && gap%before.Length != 0 {
			return nil, false
		}
	}
	count := 0
	for i := range entries {
		entry := &entries[i]
		if own := entry.Span(); own.Clip(span) != own {
			if own.Clip(span).Empty() {
				continue
			}
			*entry = entries[i : i+1].Overlapping(span)[0]
		}
		if count > 0 && entry.Continues(entries[count-1]) { // the end of a chunk has cut it
			entries[count-1].Count += entry.Count
			continue
		}
		entries[count] = *entry
		count++
	}
	if count == 0 {
		return nil, true
	}
	return entries[:count:count], true
}
