package assess

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// pathBlame says which links gave one direction of a path the SES of its outages.
// It is worked out once for all outages, so a path costs in proportion to its members.
type pathBlame struct {
	all      *spanIndex[linkDirection] // every link whose SES made the path's
	decisive *spanIndex[linkDirection] // the same, but of links that protect each other only the last to fail
}

// blameShare is seconds for which one direction of a link is to blame.
type blameShare struct {
	linkDirection
	seconds statemachine.Span
}

// routePart is a part of a route, with the seconds of the path's outages in which it had no way through.
type routePart struct {
	route   *fleet.Route
	ses     statemachine.Spans // with those that bins leave open
	link    *evidence          // of a leaf
	members []*routePart
}

// blamed returns the index of one direction's blame, of either kind.
func (s *Subject) blamed(direction int, decisive bool) *spanIndex[linkDirection] {
	cached := &s.blame[direction].all
	if decisive {
		cached = &s.blame[direction].decisive
	}
	if *cached != nil {
		return *cached
	}
	var items []spanned[linkDirection]
	down := s.Directions[direction].Outages.Union(s.open[direction])
	for version, part := range s.Link.During(s.bounds) {
		during := down.Clip(part)
		s.routeParts(version.Route, direction, during).visit(during, decisive, func(leaf *fleet.Route, seconds statemachine.Spans) {
			for _, span := range seconds {
				items = append(items, spanned[linkDirection]{span, linkDirection{leaf.Link, leaf.Direction(direction)}})
			}
		})
	}
	*cached = newSpanIndex(items)
	return *cached
}

func (s *Subject) routeParts(route *fleet.Route, direction int, during statemachine.Spans) *routePart {
	link := func(leaf *fleet.Route) *routePart {
		e := s.member(leaf, direction)
		part := &routePart{route: leaf, link: e, ses: intersectSparse(e.Evidence.SES, during)}
		if len(e.open) > 0 {
			part.ses = part.ses.Union(intersectSparse(e.open, during))
		}
		return part
	}
	return fleet.Fold(route, link, func(route *fleet.Route, members []*routePart) *routePart {
		join := statemachine.Spans.Union
		if route.Protected {
			join = statemachine.Spans.Intersect
		}
		ses := make([]statemachine.Spans, len(members))
		for i, member := range members {
			ses[i] = member.ses
		}
		return &routePart{route: route, ses: joinAll(ses, join), members: members}
	})
}

// visit gives each link the seconds of during in which its SES made the part's. A link whose protection held gets none.
func (p *routePart) visit(during statemachine.Spans, decisive bool, blame func(leaf *fleet.Route, seconds statemachine.Spans)) {
	during = intersectSparse(p.ses, during)
	switch {
	case len(during) == 0:
	case p.route.Link != "":
		blame(p.route, during)
	case decisive && p.route.Protected:
		for _, span := range during {
			p.lastToFail(span.Start).visit(statemachine.Spans{span}, decisive, blame)
		}
	default:
		for _, member := range p.members {
			member.visit(during, decisive, blame)
		}
	}
}

// lastToFail returns the member whose failure began last, at a second in which all have failed.
func (p *routePart) lastToFail(second int64) *routePart {
	return slices.MaxFunc(p.members, func(a, b *routePart) int { return cmp.Compare(a.failedSince(second), b.failedSince(second)) })
}

// failedSince returns the start of the failure that holds a second, or the next second if the part then works.
// A link has failed in its SES, in its outages and where bins leave that open.
func (p *routePart) failedSince(second int64) int64 {
	since := second + 1
	if p.route.Protected && len(p.members) > 0 {
		since = math.MinInt64
		for _, member := range p.members {
			since = max(since, member.failedSince(second))
		}
		return since
	}
	for {
		earliest := since
		for _, member := range p.members {
			earliest = min(earliest, member.failedSince(since-1))
		}
		if p.link != nil {
			for _, set := range [...]statemachine.Spans{p.link.Evidence.SES, p.link.Outages, p.link.open} {
				for _, run := range set.Overlapping(statemachine.Span{Start: since - 1, End: since}) {
					earliest = min(earliest, run.Start)
				}
			}
		}
		if earliest == since {
			return since
		}
		since = earliest
	}
}

