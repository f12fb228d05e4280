package notify

import (
	"bytes"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
)

// bench is a dispatcher with the owner that it needs.
type bench struct {
	*Dispatcher
	t *testing.T

	mu      sync.Mutex
	log     bytes.Buffer
	current []*Notice
	cursors map[string]uint64
	publish func(string, []byte) error
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, cursors: map[string]uint64{}, publish: func(string, []byte) error { return nil }}
	b.Dispatcher = New(Hooks{
		Publish:    func(subject string, data []byte) error { return b.publish(subject, data) },
		Current:    func() (all []*Notice) { b.locked(func() { all = slices.Clone(b.current) }); return all },
		SaveCursor: func(name string, sequence uint64, _ bool) { b.locked(func() { b.cursors[name] = sequence }) },
		DropCursor: func(name string) { b.locked(func() { delete(b.cursors, name) }) },
	}, nil, slog.New(slog.NewTextHandler(b, nil)))
	t.Cleanup(b.Close)
	return b
}

func (b *bench) locked(do func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	do()
}

func (b *bench) Write(data []byte) (n int, err error) {
	b.locked(func() { n, err = b.log.Write(data) })
	return n, err
}

func (b *bench) configure(format string, args ...any) {
	path := filepath.Join(b.t.TempDir(), "availmon.yaml")
	testkit.Must(b.t, os.WriteFile(path, fmt.Appendf(nil, "alerts: {"+format+"}", args...), 0o600))
	cfg, err := config.Load(path)
	testkit.Must(b.t, err)
	b.Configure(&cfg.Alerts)
}

// send announces alerts for these links, and returns the last.
func (b *bench) send(start, end int64, links ...string) *Notice {
	var notices []*Notice
	b.locked(func() {
		for _, link := range links {
			n := &Notice{
				Source: &Source{Link: link}, Alertname: "LinkUnavailable", Direction: "down", Severity: "critical",
				Start: start, End: end, Raised: time.Now().Unix(), Sequence: uint64(len(b.current) + 1),
			}
			notices = append(notices, n)
			b.current = append(b.current, n)
		}
	})
	b.Send(notices)
	return notices[len(notices)-1]
}

func (b *bench) receiver(name string) *receiver {
	all := *b.receivers.Load()
	return all[slices.IndexFunc(all, func(r *receiver) bool { return r.name == name })]
}

func (b *bench) await(what string, done func() bool) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error {
		if !done() {
			return errors.New("still waiting for " + what)
		}
		return nil
	})
}

// endpoint records the alerts that it is posted, as a webhook or an Alertmanager.
type endpoint struct {
	*httptest.Server
	mu      sync.Mutex
	alerts  []Alert
	request *http.Request
	answer  func(alerts int) (status int)
}

func newEndpoint(t *testing.T, start func(http.Handler) *httptest.Server, answer func(int) int) *endpoint {
	e := &endpoint{answer: answer}
	e.Server = start(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body Webhook
		var into any = &body
		if strings.HasSuffix(r.URL.Path, alertmanagerPath) {
			into = &body.Alerts
		}
		if err := json.NewDecoder(r.Body).Decode(into); err != nil {
			t.Error(err)
		}
		if status := e.answer(len(body.Alerts)); status != http.StatusOK {
			w.Header().Set("Location", "/elsewhere")
			http.Error(w, r.URL.String()+r.Header.Get("Authorization"), status)
			return
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		e.alerts = append(e.alerts, body.Alerts...)
		e.request = r
	}))
	t.Cleanup(e.Close)
	return e
}

func always(status int) func(int) int { return func(int) int { return status } }

func (e *endpoint) got() []Alert {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.alerts)
}

func (e *endpoint) await(t *testing.T, links ...string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		var got []string
		for _, a := range e.got() {
			got = append(got, a.Labels["link"])
		}
		if !slices.Equal(got, links) {
			return fmt.Errorf("got %q, want %q", got, links)
		}
		return nil
	})
}

func TestDeadReceiverDelaysNothingElse(t *testing.T) {
	release := make(chan struct{})
	hung := newEndpoint(t, httptest.NewServer, func(int) int { <-release; return http.StatusOK })
	healthy := newEndpoint(t, httptest.NewServer, always(http.StatusOK))
	b := newBench(t)
	b.configure("webhooks: [{url: %q, timeout: 1h}, %q]", hung.URL, healthy.URL)
	b.send(100, 0, "a")
	healthy.await(t, "a")
	b.send(100, 0, "b")
	healthy.await(t, "a", "b")
	close(release)
	hung.await(t, "a", "b")
}

