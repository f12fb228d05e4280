package snapshot_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"availmon/internal/config"
	"availmon/internal/config/snapshot"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms"
	"availmon/internal/terms/depend"
	"availmon/statemachine"
)

// everyKey sets each key that can change a figure.
const everyKey = `
timezone: Europe/Berlin
links:
  - id: a
    former_ids: [old]
    directions: [east, west]
    labels: {customer: alpha}
    objective: {standard: custom, ar: 0.9999, oi: 20, oi_min_duration: 1m, oi_ignore_causes: [power], applies_to: each_direction}
    min_coverage: 0.9
    monthly_fee: 100.10
    allocation: {power: 12.5%}
    blocks_per_second: 8000
    error_objective: {esr: 0.003, bber: 0}
    outages_from_bins: fewest
    in_service_from: 2024-01-01
    in_service_until: 2030-01-01
    changes: [{from: 2025-07-01, labels: {customer: beta}}]
  - {id: b, directions: [east, west]}
paths:
  - {id: p, route: {protected: [a, {link: b, reversed: true}]}, inherit_exclusions: true}
  - {id: q, route: {series: [p, b]}, inherit_exclusions: caused}
exclusions:
  - {links: [a], cron: "0 4 * * SUN", duration: 2h, from: 2025-02-01, slas: [gold], notified: 2025-01-20}
slas:
  - name: gold
    labels: {customer: alpha}
    period: quarter
    starts: 2025-01-01
    ends: 2026-01-01
    ar: 99.9%
    outages: 3
    hours: [{days: [mon, tue], from: "08:00", to: "18:00"}]
    credits: [{below: 99.9%, credit: 10%}, {outages_over: 0, flag: any}, {outage_over: 4h, credit: 5%}]
    holidays: [2025-12-25, 2025-12-26]
    excuse: [power]
    notice: 7d
    min_outage: 60s
    needs_ticket: true
    combine: sum
    cap: 50%
    currency: EUR
    supplier: Fibreco
`

func TestASnapshotHoldsAllThatFiguresDependOn(t *testing.T) {
	file := filepath.Join(t.TempDir(), "availmon.yaml")
	testkit.Must(t, os.WriteFile(file, []byte(everyKey), 0o600))
	cfg, err := config.Load(file)
	testkit.Must(t, err)
	decoded, err := snapshot.Decode(bytes.NewReader(snapshot.Encode(cfg)), &terms.Network{})
	testkit.Must(t, err)

	const classes = depend.Figures | depend.Selecting
	year := statemachine.Span{Start: 1735689600, End: 1767225600}
	var p depend.Print
	for i, link := range cfg.Fleet {
		if p.Link(link, classes) != p.Link(decoded.Fleet[i], classes) {
			t.Errorf("%s differs", link.ID)
		}
	}
	for i, rule := range cfg.Exclusions {
		if p.Rule(rule, classes, year) != p.Rule(decoded.Exclusions[i], classes, year) {
			t.Errorf("exclusions[%d] differs", i)
		}
	}
	for i, agreement := range cfg.SLAs {
		if p.SLA(agreement, classes, year) != p.SLA(decoded.SLAs[i], classes, year) {
			t.Errorf("the SLA %s differs", agreement.Name)
		}
	}
}
