package incident

import (
	"slices"

	"availmon/internal/assess"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Exposure is some outages of one link, and the values that it had under the shared_risk labels when they began.
type Exposure struct {
	Link    string           `json:"link"`
	Risks   []string         `json:"risks"`
	Outages []assess.Outline `json:"outages"`
}

// Exposures divides a link's outages, which are in order of time, wherever its terms changed.
func Exposures(link *fleet.Link, outages []assess.Outline, sharedRisk []string) (exposures []Exposure) {
	for len(outages) > 0 {
		version := link.At(outages[0].Start)
		count := slices.IndexFunc(outages, func(o assess.Outline) bool { return link.At(o.Start) != version })
		if count < 0 {
			count = len(outages)
		}
		exposures = append(exposures, Exposure{link.ID, risks(version, sharedRisk), outages[:count]})
		outages = outages[count:]
	}
	return exposures
}

func membersOf(exposures []Exposure) []member {
	count := 0
	for _, e := range exposures {
		count += len(e.Outages)
	}
	members := make([]member, 0, count)
	for _, e := range exposures {
		for i := range e.Outages {
			o := &e.Outages[i]
			members = append(members, member{
				link: e.Link, risks: e.Risks, seconds: o.Unavailable, outline: o,
				reach: statemachine.Span{Start: o.Reach[0], End: o.Reach[1]},
				near:  nearStarts(statemachine.Span{Start: o.Began[0], End: o.Began[1]}),
			})
		}
	}
	return members
}

// Shared is an incident on several links, in outline.
type Shared struct {
	// Value is the one, of those that joined its outages, that most of them have.
	Value   string
	Links   []string // of each of the outages
	Outages []*assess.Outline
}

// FindShared returns the incidents that have more than one outage, in order of time.
func FindShared(exposures []Exposure) (found []Shared) {
	slab := membersOf(exposures)
	members := make([]*member, len(slab))
	for i := range slab {
		members[i] = &slab[i]
	}
	// Of two that were joined, the earlier has a parent and the later a shared value.
	joined := slices.DeleteFunc(connect(members), func(m *member) bool { return m.parent == m && m.shared == nil })
	for _, t := range gather(joined) {
		var in Shared
		var values []string
		counts := map[string]int{}
		for _, m := range t.members {
			in.Links = append(in.Links, m.link)
			in.Outages = append(in.Outages, m.outline)
			values = append(values, m.shared...)
			for _, value := range m.risks {
				counts[value]++
			}
		}
		in.Value = slices.MaxFunc(sortedSet(values), func(a, b string) int { return counts[a] - counts[b] })
		found = append(found, in)
	}
	return found
}
