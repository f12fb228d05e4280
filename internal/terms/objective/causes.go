package objective

import (
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

// Causes are the six general causes of an outage.
var Causes = []string{"propagation", "equipment", "power", "interference", "human", "other"}

// BuiltInCauses are those that need no config: the general ones, and then the five of G.911 clause 8.
var BuiltInCauses = slices.Concat(Causes, []string{"multiplexer", "cable", "hardware", "software", "procedure"})

var causeName = regexp.MustCompile(`^\pL[\pL\pN_-]{0,63}$`)

// CauseName returns the name of an operator's own cause in lower case, or says why it cannot be one.
func CauseName(name string) (string, error) {
	lower := strings.ToLower(name)
	switch {
	case !causeName.MatchString(lower):
		return "", fmt.Errorf("%.70q is not a name such as force_majeure: use up to 64 letters, digits, _ and -, starting with a letter", name)
	case lower == "unattributed":
		return "", fmt.Errorf("%q is what reports call an outage with no cause", name)
	}
	return lower, nil
}

// FindCause returns the known cause that a name spells. "Force majeure" spells force_majeure.
func FindCause(name string, known []string) (string, error) {
	spelling := canonical(name)
	for _, cause := range known {
		if canonical(cause) == spelling {
			return cause, nil
		}
	}
	return "", fmt.Errorf("unknown cause %.70q: give %s, or add it to the config's causes", name, list(known, "or"))
}

// Allocation gives, by cause, a share of the budget of unavailable time. It is never changed, so links can share one.
type Allocation map[string]*big.Rat

// NewAllocation checks the shares that a config states. It returns nil for none.
func NewAllocation(stated map[string]Number, causes []string) (Allocation, error) {
	if len(stated) == 0 {
		return nil, nil
	}
	shares := Allocation{}
	total := new(big.Rat)
	for _, name := range slices.Sorted(maps.Keys(stated)) {
		cause, err := FindCause(name, causes)
		if err != nil {
			return nil, err
		}
		if shares[cause] != nil {
			return nil, fmt.Errorf("%s is given twice", cause)
		}
		shares[cause], err = stated[name].Share()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", cause, err)
		}
		total.Add(total, shares[cause])
	}
	if above(total, 1) {
		return nil, fmt.Errorf("the shares add up to %s", Percent(total))
	}
	return shares, nil
}

// Budget returns a cause's share of a budget in seconds, rounded down, if the cause has a share.
func (a Allocation) Budget(cause string, whole int64) (int64, bool) {
	share := a[cause]
	if share == nil {
		return 0, false
	}
	return floor(mul(share, big.NewRat(whole, 1))), true
}

// String writes the shares as a config does, without the braces.
func (a Allocation) String() string {
	var pairs []string
	for _, cause := range slices.Sorted(maps.Keys(a)) {
		pairs = append(pairs, cause+": "+Percent(a[cause]))
	}
	return strings.Join(pairs, ", ")
}
