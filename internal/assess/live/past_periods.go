package live

import (
	"encoding/binary"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/terms/sla"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// periodAt returns the agreement's period that holds a second, if there is one.
func (Today) periodAt(agreement *sla.SLA, second int64) []sla.Period {
	return agreement.Periods(statemachine.Span{Start: second, End: second + 1})
}

// livePart returns the part of a period in which evidence may still arrive today without being late.
func (t Today) livePart(period sla.Period) statemachine.Span {
	return period.Clip(statemachine.Span{Start: t.edges[2], End: t.edges[3] + wire.MaxAhead})
}

// packPeriod adds what the period of today's first second has besides today, and how many before it were breached.
func packPeriod(packed []byte, agreed *assess.Agreed, period sla.Period, today Today) []byte {
	packed = binary.AppendVarint(packed, agreed.BreachesBefore(period))
	for _, index := range agreed.Deciding() {
		whole := agreed.Tally(index, period.Span)
		live := agreed.Tally(index, today.livePart(period))
		packed = pack(packed, whole.Minus(live.Counts))
		packed = packLengths(packed, whole.Lengths, live.Lengths)
		packed = packLengths(packed, whole.LengthsAtMost, live.LengthsAtMost)
	}
	return packed
}

// packLengths adds the lengths of a period's outages, but for those that today has.
func packLengths(packed []byte, whole, today []int64) []byte {
	for _, length := range today {
		if i := slices.Index(whole, length); i >= 0 {
			whole = slices.Delete(whole, i, i+1)
		}
	}
	packed = binary.AppendVarint(packed, int64(len(whole)))
	for _, length := range whole {
		packed = binary.AppendVarint(packed, length)
	}
	return packed
}

// lengths takes what packLengths added off the row.
func (p *packedCounts) lengths() (lengths []int64) {
	for range p.number() {
		lengths = append(lengths, p.number())
	}
	return lengths
}

// judgeKept judges a period by what packPeriod kept of it, and by today.
func judgeKept(agreed *assess.Agreed, period sla.Period, today Today, kept *packedCounts) assess.Standing {
	return agreed.Judge(period, today.edges[3], kept.number(), func(index int) assess.Tally {
		tally := agreed.Tally(index, today.livePart(period))
		tally.Counts = tally.Plus(kept.next())
		tally.Lengths = append(kept.lengths(), tally.Lengths...)
		tally.LengthsAtMost = append(kept.lengths(), tally.LengthsAtMost...)
		return tally
	})
}

// runningPeriods adds to a status the running period of each agreement that selects the link now.
func runningPeriods(s *assess.Subject, status *Status, today Today, kept packedCounts) {
	for _, agreement := range s.SLAs {
		agreed := s.Under(agreement)
		var standing assess.Standing
		for _, period := range today.periodAt(agreement, today.edges[2]) {
			standing = judgeKept(agreed, period, today, &kept)
		}
		running := today.periodAt(agreement, s.Now)
		if len(running) == 0 || status.Retired || !agreement.Selector.Matches(s.Link) {
			continue
		}
		period := running[0]
		if period.Start > today.edges[2] { // the agreement has a time zone of its own
			standing = agreed.Judge(period, today.edges[3], standing.BreachesInARow(), func(index int) assess.Tally {
				return agreed.Tally(index, period.Span)
			})
		}
		status.SLAs = append(status.SLAs, SLAStatus{SLA: agreement, Period: period, Standing: standing, Credit: standing.Award.Share()})
	}
}
