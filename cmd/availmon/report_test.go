package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/report"
	"availmon/internal/wire"
)

func runReport(t *testing.T, args ...string) (string, error) {
	var out bytes.Buffer
	root := newRoot()
	root.SetOut(&out)
	root.SetArgs(append([]string{"report"}, args...))
	err := root.ExecuteContext(t.Context())
	return out.String(), err
}

// reportSite has one one-way link, observed throughout 2025, with one outage.
func reportSite(t *testing.T, id, more string, down int64) *daemontest.Site {
	s := daemontest.Start(t, "links: [{id: "+id+", directions: [up], labels: {region: "+id+"}, objective: {standard: custom, ar: 0.9999}}]\n"+more)
	start := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	s.Publish(wire.Run{Link: id, Direction: "up", Start: start, Seconds: 365 * 86400}, wire.Run{Link: id, Direction: "up", Start: start + 86400, Seconds: down, SES: true})
	return s
}

const monthly = "slas: [{name: gold, links: [north, south], period: month, starts: 2025-01-01, ar: 99.9%, credits: [{below: 99.9%, credit: 10%}]}]\n"

func TestReportCommand(t *testing.T) {
	s := reportSite(t, "north", monthly, 4000)
	s.Stop()
	run := func(args ...string) (string, error) { return runReport(t, append(args, "--config", s.ConfigFile)...) }
	for name, start := range map[string]string{"r.txt": "Availability report: January 2025", "r.json": `{"window"`, "r.csv": "id,scope,", "r.XLSX": "PK", "r.htm": "<!doctype", "r.pdf": "%PDF"} {
		out, err := run("--month", "2025-01", "--output", filepath.Join(s.Dir, name))
		if data, _ := os.ReadFile(filepath.Join(s.Dir, name)); err != nil || out != "" || !bytes.HasPrefix(data, []byte(start)) {
			t.Errorf("%s: %v, and it begins %.20q", name, err, data)
		}
	}

	var exit exitError
	if out, err := run("--year", "2025", "--fail-on", "provisional"); !errors.As(err, &exit) || exit.status != 3 || !strings.Contains(out, "How time is counted") {
		t.Errorf("a breach gives %v after %d bytes", err, len(out))
	}
	out, err := run("--as-of", "2024-12-31", "--fail-on", "breached", "--format", "json", "--periods=false", "--forecast=false", "--months", "--label", "region=north")
	if err != nil || strings.Contains(out, `"periods"`) || strings.Contains(out, `"forecast"`) || strings.Contains(out, `"days"`) || !strings.Contains(out, `"months"`) {
		t.Errorf("got %v and %s", err, out)
	}

	// The year breached its objective, but a statement goes by the agreement's periods.
	if _, err := run("--sla", "gold", "--month", "2025-01", "--fail-on", "breached"); !errors.As(err, &exit) {
		t.Errorf("a breached period gives %v", err)
	}
	out, err = run("--sla", "gold", "--from", "2025-02-01", "--to", "2026-01-01", "--fail-on", "provisional", "--customer", "Acme Ltd", "--reference", "PO 7", "--revision", "3", "--summary")
	if err != nil || !strings.Contains(strings.Join(strings.Fields(out), " "), "Customer Acme Ltd Reference PO 7 Revision 3") || strings.Contains(out, "None recorded") {
		t.Errorf("got %v and %s", err, out)
	}

	kept := filepath.Join(s.Dir, "r.txt")
	for args, want := range map[string]string{
		"--link south -o " + kept:            `no link or path has the id "south"`,
		"--year 2025 --month 2025-01":        "none of the others",
		"--from 2025-01-01":                  "missing [to]",
		"--year=":                            "--year is empty",
		"--year 25":                          "not a year",
		"--format docx":                      "not one of text, json",
		"--output report.docx":               "does not tell the format",
		"--output " + s.Dir + "/no/r.pdf":    "cannot write " + s.Dir + "/no/r.pdf: no such file",
		"--sla silver":                       `no SLA has the name "silver"`,
		"--revision 0":                       "not a whole number from 1",
		"--server " + testkit.FreeAddress(t): "not both",
		"--fail-on met":                      "not breached or provisional",
		"--fail-on breached --month 2025-01": "needs a verdict",
	} {
		if out, err := run(strings.Fields(args)...); err == nil || out != "" || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", args, err, want)
		}
	}
	if data, _ := os.ReadFile(kept); !bytes.Contains(data, []byte("January 2025")) {
		t.Error("a failed report replaced the file")
	}
}

