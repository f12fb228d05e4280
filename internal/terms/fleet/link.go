// Package fleet describes the links and paths that are monitored.
package fleet

import (
	"slices"

	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
	"availmon/internal/wire"
)

// Link describes a link, or with a Route a path. It does not change once made:
// a link that changes over time has a version for each stretch, which At finds.
type Link struct {
	ID, Name   string
	Labels     map[string]string
	Directions []string             // one or two
	Objective  *objective.Objective // nil for none
	Route      *Route               // nil for a link
	Plan       *plan.Result         // what its design predicts; nil for none
	Configured bool                 // false for a link known only from its indications

	InheritExclusions bool // a path takes over its members' planned work
	FewestOutages     bool // where bins leave the number of outages open, the low count decides OI

	MinCoverage int64 // in billionths
	SESShare    int64 // the share of errored blocks that makes an SES, in millionths

	// Time outside these Unix seconds is excluded; zero is no bound.
	InServiceFrom, InServiceUntil int64

	From     int64   // the first second of this version; zero on the first
	Change   *Change // nil on the first, and on a path's version that only follows a change in a member
	timeline *timeline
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
