package archive

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"availmon/internal/assess/figure"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

const (
	january = "2025-01-20T00:00:00Z"
	nextDay = "2025-01-21T00:00:00Z"
)

// year has 2024 on the link a, with 50 s down in June.
func year(t *testing.T, reports string) *site {
	s := open(t, reports, embedded)
	s.send("a", "2023-12-31T23:00:00Z", 366*86400, false)
	s.send("a", "2024-06-01T00:00:00Z", 50, true)
	return s
}

func (s *site) cause(note string) {
	spec := exclusion.Spec{Selector: fleet.Selector{Links: []string{"a"}}, From: "2024-06-01T00:00:00Z", To: "2024-06-01T00:00:10Z", Reason: note}
	_, err := s.node.Submit(s.t.Context(), record.Record{Kind: record.Cause, Who: "noc", Cause: "power", Spec: spec})
	testkit.Must(s.t, err)
}

func (s *site) down(name string) int64 {
	s.t.Helper()
	return s.read(name).Links[0].Scopes["up"].Unavailable
}

func TestLateEvidenceIsRevisedAtMidnightBesideTheFirstIssue(t *testing.T) {
	s := year(t, "{dir: out, formats: [json], periods: [year]}")
	s.settle(january)
	first := s.text("availmon-2024.json")
	for _, from := range []string{"2024-07-01T00:00:00Z", "2024-08-01T00:00:00Z"} {
		s.send("a", from, 2000, true)
		s.settle(january)
	}
	s.expect("availmon-2024.json")
	s.settle(nextDay)
	s.expect("availmon-2024.json", "availmon-2024-r2.json")
	r := s.read("availmon-2024-r2.json")
	if d := r.Revises.Differences; r.Revision != 2 || len(d) != 2 || d[1].Before.String() != "met, 50 s unavailable" || d[1].After.String() != "breached, 4,050 s unavailable" {
		t.Errorf("the revision says %+v", d)
	}

	testkit.Must(t, os.RemoveAll(s.path("")))
	s.archive = &archive{node: s.node} // a restart
	s.settle(nextDay)
	s.expect("availmon-2024.json", "availmon-2024-r2.json")
	if s.text("availmon-2024.json") != first {
		t.Error("the first issue came back with other figures")
	}
}

func TestOneIssueHasOneSetOfFigures(t *testing.T) {
	s := year(t, "{dir: out, formats: [json], periods: [year]}")
	s.settle(january)
	s.edit("ar: 0.9999}", "ar: 0.999999}", "[json]", "[json, text]")
	s.settle(january)
	s.expect("availmon-2024.json", "availmon-2024.txt", "availmon-2024-r2.json", "availmon-2024-r2.txt")
	if first, second := s.text("availmon-2024.txt"), s.text("availmon-2024-r2.txt"); strings.Contains(first, "The objective was breached") || !strings.Contains(first, "were not kept") ||
		!strings.Contains(second, "The objective was breached") || !strings.Contains(second, "What changed") {
		t.Errorf("the issues are\n%s\n%s", first, second)
	}
	s.logged("the figures of an issued period have changed", "report=availmon-2024 link=a", "verdict: met -> breached")

	s.edit("[json, text]", "[json, text, html]")
	s.settle(january)
	if !strings.Contains(s.text("availmon-2024-r2.html"), "AR of the 365 days") {
		t.Error("a format added to an issue that still stands lacks its days")
	}
}

func TestAReportMovedAwayTakesNewNotesWhileItsFiguresStand(t *testing.T) {
	s := year(t, "{dir: out, formats: [json, text], periods: [year]}")
	s.settle(january)
	s.cause("rectifier")
	testkit.Must(t, os.Remove(s.path("availmon-2024.txt")))
	s.settle(nextDay)
	if strings.Contains(s.text("availmon-2024.txt"), "rectifier") {
		t.Error("one format of the issue has a note that another lacks")
	}
	testkit.Must(t, os.RemoveAll(s.path("")))
	s.edit()
	s.settle(nextDay)
	s.expect("availmon-2024.json", "availmon-2024.txt")
	if !strings.Contains(s.text("availmon-2024.txt"), "rectifier") {
		t.Error("the report lacks the note")
	}
}

