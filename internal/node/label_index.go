package node

import (
	"maps"
	"slices"
	"sync"

	"availmon/internal/terms/fleet"
)

// labelIndex has the links by the values of the label that was last asked for.
// A month end asks once for each customer, and would otherwise look at the whole fleet each time.
type labelIndex struct {
	mu      sync.Mutex
	links   []*fleet.Link // those that it was made of
	name    string
	byValue map[string][]*fleet.Link
}

// candidates returns, in their order, those of the links that can ever have the labels.
func (x *labelIndex) candidates(links []*fleet.Link, labels map[string]string) []*fleet.Link {
	if len(labels) == 0 {
		return links
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	_, asked := labels[x.name]
	if !asked || !slices.Equal(x.links, links) {
		x.build(links, slices.Min(slices.Collect(maps.Keys(labels))))
	}
	return slices.Clone(x.byValue[labels[x.name]])
}

func (x *labelIndex) build(links []*fleet.Link, name string) {
	x.links = links
	x.name = name
	x.byValue = map[string][]*fleet.Link{}
	for _, link := range links {
		for _, version := range link.Versions() {
			value := version.Label(name)
			if bearers := x.byValue[value]; len(bearers) == 0 || bearers[len(bearers)-1] != link {
				x.byValue[value] = append(bearers, link)
			}
		}
	}
}
