package report_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/jpeg"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"codeberg.org/go-fonts/dejavu/dejavusans"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/output/report"
	"availmon/internal/output/report/revision"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

const (
	access = "objective: {standard: f1703, portion: access, length_km: 30}"
	gold   = `
slas:
  - {name: gold, labels: {tier: gold}, period: month, starts: 2025-01-01, ar: 99.9%, credits: [{below: 99.9%, credit: 10%}, {below: 99%, credit: 25%}]}`
)

// pdfPages returns the text of each page.
func pdfPages(t *testing.T, r *model.Report, cover report.Cover) []string {
	pages := regexp.MustCompile(`page \d+ of \d+`).Split(read(t, "pdf", r, cover), -1)
	return pages[:len(pages)-1]
}

func TestOneLinkWithFiftyOutagesIsThreePagesOfWhichTheFirstAnswers(t *testing.T) {
	dir := t.TempDir()
	var logo bytes.Buffer
	testkit.Must(t, jpeg.Encode(&logo, image.NewGray(image.Rect(0, 0, 120, 40)), nil))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "logo.jpg"), logo.Bytes(), 0o600))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "font.ttf"), dejavusans.TTF, 0o600))
	runs := healthy("a")
	for i := range int64(49) {
		runs = append(runs, down("a", i*7*day+3600, 60))
	}
	runs = append(runs, down("a", 160*day, 3000), wire.Run{Link: "a", Direction: "reverse", Start: newYear + 160*day, Seconds: 100, SES: true})
	s := open(t, fmt.Sprintf(`
links:
  - {id: a, name: Երևան, labels: {customer: acme, tier: gold}, %s, plan: plan.yaml, changes: [{from: 2025-05-01, min_coverage: 0.99, reason: new probe}]}
exclusions: [{links: [a], cron: "0 4 * * SUN", duration: 1h}]
reports:
  issuer: {name: Carrier & Co, address: "1 Mast Road\nLeeds", logo: %q}
  font: %q
  customers: {acme: {name: Acme Ltd, address: 2 Dock Street, reference: C-17}}`, access, filepath.Join(dir, "logo.jpg"), filepath.Join(dir, "font.ttf"))+gold, runs...)
	s.record(record.Cause, "propagation", "a", "2025-01-01T00:00:00Z", "2025-12-31T00:00:00Z", "heavy rain over the ridge, and wet snow on the radome of the far end")
	for week := range 12 {
		s.record(record.Retraction, "", "a", fmt.Sprintf("2025-%02d-20T12:00:00Z", week+1), fmt.Sprintf("2025-%02d-20T12:01:00Z", week+1), "probe test")
	}
	r := s.assess("year=2025", true)
	cover := report.NewCover(&s.Config().Reports, r, nil, generated)
	cover.Revision = 2
	cover.Internal = true

	first := []string{"Carrier", "Leeds", "Availability report", "Year 2025", "Acme Ltd", "Երևան", "The objective was met",
		"5,940 s (1h 39m), with 50 outages", "within the budget", "The SLA gold was breached in 1 of 12 months", "June 2025", "A credit of 10 % of one month"}
	for _, format := range []string{"html", "text"} {
		inOrder(t, read(t, format, r, cover), append([]string{"Carrier", "Leeds"}, first[4:]...)...)
		inOrder(t, read(t, format, r, cover), "Reference C-17/2025", "Revision 2", "Changes", "2025-05-01 min_coverage", "new probe", "3,000 50m both propagation", "Appendix", "λ")
	}
	if !bytes.Contains(render(t, "html", r, cover), []byte(`src="data:image/png;base64,`)) {
		t.Error("the page has no logo")
	}
	book, _ := readXLSX(t, r, cover)
	about, err := book.GetRows("about")
	testkit.Must(t, err)
	inOrder(t, fmt.Sprint(about), "Carrier & Co, 1 Mast Road, Leeds", "Acme Ltd", "C-17/2025", "Revision 2", "The objective was met", "Credit due 10 %")
	if pictures, err := book.GetPictures("about", "A1"); err != nil || len(pictures) != 1 {
		t.Errorf("the workbook has %d logos (%v)", len(pictures), err)
	}

	pages := pdfPages(t, r, cover)
	if len(pages) != 3 || !bytes.Contains(render(t, "pdf", r, cover), []byte("/Subtype /Image")) {
		t.Fatalf("the PDF has %d pages, or no logo", len(pages))
	}
	inOrder(t, pages[0], first...)
	inOrder(t, pages[0], "C-17/2025", "Revision 2", "Unavailable minutes by month")
	if strings.Contains(pages[0]+pages[1], "λ") || strings.Contains(strings.Join(pages, ""), "[U+") {
		t.Error("rates come before the appendix, or the font for other scripts was not used")
	}
}

