package faults

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

// cluster is three NATS servers with JetStream.
type cluster struct {
	servers []*server
	url     string
}

func startCluster(t *testing.T, binary program) *cluster {
	c := &cluster{}
	routes := []string{freeAddress(), freeAddress(), freeAddress()}
	var urls []string
	for _, route := range routes {
		s := newServer(t, binary, t.TempDir(), fmt.Sprintf(`cluster {name: test, listen: %q, routes: ["nats://%s"]}`, route, strings.Join(routes, `", "nats://`)))
		s.start()
		c.servers = append(c.servers, s)
		urls = append(urls, s.url)
	}
	c.url = strings.Join(urls, ",")
	return c
}

// leader returns the server that leads the stream, once all three have all of it.
func (c *cluster) leader(t *testing.T, js jetstream.JetStream) (leader *server) {
	t.Helper()
	testkit.Eventually(t, func() error {
		group := theStream(t, js).CachedInfo().Cluster
		if group == nil || group.Leader == "" || len(group.Replicas) != 2 || !group.Replicas[0].Current || !group.Replicas[1].Current {
			return fmt.Errorf("the stream's servers are %+v", group)
		}
		leader = c.servers[slices.IndexFunc(c.servers, func(s *server) bool { return s.name == group.Leader })]
		return nil
	})
	return leader
}

// sameReports waits until the daemons' reports and records agree to the letter.
func sameReports(t *testing.T, f *feed, a, b *site, parts ...string) {
	t.Helper()
	a.awaitFigures(f)
	b.awaitFigures(f)
	for _, path := range []string{"/api/v1/report?year=2024&months=true&link=a&link=b&link=c", "/api/v1/records"} {
		testkit.Eventually(t, func() error {
			status, first := a.request("GET", path, "")
			if _, second := b.request("GET", path, ""); status != http.StatusOK || first != second {
				return fmt.Errorf("%s differs:\n%.2000s\n%.2000s", path, first, second)
			}
			return contains(first, parts...)
		})
	}
}

// record runs a command that makes a record, once the daemon can.
func (s *site) record(args ...string) (id string) {
	s.t.Helper()
	s.await(func() error {
		r := s.command(args...)
		id = strings.TrimSpace(r.stdout)
		if r.status != 0 && !strings.Contains(r.stderr, "nothing was recorded") {
			s.t.Fatal(r.stderr)
		}
		if r.status != 0 {
			return fmt.Errorf("%s", r.stderr)
		}
		return nil
	})
	return id
}

func TestReplicasOutliveTheLeaderAndEachOther(t *testing.T) {
	slow(t)
	c := startCluster(t, currentNATS)
	yaml := fmt.Sprintf("nats: {url: %q, replicas: 3}", c.url)
	a := newSite(t, yaml)
	b := newSite(t, yaml)
	f := newFeed(t, c.url)
	a.launch()
	b.start()
	a.awaitReady()
	f.under(func() {
		f.flow()
		a.record("exclude", "--link=a", "--link=b", "--link=c", "--from", f.instant(100), "--to", f.instant(300), "--reason=antenna swap")
		undone := b.record("exclude", "--link=a", "--from", f.instant(0), "--to", f.instant(900), "--reason=a mistake")

		leader := c.leader(t, f.js)
		leader.kill()
		f.flow()
		for _, s := range []*site{a, b} {
			at := theStream(t, f.js).CachedInfo().State.LastSeq
			s.await(func() error { return s.hasReadTo(at) })
		}
		b.record("cause", "--link=a", "--from", f.instant(0), "--to", f.instant(1500), "--cause=power", "--note=rectifier failed")

		b.kill()
		f.flow()
		a.record("retract", "--link=b", "--from", f.instant(400), "--to", f.instant(700), "--reason=wrong threshold")
		a.record("withdraw", undone, "--reason=not announced")
		leader.start()
		b.start()
	})
	f.excluded = [][2]int64{{100, 300}}
	f.forget("b", 400, 700)
	sameReports(t, f, a, b, "antenna swap", "rectifier failed", "wrong threshold")
	a.checkLosses(0, 0)
	b.checkLosses(0, 0)
}

func TestClusterLosesItsQuorum(t *testing.T) {
	slow(t)
	c := startCluster(t, currentNATS)
	s := startSite(t, fmt.Sprintf("nats: {url: %q, replicas: 3}", c.url))
	f := newFeed(t, c.url)
	f.under(func() {
		leader := c.leader(t, f.js)
		follower := c.servers[(slices.Index(c.servers, leader)+1)%3]
		follower.kill()
		f.flow() // the follower will return behind the others
		leader.kill()
		s.awaitUnready()
		testkit.Must(t, s.answers("/api/v1/report", 200))
		follower.start()
	})
	s.awaitFigures(f)
	s.checkLosses(0, 0)
}

