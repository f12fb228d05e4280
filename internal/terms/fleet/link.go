// Package fleet describes the links and paths that are monitored.
package fleet

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
	"availmon/internal/wire"
)

// Link describes a link, or with a Route a path. It does not change once made.
type Link struct {
	ID, Name   string
	Labels     map[string]string
	Directions []string             // one or two
	Objective  *objective.Objective // nil for none
	Route      *Route               // nil for a link
	Plan       *plan.Result         // what its design predicts; nil for none
	Configured bool                 // false for a link known only from its indications

	MinCoverage int64 // in billionths
	SESShare    int64 // the share of errored blocks that makes an SES, in millionths

	// Time outside these Unix seconds is excluded; zero is no bound.
	InServiceFrom, InServiceUntil int64
}

// Scopes returns the names of the directions and then, if there are two, "bidirectional".
func (l *Link) Scopes() []string {
	if len(l.Directions) == 2 {
		return []string{l.Directions[0], l.Directions[1], wire.Bidirectional}
	}
	return l.Directions
}

// Decides reports whether the objective applies to the scope with this index in Scopes.
func (l *Link) Decides(scope int) bool {
	if l.Objective == nil {
		return false
	}
	return len(l.Directions) == 1 || (scope == 2) == (l.Objective.AppliesTo == objective.Bidirectional)
}

// Direction returns the index of a direction named in any letter case, or -1.
func (l *Link) Direction(name string) int {
	folded := wire.Fold(name)
	return slices.IndexFunc(l.Directions, func(d string) bool { return wire.Fold(d) == folded })
}

// Selector picks the links that have one of the ids, if any are given, and all of the labels.
type Selector struct {
	Links  []string          `json:"links,omitempty" yaml:"links"`
	Labels map[string]string `json:"labels,omitempty" yaml:"labels"`
}

// Empty reports whether the selector sets no condition.
func (s Selector) Empty() bool { return len(s.Links) == 0 && len(s.Labels) == 0 }

// Matches reports whether the selector picks the link.
func (s Selector) Matches(link *Link) bool {
	return s.MatchesLabels(link) && (len(s.Links) == 0 || slices.Contains(s.Links, link.ID))
}

// MatchesLabels reports whether the link has all of the selector's labels.
func (s Selector) MatchesLabels(link *Link) bool {
	for name, value := range s.Labels {
		if link.Labels[name] != value {
			return false
		}
	}
	return true
}

func (s Selector) String() string {
	terms := slices.Clone(s.Links)
	for _, name := range slices.Sorted(maps.Keys(s.Labels)) {
		terms = append(terms, name+"="+s.Labels[name])
	}
	return strings.Join(terms, ", ")
}

// ParseLabels reads terms such as "region=north".
func ParseLabels(terms []string) (map[string]string, error) {
	if len(terms) == 0 {
		return nil, nil
	}
	labels := map[string]string{}
	for _, term := range terms {
		name, value, ok := strings.Cut(term, "=")
		if !ok || name == "" {
			return nil, fmt.Errorf("the label %q is not of the form name=value", term)
		}
		if other, twice := labels[name]; twice && other != value {
			return nil, fmt.Errorf("no link can have both %s=%s and %s", name, other, term)
		}
		labels[name] = value
	}
	return labels, nil
}
