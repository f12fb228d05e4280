package impact

import (
	"encoding/json"
	"fmt"
	"slices"

	"availmon/internal/config/snapshot"
	"availmon/internal/terms/depend"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// ruleEdits holds the edits to exclusions and SLAs, by the id that they name, or under "" those by labels alone.
type ruleEdits map[string][]ruleEdit

type ruleEdit struct {
	selector fleet.Selector
	old      bool // it selects by the terms before
	advice   string
	work     bool // an exclusion, which a path may inherit
}

func (r ruleEdits) add(e ruleEdit) {
	if len(e.selector.Links) == 0 {
		r[""] = append(r[""], e)
	}
	for _, id := range e.selector.Links {
		r[id] = append(r[id], e)
	}
}

// asJSON returns a value in a form that can be compared.
func asJSON(value any) string {
	data, _ := json.Marshal(value) // specs are plain values
	return string(data)
}

// unmatched returns the rules of each list for whose key the other has none.
func unmatched(a, b []*exclusion.Rule, key func(*exclusion.Rule) string) (onlyA, onlyB []*exclusion.Rule) {
	only := func(these, others []*exclusion.Rule) []*exclusion.Rule {
		shared := map[string]bool{"": true}
		for _, rule := range others {
			shared[key(rule)] = true
		}
		return slices.DeleteFunc(slices.Clone(these), func(rule *exclusion.Rule) bool { return shared[key(rule)] })
	}
	return only(a, b), only(b, a)
}

func (c *comparison) compareExclusions() {
	gone, added := unmatched(c.before.Exclusions, c.after.Exclusions, func(rule *exclusion.Rule) string { return asJSON(rule.Spec) })
	// Of those written otherwise, some exclude the same past: with another reason, or an end still to come.
	gone, added = unmatched(gone, added, func(rule *exclusion.Rule) string {
		if spans := rule.Spans(c.past); len(spans) > 0 {
			return asJSON([]any{rule.Spec.Selector, rule.Spec.SLAs, rule.Spec.Notified, spans})
		}
		return ""
	})
	reasons := func(rules []*exclusion.Rule) map[string]bool {
		set := map[string]bool{}
		for _, rule := range rules {
			set[rule.Spec.Reason] = true
		}
		return set
	}
	was, is := reasons(gone), reasons(added)
	for i, rule := range slices.Concat(gone, added) {
		reason := rule.Spec.Reason
		fate, remedy := "altered", "end it as it was with to: %[1]s, and add the new one with from: %[1]s"
		if !is[reason] {
			fate, remedy = "gone", "leave it in with to: %s"
		} else if !was[reason] {
			fate, remedy = "new", "give it from: %s"
		}
		advice := fmt.Sprintf("The exclusion %q is %s.", reason, fate)
		if rule.Spec.Cron != "" {
			advice += " To keep the past, " + fmt.Sprintf(remedy, c.tomorrow) + "."
		}
		c.rules.add(ruleEdit{selector: rule.Spec.Selector, old: i < len(gone), work: true, advice: advice})
	}
}

// slaPrint stands for all of an agreement that can change a closed period.
func slaPrint(agreement *sla.SLA) depend.Print {
	return depend.Print(0).SLA(agreement, depend.Figures|depend.Selecting, statemachine.Span{})
}

func (c *comparison) compareSLAs() {
	only := func(these, others *snapshot.Terms) {
		for _, agreement := range these.SLAs {
			other := sla.Named(agreement.Name, others.SLAs)
			var advice string
			switch {
			case other == nil && these == c.before:
				advice = fmt.Sprintf("The SLA %q is gone. To keep its past, leave it in with an ends date.", agreement.Name)
			case other == nil:
				advice = fmt.Sprintf("The SLA %q is new. It judges each period from its starts date on.", agreement.Name)
			case slaPrint(agreement) != slaPrint(other):
				advice = fmt.Sprintf("The SLA %q is altered. To keep its past, leave it as it was with an ends date, and add the new terms under another name that starts then.", agreement.Name)
			default:
				continue
			}
			c.rules.add(ruleEdit{selector: agreement.Selector, old: these == c.before, advice: advice})
		}
	}
	only(c.before, c.after)
	only(c.after, c.before)
}
