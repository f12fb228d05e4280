package node

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// DatedChanges says, by id, what the daemon's last start or reload changed in the past terms
// of links and paths, and how to write that so that the past stays.
func (n *Node) DatedChanges() (map[string]string, error) {
	var both [2]*decodedTerms
	for i, key := range []string{replacedTerms, daemonTerms} {
		data, err := n.Document(key)
		if data == nil || err != nil {
			return nil, err
		}
		if both[i], err = n.decodeTerms(bytes.NewReader(data)); err != nil {
			return nil, err
		}
	}
	advice := map[string]string{}
	for _, e := range compareTerms(both[0], both[1], n.Now()).edited(nil) {
		advice[e.id] = strings.Join(e.advice, " ")
	}
	return advice, nil
}

// edit is how the past terms of one link or path differ between two configs.
type edit struct {
	id, formerID string // under the new terms and the old
	advice       []string
	relabelled   bool // a label that it bore in a closed month has another value, or none
}

// comparison finds the edits between two sets of terms. What is dated from now on is none.
type comparison struct {
	before, after *decodedTerms
	past          statemachine.Span
	tomorrow      string
	general       []string // advice that concerns every link
	rules         ruleEdits
	own           map[string]edit
}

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

func compareTerms(before, after *decodedTerms, now int64) *comparison {
	c := &comparison{
		before: before, after: after, past: statemachine.Span{Start: wire.Earliest, End: now}, rules: ruleEdits{}, own: map[string]edit{},
		tomorrow: (calendar.DateOf(now, after.Zone) + 1).String(),
	}
	if was, is := before.Zone.String(), after.Zone.String(); was != is {
		c.general = append(c.general, fmt.Sprintf("The timezone was %s and is %s. It moves every midnight, and has no dated form.", was, is))
	}
	c.compareExclusions()
	c.compareSLAs()
	return c
}

// edited returns, by id, the edits to the links and paths of both configs, and to these others.
func (c *comparison) edited(others []*fleet.Link) (edits []edit) {
	ids := map[string]bool{}
	for _, link := range slices.Concat(c.before.Fleet, c.after.Fleet, others) {
		if heir := c.after.byID[link.ID]; heir != nil {
			link = heir
		}
		ids[link.ID] = true
	}
	for _, id := range slices.Sorted(maps.Keys(ids)) {
		e := c.ownEdit(id)
		if e.advice = slices.Concat(e.advice, c.throughMembers(id), c.general); len(e.advice) > 0 {
			edits = append(edits, e)
		}
	}
	return edits
}

// pair returns a link as both configs have it. One that is not configured is a stray, with no terms of its own.
func (c *comparison) pair(id string) (was, is *fleet.Link) {
	stray := func(t *decodedTerms) *fleet.Link {
		link := new(t.Unlisted)
		link.ID = id
		return link
	}
	if is = c.after.byID[id]; is == nil {
		is = stray(c.after)
	}
	for _, known := range append([]string{is.ID}, is.FormerIDs()...) {
		if was = c.before.byID[known]; was != nil && c.current(was.ID) == is.ID {
			return was, is
		}
	}
	return stray(c.before), is
}

func (c *comparison) ownEdit(id string) edit {
	if e, done := c.own[id]; done {
		return e
	}
	was, is := c.pair(id)
	e := edit{id: id, formerID: was.ID}
	switch {
	case was.Configured && !is.Configured:
		e.advice = []string{fmt.Sprintf("It is no longer in the config. To retire it, keep it with in_service_until: %s. If it has a new id, list this one under its former_ids.", c.tomorrow)}
	case is.Configured && !was.Configured:
		e.advice = []string{fmt.Sprintf("It is new in the config. To judge it only from now on, give it in_service_from: %s.", c.tomorrow)}
	default:
		e.advice, e.relabelled = c.compareKeys(was, is)
	}
	for _, rule := range c.ruleEditsOf(was, is) {
		if !slices.Contains(e.advice, rule.advice) {
			e.advice = append(e.advice, rule.advice)
		}
	}
	if len(e.advice) > 0 {
		c.own[id] = e
	}
	return e
}

func (c *comparison) ruleEditsOf(was, is *fleet.Link) (found []ruleEdit) {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(slices.Concat([]string{"", was.ID, is.ID}, was.FormerIDs(), is.FormerIDs())))) {
		for _, rule := range c.rules[id] {
			if rule.old && rule.selector.Ever(was) || !rule.old && rule.selector.Ever(is) {
				found = append(found, rule)
			}
		}
	}
	return found
}

