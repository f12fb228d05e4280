package report_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/output/report"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

const day = 86400

var (
	newYear   = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	generated = time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC)
	prose     = []string{"text", "html", "pdf"}
)

// site is a node on real NATS and bbolt.
type site struct {
	*node.Node
	t testing.TB
}

func open(t testing.TB, yaml string, runs ...wire.Run) site {
	dir := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "plan.yaml"), []byte("system: {mtbf: 2y, mttr: 12h}"), 0o600))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "availmon.yaml"), []byte(yaml+"\nnats: {listen: \"127.0.0.1:0\"}"), 0o600))
	cfg, err := config.Load(filepath.Join(dir, "availmon.yaml"))
	testkit.Must(t, err)
	n, err := node.Open(cfg, node.Write, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, n.Close()) })
	testkit.Must(t, n.Start())
	testkit.Must(t, n.CatchUp(t.Context()))
	var lines []byte
	for _, run := range runs {
		lines = run.AppendLine(lines)
	}
	s := site{n, t}
	s.send(lines)
	return s
}

func (s site) send(lines []byte) {
	if result, err := s.Import(s.t.Context(), bytes.NewReader(lines)); err != nil || result.Rejected > 0 {
		s.t.Fatal(err, result)
	}
}

func (s site) assess(query string, detailed bool) *model.Report {
	values, err := url.ParseQuery(query)
	testkit.Must(s.t, err)
	q, err := s.ParseQuery(values, detailed)
	testkit.Must(s.t, err)
	r, err := s.Report(s.t.Context(), q)
	testkit.Must(s.t, err)
	return r
}

func (s site) record(kind record.Kind, cause, link, from, to, reason string) {
	spec := exclusion.Spec{Selector: fleet.Selector{Links: []string{link}}, From: from, To: to, Reason: reason}
	_, err := s.Submit(s.t.Context(), record.Record{Kind: kind, Who: "noc", Cause: cause, Spec: spec})
	testkit.Must(s.t, err)
}

// healthy is evidence for 2024 and 2025.
func healthy(links ...string) (runs []wire.Run) {
	for _, link := range links {
		for _, direction := range []string{"forward", "reverse"} {
			runs = append(runs, wire.Run{Link: link, Direction: direction, Start: newYear - 366*day, Seconds: 366 * day},
				wire.Run{Link: link, Direction: direction, Start: newYear, Seconds: 365 * day})
		}
	}
	return runs
}

func down(link string, second, length int64) wire.Run {
	return wire.Run{Link: link, Direction: "forward", Start: newYear + second, Seconds: length, SES: true}
}

// example has a link of each verdict, and one of each kind of record.
func example(t testing.TB) site {
	s := open(t, `
timezone: Europe/Berlin
links:
  - {id: a-brief, name: Ten seconds, objective: {standard: f1703, portion: access, length_km: 30}, plan: plan.yaml}
  - {id: b-straddles, objective: {standard: custom, ar: 0.9999}}
  - {id: c-bare}
  - {id: d-silent, directions: [up], objective: {standard: custom, oi: 5}}
  - {id: e-broken, objective: {standard: custom, ar: 0.9999, oi: 20}}
paths: [{id: p, route: {series: [a-brief, b-straddles]}}]
exclusions: [{links: [e-broken], cron: "0 4 1 * *", duration: 1h, reason: monthly window}]`,
		append(healthy("a-brief", "b-straddles", "c-bare", "e-broken"), down("a-brief", 59*day+36000, 10),
			down("b-straddles", -5*day, 2000), down("b-straddles", 5*day, 2000), down("e-broken", 100*day, 5000), down("c-bare", 200*day, 77))...)
	s.record(record.Cause, "power", "e-broken", "2025-04-11T00:00:00Z", "2025-04-11T00:01:00Z", "rectifier burnt")
	s.record(record.Retraction, "", "c-bare", "2025-07-20T00:00:00Z", "2025-07-21T00:00:00Z", "wrong file")
	return s
}

func render(t testing.TB, format string, r *model.Report, cover ...report.Cover) []byte {
	t.Helper()
	f, err := report.FormatNamed(format)
	testkit.Must(t, err)
	var out bytes.Buffer
	testkit.Must(t, f.Render(&out, r, append(cover, report.Cover{Issued: generated})[0]))
	return out.Bytes()
}

