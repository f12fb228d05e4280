package simulate

import "availmon/statemachine"

// Bins returns, by direction, the bins that close after the start of bounds and by
// its end. A link that reports each second has none.
func (l *Link) Bins(bounds span) []statemachine.Bins {
	if l.binSeconds == 0 {
		return nil
	}
	closed := closedIn(bounds, l.binSeconds)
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
				each = append(each, l.withErrors(i, statemachine.Bin{
					Start: start, Length: l.binSeconds, Count: 1, UAS: down.Clip(bin).Seconds(), SES: ses.Clip(bin).Seconds(), Suspect: observed < l.binSeconds,
				}))
			}
		}
		bins[i] = bins[i].Union(each)
	}
	return bins
}

// closedIn returns the periods of a length that close after the start of bounds and by its end.
func closedIn(bounds span, length int64) span {
	return span{Start: bounds.Start - bounds.Start%length, End: bounds.End - bounds.End%length}
}

// withErrors adds ES and BBE to a bin of a link that counts them. Every SES is an ES.
func (l *Link) withErrors(direction int, bin statemachine.Bin) statemachine.Bin {
	if l.erroredFrom == 0 {
		return bin
	}
	var errored, blocks int64
	if bin.Start >= l.erroredFrom && direction == len(l.Directions)-1 {
		d := roll(l.seed, ofErrors, bin.Start)
		errored = min(int64(d.poisson(25)), bin.Length-bin.UAS-bin.SES)
		blocks = errored * (1 + d.Int64N(12))
	}
	bin.ES = statemachine.Counted(bin.SES + errored)
	bin.BBE = statemachine.Counted(blocks)
	return bin
}