func TestAnIssueKeepsItsUnknownSESR(t *testing.T) {
	s := open(t, "{dir: out, formats: [json], periods: [year]}", embedded)
	_, err := s.node.Import(t.Context(), strings.NewReader(`{"link":"a","direction":"up","time":"2024-06-01T00:00:00Z","seconds":86400,"uas":0}`))
	testkit.Must(t, err)
	s.settle(january)
	s.send("a", "2024-06-01T00:00:00Z", 86400, false) // no figure but SESR moves
	testkit.Must(t, os.RemoveAll(s.path("")))
	s.settle(nextDay)
	s.expect("availmon-2024.json")
	if up := s.read("availmon-2024.json").Links[0].Scopes["up"]; up.SESR != nil || up.Uncounted != 86400 {
		t.Errorf("the issue was written again with other figures: %+v", up.Counts)
	}
}

func TestALookAssessesOnlyWhatHasMoved(t *testing.T) {
	s := year(t, "{dir: out, formats: [json], per_label: customer}")
	s.send("b", "2023-12-31T23:00:00Z", 366*86400, false)
	s.settle(january)
	files, _ := filepath.Glob(s.path("*.json"))
	for i, step := range []struct {
		change func()
		want   int
	}{
		{func() { s.archive = &archive{node: s.node} }, 0},
		{func() {
			s.edit("  - {id: c,", "  - {id: new, labels: {customer: acme}, objective: {standard: f557}}\n  - {id: c,")
		}, 0},
		{func() { s.edit("ar: 0.9999}", "ar: 0.999}") }, 2},          // the year, for the fleet and for acme
		{func() { s.send("b", "2024-03-05T00:00:00Z", 3, true) }, 4}, // March and the year, for the fleet and for Borg
		{func() { s.edit("{id: a,", "{id: renamed, former_ids: [a],") }, 26},
	} {
		step.change()
		s.edit()
		s.assessed = 0
		s.settle(january)
		if s.assessed != step.want {
			t.Errorf("step %d assessed %d reports, want %d", i, s.assessed, step.want)
		}
	}
	if after, _ := filepath.Glob(s.path("*.json")); len(after) != len(files) || len(files) != 13 {
		t.Errorf("no verdict or unavailable time changed, but the folder went from %d files to %d", len(files), len(after))
	}
}

func TestThePastGoesToAnotherCustomerOnlyOnTheOperatorsWord(t *testing.T) {
	const acme, beta = "customer-acme/availmon-2024-customer-acme", "customer-beta/availmon-2024-customer-beta"
	start := func(t *testing.T) *site {
		s := year(t, "{dir: out, formats: [json], periods: [year], per_label: customer}")
		s.edit("{id: c,", "{id: c, labels: {customer: beta},")
		s.send("c", "2023-12-31T23:00:00Z", 366*86400, false)
		s.cause("acme's ticket")
		s.settle(january)
		s.edit("{customer: acme}", "{customer: beta}")
		s.settle(january)
		s.expect("availmon-2024.json", acme+".json", beta+".json")
		s.logged("withheld from its new value", `relabelled: {a: beta}`)
		return s
	}
	t.Run("no word", func(t *testing.T) {
		s := start(t)
		s.send("c", "2024-02-01T00:00:00Z", 30, true)
		s.edit("[year]", "[month, year]")
		s.settle(nextDay)
		for _, name := range []string{beta + "-r2.json", "customer-beta/availmon-2024-06-customer-beta.json"} {
			if r := s.read(name); len(r.Links) != 1 || r.Links[0].ID != "c" {
				t.Errorf("%s has %d links", name, len(r.Links))
			}
		}
		s.send("a", "2025-01-05T00:00:00Z", 86400, false)
		s.settle("2025-02-02T00:00:00Z")
		if r := s.read("customer-beta/availmon-2025-01-customer-beta.json"); r.Links[0].ID != "a" {
			t.Error("a period that had not been issued is withheld")
		}
	})
	t.Run("a dated change", func(t *testing.T) {
		s := start(t)
		s.edit("{id: a, labels: {customer: beta},", "{id: a, labels: {customer: acme}, changes: [{from: 2024-07-01, labels: {customer: beta}}],")
		s.settle(january)
		s.expect("availmon-2024.json", acme+".json", beta+".json", beta+"-r2.json")
		if text := s.text(beta + "-r2.json"); s.read(beta + "-r2.json").Links[0].ID != "a" || strings.Contains(text, "acme") {
			t.Errorf("the new customer has %s", text)
		}
	})
	t.Run("a former id", func(t *testing.T) {
		s := start(t)
		s.edit("  - {id: a, labels: {customer: beta}, directions: [up], objective: {standard: custom, ar: 0.9999}}\n", "", "{id: c,", "{id: c, former_ids: [a],")
		s.settle(january)
		s.expect("availmon-2024.json", "availmon-2024-r2.json", acme+".json", beta+".json")
	})
	t.Run("a correction", func(t *testing.T) {
		s := start(t)
		s.edit("per_label: customer", "per_label: customer, relabelled: {a: beta}")
		s.settle(january)
		s.edit(", relabelled: {a: beta}", "")
		s.settle(january)
		s.expect("availmon-2024.json", acme+".json", acme+"-r2.json", beta+".json", beta+"-r2.json")
		if s.down(beta+"-r2.json") != 50 || len(s.read(acme+"-r2.json").Links) != 0 {
			t.Error("the link has not moved")
		}
	})
}