var tags = regexp.MustCompile(`(?s)<style>.*</style>|<svg.*?</svg>|<[^>]*>`)

// tightPercent finds where pdftotext has lost the space after a single digit.
var tightPercent = regexp.MustCompile(`(\d)%`)

// read returns what a person reads in a report, with single spaces.
func read(t *testing.T, format string, r *model.Report, cover ...report.Cover) string {
	t.Helper()
	data := render(t, format, r, cover...)
	switch format {
	case "html":
		data = tags.ReplaceAll(data, []byte(" "))
	case "pdf":
		cmd := exec.Command(testkit.Program(t, "pdftotext"), "-layout", "-", "-")
		cmd.Stdin = bytes.NewReader(data)
		var err error
		data, err = cmd.CombinedOutput()
		if err != nil || bytes.Contains(data, []byte("Syntax ")) {
			t.Fatalf("pdftotext: %v: %.500s", err, data)
		}
		data = tightPercent.ReplaceAll(data, []byte("$1 %"))
	}
	return strings.Join(strings.Fields(string(data)), " ")
}

// inOrder fails unless the text holds each part after the one before.
func inOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		_, rest, found := strings.Cut(text, part)
		if !found {
			t.Fatalf("%q is not in what follows:\n%.1500s", part, text)
		}
		text = rest
	}
}

// records reads a table by its head.
func records(rows [][]string) (list []map[string]string) {
	for _, row := range rows[1:] {
		fields := map[string]string{}
		for i, value := range row {
			fields[rows[0][i]] = value
		}
		list = append(list, fields)
	}
	return list
}

func readCSV(t *testing.T, format string, r *model.Report, cover ...report.Cover) []map[string]string {
	rows, err := csv.NewReader(bytes.NewReader(render(t, format, r, cover...))).ReadAll()
	testkit.Must(t, err)
	return records(rows)
}

func readXLSX(t *testing.T, r *model.Report, cover ...report.Cover) (*excelize.File, func(sheet string) []map[string]string) {
	book, err := excelize.OpenReader(bytes.NewReader(render(t, "xlsx", r, cover...)))
	testkit.Must(t, err)
	t.Cleanup(func() { _ = book.Close() })
	return book, func(sheet string) []map[string]string {
		rows, err := book.GetRows(sheet)
		testkit.Must(t, err)
		return records(rows)
	}
}

func TestAYearTellsTheSameInEveryFormatForPeople(t *testing.T) {
	r := example(t).assess("year=2025", true)
	for _, format := range prose {
		t.Run(format, func(t *testing.T) {
			text := read(t, format, r)
			inOrder(t, text, "Year 2025", "Europe/Berlin", "5 links and 1 path", "The objective was breached on 1 of 4", "1,851 s (30m 51s) over the budget", "Verdicts, worst first",
				"e-broken breached bidirectional 99.9841 % 99.99 % 5,000 3,149 1 20 100.00 %", "over the budget of 3,149 s",
				"d-silent provisional up n/a n/a n/a n/a n/a 5 0.00 %", "no second of the window that counts was observed",
				"b-straddles met", "sliding windows: 355 of 365 breached", "a-brief met forward 99.9999 % 99.95 % 10 15,768 1 100", "p none", "c-bare none",
				"The objective was breached", "2025-04 99.8068 % 5,000 1", "Downtime by cause", "power 5,000 1 0 0 5,000 1",
				"2025-04-11 02:00:00 2025-04-11 03:23:20 5,000 1h 23m 20s forward power · rectifier burnt",
				"Exclusions", "2025-01-01 04:00:00", "monthly window", "0 4 1 * *",
				"The objective is not settled", "No second that counts was observed",
				"355 breached of 365 windows", "AR 99.9873 %, 4,000 s unavailable",
				"ITU-R F.1703", "Predicted AR 99.93", "Measured AR 99.9999 %, bidirectional. 1 outage is plausible",
				"b-straddles (2,000 SES)",
				"Gaps in the evidence", "2025-07-20 02:00:00 2025-07-21 02:00:00 86,400 1d", "Retracted evidence", "172,800 77", "wrong file",
				"Appendix", "λ, per hour", "How time is counted", "Program availmon "+r.Version)
			if n := strings.Count(text, "2025-04-11 03:23:20"); n != 1 {
				t.Errorf("an outage is listed %d times", n)
			}
			if strings.Contains(text, "has not ended") || strings.Contains(text, "[U+") {
				t.Error("the report has a notice or a code point that does not belong")
			}
		})
	}
}

