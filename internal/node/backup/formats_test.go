package backup_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/backup"
)

// testdata/format-1.db is a store as a daemon left it, and is never made again.
//
// north-1 is observed for all of 2025. Its forward direction has 300 hourly runs
// of 9, 10 and 11 SES in turn, and its reverse one of 60 that overlaps the second.
// "Ωmega 2" has an outage of which all but 20 s was retracted, and one with no
// end. "live" has an alert firing. There is an operator record of each kind.
func TestFormat1OpensWhole(t *testing.T) {
	file, err := os.ReadFile("testdata/format-1.db")
	testkit.Must(t, err)
	site := daemontest.New(t, "")
	path := filepath.Join(site.Dir, "data", "availmon.db")
	testkit.Must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	testkit.Must(t, os.WriteFile(path, file, 0o600))
	summary, err := backup.VerifyFile(path)
	testkit.Must(t, err)
	site.Start()

	report := site.Report("year=2025")
	north, omega := report.Links[1], report.Links[2]
	forward, both, down := north.Scopes["forward"], north.Scopes["bidirectional"], omega.Scopes["Down"]
	alerts, err := json.Marshal(site.Node.Alerts.Firing())
	testkit.Must(t, err)
	for want, got := range map[string][]any{
		"3 204 5":                      {summary.Links, summary.Outages, summary.Records},
		"200 2100 900 0 36000":         {forward.Outages, forward.Unavailable, forward.SES, forward.Unknown, forward.Excluded},
		"200 2155 power INC-1 noc":     {both.Outages, both.Unavailable, both.Periods[0].Cause.Kind, both.Periods[0].Cause.Ticket, both.Periods[0].Cause.Who},
		"1 weekly window planner":      {len(north.Exclusions), north.Exclusions[0].Reason, north.Exclusions[0].Who},
		"Ωmega 2 2 50 500 <nil> 480":   {omega.ID, down.Outages, down.Unavailable, down.Available, down.Periods[1].End, omega.Retractions[0].RemovedSES},
		"the alert still fires: true":  {"the alert still fires:", strings.Contains(string(alerts), `"alertname":"LinkUnavailable"`)},
		"and does not fire anew: true": {"and does not fire anew:", !strings.Contains(site.Log(), "alertname=LinkUnavailable")},
	} {
		if text := strings.TrimSpace(fmt.Sprintln(got...)); text != want {
			t.Errorf("got %s, want %s", text, want)
		}
	}
}
