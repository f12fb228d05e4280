package archive

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

const (
	april = "2024-04-20T00:00:00Z"
	gold  = "{name: Gold, links: [a], starts: 2024-01-01, ar: 99.99%, credits: [{below: 99.99%, credit: 10%}]}"
)

// quarter has the first three months of 2024 on the link a, with 600 s down in February and in March.
func quarter(t *testing.T, reports string, slas ...string) *site {
	s := open(t, reports, embedded)
	s.edit("\nlinks:\n", "\nslas: ["+strings.Join(slas, ", ")+"]\nlinks:\n")
	s.send("a", "2023-12-31T23:00:00Z", 91*86400-3600, false)
	s.send("a", "2024-02-05T00:00:00Z", 600, true)
	s.send("a", "2024-03-05T00:00:00Z", 600, true)
	return s
}

func (s *site) files() (names []string) {
	for _, pattern := range []string{"*.json", "*/*.json"} {
		paths, _ := filepath.Glob(s.path(pattern))
		for _, path := range paths {
			names = append(names, strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), stemPrefix), ".json"))
		}
	}
	return names
}

// adds holds that a change, and the look after it, add exactly these files. They are named without folder, prefix and extension.
func (s *site) adds(change func(), want ...string) {
	s.t.Helper()
	before := s.files()
	change()
	s.edit()
	s.settle(s.today)
	added := slices.DeleteFunc(s.files(), func(name string) bool { return slices.Contains(before, name) })
	if !slices.Equal(slices.Sorted(slices.Values(added)), slices.Sorted(slices.Values(want))) {
		s.t.Fatalf("it adds %q, want %q", added, want)
	}
}

func (s *site) editing(pairs ...string) func() { return func() { s.edit(pairs...) } }

// forget leaves the store as an earlier release had it: with no suffixes, and with folders but not values.
func (s *site) forget() {
	l := &look{archive: s.archive}
	_, err := l.load(memoryKey, &l.memory)
	testkit.Must(s.t, err)
	l.memory.Suffixes = nil
	for _, list := range l.memory.Holders {
		for i := range list {
			list[i].Value = ""
		}
	}
	testkit.Must(s.t, l.keep(memoryKey, l.memory))
}

func TestAStatementWhosePeriodIsGoneIsRevisedToNothing(t *testing.T) {
	s := quarter(t, "{dir: out, formats: [json, pdf], periods: [year]}", gold)
	s.settle(april)
	s.adds(s.editing("starts: 2024-01-01", "starts: 2024-01-01, ends: 2024-02-14"),
		"2024-02-sla-gold-r2", "2024-03-sla-gold-r2", "2024-02-01-to-2024-02-14-sla-gold")
	if r := s.read("availmon-2024-02-sla-gold-r2.json"); len(r.Links) > 0 || r.Statement.Credit != 0 || r.Revises.Differences[0].Before.Credit != 0.1 {
		t.Errorf("February's statement is %+v", r.Statement)
	}
	s.adds(func() {})
	s.adds(s.editing(", ends: 2024-02-14", ""), "2024-02-sla-gold-r3", "2024-03-sla-gold-r3", "2024-02-01-to-2024-02-14-sla-gold-r2")
	s.adds(s.editing("name: Gold", "name: Premium"), "2024-01-sla-gold-r2", "2024-02-sla-gold-r4", "2024-03-sla-gold-r4",
		"2024-01-sla-premium", "2024-02-sla-premium", "2024-03-sla-premium")
}

func TestAnSLAThatLeftUnderAnEarlierReleaseKeepsItsStatements(t *testing.T) {
	s := quarter(t, "{dir: out, formats: [json], periods: [year]}", gold)
	s.settle(april)
	s.forget()
	s.adds(s.editing(gold, ""))
}

func TestAnSLAKeepsTheNamesOfItsFiles(t *testing.T) {
	plus := "{name: Gold+, links: [a], starts: 2024-03-01, ar: 99%}, "
	for name, before := range map[string]func(*site){
		"as it runs":    func(*site) {},
		"on an upgrade": (*site).forget,
		"with a new store": func(s *site) {
			keys, err := s.node.DocumentNames("reports/")
			testkit.Must(s.t, err)
			for _, key := range keys {
				testkit.Must(s.t, s.node.PutDocument(key, nil))
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := quarter(t, "{dir: out, formats: [json], periods: [year]}", gold)
			s.settle(april)
			before(s)
			s.adds(s.editing("slas: [", "slas: ["+plus), "2024-03-sla-gold"+checksum("Gold+"))
			s.adds(s.editing(gold, ""), "2024-01-sla-gold-r2", "2024-02-sla-gold-r2", "2024-03-sla-gold-r2")
		})
	}
}

