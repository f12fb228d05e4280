package assess

import (
	"cmp"
	"slices"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// member returns the evidence of a route's link for a direction of the path. Outside what was loaded there is none.
func (s *Subject) member(leaf *fleet.Route, direction int) *evidence {
	return s.evidenceOf(leaf.Link, leaf.Direction(direction))
}

// MemberEvidence returns the seconds of a route's link for a direction of the path.
func (s *Subject) MemberEvidence(leaf *fleet.Route, direction int) statemachine.Evidence {
	return s.member(leaf, direction).Evidence
}

var noEvidence = &evidence{}

func (s *Subject) evidenceOf(link string, direction int) *evidence {
	if e := s.links[linkDirection{link, direction}]; e != nil {
		return e
	}
	return noEvidence
}

// overRoute works a value out over a route with one join for members in series and one for those that protect each other.
func overRoute[T any](route *fleet.Route, link func(leaf *fleet.Route) T, series, protected func(a, b T) T) T {
	return fleet.Fold(route, link, func(part *fleet.Route, members []T) T {
		if part.Protected {
			return joinAll(members, protected)
		}
		return joinAll(members, series)
	})
}

// joinAll joins the values in order. It halves a long list, since joining one by one takes quadratic time.
func joinAll[T any](values []T, join func(a, b T) T) (all T) {
	const short = 16
	if len(values) > short {
		half := len(values) / 2
		return join(joinAll(values[:half], join), joinAll(values[half:], join))
	}
	for i, value := range values {
		if i == 0 {
			all = value
		} else {
			all = join(all, value)
		}
	}
	return all
}

// blocked returns the seconds in which a route has no way through, given those in which each link has none.
func blocked(route *fleet.Route, link func(leaf *fleet.Route) statemachine.Spans) statemachine.Spans {
	return overRoute(route, link, statemachine.Spans.Union, statemachine.Spans.Intersect)
}

// leavesOf returns the links that carry a version of a path, or a link by itself.
func leavesOf(version *fleet.Link) []*fleet.Route {
	join := func(a, b []*fleet.Route) []*fleet.Route { return append(a, b...) }
	own := func(leaf *fleet.Route) []*fleet.Route { return []*fleet.Route{leaf} }
	return overRoute(cmp.Or(version.Route, &fleet.Route{Link: version.ID}), own, join, join)
}

// inAnyLink returns the seconds of bounds that a set has in one direction of the link, or of any link then on a path's route.
func (s *Subject) inAnyLink(direction int, bounds statemachine.Span, set func(*evidence) statemachine.Spans) (seconds statemachine.Spans) {
	for version, part := range s.Link.During(bounds) {
		seconds = seconds.Union(overRoute(cmp.Or(version.Route, &fleet.Route{Link: version.ID}), func(leaf *fleet.Route) statemachine.Spans {
			return set(s.member(leaf, direction)).Clip(part)
		}, statemachine.Spans.Union, statemachine.Spans.Union))
	}
	return seconds
}

// routeEvidence returns a route's evidence in bounds, as statemachine.Series and Protected would.
// It joins the members' SES and their unknown seconds, which are few, and not their clean ones.
func routeEvidence(route *fleet.Route, bounds statemachine.Span, link func(leaf *fleet.Route) statemachine.Evidence) statemachine.Evidence {
	type notClean struct{ ses, unknown statemachine.Spans }
	all := statemachine.Spans{bounds}
	leaf := func(leaf *fleet.Route) notClean {
		e := link(leaf)
		return notClean{e.SES.Overlapping(bounds), all.Subtract(e.Observed.Overlapping(bounds))}
	}
	// In series, unknown may hold seconds that are SES too. Those are taken off at the end.
	series := func(a, b notClean) notClean { return notClean{a.ses.Union(b.ses), a.unknown.Union(b.unknown)} }
	protected := func(a, b notClean) notClean {
		unknown := a.unknown.Intersect(b.unknown).Union(intersectSparse(a.unknown, b.ses)).Union(intersectSparse(b.unknown, a.ses))
		return notClean{a.ses.Intersect(b.ses), unknown}
	}
	whole := fleet.Fold(route, leaf, func(part *fleet.Route, members []notClean) notClean {
		switch {
		case len(members) == 0:
			return notClean{unknown: all}
		case part.Protected:
			return joinAll(members, protected)
		}
		return joinAll(members, series)
	})
	return statemachine.Evidence{Observed: all.Subtract(whole.unknown.Subtract(whole.ses)), SES: whole.ses.Clip(bounds)}
}

// derivePath computes one direction of a path over bounds, by the route in force at each second, after some earlier evidence.
func (s *Subject) derivePath(direction int, bounds statemachine.Span, all statemachine.Evidence) {
	var possiblySES, binnedDown statemachine.Spans
	for version, part := range s.Link.During(bounds) {
		route := version.Route
		sieve := newSieve(route, part, func(leaf *fleet.Route) *evidence { return s.member(leaf, direction) })
		sifted := func(leaf *fleet.Route) statemachine.Evidence {
			whole := s.member(leaf, direction).Evidence
			return statemachine.Evidence{Observed: whole.Observed, SES: sieve.sift(whole.SES)}
		}
		e := routeEvidence(route, part, sifted)
		if s.binned {
			// A member that bins leave open may not have protected, so what then hangs on an unknown member is unknown.
			worst := routeEvidence(route, part, func(leaf *fleet.Route) statemachine.Evidence {
				open := s.member(leaf, direction).open
				return sifted(leaf).Union(statemachine.Evidence{Observed: open, SES: open})
			})
			e.Observed = e.Observed.Intersect(worst.Observed)
			binnedDown = binnedDown.Union(s.downByBins(route, direction, part))
		}
		sieve.release()
		all = all.Union(e)
		possiblySES = possiblySES.Union(s.possiblyBlocked(route, direction, statemachine.Spans{part}.Subtract(e.Observed)))
	}
	d := &statemachine.Direction{Evidence: all, Outages: all.Outages()}
	if len(binnedDown) > 0 { // the rule is not applied to bins again
		d.Outages = d.Outages.Union(binnedDown).Intersect(all.Observed).Through(all.Observed)
	}
	s.Directions[direction] = d
	s.possiblySES[direction] = possiblySES.Subtract(all.Observed)
	if s.binned {
		s.partials[direction] = s.directionDowntime(direction, statemachine.Spans{bounds}).partials
		s.open[direction] = secondsOf(s.partials[direction])
	}
}

// possiblyBlocked returns the seconds around a path's gaps in which it would have no way through, were every suspect second an SES.
func (s *Subject) possiblyBlocked(route *fleet.Route, direction int, gaps statemachine.Spans) (seconds statemachine.Spans) {
	const few = 4 // more are cheaper to take together
	if len(gaps) > few {
		gaps = statemachine.Spans{gaps.Hull()}
	}
	for _, gap := range gaps {
		seconds = seconds.Union(blocked(route, func(leaf *fleet.Route) statemachine.Spans { return s.member(leaf, direction).possiblySES(gap) }))
	}
	return seconds
}

// downByBins returns the seconds of bounds in which members are certainly down, leave
// no way through, and touch a bin's unavailable time: fewer than ten may be part of an outage there.
func (s *Subject) downByBins(route *fleet.Route, direction int, bounds statemachine.Span) statemachine.Spans {
	var members []*evidence
	down := blocked(route, func(leaf *fleet.Route) statemachine.Spans {
		members = append(members, s.member(leaf, direction))
		return unavailable(&s.member(leaf, direction).Direction, statemachine.Spans{bounds})
	})
	if len(down) == 0 {
		return nil
	}
	var byBins []statemachine.Span
	for _, member := range members {
		byBins = append(byBins, member.open...)
		byBins = append(byBins, unavailable(&member.Direction, member.fromBins.Union(member.disputedBins()))...)
	}
	struck := statemachine.Normalize(byBins)
	return slices.DeleteFunc(down, func(span statemachine.Span) bool {
		return len(struck.Overlapping(statemachine.Span{Start: span.Start - 1, End: span.End + 1})) == 0
	})
}

// routeDowntime joins the members' unavailable time, which is all that bins allow.
func (s *Subject) routeDowntime(direction int, set statemachine.Spans) (all downtime) {
	for version, part := range s.Link.During(set.Hull()) {
		within := set.Clip(part)
		d := overRoute(version.Route, func(leaf *fleet.Route) downtime { return s.member(leaf, direction).downtime(within) }, either, both)
		all.partials = append(all.partials, d.partials...)
	}
	return all
}
