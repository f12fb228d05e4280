package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
)

// history describes each version of a link or path on a line.
func history(cfg *Config, id string, describe func(*fleet.Link) string) string {
	var lines []string
	for _, version := range cfg.Fleet[slices.IndexFunc(cfg.Fleet, func(l *fleet.Link) bool { return l.ID == id })].Versions() {
		line := calendar.FormatInstant(version.From)[:13] + " " + describe(version)
		if version.Change != nil {
			line += fmt.Sprintf(" %v %s", version.Change.Keys, version.Change.Reason)
		}
		lines = append(lines, strings.TrimSpace(line))
	}
	return "\n" + strings.Join(lines, "\n")
}

func keysOfVersion(cfg *Config) func(*fleet.Link) string {
	return func(l *fleet.Link) string {
		return fmt.Sprintf("%q %v %s %d %d %t %d", l.Name, l.Labels, cfg.Written[l.Objective], l.MinCoverage/1e6, l.SESShare/1e4, l.FewestOutages, l.InServiceUntil)
	}
}

func TestAChangeReplacesOnlyTheKeysThatItNames(t *testing.T) {
	cfg, err := loadText(t, `
timezone: Europe/Berlin
outages_from_bins: fewest
links:
  - id: a
    name: A
    labels: {customer: alpha, region: north}
    objective: {standard: f557}
    min_coverage: 0.9
    changes:
      - {from: 2025-07-01, labels: {customer: beta, region: ""}, reason: resold}
      - {from: 2025-08-01T10:00:00Z, ses_share: 0.15, outages_from_bins: range, in_service_until: 2025-08-31}
      - {from: 2026-01-01, objective: null, name: null, min_coverage: null, labels: {}, in_service_until: null}`)
	testkit.Must(t, err)
	const want = `
1970-01-01T00 "A" map[customer:alpha region:north] {standard: f557} 900 30 true 0
2025-06-30T22 "A" map[customer:beta] {standard: f557} 900 30 true 0 [labels] resold
2025-08-01T10 "A" map[customer:beta] {standard: f557} 900 15 false 1756677600 [ses_share outages_from_bins in_service_until]
2025-12-31T23 "" map[]  999 15 false 0 [objective name min_coverage labels in_service_until]`
	if got := history(cfg, "a", keysOfVersion(cfg)); got != want || len(cfg.Warnings) > 0 {
		t.Errorf("got %s\nwarnings %q", got, cfg.Warnings)
	}
}

func loadInventory(t testing.TB, yaml, csv string) (*Config, error) {
	dir := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "c.yaml"), []byte("inventory: links.csv\n"+yaml), 0o600))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "links.csv"), []byte(csv), 0o600))
	return Load(filepath.Join(dir, "c.yaml"))
}

func TestFurtherRowsOfAnInventoryAreChanges(t *testing.T) {
	cfg, err := loadInventory(t, "paths: [{id: p, route: n1}]", `id,valid_from,reason,standard,portion,length_km,ar,customer,region,former_ids,in_service_until
a,2026-01-01,new contract,custom,,,99.9%,,(None),,(none)
a,2025-07-01,resold,f1703,long_haul,200,,beta,north,n1,
b,,,,,,,,,,
a,2020-01-01,built,f1703,long_haul,200,,alpha,north,n1,
a,2025-09-01,shortened,,,60,,,,n0; n 2,2025-09-30
a,2025-10-01,nothing new,,,60,,beta,,,
a,2026-02-01,,(none),,,,,,,
`)
	testkit.Must(t, err)
	const want = `
1970-01-01T00 "" map[customer:alpha region:north] {standard: f1703, portion: long_haul, length_km: 200} 999 30 false 0
2025-07-01T00 "" map[customer:beta region:north] {standard: f1703, portion: long_haul, length_km: 200} 999 30 false 0 [labels] resold
2025-09-01T00 "" map[customer:beta region:north] {standard: f1703, portion: long_haul, length_km: 60} 999 30 false 1759276800 [objective in_service_until] shortened
2026-01-01T00 "" map[customer:beta] {standard: custom, length_km: 60, ar: 99.9%} 999 30 false 0 [labels objective in_service_until] new contract
2026-02-01T00 "" map[customer:beta]  999 30 false 0 [objective]`
	if got := history(cfg, "a", keysOfVersion(cfg)); got != want {
		t.Errorf("got %s", got)
	}
	if got := fmt.Sprintf("%d %q %s", len(cfg.Fleet), cfg.Fleet[0].FormerIDs(), cfg.Fleet[2].Route); got != `3 ["n1" "n0" "n 2"] a` {
		t.Errorf("got %s", got)
	}
}

