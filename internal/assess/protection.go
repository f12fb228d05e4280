package assess

import (
	"slices"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// LostProtection returns the links whose failure has left a path that is up with one way through
// some protected group, in either direction. It is nil if the path has lost no protection.
func (s *Subject) LostProtection() (links []string) {
	route := s.Link.At(s.Now).Route
	if route == nil || s.lastOutageEnd != statemachine.Open && !s.Contested {
		return nil
	}
	for direction := range s.Directions {
		links = s.lostProtection(links, route, direction)
	}
	slices.Sort(links)
	return slices.Compact(links)
}

// lostProtection appends those of a part of the route that the path depends on.
// It allocates nothing while no link is down, since every look at a fleet calls it for each path.
func (s *Subject) lostProtection(links []string, part *fleet.Route, direction int) []string {
	members := part.Carriers()
	if !part.Protected {
		for _, member := range members {
			links = s.lostProtection(links, member, direction)
		}
		return links
	}
	var only *fleet.Route
	for _, member := range members {
		if s.blockedNow(member, direction) {
			continue
		}
		if only != nil { // with two ways left, the path depends on no group inside either
			return links
		}
		only = member
	}
	if only == nil {
		return links
	}
	for _, member := range members {
		links = s.appendBlocking(links, member, direction)
	}
	return s.lostProtection(links, only, direction)
}

// blockedNow reports whether the links that are down leave no way through a part of the route.
func (s *Subject) blockedNow(part *fleet.Route, direction int) bool {
	if part.Link != "" {
		end := s.member(part, direction).Outages.Hull().End
		return end == statemachine.Open || s.Contested && end > s.Now-contestedFor
	}
	members := part.Carriers()
	for _, member := range members {
		if s.blockedNow(member, direction) != part.Protected {
			return !part.Protected
		}
	}
	return part.Protected && len(members) > 0
}

// appendBlocking appends the links that are down and leave no way through a part of the route.
func (s *Subject) appendBlocking(links []string, part *fleet.Route, direction int) []string {
	if !s.blockedNow(part, direction) {
		return links
	}
	if part.Link != "" {
		return append(links, part.Link)
	}
	for _, member := range part.Carriers() {
		links = s.appendBlocking(links, member, direction)
	}
	return links
}
