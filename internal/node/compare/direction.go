package compare

import (
	"slices"
	"sort"

	"availmon/internal/assess"
	"availmon/statemachine"
)

// account is what one side says of a direction.
type account struct {
	known    statemachine.Spans // observed, or in a suspect bin with UAS
	observed statemachine.Spans
	ses      statemachine.Spans
	down     statemachine.Spans // certainly unavailable
	fromBins statemachine.Spans
	partials []assess.Binned // by start
	longest  int64           // of the partials
}

// accountOf reads a direction of a loaded subject. The account is empty if there is no such direction.
func accountOf(s *assess.Subject, direction int, bounds statemachine.Span) *account {
	if s == nil || direction < 0 {
		return &account{}
	}
	d := s.Directions[direction]
	a := &account{observed: d.Evidence.Observed.Clip(bounds), ses: d.Evidence.SES.Clip(bounds), partials: s.Binned(direction, bounds)}
	a.down = d.Outages.Overlapping(bounds).Intersect(a.observed)
	var open []statemachine.Span
	for _, p := range a.partials {
		open = append(open, p.Span)
		a.longest = max(a.longest, p.Seconds())
	}
	open = statemachine.Normalize(open)
	a.known = a.observed.Union(open)
	a.fromBins = s.FromBins(direction, bounds).Union(open)
	return a
}

func (a *account) partialsIn(span statemachine.Span) []assess.Binned {
	from := sort.Search(len(a.partials), func(i int) bool { return a.partials[i].Start+a.longest > span.Start })
	to := sort.Search(len(a.partials), func(i int) bool { return a.partials[i].Start >= span.End })
	return slices.DeleteFunc(slices.Clone(a.partials[from:max(from, to)]), func(p assess.Binned) bool { return p.End <= span.Start })
}

// unavailable returns the least and the most unavailable seconds that the account has in a set.
func (a *account) unavailable(set statemachine.Spans) (least, most int64) {
	hull := set.Hull()
	least = a.down.Overlapping(hull).Intersect(set).Seconds()
	most = least
	for _, p := range a.partialsIn(hull) {
		inside := statemachine.Partial{Seconds: statemachine.Spans{p.Span}, Least: p.Least, Most: p.Most}.Within(set)
		least += inside.Least
		most += inside.Most
	}
	return least, most
}

// surplus returns by how many unavailable seconds one account certainly exceeds another in a set.
func surplus(of, over *account, set statemachine.Spans) int64 {
	least, _ := of.unavailable(set)
	_, most := over.unavailable(set)
	unobserved := set.Subtract(over.observed.Overlapping(set.Hull())).Seconds() // the rest of a suspect bin
	return max(0, least-most-unobserved)
}

// troubles returns the spans in which the account has, or may have, unavailable seconds.
func (a *account) troubles(within statemachine.Span) []statemachine.Span {
	spans := slices.Clone(a.down.Overlapping(within))
	for _, p := range a.partialsIn(within) {
		spans = append(spans, p.Span)
	}
	return spans
}

func (a *account) evidenceIn(span statemachine.Span) Evidence {
	switch {
	case len(a.fromBins.Overlapping(span)) > 0:
		return Bins
	case len(a.known.Overlapping(span)) > 0:
		return Seconds
	}
	return None
}

// finding is a Difference before it has names and a zone.
type finding struct {
	kind        Kind
	contradicts bool
	start       int64
	file, store holding
}

// holding is a Side in Unix seconds.
type holding struct {
	evidence    Evidence
	span        statemachine.Span
	least, most int64
}

func (a *account) holdingIn(span statemachine.Span) holding {
	h := holding{evidence: a.evidenceIn(span), span: statemachine.Normalize(a.troubles(span)).Hull()}
	h.least, h.most = a.unavailable(statemachine.Spans{span})
	return h
}

