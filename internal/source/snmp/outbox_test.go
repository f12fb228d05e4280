package snmp

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config/natsconn"
	"availmon/internal/dev/testkit"
	"availmon/internal/files/yamlfile"
	"availmon/internal/wire"
)

var quiet = slog.New(slog.DiscardHandler)

// broker is a real NATS server whose equipment user may do only what equipment may.
type broker struct {
	t       *testing.T
	options *server.Options
	server  *server.Server
	stream  jetstream.Stream
}

func newBroker(t *testing.T) *broker {
	b := &broker{t: t, options: &server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(), MaxPayload: 4096,
		Users: []*server.User{{Username: "daemon"}, {Username: "equipment", Password: "sesame", Permissions: &server.Permissions{
			Publish:   &server.SubjectPermission{Allow: []string{wire.SubjectPrefix + ">"}},
			Subscribe: &server.SubjectPermission{Allow: []string{"_INBOX.>"}},
		}}},
	}}
	b.start()
	b.options.Port = b.server.Addr().(*net.TCPAddr).Port
	return b
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (b *broker) start() {
	b.server = must(server.NewServer(b.options.Clone()))
	b.server.Start()
	b.t.Cleanup(b.stop)
	if !b.server.ReadyForConnections(30 * time.Second) {
		b.t.Fatal("the server did not start")
	}
	conn := must(nats.Connect(b.server.ClientURL(), nats.UserInfo("daemon", ""), nats.NoReconnect()))
	b.t.Cleanup(conn.Close)
	b.stream = must(must(jetstream.New(conn)).CreateStream(b.t.Context(), jetstream.StreamConfig{Name: "AVAILMON", Subjects: []string{wire.SubjectPrefix + ">"}}))
}

func (b *broker) stop() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

func (b *broker) login() natsconn.Options {
	return natsconn.Options{URL: fmt.Sprint("nats://127.0.0.1:", b.options.Port), User: "equipment", Password: yamlfile.NewSecret("sesame")}
}

// stored returns every run in the stream.
func (b *broker) stored() []wire.Run {
	var lines []byte
	for sequence := uint64(1); ; sequence++ {
		message, err := b.stream.GetMsg(b.t.Context(), sequence)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		}
		lines = append(lines, must(message, err).Data...)
	}
	return must(parseSpool("stream", strings.NewReader(string(lines))))
}

func TestNothingIsLostInAnOutageOfNATS(t *testing.T) {
	b := newBroker(t)
	conn := must(b.login().Connect("test", quiet, nats.ReconnectBufSize(-1)))
	defer conn.Close()
	outbox := must(newOutbox(conn, wire.SubjectPrefix+"test", "", quiet))
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { outbox.run(ctx) })
	defer running.Wait()
	defer cancel()

	delivered := func() error {
		if left := outbox.queue.waiting(); len(left) > 0 {
			return fmt.Errorf("%d runs are waiting", len(left))
		}
		return nil
	}

	r := newRadio(t, delayed)
	poller := newPoller(&r.config(t, v2cLogin, plainOIDs).Agents[0], r.now, outbox.queue.add, quiet)
	seconds := scenario(60) + strings.Repeat(scenario(15, 12), 100) + scenario(60)
	for i := range len(seconds) {
		if i == 200 {
			testkit.Eventually(t, delivered)
			b.stop()
		}
		if i%5 == 0 {
			poller.poll(ctx)
		}
		r.live(seconds[i] == '#')
	}
	poller.stop()
	if outbox.queue.empty() {
		t.Fatal("nothing is kept")
	}
	b.start()
	testkit.Eventually(t, delivered)
	got, sent := withRuns(evidenceOf(""), b.stored()...), int64(0)
	for _, run := range b.stored() {
		sent += run.Seconds
	}
	if !slices.Equal(got.Outages(), evidenceOf(seconds).Outages()) || unknown(got) != 0 || sent != got.Observed.Seconds() {
		t.Errorf("%d seconds sent; got %v", sent, got)
	}
}

func TestTheSpoolCarriesRunsOverARestart(t *testing.T) {
	b := newBroker(t)
	b.stop()
	r := newRadio(t, retroactive)
	config := r.config(t, v2cLogin, plainOIDs)
	config.NATS, config.SpoolFile = b.login(), filepath.Join(t.TempDir(), "unsent.jsonl")
	runs := []wire.Run{{Link: `a"ö`, Direction: "up", Start: epoch, Seconds: 1}, {Link: "b", Direction: "up", Start: epoch, Seconds: 12, SES: true}}

	conn := must(b.login().Connect("test", quiet))
	defer conn.Close()
	for spool, want := range map[string]string{"": "2 indications are lost (spool_file would keep them): not connected to NATS", config.SpoolFile: "<nil>"} {
		outbox := must(newOutbox(conn, wire.SubjectPrefix+"test", spool, quiet))
		outbox.queue.add(runs...)
		if err := outbox.close(t.Context()); fmt.Sprint(err) != want {
			t.Error(err)
		}
	}

	b.start()
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- Run(ctx, config, quiet) }()
	testkit.Eventually(t, func() error {
		r.Lock()
		defer r.Unlock()
		if stored := b.stored(); r.answered == 0 || len(stored) == 0 {
			return fmt.Errorf("%d polls, and %d runs stored", r.answered, len(stored))
		}
		return nil
	})
	cancel()
	if err := <-ended; err != nil || !slices.Equal(b.stored(), runs) || len(must(os.ReadFile(config.SpoolFile))) > 0 {
		t.Error(b.stored(), err)
	}
}

func TestAForeignSpoolFileIsLeftAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes")
	if err := os.WriteFile(path, []byte("notes\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := readSpool(path); err == nil || !strings.Contains(err.Error(), "notes:1: not a line that the collector wrote") {
		t.Error(err)
	}
}

func TestQueueJoinsRunsAndIsBounded(t *testing.T) {
	q := newQueue(2)
	run := func(start, seconds int64) wire.Run {
		return wire.Run{Link: "a", Direction: "up", Start: start, Seconds: seconds}
	}
	q.add(run(0, 5), run(5, 5))
	q.seal(maxMessage)
	q.add(run(10, 5), run(15, 5), run(30, 7))
	if want := []wire.Run{run(0, 10), run(10, 10)}; !slices.Equal(q.waiting(), want) || q.takeDropped() != 7 {
		t.Error(q.waiting())
	}
	q.remove()
	if q.add(run(20, 5)); !slices.Equal(q.waiting(), []wire.Run{run(10, 15)}) {
		t.Error(q.waiting())
	}
}
