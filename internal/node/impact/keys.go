package impact

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config/snapshot"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/depend"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// datedKey is a key that a change can replace, with its value as a config writes it.
type datedKey struct {
	name  string
	value func(*snapshot.Terms, *fleet.Link) string
}

// datedKeys returns the keys of the table that can change a closed period and are compared by their values.
// The time in service and the ids are compared by what they amount to.
func (c *comparison) datedKeys() (keys []datedKey) {
	for _, row := range depend.LinkKeys {
		key := datedKey{name: row.Name}
		switch {
		case row.Class&(depend.Figures|depend.Selecting) == 0:
			continue
		case row.Written != nil:
			key.value = func(_ *snapshot.Terms, l *fleet.Link) string { return row.Written(l) }
		case row.Name == "route":
			key.value = func(_ *snapshot.Terms, l *fleet.Link) string { return c.route(l.Route) }
		case row.Name == "objective":
			key.value = func(t *snapshot.Terms, l *fleet.Link) string { return cmp.Or(t.Written[l.Objective], "null") }
		default:
			continue
		}
		keys = append(keys, key)
	}
	return keys
}

func (c *comparison) key(name string) datedKey {
	return c.keys[slices.IndexFunc(c.keys, func(key datedKey) bool { return key.name == name })]
}

// route writes a route as it was stated, with nested paths by their ids.
func (c *comparison) route(r *fleet.Route) string {
	switch {
	case r == nil:
		return "null"
	case r.Reversed || r.Path != "" && c.reversed(r):
		return "{link: " + yamlfile.Quote(c.current(r.Link+r.Path)) + ", reversed: true}"
	case r.Link+r.Path != "":
		return yamlfile.Quote(c.current(r.Link + r.Path))
	}
	members := make([]string, len(r.Members))
	for i, member := range r.Members {
		members[i] = c.route(member)
	}
	kind := "series"
	if r.Protected {
		kind = "protected"
	}
	return "{" + kind + ": [" + strings.Join(members, ", ") + "]}"
}

// reversed reports whether a nested path runs the other way round than it does by itself.
func (c *comparison) reversed(nested *fleet.Route) bool {
	first := func(r *fleet.Route) *fleet.Route {
		for len(r.Members) > 0 {
			r = r.Members[0]
		}
		return r
	}
	leaf := first(nested)
	for _, t := range []*snapshot.Terms{c.after, c.before} {
		if path := t.ByID[nested.Path]; path != nil && path.Route != nil {
			for _, version := range path.Versions() {
				if own := first(version.Route); own.Link == leaf.Link {
					return own.Reversed != leaf.Reversed
				}
			}
		}
	}
	return false
}

// difference is the first stretch of the past in which a key has two values.
type difference struct {
	from          int64
	before, after string
}

func (c *comparison) differs(was, is *fleet.Link, key datedKey) *difference {
	for old, during := range was.During(c.past) {
		for current, part := range is.During(during) {
			if before, after := key.value(c.before, old), key.value(c.after, current); before != after {
				return &difference{part.Start, before, after}
			}
		}
	}
	return nil
}

func (c *comparison) compareKeys(was, is *fleet.Link) (advice []string, relabelled bool) {
	var before, after []string
	for _, key := range c.keys {
		switch d := c.differs(was, is, key); {
		case d == nil:
		case d.from == c.past.Start:
			before = append(before, key.name+": "+d.before)
			after = append(after, key.name+": "+d.after)
		default:
			advice = append(advice, fmt.Sprintf("From %s its %s was %s and is %s. A change dated %s or later leaves the past as it was.",
				time.Unix(d.from, 0).In(c.after.Zone).Format(time.RFC3339), key.name, d.before, d.after, c.tomorrow))
		}
	}
	if before != nil {
		text := fmt.Sprintf("To keep the past, put back %s and add changes: [{from: %s, %s}]", strings.Join(before, ", "), c.tomorrow, strings.Join(after, ", "))
		if is.Route == nil {
			text += " (in an inventory, a further row with that valid_from)"
		}
		advice = append(advice, text+".")
	}
	if !slices.Equal(was.Service(c.past), is.Service(c.past)) {
		advice = append(advice, "Its past time in service differs. To take it out or bring it back from a date on, keep the old dates and put the new ones under changes.")
	}
	year, month, _ := time.Unix(c.past.End, 0).In(c.after.Zone).Date()
	for old, during := range was.During(statemachine.Span{Start: c.past.Start, End: calendar.NewDate(year, month, 1).Midnight(c.after.Zone)}) {
		for current := range is.During(during) {
			relabelled = relabelled || !fleet.Selector{Labels: old.Labels}.MatchesLabels(current)
		}
	}
	return append(advice, c.otherEvidence(was, is)...), relabelled
}

// otherEvidence names the edits that change which evidence is the link's.
func (c *comparison) otherEvidence(was, is *fleet.Link) (advice []string) {
	if !slices.Equal(was.Directions, is.Directions) {
		advice = append(advice, fmt.Sprintf("Its directions were %s. Evidence is kept under those names, so they have no dated form.", strings.Join(was.Directions, " and ")))
	}
	ids := func(l *fleet.Link) []string {
		return slices.Sorted(slices.Values(append([]string{l.ID}, l.FormerIDs()...)))
	}
	if before, after := ids(was), ids(is); !slices.Equal(before, after) {
		advice = append(advice, fmt.Sprintf("It had the evidence of %s, and has that of %s. Former ids hold for all time.", strings.Join(before, ", "), strings.Join(after, ", ")))
	}
	return advice
}
