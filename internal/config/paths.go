package config

import (
	"fmt"
	"reflect"
	"slices"
	"sort"
	"strings"
	"time"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// maxRouteSize bounds a path once the paths inside it are written out.
const maxRouteSize = 2000

// maxOversize is after how many routes of that size the rest are not tried, since each takes long to refuse.
const maxOversize = 3

// pathKeys are those of a path that a change may replace.
type pathKeys struct {
	commonSpec        `yaml:",inline"`
	Route             *routeSpec `yaml:"route"`
	InheritExclusions string     `yaml:"inherit_exclusions"`
}

type pathSpec struct {
	identity `yaml:",inline"`
	pathKeys `yaml:",inline"`
	Changes  []pathChange `yaml:"changes"`
}

// routeSpec is an id alone, or a mapping with one of link, series and protected.
type routeSpec struct {
	Link      string      `yaml:"link"`
	Series    []routeSpec `yaml:"series"`
	Protected []routeSpec `yaml:"protected"`
	Reversed  bool        `yaml:"reversed"`
}

// unreadRoute stands for a route whose fault has been reported already.
var unreadRoute = &routeSpec{}

func (r *routeSpec) UnmarshalText(id []byte) error {
	r.Link = string(id)
	return nil
}

// statedPath is a path as the config states it, before its routes are written out.
type statedPath struct {
	versions  []*fleet.Link // the first, and one for each change
	routes    []statedRoute
	formerIDs []string
}

type statedRoute struct {
	from int64
	spec *routeSpec
	fail fault
}

// add appends a version, and takes the keys of paths that it states itself.
func (p *statedPath) add(version *fleet.Link, keys *pathKeys, fail fault) {
	if takes(version, "inherit_exclusions") {
		fail.check("inherit_exclusions", setInheritance(version, keys.InheritExclusions))
	}
	if takes(version, "route") {
		p.routes = append(p.routes, statedRoute{version.From, keys.Route, fail})
	}
	p.versions = append(p.versions, version)
}

func (b *builder) statePaths(specs []pathSpec) []*statedPath {
	paths := make([]*statedPath, len(specs))
	for i := range specs {
		spec := &specs[i]
		fail := faultAt(b.file, at("paths", i))
		spec.Plan = b.file.Resolve(spec.Plan)
		version := b.first(spec.identity, &spec.commonSpec, fail)
		path := &statedPath{formerIDs: spec.FormerIDs}
		path.add(version, &spec.pathKeys, fail)
		for j := range spec.Changes {
			change := &spec.Changes[j]
			where := at("paths", i, "changes", j)
			change.Plan = b.file.Resolve(change.Plan)
			version = b.listedChange(version, &change.dated, &change.commonSpec, where)
			path.add(version, &change.pathKeys, faultAt(b.file, where))
		}
		fleet.Join(path.versions, path.formerIDs)
		paths[i] = path
	}
	return paths
}

// routePaths writes the routes out, and reports whether all are whole. Unknown members are only worth naming if all links are known.
func (b *builder) routePaths(paths []*statedPath, allKnown bool) bool {
	r := router{builder: b, paths: map[*fleet.Link]*statedPath{}, allKnown: allKnown, whole: true, entered: map[*statedPath]bool{}}
	for _, path := range paths {
		r.paths[path.versions[0]] = path
	}
	if oversize := r.oversizePaths(paths); oversize != nil {
		paths = oversize // the config is refused for these, and the others can wait
		r.whole = false
	}
	for _, path := range paths {
		fleet.Join(r.versions(path), path.formerIDs)
		if r.oversize >= maxOversize {
			break
		}
	}
	return r.whole
}

// router writes out one path's route as it is at one second.
type router struct {
	*builder
	paths    map[*fleet.Link]*statedPath
	allKnown bool
	whole    bool // no route so far lacks a part
	oversize int  // the routes so far that were too large

	directions []string // the directions of the path's first member
	reported   []string // the path's faults so far

	now, next int64                // next is the first later second at which the route may differ
	trail     []string             // the paths being written out, outermost first
	entered   map[*statedPath]bool // trail, as a set
	size      int
	faults    []error
}

// versions returns a path's stated versions with their routes, and one more wherever only a member changes.
func (r *router) versions(path *statedPath) (versions []*fleet.Link) {
	r.directions = nil
	r.reported = nil
	stated := path.versions
	for r.now = 0; r.now < fleet.Always.End; r.now = r.next {
		r.next = fleet.Always.End
		route := r.writeOut(path)
		var version *fleet.Link
		if len(stated) > 0 && stated[0].From <= r.now {
			version, stated = stated[0], stated[1:]
		} else if last := versions[len(versions)-1]; !reflect.DeepEqual(route, last.Route) {
			version = new(*last)
			version.From = r.now
			version.Change = nil
		}
		if version != nil {
			version.Route = route
			version.Directions = r.directions
			versions = append(versions, version)
		}
		if len(stated) > 0 {
			r.changesAt(stated[0].From)
		}
	}
	return versions
}

// changesAt notes a second at which the route may differ.
func (r *router) changesAt(second int64) {
	if second > r.now {
		r.next = min(r.next, second)
	}
}

// inForce returns the route that a path states for now.
func (r *router) inForce(path *statedPath) statedRoute {
	later := sort.Search(len(path.routes), func(i int) bool { return path.routes[i].from > r.now })
	if later < len(path.routes) {
		r.changesAt(path.routes[later].from)
	}
	return path.routes[later-1]
}

func (r *router) outOfService(member *fleet.Link) bool {
	rest := member.Service(statemachine.Span{Start: r.now, End: fleet.Always.End})
	switch {
	case len(rest) == 0:
	case rest[0].Start > r.now:
		r.changesAt(rest[0].Start)
	default:
		r.changesAt(rest[0].End)
		return false
	}
	return true
}

// writeOut returns a path's route at r.now. It reports each fault once, at the first second that has it.
func (r *router) writeOut(path *statedPath) *fleet.Route {
	r.trail = []string{path.versions[0].ID}
	r.size = 0
	r.faults = nil
	stated := r.inForce(path)
	r.entered[path] = true
	route := r.route(stated.spec, false)
	delete(r.entered, path)
	if r.size > maxRouteSize {
		r.oversize++
		r.faults = []error{fmt.Errorf("has over %d parts once the paths in it are written out", maxRouteSize)}
	}
	r.whole = r.whole && r.allKnown && r.faults == nil
	for _, err := range r.faults {
		if slices.Contains(r.reported, err.Error()) {
			continue
		}
		r.reported = append(r.reported, err.Error())
		if r.now != stated.from {
			err = fmt.Errorf("from %s, %w", time.Unix(r.now, 0).In(r.config.Zone).Format(time.RFC3339), err)
		}
		stated.fail("route", err)
	}
	return route
}

func (r *router) fail(format string, args ...any) *fleet.Route {
	r.faults = append(r.faults, fmt.Errorf(format, args...))
	return nil
}

func (r *router) route(spec *routeSpec, reversed bool) *fleet.Route {
	r.size++
	if r.size > maxRouteSize || spec == unreadRoute {
		r.whole = false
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
	link := r.byID[id]
	if path := r.paths[link]; path != nil {
		if r.entered[path] {
			return r.fail("a path contains itself: %s > %s", strings.Join(r.trail, " > "), link.ID)
		}
		r.trail = append(r.trail, link.ID)
		r.entered[path] = true
		inner := r.route(r.inForce(path).spec, reversed)
		r.trail = r.trail[:len(r.trail)-1]
		delete(r.entered, path)
		return &fleet.Route{Path: link.ID, OutOfService: r.outOfService(link), Members: []*fleet.Route{inner}}
	}
	switch {
	case link == nil && !r.allKnown:
		return nil
	case link == nil && len(r.config.NATS.Subjects) > 0:
		return r.fail("the member %q is not in this shard's config: all of a path's members must live on one shard", id)
	case link == nil:
		return r.fail("the member %q is not a configured link or path", id)
	case r.directions == nil:
		r.directions = link.Directions
	case len(r.directions) != len(link.Directions):
		return r.fail("mixes one-way and two-way members, at %q", id)
	}
	if reversed && len(link.Directions) == 1 {
		return r.fail("the member %q is one-way, so it cannot be reversed", id)
	}
	return &fleet.Route{Link: link.ID, Reversed: reversed, OutOfService: r.outOfService(link)}
}
