package alerts_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/proxy"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

// alertmanager is a real one, whose receiver noc posts to pages.
type alertmanager struct {
	t        *testing.T
	url, dir string
	pages    *inbox
	process  *exec.Cmd
}

const atOnce = `
route: {receiver: noc, group_by: [link], group_wait: 0s, group_interval: 200ms}
receivers:
  - name: noc
`

func startAlertmanager(t *testing.T, config string) *alertmanager {
	am := &alertmanager{t: t, url: "http://" + testkit.FreeAddress(t), dir: t.TempDir(), pages: newInbox(t)}
	config = strings.Replace(config, "- name: noc", fmt.Sprintf("- {name: noc, webhook_configs: [{url: %q}]}", am.pages.url), 1)
	testkit.Must(t, os.WriteFile(filepath.Join(am.dir, "config.yaml"), []byte(config), 0o600))
	am.start()
	t.Cleanup(am.kill)
	return am
}

func (am *alertmanager) start() {
	am.process = exec.Command(testkit.Program(am.t, "prometheus-alertmanager", "alertmanager"), "--config.file="+filepath.Join(am.dir, "config.yaml"),
		"--storage.path="+am.dir, "--web.listen-address="+strings.TrimPrefix(am.url, "http://"), "--cluster.listen-address=")
	testkit.Must(am.t, am.process.Start())
	testkit.Eventually(am.t, func() error { return getJSON(am.url+"/api/v2/alerts", new([]any)) })
}

func (am *alertmanager) kill() { _, _ = am.process.Process.Kill(), am.process.Wait() }

// firing returns when each alert with the name was last posted.
func (am *alertmanager) firing(alertname string) (posted []time.Time) {
	var all []struct{ UpdatedAt time.Time }
	testkit.Must(am.t, getJSON(am.url+"/api/v2/alerts?filter=alertname%3D"+alertname, &all))
	for _, a := range all {
		posted = append(posted, a.UpdatedAt)
	}
	return posted
}

func (am *alertmanager) await(alertname string, count int) {
	am.t.Helper()
	testkit.Eventually(am.t, func() error {
		if got := len(am.firing(alertname)); got != count {
			return fmt.Errorf("%d of %s fire, want %d", got, alertname, count)
		}
		return nil
	})
}

// awaitRounds waits until a daemon that is cut off has repeated its alerts so many times.
func (am *alertmanager) awaitRounds(rounds int) {
	am.t.Helper()
	var last time.Time
	testkit.Eventually(am.t, func() error {
		if posted := am.firing("FeedInterrupted"); len(posted) > 0 && posted[0].After(last) {
			last, rounds = posted[0], rounds-1
		}
		if rounds >= 0 {
			return errors.New("FeedInterrupted is not repeated")
		}
		return nil
	})
}

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits on real clocks")
	}
	t.Parallel()
}

// startBehindProxy runs a daemon on another's NATS server, over a line that can be cut.
func startBehindProxy(t *testing.T, server *daemontest.Site, yaml string) (*daemontest.Site, *proxy.Proxy) {
	line := proxy.New(t, strings.TrimPrefix(server.Node.Bus.Address(), "nats://"))
	return daemontest.Start(t, yaml+fmt.Sprintf("\nnats: {url: %q}", "nats://"+line.Address)), line
}

func TestReplicaThatHearsDecides(t *testing.T) {
	slow(t)
	am := startAlertmanager(t, atOnce)
	yaml := quietLink + fmt.Sprintf("alerts: {alertmanagers: [%q], silent_after: 1h, resend_interval: 1s}", am.url)
	hearing := daemontest.Start(t, yaml)
	cut, line := startBehindProxy(t, hearing, yaml)
	start := time.Now().Unix() - 25
	hearing.Publish(wire.Run{Link: "a", Direction: "down", Start: start, Seconds: 12, SES: true})
	testkit.Eventually(t, func() error {
		if len(cut.Node.Alerts.Firing()) == 0 {
			return errors.New("the second replica has no alert")
		}
		return nil
	})
	line.Cut()
	am.await("FeedInterrupted", 1)

	hearing.Publish(wire.Run{Link: "a", Direction: "down", Start: start + 12, Seconds: 10})
	am.pages.await(t, start, "firing", "resolved")
	hearing.Stop() // so that its repeats of the resolution hide nothing
	am.awaitRounds(3)
	am.await("LinkUnavailable", 0)
	am.kill()
	am.start()
	am.awaitRounds(2)
	am.await("LinkUnavailable", 0)
	am.pages.await(t, start, "firing", "resolved")
}

func TestLoneDaemonThatIsCutOffKeepsItsAlerts(t *testing.T) {
	slow(t)
	am := startAlertmanager(t, atOnce)
	server := daemontest.Start(t, "")
	_, line := startBehindProxy(t, server, quietLink+fmt.Sprintf("alerts: {alertmanagers: [%q], silent_after: 1h, resend_interval: 1s}", am.url))
	start := time.Now().Unix() - 25
	server.Publish(wire.Run{Link: "a", Direction: "down", Start: start, Seconds: 12, SES: true})
	am.await("LinkUnavailable", 1)
	line.Cut()
	am.awaitRounds(2)
	am.await("LinkUnavailable", 1)
	am.pages.await(t, start, "firing")

	am.kill() // which forgets every alert
	am.start()
	am.await("LinkUnavailable", 1)

	server.Publish(wire.Run{Link: "a", Direction: "down", Start: start + 12, Seconds: 10})
	line.Mend()
	am.await("LinkUnavailable", 0)
}

// The shipped config is changed only so that a second page would not take a minute to show.
func TestTrunkUnderFivePathsIsOnePage(t *testing.T) {
	slow(t)
	shipped, err := os.ReadFile("../configs/prometheus/alertmanager.yml")
	testkit.Must(t, err)
	for name, age := range map[string]int64{"live": 10, "older than group_wait": 50} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			am := startAlertmanager(t, strings.Replace(string(shipped), "group_interval: 1m", "group_interval: 500ms", 1))
			yaml := fmt.Sprintf("alerts: {alertmanagers: [%q], silent_after: 2s, resend_interval: 1s}\nlinks: [{id: trunk}]\npaths:", am.url)
			for i := range 5 {
				yaml += fmt.Sprintf("\n  - {id: path-%d, route: trunk}", i)
			}
			site := daemontest.New(t, strings.Replace(yaml, "silent_after: 2s", "mute: [LinkSilent]", 1))
			site.Start()
			start := time.Now().Unix() - age
			site.Publish(
				wire.Run{Link: "trunk", Direction: "forward", Start: start, Seconds: age, SES: true},
				wire.Run{Link: "trunk", Direction: "reverse", Start: start, Seconds: age, SES: true},
			)
			sent := time.Now()
			am.await("LinkUnavailable", 18)
			site.Configure(yaml) // it takes its reporting with it
			testkit.Must(t, site.Node.Reload())
			am.await("LinkSilent", 12)
			posts := am.pages.allPosts
			testkit.Eventually(t, func() error {
				if len(posts()) == 0 {
					return errors.New("no page")
				}
				return nil
			})
			t.Logf("paged after %v", time.Since(sent).Round(time.Second))
			time.Sleep(2 * time.Second) // for a second page
			// An old alert's page goes at once, and may hold some that Alertmanager had yet to inhibit.
			const trunk = "LinkUnavailable trunk bidirectional"
			if got := posts(); len(got) != 1 || !strings.Contains(got[0], trunk) || age == 10 && got[0] != trunk {
				t.Errorf("the pages are %q", got)
			}
		})
	}
}