func TestTheCustomerIsNamedOnlyWhereTheWholeReportIsTheirs(t *testing.T) {
	s := open(t, `
links:
  - {id: a, labels: {customer: acme}}
  - {id: resold, labels: {customer: acme}, changes: [{from: 2025-07-01, labels: {customer: borg}}]}`, healthy("a", "resold")...)
	for query, want := range map[string]string{"year=2025": "", "year=2024": "acme", "year=2025&link=a": "acme", "year=2025&link=resold": "", "month=2025-08&link=resold": "borg"} {
		if got := report.NewCover(&s.Config().Reports, s.assess(query, false), nil, generated).Customer.Name; got != want {
			t.Errorf("%s is for %q, want %q", query, got, want)
		}
	}
	if text := read(t, "text", s.assess("year=2025&label=customer=acme", true)); strings.Contains(text, "borg") {
		t.Error("one customer's report names another")
	}
}

func TestASummaryLeavesOutOnlyLinksThatMetAllThatWasPromised(t *testing.T) {
	s := open(t, fmt.Sprintf("links: [{id: fine, %[1]s}, {id: owed, labels: {tier: gold}, %[1]s}, {id: broken, %[1]s}]", access)+gold,
		append(healthy("fine", "owed", "broken"), down("fine", day, 11), down("owed", 2*day, 3000), down("broken", 3*day, 20000))...)
	for _, format := range prose {
		text := read(t, format, s.assess("year=2025", true), report.Cover{Summary: true})
		inOrder(t, text, "fine met", "no section on the 1 that met", "2025-01-04 05:33:20", "2025-01-03 00:50:00")
		if strings.Contains(text, "2025-01-02 00:00:11") {
			t.Errorf("%s has the section of a link that met", format)
		}
	}
}

func TestAStatementHasEachPeriodAndATotalInEveryFormat(t *testing.T) {
	s := open(t, fmt.Sprintf("links: [{id: a, labels: {tier: gold}}, {id: b, labels: {tier: gold}}, {id: other, %s}]", access)+gold,
		append(healthy("a", "b", "other"), down("a", 70*day, 3000), down("b", 100*day, 30000), down("other", day, 20000))...)
	r := s.assess("year=2025&sla=gold", true)
	for _, format := range prose {
		text := read(t, format, r)
		inOrder(t, text, "Service level statement", "breached in 2 of 24 periods of 2 links", "25 % in 1 period and 10 % in 1 period", "AR at least 99.9 % in each month", "25 % below an AR of 99 %",
			"a March 2025 breached 99.8879 % 3,000 2,678 1 100.00 % 10 %", "b April 2025 breached 98.8425 % 30,000 2,592 1 100.00 % 25 %", "Total 24 periods 2 breached 33,000 2")
		if strings.Contains(text, "20,000") || strings.Contains(text, "35 %") {
			t.Errorf("%s has a link that the agreement does not cover, or adds shares of two fees", format)
		}
	}
	_, sheet := readXLSX(t, r)
	for format, rows := range map[string][]map[string]string{"0.35": readCSV(t, "csv", r), "": sheet("slas")} {
		if len(rows) != 25 {
			t.Fatalf("there are %d rows", len(rows))
		}
		if march, total := rows[2], rows[24]; march["period"] != "March 2025" || march["verdict"] != "breached" || march["budget_left_seconds"] != "-322" ||
			total["kind"] != "total" || total["credit"] != format || total["unavailable_seconds"] != "33000" {
			t.Errorf("the rows are\n%v\n%v", march, total)
		}
	}
	inOrder(t, read(t, "text", s.assess("month=2025-03&link=a&sla=gold", true)), "The SLA gold was breached for March 2025", "322 s (5m 22s) over the budget of 2,678 s", "10 % of the month's fee")
	for _, links := range []string{"&link=a", ""} {
		inOrder(t, read(t, "text", s.assess("month=2026-03&sla=gold"+links, true)), "Total", "0 breached n/a n/a")
	}
	if rows := readCSV(t, "csv-slas", s.assess("year=2025", false)); len(rows) != 24 {
		t.Errorf("an ordinary report has %d periods", len(rows))
	}

	whole, err := report.Join([]report.Shard{{Server: "x", Report: s.assess("year=2025&sla=gold&link=a", true)}, {Server: "y", Report: r}})
	testkit.Must(t, err)
	if got, _ := json.Marshal(whole.Statement); !bytes.Contains(render(t, "json", r), got) {
		t.Errorf("the joined total is %s", got)
	}
}

