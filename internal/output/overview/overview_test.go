package overview_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/terms/money"
	"availmon/internal/terms/plan"
)

func overviewOf(t *testing.T, site *daemontest.Site, query string) (o rollup.Overview) {
	t.Helper()
	testkit.Must(t, json.Unmarshal(get(t, site, "overview?"+query), &o))
	return o
}

var pdfPage = regexp.MustCompile(`/Type /Page\b`)

func TestTwoPagesWhateverTheFleet(t *testing.T) {
	for name, c := range map[string]carrier{
		"small": {links: 8, outages: 3, variety: 2},
		"wide":  {links: 90, outages: 6, variety: 40, suffix: strings.Repeat("w", 100)},
	} {
		site := c.start(t)
		for _, window := range []string{"year=2025", "month=2025-04", "from=2020-01-01&to=2027-01-01"} {
			pdf := get(t, site, "overview?format=pdf&"+window)
			if pages := len(pdfPage.FindAll(pdf, -1)); pages != 2 {
				t.Errorf("%s, %s: %d pages", name, window, pages)
			}
			if lines := bytes.Count(get(t, site, "overview?format=text&"+window), []byte("\n")); lines > 140 {
				t.Errorf("%s, %s: %d lines of text", name, window, lines)
			}
		}
	}
}

func TestTheOverviewAgreesWithTheReport(t *testing.T) {
	site := carrier{links: 30, outages: 12, variety: 4}.start(t)
	o := overviewOf(t, site, "year=2025")
	report := site.Report("year=2025")
	for index, entries := range [][]*model.Entry{report.Links, report.Paths} {
		var want figure.Counts
		breached := 0
		for _, entry := range entries {
			want.Add(&entry.Scopes["bidirectional"].Counts)
			if entry.Verdict == figure.Breached {
				breached++
			}
		}
		total := o.Totals[index]
		var months, groups int64
		for _, month := range o.Months {
			if month.Kind == total.Kind {
				months += month.Unavailable
			}
		}
		for _, group := range o.Groups {
			if group.Kind == total.Kind {
				groups += group.Unavailable
			}
		}
		if total.Counts != want || months != want.Unavailable || groups != want.Unavailable || o.Verdicts[index].Breached != breached {
			t.Errorf("%ss: %+v, %d by month, %d by group, %+v; want %+v, %d breached", total.Kind, total.Counts, months, groups, o.Verdicts[index], want, breached)
		}
	}
	var causes int64
	for _, cause := range o.Causes {
		causes += cause.Unavailable
	}
	if causes != o.Totals[0].Unavailable {
		t.Errorf("the causes add up to %d s, and the links to %d s", causes, o.Totals[0].Unavailable)
	}
	owed := map[money.Currency]money.Amount{}
	for _, entry := range report.Paths {
		for _, period := range entry.SLAs[0].Periods {
			owed[period.Currency] = owed[period.Currency].Plus(period.Amount)
		}
	}
	if got, want := fmt.Sprint(o.Credits), fmt.Sprintf("[{EUR %s false} {GBP %s false} {JPY %s false}]", owed["EUR"], owed["GBP"], owed["JPY"]); got != want {
		t.Errorf("credits: got %s, want %s", got, want)
	}
	// Six links lost 40,000 s at once. The site is named, and its links do not fill the list.
	if first, second := o.Visits[0], o.Visits[1]; first.Kind != rollup.KindSite || first.ID != "s1" || len(first.Links) != 6 || second.Unavailable > 40_000 {
		t.Errorf("visits: %+v", o.Visits)
	}
}

const relabelled = `
links:
  - {id: a, directions: [f], labels: {region: north}, changes: [{from: "2025-04-10T00:05:00Z", labels: {region: south}}]}
  - {id: b, directions: [f], labels: {region: south}}
  - {id: gone, directions: [f], labels: {region: west}, in_service_until: 2025-01-01}
  - {id: bare, directions: [f]}
`

func TestAGroupIsTheSumOfTheReportByItsLabel(t *testing.T) {
	site := daemontest.Start(t, relabelled)
	line := `{"link":%q,"direction":"f","time":"%sT00:00:00Z","seconds":%d,%s}` + "\n"
	for _, link := range []string{"a", "gone", "bare"} {
		for _, year := range []string{"2024", "2025"} {
			site.PublishRaw(fmt.Appendf(nil, line+line, link, year+"-04-01", 30*86400, `"ses":false`, link, year+"-04-10", 900, `"ses":true`))
		}
	}
	site.PublishRaw(fmt.Appendf(nil, line, "b", "2025-04-10", 900, `"uas":120`))
	selection, err := site.Node.ParseSelection(map[string][]string{"month": {"2025-04"}})
	testkit.Must(t, err)
	groups, err := site.Node.Groups(t.Context(), selection, "region", true)
	testkit.Must(t, err)
	var got []string
	for _, g := range groups {
		got = append(got, fmt.Sprint(g.Value, " ", g.IDs, g.Unavailable, g.Outages, g.Previous.IDs, g.Previous.Unavailable))
		var want figure.Figure
		if g.Count > 0 {
			for _, entry := range site.Report("month=2025-04&label=region=" + g.Value).Links {
				want = want.Plus(entry.Figure("f"))
			}
		}
		if g.Figure().Outages() != want.Outages() || g.Figure().AR() != want.AR() || g.Unknown != want.Best.Unknown {
			t.Errorf("%s: got %+v, want %+v", g.Value, g.Figure(), want)
		}
	}
	if want := "[north [a] 300 1 [a] 900 south [a b] 720 2 [b] 0 west [] 0 0 [gone] 900]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
	if text := string(get(t, site, "overview?format=text&month=2025-04")); !strings.Contains(text, "was observed, and the rest may hide outages") {
		t.Errorf("a link that hardly reported draws no warning:\n%s", text)
	}
	if err := node.CheckLabel("regoin", site.Node.LabelNames()); err == nil || !strings.Contains(err.Error(), "there are region") {
		t.Errorf("a mistyped label: %v", err)
	}
}

// With no failure in 1e9 hours, the limit at 60 % is -ln(0.4) FIT. The others are from tables of chi-squared.
func TestG911UpperLimit(t *testing.T) {
	for outages, want := range map[int64]float64{0: 0.9163, 1: 2.0223, 2: 3.1054, 10: 11.5153} {
		sum := model.Sum{Counts: figure.Counts{Available: 3600e9, Outages: outages, Unavailable: 7200 * outages}}
		sum.Finish()
		if got := *sum.Failures.FITUpper; math.Abs(got-want) > 1e-4 {
			t.Errorf("%d failures: %v FIT, want %v", outages, got, want)
		}
	}
}

func TestAPlanTakesAGroupsFailures(t *testing.T) {
	sum := model.Sum{Counts: figure.Counts{Available: 20 * 365.25 * 86400, Outages: 10, Unavailable: 72_000}}
	sum.Finish()
	path := filepath.Join(t.TempDir(), "plan.yaml")
	testkit.Must(t, os.WriteFile(path, []byte("system: "+sum.Failures.Plan), 0o600))
	result, err := plan.Load(path)
	testkit.Must(t, err)
	if want := *sum.Failures.PerYearUpper; math.Abs(result.OI/want-1) > 1e-3 {
		t.Errorf("%s gives OI %v, want %v", sum.Failures.Plan, result.OI, want)
	}
}
