package assess

import (
	"cmp"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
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
}

// list returns the outages with an unavailable second in the window, in order of time. Their seconds add up to the scope's.
func (s Scope) list(window statemachine.Span) (all []listed) {
	c := s.classifier(window)
	for _, outage := range s.Outages(s.index, window) {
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
	s.eachEpisode(window, func(c *cut, e episode) {
		l := listed{edges: e.edges(), reach: e.hull(), carriedOver: e.carriedOver}
		for _, piece := range e.pieces {
			l.seconds += piece.least + c.down.certain.Clip(piece.outage).Seconds()
		}
		l.approximate = len(s.clusters.open.Overlapping(statemachine.Span{Start: l.edges.Start - 1, End: min(l.edges.End, model.EveryWindow.End) + 1})) > 0
		all = append(all, l)
	})
	if s.binned {
		slices.SortStableFunc(all, func(x, y listed) int { return cmp.Compare(x.edges.Start, y.edges.Start) })
	}
	return all
}

func (a *Assessor) periods(s Scope) []model.Period {
	outages := s.list(a.window.Span())
	periods := make([]model.Period, len(outages))
	for i, outage := range outages {
		periods[i] = a.period(s, outage)
	}
	return periods
}

func (a *Assessor) period(s Scope, outage listed) model.Period {
	edges, reach := outage.edges, outage.reach
	p := model.Period{Start: a.time(edges.Start), Unavailable: outage.seconds, CarriedOver: outage.carriedOver, Approximate: outage.approximate, LeftOut: s.leftOut(edges, reach)}
	if edges.End != statemachine.Open {
		p.End = new(a.time(edges.End))
	}
	if r := s.cause(reach); r != nil {
		p.Cause = &model.Cause{Kind: r.Cause, Note: r.Reason, Ticket: r.Ticket, Origin: r.Origin()}
	}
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

// culprits names the links that took a path down. A link's short burst is left
// out where it fell wholly inside other links' runs of ten or more.
func (s Scope) culprits(outage statemachine.Span) (members []model.Member) {
	outage = outage.Clip(fleet.Always)
	// A link is named for the seconds that its bins leave open too, with the fewest that it can have had.
	source := func(link string, direction int) statemachine.Evidence {
		e := s.evidenceOf(link, direction)
		open := e.open.Clip(outage)
		return e.Evidence.Clip(outage).Union(statemachine.Evidence{Observed: open, SES: open})
	}
	blamed := map[string]statemachine.Spans{}
	for _, direction := range s.directionIndices() {
		found := map[string]statemachine.Spans{}
		during := s.Directions[direction].Outages.Clip(outage).Union(s.open[direction].Clip(outage)).Subtract(s.hiddenIn(outage))
		for version, part := range s.Link.During(outage) {
			version.Route.Blame(direction, source, during.Clip(part), found)
		}
		var sustained statemachine.Spans
		long := map[string]bool{}
		for link, ses := range found {
			runs := slices.DeleteFunc(slices.Clone(ses), func(run statemachine.Span) bool { return run.Seconds() < 10 })
			sustained = sustained.Union(runs)
			long[link] = len(runs) > 0
		}
		for link, ses := range found {
			if long[link] || len(ses.Subtract(sustained)) > 0 {
				blamed[link] = blamed[link].Union(ses)
			}
		}
	}
	for link, ses := range blamed {
		var own downtime
		for direction := range s.Directions {
			e := s.evidenceOf(link, direction)
			d := e.downtime(ses)
			d.certain = e.Evidence.SES.Intersect(ses)
			own = either(own, d)
		}
		members = append(members, model.Member{ID: link, SES: own.certain.Seconds() + own.least()})
	}
	slices.SortFunc(members, func(a, b model.Member) int { return cmp.Or(cmp.Compare(b.SES, a.SES), cmp.Compare(a.ID, b.ID)) })
	return members
}

func (a *Assessor) gaps(s Scope) []model.Gap {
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
	gaps := make([]model.Gap, 0, len(spans))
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
	return gaps
}

// cadence returns the length of the longest bin that the scope last reported, or zero.
func (s Scope) cadence() (longest int64) {
	for _, direction := range s.directionIndices() {
		_, cadence := s.LastSeen(direction)
		longest = max(longest, cadence)
	}
	return longest
}

// byCause adds up the periods by cause, the most downtime first.
func byCause(periods []model.Period) (causes []model.CauseTime) {
	for _, p := range periods {
		kind := model.Unattributed
		if p.Cause != nil {
			kind = p.Cause.Kind
		}
		i := slices.IndexFunc(causes, func(c model.CauseTime) bool { return c.Cause == kind })
		if i < 0 {
			i = len(causes)
			causes = append(causes, model.CauseTime{Cause: kind})
		}
		causes[i].Unavailable += p.Unavailable
		if !p.CarriedOver {
			causes[i].Outages++
		}
	}
	slices.SortStableFunc(causes, func(a, b model.CauseTime) int { return cmp.Compare(b.Unavailable, a.Unavailable) })
	return causes
}
