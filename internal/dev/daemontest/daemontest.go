// Package daemontest runs a real daemon, with real NATS and bbolt, inside a test's process.
package daemontest

import (
	"bytes"
	"context"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/daemon"
	"availmon/internal/daemon/client"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

// Site is a config and a data folder on which a daemon is started and stopped.
type Site struct {
	*daemon.Daemon  // nil while stopped
	Dir, ConfigFile string

	t   testing.TB
	log lockedBuffer
}

// New writes a config. Unless the YAML has its own http or nats key, they listen on free loopback ports.
func New(t testing.TB, yaml string) *Site {
	s := &Site{t: t, Dir: t.TempDir()}
	s.ConfigFile = filepath.Join(s.Dir, "availmon.yaml")
	s.Configure(yaml)
	t.Cleanup(func() {
		s.Stop()
		if t.Failed() {
			t.Logf("the daemon's log:\n%s", s.Log())
		}
	})
	return s
}

// Start returns a new site whose daemon is ready.
func Start(t testing.TB, yaml string) *Site {
	s := New(t, yaml)
	s.Start()
	return s
}

// Configure rewrites the config file.
func (s *Site) Configure(yaml string) {
	for _, key := range []string{"http", "nats"} {
		if !bytes.Contains([]byte("\n"+yaml), []byte("\n"+key+":")) {
			yaml += "\n" + key + `: {listen: "127.0.0.1:0"}` + "\n"
		}
	}
	testkit.Must(s.t, os.WriteFile(s.ConfigFile, []byte(yaml), 0o600))
}

// Start starts the daemon and waits until it has read the stream.
func (s *Site) Start() {
	s.t.Helper()
	cfg, err := config.Load(s.ConfigFile)
	testkit.Must(s.t, err)
	s.Daemon, err = daemon.Start(context.Background(), cfg, slog.New(slog.NewTextHandler(&s.log, nil)))
	testkit.Must(s.t, err)
	testkit.Must(s.t, s.Node.CatchUp(context.Background()))
}

// Stop stops the daemon, as SIGTERM does.
func (s *Site) Stop() {
	if d := s.Daemon; d != nil {
		s.Daemon = nil
		testkit.Must(s.t, d.Close())
	}
}

// Log returns all that the daemon has logged.
func (s *Site) Log() string {
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	return s.log.buffer.String()
}

// Publish sends indications as equipment does, and returns once the daemon has applied them.
func (s *Site) Publish(runs ...wire.Run) {
	s.t.Helper()
	var messages [][]byte
	for batch := range slices.Chunk(runs, 2000) {
		var message []byte
		for _, run := range batch {
			message = run.AppendLine(message)
		}
		messages = append(messages, message)
	}
	s.PublishRaw(messages...)
}

// PublishRaw sends any messages, and returns once the daemon has read them.
func (s *Site) PublishRaw(messages ...[]byte) {
	s.t.Helper()
	conn, err := nats.Connect(s.Node.Bus.Address())
	testkit.Must(s.t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	testkit.Must(s.t, err)
	for _, message := range messages {
		_, err := js.Publish(context.Background(), wire.SubjectPrefix+"test", message)
		testkit.Must(s.t, err)
	}
	testkit.Must(s.t, s.Node.CatchUp(context.Background()))
}

// Client returns a client of the HTTP listener.
func (s *Site) Client() *client.Client {
	c, err := client.Remote(s.URL)
	testkit.Must(s.t, err)
	s.t.Cleanup(func() { _ = c.Close() })
	return c
}

// Report returns the JSON report for a query string such as "year=2025".
func (s *Site) Report(query string) *model.Report {
	s.t.Helper()
	values, err := url.ParseQuery(query)
	testkit.Must(s.t, err)
	report := &model.Report{}
	testkit.Must(s.t, s.Client().GetJSON(context.Background(), "/api/v1/report", values, report))
	return report
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(data)
}