func TestReportJoinsShards(t *testing.T) {
	north := reportSite(t, "north", "", 4000)
	south := reportSite(t, "south", "", 12)
	replica := reportSite(t, "south", "", 12)
	stale := reportSite(t, "south", "", 11)
	berlin := reportSite(t, "east", "timezone: Europe/Berlin", 10)
	stranger := httptest.NewServer(http.NotFoundHandler())
	defer stranger.Close()
	absent := testkit.FreeAddress(t)
	for args, want := range map[string]string{
		"":                             "north south",
		"--server " + replica.URL:      "north south",
		"--link south":                 "south",
		"--link south --link north":    "north south",
		"--label region=north":         "north",
		"--link south --link west":     `error: no link or path has the id "west"`,
		"--label region=west":          "error: matches in this window: region=west",
		"--server " + stale.URL:        `error: both have "south"`,
		"--server " + berlin.URL:       "error: need one timezone",
		"--server me:secret@" + absent: "error: " + absent + ": cannot reach",
		"--fail-on breached":           "error: the worst verdict is breached",

		"--link south --server " + stranger.URL: "error: 404",
	} {
		out, err := runReport(t, strings.Fields("--year 2025 --format json --server "+north.URL+" --server "+south.URL+" "+args)...)
		if err != nil {
			if cause, fails := strings.CutPrefix(want, "error: "); !fails || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "secret") {
				t.Errorf("%s: got %v, want %s", args, err, want)
			}
			continue
		}
		var whole model.Report
		testkit.Must(t, json.Unmarshal([]byte(out), &whole))
		var ids []string
		for _, link := range whole.Links {
			ids = append(ids, link.ID)
		}
		if got := strings.Join(ids, " "); got != want {
			t.Errorf("%s: got %s, want %s", args, got, want)
		}
	}
	for flags, want := range map[string]string{"--group-by region --compare --format csv-groups": "south,link,1", "--overview --group-by region": "south"} {
		out, err := runReport(t, strings.Fields("--year 2025 --server "+north.URL+" --server "+south.URL+" "+flags)...)
		if err != nil || !strings.Contains(out, want) || !strings.Contains(out, "north") {
			t.Errorf("%s gives %s (%v)", flags, out, err)
		}
	}
	if out, err := runReport(t, "--year", "2025", "--server", north.URL, "--server", south.URL); err != nil || strings.Count(out, "By month") != 2 {
		t.Errorf("the fleet's text has %d tables of months (%v)", strings.Count(out, "By month"), err)
	}
}

func TestTheShardThatConfiguresAnIDSpeaksForIt(t *testing.T) {
	const resold = "{id: sold, former_ids: [old], directions: [up], labels: {customer: acme}, changes: [{from: 2025-07-01, labels: {customer: borg}}]}"
	north := reportSite(t, "north", monthly+"reports: {issuer: {name: Carrier}}", 4000)
	south := daemontest.Start(t, "links: [{id: south, directions: [up]}, {id: gone, in_service_until: 2024-01-01}, "+resold+"]\n"+monthly)
	start := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	for _, id := range []string{"south", "old", "gone"} {
		north.Publish(wire.Run{Link: id, Direction: "up", Start: start, Seconds: 1})
	}
	south.Publish(wire.Run{Link: "south", Direction: "up", Start: start, Seconds: 30000, SES: true}, wire.Run{Link: "old", Direction: "up", Start: start, Seconds: 17, SES: true})
	for args, want := range map[string]string{
		"": "north 4000, sold 17, south 30000", "--link south": "south 30000", "--link old": "sold 17",
		"--label customer=acme": "sold 17", "--label customer=borg": "sold 0", "--sla gold": "north 4000, south 30000, 24 periods, credit 0.2",
	} {
		out, err := runReport(t, strings.Fields("--year 2025 --format json --server "+north.URL+" --server "+south.URL+" "+args)...)
		testkit.Must(t, err)
		var whole report.Covered
		testkit.Must(t, json.Unmarshal([]byte(out), &whole))
		var got []string
		for _, e := range whole.Links {
			got = append(got, fmt.Sprint(e.ID, " ", e.Scopes["up"].Unavailable))
		}
		if total := whole.Statement; total != nil {
			got = append(got, fmt.Sprintf("%d periods, credit %g", total.Periods, total.Credit))
		}
		if strings.Join(got, ", ") != want || args == "" && whole.Issuer.Name != "Carrier" {
			t.Errorf("%s: got %q from %q, want %s", args, got, whole.Issuer.Name, want)
		}
	}
}

func TestTheDaemonArchivesReports(t *testing.T) {
	t.Parallel()
	s := reportSite(t, "north", "reports: {dir: out, formats: [text], periods: [year], delay: 0s}", 4000)
	testkit.Eventually(t, func() error {
		data, err := os.ReadFile(filepath.Join(s.Dir, "out", "availmon-2025.txt"))
		if err == nil && !bytes.Contains(data, []byte("The objective was breached")) {
			t.Fatalf("the report is\n%s", data)
		}
		return err
	})
}
