package api_test

import (
	"io"
	"net/url"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

func TestClientsThatStopReadingHoldUpNeitherBackupsNorReports(t *testing.T) {
	site := daemontest.Start(t, `
http: {listen: "127.0.0.1:0", max_reports: 2}
links: [{id: a}, {id: b}]
exclusions: [{links: [a, b], cron: "0 * * * *", duration: 1m}]`)
	// Each reply has some 20 MB, which is more than the sockets hold.
	for range 2 {
		stalled, err := site.Client().Get(t.Context(), "/api/v1/report", url.Values{"from": {"2005-01-01"}, "to": {"2025-01-01"}})
		testkit.Must(t, err)
		defer stalled.Body.Close()
	}
	backup, err := site.Client().Get(t.Context(), "/api/v1/backup", nil)
	testkit.Must(t, err)
	defer backup.Body.Close()
	_, err = io.Copy(io.Discard, backup.Body)
	testkit.Must(t, err)
	if r := site.Report("month=2025-01"); len(r.Links) != 2 {
		t.Errorf("the report has %d links", len(r.Links))
	}
}

func TestAReportHasWhatTheSearchShows(t *testing.T) {
	site := daemontest.Start(t, "links: [{id: a, name: North ridge}, {id: b, name: South quay}]")
	if r := site.Report("search=ridge"); len(r.Links) != 1 || r.Links[0].ID != "a" || r.Selection != "search ridge" {
		t.Errorf("the report on %q has %d links", r.Selection, len(r.Links))
	}
}
