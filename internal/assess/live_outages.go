package assess

import (
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// contestedFor is for how many seconds after its last SES a contested outage is taken to go on.
const contestedFor = 15

// Live returns the outages that reach into bounds as a status shows them, for the
// scope with this index. On a path they follow its members' states through silence.
func (s *Subject) Live(index int, bounds statemachine.Span) statemachine.Spans {
	switch {
	case s.links == nil && !s.Contested:
		return s.Outages(index, bounds)
	case !s.Contested && s.lastOutageEnd <= bounds.Start && len(s.Outages(index, bounds)) == 0:
		return nil
	case index == BothDirections:
		return s.liveOutages(0).Union(s.liveOutages(1)).Overlapping(bounds)
	}
	return s.liveOutages(index).Overlapping(bounds)
}

func (s *Subject) liveOutages(direction int) statemachine.Spans {
	own := s.Directions[direction]
	outages := own.Outages
	if s.Link.Route != nil {
		// A path's own outage cannot end while a member is silent, so here it ends once the others have gone on without SES.
		seen, _ := s.membersSeen(direction)
		if lastSES := own.Evidence.SES.Hull().End; own.Down() && lastSES+stateSeconds <= seen {
			outages = outages.Subtract(statemachine.Spans{{Start: lastSES, End: statemachine.Open}})
		}
		for version, part := range s.Link.During(statemachine.Span{Start: fleet.Always.Start, End: s.Now + 1}) {
			if part.End > s.Now {
				part.End = statemachine.Open
			}
			outages = outages.Union(blocked(version.Route, func(leaf *fleet.Route) statemachine.Spans {
				return s.member(leaf, direction).Outages.Clip(part)
			}))
		}
	}
	if last := len(outages) - 1; s.Contested && last >= 0 && outages[last].End > s.Now-contestedFor {
		outages = append(outages[:last:last], statemachine.Span{Start: outages[last].Start, End: statemachine.Open})
	}
	return outages
}

// membersSeen returns the end of the latest evidence on a path's present route, and the longest bin that any link last reported.
func (s *Subject) membersSeen(direction int) (end, cadence int64) {
	latest := func(a, b [2]int64) [2]int64 { return [2]int64{max(a[0], b[0]), max(a[1], b[1])} }
	seen := overRoute(s.Link.At(s.Now).Route, func(leaf *fleet.Route) [2]int64 {
		end, cadence := s.member(leaf, direction).lastSeen()
		return [2]int64{end, cadence}
	}, latest, latest)
	return seen[0], seen[1]
}

// LastSeen returns the end of a direction's last evidence, and the length of the bin that it came in, or zero.
func (s *Subject) LastSeen(direction int) (end, cadence int64) {
	end = s.Directions[direction].Evidence.Observed.Hull().End
	switch {
	case !s.binned:
	case s.Link.Route == nil:
		return s.evidenceOf(s.Link.ID, direction).lastSeen()
	default:
		_, cadence = s.membersSeen(direction)
	}
	return end, cadence
}

// DownMembers returns the links that are down and leave a path no way through.
func (s *Subject) DownMembers(direction int) []*fleet.Route {
	if s.Link.Route == nil {
		return nil
	}
	series := func(a, b []*fleet.Route) []*fleet.Route { return append(a, b...) }
	return overRoute(s.Link.At(s.Now).Route, func(leaf *fleet.Route) []*fleet.Route {
		if outages := s.member(leaf, direction).Outages; outages.Hull().End == statemachine.Open || s.Contested && outages.Hull().End > s.Now-contestedFor {
			return []*fleet.Route{leaf}
		}
		return nil
	}, series, func(a, b []*fleet.Route) []*fleet.Route {
		if len(a) == 0 || len(b) == 0 {
			return nil
		}
		return series(a, b)
	})
}
