package inventory

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"availmon/internal/files/table"
	"availmon/internal/terms/objective"
	"availmon/internal/wire"
)

// clearing is the cell that takes an earlier row's value away, since a blank keeps it.
const clearing = "(none)"

// Change is a link as it is from a Unix second on.
type Change struct {
	Row
	From   int64
	Keys   []string // those that differ from before, as the config names them
	Reason string
}

// edit is what a row of a file with dated changes says beyond its Row.
type edit struct {
	from      int64 // 0 if not given
	reason    string
	objective []setting
	cleared   []column
}

// setting is one key of an objective, as Spec.Set takes it.
type setting struct{ key, value string }

// gather makes one Row of all the rows for an id. The earliest holds from the beginning.
func gather(path string, rows []Row, edits []edit) (links []Row, faults []error) {
	byID := map[string][]int{}
	for i, row := range rows {
		byID[row.ID] = append(byID[row.ID], i)
	}
	for i, row := range rows {
		order := byID[row.ID]
		if order[0] != i {
			continue
		}
		order = slices.SortedStableFunc(slices.Values(order), func(a, b int) int { return cmp.Compare(edits[a].from, edits[b].from) })
		link := rows[order[0]]
		state, settings := link, edits[order[0]].objective
		for n, j := range order[1:] {
			fail := func(format string, args ...any) {
				faults = append(faults, &table.Error{File: path, Line: rows[j].Line, Err: fmt.Errorf(format, args...)})
			}
			edit, before := edits[j], state
			state = changed(state, &rows[j], edit)
			settings = changedSettings(settings, edit)
			state.Objective = specOf(settings)
			switch other := rows[order[n]].Line; {
			case edit.from <= 0:
				fail("the id %q is on line %d too: a row for a dated change needs a valid_from", row.ID, other)
			case edit.from == edits[order[n]].from:
				fail("the id %q has the same valid_from on line %d", row.ID, other)
			case !sameDirections(link.Directions, state.Directions):
				fail("a link's directions cannot change, and line %d gives others", link.Line)
			case state.InServiceUntil != 0 && state.InServiceUntil <= state.InServiceFrom:
				fail("in_service_until is not after in_service_from: a blank keeps the earlier value, and %s clears it", clearing)
			}
			if keys := differences(&before, &state); len(keys) > 0 {
				link.Changes = append(link.Changes, Change{state, edit.from, keys, edit.reason})
			}
			for _, id := range rows[j].FormerIDs {
				if !slices.Contains(link.FormerIDs, id) {
					link.FormerIDs = append(link.FormerIDs, id)
				}
			}
		}
		links = append(links, link)
	}
	return links, faults
}

func sameDirections(first, later []string) bool {
	fold := func(a, b string) bool { return wire.Fold(a) == wire.Fold(b) }
	if first == nil {
		first = []string{"forward", "reverse"}
	}
	return later == nil || slices.EqualFunc(first, later, fold)
}

// changed returns the state after a row: its cells replace the earlier values. changedSettings does the objective.
func changed(state Row, row *Row, edit edit) Row {
	state.Line = row.Line
	state.Directions = row.Directions
	state.Labels = maps.Clone(state.Labels)
	state.Cells = maps.Clone(state.Cells)
	for _, column := range edit.cleared {
		delete(state.Cells, column.key)
		switch column.key {
		case "":
			delete(state.Labels, column.label)
		case "name":
			state.Name = ""
		case "plan":
			state.Plan = ""
		case "in_service_from":
			state.InServiceFrom = 0
		case "in_service_until":
			state.InServiceUntil = 0
		case "ses_share":
			state.SESShare = 0
		case "min_coverage":
			state.MinCoverage = nil
		case "outages_from_bins":
			state.OutagesFromBins = ""
		}
	}
	state.Labels = overlaid(state.Labels, row.Labels)
	state.Cells = overlaid(state.Cells, row.Cells)
	state.Name = cmp.Or(row.Name, state.Name)
	state.Plan = cmp.Or(row.Plan, state.Plan)
	state.InServiceFrom = cmp.Or(row.InServiceFrom, state.InServiceFrom)
	state.InServiceUntil = cmp.Or(row.InServiceUntil, state.InServiceUntil)
	state.SESShare = cmp.Or(row.SESShare, state.SESShare)
	state.MinCoverage = cmp.Or(row.MinCoverage, state.MinCoverage)
	state.OutagesFromBins = cmp.Or(row.OutagesFromBins, state.OutagesFromBins)
	return state
}

// overlaid adds the entries of over to under, which may be nil.
func overlaid[V any](under, over map[string]V) map[string]V {
	if under == nil {
		return over
	}
	maps.Copy(under, over)
	return under
}

// changedSettings lays a row's keys of the objective over the earlier ones. Where those
// do not suit a new standard, only the ones that any standard takes are kept.
func changedSettings(before []setting, edit edit) []setting {
	sets := func(key string) bool {
		return slices.ContainsFunc(edit.objective, func(s setting) bool { return s.key == key })
	}
	clears := func(key string) bool {
		return slices.ContainsFunc(edit.cleared, func(c column) bool { return c.key == key })
	}
	keeping := func(keep func(key string) bool) []setting {
		kept := slices.DeleteFunc(slices.Clone(before), func(s setting) bool { return sets(s.key) || clears(s.key) || !keep(s.key) })
		return append(kept, edit.objective...)
	}
	if clears("standard") {
		return keeping(func(key string) bool { return key == "length_km" })
	}
	after := keeping(func(string) bool { return true })
	if was, is := specOf(before), specOf(after); was != nil && is != nil && was.Standard != is.Standard {
		if _, err := is.ResolveWith(is.OIIgnoreCauses); err != nil {
			return keeping(func(key string) bool { return key == "length_km" || key == "share" || key == "applies_to" })
		}
	}
	return after
}

func specOf(settings []setting) *objective.Spec {
	spec := new(objective.Spec)
	for _, s := range settings {
		_, _ = spec.Set(s.key, s.value) // each was taken when its row was read
	}
	return stated(spec)
}

func differences(before, after *Row) (keys []string) {
	add := func(key string, same bool) {
		if !same && !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	add("name", before.Name == after.Name)
	add("labels", maps.Equal(before.Labels, after.Labels))
	add("objective", reflect.DeepEqual(before.Objective, after.Objective))
	add("min_coverage", reflect.DeepEqual(before.MinCoverage, after.MinCoverage))
	add("outages_from_bins", before.OutagesFromBins == after.OutagesFromBins)
	add("in_service_from", before.InServiceFrom == after.InServiceFrom)
	add("in_service_until", before.InServiceUntil == after.InServiceUntil)
	add("plan", before.Plan == after.Plan)
	add("ses_share", before.SESShare == after.SESShare)
	for _, key := range textKeys {
		was := before.Cells[key.headers[0]]
		is := after.Cells[key.headers[0]]
		add(key.key, was.Value == is.Value && was.Fault == is.Fault)
	}
	return keys
}
