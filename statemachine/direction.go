package statemachine

import (
	"math"
	"slices"
)

// Direction keeps one direction's evidence and its outages in step. A change
// costs in proportion to its neighbourhood, not to the history. The zero value
// knows nothing. The fields are for reading, and for restoring a saved Direction.
type Direction struct {
	Evidence Evidence
	Outages  Spans
}

// Change says, for each of a Direction's sets, a span outside which it is as it was.
type Change struct{ Observed, SES, Outages Span }

// Extend is the usual case, done without allocating: non-SES seconds that
// directly follow the last observed second while the direction is available.
// In any other case it does nothing and reports false.
func (d *Direction) Extend(clean Span) bool {
	observed := d.Evidence.Observed
	last := len(observed) - 1
	if last < 0 || observed[last].End != clean.Start || clean.Empty() || d.Down() {
		return false
	}
	observed[last].End = clean.End
	return true
}

// Down reports whether the direction's last outage has not ended.
func (d *Direction) Down() bool {
	return len(d.Outages) > 0 && d.Outages[len(d.Outages)-1].End == Open
}

// Add takes in more evidence, and counts the seconds on which it disagrees with
// what was known. SES wins those.
func (d *Direction) Add(more Evidence) (change Change, conflicts int64) {
	bounds := more.Observed.Hull()
	known := d.Evidence.Clip(bounds)
	if len(known.Observed) > 0 {
		conflicts = known.SES.Intersect(more.clean()).Seconds() + more.SES.Intersect(known.clean()).Seconds()
	}
	return d.replace(bounds, known, known.Union(more)), conflicts
}

// Replace makes the evidence for the seconds in bounds that of e. With no
// evidence, they become unknown.
func (d *Direction) Replace(bounds Span, e Evidence) Change {
	return d.replace(bounds, d.Evidence.Clip(bounds), e.Clip(bounds))
}

func (d *Direction) replace(bounds Span, before, after Evidence) (change Change) {
	if !slices.Equal(before.Observed, after.Observed) {
		d.Evidence.Observed = d.Evidence.Observed.replace(bounds, after.Observed)
		change.Observed = bounds
	}
	if !slices.Equal(before.SES, after.SES) {
		d.Evidence.SES = d.Evidence.SES.replace(bounds, after.SES)
		change.SES = bounds
	}
	if change != (Change{}) {
		change.Outages = d.reassess(bounds)
	}
	return change
}

// reassess brings the outages up to date after the evidence in bounds changed.
//
// The state of a second depends on the state before it and on the nine seconds
// after it, so it stands for everything more than nine seconds before bounds.
// After bounds, once the old and new states agree on one second they agree on
// all later ones; the look-ahead grows until they do.
func (d *Direction) reassess(bounds Span) Span {
	from := bounds.Start - threshold
	down := d.Outages.Contains(from - 1)
	for reach := int64(4 * threshold); ; reach *= 8 {
		to, seen := bounds.End+reach, bounds.End+reach+threshold
		if seen >= d.Evidence.Observed.Hull().End || reach > math.MaxInt64>>8 {
			to, seen = Open, Open
		}
		area := Span{from, to}
		fresh := d.Evidence.Clip(Span{from, seen}).outages(from, down).Clip(area)
		if to != Open && fresh.Contains(to-1) != d.Outages.Contains(to-1) {
			continue
		}
		if slices.Equal(fresh, d.Outages.Clip(area)) {
			return Span{}
		}
		d.Outages = d.Outages.replace(area, fresh)
		return area
	}
}
