package backup_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/backup"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

// started returns a daemon on a copy of a store in testdata, and what verifying that gave.
// Each is a store as a daemon left it, and is never made again.
func started(t *testing.T, name, yaml string) (*daemontest.Site, backup.Summary) {
	file, err := os.ReadFile(filepath.Join("testdata", name))
	testkit.Must(t, err)
	site := daemontest.New(t, yaml)
	path := filepath.Join(site.Dir, "data", "availmon.db")
	testkit.Must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	testkit.Must(t, os.WriteFile(path, file, 0o600))
	summary, err := backup.VerifyFile(path)
	testkit.Must(t, err)
	site.Start()
	return site, summary
}

func expectAll(t *testing.T, all map[string][]any) {
	t.Helper()
	for want, got := range all {
		if text := strings.TrimSpace(fmt.Sprintln(got...)); text != want {
			t.Errorf("got %s, want %s", text, want)
		}
	}
}

func TestFormat1OpensWhole(t *testing.T) {
	site, summary := started(t, "format-1.db", "")
	expectAll(t, map[string][]any{"3 204 5": {summary.Links, summary.Outages, summary.Records}})
	expectFormat1(t, site)
}

// Format 2 has all that format 1 has. Besides, "binned" has 100 clean days as daily bins with no SES count under its former id, and then
// quarter-hours, of which 200 have 30 UAS; the first is suspect and the second retracted. "gone" was taken out of the config while down.
func TestFormat2OpensWhole(t *testing.T) {
	site, summary := started(t, "format-2.db", "links: [{id: binned, former_ids: [old], directions: [f]}]")
	expectFormat1(t, site)
	binned := site.Report("year=2025&link=binned").Links[0]
	gone := site.Node.Monitor.Status("gone", site.Node.Now())
	note, err := site.Node.Document("note")
	testkit.Must(t, err)
	f := binned.Scopes["f"]
	expectAll(t, map[string][]any{
		"6 205 6 25539":      {summary.Links, summary.Outages, summary.Records, summary.Bins},
		"5970 1770 396 900":  {f.Unavailable, f.Unknown, f.SES, binned.Retractions[0].Removed},
		"8640000":            {f.Uncounted},
		"kept true false 77": {string(note), gone.Retired, gone.Scopes[0].Down, site.Report("year=2025&link=gone").Links[0].Scopes["f"].Unavailable},
	})
	if want := "links: 6, bins: 25539, outages outside bins: 205, "; !strings.HasPrefix(summary.String(), want) {
		t.Errorf("the summary is %q, and must not pass for a count of all outages", summary)
	}
}

// Format 3 is that store, migrated. Besides, "radio" has ten days of quarter-hours with ES, BBE and levels, of which
// an hour is retracted and one has a deep fade; a bin with ES alone; a day's extremes; and a level whose sent one came apart.
func TestFormat3OpensWhole(t *testing.T) {
	site, summary := started(t, "format-3.db", "links: [{id: radio, directions: [f]}]")
	errors := site.Report("month=2025-03&link=radio").Links[0].Scopes["f"].Errors
	levels, err := site.Node.Monitor.Levels("radio", 0, fleet.Always)
	testkit.Must(t, err)
	records := site.Node.Monitor.Records()
	removed := records[slices.IndexFunc(records, func(r *record.Record) bool { return r.Reason == "test set" })].Removed["f"]
	last := levels[len(levels)-1]
	expectAll(t, map[string][]any{
		"7 205 7 1":                   {summary.Links, summary.Outages, summary.Records, summary.WithLevels},
		"1919 28680":                  {*errors.ES, *errors.BBE},
		"1053 {-803 -440} {620 1023}": {len(levels), levels[96].Received, levels[96].Loss},
		"true {-600 -430}":            {levels[956].Coarse, levels[956].Received},
		"{-450 -450} {620 620}":       {last.Received, last.Loss},
		"4 {-475 -440} 4 2":           {len(removed.Levels()), removed.Levels()[0].Received, removed.Binned()[0].Count, removed.Binned()[0].ES},
	})
}

// north-1 is observed for all of 2025. Its forward direction has 300 hourly runs
// of 9, 10 and 11 SES in turn, and its reverse one of 60 that overlaps the second.
// "Ωmega 2" has an outage of which all but 20 s was retracted, and one with no
// end. "live" has an alert firing. There is an operator record of each kind.
func expectFormat1(t *testing.T, site *daemontest.Site) {
	report := site.Report("year=2025")
	north := report.Links[len(report.Links)-2]
	omega := report.Links[len(report.Links)-1]
	forward := north.Scopes["forward"]
	both := north.Scopes["bidirectional"]
	down := omega.Scopes["Down"]
	alerts, err := json.Marshal(site.Node.Alerts.Firing())
	testkit.Must(t, err)
	expectAll(t, map[string][]any{
		"200 2100 900 0 36000":         {forward.Outages, forward.Unavailable, forward.SES, forward.Unknown, forward.Excluded},
		"200 2155 power INC-1 noc":     {both.Outages, both.Unavailable, both.Periods[0].Cause.Kind, both.Periods[0].Cause.Ticket, both.Periods[0].Cause.Who},
		"1 weekly window planner":      {len(north.Exclusions), north.Exclusions[0].Reason, north.Exclusions[0].Who},
		"Ωmega 2 2 50 500 <nil> 480":   {omega.ID, down.Outages, down.Unavailable, down.Available, down.Periods[1].End, omega.Retractions[0].RemovedSES},
		"the alert still fires: true":  {"the alert still fires:", strings.Contains(string(alerts), `"alertname":"LinkUnavailable"`)},
		"and does not fire anew: true": {"and does not fire anew:", !strings.Contains(site.Log(), "alertname=LinkUnavailable")},
	})
}
