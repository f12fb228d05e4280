package model

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"availmon/internal/assess/figure"
	"availmon/internal/calendar"
)

// The kinds of group. A path's downtime is that of its links over again, so the two are never added together.
const (
	KindLink = "link"
	KindPath = "path"
)

// Group is the sum over the links, or over the paths, that bore one value of a label, for the time that they bore it.
type Group struct {
	Value string `json:"value"`
	Kind  string `json:"kind"`
	Sum
	// Previous is the same for the window a year earlier, if that was asked for.
	Previous *Sum `json:"previous,omitempty"`
}

// Sum adds up the figures of both directions together, or of the only one, over links or over paths.
type Sum struct {
	Count int      `json:"count"`
	IDs   []string `json:"ids,omitempty"`
	figure.Counts
	ToCome int64 `json:"seconds_to_come,omitempty"`
	figure.Ratios
	figure.Shown
	// Failures is for all outages, and Causes for those of each cause, the most downtime first.
	Failures *Failures       `json:"failures,omitempty"`
	Causes   []CauseFailures `json:"causes,omitempty"`
}

// CauseFailures are the failures that one cause accounts for.
type CauseFailures struct {
	CauseTime
	Failures
}

// Failures says how often one link fails, and for how long. The rates are null where no time was available.
type Failures struct {
	PerYear *float64 `json:"failures_per_year"`
	// PerYearUpper is the one-sided limit at 60 % confidence that G.911 uses, and FITUpper the same in 1e9 hours.
	PerYearUpper *float64 `json:"failures_per_year_upper"`
	FITUpper     *float64 `json:"fit_upper"`
	MTTR         *float64 `json:"mttr_seconds"`
	// Plan is a leaf of a plan file with the upper limit. It lacks mttr where there was no outage to measure.
	Plan string `json:"plan,omitempty"`
}

const (
	confidence     = 0.6
	secondsPerYear = 365.25 * 86400
)

// newFailures takes outages to come at a constant rate in available time (G.827 8).
func newFailures(outages, unavailable, available int64) Failures {
	f := Failures{MTTR: figure.Ratio{Part: unavailable, Whole: outages}.OrNull(1)}
	if available <= 0 {
		return f
	}
	// The test ended at a set time and not at a failure, hence 2n + 2 degrees of freedom.
	upper := distuv.ChiSquared{K: float64(2*outages + 2)}.Quantile(confidence) / 2 / float64(available)
	f.PerYear = figure.Ratio{Part: outages, Whole: available}.OrNull(secondsPerYear)
	f.PerYearUpper = new(upper * secondsPerYear)
	f.FITUpper = new(upper * 3600e9)
	f.Plan = "{fit: " + strconv.FormatFloat(math.Ceil(*f.FITUpper), 'f', 0, 64)
	if f.MTTR != nil {
		f.Plan += fmt.Sprintf(", mttr: %.0fs", math.Ceil(*f.MTTR))
	}
	f.Plan += "}"
	return f
}

// Figure returns the sum's figure.
func (s *Sum) Figure() figure.Figure { return figure.Of(s.Counts, s.Bounds, s.ToCome) }

// SumOf returns the sum that holds one scope.
func SumOf(scope *Scope) Sum {
	sum := Sum{Count: 1, Counts: scope.Counts, ToCome: scope.ToCome, Ratios: scope.Ratios}
	for _, cause := range scope.Causes {
		sum.Causes = append(sum.Causes, CauseFailures{CauseTime: CauseTime{Cause: cause.Cause, Outages: cause.Outages, Unavailable: cause.Unavailable}})
	}
	return sum
}

// Add adds another sum, which may have come through JSON. Finish must follow the last.
func (s *Sum) Add(other *Sum) {
	counts := other.Counts
	if b := other.Bounds; b != nil {
		counts.Spread = figure.Spread{Unavailable: b.Unavailable[1] - b.Unavailable[0], Outages: b.Outages[1] - b.Outages[0], Counted: b.OI[1] - b.OI[0]}
	}
	s.Count += other.Count
	s.IDs = append(s.IDs, other.IDs...)
	s.Counts.Add(&counts)
	s.ToCome += other.ToCome
	for _, cause := range other.Causes {
		i := slices.IndexFunc(s.Causes, func(own CauseFailures) bool { return own.Cause == cause.Cause })
		if i < 0 {
			i = len(s.Causes)
			s.Causes = append(s.Causes, CauseFailures{CauseTime: CauseTime{Cause: cause.Cause}})
		}
		s.Causes[i].Outages += cause.Outages
		s.Causes[i].Unavailable += cause.Unavailable
	}
}

