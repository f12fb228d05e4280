package config

import (
	"slices"

	"availmon/internal/terms/fleet"
)

// sizer counts the parts of routes without writing them out, so each path is looked at once.
type sizer struct {
	*router
	sizes map[*statedPath]int
}

// oversizePaths returns the paths that are too large with their first routes or with their last.
// Finding them first spares a long chain of paths from being written out link by link up to the limit.
func (r *router) oversizePaths(paths []*statedPath) []*statedPath {
	for _, second := range []int64{0, fleet.Always.End} {
		r.now = second
		s := sizer{r, map[*statedPath]int{}}
		oversize := slices.DeleteFunc(slices.Clone(paths), func(path *statedPath) bool { return s.pathSize(path) <= maxRouteSize })
		if len(oversize) > 0 {
			return oversize
		}
	}
	return nil
}

func (s sizer) pathSize(path *statedPath) int {
	if _, known := s.sizes[path]; !known {
		s.sizes[path] = 0 // for a path that contains itself, which the router refuses
		s.sizes[path] = s.routeSize(s.inForce(path).spec)
	}
	return s.sizes[path]
}

// routeSize stops counting just past the limit.
func (s sizer) routeSize(spec *routeSpec) int {
	size := 1
	if spec == nil {
		return size
	}
	if inner := s.paths[s.byID[spec.Link]]; inner != nil && spec.Link != "" {
		size += s.pathSize(inner)
	}
	for _, member := range slices.Concat(spec.Series, spec.Protected) {
		size += s.routeSize(&member)
	}
	return min(size, maxRouteSize+1)
}
