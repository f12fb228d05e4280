package exclusion

import (
	"fmt"
	"slices"
	"strings"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// For returns a link's or path's planned work: each rule for the time in which it
// selects the link, and on a path what it inherits. Candidates gives a link or
// path by id, and the rules in force that may select it. Rules that name SLAs are kept: see Under.
func For(id string, candidates func(id string) (*fleet.Link, []*Rule)) []*Rule {
	link, all := candidates(id)
	rules := Own(link, all)
	if link == nil || link.Route == nil {
		return rules
	}
	h := inheritance{candidates: candidates, own: rules}
	for version, during := range link.During(always) {
		if version.InheritExclusions {
			h.add(version.Route, during)
		}
	}
	return append(rules, h.rules()...)
}

// share is the part of a rule that applies during a span, such as while a link bore its label.
type share struct {
	of     *Rule
	during statemachine.Span
	// along is the work on the members that protect this one. A second counts only if all of it is going on too.
	along []work
}

func (s share) spans(contract Contract, bounds statemachine.Span) statemachine.Spans {
	spans := s.of.spans(contract, bounds.Clip(s.during))
	for _, other := range s.along {
		if len(spans) == 0 {
			break
		}
		spans = spans.Intersect(other.spans(contract, spans.Hull()))
	}
	return spans
}

// stated returns the rule as the config or a record has it.
func (r *Rule) stated() *Rule {
	if r.shares == nil {
		return r
	}
	return r.shares[0].of.stated()
}

// narrowed returns a rule with r's spec and origin that excludes only these shares.
func (r *Rule) narrowed(shares []share) *Rule {
	narrow := &Rule{Spec: r.Spec, Origin: r.Origin, shares: shares, notified: r.notified, contract: r.contract}
	for _, s := range shares {
		narrow.bounds = narrow.bounds.Hull(s.during)
	}
	return narrow
}

// Own returns the work that a link or path has of its own, without what it inherits:
// each of the candidates for the time in which it selects the link.
func Own(link *fleet.Link, candidates []*Rule) (rules []*Rule) {
	if link == nil {
		return nil
	}
	for i, rule := range candidates {
		labels := fleet.Selector{Labels: rule.Spec.Labels}
		switch {
		case !rule.Spec.Ever(link):
		case link.FormerIDs() != nil && slices.Contains(candidates[:i], rule): // it names two of the link's ids
		case len(link.Versions()) == 1 || labels.Empty():
			rules = append(rules, rule)
		default:
			var shares []share
			for _, during := range labels.Spans(link, rule.bounds) {
				shares = append(shares, share{of: rule, during: during})
			}
			if len(shares) == 1 && shares[0].during == rule.bounds {
				rules = append(rules, rule)
			} else if shares != nil {
				rules = append(rules, rule.narrowed(shares))
			}
		}
	}
	return rules
}

// inheritance gathers what a path inherits, as one rule for each that was stated.
type inheritance struct {
	candidates func(id string) (*fleet.Link, []*Rule)
	own        []*Rule
	members    map[string][]*Rule // their own rules
	inherited  []*inheritedRule
	byStated   map[*Rule]*inheritedRule
}

// inheritedRule is all that a path inherits of one stated rule, and from which members.
type inheritedRule struct {
	stated  *Rule
	shares  []share
	members []string
	named   map[string]bool // members, as a set
}

// memberShare is a share in the work on one link or nested path.
type memberShare struct {
	share
	member string
}

// routeWork is the work that stops one part of a route.
type routeWork struct {
	work   // nil for none
	shares []memberShare
}

// anyOf is the work on parts in series.
type anyOf []work

func (a anyOf) spans(contract Contract, bounds statemachine.Span) statemachine.Spans {
	return uniteWork(a, contract, bounds)
}

// allOf is the work on parts that protect each other.
type allOf []work

func (a allOf) spans(contract Contract, bounds statemachine.Span) statemachine.Spans {
	return share{of: &Rule{bounds: always}, during: always, along: a}.spans(contract, bounds)
}

// add takes over the work on a route, for the time in which the path has it.
func (h *inheritance) add(route *fleet.Route, during statemachine.Span) {
	if h.members == nil {
		h.members = map[string][]*Rule{}
		h.byStated = map[*Rule]*inheritedRule{}
	}
	leaf := func(leaf *fleet.Route) routeWork { return h.on(leaf.Link, during) }
	whole := fleet.Fold(route, leaf, func(part *fleet.Route, members []routeWork) routeWork {
		switch {
		case part.Protected:
			return inParallel(members)
		case part.Path != "":
			members = append(members, h.on(part.Path, during))
		}
		return inSeries(members)
	})
	for _, s := range whole.shares {
		stated := s.of.stated()
		if slices.Contains(h.own, stated) {
			continue
		}
		to := h.byStated[stated]
		if to == nil {
			to = &inheritedRule{stated: stated, named: map[string]bool{}}
			h.inherited = append(h.inherited, to)
			h.byStated[stated] = to
		}
		to.shares = append(to.shares, s.share)
		if !to.named[s.member] {
			to.named[s.member] = true
			to.members = append(to.members, s.member)
		}
	}
}

// on returns the work that a member has of its own.
func (h *inheritance) on(id string, during statemachine.Span) (w routeWork) {
	rules, known := h.members[id]
	if !known {
		rules = Own(h.candidates(id))
		h.members[id] = rules
	}
	var all anyOf
	for _, rule := range rules {
		if part := during.Clip(rule.bounds); !part.Empty() {
			all = append(all, rule)
			w.shares = append(w.shares, memberShare{share{of: rule, during: part}, id})
		}
	}
	if all != nil {
		w.work = all
	}
	return w
}

func inSeries(members []routeWork) (w routeWork) {
	var all anyOf
	for _, member := range members {
		if member.work != nil {
			all = append(all, member.work)
			w.shares = append(w.shares, member.shares...)
		}
	}
	if all != nil {
		w.work = all
	}
	return w
}

func inParallel(members []routeWork) (w routeWork) {
	if len(members) == 0 || slices.ContainsFunc(members, func(member routeWork) bool { return member.work == nil }) {
		return routeWork{}
	}
	all := make(allOf, len(members))
	for i, member := range members {
		all[i] = member.work
	}
	for i, member := range members {
		others := slices.Concat(all[:i], all[i+1:])
		for _, s := range member.shares {
			s.along = slices.Concat(s.along, others)
			w.shares = append(w.shares, s)
		}
	}
	w.work = all
	return w
}

// maxNamed is how many members the reason of an inherited rule names.
const maxNamed = 4

func (h *inheritance) rules() (rules []*Rule) {
	for _, each := range h.inherited {
		rule := each.stated.narrowed(each.shares)
		whose := strings.Join(each.members, ", ")
		if more := len(each.members) - maxNamed; more > 1 {
			whose = fmt.Sprintf("%s and %d more", strings.Join(each.members[:maxNamed], ", "), more)
		}
		rule.members = each.members
		rule.Spec.Reason += " (work on " + whose + ")"
		rules = append(rules, rule)
	}
	return rules
}

// Members returns those from which a path inherits the rule. It is nil for a rule of the link's or path's own.
func (r *Rule) Members() []string { return r.members }

// OwnReason returns the reason as it was stated, which names no member.
func (r *Rule) OwnReason() string { return r.stated().Spec.Reason }
