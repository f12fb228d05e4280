package incident

import (
	"slices"

	"availmon/internal/assess/model"
)

// Shard is one server's incidents in a window.
type Shard struct {
	Server string
	All    []*model.Incident
	// Selected are those that the selection gives there.
	Selected []*model.Incident
	// Speaks reports whether the server's word on a link counts. It does not where only another configures it.
	Speaks func(link string) bool
}

// Join returns the incidents of a fleet in which a site's links may be on several servers.
// Of servers that have the same link, as replicas do, the first speaks for it.
func Join(shards []Shard) []*model.Incident {
	var outages []*model.IncidentOutage
	parts := map[*model.IncidentOutage]model.IncidentPart{}
	speaker := map[string]int{}
	selected := map[model.IncidentPart]bool{}
	for index, shard := range shards {
		for _, in := range shard.Selected {
			selected[model.IncidentPart{Server: shard.Server, ID: in.ID}] = true
		}
		for _, in := range shard.All {
			for _, outage := range in.Outages {
				if first, spoken := speaker[outage.Link]; spoken && first != index || !shard.Speaks(outage.Link) {
					continue
				}
				speaker[outage.Link] = index
				parts[outage] = model.IncidentPart{Server: shard.Server, ID: in.ID}
				outages = append(outages, outage)
			}
		}
	}
	incidents := Group(outages)
	for _, in := range incidents {
		for _, outage := range in.Outages {
			if !slices.Contains(in.Parts, parts[outage]) {
				in.Parts = append(in.Parts, parts[outage])
			}
		}
	}
	return slices.DeleteFunc(incidents, func(in *model.Incident) bool {
		return !slices.ContainsFunc(in.Parts, func(part model.IncidentPart) bool { return selected[part] })
	})
}
