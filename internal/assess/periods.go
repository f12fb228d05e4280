package assess

import (
	"cmp"
	"slices"

	"availmon/internal/assess/model"
	"availmon/statemachine"
)

// gapGrace is how long the present gap must have lasted to be listed. Indications
// are always a little late; the seconds count as unknown all the same.
const gapGrace = 60

// listed is an outage as a report lists it.
type listed struct {
	edges                    statemachine.Span
	reach                    statemachine.Span // all that it may have struck, where bins leave its edges open
	seconds                  int64             // unavailable in the window
	carriedOver, approximate bool
	pieces                   []piece // of an episode; nil outside the clusters of bins
}

// list returns the outages with an unavailable second in the window, in order of time. Their seconds add up to the scope's.
func (s Scope) list(window statemachine.Span) (all []listed) {
	c := s.classifier(window)
	certain := s.Outages(s.index, window)
	all = slices.Grow(all, len(certain))
	if s.binned {
		all = slices.Grow(all, len(s.clustered().hulls.Overlapping(window)))
	}
	for _, outage := range certain {
		if s.binned && s.clustered().hulls.Contains(outage.Start) {
			continue
		}
		l := listed{edges: outage, reach: outage}
		for rest := outage.Clip(window); !rest.Empty(); {
			var part stretch
			c.first(&part, rest)
			rest.Start = part.End
			if part.unavailable() {
				l.seconds += part.Seconds()
			}
		}
		if l.seconds > 0 {
			l.carriedOver = outage.Start < window.Start && s.beganBefore(outage, window.Start)
			all = append(all, l)
		}
	}
	s.eachEpisode(window, func(_ *cut, e episode) {
		l := listed{edges: e.edges(), reach: e.hull(), carriedOver: e.carriedOver, pieces: e.pieces}
		for _, piece := range e.pieces {
			l.seconds += piece.least + piece.certain
		}
		l.approximate = len(s.clusters.open.Overlapping(statemachine.Span{Start: l.edges.Start - 1, End: min(l.edges.End, model.EveryWindow.End) + 1})) > 0
		all = append(all, l)
	})
	if s.binned {
		for i := range all {
			all[i].approximate = all[i].approximate || s.restsOnDispute(all[i].reach.Clip(window))
		}
		slices.SortStableFunc(all, func(x, y listed) int { return cmp.Compare(x.edges.Start, y.edges.Start) })
	}
	return all
}

// keepLongest returns at most limit items, in their order, and the others. Zero is no limit.
func keepLongest[T any](items []T, limit int, seconds func(T) int64) (kept, dropped []T) {
	if limit == 0 || len(items) <= limit {
		return items, nil
	}
	lengths := make([]int64, len(items))
	for i, item := range items {
		lengths[i] = seconds(item)
	}
	slices.Sort(lengths)
	shortest := lengths[len(items)-limit]
	firstLonger, _ := slices.BinarySearch(lengths, shortest+1)
	equalsToKeep := limit - (len(items) - firstLonger)
	dropped = items[:0]
	for _, item := range items {
		switch length := seconds(item); {
		case length > shortest:
			kept = append(kept, item)
		case length == shortest && equalsToKeep > 0:
			kept = append(kept, item)
			equalsToKeep--
		default:
			dropped = append(dropped, item)
		}
	}
	return kept, dropped
}

func (l listed) unavailable() int64 { return l.seconds }

