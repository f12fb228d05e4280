package fleet

import (
	"strings"

	"availmon/statemachine"
)

// Route is how a path is made: one link, or members in series or protecting
// each other. A path that is a member of another is written out in it.
type Route struct {
	Link      string // set on a leaf
	Reversed  bool   // the leaf's second direction carries the path's first
	Protected bool
	Members   []*Route
}

// Source gives a link's evidence for the direction with an index.
type Source func(link string, direction int) statemachine.Evidence

// Evidence computes the route's evidence for one of its directions.
func (r *Route) Evidence(direction int, source Source) statemachine.Evidence {
	if r.Link != "" {
		if r.Reversed {
			direction = 1 - direction
		}
		return source(r.Link, direction)
	}
	members := make([]statemachine.Evidence, len(r.Members))
	for i, member := range r.Members {
		members[i] = member.Evidence(direction, source)
	}
	if r.Protected {
		return statemachine.Protected(members...)
	}
	return statemachine.Series(members...)
}

// Blame adds to found, by link, the seconds of `during` in which the link's SES
// made the route's. A failed link whose protection held is not to blame.
func (r *Route) Blame(direction int, source Source, during statemachine.Spans, found map[string]statemachine.Spans) {
	during = r.Evidence(direction, source).SES.Intersect(during)
	if len(during) == 0 {
		return
	}
	if r.Link != "" {
		found[r.Link] = found[r.Link].Union(during)
	}
	for _, member := range r.Members {
		member.Blame(direction, source, during, found)
	}
}

// Links returns the ids of the links on the route, in order and once each.
func (r *Route) Links() (ids []string) {
	seen := map[string]bool{}
	var visit func(*Route)
	visit = func(r *Route) {
		if r.Link != "" && !seen[r.Link] {
			seen[r.Link], ids = true, append(ids, r.Link)
		}
		for _, member := range r.Members {
			visit(member)
		}
	}
	visit(r)
	return ids
}

func (r *Route) String() string {
	switch {
	case r.Reversed:
		return r.Link + " (reversed)"
	case r.Link != "":
		return r.Link
	}
	members := make([]string, len(r.Members))
	for i, member := range r.Members {
		members[i] = member.String()
	}
	kind := "series"
	if r.Protected {
		kind = "protected"
	}
	return kind + "(" + strings.Join(members, ", ") + ")"
}
