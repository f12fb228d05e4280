package api_test

import (
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"availmon/internal/config"
	"availmon/internal/daemon"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/roster"
	"availmon/internal/output/api"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// startCutOff starts a daemon whose NATS server is not there, for which Site.Start would wait.
func startCutOff(t *testing.T, site *daemontest.Site) *daemontest.Site {
	cfg, err := config.Load(site.ConfigFile)
	testkit.Must(t, err)
	site.Daemon, err = daemon.Start(t.Context(), cfg, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	return site
}

func getView[Reply any](t *testing.T, site *daemontest.Site, route, query string) (reply Reply, err error) {
	values, err := url.ParseQuery(query)
	testkit.Must(t, err)
	return reply, site.Client().GetJSON(t.Context(), "/api/v1/"+route, values, &reply)
}

func statusOf(t *testing.T, site *daemontest.Site, query string) (status api.Status, ids string) {
	t.Helper()
	status, err := getView[api.Status](t, site, "status", query)
	testkit.Must(t, err)
	for _, link := range status.Links {
		ids += " " + link.ID
	}
	return status, strings.TrimSpace(ids)
}

const yearSeconds = 366 * 86400

// cleanYear reports both directions clean until a little after now, so that they stay current while a test runs.
func cleanYear(id string, now int64) []wire.Run {
	return []wire.Run{
		{Link: id, Direction: "forward", Start: now + 200 - yearSeconds, Seconds: yearSeconds},
		{Link: id, Direction: "reverse", Start: now + 200 - yearSeconds, Seconds: yearSeconds},
	}
}

func troubledFleet(t *testing.T) *daemontest.Site {
	const access = "objective: {standard: f1703, portion: access, length_km: 30}"
	site := daemontest.Start(t, strings.ReplaceAll(`
links:
  - {id: fine, name: São Telmo, labels: {region: north}, ACCESS}
  - {id: worn, name: Καλή Σκάλα, labels: {region: north}, ACCESS}
  - {id: over, labels: {region: south}, ACCESS}
  - {id: out, labels: {region: south}, ACCESS}
  - {id: planned, ACCESS}
  - {id: mute, ACCESS}
  - {id: free}
exclusions: [{links: [planned], from: "2001-01-01", to: "2199-01-01", reason: rebuild}]
alerts: {overrides: [{links: [mute], silent_after: 2s}]}
`, "ACCESS", access))
	now := time.Now().Unix()
	runs := []wire.Run{
		{Link: "worn", Direction: "reverse", Start: now - 200*86400, Seconds: 3000, SES: true},
		{Link: "worn", Direction: "forward", Start: now - 190*86400, Seconds: 10, SES: true},
		{Link: "worn", Direction: "forward", Start: now - 180*86400, Seconds: 10, SES: true},
		{Link: "over", Direction: "forward", Start: now - 100*86400, Seconds: 20000, SES: true},
		{Link: "out", Direction: "reverse", Start: now - 100, Seconds: 300, SES: true},
		{Link: "planned", Direction: "reverse", Start: now - 100, Seconds: 300, SES: true},
	}
	for _, id := range []string{"fine", "worn", "over", "out", "planned", "free"} {
		runs = append(runs, cleanYear(id, now)...)
	}
	site.Publish(runs...)
	testkit.Eventually(t, func() error {
		want := roster.Counts{All: 7, Down: 2, Planned: 1, Unplanned: 1, Silent: 1, Breached: 1, Provisional: 2}
		if status, _ := statusOf(t, site, "link=fine&link=worn&link=over&link=out&link=planned&link=mute&link=free"); status.Counts != want {
			return fmt.Errorf("the counts are %+v, want %+v", status.Counts, want)
		}
		return nil
	})
	return site
}

func TestStatus(t *testing.T) {
	site := troubledFleet(t)

	t.Run("selects, sorts and pages", func(t *testing.T) {
		for query, want := range map[string]string{
			"":                             "out mute over planned worn fine free",
			"sort=-worst&limit=2":          "free fine",
			"sort=id&offset=2&limit=3":     "mute out over",
			"sort=ar":                      "mute planned over worn out fine free",
			"sort=budget&limit=3":          "over worn out",
			"sort=outages&limit=1":         "worn",
			"offset=7":                     "",
			"limit=0":                      "",
			"state=down":                   "out planned",
			"state=unplanned":              "out",
			"state=planned&state=breached": "over planned",
			"state=silent,breached":        "mute over",
			"state=silent":                 "mute",
			"label=region=south":           "out over",
			"label=region=nowhere":         "",
			"search=SAO+telmo":             "fine",
			"search=σκαλα":                 "worn",
			"search=north+wor":             "worn",
			"link=worn&link=out&link=out":  "out worn",
		} {
			if _, got := statusOf(t, site, query); got != want {
				t.Errorf("%s: got %q, want %q", query, got, want)
			}
		}
	})

	t.Run("counts follow the search but not the state", func(t *testing.T) {
		status, _ := statusOf(t, site, "label=region=south&state=down")
		if want := (roster.Counts{All: 2, Down: 1, Unplanned: 1, Breached: 1}); status.Counts != want || status.Matched != 1 || status.Total != 7 {
			t.Errorf("got %+v, %d matched of %d", status.Counts, status.Matched, status.Total)
		}
	})

	t.Run("each figure comes from its own worst direction", func(t *testing.T) {
		status, _ := statusOf(t, site, "link=worn")
		if w := status.Links[0].Worst; w.AR != 1 || w.Budget != 1 || w.Outages != 0 {
			t.Errorf("got %+v", w)
		}
	})

	t.Run("has the report's figures", func(t *testing.T) {
		status, _ := statusOf(t, site, "sort=id")
		for i, entry := range site.Report("").Links {
			link := status.Links[i]
			for _, got := range link.Scopes {
				want := entry.Scopes[got.Name]
				if link.Verdict != entry.Verdict || got.Verdict != want.Verdict || got.Unavailable != want.Unavailable || got.OI != *want.OI {
					t.Errorf("%s %s: the status has %+v, the report %+v", link.ID, got.Name, got, want.Counts)
				}
			}
		}
	})

	t.Run("names what is wrong with a query", func(t *testing.T) {
		for query, want := range map[string]string{
			"sort=luck": `the sort "luck"`, "state=up": `the state "up"`, "limit=1001": "0 to 1000", "limit=-1": "0 to 1000", "offset=x": "offset is",
			"page=2": `"page" is not a parameter`, "sort=id&sort=ar": "more than once", "label=north": "name=value", "link=x": `the id "x"`,
			"month=2025-03": "needs an SLA", "sla=gold": `no SLA has the name "gold"`,
		} {
			if _, err := getView[api.Status](t, site, "status", query); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", query, err, want)
			}
		}
	})

	t.Run("serves many at once", func(t *testing.T) {
		var pages sync.WaitGroup
		for _, key := range roster.SortNames() {
			pages.Go(func() {
				for range 10 {
					if status, err := getView[api.Status](t, site, "status", "search=o&sort="+key); err != nil || status.Matched != 4 {
						t.Errorf("sort=%s: %d matched (%v)", key, status.Matched, err)
					}
				}
			})
		}
		pages.Wait()
	})
}

func TestStatusIsNeverUpOnOldNews(t *testing.T) {
	site := daemontest.Start(t, "links: [{id: current}, {id: stale}, {id: unheard}]\n")
	now := time.Now().Unix()
	site.Publish(append(cleanYear("current", now), cleanYear("stale", now-3600)...)...)
	if _, ids := statusOf(t, site, "state=unknown"); ids != "stale unheard" {
		t.Errorf("straight after the start, the unknown are %q", ids)
	}

	site.Stop()
	site.Configure(fmt.Sprintf("links: [{id: current}]\nnats: {url: %q}\n", "nats://"+testkit.FreeAddress(t)))
	status, _ := statusOf(t, startCutOff(t, site), "link=current")
	if state := status.Links[0].Scopes[0].State; state != roster.Unknown || status.Feed.Problem == "" {
		t.Errorf("cut off from NATS, the link is %s and the feed is %+v", state, status.Feed)
	}
}

func TestLabelsAreCapped(t *testing.T) {
	yaml := "links:\n"
	for i := range 203 {
		yaml += fmt.Sprintf("  - {id: l%d, labels: {serial: s%03d, region: north}}\n", i, i)
	}
	reply, err := getView[struct {
		Labels []struct {
			Name   string
			Values []string
			More   int
		}
	}](t, daemontest.Start(t, yaml), "labels", "")
	testkit.Must(t, err)
	if l := reply.Labels; len(l) != 2 || fmt.Sprint(l[0]) != "{region [north] 0}" || len(l[1].Values) != 200 || l[1].More != 3 {
		t.Errorf("got %v", l)
	}
}

const evidenceStart = 1740823200 // 2025-03-01T10:00:00Z

// scenario turns "..##?" into runs: a second is clean, SES or unknown.
func scenario(id, direction, seconds string) (runs []wire.Run) {
	for i, second := range seconds {
		if second != '?' {
			runs = append(runs, wire.Run{Link: id, Direction: direction, Start: evidenceStart + int64(i), Seconds: 1, SES: second == '#'})
		}
	}
	return runs
}

func drawRuns(scope api.ScopeEvidence) (evidence, class string) {
	signs := map[string]string{"ses": "#", "clean": ".", "bin": "b", "open": "o", "unknown": "?", "available": "a", "unavailable": "U", "excluded": "x"}
	for _, run := range scope.Runs {
		evidence += strings.Repeat(signs[run.Evidence], int(run.Seconds))
		class += strings.Repeat(signs[run.Class], int(run.Seconds))
	}
	return evidence, class
}

func TestEvidence(t *testing.T) {
	site := daemontest.Start(t, `
timezone: Asia/Kolkata
links: [{id: a/b}]
exclusions: [{links: [a/b], from: "2025-03-01T10:00:37Z", duration: 2s, reason: work}]
`)
	want := [][2]string{
		{"..###.##########...#??..........##......", "aaaaaaUUUUUUUUUUUUUU??aaaaaaaaaaaaaaaxxa"},
		{"?...........................############", "?aaaaaaaaaaaaaaaaaaaaaaaaaaaUUUUUUUUUxxU"},
		{"", "?aaaaaUUUUUUUUUUUUUU??aaaaaaUUUUUUUUUxxU"},
	}
	site.Publish(append(scenario("a/b", "forward", want[0][0]), scenario("a/b", "reverse", want[1][0])...)...)

	t.Run("shows the rule decide", func(t *testing.T) {
		got, err := getView[api.Evidence](t, site, "evidence", "link=a/b&from=2025-03-01 15:30:00&to=2025-03-01T10:00:40Z")
		testkit.Must(t, err)
		for i := range want {
			if evidence, class := drawRuns(got.Scopes[i]); [2]string{evidence, class} != want[i] {
				t.Errorf("%s: got\n%s\n%s, want\n%s\n%s", got.Scopes[i].Name, evidence, class, want[i][0], want[i][1])
			}
		}
		if o := got.Scopes[2].Outages; len(o) != 2 || o[0].End.Format(time.RFC3339) != "2025-03-01T15:30:22+05:30" || o[1].End != nil {
			t.Errorf("the outages are %v", o)
		}
	})

	t.Run("any part is the same as in the whole", func(t *testing.T) {
		for from := range 40 {
			to := min(from+7, 40)
			got, err := getView[api.Evidence](t, site, "evidence", fmt.Sprintf("link=a/b&from=2025-03-01T10:00:%02dZ&to=2025-03-01T10:00:%02dZ", from, to))
			testkit.Must(t, err)
			for i := range want {
				if _, class := drawRuns(got.Scopes[i]); class != want[i][1][from:to] {
					t.Errorf("%s from %d: got %s, want %s", got.Scopes[i].Name, from, class, want[i][1][from:to])
				}
			}
		}
	})

	t.Run("has a limit", func(t *testing.T) {
		for query, want := range map[string]string{
			"from=2025-03-01&to=2025-03-02": "<nil>", "from=2025-03-01&to=2025-03-02 00:00:01": "86401 s, over the limit of 86400 s",
			"from=2025-03-02&to=2025-03-01": "is not after", "from=noon&to=2025-03-01": "from:", "from=2025-03-01": "all needed",
		} {
			if _, err := getView[api.Evidence](t, site, "evidence", "link=a/b&"+query); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: got %v, want %q", query, err, want)
			}
		}
	})
}

