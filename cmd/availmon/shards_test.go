package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

// hillShard has one link on the hill, which lost power for so many seconds in April of 2024 and of 2025.
func hillShard(t *testing.T, id string, seconds int) *daemontest.Site {
	site := daemontest.Start(t, fmt.Sprintf("shared_risk: [site]\nlinks: [{id: %s, directions: [f], labels: {site: hill, region: %[1]s}}]", id))
	line := `{"link":%q,"direction":"f","time":"%d-04-%sT00:00:00Z","seconds":%d,"ses":%t}` + "\n"
	for _, year := range []int{2024, 2025} {
		site.PublishRaw(fmt.Appendf(nil, line+line, id, year, "01", 30*86400, false, id, year, "10", seconds, true))
	}
	return site
}

func TestShardsGiveOneIncidentOverviewAndSetOfGroups(t *testing.T) {
	north := hillShard(t, "north", 600)
	replica := hillShard(t, "north", 600)
	south := hillShard(t, "south", 60)
	// The north also heard of the south's link by mistake. The south speaks for it.
	for _, site := range []*daemontest.Site{north, replica} {
		site.PublishRaw([]byte(`{"link":"south","direction":"f","time":"2025-04-20T00:00:00Z","seconds":5000,"ses":true}`))
	}
	ask := func(args string, into any) {
		t.Helper()
		var out bytes.Buffer
		root := newRoot()
		root.SetOut(&out)
		root.SetArgs(append(strings.Fields(args), "--month", "2025-04", "--format", "json", "--server", north.URL, "--server", replica.URL, "--server", south.URL))
		testkit.Must(t, root.ExecuteContext(t.Context()))
		testkit.Must(t, json.Unmarshal(out.Bytes(), into))
	}
	for _, args := range []string{"incidents", "incidents --label region=south", "incidents --link north"} {
		var list model.Incidents
		ask(args, &list)
		if len(list.Incidents) != 1 || fmt.Sprint(list.Incidents[0].Links, list.Incidents[0].Unavailable, len(list.Incidents[0].Parts)) != "[north south] 660 2" {
			t.Errorf("%s: %d incidents, the first %+v", args, len(list.Incidents), list.Incidents[0])
		}
	}

	describe := func(groups []model.Group) (text string) {
		for _, g := range groups {
			text += fmt.Sprint(g.Value, " ", g.Count, g.Unavailable, g.Previous.Unavailable, "; ")
		}
		return text
	}
	const groups = "north 1 600 600; south 1 60 60; "
	var o rollup.Overview
	ask("report --overview", &o)
	if describe(o.Totals) != " 2 660 660; " || describe(o.Groups) != groups || len(o.Visits) != 1 || o.Visits[0].ID != "hill" {
		t.Errorf("the overview has %s, %s and %+v", describe(o.Totals), describe(o.Groups), o.Visits)
	}
	var report model.Report
	ask("report --group-by region --compare", &report)
	if describe(report.Groups) != groups {
		t.Errorf("the report has %s", describe(report.Groups))
	}
}

func TestACommandForOneServerWarnsOfSeveral(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, "/south/") {
			t.Errorf("%s was asked for", r.URL.Path)
		}
		http.NotFound(w, r)
	}))
	defer server.Close()
	for _, args := range []string{
		"issue 2025-04", "status", "records", "backup -", "import -", "withdraw x --reason y", "retract --link a --all --reason y",
		"exclude --label region=north --from 2025-04-01 --duration 1h --reason y", "exclude --file -",
		"cause --link a --at 2025-04-01 --cause power", "accept --link a --from 2025-04-01 --to 2025-04-02",
	} {
		var warnings bytes.Buffer
		root := newRoot()
		root.SetIn(strings.NewReader(""))
		root.SetErr(&warnings)
		root.SetArgs(append(strings.Fields(args), "--server", server.URL+"/north", "--server", server.URL+"/south"))
		err := root.ExecuteContext(t.Context())
		if !strings.Contains(warnings.String(), "reaches only the last --server") {
			t.Errorf("%s: %v, with the warnings %q", args, err, &warnings)
		}
	}
}