func TestTheHeadlineCountsOnlyWhatIsJudged(t *testing.T) {
	inOrder(t, read(t, "text", example(t).assess("year=2025&link=e-broken&link=a-brief&link=p", true)), "The objective was breached on 1 of 2 links.")
}

func TestCaveatsAndForecastsAreShown(t *testing.T) {
	s := example(t)
	r := s.assess("as_of=2025-06-01&link=e-broken", true)
	r.Window.Ended = false
	r.Simulated = true
	r.Abridged = []string{"months", "days"}
	for _, format := range prose {
		inOrder(t, read(t, format, r), "simulated data", "has not ended", "single months and days are left out",
			"Forecast bidirectional: "+r.Links[0].Scopes["bidirectional"].Forecast.Summary[:40])
		inOrder(t, read(t, format, s.assess("month=2025-04", true)), "April 2025", "gets no verdict", "e-broken bidirectional 99.8068 %")
	}
	book, _ := readXLSX(t, r)
	about, err := book.GetRows("about")
	testkit.Must(t, err)
	inOrder(t, fmt.Sprint(about), "simulated data", "has not ended", "are left out", "The objective was breached", "Europe/Berlin")
	days, _ := report.FormatNamed("csv-days")
	if err := days.Render(io.Discard, r, report.Cover{Issued: generated}); err == nil {
		t.Error("a CSV of days that were left out is no error")
	}
}

// A report joined from shards has been through JSON, and must look no different.
func TestJSONIsTheAssessmentAndLosesNothing(t *testing.T) {
	s := example(t)
	for _, query := range []string{"year=2025&link=p&link=e-broken&link=c-bare", "as_of=2025-06-01&link=a-brief&link=d-silent", "month=2025-10&periods=false",
		"from=2025-03-01T10:00:05Z&to=2025-03-01T10:00:06Z", "year=2100&link=a-brief"} {
		r := s.assess(query, true)
		want, err := json.Marshal(r)
		testkit.Must(t, err)
		if got := render(t, "json", r); string(got) != string(want)+"\n" {
			t.Errorf("%s: the streamed JSON differs from the marshalled", query)
		}
		var back model.Report
		testkit.Must(t, json.Unmarshal(want, &back))
		for _, format := range slices.DeleteFunc(report.FormatNames(), func(name string) bool { return name == "xlsx" }) {
			got := render(t, format, &back)
			if !bytes.Equal(got, render(t, format, r)) || format == "html" && bytes.Contains(got, []byte("NaN")) {
				t.Errorf("%s: %s differs after a round trip through JSON, or draws no number", query, format)
			}
		}
	}
}

func TestAnEmptyFleetSaysSo(t *testing.T) {
	r := open(t, "").assess("", true)
	for _, format := range report.FormatNames() {
		if len(render(t, format, r)) == 0 {
			t.Errorf("%s is empty", format)
		}
	}
	inOrder(t, read(t, "text", r), "There are no links to report on")
}

