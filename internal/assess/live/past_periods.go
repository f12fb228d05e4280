package live

import (
	"encoding/binary"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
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
		earlier := whole.Lengths[:max(len(whole.Lengths)-len(live.Lengths), 0)]
		packed = binary.AppendVarint(packed, int64(len(earlier)))
		for _, length := range earlier {
			packed = binary.AppendVarint(packed, length.Low)
			packed = binary.AppendVarint(packed, length.High)
		}
	}
	return packed
}

// judgeKept judges a period by what packPeriod kept of it, and by today.
func judgeKept(agreed *assess.Agreed, period sla.Period, today Today, kept *packedCounts) assess.Standing {
	return agreed.Judge(period, today.edges[3], kept.number(), func(index int) assess.Tally {
		tally := assess.Tally{Counts: kept.next()}
		for range kept.number() {
			low := kept.number()
			tally.Lengths = append(tally.Lengths, figure.Range[int64]{Low: low, High: kept.number()})
		}
		live := agreed.Tally(index, today.livePart(period))
		tally.Add(&live.Counts)
		tally.Lengths = append(tally.Lengths, live.Lengths...)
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
