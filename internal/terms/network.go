// Package terms says what the links are and what was promised of them. The
// config builds a Network; the packages below this one hold its parts.
package terms

import (
	"slices"
	"time"

	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
)

// Network is all that the figures depend on besides evidence and operator records. It does not change once made.
type Network struct {
	Zone       *time.Location
	Fleet      []*fleet.Link // the configured links, then the paths
	Exclusions []*exclusion.Rule
	SLAs       []*sla.SLA
	Unlisted   fleet.Link // the model for a link that is not configured
	Limits     Limits

	OwnCauses  []string // the operator's, beside the built-in ones
	SharedRisk []string // the labels whose values name what links have in common
}

// Causes returns every cause that an outage may be given: the built-in ones, and then the operator's.
func (n *Network) Causes() []string { return slices.Concat(objective.BuiltInCauses, n.OwnCauses) }

// Limits bound what senders can cost.
type Limits struct {
	UnconfiguredLinks int `yaml:"unconfigured_links"`
	RunsPerDirection  int `yaml:"runs_per_direction"`
}