func TestFailingWebhookKeepsItsQueueAndCursor(t *testing.T) {
	var status atomic.Int64
	status.Store(http.StatusFound)
	hook := newEndpoint(t, httptest.NewServer, func(int) int { return int(status.Load()) })
	b := newBench(t)
	b.configure("webhooks: [{url: %q, name: w}]", hook.URL)
	b.send(100, 0, "a", "b")
	b.await("a retry", func() bool { return b.receiver("w").failed.Load() >= 2 })
	b.locked(func() {
		if b.cursors["w"] != 0 || b.Delivered() != 0 {
			t.Errorf("nothing was delivered, but the cursors are %v and %d", b.cursors, b.Delivered())
		}
	})
	b.configure("webhooks: [{url: %q, name: w, token: new}]", hook.URL)
	status.Store(http.StatusOK)
	hook.await(t, "a", "b")
	b.await("the cursor", func() (moved bool) { b.locked(func() { moved = b.cursors["w"] == 2 }); return moved })
	b.configure("")
	if len(b.cursors) > 0 {
		t.Errorf("a removed webhook has a cursor: %v", b.cursors)
	}
}

func TestNewWebhookIsToldWhatIsFiring(t *testing.T) {
	hook := newEndpoint(t, httptest.NewServer, always(http.StatusOK))
	b := newBench(t)
	b.configure("")
	b.send(100, 200, "over")
	b.send(100, 0, "a")
	b.configure("webhooks: [%q]", hook.URL)
	hook.await(t, "a")
}

func TestRefusals(t *testing.T) {
	small := newEndpoint(t, httptest.NewServer, func(alerts int) int {
		if alerts > 2 {
			return http.StatusRequestEntityTooLarge
		}
		return http.StatusOK
	})
	picky := newEndpoint(t, httptest.NewServer, always(http.StatusBadRequest))
	b := newBench(t)
	b.configure("webhooks: [%q, {url: %q, name: picky}]", small.URL, picky.URL)
	links := strings.Split("abcdefg", "")
	b.send(100, 0, links...)
	small.await(t, links...)
	b.await("the drops", func() bool { return b.receiver("picky").dropped.Load() == 7 && b.receiver("picky").queue.length() == 0 })
	if problems, err := testutil.CollectAndLint(b); err != nil || len(problems) > 0 || testutil.CollectAndCount(b) != 4*4 {
		t.Errorf("metrics: %v, %v, %d samples", problems, err, testutil.CollectAndCount(b))
	}
}

func TestLoginAndTLS(t *testing.T) {
	alertmanager := newEndpoint(t, httptest.NewTLSServer, always(http.StatusOK))
	hook := newEndpoint(t, httptest.NewServer, always(http.StatusOK))
	ca := filepath.Join(t.TempDir(), "ca.pem")
	testkit.Must(t, os.WriteFile(ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: alertmanager.Certificate().Raw}), 0o600))
	b := newBench(t)
	b.configure("alertmanagers: [{url: %q, user: u, password: p, tls: {ca_file: %q}}], webhooks: [{url: %q, token: key}]", alertmanager.URL+"/prefix/", ca, hook.URL+"/in?k=v")
	b.send(100, 0, "a")
	b.await("both", func() bool { return len(alertmanager.got()) > 0 && len(hook.got()) > 0 })
	for e, want := range map[*endpoint]string{alertmanager: "/prefix/api/v2/alerts Basic dTpw", hook: "/in?k=v Bearer key"} {
		e.mu.Lock()
		if got := e.request.URL.String() + " " + e.request.Header.Get("Authorization"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		e.mu.Unlock()
	}
}

func TestSecretsStayOutOfTheLog(t *testing.T) {
	echoing := newEndpoint(t, httptest.NewServer, always(http.StatusUnauthorized))
	hangingUp := newEndpoint(t, httptest.NewServer, func(int) int { panic(http.ErrAbortHandler) })
	b := newBench(t)
	b.configure(`alertmanagers: ["http://SECRET:SECRET@%s/SECRET/?SECRET"], webhooks: [{url: %q, token: SECRET}]`, hangingUp.Listener.Addr(), echoing.URL+"/SECRET")
	b.send(100, 0, "a")
	var log string
	b.await("both failures", func() bool {
		b.locked(func() { log = b.log.String() })
		return strings.Count(log, "cannot deliver") == 2
	})
	if strings.Contains(log, "SECRET") {
		t.Error(log)
	}
}

