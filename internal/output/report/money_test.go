package report_test

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/report"
	"availmon/internal/output/report/revision"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
	"availmon/internal/terms/record"
)

const march = 59 * day

// carrier has two customers on one ring, a leased link, and a term of every kind.
func carrier(t *testing.T) site {
	s := open(t, `
causes: [force_majeure]
links:
  - {id: hop-7}
  - {id: ring-e}
  - {id: ring-w}
  - {id: leased, monthly_fee: 700, labels: {customer: acme, pop: hilltop}}
paths:
  - {id: c-1, name: Head office, route: {series: [hop-7, {protected: [ring-e, ring-w]}]}, monthly_fee: 3200, inherit_exclusions: caused,
     labels: {customer: acme, tier: gold, pop: hilltop}, changes: [{from: 2025-03-20, labels: {customer: acme, tier: gold, pop: valley}, reason: moved off hilltop}]}
  - {id: c-2, route: ring-w, monthly_fee: 100.10, labels: {customer: acme, tier: gold}}
  - {id: c-3, route: hop-7, monthly_fee: 1000, inherit_exclusions: true, labels: {customer: acme, tier: export}}
  - {id: c-4, route: hop-7, monthly_fee: 620, labels: {customer: bolt, tier: gold}, changes: [{from: 2025-03-17, labels: {customer: cork, tier: gold}}]}
exclusions: [{links: [hop-7], from: "2025-03-03T01:00:00Z", to: "2025-03-03T03:00:00Z", reason: antenna swap on hop-7}]
slas:
  - {name: gold, labels: {tier: gold}, currency: EUR, starts: 2025-01-01, ar: 99.9%, excuse: [force_majeure], min_outage: 60s, combine: sum, cap: 28%,
     credits: [{below: 99.9%, credit: 25%}, {outage_over: 1h, credit: 5%}, {outages_over: 1, flag: chronic}]}
  - {name: export, labels: {tier: export}, currency: USD, starts: 2025-01-01, timezone: America/New_York, ar: 99.9%, credits: [{below: 99.9%, credit: 10%}]}
  - {name: lease, links: [leased], supplier: Northline, currency: EUR, starts: 2025-01-01, ar: 99.9%, credits: [{below: 99.9%, credit: 50%}]}
reports: {customers: {acme: {name: Acme Ltd, reference: C-17}}}`,
		append(healthy("hop-7", "ring-e", "ring-w", "leased"),
			down("hop-7", march+2*day+3600, 600), down("hop-7", march+4*day, 30), down("hop-7", march+6*day, 9000),
			down("hop-7", march+9*day, 4000), down("hop-7", march+24*day, 100), down("leased", march+day, 5000))...)
	s.record(record.Cause, "force_majeure", "hop-7", "2025-03-07T00:00:00Z", "2025-03-07T00:01:00Z", "flood")
	s.record(record.Cause, "power", "hop-7", "2025-03-10T00:00:00Z", "2025-03-10T00:01:00Z", "rectifier of Hop-7")
	return s
}

// coverOf returns the cover that the server would give a report on acme's links.
func (s site) coverOf(r *model.Report) report.Cover {
	return report.NewCover(&s.Config().Reports, r, map[string]string{"customer": "acme"}, generated)
}

// workbookText returns every cell of every sheet.
func workbookText(t *testing.T, r *model.Report, cover report.Cover) string {
	book, _ := readXLSX(t, r, cover)
	var text strings.Builder
	for _, name := range book.GetSheetList() {
		rows, err := book.GetRows(name)
		testkit.Must(t, err)
		fmt.Fprintln(&text, rows)
	}
	return text.String()
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if at := strings.Index(strings.ToLower(text), strings.ToLower(part)); at >= 0 {
			t.Errorf("%q is in %q", part, text[max(at-60, 0):min(at+60, len(text))])
		}
	}
}

func TestAStatementLeadsWithTheAmountAndShowsHowItCameAbout(t *testing.T) {
	s := carrier(t)
	r := s.assess("month=2025-03&sla=gold&label=customer=acme", true)
	for _, format := range prose {
		text := read(t, format, r, s.coverOf(r))
		inOrder(t, text, "Acme Ltd", "A credit of 896.00 EUR is due", "breached on 1 of 2 circuits", "Flagged “chronic”",
			"c-1 March 2025 breached", "3,200.00 28 % 896.00", "c-2 March 2025 met", "100.10 0 % 0.00", "Total", "3,300.10 896.00",
			"600 s excused: planned work in the network", "30 s excused: shorter than the least length", "9,000 s excused: an excused cause (force majeure)",
			"4,000 0 5 % power", "Total 4,100 9,630",
			"4,100 s unavailable", "25 % for the period and 5 % for single outages, which the cap limits to 28 %", "28 % of the fee of 3,200.00 EUR is 896.00 EUR")
		if strings.Count(text, "c-2") != 1 {
			t.Errorf("%s has more than a line on a clean circuit", format)
		}
	}
	_, sheet := readXLSX(t, r, s.coverOf(r))
	if rows := sheet("slas"); rows[0]["amount"] != "896.00" || rows[2]["fee"] != "3,300.10" || len(sheet("events")) != 5 {
		t.Errorf("the workbook has %v and %v", rows, sheet("events"))
	}
	inOrder(t, read(t, "text", s.assess("year=2025&sla=gold&label=customer=acme", true)), "c-2 all 12 months met", "1,201.20 0 % 0.00")
}

