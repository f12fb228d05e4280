package config

import (
	"maps"
	"slices"
	"strings"

	"availmon/internal/terms/fleet"
)

// selectorChecker warns of selectors that pick less than was meant. It only warns: a link need not be configured to be recorded.
type selectorChecker struct {
	config *Config
	byID   map[string]*fleet.Link   // by former ids too
	alike  map[label][]labelledLink // by the loose form of a label; nil until a selector has labels
}

type label struct{ name, value string }

type labelledLink struct {
	label // as the link has it
	link  *fleet.Link
}

// loose drops what a person would overlook: letter case, and spaces.
func (l label) loose() label {
	return label{strings.ToLower(l.name), strings.Join(strings.Fields(strings.ToLower(l.value)), " ")}
}

func (s *selectorChecker) linksLike(wanted label) []labelledLink {
	if s.alike == nil {
		s.alike = map[label][]labelledLink{}
		for _, link := range s.config.Fleet {
			for _, version := range link.Versions() {
				for name, value := range version.SelectableLabels() {
					own := label{name, value}
					loose := own.loose()
					s.alike[loose] = append(s.alike[loose], labelledLink{own, link})
				}
			}
		}
	}
	return s.alike[wanted.loose()]
}

// check returns the links that the selector may pick, and perhaps some others.
func (s *selectorChecker) check(owner string, selector fleet.Selector) []*fleet.Link {
	candidates := s.config.Fleet
	if len(selector.Links) > 0 {
		candidates = nil
	}
	for _, id := range selector.Links {
		if link := s.byID[id]; link != nil {
			candidates = append(candidates, link)
		} else {
			s.config.warn("%s names %q, which is not a configured link or path", owner, id)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(selector.Labels)) {
		wanted := label{name, selector.Labels[name]}
		if wanted.value == "" {
			continue
		}
		bearers := s.checkLabel(owner, wanted)
		if len(selector.Links) == 0 && len(bearers) < len(candidates) {
			candidates = bearers
		}
	}
	if len(selector.Labels) > 0 && !slices.ContainsFunc(candidates, selector.Ever) {
		s.config.warn("%s matches no link or path", owner)
	}
	return candidates
}

// checkLabel warns of each other spelling of a label, and returns the links that have it as it is.
func (s *selectorChecker) checkLabel(owner string, wanted label) (bearers []*fleet.Link) {
	var spellings []label
	missed := map[label][]*fleet.Link{}
	for _, each := range s.linksLike(wanted) {
		if each.label == wanted {
			bearers = append(bearers, each.link)
			continue
		}
		if missed[each.label] == nil {
			spellings = append(spellings, each.label)
		}
		missed[each.label] = append(missed[each.label], each.link)
	}
	for _, other := range spellings {
		s.config.warn("%s selects %s: %q, and so misses %s, with %s: %q; labels match exactly",
			owner, wanted.name, wanted.value, someIDs(slices.Compact(missed[other])), other.name, other.value)
	}
	return slices.Compact(bearers)
}
