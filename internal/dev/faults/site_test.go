package faults

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
)

// site is a daemon with its config and data folder.
type site struct {
	*process
	dir, config, data string
	listen, nats      string // addresses; the second is the embedded server's
	base              string // the URL of the HTTP listener
	client            *http.Client
}

// newSite writes a config. In it $HTTP, $NATS and $DATA stand for the site's own;
// the keys data_dir, http and nats are added where it lacks them.
func newSite(t *testing.T, yaml string) *site {
	dir := t.TempDir()
	s := &site{dir: dir, config: filepath.Join(dir, "availmon.yaml"), data: filepath.Join(dir, "data"), listen: freeAddress(), nats: freeAddress()}
	s.process = newProcess(t, availmon(t), "run", "--config", s.config)
	s.base = "http://" + s.listen
	s.client = &http.Client{Timeout: time.Minute, Transport: &http.Transport{DisableKeepAlives: true}}
	s.configure(yaml)
	return s
}

func startSite(t *testing.T, yaml string) *site {
	t.Helper()
	s := newSite(t, yaml)
	s.start()
	return s
}

func (s *site) configure(yaml string) {
	for _, line := range []string{`data_dir: "$DATA"`, `http: {listen: "$HTTP"}`, `nats: {listen: "$NATS"}`} {
		if key, _, _ := strings.Cut(line, " "); !strings.Contains("\n"+yaml, "\n"+key) {
			yaml += "\n" + line
		}
	}
	write(s.t, s.config, strings.NewReplacer("$HTTP", s.listen, "$NATS", s.nats, "$DATA", s.data).Replace(yaml)+"\n")
}

func (s *site) store() string { return filepath.Join(s.data, config.StoreName) }

func (s *site) start() {
	s.t.Helper()
	s.launch()
	s.awaitReady()
}

// stop ends the daemon as a service manager does.
func (s *site) stop() {
	s.t.Helper()
	if status := s.end(syscall.SIGTERM); status != 0 {
		s.t.Fatalf("exit status %d on SIGTERM", status)
	}
}

// command runs a command on the site's config.
func (s *site) command(args ...string) result {
	s.t.Helper()
	return command(s.t, append(args, "--config", s.config)...)
}

// request returns the reply's status and body, or zero and why there is none. Headers are names and values in turn.
func (s *site) request(method, path, body string, headers ...string) (int, string) {
	request, err := http.NewRequest(method, s.base+path, strings.NewReader(body))
	testkit.Must(s.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := s.client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(text)
}

// answers says whether a GET has the status, with these parts in its body.
func (s *site) answers(path string, want int, parts ...string) error {
	status, body := s.request("GET", path, "")
	if status != want {
		return fmt.Errorf("%s answers %d, want %d: %s", path, status, want, body)
	}
	return contains(body, parts...)
}

func (s *site) getJSON(path string, into any) error {
	status, body := s.request("GET", path, "")
	if status != http.StatusOK {
		return fmt.Errorf("%s answers %d: %s", path, status, body)
	}
	return json.Unmarshal([]byte(body), into)
}

func (s *site) awaitReady() {
	s.t.Helper()
	s.await(func() error { return s.answers("/-/ready", http.StatusOK) })
}

// awaitUnready waits until the daemon is alive but not ready, and says why.
func (s *site) awaitUnready(causes ...string) {
	s.t.Helper()
	s.await(func() error { return s.answers("/-/ready", http.StatusServiceUnavailable, causes...) })
	testkit.Must(s.t, s.answers("/-/healthy", http.StatusOK))
}

func (s *site) health() (h node.Health) {
	s.t.Helper()
	testkit.Must(s.t, s.getJSON("/api/v1/health", &h))
	return h
}

// awaitFigures waits until the daemon's figures are the reference's.
func (s *site) awaitFigures(f *feed) {
	s.t.Helper()
	s.await(func() error {
		report := &model.Report{}
		err := s.getJSON("/api/v1/report?from="+f.instant(0)+"&to="+f.instant(f.seconds()), report)
		if err == nil {
			err = f.compare(report)
		}
		if err != nil {
			time.Sleep(100 * time.Millisecond) // leave the processor to the daemon
		}
		return err
	})
}

// checkReport holds the report command against the reference.
func (s *site) checkReport(f *feed) {
	s.t.Helper()
	testkit.Must(s.t, f.compare(decodeReport(s.t, s.command(f.reportArgs()...))))
}

func decodeReport(t *testing.T, r result) *model.Report {
	t.Helper()
	report := &model.Report{}
	testkit.Must(t, json.Unmarshal([]byte(r.ok(t)), report))
	return report
}

// checkLosses checks what the daemon has counted since it started.
func (s *site) checkLosses(lost, resets uint64) {
	s.t.Helper()
	s.await(func() error {
		if h := s.health(); h.Lost != lost || h.Resets != resets {
			return fmt.Errorf("%d messages lost and %d resets, want %d and %d", h.Lost, h.Resets, lost, resets)
		}
		return s.answers("/metrics", http.StatusOK, fmt.Sprintf("_lost_messages_total %d\n", lost), fmt.Sprintf("_stream_resets_total %d\n", resets))
	})
}

func (s *site) hasRead(f *feed) error {
	return s.hasReadTo(theStream(s.t, f.js).CachedInfo().State.LastSeq)
}

func (s *site) hasReadTo(message uint64) error {
	if h := s.health(); h.Position < message || !h.Ready {
		return fmt.Errorf("the daemon is at message %d of %d (%s)", h.Position, message, h.Problem)
	}
	return nil
}
