package importer

import (
	"cmp"

	"availmon/statemachine"
)

// piece is a stretch of neighbouring rows that say the same.
type piece struct {
	start, end int64 // for a point, end is the row's number among all points
	bin        packedBin
	from       source // of a point or a bin
	kind       kind
	verdict    verdict
}

// packedBin is what each of a piece's bins counts, in little memory. A count that is not given is noValue.
type packedBin struct {
	length, uas, ses, es int32
	bbe                  int64
}

func packBin(bin *statemachine.Bin, from source) piece {
	p := piece{start: bin.Start, end: bin.Span().End, from: from, kind: bins}
	p.bin = packedBin{length: int32(bin.Length), uas: int32(bin.UAS), ses: int32(bin.SES), es: int32(packCount(bin.ES)), bbe: packCount(bin.BBE)}
	if bin.Suspect {
		p.kind = suspectBins
	}
	return p
}

func (p *piece) unpackBin() statemachine.Bin {
	length := int64(p.bin.length)
	return statemachine.Bin{
		Start: p.start, Length: length, Count: (p.end - p.start) / length, Suspect: p.kind == suspectBins,
		UAS: int64(p.bin.uas), SES: int64(p.bin.ses), ES: counterOf(int64(p.bin.es)), BBE: counterOf(p.bin.bbe),
	}
}

func packCount(counter statemachine.Counter) int64 {
	if count, ok := counter.Value(); ok {
		return count
	}
	return noValue
}

func counterOf(count int64) statemachine.Counter {
	if count == noValue {
		return statemachine.Counter{}
	}
	return statemachine.Counted(count)
}

type kind uint8

const (
	run   kind = iota // a verdict on each second
	point             // a verdict that holds until the next
	bins
	suspectBins
)

func (p *piece) compare(other *piece) int {
	return cmp.Or(cmp.Compare(p.start, other.start), cmp.Compare(p.end, other.end))
}
