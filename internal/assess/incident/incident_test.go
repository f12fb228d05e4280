package incident_test

import (
	"fmt"
	"math/rand/v2"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess/incident"
	"availmon/internal/assess/model"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/output/api"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

const network = `
shared_risk: [site_a, site_b]
links:
  - {id: a, directions: [f], labels: {site_a: hill, site_b: town}}
  - {id: b, directions: [f], labels: {site_a: farm, site_b: hill}}
  - {id: c, directions: [f], labels: {site_a: farm, site_b: lake}}
  - id: moved
    directions: [f]
    labels: {site_a: port}
    changes: [{from: 2025-04-15, labels: {site_a: hill}}]
  - {id: spare, directions: [f]}
paths:
  - {id: p, route: {series: [a, b]}, labels: {customer: acme}}
  - {id: ring, route: {protected: [c, spare]}, labels: {customer: bolt}}
`

func run(link, start string, seconds int, verdict string) string {
	return fmt.Sprintf(`{"link":%q,"direction":"f","time":"2025-%s:00Z","seconds":%d,%s}`+"\n", link, start, seconds, verdict)
}

func down(link, start string, seconds int) string { return run(link, start, seconds, `"ses":true`) }

// watch starts a daemon on which the links were observed from March to May, but for these outages.
func watch(t *testing.T, outages ...string) *daemontest.Site {
	site := daemontest.Start(t, network)
	for _, link := range []string{"a", "b", "c", "moved", "spare"} {
		outages = append(outages, run(link, "03-01T00:00", 90*86400, `"ses":false`))
	}
	site.PublishRaw([]byte(strings.Join(outages, "")))
	return site
}

func list(t *testing.T, site *daemontest.Site, query string) []*model.Incident {
	t.Helper()
	values, err := url.ParseQuery(query)
	testkit.Must(t, err)
	var found model.Incidents
	testkit.Must(t, site.Client().GetJSON(t.Context(), api.IncidentsPath, values, &found))
	return found.Incidents
}

func expect(t *testing.T, site *daemontest.Site, query string, want ...string) {
	t.Helper()
	var got []string
	for _, in := range list(t, site, query) {
		got = append(got, fmt.Sprint(in.Links, in.Unavailable, in.Shared, in.Paths, in.CircuitSeconds, in.Customers))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", query, got, want)
	}
}

func TestWhatIncidentsSharedAndStruck(t *testing.T) {
	site := watch(t,
		down("a", "04-10T00:00", 1000), down("b", "04-10T00:05", 1000), down("c", "04-10T00:10", 100), down("moved", "04-10T00:00", 70),
		down("a", "04-20T00:00", 60), down("moved", "04-20T00:00", 60), down("b", "04-20T00:01", 30))
	const cut = "[a b c] 2100 [farm hill] [p] 1300 [acme]"
	expect(t, site, "month=2025-04", cut, "[a moved] 120 [hill] [p] 90 [acme]", "[moved] 70 [] [] 0 []", "[b] 30 [] [p] 90 [acme]")
	expect(t, site, "month=2025-04&link=c", cut)
	expect(t, site, "month=2025-04&label=customer=acme&limit=1", cut)
	expect(t, site, "month=2025-04&label=customer=bolt")
	expect(t, site, "month=2025-04&label=site_a=port", "[moved] 70 [] [] 0 []")
}

func TestAnIDIsTheSameInEveryWindowAndOutlivesLateEvidence(t *testing.T) {
	site := watch(t, down("b", "03-31T20:04", 600), down("c", "03-31T20:08", 86400))
	id := list(t, site, "month=2025-03")[0].ID
	expect(t, site, "month=2025-04", "[b c] 72480 [farm] [] 0 []")
	if inApril := list(t, site, "month=2025-04")[0].ID; inApril != id {
		t.Errorf("its id is %s in March and %s in April", id, inApril)
	}

	site.PublishRaw([]byte(down("a", "03-31T20:00", 300)))
	draft := node.Draft{Incident: id, Record: record.Record{Kind: record.Cause, Who: "test", Cause: "power"}}
	made, err := site.Client().SubmitAll(t.Context(), []node.Draft{draft}, false)
	testkit.Must(t, err)
	if in := list(t, site, "year=2025")[0]; len(made.Records) != 3 || in.Unexplained != 0 || in.Cause.Kind != "power" {
		t.Errorf("%d records, and %d outages with no cause", len(made.Records), in.Unexplained)
	}
	expect(t, site, "year=2025&unexplained=true")
}

func TestOutagesFromBinsJoinIfTheirBinsAllowIt(t *testing.T) {
	site := daemontest.Start(t, network)
	var bins string
	for link, uas := range map[string][]int{"a": {0, 30, 0, 0, 900, 900, 0}, "b": {0, 40, 0, 0, 0, 50, 0}, "c": {0, 0, 20, 0, 0, 0, 0}} {
		for i, seconds := range uas {
			bins += run(link, fmt.Sprintf("04-10T%02d:%02d", i/4, i%4*15), 900, fmt.Sprint(`"uas":`, seconds))
		}
	}
	site.PublishRaw([]byte(bins))
	var got []string
	for _, in := range list(t, site, "month=2025-04") {
		got = append(got, fmt.Sprint(in.Links, in.Unavailable, in.Approximate))
	}
	if want := "[[a] 1800 false [a b] 70 true [b] 50 true [c] 20 true]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
	whole := list(t, site, "month=2025-04")[1].ID
	if cut := list(t, site, "from=2025-04-10T00:15:20Z&to=2025-04-10T00:30:00Z"); len(cut) != 1 || cut[0].ID != whole {
		t.Errorf("a window that cuts the bin gives %d incidents, or another id", len(cut))
	}
}

func TestGroupAgreesWithComparingEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		outages := make([]*model.IncidentOutage, 30)
		sets := make([]int, len(outages))
		for i := range outages {
			start := time.Unix(100*random.Int64N(30), 0)
			outages[i] = &model.IncidentOutage{Link: fmt.Sprint(i), Risks: []string{fmt.Sprint(random.IntN(4)), fmt.Sprint(4 + random.IntN(9))}}
			outages[i].Start = start
			outages[i].End = new(start.Add(time.Duration(100+100*random.IntN(6)) * time.Second))
			sets[i] = i
			for j, b := range outages[:i] {
				a := outages[i]
				shares := a.Risks[0] == b.Risks[0] || a.Risks[1] == b.Risks[1]
				if shares && a.Start.Before(*b.End) && b.Start.Before(*a.End) && a.Start.Sub(b.Start).Abs() <= 5*time.Minute {
					merge(sets[:i+1], sets[j], sets[i])
				}
			}
		}
		incidents := incident.Group(outages)
		for _, in := range incidents {
			for _, outage := range in.Outages {
				if sets[slices.Index(outages, outage)] != sets[slices.Index(outages, in.Outages[0])] {
					t.Fatalf("%v are not one incident", in.Links)
				}
			}
		}
		if want := len(slices.Compact(slices.Sorted(slices.Values(sets)))); len(incidents) != want {
			t.Fatalf("%d incidents, want %d", len(incidents), want)
		}
	}
}