// comparison is that of one direction.
type comparison struct {
	file, store *account
	common      statemachine.Spans // known to both
	// sesInFile and sesInStore are reported by the second on both sides, and SES on only one.
	sesInFile, sesInStore statemachine.Spans
	result                *Result
}

// compareDirection adds to the result's counts, and returns the differences in order of time.
func compareDirection(file, store *account, result *Result) (findings []finding) {
	c := comparison{file: file, store: store, common: file.known.Intersect(store.known), result: result}
	bySecond := c.common.Subtract(file.fromBins).Subtract(store.fromBins)
	c.sesInFile = file.ses.Subtract(store.ses).Intersect(bySecond)
	c.sesInStore = store.ses.Subtract(file.ses).Intersect(bySecond)
	result.count(Total{File: Seconds, Store: Seconds, MoreInFile: c.sesInFile.Seconds(), MoreInStore: c.sesInStore.Seconds()})
	for _, cluster := range c.clusters() {
		if found, differs := c.judge(cluster); differs {
			findings = append(findings, found)
		} else {
			result.Agreeing++
		}
	}
	return findings
}

// clusters joins the outages of both sides that overlap or touch, over the time that the file is about.
// Bins also take in what lies within ClockMargin of them, so that two clocks do not make two outages of one.
func (c *comparison) clusters() (clusters []statemachine.Span) {
	var spans, reaches []statemachine.Span
	for _, a := range []*account{c.file, c.store} {
		for _, span := range a.troubles(c.file.known.Hull()) {
			spans = append(spans, span)
			if a.evidenceIn(span) == Bins {
				span = statemachine.Span{Start: span.Start - statemachine.ClockMargin, End: span.End + statemachine.ClockMargin}
			}
			reaches = append(reaches, span)
		}
	}
	all := statemachine.Normalize(spans)
	for _, reach := range statemachine.Normalize(reaches) {
		clusters = append(clusters, all.Overlapping(reach).Hull())
	}
	return clusters
}

func (c *comparison) judge(cluster statemachine.Span) (f finding, differs bool) {
	f = finding{start: cluster.Start, file: c.file.holdingIn(cluster), store: c.store.holdingIn(cluster), kind: OtherEdges}
	common := c.common.Clip(cluster)
	if f.file.evidence == Bins || f.store.evidence == Bins {
		f.kind = OtherLength
		total := c.totalWithBins(cluster, common)
		total.File = f.file.evidence
		total.Store = f.store.evidence
		c.result.count(total)
		f.contradicts = total.MoreInFile+total.MoreInStore > 0
		differs = f.contradicts
	} else {
		// The store's outage may go on beyond what the file is about, and that is no difference.
		inStore := c.store.down.Clip(cluster).Intersect(c.file.known.Overlapping(cluster))
		differs = !slices.Equal(c.file.down.Clip(cluster), inStore)
		f.contradicts = len(c.sesInFile.Overlapping(cluster))+len(c.sesInStore.Overlapping(cluster)) > 0
	}
	switch {
	case f.store.most == 0:
		f.kind = OnlyInFile
	case f.file.most == 0:
		f.kind = OnlyInStore
	default:
		return f, differs
	}
	return f, true
}

// totalWithBins compares a cluster as a whole. Where both sides are bins, it also compares bin by bin: the greater of
// two for one span holds, so the same UAS in the next bin would count twice.
func (c *comparison) totalWithBins(cluster statemachine.Span, common statemachine.Spans) Total {
	inBins := common.Intersect(c.file.fromBins.Overlapping(cluster)).Intersect(c.store.fromBins.Overlapping(cluster))
	excess := func(of, over *account) int64 {
		var binByBin int64
		for _, span := range of.troubles(cluster) {
			binByBin += surplus(of, over, inBins.Clip(span))
		}
		return max(binByBin, surplus(of, over, common))
	}
	return Total{MoreInFile: excess(c.file, c.store), MoreInStore: excess(c.store, c.file)}
}