func TestAnInventoryWithoutChangesKeepsItsLabels(t *testing.T) {
	cfg, err := loadInventory(t, "", "id,Valid from,reason,note\na,last spring,backhaul,(none)\n")
	testkit.Must(t, err)
	if got := fmt.Sprint(cfg.Fleet[0].Labels); got != "map[note:(none) reason:backhaul valid_from:last spring]" {
		t.Errorf("got %s", got)
	}
}

func TestFaultsInAnInventorysChanges(t *testing.T) {
	for csv, want := range map[string]string{
		"id,name\na,A\na,B\n":                                     "line 3, column id: the id \"a\" is on line 2 too; a row for a dated change needs a column valid_from",
		"id,valid_from\na,\na,\n":                                 "line 3: the id \"a\" is on line 2 too",
		"id,valid_from\na,\na,soon\n":                             "line 3, column valid_from",
		"id,valid_from\na,2025-07-01\na,\na,2025-07-01\n":         "line 4: the id \"a\" has the same valid_from on line 2",
		"id,valid_from,directions\na,,\na,2025-07-01,east/west\n": "line 3: a link's directions cannot change",
		"id,valid_from,standard,portion,length_km\na,,f1703,access,30\na,2025-07-01,,,300\n":         "links.csv:3: objective:",
		"id,valid_from,in_service_from,in_service_until\na,,,2025-01-31\na,2025-07-01,2025-07-01,\n": "line 3: in_service_until is not after in_service_from",
		"id,former_ids\na,b\nb,\n":         `links.csv:2: former_ids: "b" is still the id`,
		"id,former_ids\na,x\nb,x\n":        `links.csv:3: former_ids: "x" is already a former id of "a"`,
		"id,outages_from_bins\na,lowest\n": `links.csv:2: outages_from_bins: "lowest" is not range or fewest`,
	} {
		if _, err := loadInventory(t, "", csv); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: got %v, want only %s", csv, err, want)
		}
	}
}

// carrying writes a route with nested paths in brackets, and a ! on what is out of service.
func carrying(r *fleet.Route) string {
	text := r.Link + r.Path
	if r.OutOfService {
		text += "!"
	}
	if r.Link != "" {
		return text
	}
	var members []string
	for _, member := range r.Members {
		members = append(members, carrying(member))
	}
	return text + "[" + strings.Join(members, map[bool]string{false: "+", true: "|"}[r.Protected]) + "]"
}

func TestAPathFollowsWhatIsNestedInIt(t *testing.T) {
	cfg, err := loadText(t, `
links:
  - {id: a, directions: [east, west]}
  - {id: b, in_service_from: 2025-03-01, changes: [{from: 2025-03-15, name: no matter}]}
  - {id: c, in_service_from: 2024-01-01, in_service_until: 2025-05-31, changes: [{from: 2025-10-01, in_service_until: null}]}
paths:
  - {id: outer, route: {protected: [old, b]}, changes: [{from: 2025-06-01, inherit_exclusions: true}, {from: 2026-01-01, route: b}]}
  - {id: inner, former_ids: [old], route: a, in_service_until: 2025-10-31, changes: [{from: 2025-04-01, route: {series: [c, b]}}, {from: 2027-01-01, route: a}]}`)
	testkit.Must(t, err)
	const want = `
1970-01-01T00 [inner[a]|b!] east false
2025-03-01T00 [inner[a]|b] east false
2025-04-01T00 [inner[[c+b]]|b] east false
2025-06-01T00 [inner[[c!+b]]|b] east true [inherit_exclusions]
2025-10-01T00 [inner[[c+b]]|b] east true
2025-11-01T00 [inner![[c+b]]|b] east true
2026-01-01T00 b east true [route]`
	if got := history(cfg, "outer", func(l *fleet.Link) string {
		return fmt.Sprint(carrying(l.Route), " ", l.Directions[0], " ", l.InheritExclusions)
	}); got != want {
		t.Errorf("got %s", got)
	}
}

