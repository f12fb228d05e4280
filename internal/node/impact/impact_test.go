package impact_test

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/config/snapshot"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/impact"
	"availmon/internal/wire"
)

const inForce = `timezone: UTC
links:
  - {id: a, directions: [f], labels: {customer: alpha}, objective: {standard: f1703, portion: long_haul, length_km: 200}}
  - {id: b, directions: [f]}
paths:
  - {id: p, route: a, inherit_exclusions: true}
exclusions:
  - {links: [a], cron: "0 0 1 * *", duration: 1h, reason: monthly}
slas:
  - {name: gold, links: [a], starts: 2025-03-01, ends: 2025-03-31, ar: 99.9%, credits: [{below: 99.9%, credit: 10%}]}
`

// underContract returns a daemon whose link a was down for 6,000 s in March 2025, and for 100 s during June's planned work.
func underContract(t *testing.T) *daemontest.Site {
	site := daemontest.Start(t, inForce)
	run := func(link string, month time.Month, day int, seconds int64, ses bool) wire.Run {
		return wire.Run{Link: link, Direction: "f", Start: calendar.NewDate(2025, month, day).Midnight(time.UTC), Seconds: seconds, SES: ses}
	}
	site.Publish(run("a", 1, 1, 365*86400, false), run("b", 1, 1, 365*86400, false), run("a", 3, 10, 6000, true), run("a", 6, 1, 100, true))
	return site
}

var tomorrow = regexp.MustCompile(`(from|to|until|dated):? 20[\d-]{8}\b`)

func brief(o *impact.Outcome) string {
	if o == nil {
		return "<nil>"
	}
	return "{" + strings.Join(strings.Fields(fmt.Sprintln(o.Verdict, o.Unavailable, o.Credit, o.Amount, o.Flags)), " ") + "}"
}

// impactOf edits the config file, with no reload, and returns the periods and the advice.
func impactOf(t *testing.T, site *daemontest.Site, edits ...string) (periods, advice string) {
	site.Configure(strings.NewReplacer(edits...).Replace(inForce))
	cfg, err := config.Load(site.ConfigFile)
	testkit.Must(t, err)
	found, err := impact.Compare(t.Context(), site.Node, bytes.NewReader(snapshot.Encode(cfg)))
	testkit.Must(t, err)
	if !found.Compared {
		t.Fatal("the daemon has kept no terms")
	}
	var lines []string
	for _, link := range found.Links {
		for _, p := range link.Periods {
			lines = append(lines, fmt.Sprintf("%s %s%s %s>%s", link.ID, p.SLA, p.Period, brief(p.Before), brief(p.After)))
		}
		if link.Relabelled {
			lines = append(lines, link.ID+" relabelled")
		}
		advice += link.ID + ": " + strings.Join(link.Advice, " ") + "\n"
	}
	return strings.Join(lines, "; "), tomorrow.ReplaceAllString(advice, "$1 DATE")
}

