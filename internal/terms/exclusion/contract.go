package exclusion

import (
	"slices"

	"availmon/statemachine"
)

// Contract says which planned work counts. The zero value is for a link's own figures,
// where all work counts that is not limited to some SLAs.
type Contract struct {
	SLA string
	// With NeedsNotice, work counts only if it was notified at least Notice seconds before it began.
	NeedsNotice bool
	Notice      int64

	everything bool // all work counts, whatever SLAs it names
}

// General reports whether the rule holds for a link's own figures, and so under every SLA.
func (r *Rule) General() bool { return len(r.Spec.SLAs) == 0 }

// HoldsUnder reports whether the rule is general, or names the SLA.
func (r *Rule) HoldsUnder(sla string) bool { return r.General() || slices.Contains(r.Spec.SLAs, sla) }

// Notified returns when the work was announced: as stated, or else when it was put on record.
// A rule from the config that states no time has none, and meets any notice.
func (r *Rule) Notified() (second int64, known bool) {
	if r.Spec.Notified != "" {
		return r.notified, true
	}
	return r.Origin.At.Unix(), !r.Origin.At.IsZero()
}

// Under returns the rules that hold under a contract. Each then excludes only the seconds that
// count there, also where a path inherits it together with other work. The result may share
// memory with rules, and is not to be changed.
func Under(rules []*Rule, contract Contract) []*Rule {
	differs := func(r *Rule) bool {
		return !r.General() || contract.NeedsNotice || r.shares != nil && contract != r.contract
	}
	if !slices.ContainsFunc(rules, differs) {
		return rules
	}
	var held []*Rule
	for _, rule := range rules {
		if rule.HoldsUnder(contract.SLA) {
			seen := *rule
			seen.contract = contract
			held = append(held, &seen)
		}
	}
	return held
}

// counted returns the part of bounds in which a stated rule counts under a contract.
func (r *Rule) counted(contract Contract, bounds statemachine.Span) statemachine.Span {
	if !contract.everything && !r.HoldsUnder(contract.SLA) {
		return statemachine.Span{}
	}
	if !contract.NeedsNotice {
		return bounds
	}
	notified, known := r.Notified()
	earliest := notified + contract.Notice
	if !known || earliest <= r.bounds.Start {
		return bounds
	}
	if r.schedule == nil {
		return statemachine.Span{}
	}
	// A schedule counts from its first occurrence that begins late enough.
	for occurrence := range r.schedule.occurrences(statemachine.Span{Start: earliest, End: bounds.End}) {
		if occurrence.Start >= earliest {
			return bounds.Clip(statemachine.Span{Start: occurrence.Start, End: bounds.End})
		}
	}
	return statemachine.Span{}
}
