package assess

import (
	"cmp"
	"slices"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// downtime is what is known of the unavailable seconds of a direction, or of several taken together.
type downtime struct {
	certain  statemachine.Spans
	partials []statemachine.Partial // they share no second with certain, nor with each other
}

func (d *downtime) add(p statemachine.Partial) {
	if p.Most > 0 {
		d.partials = append(d.partials, p)
	}
}

// addBeside adds what the partials say of the seconds that are not certain already.
func (d *downtime) addBeside(partials []statemachine.Partial) {
	d.partials = slices.Grow(d.partials, len(partials))
	for _, p := range partials {
		if inside := d.certain.Overlapping(p.Seconds.Hull()); len(inside) > 0 {
			p = p.Within(p.Seconds.Subtract(inside))
		}
		d.add(p)
	}
}

func (d downtime) least() (seconds int64) {
	for _, p := range d.partials {
		seconds += p.Least
	}
	return seconds
}

// either returns the time in which a or b is down: from max(a, b) to a+b.
func either(a, b downtime) downtime {
	out := downtime{certain: a.certain.Union(b.certain)}
	sides := [2]downtime{{certain: out.certain}, {certain: out.certain}}
	sides[0].addBeside(a.partials)
	sides[1].addBeside(b.partials)
	out.partials = slices.Grow(out.partials, len(sides[0].partials)+len(sides[1].partials))
	overlapping(sides, func(group [2][]statemachine.Partial) {
		if len(group[0]) == 0 || len(group[1]) == 0 {
			out.partials = append(append(out.partials, group[0]...), group[1]...)
			return
		}
		seconds := secondsOf(slices.Concat(group[:]...))
		x := sumPartials(group[0], 0)
		y := sumPartials(group[1], 0)
		out.add(statemachine.Partial{Seconds: seconds, Least: max(x.Least, y.Least), Most: min(x.Most+y.Most, seconds.Seconds())})
	})
	return out
}

// both returns the time in which a and b are down: from max(0, a+b-length) to min(a, b).
func both(a, b downtime) downtime {
	out := downtime{certain: a.certain.Intersect(b.certain)}
	var sides [2]downtime
	for i, pair := range [2][2]downtime{{a, b}, {b, a}} {
		possible := pair[1].certain.Union(secondsOf(pair[1].partials))
		for _, p := range pair[0].partials {
			if len(possible.Overlapping(p.Seconds.Hull())) > 0 {
				sides[i].add(p.Within(possible))
			}
		}
	}
	overlapping(sides, func(group [2][]statemachine.Partial) {
		seconds := secondsOf(slices.Concat(group[:]...))
		x := sumPartials(group[0], a.certain.Intersect(seconds).Seconds())
		y := sumPartials(group[1], b.certain.Intersect(seconds).Seconds())
		out.add(statemachine.Partial{Seconds: seconds, Least: max(x.Least+y.Least-seconds.Seconds(), 0), Most: min(x.Most, y.Most)})
	})
	return out
}

// sumPartials adds up the counts of partials, and so many certain seconds.
func sumPartials(partials []statemachine.Partial, certain int64) statemachine.Partial {
	total := statemachine.Partial{Least: certain, Most: certain}
	for _, p := range partials {
		total.Least, total.Most = total.Least+p.Least, total.Most+p.Most
	}
	return total
}

func byFirstSecond(a, b statemachine.Partial) int {
	return cmp.Compare(a.Seconds[0].Start, b.Seconds[0].Start)
}

// overlapping visits, in order of time, each group of the two sides' partials whose hulls overlap.
func overlapping(sides [2]downtime, visit func(group [2][]statemachine.Partial)) {
	rest := [2][]statemachine.Partial{sides[0].partials, sides[1].partials}
	slices.SortFunc(rest[0], byFirstSecond)
	slices.SortFunc(rest[1], byFirstSecond)
	for len(rest[0])+len(rest[1]) > 0 {
		var taken [2]int
		for end := fleet.Always.Start; ; {
			side := 0
			if taken[0] == len(rest[0]) || taken[1] < len(rest[1]) && byFirstSecond(rest[1][taken[1]], rest[0][taken[0]]) < 0 {
				side = 1
			}
			if taken[side] == len(rest[side]) || taken != [2]int{} && rest[side][taken[side]].Seconds[0].Start >= end {
				break
			}
			end = max(end, rest[side][taken[side]].Seconds.Hull().End)
			taken[side]++
		}
		visit([2][]statemachine.Partial{rest[0][:taken[0]], rest[1][:taken[1]]})
		rest = [2][]statemachine.Partial{rest[0][taken[0]:], rest[1][taken[1]:]}
	}
}

// directionDowntime returns what is known of one direction's unavailable seconds in a set.
func (s *Subject) directionDowntime(direction int, set statemachine.Spans) downtime {
	if s.Link.Route == nil {
		return s.links[linkDirection{s.Link.ID, direction}].downtime(set)
	}
	d := downtime{certain: unavailable(s.Directions[direction], set)}
	d.addBeside(s.routeDowntime(direction, set).partials)
	return d
}

// downtime returns what is known of the scope's unavailable seconds in a set.
func (s Scope) downtime(set statemachine.Spans) downtime {
	if s.index == BothDirections {
		return either(s.directionDowntime(0, set), s.directionDowntime(1, set))
	}
	return s.directionDowntime(s.index, set)
}

// allPartials returns the scope's partials in a span that holds them all. A path has its own at hand.
func (s Scope) allPartials(hull statemachine.Span) []statemachine.Partial {
	set := statemachine.Spans{hull}
	if s.Link.Route == nil {
		return s.downtime(set).partials
	}
	if s.index != BothDirections {
		return s.partials[s.index]
	}
	var sides [2]downtime
	for direction, d := range s.Directions {
		sides[direction] = downtime{unavailable(d, set), s.partials[direction]}
	}
	return either(sides[0], sides[1]).partials
}
