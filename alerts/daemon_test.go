package alerts_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/notify"
	"availmon/internal/wire"
)

// inbox is a webhook. Alertmanager's body is close enough to availmon's for one type to read both.
type inbox struct {
	url    string
	mu     sync.Mutex
	alerts []notify.Alert
	posts  []string // for each, the alerts in it that fire
	broken bool
}

func newInbox(t *testing.T) *inbox {
	in := &inbox{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		in.mu.Lock()
		defer in.mu.Unlock()
		var body struct{ Alerts []notify.Alert }
		if err := json.NewDecoder(r.Body).Decode(&body); err != nil || in.broken {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		var firing []string
		for _, a := range body.Alerts {
			if a.Status == "firing" {
				firing = append(firing, a.Labels["alertname"]+" "+a.Labels["link"]+" "+a.Labels["direction"])
			}
		}
		slices.Sort(firing)
		in.alerts = append(in.alerts, body.Alerts...)
		in.posts = append(in.posts, strings.Join(firing, ", "))
	}))
	t.Cleanup(server.Close)
	in.url = server.URL
	return in
}

func (in *inbox) setBroken(broken bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.broken = broken
}

// await waits until all that the inbox has had of LinkUnavailable is these statuses, with this start.
func (in *inbox) await(t *testing.T, start int64, statuses ...string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		in.mu.Lock()
		defer in.mu.Unlock()
		var got []string
		for _, a := range in.alerts {
			if a.Labels["alertname"] == "LinkUnavailable" {
				got = append(got, a.Status)
				if a.StartsAt.Unix() != start {
					t.Fatalf("the alert starts at %v, not at %d", a.StartsAt, start)
				}
			}
		}
		if !slices.Equal(got, statuses) {
			return fmt.Errorf("got %q, want %q", got, statuses)
		}
		return nil
	})
}

func getJSON(url string, into any) error {
	response, err := http.Get(url)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return json.NewDecoder(response.Body).Decode(into)
}

const quietLink = "links: [{id: a, directions: [down], labels: {region: north}}]\n"

func TestAlertmanagerThroughFiringRestartAndResolution(t *testing.T) {
	t.Parallel()
	am := startAlertmanager(t, atOnce)
	alertmanager, pages := am.url, am.pages
	webhook := newInbox(t)
	site := daemontest.Start(t, quietLink+fmt.Sprintf("alerts: {alertmanagers: [%q], webhooks: [%q], silent_after: 1h}", alertmanager, webhook.url))
	type held struct {
		Fingerprint         string
		Labels              map[string]string
		StartsAt, UpdatedAt time.Time
	}
	// awaitHeld waits until Alertmanager holds one alert, which was posted after a time.
	awaitHeld := func(after time.Time) held {
		var all []held
		testkit.Eventually(t, func() error {
			if err := getJSON(alertmanager+"/api/v2/alerts?filter=link%3Da", &all); err != nil || len(all) != 1 || !all[0].UpdatedAt.After(after) {
				return errors.Join(fmt.Errorf("held: %v", all), err)
			}
			return nil
		})
		return all[0]
	}

	start := time.Now().Unix() - 25
	site.Publish(wire.Run{Link: "a", Direction: "down", Start: start, Seconds: 12, SES: true})
	first := awaitHeld(time.Time{})
	if got := fmt.Sprint(first.Labels); got != "map[alertname:LinkUnavailable direction:down link:a region:north severity:critical]" || first.StartsAt.Unix() != start {
		t.Fatalf("held: %+v", first)
	}
	pages.await(t, start, "firing")
	webhook.await(t, start, "firing")

	site.Stop()
	stopped := time.Now()
	site.Start()
	if again := awaitHeld(stopped); again.Fingerprint != first.Fingerprint || !again.StartsAt.Equal(first.StartsAt) {
		t.Fatalf("after the restart it is %+v, and before it was %+v", again, first)
	}
	var listed notify.Webhook
	testkit.Must(t, getJSON(site.URL+"/api/v1/alerts", &listed))
	if len(listed.Alerts) != 1 || listed.Alerts[0].StartsAt.Unix() != start || listed.Alerts[0].Status != "firing" {
		t.Fatalf("the API lists %+v", listed.Alerts)
	}

	site.Publish(wire.Run{Link: "a", Direction: "down", Start: start + 12, Seconds: 10})
	pages.await(t, start, "firing", "resolved")
	webhook.await(t, start, "firing", "resolved")
	site.Stop()
	for _, line := range []string{`"alert firing" alertname=LinkUnavailable`, `"alert resolved" alertname=LinkUnavailable`} {
		if count := strings.Count(site.Log(), line); count != 1 {
			t.Errorf("%s was logged %d times", line, count)
		}
	}
}

func TestWebhookGetsWhatItMissedAfterARestart(t *testing.T) {
	webhook := newInbox(t)
	site := daemontest.Start(t, quietLink+fmt.Sprintf("alerts: {webhooks: [%q], silent_after: 1h}", webhook.url))
	conn, err := nats.Connect(site.Node.Bus.Address())
	testkit.Must(t, err)
	defer conn.Close()
	events, err := conn.SubscribeSync("availmon.events.*.*.a.*")
	testkit.Must(t, errors.Join(err, conn.Flush()))

	start := time.Now().Unix() - 25
	site.Publish(wire.Run{Link: "a", Direction: "down", Start: start, Seconds: 12, SES: true})
	webhook.await(t, start, "firing")
	webhook.setBroken(true)
	site.Publish(wire.Run{Link: "a", Direction: "down", Start: start + 12, Seconds: 10})
	for _, want := range []string{"availmon.events.outage.began.a.down", "availmon.events.outage.ended.a.down"} {
		message, err := events.NextMsg(time.Minute)
		testkit.Must(t, err)
		if message.Subject != want {
			t.Fatalf("got %s, want %s", message.Subject, want)
		}
	}
	site.Stop()
	webhook.setBroken(false)
	site.Start()
	webhook.await(t, start, "firing", "resolved")
}
