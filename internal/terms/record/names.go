package record

import (
	"maps"
	"slices"

	"availmon/internal/files/layout"
	"availmon/internal/terms/fleet"
)

// circuitLabel holds the name by which a carrier knows a link.
const circuitLabel = "circuit_id"

// names finds the links that a file means.
type names struct {
	byID      map[string]string // the id today, by any id
	byCircuit map[string][]*fleet.Link
	missing   map[string]bool
}

func newNames(links []*fleet.Link) *names {
	n := &names{byID: map[string]string{}, byCircuit: map[string][]*fleet.Link{}, missing: map[string]bool{}}
	for _, link := range links {
		n.byID[link.ID] = link.ID
		for _, former := range link.FormerIDs() {
			n.byID[former] = link.ID
		}
		for _, version := range link.Versions() {
			circuit := version.Labels[circuitLabel]
			if circuit != "" && !slices.Contains(n.byCircuit[circuit], link) {
				n.byCircuit[circuit] = append(n.byCircuit[circuit], link)
			}
		}
	}
	return n
}

// current returns the id that a link has today. One that is no longer known keeps its own.
func (n *names) current(id string) string {
	if today, known := n.byID[id]; known {
		return today
	}
	return id
}

// resolve returns the ids of the links that a row names, in order and once each.
func (n *names) resolve(row *Row) (ids []string) {
	for _, name := range row.Links {
		if found := n.find(name, row); found != nil {
			ids = append(ids, found...)
			continue
		}
		// One cell may list several links.
		for _, part := range layout.SplitList(name) {
			found := n.find(part, row)
			if found == nil {
				n.missing[part] = true
			}
			ids = append(ids, found...)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// find returns the link with this id, and those that had it as their circuit id at the row's time.
// In a table, an id leaves no doubt, so circuit ids are not looked at then.
func (n *names) find(name string, row *Row) (ids []string) {
	if id, known := n.byID[name]; known {
		ids = append(ids, id)
		if row.Edition == nil {
			return ids
		}
	}
	during := fleet.Always
	if row.From != "" {
		during = row.Span()
	}
	labelled := fleet.Selector{Labels: map[string]string{circuitLabel: name}}
	for _, link := range n.byCircuit[name] {
		if len(labelled.Spans(link, during)) > 0 {
			ids = append(ids, link.ID)
		}
	}
	return ids
}

// unknown returns the names that matched no link, in order.
func (n *names) unknown() []string {
	return append([]string{}, slices.Sorted(maps.Keys(n.missing))...)
}