func TestIssuesAreRevisedThoughTheConfigNoLongerCallsForThem(t *testing.T) {
	s := quarter(t, "{dir: out, formats: [json], periods: [month], per_label: customer}")
	s.settle(april)
	s.adds(s.editing("[month], per_label: customer", "[year], per_label: region"))
	testkit.Must(t, os.Remove(s.path("availmon-2024-01.json")))
	s.adds(func() { s.send("a", "2024-02-10T00:00:00Z", 30, true) }, "2024-02-r2", "2024-02-customer-acme-r2")
}

func TestIssuedTimeStaysItsHolders(t *testing.T) {
	for name, before := range map[string]func(*site){"as it runs": func(*site) {}, "on an upgrade": (*site).forget} {
		t.Run(name, func(t *testing.T) {
			s := quarter(t, "{dir: out, formats: [json], periods: [month], per_label: customer}")
			s.edit("{customer: acme},", "{customer: acme}, changes: [{from: 2024-03-01, labels: {customer: Beta Ltd}}],")
			s.settle(april)
			before(s)
			s.adds(s.editing("Beta Ltd", "gamma"))
			s.logged("relabelled: {a: gamma}")
			s.adds(func() { s.send("a", "2024-03-10T00:00:00Z", 30, true) }, "2024-03-r2", "2024-03-customer-beta-ltd-r2")
			s.adds(s.editing("2024-03-01", "2024-02-01"))
			s.adds(s.editing("per_label: customer", "per_label: customer, relabelled: {a: gamma}"),
				"2024-02-customer-acme-r2", "2024-03-customer-beta-ltd-r3", "2024-02-customer-gamma", "2024-03-customer-gamma")
		})
	}
}

func TestAYearHoldsWhatItsMonthsHeld(t *testing.T) {
	s := quarter(t, "{dir: out, formats: [json], periods: [month], per_label: customer}", strings.Replace(gold, "links: [a]", "labels: {customer: acme}", 1))
	s.settle(april)
	s.edit("id: a, labels: {customer: acme}", "id: a, labels: {customer: beta}", "[month]", "[month, year]")
	s.settle(april)
	s.send("a", "2024-04-01T00:00:00Z", 30*86400, false)
	s.send("a", "2024-04-05T00:00:00Z", 50, true)
	s.settle(january)
	if acme, beta := s.down("customer-acme/availmon-2024-customer-acme.json"), s.down("customer-beta/availmon-2024-customer-beta.json"); acme != 1200 || beta != 50 {
		t.Errorf("acme's year has %d s, and beta's %d", acme, beta)
	}
	if slices.Contains(s.files(), "2024-02-customer-acme-sla-gold-r2") {
		t.Error("acme has lost a credit under the SLA that selects by its label")
	}
}

func TestALinkThatLeavesTheConfigStaysInItsCustomersIssues(t *testing.T) {
	s := year(t, "{dir: out, formats: [json], periods: [year], per_label: customer}")
	s.settle(january)
	s.adds(s.editing("{id: a, labels: {customer: acme}, directions: [up], objective: {standard: custom, ar: 0.9999}}", "{id: z}"), "2024-r2")
}

func TestAYearIsRevisedUnderTheObjectiveOfItsTime(t *testing.T) {
	s := year(t, "{dir: out, formats: [json], periods: [year]}")
	s.edit("ar: 0.9999}", "oi: 0, oi_ignore_causes: [power]}, changes: [{from: 2025-01-01, objective: {standard: custom, oi: 0}}]")
	s.settle(january)
	s.adds(func() { s.cause("late") }, "2024-r2")
}

