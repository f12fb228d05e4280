package impact

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/config/snapshot"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// DatedChanges says, by id, what the daemon's last start or reload changed in the past terms
// of links and paths, and how to write that so that the past stays.
func DatedChanges(n *node.Node) (map[string]string, error) {
	var both [2]*snapshot.Terms
	for i, read := range []func() ([]byte, error){n.ReplacedTerms, n.TermsInForce} {
		data, err := read()
		if data == nil || err != nil {
			return nil, err
		}
		if both[i], err = snapshot.Decode(bytes.NewReader(data), &n.Config().Network); err != nil {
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

// comparison finds the edits between two sets of terms. A change dated from now on is not an edit.
type comparison struct {
	before, after *snapshot.Terms
	past          statemachine.Span
	tomorrow      string
	keys          []datedKey
	general       []string // advice that concerns every link
	rules         ruleEdits
	own           map[string]edit
}

func compareTerms(before, after *snapshot.Terms, now int64) *comparison {
	c := &comparison{
		before: before, after: after, past: statemachine.Span{Start: wire.Earliest, End: now}, rules: ruleEdits{}, own: map[string]edit{},
		tomorrow: (calendar.DateOf(now, after.Zone) + 1).String(),
	}
	c.keys = c.datedKeys()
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
		if renamed := c.after.ByID[link.ID]; renamed != nil {
			link = renamed
		}
		ids[link.ID] = true
	}
	for _, id := range slices.Sorted(maps.Keys(ids)) {
		e := c.ownEdit(id)
		e.advice = slices.Concat(e.advice, c.throughMembers(id), c.general)
		if len(e.advice) > 0 {
			edits = append(edits, e)
		}
	}
	return edits
}

// pair returns a link as both configs have it. One that is not configured is a stray, with no terms of its own.
func (c *comparison) pair(id string) (was, is *fleet.Link) {
	stray := func(t *snapshot.Terms) *fleet.Link {
		link := new(t.Unlisted)
		link.ID = id
		return link
	}
	is = c.after.ByID[id]
	if is == nil {
		is = stray(c.after)
	}
	for _, known := range append([]string{is.ID}, is.FormerIDs()...) {
		was = c.before.ByID[known]
		if was != nil && c.current(was.ID) == is.ID {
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
	members := map[string]bool{}
	inherits := false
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
		inherits = inherits || version.InheritExclusions || version.InheritCaused
	}
	for _, member := range slices.Sorted(maps.Keys(members)) {
		was, is := c.pair(member)
		if !was.Configured || !is.Configured { // the route has changed with it
			continue
		}
		reaches := c.differs(was, is, c.key("route")) != nil || !slices.Equal(was.Service(c.past), is.Service(c.past)) || c.otherEvidence(was, is) != nil
		if inherits && !reaches {
			reaches = c.differs(was, is, c.key("labels")) != nil || slices.ContainsFunc(c.ruleEditsOf(was, is), func(r ruleEdit) bool { return r.work })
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
	if link := c.after.ByID[id]; link != nil {
		return link.ID
	}
	return id
}
