// Package fleet describes the links and paths that are monitored.
package fleet

import (
	"iter"
	"slices"

	"availmon/internal/terms/money"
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

	// A path has at most one of these two.
	InheritExclusions bool // `true`: it takes over its members' planned work
	InheritCaused     bool // `caused`: only the unavailable time that their work caused is excluded

	FewestOutages bool // where bins leave the number of outages open, the low count decides OI

	MinCoverage int64 // in billionths
	SESShare    int64 // the share of errored blocks that makes an SES, in millionths

	MonthlyFee money.Amount         // in the currency of its SLA; empty for none
	FeeLabel   string               // an inventory's cell monthly_fee, which selects like a label but is never shown as one
	Allocation objective.Allocation // nil for none

	// A path has none of these three.
	BlocksPerSecond int64             // 0 if not given
	ErrorObjective  *objective.Errors // nil for none
	DesignLevel     *float64          // the received level that it was designed for, in dBm; nil if not given

	// Time outside these Unix seconds is excluded; zero is no bound.
	InServiceFrom, InServiceUntil int64

	From     int64   // the first second of this version; zero on the first
	Change   *Change // nil on the first, and on a path's version that only follows a change in a member
	timeline *timeline
}

// FeeKey is the name under which FeeLabel selects.
const FeeKey = "monthly_fee"

// Label returns the value by which a selector sees a label, or "".
func (l *Link) Label(name string) string {
	if l.FeeLabel != "" && name == FeeKey {
		return l.FeeLabel
	}
	return l.Labels[name]
}

// SelectableLabels yields each name and value that Label knows, in no order.
func (l *Link) SelectableLabels() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for name, value := range l.Labels {
			if !yield(name, value) {
				return
			}
		}
		if l.FeeLabel != "" {
			yield(FeeKey, l.FeeLabel)
		}
	}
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
