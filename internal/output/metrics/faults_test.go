package metrics_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/proxy"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

// firing asks for the alerts of the shipped rules.
func firing(alertname string) target {
	return target{Expr: fmt.Sprintf(`ALERTS{alertstate="firing", alertname=%q}`, alertname)}
}

func TestRulesAndPanelsFollowTheReplicaThatHears(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits on real clocks")
	}
	t.Parallel()
	const yaml = "links: [{id: a, directions: [out]}]\nalerts: {silent_after: 1h}\n"
	hearing := daemontest.Start(t, yaml)
	line := proxy.New(t, strings.TrimPrefix(hearing.Node.Bus.Address(), "nats://"))
	cut := daemontest.Start(t, yaml+fmt.Sprintf("nats: {url: %q}", "nats://"+line.Address))
	both := startPrometheus(t, hearing.URL, cut.URL)
	lone := startPrometheus(t, cut.URL)
	down := loadDashboard(t, "fleet").target(t, "Links down")
	state := loadDashboard(t, "link").target(t, "State")
	showsDown := func(p prometheus) error {
		return errors.Join(p.shows(firing("LinkUnavailable"), "a", "1"), p.shows(down, "a", "1"), p.shows(state, "a", "3"))
	}
	start := time.Now().Unix() - 25
	hearing.Publish(wire.Run{Link: "a", Direction: "out", Start: start, Seconds: 12, SES: true})
	testkit.Eventually(t, func() error { return errors.Join(showsDown(both), showsDown(lone)) })

	line.Cut()
	hearing.Publish(wire.Run{Link: "a", Direction: "out", Start: start + 12, Seconds: 10})
	testkit.Eventually(t, func() error {
		return errors.Join(
			both.shows(target{Expr: "availmon_unavailable"}, "a", "0", "1"),
			both.shows(firing("LinkUnavailable"), "a"), both.shows(down, "a"), both.shows(state, "a", "0"),
			lone.shows(target{Expr: "availmon_ready"}, "", "0"), lone.shows(target{Expr: "instance:availmon_ready:current"}, ""),
		)
	})
	testkit.Must(t, showsDown(lone))
}

func TestRulesOnARefusingWebhookAndARemovedLink(t *testing.T) {
	t.Parallel()
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadRequest) }))
	t.Cleanup(hook.Close)
	site := daemontest.Start(t, fmt.Sprintf("links: [{id: a, directions: [out]}]\nalerts: {webhooks: [%q]}", hook.URL))
	site.Publish(wire.Run{Link: "a", Direction: "out", Start: time.Now().Unix() - 12, Seconds: 12, SES: true})
	p := startPrometheus(t, site.URL)
	testkit.Eventually(t, func() error {
		return errors.Join(p.shows(firing("AvailmonNotificationsDropped"), "", "1"), p.shows(firing("LinkUnavailable"), "a", "1"))
	})

	site.Configure("")
	testkit.Must(t, site.Node.Reload())
	if _, samples := take(t, site, "").of("a"); samples > 0 {
		t.Errorf("a link that was taken out of the config has %d samples", samples)
	}
	testkit.Eventually(t, func() error { return p.shows(firing("LinkUnavailable"), "a") })
}
