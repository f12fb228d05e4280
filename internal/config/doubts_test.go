package config

import (
	"fmt"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func TestWhatCheckWarnsOf(t *testing.T) {
	const hops = "links: [{id: a, objective: &o {standard: f1703, portion: access, share: 80%}}, {id: b, objective: *o}]\n"
	const paying = "ar: 99%, credits: [{below: 99%, credit: 5%}]"
	for yaml, want := range map[string][]string{
		hops + "paths: [{id: p, route: {series: [a, b]}}]":                                                    {"add up to 160%"},
		hops + "paths: [{id: p, route: {protected: [a, b]}}]":                                                 nil,
		hops + "paths: [{id: p, route: a, inherit_exclusions: yes}]":                                          {"caused is the stricter"},
		"links: [{id: a, objective: {standard: f1703, portion: international, length_km: 80, element: npe}}]": {"which is national"},
		"links: [{id: a, objective: {standard: f1703, portion: access, length_km: 80, element: ipce}}]":       {"which is international"},
		"links: [{id: a, objective: {standard: f1703, portion: access, length_km: 80, element: npe}}]":        nil,
		"links: [{id: a, allocation: {power: 5%}}]":                                                           {"needs an objective with an AR"},
		"links: [{id: a, error_objective: {bber: 1e-5}}]":                                                     {"needs blocks_per_second"},
		"shared_risk: [duct]": {"no link has that label"},
		"links: [{id: a}]\nexclusions: [{links: [a], slas: [gold], from: 2025-01-01, to: 2025-01-02}]": {"no SLA has that name"},
		"links: [{id: a, monthly_fee: 1}]\nslas: [{name: 100%, links: [a], " + paying + "}]":           {"has no currency"},
		"links: [{id: a, monthly_fee: 1}, {id: b}]\nslas: [{name: 9%, links: [a], " + paying + "}, {name: y, links: [b], currency: EUR, " + paying + "}]": {
			`the SLA "9%" has no currency, so the monthly_fee of "a"`, `there is no monthly_fee on "b"`,
		},
		"links: [{id: a, monthly_fee: 1}]\nslas: [{name: x, links: [a], ar: 99%, currency: USD}, {name: y, links: [a], ar: 99%, currency: EUR}]": {
			"different currencies",
		},
	} {
		cfg, err := loadText(t, yaml)
		testkit.Must(t, err)
		expectWarnings(t, cfg, want...)
	}
}

func TestFaultsOfCausesFeesAndRadios(t *testing.T) {
	expectFaults(t, `causes:
  - force_majeure
  - act of god # not a name
  - unattributed # no cause
shared_risk: [site a] # not a label name
reports: {dir: out, delay: later} # or give manual
links:
  - {id: a, objective: {standard: custom, oi: 3, oi_ignore_causes: [Force majeure, cable]}}
  - {id: b, objective: {standard: custom, oi: 3, oi_ignore_causes: [flood]}} # unknown cause "flood"
  - {id: c, allocation: {power: 60%, cable: 50%}} # add up to 110%
  - {id: d, allocation: {rain: 60%}} # unknown cause "rain"
  - {id: e, monthly_fee: 5%} # not an amount
  - {id: f, design_level: 43} # not a received level
  - {id: g, blocks_per_second: 0.5} # not a whole number
  - {id: h, error_objective: {esr: 3}} # not a share
paths:
  - {id: p, route: a, inherit_exclusions: maybe} # not caused, true or false
  - {id: q, route: a, design_level: -40} # unknown key
slas:
  - {name: s, links: [a], ar: 99%, excuse: [force_majeur]} # unknown cause "force_majeur"
`)
}

func TestALongChainOfPathsIsRefusedAtItsFirstFaults(t *testing.T) {
	var yaml strings.Builder
	yaml.WriteString("links: [{id: p0}]\npaths:\n")
	for i := 1; i <= 4000; i++ {
		fmt.Fprintf(&yaml, "  - {id: p%d, route: p%d}\n", i, i-1)
	}
	if _, err := loadText(t, yaml.String()); strings.Count(fmt.Sprint(err), "over 2000 parts") != maxOversize {
		t.Errorf("got %.500v", err)
	}
}
