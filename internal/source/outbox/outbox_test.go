package outbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config/natsconn"
	"availmon/internal/dev/proxy"
	"availmon/internal/dev/testkit"
	"availmon/internal/files/yamlfile"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const epoch = 1_750_000_000

var quiet = slog.New(slog.DiscardHandler)

// broker is a real NATS server whose equipment user may do only what equipment may.
type broker struct {
	t       *testing.T
	options *server.Options
	server  *server.Server
	stream  jetstream.Stream

	maxMessage int32 // the stream's
}

func newBroker(t *testing.T, maxPayload, maxMessage int32) *broker {
	b := &broker{t: t, maxMessage: maxMessage, options: &server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(), MaxPayload: maxPayload,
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
	b.stream = must(must(jetstream.New(conn)).CreateStream(b.t.Context(), jetstream.StreamConfig{Name: "AVAILMON", Subjects: []string{wire.SubjectPrefix + ">"}, MaxMsgSize: b.maxMessage}))
}

func (b *broker) stop() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

func (b *broker) login() natsconn.Options {
	return natsconn.Options{URL: fmt.Sprint("nats://127.0.0.1:", b.options.Port), User: "equipment", Password: yamlfile.NewSecret("sesame")}
}

// stored returns every record in the stream.
func (b *broker) stored() []Record {
	var lines []byte
	for sequence := uint64(1); ; sequence++ {
		message, err := b.stream.GetMsg(b.t.Context(), sequence)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		}
		lines = append(lines, must(message, err).Data...)
	}
	return must(parseSpool("stream", bytes.NewReader(lines)))
}

func newOutbox(t *testing.T, login natsconn.Options, spool string) *Outbox {
	conn := must(login.Connect("test", quiet, nats.ReconnectBufSize(-1)))
	t.Cleanup(conn.Close)
	return must(New(conn, wire.SubjectPrefix+"test", spool, quiet))
}

// start runs an outbox until the test ends, and returns a wait for its queue to empty.
func start(t *testing.T, o *Outbox) (delivered func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { o.Run(ctx) })
	t.Cleanup(func() { cancel(); running.Wait() })
	return func() {
		t.Helper()
		testkit.Eventually(t, func() error {
			if left := o.Queue.length(); left > 0 {
				return fmt.Errorf("%d records are waiting", left)
			}
			return nil
		})
	}
}

// flapping returns records of 80 bytes that cannot be joined.
func flapping(count int) (records []Record) {
	for i := range int64(count) {
		records = append(records, Record{Run: wire.Run{Link: "north-1", Direction: "forward", Start: epoch + 12*i, Seconds: 12, SES: i%2 == 0}})
	}
	return records
}

// distinct leaves out repeats, which a message that was late and is sent again in parts makes.
func distinct(records []Record) []Record {
	slices.SortStableFunc(records, func(a, b Record) int { return int(a.Start - b.Start) })
	return slices.Compact(records)
}

func TestNothingIsLostInAnOutageOfNATS(t *testing.T) {
	t.Parallel()
	b := newBroker(t, 4096, 0)
	records := flapping(300)
	o := newOutbox(t, b.login(), "")
	delivered := start(t, o)
	o.Queue.Add(records[:100]...)
	delivered()
	b.stop()
	o.Queue.Add(records[100:]...)
	b.start()
	delivered()
	if got := distinct(b.stored()); !slices.Equal(got, records) {
		t.Errorf("got %d records", len(got))
	}
}

func TestABacklogFitsTheStreamsLimit(t *testing.T) {
	t.Parallel()
	for _, limit := range []int32{64 << 10, 1 << 10} {
		b := newBroker(t, 1<<20, limit)
		records := flapping(int(limit / 8))
		o := newOutbox(t, b.login(), "")
		o.Queue.Add(records...)
		start(t, o)()
		if got := b.stored(); !slices.Equal(got, records) || o.messages.Load() > 40 {
			t.Errorf("limit %d: got %d records in %d messages", limit, len(got), o.messages.Load())
		}
	}
}

// The outbox has come to its largest messages on a fast line, which then slows to 256 kbit/s.
func TestABacklogCrossesASlowLine(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("takes 20 s of waiting")
	}
	b := newBroker(t, 1<<20, 0)
	records := flapping(11_500)
	line := proxy.New(t, fmt.Sprint("127.0.0.1:", b.options.Port))
	login := b.login()
	login.URL = "nats://" + line.Address
	o := newOutbox(t, login, "")
	o.Queue.Add(records[:8000]...)
	testkit.Eventually(t, func() error { return o.drain(t.Context()) })
	o.sizer.size = largestMessage // whatever a busy machine made of it
	line.Throttle(256_000)
	before, _ := line.Bytes()
	o.Queue.Add(records[8000:]...)
	start(t, o)()
	after, _ := line.Bytes()
	if got := distinct(b.stored()); !slices.Equal(got, records) || after-before > 3*3500*80 {
		t.Errorf("got %d records, for %d bytes on the line", len(got), after-before)
	}
}

