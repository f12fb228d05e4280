package objective

import (
	"fmt"
	"slices"
)

// portions returns the names of the portions of an F.1703 or F.1492 link, in order.
func (s Spec) portions() (names []string) {
	if standardName(s.Standard) == f1492 {
		return []string{international}
	}
	if s.Portion != "" {
		names = append(names, canonical(s.Portion))
	}
	for _, portion := range s.Portions {
		names = append(names, canonical(portion.Portion))
	}
	return names
}

// Whole names the kind of objective of which Share is a part: the standard and the portions.
func (s Spec) Whole() string { return fmt.Sprint(standardName(s.Standard), s.portions()) }

// Doubt says why a valid spec is unlikely to be what was meant, or is empty.
func (s Spec) Doubt() string {
	portions := s.portions()
	element := canonical(s.Element)
	crossesBorder := slices.Contains(portions, international)
	national := slices.ContainsFunc(portions, func(name string) bool { return name != international })
	switch {
	case element == npe && crossesBorder && !national:
		return "the international portion is given the element npe, which is national: it belongs to an ipce or an icpce"
	case (element == ipce || element == icpce) && national && !crossesBorder:
		return fmt.Sprintf("a national portion is given the element %s, which is international: it belongs to an npe", element)
	}
	return ""
}
