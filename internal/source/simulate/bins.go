package simulate

import "availmon/statemachine"

// Bins returns, by direction, the bins that close after the start of bounds and by
// its end. A link that reports each second has none.
func (l *Link) Bins(bounds span) []statemachine.Bins {
	if l.binSeconds == 0 {
		return nil
	}
	closed := span{Start: bounds.Start - bounds.Start%l.binSeconds, End: bounds.End - bounds.End%l.binSeconds}
	if closed.Empty() {
		return nil
	}
	// The equipment applies the ten-second rule across the edges of its bins.
	evidence := l.Evidence(span{Start: closed.Start - longestEvent, End: closed.End + minute})
	bins := make([]statemachine.Bins, len(evidence))
	for i, e := range evidence {
		outages := e.Outages()
		down := outages.Intersect(e.Observed)
		ses := e.SES.Subtract(outages)
		var each []statemachine.Bin
		for start := closed.Start; start < closed.End; start += l.binSeconds {
			bin := span{Start: start, End: start + l.binSeconds}
			if observed := e.Observed.Clip(bin).Seconds(); observed > 0 {
				each = append(each, statemachine.Bin{
					Start: start, Length: l.binSeconds, Count: 1, UAS: down.Clip(bin).Seconds(), SES: ses.Clip(bin).Seconds(), Suspect: observed < l.binSeconds,
				})
			}
		}
		bins[i] = bins[i].Union(each)
	}
	return bins
}
