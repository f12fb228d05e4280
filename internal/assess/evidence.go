package assess

import (
	"slices"
	"sort"

	"availmon/statemachine"
)

// linkDirection names one direction of a link.
type linkDirection struct {
	link      string
	direction int
}

// evidence is one direction of a link, with its bins settled.
type evidence struct {
	statemachine.Settled
	reported statemachine.Bins  // as they came, whether or not they speak
	bySecond statemachine.Spans // the seconds that were reported one by one
	open     statemachine.Spans // the seconds of its partials
	longest  int64              // the longest hull of one of them
	binSummary

	undisputed *evidence // nil where there is no dispute
	// Where seconds are excused: the evidence as it really is, and the seconds that can no longer be SES.
	actual  *evidence
	cleared statemachine.Spans

	outages *spanIndex[statemachine.Span] // cached by Subject.linkOutages
}

// binSummary is what is often asked of the bins that speak, of which a year has thousands.
type binSummary struct {
	fromBins     statemachine.Spans // their seconds
	countsAllSES bool
}

func summarise(bins statemachine.Bins) binSummary {
	summary := binSummary{countsAllSES: true}
	for i := range bins {
		summary.fromBins = appendJoined(summary.fromBins, bins[i].Span())
		summary.countsAllSES = summary.countsAllSES && bins[i].SES >= 0
	}
	summary.fromBins = statemachine.Normalize(summary.fromBins)
	return summary
}

// appendJoined appends a span, or lengthens the last one where it follows that directly.
func appendJoined(spans statemachine.Spans, span statemachine.Span) statemachine.Spans {
	if last := len(spans) - 1; last >= 0 && spans[last].End == span.Start {
		spans[last].End = span.End
		return spans
	}
	return append(spans, span)
}

func newEvidence(seconds statemachine.Direction, bins statemachine.Bins) *evidence {
	e := &evidence{reported: bins, bySecond: seconds.Evidence.Observed}
	e.set(statemachine.Settle(seconds, withoutErrors(bins)))
	e.binSummary = summarise(e.Bins)
	if e.Undisputed != nil {
		e.undisputed = &evidence{reported: bins, bySecond: e.bySecond}
		e.undisputed.set(*e.Undisputed)
		e.undisputed.binSummary = summarise(e.undisputed.Bins)
	}
	return e
}

func (e *evidence) set(settled statemachine.Settled) {
	e.Settled = settled
	e.open = secondsOf(e.Partials)
	for _, p := range e.Partials {
		e.longest = max(e.longest, p.Seconds.Hull().Seconds())
	}
}

// binned reports whether bins change any figure.
func (e *evidence) binned() bool { return len(e.Bins)+len(e.Disputes) > 0 }

func secondsOf(partials []statemachine.Partial) statemachine.Spans {
	if len(partials) == 0 {
		return nil
	}
	all := make([]statemachine.Span, 0, len(partials))
	for _, p := range partials {
		all = append(all, p.Seconds...)
	}
	return statemachine.Normalize(all)
}

// unavailable returns the seconds of the set that are certainly unavailable in a direction.
func unavailable(d *statemachine.Direction, set statemachine.Spans) statemachine.Spans {
	hull := set.Hull()
	return d.Outages.Overlapping(hull).Intersect(set).Intersect(d.Evidence.Observed.Overlapping(hull))
}

// downtime returns what is known of the unavailable seconds in a set.
func (e *evidence) downtime(set statemachine.Spans) downtime {
	hull := set.Hull()
	d := downtime{certain: unavailable(&e.Direction, set)}
	from := sort.Search(len(e.Partials), func(i int) bool { return e.Partials[i].Seconds[0].Start+e.longest > hull.Start })
	to := sort.Search(len(e.Partials), func(i int) bool { return e.Partials[i].Seconds[0].Start >= hull.End })
	d.partials = slices.Grow(d.partials, max(to-from, 0))
	for _, p := range e.Partials[from:max(from, to)] {
		d.add(p.Within(set))
	}
	return d
}

// possiblySES returns the seconds of bounds that are SES, or may be: those that are suspect, and those that bins leave open.
func (e *evidence) possiblySES(bounds statemachine.Span) statemachine.Spans {
	if e.actual != nil { // a link that fails in planned work and is silent after it has not been seen to recover
		return e.actual.possiblySES(bounds).Subtract(e.cleared)
	}
	observed := e.Evidence.Observed
	gaps := e.Outages.Clip(bounds).Subtract(observed.Overlapping(bounds))
	ses := e.Evidence.SES // the last before bounds may be followed by a gap that reaches into them
	first := cursorAt(ses, bounds.Start).i
	ses = ses[max(first-1, 0) : first+len(ses.Overlapping(bounds))]
	return ses.Through(observed).Union(gaps).Union(e.open.Overlapping(bounds)).Clip(bounds)
}

// lastSeen returns the end of the last evidence, and if that is a bin its length.
func (e *evidence) lastSeen() (end, cadence int64) {
	end = e.Evidence.Observed.Hull().End
	for i := range e.Bins {
		bin := &e.Bins[i]
		if last := bin.Span().End; last > end || last == end && cadence == 0 {
			end, cadence = last, bin.Length
		}
	}
	return end, cadence
}