func TestEvidenceNeverMakesUpTheSecondsOfABin(t *testing.T) {
	site := daemontest.Start(t, "links: [{id: a}]\n")
	site.Publish(append(scenario("a", "forward", "..#.."), scenario("a", "reverse", strings.Repeat(".", 60))...)...)
	for start, uas := range map[int64]int64{0: 0, 20: 12, 40: 20} {
		site.PublishRaw(wire.AppendBin(nil, "a", "forward", statemachine.Bin{Start: evidenceStart + start, Length: 20, Count: 1, UAS: uas}))
	}
	got, err := getView[api.Evidence](t, site, "evidence", "link=a&from=2025-03-01T10:00:00Z&to=2025-03-01T10:01:00Z")
	testkit.Must(t, err)
	classes := strings.Repeat("a", 20) + strings.Repeat("o", 20) + strings.Repeat("U", 20)
	for i, want := range [][2]string{{"..#.." + strings.Repeat("b", 55), classes}, {strings.Repeat(".", 60), strings.Repeat("a", 60)}, {"", classes}} {
		if evidence, class := drawRuns(got.Scopes[i]); [2]string{evidence, class} != want {
			t.Errorf("%s: got\n%s\n%s, want\n%s\n%s", got.Scopes[i].Name, evidence, class, want[0], want[1])
		}
	}
	if open := got.Scopes[0].Open; len(open) != 1 || open[0].From.Unix() != evidenceStart+20 || open[0].Unavailable != [2]int64{12, 12} {
		t.Errorf("what is open is %v", open)
	}
}
