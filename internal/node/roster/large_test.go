package roster_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/roster"
	"availmon/internal/output/api"
	"availmon/internal/wire"
)

// largeFleet returns the config of links that have the even numbers, and a year of each.
func largeFleet(links int) (yaml string, runs []wire.Run) {
	const year = 366 * 86400
	now := time.Now().Unix()
	var text strings.Builder
	text.WriteString("alerts: {silent_after: 1h}\nlinks:\n")
	for i := range links {
		id := fmt.Sprintf("link-%06d", 2*i)
		fmt.Fprintf(&text, "  - {id: %s, objective: {standard: f557}}\n", id)
		for _, direction := range []string{"forward", "reverse"} { // until a little after now, to stay current
			runs = append(runs, wire.Run{Link: id, Direction: direction, Start: now + 200 - year, Seconds: year})
		}
		runs = append(runs, wire.Run{Link: id, Direction: "forward", Start: now - 200*86400, Seconds: int64(10 + i*7919%5000), SES: true})
	}
	return text.String(), runs
}

// Past a size, a sweep takes only some links' figures. A command's takes them all, and is the reference.
func TestLargeFleetKeepsUpWithWhatHappens(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs a large fleet")
	}
	yaml, runs := largeFleet(4 * roster.RotationRows)
	site := daemontest.Start(t, yaml)
	site.Publish(runs...)
	page := roster.New(site.Node)
	command := roster.New(site.Node)
	agree := func(after string) {
		t.Helper()
		for _, query := range []string{"sort=budget&limit=5", "sort=-outages&limit=5&offset=3", "state=down", "state=breached", "search=0001&sort=id"} {
			if got, want := page.Swept(t, query, false), command.Swept(t, query, true); !reflect.DeepEqual(got, want) {
				t.Errorf("after %s, %s:\ngot  %v\nwant %v", after, query, got, want)
			}
		}
	}
	agree("the start")

	now := time.Now().Unix()
	site.Publish(wire.Run{Link: "link-000010", Direction: "reverse", Start: now - 100, Seconds: 300, SES: true})
	agree("an outage")
	site.Publish(wire.Run{Link: "link-007000", Direction: "reverse", Start: now - 100*86400, Seconds: 5 * 86400, SES: true})
	agree("a late breach")
	site.Publish(wire.Run{Link: "link-000011", Direction: "east", Start: now - 100, Seconds: 300, SES: true}, wire.Run{Link: "a", Direction: "east", Start: now, Seconds: 1})
	agree("two new links")

	var status api.Status
	testkit.Must(t, site.Client().GetJSON(context.Background(), "/api/v1/status", url.Values{"limit": {"2"}}, &status))
	if c := status.Counts; c.All != 4*roster.RotationRows+2 || c.Down != 2 || c.Breached != 1 || status.Links[0].ID != "link-000010" {
		t.Errorf("the counts are %+v, and %s is first", c, status.Links[0].ID)
	}
}

// BenchmarkStatus compares a command's look at every link's figures, the sweep that open pages cause each second, and one more page.
func BenchmarkStatus(b *testing.B) {
	for _, links := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(links), func(b *testing.B) {
			yaml, runs := largeFleet(links)
			site := daemontest.Start(b, yaml)
			site.Publish(runs...)
			server := api.New(site.Node)
			ask := func(handler http.Handler) {
				reply := httptest.NewRecorder()
				handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "http://localhost/api/v1/status?search=link", nil))
				if reply.Code != http.StatusOK {
					b.Fatal(reply.Body)
				}
			}
			ask(server.Trusted())
			b.Run("command", func(b *testing.B) {
				for b.Loop() {
					ask(server.Trusted())
				}
			})
			b.Run("sweep", func(b *testing.B) {
				var work time.Duration
				for b.Loop() {
					time.Sleep(time.Second)
					began := time.Now()
					ask(server.Public())
					work += time.Since(began)
				}
				b.ReportMetric(float64(work)/float64(b.N), "ns/op")
			})
			b.Run("shared", func(b *testing.B) {
				for b.Loop() {
					ask(server.Public())
				}
			})
		})
	}
}
