package assess

import (
	"math/big"
	"slices"
	"sort"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// Tally is what one scope has in a span under all of an agreement's terms.
type Tally struct {
	figure.Counts
	// Lengths are the whole lengths of the outages that earn a credit of their own in the span.
	// LengthsAtMost are those that would earn most, of all that bins allow.
	Lengths, LengthsAtMost []int64
}

// judgesOutages reports whether any term of an agreement looks at outages one by one.
func judgesOutages(agreement *sla.SLA) bool {
	return len(agreement.Excuse) > 0 || agreement.MinOutage > 0 || agreement.NeedsTicket || agreement.Has(sla.OutageOver)
}

// Unsettled reports whether seconds after an instant can change what the terms make of the seconds before it.
func (g *Agreed) Unsettled(instant int64) bool {
	if !judgesOutages(g.SLA) {
		return false
	}
	near := statemachine.Span{Start: instant - 1, End: instant + 1}
	for key, e := range g.outer.linkEvidence() { // a link's outage may yet reach a record of its cause
		if records, _ := g.outer.recordsOf(key.link); len(records) == 0 || len(g.SLA.Excuse) == 0 && !g.SLA.NeedsTicket {
			continue
		}
		if len(e.Outages.Overlapping(near))+len(e.open.Through(e.Evidence.Observed).Overlapping(near)) > 0 {
			return true
		}
	}
	return len(g.outer.Scope(g.outer.ScopeCount()-1).maybeDown(near)) > 0
}

// agreedOutage is an outage that still counts after excusing, as the last terms judge it.
type agreedOutage struct {
	whole  listed              // in whatever periods it lies
	part   listed              // in the span asked for
	length figure.Range[int64] // of the longest outage that it holds; zero if it is excused whole
	earns  bool                // its first second that counts lies in the span

	term    string // the one that excuses it, or some of it; empty for none
	excused int64  // of the part's seconds
	// doubtful says that the seconds are excused only at the low end of what bins leave open.
	doubtful bool
}

// Tally counts a span for the scope with this index.
func (g *Agreed) Tally(index int, span statemachine.Span) Tally {
	s := g.scope(index)
	t := Tally{Counts: s.CountSpan(span)}
	if !judgesOutages(g.SLA) || t.Worst().Unavailable == 0 {
		return t
	}
	void := g.voidClusters(index, span)
	for _, hull := range void {
		t.Counts = t.Minus(figure.Counts{Spread: s.CountSpan(hull.Clip(span)).Spread})
	}
	fewest := g.outer.Link.At(span.End - 1).FewestOutages
	for _, outage := range g.outages(index, span, void) {
		t.excuse(outage)
		if outage.earns && g.reachesTier(outage.length.Low) {
			t.Lengths = append(t.Lengths, outage.length.Low)
		}
		if outage.earns && g.reachesTier(outage.length.High) && (fewest || outage.whole.isExact()) {
			t.LengthsAtMost = append(t.LengthsAtMost, outage.length.High)
		}
	}
	if s.binned && !fewest && g.SLA.Has(sla.OutageOver) {
		for _, hull := range s.clustered().hulls.Overlapping(span) {
			if !void.Contains(hull.Start) {
				t.LengthsAtMost = append(t.LengthsAtMost, g.richestSplit(s.CountSpan(g.within(hull)).Worst().Unavailable)...)
			}
		}
	}
	return t
}

// reachesTier reports whether an outage of this length reaches any outage_over tier.
func (g *Agreed) reachesTier(length int64) bool {
	_, passed := highestPassed(g.SLA, sla.OutageOver, length)
	return passed
}

func (g *Agreed) earnedBy(lengths ...int64) *big.Rat {
	return g.SLA.Award(sla.Facts{Lengths: lengths}).ByOutages
}

// richestSplit divides unavailable seconds into the outages that earn most. It tries each tier's length in turn.
func (g *Agreed) richestSplit(seconds int64) []int64 {
	if !g.reachesTier(seconds) {
		return nil
	}
	const mostOutages = 1000 // far more than any cap leaves worth counting
	best := []int64{seconds}
	for _, tier := range g.SLA.Tiers {
		if tier.Kind != sla.OutageOver {
			continue
		}
		each := max(tier.Limit+1, g.SLA.MinOutage, stateSeconds)
		count := min(seconds/each, mostOutages)
		split := append(slices.Repeat([]int64{each}, int(count)), seconds-count*each)
		if g.earnedBy(split...).Cmp(g.earnedBy(best...)) > 0 {
			best = split
		}
	}
	return best
}

func (t *Tally) excuse(outage agreedOutage) {
	t.Unavailable -= outage.excused
	t.Excluded += outage.excused
	t.Excused += outage.excused
	t.ExcludedUnavailable += outage.excused
	var gone int64
	if outage.excused > 0 && outage.excused == outage.part.seconds && !outage.part.carriedOver {
		gone = min(1, t.Outages)
	}
	t.Outages -= gone
	if outage.doubtful {
		t.Spread.Unavailable += outage.excused
		t.Spread.Outages += gone
		t.Spread.Counted += gone
	}
}

// within returns the part of a span that lies in the agreement's periods and can have happened.
func (g *Agreed) within(span statemachine.Span) statemachine.Span {
	return span.Clip(g.SLA.Span()).Clip(statemachine.Span{End: g.counted.evidenceSpan().End})
}

// voidClusters returns the clusters in a span in which no outage counts, wherever the bins' UAS lie.
func (g *Agreed) voidClusters(index int, span statemachine.Span) (void statemachine.Spans) {
	s := g.scope(index)
	if !s.binned || g.SLA.MinOutage == 0 && !g.SLA.NeedsTicket {
		return nil
	}
	for _, hull := range s.clustered().hulls.Overlapping(span) {
		if s.CountSpan(g.within(hull)).Worst().Unavailable < g.SLA.MinOutage || g.SLA.NeedsTicket && !g.anyTicket(index, g.within(hull)) {
			void = append(void, hull)
		}
	}
	return void
}

func (g *Agreed) anyTicket(index int, hull statemachine.Span) bool {
	for _, outage := range g.scope(index).list(hull) {
		if g.hasTicket(index, outage.reach) {
			return true
		}
	}
	return g.hasTicket(index, hull)
}

// hasTicket looks at the whole outage, also outside the agreement's hours.
func (g *Agreed) hasTicket(index int, outage statemachine.Span) bool {
	r, _ := g.selected().withEvidenceOf(g.counted).Scope(index).cause(outage)
	return r != nil && r.Ticket != ""
}

// outages returns, in order of time, those that reach into a span.
func (g *Agreed) outages(index int, span statemachine.Span, void statemachine.Spans) []agreedOutage {
	s := g.scope(index)
	around := span.Hull(g.within(s.Outages(index, span).Hull()))
	if s.binned {
		around = around.Hull(g.within(s.clustered().hulls.Overlapping(span).Hull()))
	}
	wholes := s.list(around)
	all := make([]agreedOutage, len(wholes))
	for i, whole := range wholes {
		all[i].whole = whole
	}
	parts := wholes
	if around != span {
		parts = s.list(span)
	}
	for _, part := range parts {
		start := max(part.reach.Start, span.Start)
		i := min(sort.Search(len(all), func(i int) bool { return all[i].whole.reach.End > start }), len(all)-1)
		if i < 0 {
			break
		}
		if all[i].part.seconds > 0 { // a window's edge can split what bins show as one outage
			part.seconds += all[i].part.seconds
			part.carriedOver = all[i].part.carriedOver
		}
		all[i].part = part
	}
	for i := range all {
		g.judgeOutage(index, &all[i], void)
		if g.SLA.Has(sla.OutageOver) {
			first := s.firstCounted(all[i].whole, around)
			all[i].earns = span.Start <= first && first < span.End
		}
	}
	return all
}

func (g *Agreed) judgeOutage(index int, outage *agreedOutage, void statemachine.Spans) {
	whole := outage.whole
	short := int64(0) // the seconds that may lie in outages under min_outage
	outage.length = figure.Range[int64]{Low: whole.seconds, High: whole.most()}
	if whole.isExact() || g.outer.Link.At(whole.edges.Start).FewestOutages {
		if whole.seconds < g.SLA.MinOutage {
			short = whole.seconds
		}
	} else {
		outage.length.Low = whole.surelyLongest()
		short = whole.maybeShorterThan(g.SLA.MinOutage)
	}
	switch {
	case short == whole.seconds && whole.most() < g.SLA.MinOutage:
		outage.term = model.TermMinOutage
		outage.length = figure.Range[int64]{}
	case g.SLA.NeedsTicket && !g.hasTicket(index, whole.reach):
		outage.term = model.TermNeedsTicket
		outage.length = figure.Range[int64]{}
		short = whole.seconds
	case short > 0:
		outage.term = model.TermMinOutage
	}
	if outage.length.Low < g.SLA.MinOutage {
		outage.length.Low = 0
	}
	outage.excused = min(short, outage.part.seconds)
	outage.doubtful = !whole.isExact() && len(void.Overlapping(whole.reach)) == 0
}

// firstCounted returns the first second of an outage that is not excluded; where bins leave it open, as it is listed.
func (s Scope) firstCounted(outage listed, bounds statemachine.Span) int64 {
	for part := range s.stretches(statemachine.Span{Start: outage.edges.Start, End: outage.reach.End}.Clip(bounds)) {
		if part.unavailable() || !part.excluded && !outage.isExact() {
			return part.Start
		}
	}
	return outage.edges.Start
}

// isExact reports whether the outage lies outside all that bins leave open.
func (l listed) isExact() bool { return l.pieces == nil }

// most returns the most unavailable seconds that it can have.
func (l listed) most() int64 {
	seconds := l.seconds
	for _, p := range l.pieces {
		seconds += p.most - p.least
	}
	return seconds
}

// surelyLongest returns a length that one of the outages behind an episode has at least.
func (l listed) surelyLongest() (longest int64) {
	for _, p := range l.pieces {
		longest = max(longest, p.certain, p.least/p.mostOutages())
	}
	return longest
}

// maybeShorterThan returns how many of an episode's seconds may lie in outages that are shorter than a length.
func (l listed) maybeShorterThan(length int64) (seconds int64) {
	if length <= stateSeconds && l.seconds >= length {
		return 0
	}
	for _, p := range l.pieces {
		if p.certain < length {
			seconds += p.certain
		}
		seconds += min(p.least, p.mostOutages()*(length-1))
	}
	return seconds
}

// mostOutages returns among how many outages a piece's UAS may be shared, as each recovery takes ten seconds.
func (p piece) mostOutages() int64 {
	return (p.open.Seconds()-p.least)/stateSeconds + int64(max(len(p.open), 1))
}