func TestEveryFormatSaysWhatBinsLeaveOpen(t *testing.T) {
	s := open(t, fmt.Sprintf("links: [{id: a, %[1]s}, {id: few, outages_from_bins: fewest, %[1]s}, {id: exact, %[1]s}]", access), append(healthy("exact"), down("exact", day, 20), down("exact", 2*day, 3))...)
	var lines []byte
	for i := range int64(365) {
		for _, stream := range []string{`"link":"a","direction":"forward"`, `"link":"a","direction":"reverse"`, `"link":"few","direction":"forward"`, `"link":"few","direction":"reverse"`} {
			uas := 0
			if i == 40 {
				uas = 3000
			}
			lines = fmt.Appendf(lines, `{%s,"time":%d,"seconds":86400,"uas":%d}`+"\n", stream, newYear+i*day, uas)
		}
	}
	s.send(lines)
	for _, format := range prose {
		inOrder(t, read(t, format, s.assess("year=2025&link=a", true)), "The objective is not settled", "with 1–300 outages", "would settle it", "bins of 1d",
			"99.9809–99.9904 %", "3,000–6,000 s", "2025-02", "3,000–6,000", "≈ 2025-02-10", "These times are a guess", "between them the verdict is provisional")
		inOrder(t, read(t, format, s.assess("year=2025&link=few", true)), "The objective was met", "takes the fewest outages", "outages_from_bins: fewest")
		text := read(t, format, s.assess("year=2025&link=exact", true))
		inOrder(t, text, "SESR (its seconds) 9.5e-8 (3)", "2025-01 99.9992 % 20 1 1.1e-6")
		if strings.Contains(text, "–") || strings.Contains(text, "≈") || strings.Contains(text, " bins") {
			t.Errorf("%s speaks of bins for a link with none", format)
		}
	}
	r := s.assess("year=2025", true)
	rows := readCSV(t, "csv", r)
	if both, exact := rows[2], rows[3]; both["unavailable_seconds"] != "3000" || both["unavailable_seconds_at_most"] != "6000" || both["bin_seconds"] != "86400" ||
		exact["unavailable_seconds_at_most"]+exact["bin_seconds"] != "" || exact["sesr"] == "0" || rows[6]["outages_from_bins"] != "fewest" {
		t.Errorf("the rows are\n%v\n%v", both, exact)
	}
	if outage := readCSV(t, "csv-outages", r)[0]; outage["approximate"] != "true" {
		t.Errorf("a guess is not marked: %v", outage)
	}
}

func TestSESThatBinsDidNotCountAreNotZero(t *testing.T) {
	s := open(t, "links: [{id: all, directions: [forward]}, {id: part, directions: [forward]}, {id: some, directions: [forward]}]",
		wire.Run{Link: "part", Direction: "forward", Start: newYear + 40*day, Seconds: day},
		wire.Run{Link: "some", Direction: "forward", Start: newYear + 40*day, Seconds: day}, down("some", 40*day+60, 3))
	for _, link := range []string{"all", "part", "some"} {
		s.send(fmt.Appendf(nil, `{"link":%q,"direction":"forward","time":%d,"seconds":86400,"uas":400}`+"\n", link, newYear))
	}
	for _, format := range prose {
		for link, sesr := range map[string]string{"all": "n/a", "part": "0 (0)", "some": "3.5e-5 (3)"} {
			inOrder(t, read(t, format, s.assess("year=2025&link="+link, true)), "SESR (its seconds) "+sesr+" Available, with no count of SES 86,000 s")
		}
	}
	r := s.assess("year=2025", true)
	_, sheet := readXLSX(t, r)
	for _, row := range append(readCSV(t, "csv", r), sheet("figures")...) {
		if want := map[string]string{"some": "3"}[row["id"]]; row["ses_seconds"] != want || (row["sesr"] == "") != (row["id"] == "all") {
			t.Errorf("%s has the SES %q and the SESR %q", row["id"], row["ses_seconds"], row["sesr"])
		}
	}
	if months := readCSV(t, "csv-months", s.assess("year=2025&link=part", true)); months[0]["ses_seconds"]+months[0]["sesr"] != "" || months[1]["ses_seconds"] != "0" {
		t.Errorf("January and February are %v", months[:2])
	}
}