func TestPathsMayContainEachOtherInTurn(t *testing.T) {
	_, err := loadText(t, `
links: [{id: a}]
paths:
  - {id: p, route: q, changes: [{from: 2025-07-01, route: a}]}
  - {id: q, route: a, changes: [{from: 2025-07-01, route: p}]}`)
	testkit.Must(t, err)
}

func TestEveryFaultOfAChangingNetwork(t *testing.T) {
	expectFaults(t, `outages_from_bins: least # not range or fewest
links:
  - {id: a, former_ids: [b]} # "b" is still the id
  - {id: b, former_ids: [x]}
  - {id: c, former_ids: [x], directions: [up]} # already a former id of "b"
  - {id: e, former_ids: [p]} # "p" is still the id
  - id: d
    in_service_until: 2025-01-31
    changes:
      - {from: 2025-07-01, name: one}
      - {from: 2025-07-01, name: two} # not after the change before it
      - {from: 2025-06-01, name: three} # not after the change before it
      - {name: four} # from: is missing
      - {from: July, name: five} # is not a time
      - {from: 2025-08-01, reason: why} # names no key
      - {from: 2025-09-01, id: z} # former_ids
      - {from: 2025-10-01, directions: [up]} # cannot change
      - {from: 2025-11-01, route: a} # unknown key
      - {from: 2025-12-01, objective: {standard: f1703, portion: access, length_km: 300}} # 250
      - {from: 2026-01-01, in_service_from: 2026-01-01} # back into service
      - {from: 2026-02-01, name: a fault is not told again}
paths:
  - {id: p, route: q, changes: [{from: 2025-07-01T00:00:01Z, route: a}]} # from 2025-07-01T00:00:00Z, a path contains itself: p > q > p
  - id: q
    route: a
    changes:
      - {from: 2025-07-01, route: p} # contains itself: q > p > q
  - id: r
    route: a
    changes:
      - {from: 2025-07-01, route: c} # mixes one-way and two-way
      - {from: 2025-08-01, route: zz} # "zz" is not a configured link
      - {from: 2025-09-01, route: null} # each part of a route
slas:
  - {name: gold, links: [a], ar: 99.9%}
  - {name: gold, links: [a], ar: 99.9%} # already the name
  - {name: silver, links: [a], ar: 99.9%, hours: [{days: [mon, funday]}]} # "funday" is not a day
`)
}

func TestDoubtfulTermsAreNamed(t *testing.T) {
	cfg, err := loadText(t, `
links:
  - {id: a, former_ids: [x], labels: {customer: alpha, region: north}, changes: [{from: 2025-07-01, labels: {customer: beta}}]}
exclusions:
  - {links: [x], labels: {customer: beta}, cron: "0 2 8-14 * TUE", until: "06:00"}
slas:
  - {name: nobody, labels: {tier: gold}, ar: 99.9%}
  - {name: typo, links: [b], ar: 99.9%}
  - {name: twice, links: [a], ar: 99.9%, hours: [{days: sun, from: "22:00", to: "06:00"}, {days: mon-fri, from: "05:00", to: "18:00"}]}`)
	testkit.Must(t, err)
	want := []string{"so it loses region", "TUE#2", `"nobody" matches no link`, `"typo" names "b"`, `"twice": the hours Sun 22:00-06:00 and Mon-Fri 05:00-18:00 overlap on Monday at 05:00`}
	if !slices.EqualFunc(cfg.Warnings, want, strings.Contains) {
		t.Errorf("got %q", cfg.Warnings)
	}
}

func BenchmarkLoad100000(b *testing.B) {
	var csv strings.Builder
	csv.WriteString("id,name,standard,portion,length_km,region\n")
	for i := range 100_000 {
		fmt.Fprintf(&csv, "link-%d,Link %d,f1703,access,%d.5,north\n", i, i, i%200)
	}
	b.ReportAllocs()
	for b.Loop() {
		_, err := loadInventory(b, "", csv.String())
		testkit.Must(b, err)
	}
}