// addLists adds the outages, gaps, disputes and downtime by cause. It returns the outages that levels may explain.
func (a *Assessor) addLists(s Scope, out *model.Scope) []unexplained {
	outages, unlisted := keepLongest(s.list(a.window.Span()), a.options.MaxListed, listed.unavailable)
	out.Periods = make([]model.Period, len(outages))
	for i, outage := range outages {
		out.Periods[i] = a.period(s, outage)
	}
	out.PeriodsUnlisted = len(unlisted)
	out.Gaps, out.GapsUnlisted = a.gaps(s)

	var causes causeTimes
	for _, p := range out.Periods {
		causes.add(p.Cause, p.Unavailable, p.CarriedOver)
	}
	for _, outage := range unlisted {
		causes.add(s.shownCause(outage.reach), outage.seconds, outage.carriedOver)
	}
	out.Causes = causes.sorted(s.Link, out.Budget)

	if out.Disputed > 0 {
		var dropped []model.Dispute
		out.Disputes, dropped = keepLongest(a.disputes(s), a.options.MaxListed, func(d model.Dispute) int64 { return d.Seconds })
		out.DisputesUnlisted = len(dropped)
	}
	return a.unexplainedOf(s, outages, out.Periods)
}

// excludedOutages lists the outages that lost seconds to an exclusion. Whole is the scope without exclusions.
func (a *Assessor) excludedOutages(counted, whole Scope) (periods []model.Period, unlisted int) {
	type struck struct {
		listed
		excluded int64
	}
	window := a.window.Span()
	excluded := counted.Excluded(window)
	var all []struck
	for _, outage := range whole.list(window) {
		reach := outage.reach.Clip(window)
		if counted.before == nil && len(excluded.Overlapping(reach)) == 0 {
			continue
		}
		if lost := outage.seconds - counted.CountSpan(reach).Unavailable; lost > 0 {
			all = append(all, struck{outage, lost})
		}
	}
	kept, dropped := keepLongest(all, a.options.MaxListed, func(outage struck) int64 { return outage.excluded })
	for _, outage := range kept {
		p := a.period(whole, outage.listed)
		p.Unavailable -= outage.excluded
		p.Excluded = outage.excluded
		periods = append(periods, p)
	}
	return periods, len(dropped)
}

func (a *Assessor) period(s Scope, outage listed) model.Period {
	edges, reach := outage.edges, outage.reach
	p := model.Period{Start: a.time(edges.Start), Unavailable: outage.seconds, CarriedOver: outage.carriedOver, Approximate: outage.approximate, LeftOut: s.leftOut(edges, reach)}
	if edges.End != statemachine.Open {
		p.End = new(a.time(edges.End))
	}
	p.Cause = s.shownCause(reach)
	if s.Link.Route != nil {
		p.Members = s.culprits(reach)
	}
	if s.index == BothDirections {
		for direction, name := range s.Link.Directions {
			if len(s.Outages(direction, reach))+len(s.openSeconds(direction).Overlapping(reach)) > 0 {
				p.Directions = append(p.Directions, name)
			}
		}
	}
	return p
}

func (a *Assessor) gaps(s Scope) (gaps []model.Gap, unlisted int) {
	var spans, suspect statemachine.Spans
	for part := range s.stretches(a.window.Span()) {
		if !part.unknown() || part.Start >= s.Now {
			continue
		}
		if last := len(spans) - 1; last >= 0 && spans[last].End == part.Start {
			spans[last].End = part.End
		} else {
			spans = append(spans, part.Span)
		}
		if part.suspect {
			suspect = append(suspect, part.Span)
		}
	}
	spans, dropped := keepLongest(spans, a.options.MaxListed, statemachine.Span.Seconds)
	gaps = make([]model.Gap, 0, len(spans))
	for _, span := range spans {
		gap := model.Gap{Start: a.time(span.Start), Suspect: len(suspect.Overlapping(span)) > 0}
		if span.End <= s.Now {
			seconds := span.Seconds()
			if s.binned { // a suspect bin keeps its UAS
				seconds += s.AddedByBins(span).Unknown
			}
			gap.End = new(a.time(span.End))
			gap.Seconds = &seconds
		} else if s.Now-span.Start < gapGrace+s.cadence() {
			continue
		}
		gaps = append(gaps, gap)
	}
	return gaps, len(dropped)
}

// cadence returns the length of the longest bin that the scope last reported, or zero.
func (s Scope) cadence() (longest int64) {
	for _, direction := range s.directionIndices() {
		_, cadence := s.LastSeen(direction)
		longest = max(longest, cadence)
	}
	return longest
}