func TestEachTermOfAVerdictCausesARevision(t *testing.T) {
	t.Run("min_coverage", func(t *testing.T) {
		s := quarter(t, "{dir: out, formats: [json], periods: [year]}")
		s.edit("ar: 0.9999", "ar: 0.99")
		s.settle(january)
		s.adds(s.editing("{id: a,", "{id: a, min_coverage: 0.2,"), "2024-r2")
	})
	t.Run("outages_from_bins", func(t *testing.T) {
		s := open(t, "{dir: out, formats: [json], periods: [year]}", embedded)
		s.edit("ar: 0.9999", "oi: 2", "{id: a,", "{id: a, min_coverage: 0,")
		_, err := s.node.Import(t.Context(), strings.NewReader(`{"link":"a","direction":"up","time":"2024-06-01T00:00:00Z","seconds":86400,"uas":300}`))
		testkit.Must(t, err)
		s.settle(january)
		s.adds(s.editing("{id: a,", "{id: a, outages_from_bins: fewest,"), "2024-r2")
	})
}

func TestARespelledDirectionCausesNoRevision(t *testing.T) {
	s := year(t, "{dir: out, formats: [json], periods: [year]}")
	s.settle(january)
	s.adds(s.editing("[up]", "[Up]", "ar: 0.9999}", "ar: 0.999}"))
}

func TestRevisionsFollowAmountsAndFlags(t *testing.T) {
	s := quarter(t, "{dir: out, formats: [json], periods: [year]}", gold)
	s.edit("{id: a,", "{id: a, monthly_fee: 100,", "name: Gold", "name: Gold, currency: EUR")
	s.settle(april)
	s.adds(s.editing("monthly_fee: 100,", "monthly_fee: 100, changes: [{from: 2024-03-01, monthly_fee: 200}],"), "2024-03-sla-gold-r2")
	if got := s.read("availmon-2024-03-sla-gold-r2.json").Links[0].SLAs[0].Periods[0].Amount; got != "20.00" {
		t.Errorf("March's amount is %s", got)
	}
	s.adds(s.editing("credit: 10%}", "credit: 10%}, {breaches_in_a_row: 2, flag: chronic}"), "2024-03-sla-gold-r3")
	// February no longer counts, and March, whose own seconds stand, loses its flag.
	s.adds(s.editing("\nslas:", "\nexclusions: [{links: [a], slas: [Gold], from: 2024-02-05, to: 2024-02-06}]\nslas:"), "2024-02-sla-gold-r2", "2024-03-sla-gold-r4")
}

func TestOneStatementAMonthForACustomer(t *testing.T) {
	others := []string{
		gold,
		"{name: west, links: [a], starts: 2024-01-15, ar: 99%, timezone: America/New_York}",
		"{name: lease, links: [a], starts: 2024-02-01, ends: 2024-02-29, ar: 99%, supplier: Fibreco}",
	}
	s := quarter(t, "{dir: out, formats: [json], periods: [year], per_label: customer}", others...)
	s.settle("2024-02-20T00:00:00Z")
	s.today = april
	// February was begun with a statement for each SLA, and ends so.
	s.adds(s.editing("per_label: customer", "per_label: customer, statements: per_customer"),
		"2024-02-sla-gold", "2024-02-customer-acme-sla-gold", "2024-02-sla-lease",
		"2024-03-sla-gold", "2024-02-15-to-2024-03-14-sla-west", "2024-03-15-to-2024-04-14-sla-west", "2024-03-customer-acme-statement")
	r := s.read("customer-acme/availmon-2024-03-customer-acme-statement.json")
	if len(r.Statements) != 2 || r.Statements[0].Credit != 0.1 || r.Statements[1].Periods != 1 {
		t.Errorf("March's statement has %+v", r.Statements)
	}
	s.adds(func() { s.send("a", "2024-02-20T00:00:00Z", 30, true) },
		"2024-02-sla-gold-r2", "2024-02-customer-acme-sla-gold-r2", "2024-02-sla-lease-r2",
		"2024-02-15-to-2024-03-14-sla-west-r2", "2024-03-customer-acme-statement-r2")
	s.adds(s.editing("per_customer", "per_sla"), "2024-03-15-to-2024-04-14-customer-acme-sla-west")
}

func TestACustomersStatementIsWithdrawnWhenItsSLATurnsOutToBeASuppliers(t *testing.T) {
	s := quarter(t, "{dir: out, formats: [json], periods: [year], per_label: customer, since: 2024-03}", gold)
	s.settle(april)
	s.adds(s.editing("name: Gold", "name: Gold, supplier: Fibreco"), "2024-03-customer-acme-sla-gold-r2")
}