// intersectSparse is Intersect in the time of the shorter set.
func intersectSparse(a, b statemachine.Spans) (shared statemachine.Spans) {
	if len(a) > len(b) {
		a, b = b, a
	}
	for _, span := range a {
		for _, other := range b.Overlapping(span) {
			shared = append(shared, other.Clip(span))
		}
	}
	return shared
}

// appendShares appends the blame for the shown seconds of an outage in one direction of the path.
func (s *Subject) appendShares(shares []blameShare, direction int, outage statemachine.Span, decisive bool) []blameShare {
	shown := statemachine.Spans{outage}
	if s.hidden != nil {
		shown = shown.Subtract(s.hiddenIn(outage.Clip(s.evidenceSpan())))
	}
	for _, span := range shown {
		for key, seconds := range s.blamed(direction, decisive).overlapping(span) {
			shares = append(shares, blameShare{key, seconds})
		}
	}
	return shares
}

// byLink sorts the shares by link and then by time, and yields each link's.
func byLink(shares []blameShare) iter.Seq[[]blameShare] {
	slices.SortFunc(shares, func(a, b blameShare) int {
		return cmp.Or(cmp.Compare(a.link, b.link), cmp.Compare(a.seconds.Start, b.seconds.Start))
	})
	return func(yield func([]blameShare) bool) {
		for rest := shares; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].link == rest[0].link {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

func secondsOfShares(shares []blameShare) statemachine.Spans {
	spans := make([]statemachine.Span, len(shares))
	for i, share := range shares {
		spans[i] = share.seconds
	}
	return statemachine.Normalize(spans)
}

// rankBlamed returns the links with their SES in the shares, most first. A bin gives the fewest that it can have had.
func (s *Subject) rankBlamed(shares []blameShare) (members []model.Member) {
	for own := range byLink(shares) {
		member := model.Member{ID: own[0].link}
		seconds := secondsOfShares(own)
		member.SES = seconds.Seconds()
		if s.binned {
			var down downtime
			for direction := range s.Directions {
				e := s.evidenceOf(member.ID, direction)
				d := e.downtime(seconds)
				d.certain = intersectSparse(e.Evidence.SES, seconds)
				down = either(down, d)
			}
			member.SES = down.certain.Seconds() + down.least()
		}
		members = append(members, member)
	}
	slices.SortStableFunc(members, func(a, b model.Member) int { return cmp.Compare(b.SES, a.SES) })
	return members
}

// culprits names the links that took a path down.
func (s Scope) culprits(outage statemachine.Span) []model.Member {
	shares := make([]blameShare, 0, 4)
	for _, direction := range s.directionIndices() {
		before := len(shares)
		shares = s.appendShares(shares, direction, outage.Clip(fleet.Always), false)
		shares = append(shares[:before], withoutBursts(shares[before:])...)
	}
	return s.rankBlamed(shares)
}

// withoutBursts leaves out each link that had only short bursts, all inside other links' runs of ten or more.
func withoutBursts(shares []blameShare) (kept []blameShare) {
	isLong := func(run statemachine.Span) bool { return run.Seconds() >= stateSeconds }
	if !slices.ContainsFunc(shares, func(share blameShare) bool { return !isLong(share.seconds) }) {
		return shares
	}
	var longRuns []statemachine.Span
	for own := range byLink(shares) {
		longRuns = append(longRuns, slices.DeleteFunc(secondsOfShares(own), func(run statemachine.Span) bool { return !isLong(run) })...)
	}
	sustained := statemachine.Normalize(longRuns)
	for own := range byLink(shares) {
		if ses := secondsOfShares(own); slices.ContainsFunc(ses, isLong) || len(ses.Subtract(sustained)) > 0 {
			kept = append(kept, own...)
		}
	}
	return kept
}

// decisiveShares returns those of the link that gave an outage most of its SES.
func (s Scope) decisiveShares(outage statemachine.Span) []blameShare {
	shares := make([]blameShare, 0, 4)
	for _, direction := range s.directionIndices() {
		shares = s.appendShares(shares, direction, outage, true)
	}
	if !slices.ContainsFunc(shares, func(share blameShare) bool { return share.link != shares[0].link }) {
		return shares
	}
	most := s.rankBlamed(shares)[0].ID
	return slices.DeleteFunc(shares, func(share blameShare) bool { return share.link != most })
}
