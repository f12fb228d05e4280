package alerts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"availmon/internal/terms/fleet"
)

// A trunk may carry thousands of paths, so an alert names only so many.
const (
	namedPaths     = 20
	namedCustomers = 200
)

// pathState is how a path stood at the last look.
type pathState struct {
	link        *fleet.Link
	downThrough []string // the links that are down and leave no way through
	downSince   int64
	lostLinks   []string // as in live.Status
	upSince     int64    // zero unless it is known to be up

	unprotectedSince int64 // the first look that found lostLinks, or zero
}

// impact is what the failure of a link or path does to others, as its annotations say it.
type impact struct{ paths, unprotected, customers string }

// followPath notes how a path stands, for the alerts of its links.
func (l *outageLook) followPath() {
	w := l.w
	if w.path == nil {
		w.path = &pathState{}
	}
	path := w.path
	whole := l.status.Whole()
	l.outageRound.paths++
	if path.link != w.link || !slices.Equal(path.downThrough, whole.Members) || !slices.Equal(path.lostLinks, l.status.LostLinks) {
		path.link = w.link
		path.downThrough = slices.Clone(whole.Members)
		path.lostLinks = slices.Clone(l.status.LostLinks)
		l.outageRound.impactsStale = true
	}
	path.downSince = whole.Since
	if whole.Down || whole.LastSeen == 0 || w.silent != [2]bool{} {
		path.upSince = 0
	} else if path.upSince == 0 || path.upSince > l.now {
		path.upSince = l.now
	}
}

// impactOf returns the impact of a link or path that is down.
func (e *Engine) impactOf(w *watch) impact {
	if found, ok := e.outageRound.impacts[w]; ok {
		return found.impact
	}
	return impact{customers: w.customer()}
}

// memberImpact is the impact of a link that matters to a path, with all of the customers.
type memberImpact struct {
	impact
	allCustomers []string
}

func annotateImpact(c evaluation) {
	if !c.status.Whole().Down {
		return
	}
	c.status.Spared = c.w.spared
	if found, ok := c.outageRound.impacts[c.w]; ok {
		c.status.Customers = found.allCustomers
	} else if own := c.status.Link.Labels[c.config.Load().Reports.CustomerLabel]; own != "" {
		c.status.Customers = []string{own}
	}
}

func (w *watch) customer() string { return w.link.Labels[w.config.Reports.CustomerLabel] }

// findImpacts works out what each link that is down does to the paths over it.
// It goes by the paths' states, so that a path whose alert is muted still counts.
func (e *Engine) findImpacts() {
	type names struct{ paths, unprotected, customers []string }
	found := map[*watch]*names{}
	of := func(member *watch) *names {
		if found[member] == nil {
			found[member] = &names{customers: []string{member.customer()}}
		}
		return found[member]
	}
	for _, w := range e.watches {
		if w.path == nil || w.link == nil {
			continue
		}
		if member := e.failedMember(w.path.downThrough, w.path.downSince); member != nil {
			hit := of(member)
			hit.paths = append(hit.paths, w.id)
			hit.customers = append(hit.customers, w.customer())
		}
		for _, id := range w.path.lostLinks {
			if member := e.watches[id]; member != nil && member.link != nil {
				hit := of(member)
				hit.unprotected = append(hit.unprotected, w.id)
			}
		}
	}
	e.outageRound.impacts = make(map[*watch]memberImpact, len(found))
	for member, hit := range found {
		customers := distinct(hit.customers)
		said := impact{
			paths:       listNames(distinct(hit.paths), namedPaths),
			unprotected: listNames(distinct(hit.unprotected), namedPaths),
			customers:   listNames(customers, namedCustomers),
		}
		e.outageRound.impacts[member] = memberImpact{said, customers}
	}
}

// distinct sorts names, and drops repeats and the empty one.
func distinct(names []string) []string {
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// listNames joins the first few names.
func listNames(names []string, limit int) string {
	if len(names) <= limit {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s, and %d more", strings.Join(names[:limit], ", "), len(names)-limit)
}

// failedMember returns the member whose outage began nearest to the path's: the first
// to fail of those in series, and the last of those that protect each other.
func (e *Engine) failedMember(members []string, pathStart int64) (failed *watch) {
	nearest := int64(math.MaxInt64)
	for _, id := range members {
		w := e.watches[id]
		if w == nil || w.link == nil {
			continue
		}
		for _, o := range w.outages {
			distance := max(o.Start-pathStart, pathStart-o.Start)
			if o.End == 0 && distance < nearest {
				failed = w
				nearest = distance
			}
		}
	}
	return failed
}

// pathsUpSince returns since when every path over a link has been up.
// It is zero if one is down or silent, or if no path runs over the link now.
func (e *Engine) pathsUpSince(link string) (since int64) {
	for _, id := range e.fleet.pathsOver(link) {
		w := e.watches[id]
		if w == nil || w.link == nil || w.path == nil || !runsOver(w.link.Route, link) {
			continue
		}
		if w.path.upSince == 0 {
			return 0
		}
		since = max(since, w.path.upSince)
	}
	return since
}

// runsOver reports whether a route, which may be nil, has a link among its members in service.
func runsOver(route *fleet.Route, link string) bool {
	if route == nil || route.OutOfService {
		return false
	}
	return route.Link == link || slices.ContainsFunc(route.Members, func(member *fleet.Route) bool { return runsOver(member, link) })
}