func TestSheetsHoldTheFiguresOfTheJSON(t *testing.T) {
	r := example(t).assess("year=2025&link=a-brief&link=d-silent&link=c-bare&link=e-broken", true)
	compared := 0
	for _, row := range readCSV(t, "csv", r) {
		i := slices.IndexFunc(r.Links, func(e *model.Entry) bool { return e.ID == row["id"] })
		data, err := json.Marshal(r.Links[i].Scopes[row["scope"]])
		testkit.Must(t, err)
		var fields map[string]json.RawMessage
		testkit.Must(t, json.Unmarshal(data, &fields))
		for name, raw := range fields {
			got, has := row[name]
			var x, y any
			_ = json.Unmarshal(raw, &x)
			_ = json.Unmarshal([]byte(got), &y)
			compared++
			if has && name != "reasons" && x != y && x != got {
				t.Errorf("%s %s: %s is %q in CSV and %s in JSON", row["id"], row["scope"], name, got, raw)
			}
		}
	}
	if compared < 200 {
		t.Errorf("only %d fields were compared", compared)
	}
	_, sheet := readXLSX(t, r)
	for name, rows := range map[string]int{"outages": 4, "gaps": 4, "causes": 4, "exclusions": 12, "retractions": 1, "months": 120, "days": 3650} {
		if inCSV, inXLSX := len(readCSV(t, "csv-"+name, r)), len(sheet(name)); inCSV != rows || inXLSX != rows {
			t.Errorf("%s has %d rows in CSV and %d in XLSX, want %d", name, inCSV, inXLSX, rows)
		}
	}
	figures, outage := sheet("figures"), sheet("outages")[0]
	if figures[0]["id"] != "e-broken" || figures[3]["ar"] != "" || figures[4]["ar"] != "99.999968%" || outage["start"] != "2025-04-11 02:00:00" || outage["cause"] != "power" {
		t.Errorf("the workbook has\n%v\n%v", figures, outage)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const name, note = `=HYPERLINK("x") <script>alert(1)</script>`, "@SUM(1)\x1b[2J\u202e\n</td><img src=x> (a\\b) %s Brûlée Łódź Αθήνα Москва Cafe\u0301 Hà Nội Vũng Tàu 東京 🙂"
	s := open(t, fmt.Sprintf("links: [{id: a, name: %q}]", name), append(healthy("a"), down("a", day, 20))...)
	s.record(record.Cause, "other", "a", "2025-01-02T00:00:00Z", "2025-01-02T00:00:05Z", note)
	r := s.assess("year=2025", true)

	page := string(render(t, "html", r))
	if strings.Contains(page, "<script") || strings.Contains(page, "<img") || strings.Contains(page, "http:") || strings.Contains(page, "https:") {
		t.Error("the page holds a user's markup, or refers to another file")
	}
	inOrder(t, page, "&lt;script&gt;", "&lt;/td&gt;", "%s", "東京 🙂")
	inOrder(t, read(t, "text", r), name, "@SUM(1)[U+001B][2J[U+202E] </td>", "東京 🙂")
	inOrder(t, read(t, "pdf", r), name, `(a\b)`, "Brûlée", "Łódź", "Αθήνα", "Москва", "Café", "Nội", "Vũng", "[U+6771][U+4EAC]", "[U+1F642]", "fonts lack")
	if got := readCSV(t, "csv", r)[0]["name"]; got != "'"+name {
		t.Errorf("the name is %q in CSV", got)
	}
	inOrder(t, readCSV(t, "csv-outages", r)[0]["note"], "'@SUM(1)")
	book, sheet := readXLSX(t, r)
	if formula, _ := book.GetCellFormula("figures", "C2"); formula != "" || sheet("figures")[0]["name"] != name {
		t.Errorf("the name is %q in XLSX, with the formula %q", sheet("figures")[0]["name"], formula)
	}
}

func TestReportsCanBeRenderedAtOnce(t *testing.T) {
	r := example(t).assess("month=2025-04&link=e-broken", true)
	want := render(t, "pdf", r)
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			if !bytes.Equal(render(t, "pdf", r), want) {
				t.Error("the same assessment gave another PDF")
			}
		})
	}
	all.Wait()
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedWriteIsAnError(t *testing.T) {
	r := example(t).assess("month=2025-04", true)
	for _, name := range report.FormatNames() {
		format, _ := report.FormatNamed(name)
		if err := format.Render(fullDisk{}, r, report.Cover{Issued: generated}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestJoin(t *testing.T) {
	s := example(t)
	shard := func(query string) report.Shard { return report.Shard{Server: query, Report: s.assess(query, false)} }
	whole, err := report.Join([]report.Shard{shard("year=2025&link=p&link=e-broken&link=c-bare"), shard("year=2025&link=c-bare&link=a-brief&link=b-straddles&link=d-silent")})
	testkit.Must(t, err)
	whole.Selection = ""
	if !bytes.Equal(render(t, "json", whole), render(t, "json", s.assess("year=2025", false))) {
		t.Error("the joined report is not the fleet's")
	}
	for want, change := range map[string]func(*model.Report){
		`both have "a-brief"`:    func(r *model.Report) { r.Links[0].Scopes["forward"].Unavailable++ },
		"need one timezone":      func(r *model.Report) { r.Window.Timezone = "Europe/Paris" },
		"check their clocks":     func(r *model.Report) { r.Window.To = r.Window.To.Add(24 * time.Hour) },
		"not an availmon report": func(r *model.Report) { r.Links[0].Scopes["forward"] = nil },
	} {
		other := shard("year=2025")
		change(other.Report)
		if _, err := report.Join([]report.Shard{shard("year=2025"), other}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