func TestCoverageIsOfTheTimeThatHasPassed(t *testing.T) {
	s := open(t, "links: [{id: a, "+access+"}]")
	today := s.Now() / day * day
	var lines []byte
	for _, direction := range []string{"forward", "reverse"} {
		lines = wire.Run{Link: "a", Direction: direction, Start: today - 366*day, Seconds: 365 * day}.AppendLine(lines)
		lines = wire.Run{Link: "a", Direction: direction, Start: today - day, Seconds: 6 * 3600}.AppendLine(lines)
	}
	s.send(lines)
	morning := today - day + 6*3600
	window, err := model.AsOf(calendar.DateOf(morning, time.UTC), time.UTC, morning)
	testkit.Must(t, err)
	under, err := s.Under(&s.Config().Network)
	testkit.Must(t, err)
	under.Now = func() int64 { return morning }
	r, err := under.Report(t.Context(), node.Query{Selection: node.Selection{Window: window}, Months: true})
	testkit.Must(t, err)
	for _, format := range prose {
		text := read(t, format, r)
		inOrder(t, text, "met so far", "Coverage 100.0000 % 100.0000 %")
		if strings.Contains(text, "99.79") || strings.Contains(text, "worst case") {
			t.Errorf("%s counts the rest of the day against coverage", format)
		}
	}
}

// Scripts find a column by its place.
func TestColumnsKeepTheirPlaces(t *testing.T) {
	r := open(t, "").assess("", true)
	for format, want := range map[string]string{
		"csv": "id,scope,name,kind,link_verdict,verdict,decides,ar,ar_worst,coverage,outages,unavailable_seconds,available_seconds,unknown_seconds,excluded_seconds," +
			"suspect_seconds,ses_seconds,outages_left_out,oi,standard,objective_ar,objective_oi,budget_seconds,budget_left_seconds,reasons,ar_without_exclusions," +
			"excluded_unavailable_seconds,ur,mo_seconds,mttr_seconds,lambda_per_hour,mu_per_hour,sliding_closed,sliding_breached,sliding_worst_date,sliding_worst_scope," +
			"sliding_worst_ar,forecast_probability,forecast_breach_date,forecast,plan_ar,plan_oi,plan_plausible,plan,objective_source,labels,route,exclusions,retractions," +
			"window_from,window_to,window_ended,timezone,simulated,version,",
		"csv-outages":    "id,scope,start,end,unavailable_seconds,start_unix,carried_over,left_out,members,cause,note,ticket,who,at,record,",
		"csv-exclusions": "id,from,to,seconds,from_unix,reason,cron,duration,timezone,who,at,record,",
		"csv-months":     "id,scope,month,ar,ar_worst,coverage,outages,unavailable_seconds,available_seconds,unknown_seconds,excluded_seconds,suspect_seconds,ses_seconds,outages_left_out,",
		"csv-days":       "id,scope,date,outages,unavailable_seconds,available_seconds,unknown_seconds,excluded_seconds,year_ar,year_oi,year_unavailable_seconds,year_budget_seconds,year_verdict,",
	} {
		if got := string(render(t, format, r)); !strings.HasPrefix(got, want) {
			t.Errorf("%s begins %s", format, got)
		}
	}
}

func TestARevisionSaysWhatChangedInEveryFormat(t *testing.T) {
	s := open(t, "links: [{id: a, "+access+"}, {id: b}]", append(healthy("a", "b"), down("a", 170*day, 20000))...)
	before := s.assess("year=2025", true)
	s.record(record.Exclusion, "", "a", "2025-06-20T00:00:00Z", "2025-06-21T00:00:00Z", "agreed later")
	r := s.assess("year=2025", true)
	differences := revision.Differences(revision.Findings(before), true, r)
	cover := report.Cover{Revision: 2, Issued: generated, Revises: &report.Revises{Revision: 1, Issued: generated.AddDate(0, 0, -3), Differences: differences}}
	for _, format := range prose {
		inOrder(t, read(t, format, r, cover), "replaces revision 1 of 2026-01-02", "What changed", "a verdict breached met (breached without exclusions)",
			"a forward breached, 20,000 s unavailable met (breached without exclusions), 0 s unavailable")
	}
	_, sheet := readXLSX(t, r, cover)
	if row := readCSV(t, "csv", r, cover)[0]; row["revision"] != "2" || row["revised"] != "was: breached, 20,000 s unavailable" || len(sheet("revised")) != 3 {
		t.Errorf("the sheets have %v and %v", row, sheet("revised"))
	}

	// A file that is all that is left of an issue tells the same.
	for _, name := range []string{"text", "html", "pdf", "csv", "xlsx"} {
		format, _ := report.FormatNamed(name)
		recalled := format.Recall(render(t, name, before))
		if same, changed := revision.Differences(recalled, false, before), revision.Differences(recalled, false, r); len(same) > 0 || len(changed) < 2 || changed[1].Before.String() == "" {
			t.Errorf("%s differs from its own figures by %v, and from the new ones by %v", name, same, changed)
		}
		if found := format.Recall([]byte("junk, worst first\n>\nstream\nx")); len(found) > 0 {
			t.Errorf("junk as %s gives %v", name, found)
		}
	}
}
