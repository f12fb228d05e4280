package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
	"availmon/internal/terms/fleet"
)

// loadWith loads a config that has a file beside it.
func loadWith(t *testing.T, yaml, name, content string) (*Config, error) {
	dir := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "c.yaml"), []byte(yaml), 0o600))
	return Load(filepath.Join(dir, "c.yaml"))
}

// expectWarnings wants one warning for each text, in order.
func expectWarnings(t *testing.T, cfg *Config, want ...string) {
	t.Helper()
	if !slices.EqualFunc(cfg.Warnings, want, strings.Contains) {
		t.Errorf("the warnings are\n%s\nwant %q", strings.Join(cfg.Warnings, "\n"), want)
	}
}

const circuits = `links: [{id: a}, {id: b}, {id: "LON (A)"}, {id: "x,y"}]` + "\npath_inventory: p.csv\n"

func TestPathsFromASpreadsheet(t *testing.T) {
	cfg, err := loadWith(t, circuits+"paths: [{id: top, route: ring}]", "p.csv", `Circuit ID;Route;Monthly fee;Inherit exclusions;Customer;Valid from
ring;Series( a , protected(b (reversed), LON (A)));3.200,50;caused;acme;
ring;"reversed(protected(a; ""x,y""))";;no;;2025-04-11
ring;;(none);;;2025-05-01
`)
	testkit.Must(t, err)
	var got []string
	for _, v := range cfg.Fleet[5].Versions() {
		got = append(got, fmt.Sprint(v.Route, " ", v.MonthlyFee, " ", v.InheritCaused, " ", v.Labels))
	}
	want := []string{
		"series(a, protected(b (reversed), LON (A))) 3200.5 true map[customer:acme]",
		"protected(a (reversed), x,y (reversed)) 3200.5 false map[customer:acme]",
		"protected(a (reversed), x,y (reversed))  false map[customer:acme]",
	}
	if !slices.Equal(got, want) || len(cfg.Fleet[4].Versions()) != 2 {
		t.Errorf("got %q", got)
	}
}

func TestFaultsOfPathsNameTheirLines(t *testing.T) {
	rows := [][2]string{
		{`p1,"series(a, b",`, "route: \"series(a, b\" is not a route: the bracket after series is not closed"},
		{`p2,"a, b",`, "several members need series"},
		{`p3,"series(a,,b)",`, "a member is missing"},
		{`p4,a),`, "closes a bracket"},
		{`p5,,`, "route: is missing"},
		{`p6,zz,`, `the member "zz" is not a configured link`},
		{`p7,p7,`, "contains itself"},
		{`p8,a,-5`, "monthly_fee: a fee cannot be negative"},
		{`p9,a,USD 450`, "the currency goes on the SLA"},
		{`p10,a,1e15`, "at most 12 digits"},
		{`a,b,`, "already the id"},
		{`p11,` + strings.Repeat("series(", 5000) + `,`, "nested more than"},
	}
	content := "id,route,monthly_fee\n"
	for _, row := range rows {
		content += row[0] + "\n"
	}
	_, err := loadWith(t, circuits, "p.csv", content)
	faults := strings.Split(fmt.Sprint(err), "\n")
	for i, row := range rows {
		here := func(fault string) bool {
			return strings.Contains(fault, fmt.Sprintf("p.csv:%d: ", i+2)) && strings.Contains(fault, row[1])
		}
		if !slices.ContainsFunc(faults, here) || len(faults) != len(rows) {
			t.Fatalf("line %d should have %q, among\n%v", i+2, row[1], err)
		}
	}
	if _, err := loadWith(t, circuits, "p.csv", "id,members\np,a\n"); !strings.Contains(fmt.Sprint(err), `no column "route"`) {
		t.Errorf("got %v", err)
	}
}