func merge(sets []int, from, into int) {
	for i := range sets {
		if sets[i] == from {
			sets[i] = into
		}
	}
}

func TestALongListComesWholeOrByThePage(t *testing.T) {
	const count = 9000
	site := watch(t, down("a", "04-20T00:00", 60))
	var flaps []wire.Run
	first := time.Date(2025, 4, 1, 0, 0, 0, 0, time.UTC).Unix()
	for i := range int64(count) {
		flaps = append(flaps, wire.Run{Link: "moved", Direction: "f", Start: first + 30*i, Seconds: 10, SES: true})
	}
	site.Publish(flaps...)
	all := list(t, site, "month=2025-04")
	page := list(t, site, "month=2025-04&offset=8999&limit=5")
	if len(all) != count+1 || all[0].Links[0] != "a" || !reflect.DeepEqual(page, all[8999:]) {
		t.Errorf("%d incidents, and a page of %d", len(all), len(page))
	}
}

func TestSuggestedCausesChangeNothingUntilTheyAreAccepted(t *testing.T) {
	site := daemontest.Start(t, network)
	// Two links on the hill lose their signal at once, and a third by itself.
	for link, lostAt := range map[string]int{"a": 600, "b": 600, "spare": 900} {
		var lines strings.Builder
		for minute := range 1440 {
			verdict := `"ses":false,"level":-45`
			if lostAt <= minute && minute < lostAt+20 {
				verdict = `"ses":true,"level":-99`
			}
			lines.WriteString(run(link, fmt.Sprintf("04-10T%02d:%02d", minute/60, minute%60), 60, verdict))
		}
		site.PublishRaw([]byte(lines.String()))
	}
	causes := func() (got []string) {
		for _, in := range list(t, site, "month=2025-04") {
			if in.Cause != nil {
				got = append(got, in.Cause.Kind)
			}
			if in.Suggested != nil {
				got = append(got, in.Suggested.Kind+"?")
			}
		}
		return got
	}
	for _, step := range []struct {
		query, kind string
		dryRun      bool
		want        string
	}{
		{"month=2025-04", "", true, "3 [power? equipment?]"},
		{"month=2025-05", "", false, "0 [power? equipment?]"},
		{"month=2025-04&link=a", "equipment", false, "0 [power? equipment?]"},
		{"month=2025-04&label=customer=acme", "", false, "2 [power equipment?]"},
		{"month=2025-04", "", false, "1 [power equipment]"},
	} {
		query, err := url.ParseQuery(step.query)
		testkit.Must(t, err)
		made, err := site.Client().AcceptSuggested(t.Context(), query, node.Acceptance{Who: "test", Cause: step.kind}, step.dryRun)
		testkit.Must(t, err)
		if got := fmt.Sprint(len(made.Records), causes()); got != step.want {
			t.Errorf("%+v: got %s", step, got)
		}
	}
}
