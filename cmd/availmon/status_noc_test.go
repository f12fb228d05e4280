package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/api"
	"availmon/internal/wire"
)

func TestStatusTellsOfProtectionCustomersAndCredits(t *testing.T) {
	const day = 86400
	now := time.Now().Unix()
	site := daemontest.Start(t, fmt.Sprintf(`
alerts: {silent_after: 1h}
links: [{id: east}, {id: west}, {id: worn, monthly_fee: 100}, {id: worked-on, objective: {standard: custom, ar: 0.999999}}]
paths:
  - {id: ring, route: {protected: [east, west]}, labels: {customer: acme}}
  - {id: spur, route: east, labels: {customer: bolt}}
exclusions: [{links: [worked-on], from: %[1]s, to: 2199-01-01, reason: rebuild}]
slas:
  - {name: gold, links: [worn], period: year, starts: %[1]s, ar: 99.99%%}
  - {name: strict, links: [worn], period: year, starts: %[1]s, ar: 99.999%%, currency: EUR, credits: [{below: 99.999%%, credit: 10%%}]}
`, time.Now().AddDate(0, 0, -20).Format(time.DateOnly)))
	for _, direction := range []string{"forward", "reverse"} {
		for _, id := range []string{"east", "west", "worn", "worked-on"} {
			site.Publish(wire.Run{Link: id, Direction: direction, Start: now + 200 - 366*day, Seconds: 366 * day})
		}
		site.Publish(
			wire.Run{Link: "east", Direction: direction, Start: now - 30, Seconds: 230, SES: true},
			wire.Run{Link: "worked-on", Direction: direction, Start: now - 300, Seconds: 500, SES: true},
			wire.Run{Link: "worn", Direction: direction, Start: now - day, Seconds: 2500, SES: true})
	}
	for agreement, patterns := range map[string][]string{
		"": {
			`: 2 down, `, `^1 down in planned work$`, `^1 up without protection$`, `^1 at risk in an SLA`, `^Customers affected: bolt$`,
			`^east +DOWN .*, affects bolt `, `^ring +up, UNPROTECTED \(lost east\)`, `^worn .*gold: AT RISK`, `^worked-on .*met \(breached without exclusions\)`,
		},
		"strict": {`^SLA strict, .* so far: 1 of 1 breached, credit 120.00 EUR$`, `^worn .* strict: BREACHED, [^;]* 120.00 EUR credit *$`},
	} {
		testkit.Eventually(t, func() error {
			var status api.Status
			var text strings.Builder
			testkit.Must(t, site.Client().GetJSON(t.Context(), "/api/v1/status", map[string][]string{"sla": {agreement}}, &status))
			testkit.Must(t, writeStatus(&text, &status))
			for _, pattern := range patterns {
				if !regexp.MustCompile("(?m)" + pattern).MatchString(text.String()) {
					return fmt.Errorf("%s is not in:\n%s", pattern, text.String())
				}
			}
			return nil
		})
	}
}
