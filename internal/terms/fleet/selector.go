package fleet

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/statemachine"
)

// Selector picks the links that have one of the ids, if any are given, and all of the labels.
type Selector struct {
	Links  []string          `json:"links,omitempty" yaml:"links"`
	Labels map[string]string `json:"labels,omitempty" yaml:"labels"`
}

// Empty reports whether the selector sets no condition.
func (s Selector) Empty() bool { return len(s.Links) == 0 && len(s.Labels) == 0 }

// Matches reports whether the selector picks this version of the link.
func (s Selector) Matches(link *Link) bool {
	return s.MatchesLabels(link) && (len(s.Links) == 0 || slices.ContainsFunc(s.Links, link.Is))
}

// Ever reports whether the selector picks any version of the link.
func (s Selector) Ever(link *Link) bool { return slices.ContainsFunc(link.Versions(), s.Matches) }

// Spans returns the seconds of bounds in which the selector picks the link.
func (s Selector) Spans(link *Link, bounds statemachine.Span) statemachine.Spans {
	var spans []statemachine.Span
	for version, part := range link.During(bounds) {
		if s.Matches(version) {
			spans = append(spans, part)
		}
	}
	return statemachine.Normalize(spans)
}

// MatchesLabels reports whether this version of the link has all of the selector's labels.
func (s Selector) MatchesLabels(link *Link) bool {
	for name, value := range s.Labels {
		if link.Label(name) != value {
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