func TestAlertmanagerIsToldAgain(t *testing.T) {
	alertmanager := newEndpoint(t, httptest.NewServer, always(http.StatusOK))
	b := newBench(t)
	b.configure("")
	now := time.Now().Unix()
	b.send(now+200, 0, "ahead") // its sender's clock is
	b.send(now+200, now+220, "over")
	b.send(100, 0, "outdated").Supersede()
	b.locked(func() {
		b.current = append(b.current, &Notice{Source: &Source{Link: "long over"}, End: 1, Raised: now - RepeatResolved - 1})
	})
	b.configure("alertmanagers: [%q]", alertmanager.URL)
	b.await("the first round", func() bool { return len(alertmanager.got()) >= 2 })
	b.Resend()
	b.await("the second round", func() bool { return len(alertmanager.got()) >= 4 })
	for i, a := range alertmanager.got() {
		firing := i%2 == 0
		if a.Labels["link"] != []string{"ahead", "over"}[i%2] || a.EndsAt.Before(a.StartsAt) || a.EndsAt.After(time.Now()) != firing {
			t.Errorf("post %d: %+v", i, a)
		}
	}
}

func TestBackOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		var attempts []time.Time
		b.publish = func(string, []byte) error {
			attempts = append(attempts, time.Now())
			if len(attempts) < 80 {
				return errors.New("no connection")
			}
			return nil
		}
		b.configure("")
		b.send(100, 0, "a")
		time.Sleep(time.Hour)
		if sent := b.receiver(kindNATS).sent.Load(); sent != 1 || len(attempts) != 80 {
			t.Fatalf("%d sent in %d attempts", sent, len(attempts))
		}
		if first, last := attempts[1].Sub(attempts[0]), attempts[79].Sub(attempts[78]); first > minBackOff || last < maxBackOff/2 || last > maxBackOff {
			t.Errorf("the pauses go from %v to %v", first, last)
		}
	})
}

func TestFullQueueKeepsEachAlertsLatestNotice(t *testing.T) {
	const alerts, changes = 3 * CompactFrom, 7
	var q queue
	latest := make([]*Notice, alerts)
	dropped := 0
	for change := range changes {
		for i, old := range latest {
			if old != nil {
				old.Supersede()
			}
			latest[i] = &Notice{Alertname: "LinkSilent", Sequence: uint64(change*alerts + i)}
			dropped += q.push(latest[i : i+1])
			if q.length() > 2*alerts+1 {
				t.Fatalf("the queue holds %d", q.length())
			}
		}
	}
	if all := q.take(q.length()); !slices.Equal(all[len(all)-alerts:], latest) || len(all)+dropped != alerts*changes {
		t.Errorf("%d are left and %d were dropped", len(all), dropped)
	}
}

func TestOutageEventsAreBounded(t *testing.T) {
	var q queue
	events := slices.Repeat([]*Notice{{}}, maxOutageEvents+5)
	if dropped := q.push(append(events, &Notice{Alertname: "LinkSilent"})); dropped != 5 {
		t.Errorf("%d were dropped", dropped)
	}
	q.done(len(q.take(2)))
	if dropped := q.push(events[:3]); dropped != 1 {
		t.Errorf("%d were dropped once there was room for 2", dropped)
	}
}

func FuzzSubject(f *testing.F) {
	for _, id := range []string{"north-1", "a.b", "*", ">", "a b\t", "100%", "Zürich", "\xff"} {
		f.Add(id)
	}
	f.Fuzz(func(t *testing.T, id string) {
		if id == "" {
			return
		}
		subject, _ := new(spelling).event(nil, &Notice{Source: &Source{Link: id}, Direction: id}, "")
		tokens := strings.Split(subject, ".")
		if back, err := url.PathUnescape(tokens[4]); err != nil || back != id || len(tokens) != 6 || !server.IsValidPublishSubject(subject) {
			t.Errorf("%q gives %q", id, subject)
		}
	})
}