// The files in testdata are the first release's reports on the same year.
func TestFilesOfTheFirstReleaseStayAndAreRevisedIfWrong(t *testing.T) {
	const stem = "customer-acme/availmon-2024-customer-acme"
	for _, extension := range []string{".json", ".pdf", ".html", ".txt", ".csv", ".xlsx"} {
		old, err := os.ReadFile("testdata/released/" + filepath.Base(stem) + extension)
		testkit.Must(t, err)
		for name, test := range map[string]struct {
			edit []string
			want []string
		}{
			"right":      {nil, []string{stem + ".csv"}},
			"wrong":      {[]string{"ar: 0.9999}", "ar: 0.999999}"}, []string{stem + "-r2.csv"}},
			"relabelled": {[]string{"{customer: acme}", "{customer: beta}"}, []string{stem + ".csv"}},
		} {
			t.Run(name+extension, func(t *testing.T) {
				t.Parallel()
				s := year(t, "{dir: out, formats: [csv], periods: [year], per_label: customer}")
				testkit.Must(t, os.MkdirAll(s.path("customer-acme"), 0o750))
				testkit.Must(t, os.WriteFile(s.path(stem+extension), old, 0o600))
				s.edit(test.edit...)
				s.settle(january)
				want := append([]string{"availmon-2024.csv", stem + extension}, test.want...)
				if name == "wrong" && extension == ".json" { // only this has all the figures from which to write another format
					want = append(want, stem+".csv")
				}
				s.expect(slices.Compact(want)...)
				if s.text(stem+extension) != string(old) {
					t.Error("the file was replaced")
				}
			})
		}
	}
}

func TestReplicasShareAFolderAndDoNotTakeTurnsIfTheyDisagree(t *testing.T) {
	one := year(t, "{dir: out, formats: [json], periods: [year]}")
	two := year(t, "{dir: "+one.path("")+", formats: [json, text], periods: [year]}")
	both := func(now string) {
		one.settle(now)
		two.settle(now)
	}
	both(january)
	one.expect("availmon-2024.json", "availmon-2024.txt")
	one.send("a", "2024-07-01T00:00:00Z", 4000, true)
	two.send("a", "2024-07-01T00:00:00Z", 4000, true)
	both(nextDay)
	agreed := []string{"availmon-2024.json", "availmon-2024.txt", "availmon-2024-r2.json", "availmon-2024-r2.txt"}
	one.expect(agreed...)

	one.send("a", "2024-08-01T00:00:00Z", 11, true)
	both("2025-01-22T00:00:00Z")
	both("2025-01-23T00:00:00Z")
	one.expect(append(agreed, "availmon-2024-r3.json", "availmon-2024-r3.txt")...)
	two.logged("replicas should agree")
	if r := one.read("availmon-2024-r3.json"); r.Links[0].Verdict != figure.Breached || !strings.Contains(one.text("availmon-2024-r3.txt"), "4,061 s") {
		t.Error("the formats of one revision differ")
	}
}

func TestAValueThatEndsLikeARevisionIsNone(t *testing.T) {
	s := year(t, "{dir: out, formats: [json], periods: [year], per_label: customer}")
	s.edit("{customer: acme}", "{customer: site-r2}")
	s.settle(january)
	s.send("a", "2024-07-01T00:00:00Z", 20, true)
	s.settle(nextDay)
	s.assessed = 0
	s.settle("2025-01-22T00:00:00Z")
	const stem = "customer-site-r2/availmon-2024-customer-site-r2"
	s.expect("availmon-2024.json", "availmon-2024-r2.json", stem+".json", stem+"-r2.json")
	if s.assessed > 0 {
		t.Error("its files are taken for missing")
	}
}
