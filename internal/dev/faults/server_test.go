package faults

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
	"availmon/internal/dev/proxy"
	"availmon/internal/dev/testkit"
)

// server is an external NATS server.
type server struct {
	*process
	name, url, data string
}

// newServer writes a config. Settings with a jetstream line of their own have $STORE in it for the usual keys.
func newServer(t *testing.T, binary program, data, settings string) *server {
	address := freeAddress()
	s := &server{name: "n" + address[len("127.0.0.1:"):], url: "nats://" + address, data: data}
	if !strings.Contains("\n"+settings, "\njetstream") {
		settings += "\njetstream {$STORE}"
	}
	settings = strings.Replace(settings, "$STORE", fmt.Sprintf("store_dir: %q, max_file_store: 10GB", data), 1)
	settings = fmt.Sprintf("server_name: %s\nlisten: %q\n%s\n", s.name, address, settings)
	s.process = newProcess(t, binary(t), "-c", write(t, filepath.Join(t.TempDir(), "nats.conf"), settings))
	return s
}

func startServer(t *testing.T, binary program, settings string) *server {
	t.Helper()
	s := newServer(t, binary, t.TempDir(), settings)
	s.start()
	return s
}

func (s *server) start() {
	s.t.Helper()
	before := len(s.log())
	s.launch()
	s.await(func() error { return contains(s.log()[before:], "Server is ready") })
}

// external returns the config of a daemon that uses the server, with more keys under nats.
func (s *server) external(more ...string) string {
	return fmt.Sprintf("nats: {%s}\n", strings.Join(append(more, fmt.Sprintf("url: %q", s.url)), ", "))
}

// behind returns a proxy to the server, and the config of a daemon that uses that.
func (s *server) behind() (*proxy.Proxy, string) {
	p := proxy.New(s.t, strings.TrimPrefix(s.url, "nats://"))
	return p, fmt.Sprintf("nats: {url: \"nats://%s\"}\n", p.Address)
}

// onEachVersion runs a test with the oldest server that is supported and with the current one.
func onEachVersion(t *testing.T, test func(*testing.T, program)) {
	slow(t)
	for name, binary := range map[string]program{"installed": installedNATS, "current": currentNATS} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, binary)
		})
	}
}

// theStream waits for the default stream to answer.
func theStream(t *testing.T, js jetstream.JetStream) (stream jetstream.Stream) {
	t.Helper()
	testkit.Eventually(t, func() (err error) {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		stream, err = js.Stream(ctx, config.DefaultStream)
		return err
	})
	return stream
}

// makeStream makes the default stream as an administrator would, for indications alone.
func makeStream(t *testing.T, js jetstream.JetStream, settings jetstream.StreamConfig) jetstream.Stream {
	t.Helper()
	settings.Name = config.DefaultStream
	settings.Subjects = []string{"availmon.ses.>"}
	stream, err := js.CreateStream(t.Context(), settings)
	testkit.Must(t, err)
	return stream
}
