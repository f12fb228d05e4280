package fleet

import (
	"slices"
	"strings"
)

// Route is how a path is made: one link, or members in series or protecting
// each other. A path that is a member of another is written out in it.
type Route struct {
	Link      string // set on a leaf
	Reversed  bool   // the leaf's second direction carries the path's first
	Protected bool
	Members   []*Route

	// Path is set where this part is another path: it has that path's route as its one member.
	Path string
	// OutOfService is set where the link or path is so throughout this version of the outer path.
	OutOfService bool
}

// idle reports whether the part cannot carry traffic, because members are out of service.
func (r *Route) idle() bool {
	if r.Protected {
		return len(r.Carriers()) == 0
	}
	return r.OutOfService || slices.ContainsFunc(r.Members, (*Route).idle)
}

// Carriers returns the members that count. One that is out of service protects nothing.
func (r *Route) Carriers() []*Route {
	if r.Protected && slices.ContainsFunc(r.Members, (*Route).idle) {
		return slices.DeleteFunc(slices.Clone(r.Members), (*Route).idle)
	}
	return r.Members
}

// Fold computes a value for a route: link gives that of each leaf, and join combines those of
// the members of a part. For a protected part whose members are all out of service, join gets none.
func Fold[T any](r *Route, link func(leaf *Route) T, join func(part *Route, members []T) T) T {
	if r.Link != "" {
		return link(r)
	}
	carriers := r.Carriers()
	members := make([]T, len(carriers))
	for i, member := range carriers {
		members[i] = Fold(member, link, join)
	}
	return join(r, members)
}

// Direction returns the index of a leaf's direction that carries the path's with this index.
func (r *Route) Direction(path int) int {
	if r.Reversed {
		return 1 - path
	}
	return path
}

// Links returns the ids of the links on the route, in order and once each.
func (r *Route) Links() (ids []string) {
	seen := map[string]bool{}
	var visit func(*Route)
	visit = func(r *Route) {
		if r.Link != "" && !seen[r.Link] {
			seen[r.Link] = true
			ids = append(ids, r.Link)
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
	case r.Path != "":
		return r.Members[0].String()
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
