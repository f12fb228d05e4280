package assess

import (
	"slices"

	"availmon/internal/assess/figure"
	"availmon/statemachine"
)

// cut is the part of a cluster that lies in a window.
type cut struct {
	Scope
	hull, part statemachine.Span
	due        statemachine.Spans // the seconds of part that are not excluded
	down       downtime           // in those
}

func (s Scope) cut(hull, window statemachine.Span) *cut {
	c := &cut{Scope: s, hull: hull, part: hull.Clip(window)}
	c.due = statemachine.Spans{c.part}.Subtract(s.Excluded(c.part))
	c.down = s.downtime(c.due)
	slices.SortFunc(c.down.partials, byFirstSecond)
	return c
}

// certainIn returns the certain counts of a set of seconds.
func (s Scope) certainIn(set statemachine.Spans) (counts figure.Counts) {
	for _, span := range set {
		counts = counts.Plus(s.certain(span))
	}
	return counts
}

// counts returns what bins add to the certain counts of the cut.
func (c *cut) counts() (more figure.Counts) {
	for _, p := range c.down.partials {
		own := c.certainIn(p.Seconds)
		more.MakeUnavailable(p.Least, own.Available)
		more.Uncounted -= min(p.Least, c.certainIn(p.Seconds.Intersect(c.clusters.uncounted.Overlapping(p.Seconds.Hull()))).Available)
		more.Suspect -= min(own.Suspect, max(p.Least-own.Available, 0))
		more.Spread.Unavailable += p.Most - p.Least
	}
	certain := c.certain(c.part)
	if certain.Excluded > 0 {
		shown := statemachine.Spans{c.part}.Subtract(c.hiddenIn(c.part))
		more.ExcludedUnavailable = max(c.downtime(shown).least()-c.down.least(), 0)
		more.ExcludedAvailable = -min(more.ExcludedUnavailable, certain.ExcludedAvailable)
	}

	var fewest int64
	for _, e := range c.episodes(false) {
		if !e.carriedOver {
			fewest++
		}
	}
	if c.hull.Start == c.part.Start && more.Unavailable > 0 {
		fewest = max(fewest, 1)
	}
	most := max(c.most(certain.Outages, stateSeconds), fewest)
	more.Outages, more.Spread.Outages, more.Spread.Counted = fewest-certain.Outages, most-fewest, most-fewest
	if !c.Filters() {
		return more
	}
	counted := [2]int64{fewest, most}
	o := c.Link.Objective
	if o.MinOutageSeconds > stateSeconds { // any outage that is not certainly long enough may be too short
		counted = [2]int64{min(fewest, certain.Counted(), 1), min(most, c.most(certain.Outages, o.MinOutageSeconds))}
	}
	if cause, _ := c.cause(c.hull); cause != nil && slices.Contains(o.IgnoredCauses, cause.Cause) {
		counted = [2]int64{}
	}
	more.LeftOut = fewest - counted[0] - certain.LeftOut
	more.Spread.Counted = max(counted[1]-counted[0], 0)
	return more
}

// most returns how many outages of at least so many seconds can begin in the cut, given how many certain ones do.
func (c *cut) most(certain, shortest int64) int64 {
	most := certain
	for rest := c.down.partials; len(rest) > 0; {
		n := 1
		end := rest[0].Seconds.Hull().End
		for ; n < len(rest) && rest[n].Seconds[0].Start <= end; n++ {
			end = max(end, rest[n].Seconds.Hull().End)
		}
		run := sumPartials(rest[:n], 0)
		run.Seconds = secondsOf(rest[:n])
		rest = rest[n:]
		most += c.mostIn(run, shortest)
	}
	if c.index == BothDirections && len(c.down.certain) > 0 { // each outage begins with one of a direction
		var apart int64
		for i, way := range &c.clusters.byDirection {
			if way == nil {
				way = new(c.Subject.Scope(i))
				c.clusters.byDirection[i] = way
			}
			apart += way.CountSpan(c.part).Worst().Outages
		}
		most = min(most, apart)
	}
	return most
}

// mostIn returns how many outages a run of neighbouring partials can add to the certain ones.
// The result is negative where the run is too full for a recovery, and so joins two certain outages.
func (c *cut) mostIn(run statemachine.Partial, shortest int64) int64 {
	hull := run.Seconds.Hull()
	if around := c.Outages(c.index, hull); len(around) == 1 && hull.Clip(around[0]) == hull {
		if c.beganBefore(around[0], hull.Start) {
			return 0
		}
		return 1
	}
	// An end of the run is joined if a certain outage touches it, and loose if an uncertain or unknown second does.
	// An outage that goes on past a loose end need not have its ten seconds here.
	var loose, joined int64
	for _, piece := range run.Seconds {
		for _, beside := range [2]int64{piece.Start - 1, piece.End} {
			if c.down.certain.Contains(beside) {
				joined++
			} else if c.clusters.maybe.Contains(beside) || !c.observed(beside) {
				loose++
			}
		}
	}
	most := min(run.Most, run.Most/shortest+loose)
	if joined == 0 && shortest == stateSeconds {
		most = max(most, 1)
	}
	if len(run.Seconds) > 1 {
		return most
	}
	recovery := int64(stateSeconds)
	if c.index == BothDirections { // the directions' outages may be a second apart
		recovery = 1
	}
	return min(most, (hull.Seconds()-run.Least)/recovery+1-joined)
}

func (s Scope) observed(second int64) bool {
	return !slices.ContainsFunc(s.directions, func(d *statemachine.Direction) bool { return !d.Evidence.Observed.Contains(second) })
}