func TestPaceSettlesOnAnyLine(t *testing.T) {
	for _, bitsPerSecond := range []int{2400, 9600, 256_000, 1e9} {
		p := newMessageSizer()
		late := 0
		for range 50 {
			if took := 600*time.Millisecond + time.Duration(p.size*8)*time.Second/time.Duration(bitsPerSecond); took > ackWait {
				late++
				p.timedOut(p.size)
			} else {
				p.acknowledged(p.size, took, ackWait)
			}
		}
		if late > 2 || p.size*8 < min(bitsPerSecond, largestMessage*8) {
			t.Errorf("%d bit/s: %d were late, and it came to %d bytes", bitsPerSecond, late, p.size)
		}
	}
}

// A leaf node has a JetStream domain of its own, and the stream is in the hub's.
func TestPublishesToAnotherDomain(t *testing.T) {
	t.Parallel()
	leafs := testkit.FreeAddress(t)
	hub := &broker{t: t, options: &server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(), ServerName: "hub", JetStreamDomain: "hub",
		LeafNode: server.LeafNodeOpts{Host: "127.0.0.1", Port: int(netip.MustParseAddrPort(leafs).Port())},
	}}
	hub.start()
	leaf := must(server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(), ServerName: "leaf", JetStreamDomain: "leaf",
		LeafNode: server.LeafNodeOpts{Remotes: []*server.RemoteLeafOpts{{URLs: []*url.URL{{Scheme: "nats", Host: leafs}}}}},
	}))
	leaf.Start()
	t.Cleanup(leaf.Shutdown)
	if !leaf.ReadyForConnections(30 * time.Second) {
		t.Fatal("the leaf did not start")
	}
	o := newOutbox(t, natsconn.Options{URL: leaf.ClientURL(), Domain: "hub"}, "")
	o.Queue.Add(flapping(3)...)
	start(t, o)()
	if !slices.Equal(hub.stored(), flapping(3)) {
		t.Error(hub.stored())
	}
}

func TestTheSpoolCarriesRecordsAndMarksOverARestart(t *testing.T) {
	t.Parallel()
	b := newBroker(t, 4096, 0)
	path := filepath.Join(t.TempDir(), "unsent.jsonl")
	b.stop()
	for spool, want := range map[string]string{"": "11 indications are lost (spool_file would keep them): not connected to NATS", path: "<nil>"} {
		o := newOutbox(t, b.login(), spool)
		o.Queue.Add(everyForm...)
		o.Queue.Mark("history", epoch)
		if err := o.Close(t.Context()); fmt.Sprint(err) != want {
			t.Error(err)
		}
	}
	b.start()
	o := newOutbox(t, b.login(), path)
	testkit.Eventually(t, func() error { return errors.Join(o.drain(t.Context()), o.Close(t.Context())) })
	if !reflect.DeepEqual(b.stored(), everyForm) || len(must(os.ReadFile(path))) > 0 || o.Queue.Marked("history") != epoch {
		t.Error(b.stored())
	}
}

func TestQueueJoinsRecordsAndIsBounded(t *testing.T) {
	q := NewQueue()
	q.limit = 2
	run := func(start, seconds int64) Record {
		return Record{Run: wire.Run{Link: "a", Direction: "up", Start: start, Seconds: seconds}}
	}
	q.Add(run(0, 5), run(5, 5))
	q.nextMessage(largestMessage)
	q.Add(run(10, 5), run(15, 5), run(30, 7))
	if want := []Record{run(0, 10), run(10, 10)}; !slices.Equal(q.Waiting(), want) || q.droppedSeconds() != 7 {
		t.Error(q.Waiting())
	}
	q.removeInFlight()
	q.Add(run(20, 5))
	if !slices.Equal(q.Waiting(), []Record{run(10, 15)}) {
		t.Error(q.Waiting())
	}

	q = NewQueue()
	blocks := func(start, seconds int64, errored int32) Record {
		return Record{Run: run(start, seconds).Run, Errored: errored, Blocks: 4}
	}
	counted := &statemachine.Bin{Length: 900, Count: 1, UAS: 12}
	bin := func(start int64) Record { return Record{Run: run(start, 900).Run, Bin: counted} }
	q.Add(blocks(0, 1, 0), blocks(1, 1, 0), blocks(2, 1, 1), bin(3), bin(903))
	if want := []Record{blocks(0, 2, 0), blocks(2, 1, 1), bin(3), bin(903)}; !slices.Equal(q.Waiting(), want) {
		t.Error(q.Waiting())
	}
}
