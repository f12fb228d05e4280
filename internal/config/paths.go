package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
)

// maxRouteSize bounds a path once the paths inside it are written out.
const maxRouteSize = 2000

type pathSpec struct {
	commonSpec `yaml:",inline"`
	Route      *routeSpec `yaml:"route"`
}

// routeSpec is an id alone, or a mapping with one of link, series and protected.
type routeSpec struct {
	Link      string      `yaml:"link"`
	Series    []routeSpec `yaml:"series"`
	Protected []routeSpec `yaml:"protected"`
	Reversed  bool        `yaml:"reversed"`
}

func (r *routeSpec) UnmarshalText(id []byte) error {
	r.Link = string(id)
	return nil
}

// router writes out one path's route.
type router struct {
	*builder
	specs   map[string]*pathSpec
	trail   []string // the paths being written out, outermost first
	size    int
	ways    []string // the first member's directions
	faults  []error
	unknown []error
}

// paths builds the paths. Unknown members are only worth naming if all links are known.
func (b *builder) paths(file *yamlfile.File, specs []pathSpec, allKnown bool) {
	byID, paths := map[string]*pathSpec{}, make([]*fleet.Link, len(specs))
	for i := range specs {
		specs[i].Plan = file.Resolve(specs[i].Plan)
		if paths[i] = b.common(&specs[i].commonSpec, faultIn(file, "paths", i)); b.byID[specs[i].ID] == paths[i] {
			byID[specs[i].ID] = &specs[i]
		}
	}
	for i, path := range paths {
		r := router{builder: b, specs: byID, trail: []string{path.ID}}
		path.Route = r.route(specs[i].Route, false)
		path.Directions = r.ways
		if r.size > maxRouteSize {
			r.faults = []error{fmt.Errorf("has over %d parts once the paths in it are written out", maxRouteSize)}
		}
		if allKnown {
			r.faults = append(r.faults, r.unknown...)
		}
		if len(r.faults) > 0 {
			faultIn(file, "paths", i)("route", errors.Join(r.faults...))
		}
	}
}

func (r *router) fail(format string, args ...any) *fleet.Route {
	err := fmt.Errorf(format, args...)
	if !slices.ContainsFunc(r.faults, func(known error) bool { return known.Error() == err.Error() }) {
		r.faults = append(r.faults, err)
	}
	return nil
}

func (r *router) route(spec *routeSpec, reversed bool) *fleet.Route {
	if r.size++; r.size > maxRouteSize {
		return nil
	}
	if spec == nil || (spec.Link != "") == (len(spec.Series)+len(spec.Protected) > 0) || spec.Series != nil && spec.Protected != nil {
		return r.fail("each part of a route is an id, or has one of link, series and protected, with at least one member")
	}
	reversed = reversed != spec.Reversed
	if spec.Link != "" {
		return r.member(spec.Link, reversed)
	}
	route := &fleet.Route{Protected: spec.Protected != nil}
	for _, member := range slices.Concat(spec.Series, spec.Protected) {
		route.Members = append(route.Members, r.route(&member, reversed))
	}
	return route
}

func (r *router) member(id string, reversed bool) *fleet.Route {
	if path := r.specs[id]; path != nil {
		if slices.Contains(r.trail, id) {
			return r.fail("a path contains itself: %s > %s", strings.Join(r.trail, " > "), id)
		}
		r.trail = append(r.trail, id)
		defer func() { r.trail = r.trail[:len(r.trail)-1] }()
		return r.route(path.Route, reversed)
	}
	link := r.byID[id]
	switch {
	case link == nil && len(r.config.NATS.Subjects) > 0:
		r.unknown = append(r.unknown, fmt.Errorf("the member %q is not in this shard's config: all of a path's members must live on one shard", id))
		return nil
	case link == nil:
		r.unknown = append(r.unknown, fmt.Errorf("the member %q is not a configured link or path", id))
		return nil
	case r.ways == nil:
		r.ways = link.Directions
	case len(r.ways) != len(link.Directions):
		return r.fail("mixes one-way and two-way members, at %q", id)
	}
	if reversed && len(link.Directions) == 1 {
		return r.fail("the member %q is one-way, so it cannot be reversed", id)
	}
	return &fleet.Route{Link: id, Reversed: reversed}
}