func startAlertmanager(t *testing.T) (url string) {
	dir := t.TempDir()
	address := freeAddress()
	p := newProcess(t, testkit.Program(t, "prometheus-alertmanager", "alertmanager"), "--web.listen-address="+address, "--cluster.listen-address=", "--storage.path="+dir,
		"--config.file="+write(t, filepath.Join(dir, "alertmanager.yml"), "route: {receiver: none}\nreceivers: [{name: none}]\n"))
	p.launch()
	p.awaitLog("Listening")
	return "http://" + address
}

// heldAlert is an alert as Alertmanager holds it.
type heldAlert struct {
	Labels              map[string]string
	StartsAt, UpdatedAt time.Time
}

func activeAlerts(t *testing.T, alertmanager string) (alerts []heldAlert) {
	t.Helper()
	response, err := http.Get(alertmanager + `/api/v2/alerts?filter=alertname%3D%22LinkUnavailable%22`)
	testkit.Must(t, err)
	defer response.Body.Close()
	testkit.Must(t, json.NewDecoder(response.Body).Decode(&alerts))
	return alerts
}

func TestAlertmanagerSeesOneAlertFromTwoReplicas(t *testing.T) {
	slow(t)
	server := startServer(t, installedNATS, "")
	alertmanager := startAlertmanager(t)
	yaml := server.external() + fmt.Sprintf("links: [{id: hop, directions: [forward]}]\nalerts: {alertmanagers: [%q], resend_interval: 3s}", alertmanager)
	a := startSite(t, yaml)
	b := startSite(t, yaml)
	js := connect(t, server.url)
	began := time.Now().Unix() - 40
	publishRuns(t, js, wire.Run{Link: "hop", Direction: "forward", Start: began, Seconds: 20, SES: true})
	// one waits until the alert has been sent after a time.
	one := func(after time.Time) {
		t.Helper()
		testkit.Eventually(t, func() error {
			alerts := activeAlerts(t, alertmanager)
			if len(alerts) != 1 || alerts[0].StartsAt.Unix() != began || !alerts[0].UpdatedAt.After(after) {
				return fmt.Errorf("the alerts are %+v, want one from %d", alerts, began)
			}
			return nil
		})
	}
	for _, s := range []*site{a, b} {
		s.await(func() error { return s.answers("/api/v1/alerts", 200, "LinkUnavailable") })
	}
	one(time.Now())
	a.kill()
	one(time.Now())
	a.start()
	b.kill()
	one(time.Now())
	publishRuns(t, js, wire.Run{Link: "hop", Direction: "forward", Start: began + 20, Seconds: 20})
	testkit.Eventually(t, func() error {
		if alerts := activeAlerts(t, alertmanager); len(alerts) > 0 {
			return fmt.Errorf("after the outage the alerts are %+v", alerts)
		}
		return nil
	})
}

// The retractions are of evidence that the replica has, and of evidence that the stream still holds.
func TestReplicaCatchesUpByMerging(t *testing.T) {
	slow(t)
	for name, startsFirst := range map[string]bool{"before it starts": false, "after it has run": true} {
		t.Run(name, func(t *testing.T) {
			server := startServer(t, installedNATS, "")
			f := newFeed(t, server.url)
			makeStream(t, f.js, jetstream.StreamConfig{MaxMsgs: 30})
			a := startSite(t, server.external())
			b := startSite(t, server.external())
			send := func(messages int) {
				for range messages / 10 {
					f.send(10)
					a.await(func() error { return a.hasRead(f) })
				}
			}
			send(20)
			b.awaitFigures(f)
			b.stop()
			old := filepath.Join(b.dir, "old.db")
			b.command("backup", old).ok(t)

			a.record("retract", "--link=a", "--from", f.instant(100), "--to", f.instant(500), "--reason=wrong threshold")
			a.record("exclude", "--link=a", "--link=b", "--link=c", "--from", f.instant(600), "--to", f.instant(900), "--reason=antenna swap")
			send(60)
			a.record("retract", "--link=b", "--from", f.instant(3000), "--to", f.instant(3100), "--reason=test signal")
			f.forget("a", 100, 500)
			f.forget("b", 3000, 3100)
			f.excluded = [][2]int64{{600, 900}}
			if startsFirst {
				b.start()
				b.await(func() error { return b.hasRead(f) })
				b.checkLosses(33, 0)
				b.stop()
			}

			backup := filepath.Join(b.dir, "a.db")
			command(t, "backup", "--server", a.base, backup).ok(t)
			b.command("restore", "--merge", backup).ok(t)
			b.start()
			send(10)
			sameReports(t, f, a, b, "wrong threshold", "antenna swap", "test signal")

			a.stop()
			a.command("restore", "--merge", old).ok(t) // which has the evidence, and not its retraction
			a.start()
			sameReports(t, f, a, b)
		})
	}
}