// Finish works out the ratios and rates from what was added.
func (s *Sum) Finish() {
	slices.Sort(s.IDs)
	s.Ratios = s.Counts.Ratios()
	s.Shown = s.Figure().Shown()
	s.Failures = new(newFailures(s.Outages, s.Unavailable, s.Available))
	for i, cause := range s.Causes {
		s.Causes[i].Failures = newFailures(cause.Outages, cause.Unavailable, s.Available)
	}
	slices.SortFunc(s.Causes, func(a, b CauseFailures) int {
		return cmp.Or(cmp.Compare(b.Unavailable, a.Unavailable), cmp.Compare(a.Cause, b.Cause))
	})
}

// SumGroups adds up the groups that have the same kind and value. The result has links before paths, each by value.
// If any part has Previous, all groups have it.
func SumGroups(parts []Group) []Group {
	type key struct{ kind, value string }
	compared := slices.ContainsFunc(parts, func(g Group) bool { return g.Previous != nil })
	sums := map[key]*Group{}
	for i := range parts {
		part := &parts[i]
		sum := sums[key{part.Kind, part.Value}]
		if sum == nil {
			sum = &Group{Value: part.Value, Kind: part.Kind}
			if compared {
				sum.Previous = &Sum{}
			}
			sums[key{part.Kind, part.Value}] = sum
		}
		sum.Add(&part.Sum)
		if part.Previous != nil {
			sum.Previous.Add(part.Previous)
		}
	}
	groups := []Group{}
	for _, k := range slices.SortedFunc(maps.Keys(sums), func(a, b key) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.value, b.value)) }) {
		sums[k].Finish()
		if compared {
			sums[k].Previous.Finish()
		}
		groups = append(groups, *sums[k])
	}
	return groups
}

// JoinGroups adds up the groups of several servers. A group that two have with the same links, as replicas do, counts once.
func JoinGroups(shards [][]Group) ([]Group, error) {
	type member struct{ value, id string }
	var parts []Group
	holders := map[member][]string{} // the ids of the part that has it
	for _, group := range slices.Concat(shards...) {
		ids := group.IDs
		if group.Previous != nil {
			ids = slices.Concat(ids, group.Previous.IDs)
		}
		if len(ids) == 0 || slices.Equal(holders[member{group.Value, ids[0]}], ids) {
			continue
		}
		for _, id := range ids {
			if holders[member{group.Value, id}] != nil {
				return nil, fmt.Errorf("two servers have %q in the group %q, with other links beside it; give one server of each shard", id, group.Value)
			}
		}
		for _, id := range ids {
			holders[member{group.Value, id}] = ids
		}
		parts = append(parts, group)
	}
	return SumGroups(parts), nil
}

// YearEarlier returns the window to compare with. A 29th of February becomes the 28th.
func (w Window) YearEarlier(now int64) (Window, error) {
	zone := w.Zone()
	earlier := func(t time.Time) (calendar.Date, int) {
		t = t.In(zone)
		day := t.Day()
		if t.Month() == time.February {
			day = min(day, 28)
		}
		return calendar.NewDate(t.Year()-1, t.Month(), day), t.Hour()*3600 + t.Minute()*60 + t.Second()
	}
	if w.Kind == KindAsOf {
		last, _ := earlier(w.To.Add(-time.Second))
		return AsOf(last, zone, now)
	}
	fromDate, fromClock := earlier(w.From)
	toDate, toClock := earlier(w.To)
	from := fromDate.At(fromClock, zone)
	to := toDate.At(toClock, zone)
	if to <= from { // it ran from the 28th of February into the 29th
		to = from + w.Span().Seconds()
	}
	return NewWindow(w.Kind, from, to, zone, now)
}