// throughMembers names the edits to a path's members that can reach it.
func (c *comparison) throughMembers(id string) (advice []string) {
	was, is := c.pair(id)
	members, inherits := map[string]bool{}, false
	var visit func(*fleet.Route)
	visit = func(r *fleet.Route) {
		if r == nil {
			return
		}
		if id := r.Link + r.Path; id != "" {
			members[c.current(id)] = true
		}
		for _, member := range r.Members {
			visit(member)
		}
	}
	for _, version := range slices.Concat(was.Versions(), is.Versions()) {
		visit(version.Route)
		inherits = inherits || version.InheritExclusions
	}
	for _, member := range slices.Sorted(maps.Keys(members)) {
		was, is := c.pair(member)
		if !was.Configured || !is.Configured { // the route has changed with it
			continue
		}
		reaches := c.differs(was, is, c.routeKey()) != nil || !slices.Equal(was.Service(c.past), is.Service(c.past)) || c.otherEvidence(was, is) != nil
		if inherits && !reaches {
			reaches = c.differs(was, is, labelsKey) != nil || slices.ContainsFunc(c.ruleEditsOf(was, is), func(r ruleEdit) bool { return r.work })
		}
		if reaches {
			for _, own := range c.ownEdit(member).advice {
				advice = append(advice, fmt.Sprintf("On its member %s: %s", member, own))
			}
		}
	}
	return advice
}

// current returns the id that the new terms have for a link.
func (c *comparison) current(id string) string {
	if link := c.after.byID[id]; link != nil {
		return link.ID
	}
	return id
}

// datedKey is a key that a change can replace, with its value as a config writes it.
type datedKey struct {
	name  string
	value func(*decodedTerms, *fleet.Link) string
}

var labelsKey = datedKey{"labels", func(_ *decodedTerms, l *fleet.Link) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(l.Labels)) {
		pairs = append(pairs, name+": "+config.Quote(l.Labels[name]))
	}
	return "{" + strings.Join(pairs, ", ") + "}"
}}

var plainKeys = []datedKey{
	labelsKey,
	{"objective", func(t *decodedTerms, l *fleet.Link) string {
		if l.Objective == nil {
			return "null"
		}
		return t.written[l.Objective]
	}},
	{"inherit_exclusions", func(_ *decodedTerms, l *fleet.Link) string { return strconv.FormatBool(l.InheritExclusions) }},
	{"min_coverage", func(_ *decodedTerms, l *fleet.Link) string {
		return strconv.FormatFloat(float64(l.MinCoverage)/1e9, 'f', -1, 64)
	}},
	{"outages_from_bins", func(_ *decodedTerms, l *fleet.Link) string {
		if l.FewestOutages {
			return "fewest"
		}
		return "range"
	}},
}

func (c *comparison) routeKey() datedKey {
	return datedKey{"route", func(_ *decodedTerms, l *fleet.Link) string { return c.route(l.Route) }}
}

// route writes a route as it was stated, with nested paths by their ids.
func (c *comparison) route(r *fleet.Route) string {
	switch {
	case r == nil:
		return "null"
	case r.Reversed || r.Path != "" && c.reversed(r):
		return "{link: " + config.Quote(c.current(r.Link+r.Path)) + ", reversed: true}"
	case r.Link+r.Path != "":
		return config.Quote(c.current(r.Link + r.Path))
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
	for _, t := range []*decodedTerms{c.after, c.before} {
		if path := t.byID[nested.Path]; path != nil && path.Route != nil {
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
	for _, key := range append([]datedKey{c.routeKey()}, plainKeys...) {
		switch d := c.differs(was, is, key); {
		case d == nil:
		case d.from == c.past.Start:
			before, after = append(before, key.name+": "+d.before), append(after, key.name+": "+d.after)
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

// meaning returns a value in a form that can be compared.
func meaning(value any) string {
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
	gone, added := unmatched(c.before.Exclusions, c.after.Exclusions, func(rule *exclusion.Rule) string { return meaning(rule.Spec) })
	// Of those written otherwise, some exclude the same past: with another reason, or an end still to come.
	gone, added = unmatched(gone, added, func(rule *exclusion.Rule) string {
		if spans := rule.Spans(c.past); len(spans) > 0 {
			return meaning([]any{rule.Spec.Selector, spans})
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

func (c *comparison) compareSLAs() {
	only := func(these, others *decodedTerms) {
		for _, agreement := range these.SLAs {
			i := slices.IndexFunc(others.SLAs, func(other *sla.SLA) bool { return other.Name == agreement.Name })
			var advice string
			switch {
			case i < 0 && these == c.before:
				advice = fmt.Sprintf("The SLA %q is gone. To keep its past, leave it in with an ends date.", agreement.Name)
			case i < 0:
				advice = fmt.Sprintf("The SLA %q is new. It judges each period from its starts date on.", agreement.Name)
			case meaning(agreement.Spec) != meaning(others.SLAs[i].Spec):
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
