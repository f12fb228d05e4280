package alerts

import (
	"availmon/internal/config"
	"availmon/internal/terms/fleet"
)

// fleetIndex answers questions about the configured fleet. Its tables are made when first needed, which is seldom.
type fleetIndex struct {
	config   *config.Config
	paths    map[string][]string       // by member
	policies map[string]*config.Policy // by the overrides that apply
	links    map[string]*fleet.Link    // by id and former id
}

func (x *fleetIndex) use(cfg *config.Config) {
	if x.config != cfg {
		*x = fleetIndex{config: cfg}
	}
}

// policy returns a link's policy. Links that have the same overrides share one.
func (x *fleetIndex) policy(link *fleet.Link) *config.Policy {
	overrides := x.config.Alerts.OverridesFor(link)
	if x.policies[overrides] == nil {
		if x.policies == nil {
			x.policies = map[string]*config.Policy{}
		}
		x.policies[overrides] = new(x.config.Alerts.Policy(link))
	}
	return x.policies[overrides]
}

// pathsOver returns the ids of the paths that ever run over a link.
func (x *fleetIndex) pathsOver(id string) []string {
	if x.paths == nil {
		x.paths = map[string][]string{}
		for _, path := range x.config.Fleet {
			for _, member := range path.Members() {
				x.paths[member] = append(x.paths[member], path.ID)
			}
		}
	}
	return x.paths[id]
}

// find returns the link or path that has or had the id, or nil.
func (x *fleetIndex) find(id string) *fleet.Link {
	if x.links == nil {
		x.links = make(map[string]*fleet.Link, len(x.config.Fleet))
		for _, link := range x.config.Fleet {
			x.links[link.ID] = link
			for _, former := range link.FormerIDs() {
				x.links[former] = link
			}
		}
	}
	return x.links[id]
}
