package exclusion

import (
	"maps"
	"slices"

	"availmon/internal/terms/fleet"
)

// Index finds the rules that may select a link, without a look at all the others. The zero value is ready.
type Index struct {
	rules []*Rule
	// These hold positions in rules.
	byID    map[string][]int
	byLabel map[label][]int
	rest    []int // they ask only that some labels be absent
}

type label struct{ name, value string }

// Add files a rule under each id that it names, or else under one of its labels.
func (x *Index) Add(rule *Rule) {
	if x.byID == nil {
		x.byID = map[string][]int{}
		x.byLabel = map[label][]int{}
	}
	position := len(x.rules)
	x.rules = append(x.rules, rule)
	for _, id := range rule.Spec.Links {
		x.byID[id] = append(x.byID[id], position)
	}
	if len(rule.Spec.Links) > 0 {
		return
	}
	// A link needs all of the rule's labels, so any one will do. The least used keeps the lists short.
	var rarest label
	for _, name := range slices.Sorted(maps.Keys(rule.Spec.Labels)) {
		each := label{name, rule.Spec.Labels[name]}
		if each.value != "" && (rarest.value == "" || len(x.byLabel[each]) < len(x.byLabel[rarest])) {
			rarest = each
		}
	}
	if rarest.value == "" {
		x.rest = append(x.rest, position)
	} else {
		x.byLabel[rarest] = append(x.byLabel[rarest], position)
	}
}

// Candidates returns, once each and in the order in which they were added, all rules that
// ever select the link and perhaps some others. The caller owns the result.
func (x *Index) Candidates(link *fleet.Link) (rules []*Rule) {
	if len(x.rules) == 0 {
		return nil
	}
	positions := slices.Concat(x.rest, x.byID[link.ID])
	for _, id := range link.FormerIDs() {
		positions = append(positions, x.byID[id]...)
	}
	if len(x.byLabel) > 0 {
		for _, version := range link.Versions() {
			for name, value := range version.SelectableLabels() {
				positions = append(positions, x.byLabel[label{name, value}]...)
			}
		}
	}
	slices.Sort(positions)
	for _, position := range slices.Compact(positions) {
		rules = append(rules, x.rules[position])
	}
	return rules
}
