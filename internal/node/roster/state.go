package roster

import (
	"maps"
	"slices"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/internal/config"
)

// State is what is known of a scope now.
type State string

// The states. Only Up is good news.
const (
	Up      State = "up"
	Down    State = "down"    // its last outage has not ended
	Silent  State = "silent"  // it has stopped reporting
	Unknown State = "unknown" // nothing current is known, and the link may not be to blame
	Retired State = "retired" // it has no live state
)

// Observer holds what decides a state, besides the link's own status.
type Observer struct {
	Config *config.Config
	Blind  bool // indications are not being read
}

// graceSeconds is how far overdue an indication may be, and still be current under any policy.
const graceSeconds = 5

// State never gives Up on old evidence. The alert rules do not call a link silent while
// the feed is cut off or has just come back, so such a link is Unknown.
func (o Observer) State(status *live.Status, index int) State {
	switch scope := &status.Scopes[index]; {
	case status.Retired:
		return Retired
	case scope.Down:
		return Down
	case scope.Silent:
		return Silent
	case index == assess.BothDirections: // each direction has its own cadence
		if o.State(status, 0) != Up || o.State(status, 1) != Up {
			return Unknown
		}
	case o.Blind, o.overdue(status, scope):
		return Unknown
	}
	return Up
}

func (o Observer) overdue(status *live.Status, scope *live.ScopeStatus) bool {
	if !scope.Overdue(status.Now, graceSeconds) { // the usual case, which saves looking up the policy
		return false
	}
	policy := o.Config.Alerts.Policy(status.Link)
	return scope.Overdue(status.Now, policy.Patience(scope.Cadence))
}

// troublesNow returns those troubles of a link that need no figures.
func (o Observer) troublesNow(status *live.Status) (t Troubles) {
	if status.Retired {
		return 0
	}
	t.set(unknown, len(status.Scopes) == 0)
	for i := range status.Scopes {
		state := o.State(status, i)
		t.set(down, state == Down)
		t.set(silent, status.Scopes[i].Silent)
		t.set(unknown, state == Unknown)
		t.set(atRisk, status.Scopes[i].AtRisk)
	}
	t.set(unprotected, status.Unprotected())
	t.set(planned, t&down != 0 && status.Excluded)
	t.set(unplanned, t&down != 0 && !status.Excluded)
	return t
}

// Troubles is a set of things that are wrong with a link. Of two sets, the greater number is the worse.
type Troubles uint16

const (
	provisional Troubles = 1 << iota
	unknown
	planned // down inside an exclusion
	atRisk
	slaAtRisk
	slaBreached
	breached
	unprotected
	silent
	down
	unplanned // down outside any
)

var troubleNamed = map[string]Troubles{
	"down": down, "silent": silent, "breached": breached, "sla_breached": slaBreached,
	"at_risk": atRisk, "unknown": unknown, "provisional": provisional, "planned": planned,
	"unplanned": unplanned, "unprotected": unprotected, "sla_at_risk": slaAtRisk,
}

// TroubleNames lists the values that a query's state can have.
func TroubleNames() []string { return slices.Sorted(maps.Keys(troubleNamed)) }

func (t *Troubles) set(trouble Troubles, on bool) {
	if on {
		*t |= trouble
	}
}

// Counts counts links and paths by their troubles. One may be in several counts.
type Counts struct {
	All         int `json:"all"`
	Down        int `json:"down"`
	Planned     int `json:"planned"`   // of Down, those inside an exclusion
	Unplanned   int `json:"unplanned"` // the rest of Down
	Silent      int `json:"silent"`
	Unknown     int `json:"unknown"`
	AtRisk      int `json:"at_risk"`
	Breached    int `json:"breached"`
	SLABreached int `json:"sla_breached"` // in a period that is running, or that the query picks
	SLAAtRisk   int `json:"sla_at_risk"`
	Unprotected int `json:"unprotected"`
	Provisional int `json:"provisional"`
}

func (c *Counts) add(troubles Troubles) {
	count := func(n *int, trouble Troubles) {
		if troubles&trouble != 0 {
			*n++
		}
	}
	c.All++
	count(&c.Down, down)
	count(&c.Planned, planned)
	count(&c.Unplanned, unplanned)
	count(&c.Silent, silent)
	count(&c.Unknown, unknown)
	count(&c.AtRisk, atRisk)
	count(&c.Breached, breached)
	count(&c.SLABreached, slaBreached)
	count(&c.SLAAtRisk, slaAtRisk)
	count(&c.Unprotected, unprotected)
	count(&c.Provisional, provisional)
}
