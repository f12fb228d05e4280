package natsconn

import (
	"bytes"
	"errors"
	"log/slog"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"availmon/internal/dev/testkit"
	"availmon/internal/files/yamlfile"
)

type logText struct {
	sync.Mutex
	text bytes.Buffer
}

func (l *logText) Write(line []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(line)
}

func (l *logText) count(part string) int {
	l.Lock()
	defer l.Unlock()
	return strings.Count(l.text.String(), part)
}

func serve(t *testing.T, port int, password string) *server.Server {
	t.Helper()
	broker, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: port, Username: "radio", Password: password, NoSigs: true})
	if err != nil {
		t.Fatal(err)
	}
	broker.Start()
	t.Cleanup(broker.Shutdown)
	if !broker.ReadyForConnections(30 * time.Second) {
		t.Fatal("the server did not start")
	}
	return broker
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if !done() {
			return errors.New("awaiting " + what)
		}
		return nil
	})
}

func TestOutlastsAnAbsentServerAndARefusedLogin(t *testing.T) {
	broker := serve(t, server.RANDOM_PORT, "hunter2")
	address := broker.Addr().(*net.TCPAddr)
	broker.Shutdown()
	var log logText
	conn, err := Options{URL: "nats://radio:hunter2@" + address.String()}.Connect("test",
		slog.New(slog.NewTextHandler(&log, nil)), nats.ReconnectWait(time.Millisecond), nats.ReconnectJitter(0, 0))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	await(t, "refusal logged", func() bool { return log.count("connection refused") > 0 })

	broker = serve(t, address.Port, "other")
	await(t, "100 attempts", func() bool { return conn.Stats().Reconnects > 100 && log.count("Authorization Violation") > 0 })
	broker.Shutdown()
	serve(t, address.Port, "hunter2")
	await(t, "connected", func() bool { return conn.IsConnected() && log.count("connected to NATS") == 1 })
	if log.count("Authorization Violation") != 1 || log.count("connection refused") != 1 || log.count("hunter2") != 0 {
		t.Error(log.text.String())
	}
}

func TestAddressShowsNoCredentials(t *testing.T) {
	for url, want := range map[string]string{
		"":                             "nats://127.0.0.1:4222",
		"tls://u:p@a:1, token@b":       "tls://a:1,nats://b",
		"wss://u:p@ss@[::1]/nats?k=pw": "wss://[::1]/nats",
		"nats://u:12/34@a":             "(invalid URL)",
		"nats://u:12,34@a":             "(invalid URL)",
		"nats://u:p%@a":                "(invalid URL)",
		"nats://a:70000":               "(invalid URL)",
		"http://a":                     "(invalid URL)",
	} {
		if got := (Options{URL: url}).Address(); got != want {
			t.Errorf("%q: got %q, want %q", url, got, want)
		}
	}
}

func TestCheck(t *testing.T) {
	t.Chdir(t.TempDir())
	for text, want := range map[string]string{
		"url: nats://u:hunter2%@a": "f.yaml:1: url: is not a NATS URL",
		"domain: hub.east":         "is not a JetStream domain",
		"domain: the hub":          "is not a JetStream domain",
		"password: hunter2":        "password: needs a user",
		"{user: u, token: t}":      "token: cannot go together",
		"creds_file: absent":       "open absent: no such file",
		"tls: {ca_file: f.yaml}":   "tls.ca_file: nats: failed to parse root certificate",
		"tls: {key_file: k}":       "tls: cert_file and key_file go together",
	} {
		if err := os.WriteFile("f.yaml", []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		var options Options
		file, err := yamlfile.Load("f.yaml", &options)
		if err != nil {
			t.Fatal(err)
		}
		options.Check(file, nil)
		if err := file.Err(); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