func TestACustomersDocumentKeepsTheNetworkToOurselvesUnlessAsked(t *testing.T) {
	s := carrier(t)
	_, err := s.Submit(t.Context(), record.Record{Kind: record.Exclusion, Who: "jdoe", Spec: exclusion.Spec{
		Selector: fleet.Selector{Links: []string{"c-1"}}, From: "2025-03-28T00:00:00Z", To: "2025-03-28T01:00:00Z", Reason: "agreed test",
	}})
	testkit.Must(t, err)
	secrets := []string{"hop-7", "ring-e", "protected(", "hilltop", "valley", "tier=", "customer=", "jdoe", "Northline", "λ", "lambda", "mo_seconds", "bolt"}
	for _, query := range []string{"month=2025-03&sla=gold", "month=2025-03&statement=true", "year=2025", "year=2025&link=c-1", "year=2025&link=c-3"} {
		r := s.assess(query+"&label=customer=acme", true)
		before := render(t, "json", r)
		for _, format := range prose {
			lacks(t, read(t, format, r, s.coverOf(r)), secrets...)
		}
		lacks(t, workbookText(t, r, s.coverOf(r)), secrets...)
		if !bytes.Equal(before, render(t, "json", r)) {
			t.Errorf("%s: a document changed the report that other formats share", query)
		}
	}
	r := s.assess("year=2025&label=customer=acme", true)
	inOrder(t, read(t, "text", r, s.coverOf(r)), "force majeure · flood", "agreed test")
	internal := s.coverOf(r).With(report.Cover{Internal: true})
	for _, part := range []string{"protected(", "pop=valley", "power, from hop-7 · rectifier of Hop-7", "jdoe", "Northline", "λ"} {
		inOrder(t, read(t, "text", r, internal), part)
	}
}

func TestOneStatementHasAllOfACustomersSLAsAndAddsNoTwoCurrencies(t *testing.T) {
	s := carrier(t)
	r := s.assess("month=2025-03&statement=true&label=customer=acme", true)
	for _, format := range prose {
		text := read(t, format, r, s.coverOf(r))
		inOrder(t, text, "C-17/statement/2025-03", "A credit of 896.00 EUR and 100.00 USD is due", "SLA export", "c-3 March 2025", "SLA gold", "c-1 March 2025")
		lacks(t, text, "996", "February", "leased")
	}
	totals := slices.DeleteFunc(readCSV(t, "csv", r), func(row map[string]string) bool { return row["kind"] != "total" })
	if len(totals) != 2 || totals[0]["currency"]+totals[0]["amount"] != "USD100.00" || totals[1]["currency"]+totals[1]["amount"]+totals[1]["credit"] != "EUR896.00" {
		t.Errorf("the totals are %v", totals)
	}
	part := func(links string) report.Shard {
		return report.Shard{Server: links, Report: s.assess("month=2025-03&statement=true&label=customer=acme&"+links, true)}
	}
	whole, err := report.Join([]report.Shard{part("link=c-1"), part("link=c-2&link=c-3")})
	testkit.Must(t, err)
	whole.Selection = r.Selection
	if !bytes.Equal(render(t, "json", whole), render(t, "json", r)) {
		t.Error("the joined statement is not the one server's")
	}
}

func TestASuppliersSLAIsAClaimAndStaysOutOfTheCustomersTotals(t *testing.T) {
	s := carrier(t)
	r := s.assess("month=2025-03&sla=lease", true)
	for _, format := range prose {
		text := read(t, format, r, s.coverOf(r))
		inOrder(t, text, "Service credit claim", "Supplier", "Northline", "A credit of 350.00 EUR is claimed from Northline")
		lacks(t, text, "acme")
	}
	inOrder(t, read(t, "text", s.assess("year=2025", true)), "A credit of 1,069.60 EUR and 100.00 USD is due, under 2 SLAs together", "350.00 EUR is claimed")
}

func TestBillingRowsAgreeWithEachCustomersOwnStatement(t *testing.T) {
	s := carrier(t)
	owed := map[string]money.Amount{}
	for _, row := range readCSV(t, "csv-slas", s.assess("month=2025-03", false)) {
		if row["currency"] == "EUR" {
			owed[row["customer"]+row["supplier"]] = owed[row["customer"]+row["supplier"]].Plus(money.Amount(row["amount"]))
		}
	}
	want := map[string]money.Amount{"Northline": "350.00"}
	for value, name := range map[string]string{"acme": "Acme Ltd", "bolt": "bolt", "cork": "cork"} {
		want[name] = s.assess("month=2025-03&sla=gold&label=customer="+value, false).Statement.Amount
	}
	if !maps.Equal(owed, want) || want["bolt"] != "89.60" || want["cork"] != "0.00" {
		t.Errorf("billing has %v, and the statements %v", owed, want)
	}
}

func TestRevisionsFollowAmountsAndFlagsButNotSpelling(t *testing.T) {
	s := carrier(t)
	before := revision.Findings(s.assess("month=2025-03&link=c-1", false))
	for want, change := range map[string]func(*model.Entry){
		"900.00 EUR":            func(e *model.Entry) { e.SLAs[0].Periods[0].Amount = "900.00" },
		"flagged may terminate": func(e *model.Entry) { e.SLAs[0].Periods[0].Flags = []string{"may terminate"} },
		"": func(e *model.Entry) {
			e.Directions = []string{"Forward", "reverse"}
			e.Scopes["Forward"] = e.Scopes["forward"]
			delete(e.Scopes, "forward")
		},
	} {
		r := s.assess("month=2025-03&link=c-1", false)
		change(r.Paths[0])
		got := revision.Differences(before, true, r)
		if want == "" && len(got) > 0 || want != "" && (len(got) != 1 || !strings.Contains(got[0].After.String(), want)) {
			t.Errorf("got %+v, want %q", got, want)
		}
	}
}
