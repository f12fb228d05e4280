package mixed

import "fmt"

// config has a place for each row of terms.
const config = `timezone: Europe/Berlin
links:
  - {id: a, former_ids: [old], labels: {site: hill, tier: gold}, monthly_fee: 900, objective: {standard: custom, ar: 0.9998, oi: 9%s}}
  - {id: b, labels: {site: hill}, objective: {standard: f1703, portion: access, length_km: 30}, changes: [%s]}
  - {id: c, labels: {site: town, tier: gold}, objective: {standard: custom, ar: 0.9995, oi: 30}%s}
  - {id: d, labels: {site: town}, objective: {standard: f557}}
paths:
  - {id: pair, labels: {tier: gold}, route: {protected: [%s]}, objective: {standard: custom, ar: 0.9999}%s}
  - {id: chain, labels: {tier: gold}, monthly_fee: 3200, route: {series: [pair, c]}, objective: {standard: custom, ar: 0.9995, oi: 12}%s}
exclusions: [%s]
slas:
  - {name: gold, labels: {tier: gold}, currency: EUR, ar: 99.9%%, credits: [{below: 99.9%%, credit: 10%%}%s]%s}
  - {name: office, links: [b, chain], ar: 99.5%%, outages: 3, %s}
`

// terms has what can stand in each place of the config. A new key of the config belongs in one of these rows.
var terms = [...][]string{
	{"", ", oi_min_duration: 60s", ", oi_ignore_causes: [power]", ", applies_to: each_direction"},
	{
		"", "{from: 2025-10-28, labels: {site: town, tier: gold}}", `{from: "2025-10-30T15:00:00Z", in_service_until: 2025-11-20}`,
		"{from: 2025-11-01, objective: {standard: custom, oi: 4, oi_min_duration: 5m}}",
	},
	{"", ", outages_from_bins: fewest", ", in_service_from: 2024-11-03", ", error_objective: {esr: 0.001}"},
	{"a, b", "a, b", "a, d", "b, d"},
	{"", ", inherit_exclusions: true", ", inherit_exclusions: caused", ", changes: [{from: 2025-10-29, route: {series: [a, d]}}]"},
	{"", ", inherit_exclusions: true", ", inherit_exclusions: caused"},
	{
		"", `{labels: {site: hill}, cron: "30 23 * * *", duration: 1h, reason: nightly}`,
		`{links: [c], cron: "0 2 * * *", until: "03:00", slas: [gold], reason: access}`,
	},
	{
		"", ", {outage_over: 10m, credit: 5%}", ", {downtime_over: 1h, credit: 50%}, {outages_over: 2, flag: chronic}",
		", {breaches_in_a_row: 2, credit: 40%}",
	},
	{"", ", excuse: [power]", ", min_outage: 60s, combine: sum, cap: 60%", ", needs_ticket: true", ", notice: 7d, applies_to: each_direction"},
	{
		"period: quarter", "timezone: America/New_York", "timezone: Asia/Tokyo, excuse: [propagation]",
		`hours: [{days: mon-fri, from: "20:00", to: "06:00"}], holidays: [2025-10-31]`,
	},
}

// Config returns the YAML of the terms in force.
func (w *World) Config() string {
	var chosen []any
	for i, choice := range w.choices {
		chosen = append(chosen, terms[i][choice])
	}
	return fmt.Sprintf(config, chosen...)
}
