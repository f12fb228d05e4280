package config

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
)

// maxNamed is how many links a warning names.
const maxNamed = 3

// someIDs writes `"a", "b", "c" and 2 more`.
func someIDs(links []*fleet.Link) string {
	var ids []string
	for _, link := range links[:min(len(links), maxNamed)] {
		ids = append(ids, fmt.Sprintf("%q", link.ID))
	}
	if more := len(links) - len(ids); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(ids, ", "), more)
	}
	return strings.Join(ids, ", ")
}

// withVersion returns the links that have a version which passes a test.
func withVersion(links []*fleet.Link, test func(version *fleet.Link) bool) (found []*fleet.Link) {
	for _, link := range links {
		for version := range link.During(fleet.Always) {
			if test(version) {
				found = append(found, link)
				break
			}
		}
	}
	return found
}

// warnOfAny gives one warning for all links and paths that have a doubtful version. The format takes their ids.
func (c *Config) warnOfAny(format string, doubtful func(version *fleet.Link) bool) {
	if found := withVersion(c.Fleet, doubtful); found != nil {
		c.warn(format, someIDs(found))
	}
}

// doubtFleet warns of keys of links and paths that are valid, but unlikely to do what was meant.
func (c *Config) doubtFleet() {
	c.warnOfAny("inherit_exclusions is true on %s, which excludes every outage during a member's planned work, even one that the work did not cause: "+
		"inherit_exclusions: caused is the stricter choice",
		func(v *fleet.Link) bool { return v.InheritExclusions })
	c.warnOfAny("the allocation of %s can never apply: it shares out the budget, which needs an objective with an AR",
		func(v *fleet.Link) bool {
			_, hasBudget := v.Objective.AR()
			return v.Allocation != nil && !hasBudget
		})
	c.warnOfAny("the bber of %s can never be judged: it needs blocks_per_second",
		func(v *fleet.Link) bool {
			return v.ErrorObjective != nil && v.ErrorObjective.BBER != nil && v.BlocksPerSecond == 0
		})
	for _, name := range c.SharedRisk {
		if !slices.ContainsFunc(c.Fleet, bears(name)) {
			c.warn("shared_risk has %q, but no link has that label", name)
		}
	}
	if c.WeatherLabel != "" && !slices.ContainsFunc(c.Fleet, bears(c.WeatherLabel)) {
		c.warn("weather_label is %q, but no link has that label", c.WeatherLabel)
	}
}

// bears returns a test for whether a link ever has a label.
func bears(name string) func(*fleet.Link) bool {
	return func(link *fleet.Link) bool {
		return slices.ContainsFunc(link.Versions(), func(v *fleet.Link) bool { return v.Label(name) != "" })
	}
}

// doubtFeesUnder warns where a credit under an SLA would have no amount, in a config that has some currency.
func (c *Config) doubtFeesUnder(agreement *sla.SLA, candidates []*fleet.Link) {
	if !agreement.Summary().HasCredits() {
		return
	}
	hasCurrency := agreement.Currency != ""
	found := withVersion(candidates, func(v *fleet.Link) bool { return (v.MonthlyFee == "") == hasCurrency && agreement.Selector.Matches(v) })
	switch {
	case found == nil:
	case hasCurrency:
		c.warn("the SLA %q has a currency, but there is no monthly_fee on %s, so a credit there has no amount", agreement.Name, someIDs(found))
	default:
		c.warn("the SLA %q has no currency, so the monthly_fee of %s gives no amount under it", agreement.Name, someIDs(found))
	}
}

func (b *builder) doubtCurrencies() {
	c := b.config
	switch {
	case len(b.currencies) == 0:
		c.warnOfAny("the monthly_fee of %s has no currency, so there are no amounts: give currency on the SLA",
			func(v *fleet.Link) bool { return v.MonthlyFee != "" })
	case len(b.currencies) > 1:
		c.warnOfAny("the monthly_fee of %s is under SLAs with different currencies, and each takes it as its own",
			func(v *fleet.Link) bool { return v.MonthlyFee != "" && c.hasTwoCurrencies(v) })
	}
}

func (c *Config) hasTwoCurrencies(version *fleet.Link) bool {
	var first *sla.SLA
	for _, agreement := range c.SLAs {
		switch {
		case agreement.Currency == "" || !agreement.Selector.Matches(version):
		case first == nil:
			first = agreement
		case first.Currency != agreement.Currency && !first.Span().Clip(agreement.Span()).Empty():
			return true
		}
	}
	return false
}

// share is a hop's part of an objective.
type share struct {
	of   string // objective.Spec.Whole
	part *big.Rat
}

// doubtShares warns where the hops of one series take more than the whole of an objective.
func (b *builder) doubtShares(paths []*statedPath) {
	if len(b.shares) == 0 {
		return
	}
	for _, path := range paths {
		for _, version := range path.versions[0].Versions() {
			if total := b.excessShare(version.Route, version.From); total != nil {
				b.config.warn("on the path %q, hops in series have shares of one objective that add up to %s", version.ID, objective.Percent(total))
				break
			}
		}
	}
}

// excessShare returns a sum of shares above 1 along some series of the route, or nil.
func (b *builder) excessShare(route *fleet.Route, second int64) (excess *big.Rat) {
	type totals = map[string]*big.Rat
	hop := func(leaf *fleet.Route) totals {
		own, hasShare := b.shares[b.byID[leaf.Link].At(second).Objective]
		if !hasShare || leaf.OutOfService {
			return nil
		}
		return totals{own.of: own.part}
	}
	fleet.Fold(route, hop, func(part *fleet.Route, members []totals) totals {
		if part.Protected { // each side was a series of its own
			return nil
		}
		sums := totals{}
		for _, member := range members {
			for whole, share := range member {
				if sums[whole] == nil {
					sums[whole] = new(big.Rat)
				}
				if sums[whole].Add(sums[whole], share).Cmp(big.NewRat(1, 1)) > 0 {
					excess = sums[whole]
				}
			}
		}
		if part.Path != "" { // a path has a warning, and an objective, of its own
			return nil
		}
		return sums
	})
	return excess
}