func TestTheKeysOfRadiosAndFeesInAnInventory(t *testing.T) {
	cfg, err := loadWith(t, "inventory: l.csv\ncauses: [Flood]\nslas: [{name: s, labels: {monthly_fee: '450'}, ar: 99%, currency: eur}]", "l.csv",
		`id,standard,monthly_fee,allocation,blocks_per_second,error_objective,bber,Design level (dBm),valid_from
a,f557,450,"flood: 60%, cable: 0.25",8000,esr:0.003+sesr:1.5e-4,0.000015,-43.5 dBm,
a,,500,,,,(none),,2025-07-01
`)
	testkit.Must(t, err)
	expectWarnings(t, cfg)
	first, second := cfg.Fleet[0], cfg.Fleet[0].Versions()[1]
	got := fmt.Sprintln(first.MonthlyFee, first.Allocation, first.BlocksPerSecond, first.ErrorObjective, *first.DesignLevel, second.MonthlyFee, second.ErrorObjective)
	if want := "450 cable: 25%, flood: 60% 8000 esr: 0.003, sesr: 0.00015, bber: 0.000015 -43.5 500 esr: 0.003, sesr: 0.00015\n"; got != want {
		t.Errorf("got %s", got)
	}
	if selector := cfg.SLAs[0].Selector; first.Labels["monthly_fee"] != "" || !selector.Matches(first) || selector.Matches(second) {
		t.Errorf("the fee must select, and be in no label: %v", first.Labels)
	}
}

func TestAnOldInventoryKeepsItsLabels(t *testing.T) {
	labels := map[string]string{"monthly_fee": "on request", "design_level": "2", "allocation": "static", "route": "north", "error_objective": "none yet"}
	cfg, err := loadWith(t, "inventory: l.csv", "l.csv", "id,monthly_fee,design_level,allocation,route,error_objective\na,on request,2,static,north,none yet\nb,450\n")
	testkit.Must(t, err)
	if a := cfg.Fleet[0]; !(fleet.Selector{Labels: labels}).Matches(a) || a.DesignLevel != nil || cfg.Fleet[1].Labels["monthly_fee"] != "450" {
		t.Errorf("got %+v", a)
	}
	expectWarnings(t, cfg, "go in path_inventory", "l.csv:2: allocation", "l.csv:2: design_level", "l.csv:2: error_objective", "l.csv:2: monthly_fee", `of "b" has no currency`)
}

func TestNearMisses(t *testing.T) {
	cfg, err := loadWith(t, "inventory: l.csv\nslas: [{name: s, labels: {tier: gold}, ar: 99%}]", "l.csv",
		"id,tier,in_service_to,standart,Monthly fee (EUR),plant,position\na,gold\nb,Gold\n")
	testkit.Must(t, err)
	expectWarnings(t, cfg, "key in_service_until", "key standard", "key monthly_fee", `misses "b", with tier: "Gold"`)
}

func TestNetBoxExports(t *testing.T) {
	for content, want := range map[string][]string{
		"Circuit ID,Provider\nC-17,x\n":       {"C-17"},
		"ID,Circuit ID,Provider\n42,C-17,x\n": {"42", `leave out "ID"`},
		"id,circuit_id\nnorth,C-17\n":         {"north"},
	} {
		cfg, err := loadWith(t, "inventory: l.csv", "l.csv", content)
		testkit.Must(t, err)
		if cfg.Fleet[0].ID != want[0] {
			t.Errorf("the id is %s", cfg.Fleet[0].ID)
		}
		expectWarnings(t, cfg, want[1:]...)
	}
}

func TestAFeeMayNameTheCurrencyOfTheSLAsAndNoOther(t *testing.T) {
	const billed = circuits + "slas: [{name: s, links: [p], ar: 99%, currency: EUR}]"
	for cell, want := range map[string]string{"3.200,50 €": "3200.5", "EUR 450": "450", "€99,95": "99.95", "$450": "", "450 GBP": ""} {
		cfg, err := loadWith(t, billed, "p.csv", "id;route;monthly_fee\np;a;"+cell+"\n")
		if (err == nil) != (want != "") || err == nil && string(cfg.Fleet[4].MonthlyFee) != want {
			t.Errorf("%s: got %v, want %q", cell, err, want)
		}
	}
}
