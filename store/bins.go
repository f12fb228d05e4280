package store

import (
	"cmp"
	"encoding/binary"
	"slices"

	"availmon/statemachine"
)

// In the file, bins are in order of time, and an entry of alike bins is cut where a chunk ends.

// The low bits beside an entry's count say what follows it. A clean entry like the one before needs nothing.
const (
	flagLength = 1 << iota
	flagCounts
	flagSuspect
	flagNoSES
	flagBits = iota
)

// A word with a count of zero is no entry. Its low bits say which counters the entries after it have, and the entry's own word follows.
const (
	hasES = 1 << iota
	hasBBE
)

func countersOf(bin statemachine.Bin) (counters int64) {
	if _, counted := bin.ES.Value(); counted {
		counters |= hasES
	}
	if _, counted := bin.BBE.Value(); counted {
		counters |= hasBBE
	}
	return counters
}

func byTime(a, b statemachine.Bin) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Length, b.Length))
}

func encodeBins(bins []statemachine.Bin) []byte {
	value := make([]byte, 0, 6*len(bins)+8)
	before := statemachine.Bin{Start: bins[0].Start}
	for _, bin := range bins {
		word := uint64(bin.Count) << flagBits
		rest := make([]int64, 0, 5)
		if bin.Length != before.Length {
			word |= flagLength
			rest = append(rest, bin.Length)
		}
		if bin.UAS != 0 || bin.SES > 0 {
			word |= flagCounts
			rest = append(rest, bin.UAS, max(bin.SES, 0))
		}
		if bin.SES < 0 {
			word |= flagNoSES
		}
		if bin.Suspect {
			word |= flagSuspect
		}
		for _, counter := range [...]statemachine.Counter{bin.ES, bin.BBE} {
			if n, counted := counter.Value(); counted {
				rest = append(rest, n)
			}
		}
		value = binary.AppendVarint(value, bin.Start-before.Span().End)
		if counters := countersOf(bin); counters != countersOf(before) {
			value = append(value, byte(counters))
		}
		value = binary.AppendUvarint(value, word)
		for _, n := range rest {
			value = binary.AppendUvarint(value, uint64(n))
		}
		before = bin
	}
	return value
}

// decodeBins appends a chunk's entries, and reports whether they were whole and in order.
func decodeBins(bins []statemachine.Bin, at int64, value []byte) ([]statemachine.Bin, bool) {
	r := varints{rest: value}
	var counters int64
	for before := (statemachine.Bin{Start: at}); len(r.rest) > 0; {
		bin := statemachine.Bin{Start: before.Span().End + r.signed(), Length: before.Length}
		word := r.next()
		if word>>flagBits == 0 {
			counters = word
			word = r.next()
		}
		bin.Count = word >> flagBits
		bin.Suspect = word&flagSuspect != 0
		if word&flagLength != 0 {
			bin.Length = r.next()
		}
		if word&flagCounts != 0 {
			bin.UAS = r.next()
			bin.SES = r.next()
		}
		if counters&hasES != 0 {
			bin.ES = statemachine.Counted(r.next())
		}
		if counters&hasBBE != 0 {
			bin.BBE = statemachine.Counted(r.next())
		}
		if word&flagNoSES != 0 {
			bin.SES = -1
		}
		if r.bad || bin.Count < 1 || bin.Length < max(bin.UAS, bin.SES, 1) || bin.Start < before.Start {
			return nil, false
		}
		bins = append(bins, bin)
		before = bin
	}
	return bins, true
}

// splitBins parts the bins that start before t from the rest, in the memory that it is given.
func splitBins(bins []statemachine.Bin, t int64) (before, after []statemachine.Bin) {
	n, _ := slices.BinarySearchFunc(bins, statemachine.Bin{Start: t}, byTime)
	isCut := func(bin statemachine.Bin) bool { return bin.Span().End > t }
	if !slices.ContainsFunc(bins[:n], isCut) {
		return bins[:n:n], bins[n:]
	}
	before = slices.Clone(bins[:n])
	for i := range before {
		head := &before[i]
		rest := before[i]
		head.Count = min(head.Count, (t-head.Start-1)/head.Length+1)
		rest.Start = head.Span().End
		rest.Count = rest.Count - head.Count
		if rest.Count > 0 {
			place, _ := slices.BinarySearchFunc(bins[n:], rest, byTime)
			copy(bins[n-1:], bins[n:n+place])
			n--
			bins[n+place] = rest
		}
	}
	return before, bins[n:]
}
