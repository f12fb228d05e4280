package exclusion

import "availmon/internal/terms/fleet"

// For returns a link's or path's planned work: each rule for the time in which it
// selects the link, and on a path what it inherits. Candidates gives a link or
// path by id, and the rules in force that name it, by any of its ids, or go by labels alone.
func For(id string, candidates func(id string) (*fleet.Link, []*Rule)) (rules []*Rule) {
	link, all := candidates(id)
	for _, rule := range all {
		if rule.Spec.Matches(link) {
			rules = append(rules, rule)
		}
	}
	return rules
}