func TestImpactOfEachKindOfEdit(t *testing.T) {
	site := underContract(t)
	for name, c := range map[string]struct {
		edits           []string
		periods, advice string
	}{
		"none":                   {},
		"a name and a new label": {edits: []string{"labels: {customer: alpha}", "name: A, labels: {customer: alpha, region: north}"}},
		"a new id":               {edits: []string{"{id: a,", "{id: z, former_ids: [a],"}},
		"a length that fits":     {edits: []string{"length_km: 200", "length_km: 210"}},
		"a dated change":         {edits: []string{"200}}", "200}, changes: [{from: 2026-01-01, objective: {standard: f557}}]}"}},
		"a customer from now on": {edits: []string{"200}}", "200}, changes: [{from: " + time.Now().UTC().Format(time.RFC3339) + ", labels: {customer: beta}}]}"}},
		"a schedule that ends":   {edits: []string{"reason: monthly", "to: 2026-01-01, reason: each month"}},
		"a length": {[]string{"length_km: 200", "length_km: 60"}, "a 2025 {met 6000 0}>{breached 6000 0}",
			"put back objective: {standard: f1703, portion: long_haul, length_km: 200} and add changes: [{from DATE, objective: {standard: f1703, portion: long_haul, length_km: 60}}]"},
		"a change dated in the past": {[]string{"200}}", "200}, changes: [{from: 2025-12-31, objective: null}]}"}, "a 2025 {met 6000 0}>{none 6000 0}",
			"a: From 2025-12-31T00:00:00Z its objective was {standard: f1703"},
		"a customer": {[]string{"alpha", `"Borg & Co"`}, "a relabelled", `put back labels: {customer: alpha} and add changes: [{from DATE, labels: {customer: "Borg & Co"}}]`},
		"a route": {[]string{"route: a", "route: {protected: [a, b]}"}, "p 2025 {none 6000 0}>{none 0 0}; p 2025-03 {none 6000 0}>{none 0 0}",
			"p: To keep the past, put back route: a and add changes: [{from DATE, route: {protected: [a, b]}}]."},
		"a member's schedule": {[]string{"0 0 1 * *", "0 0 2 * *"},
			"a 2025 {met 6000 0}>{met 6100 0}; a 2025-06 {none 0 0}>{none 100 0}; p 2025 {none 6000 0}>{none 6100 0}; p 2025-06 {none 0 0}>{none 100 0}",
			`p: On its member a: The exclusion "monthly" is altered. To keep the past, end it as it was with to DATE, and add the new one with from DATE.`},
		"a credit": {[]string{"credit: 10%", "credit: 20%"}, "a goldMarch 2025 {breached 6000 0.1}>{breached 6000 0.2}", `a: The SLA "gold" is altered.`},
		"a fee": {[]string{"{id: a,", "{id: a, monthly_fee: 3200,", "name: gold,", "name: gold, currency: EUR,"},
			"a goldMarch 2025 {breached 6000 0.1}>{breached 6000 0.1 320.00 EUR}", "put back monthly_fee: null and add changes: [{from DATE, monthly_fee: 3200}]"},
		"a flag": {[]string{"credit: 10%", "credit: 10%, flag: low"}, "a goldMarch 2025 {breached 6000 0.1}>{breached 6000 0.1 low}", `The SLA "gold" is altered.`},
		"work that is limited to an SLA": {[]string{"reason: monthly", "slas: [gold], reason: monthly"},
			"a 2025 {met 6000 0}>{met 6100 0}; a 2025-06 {none 0 0}>{none 100 0}; p 2025 {none 6000 0}>{none 6100 0}; p 2025-06 {none 0 0}>{none 100 0}",
			`The exclusion "monthly" is altered.`},
		"a path taken out": {[]string{"  - {id: p, route: a, inherit_exclusions: true}\n", ""}, "p 2025 {none 6000 0}><nil>; p 2025-03 {none 6000 0}><nil>",
			"keep it with in_service_until DATE"},
	} {
		if periods, advice := impactOf(t, site, c.edits...); periods != c.periods || !strings.Contains(advice, c.advice) {
			t.Errorf("%s: got %s\n%s", name, periods, advice)
		}
	}
	if periods, advice := impactOf(t, site, "UTC", "America/Lima"); !strings.Contains(periods, "a 2025-05 {none 0 0}>{none 100 0}") || !strings.Contains(advice, "has no dated form") {
		t.Errorf("a zone: got %s\n%s", periods, advice)
	}
}

func TestImpactOnALinkThatHasOnlyBins(t *testing.T) {
	site := daemontest.Start(t, inForce)
	for day := range int64(2) {
		site.PublishRaw(fmt.Appendf(nil, `{"link":"a","direction":"f","time":%d,"seconds":86400,"uas":3000}`, calendar.NewDate(2024, 5, 10).Midnight(time.UTC)+day*86400))
	}
	if periods, _ := impactOf(t, site, "length_km: 200", "length_km: 60"); periods != "a 2024 {provisional 6000 0}>{breached 6000 0}" {
		t.Errorf("got %s", periods)
	}
}

func TestAReloadPutsItsTermsInForce(t *testing.T) {
	site := underContract(t)
	advice := func() string {
		changes, err := impact.DatedChanges(site.Node)
		testkit.Must(t, err)
		return changes["a"]
	}
	impactOf(t, site, "length_km: 200", "length_km: 60")
	testkit.Must(t, site.Node.Reload())
	if !strings.Contains(advice(), "put back objective") {
		t.Errorf("after the reload, the advice is %q", advice())
	}
	site.Stop()
	site.Start()
	if periods, _ := impactOf(t, site); periods != "a 2025 {breached 6000 0}>{met 6000 0}" || advice() != "" {
		t.Errorf("after a restart: %s; %s", periods, advice())
	}
}
