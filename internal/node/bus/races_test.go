package bus

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
	"availmon/internal/config/natsconn"
	"availmon/internal/dev/testkit"
	"availmon/store"
)

// stage is a real server and a reader. The reader's JetStream domain is served by
// the test, which passes each request on, and so can act at an exact point of the exchange.
type stage struct {
	t   *testing.T
	js  jetstream.JetStream
	bus *Bus

	before func(request string)                        // runs while the request waits
	after  func(request string, answer map[string]any) // may change the answer to that of a server that lags

	mu   sync.Mutex
	at   store.Position
	read []string
}

func newStage(t *testing.T) *stage {
	natsServer, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true})
	testkit.Must(t, err)
	natsServer.Start()
	t.Cleanup(natsServer.Shutdown)
	if !natsServer.ReadyForConnections(time.Minute) {
		t.Fatal("the server does not start")
	}
	conn, err := nats.Connect(natsServer.ClientURL())
	testkit.Must(t, err)
	t.Cleanup(conn.Close)
	s := &stage{t: t, before: func(string) {}, after: func(string, map[string]any) {}}
	s.js, err = jetstream.New(conn, jetstream.WithDefaultTimeout(time.Minute))
	testkit.Must(t, err)
	cfg := &config.Config{}
	cfg.NATS = config.NATS{Options: natsconn.Options{URL: natsServer.ClientURL(), Domain: "stage"}, Stream: config.DefaultStream}
	s.bus, err = Open(cfg, false, slog.New(slog.NewTextHandler(t.Output(), nil)))
	testkit.Must(t, err)
	t.Cleanup(func() { s.bus.Close() })
	return s
}

func (s *stage) relay(message *nats.Msg) {
	conn := s.js.Conn()
	request := strings.TrimPrefix(message.Subject, "$JS.stage.API.")
	s.before(request)
	if strings.HasPrefix(request, "CONSUMER.MSG.NEXT") {
		_ = conn.PublishRequest("$JS.API."+request, message.Reply, message.Data)
		return
	}
	reply, err := conn.Request("$JS.API."+request, message.Data, time.Minute)
	if err != nil {
		return // the test is ending
	}
	var answer map[string]any
	_ = json.Unmarshal(reply.Data, &answer) // its numbers are small
	s.after(request, answer)
	changed, _ := json.Marshal(answer)
	_ = message.Respond(changed)
}

// makeStream makes the stream, with messages that count up from 1 after a prefix.
func (s *stage) makeStream(prefix string, messages int) (texts []string) {
	_, err := s.js.CreateStream(context.Background(), jetstream.StreamConfig{Name: config.DefaultStream, Subjects: []string{allIndications}, AllowDirect: true})
	for i := 1; i <= messages && err == nil; i++ {
		texts = append(texts, fmt.Sprint(prefix, i))
		_, err = s.js.Publish(context.Background(), "availmon.ses.test", []byte(texts[i-1]))
	}
	if err != nil {
		s.t.Error(err)
	}
	return texts
}

// readFrom starts the reader as one that has read up to a message.
func (s *stage) readFrom(sequence uint64) {
	stream, err := s.js.Stream(s.t.Context(), config.DefaultStream)
	testkit.Must(s.t, err)
	last, err := stream.GetMsg(s.t.Context(), sequence)
	testkit.Must(s.t, err)
	s.at = store.Position{StreamCreated: stream.CachedInfo().Created.UnixNano(), Sequence: sequence, Stored: last.Time.UnixNano()}
	_, err = s.js.Conn().Subscribe("$JS.stage.API.>", s.relay)
	testkit.Must(s.t, err)
	testkit.Must(s.t, s.js.Conn().Flush())
	var reading sync.WaitGroup
	s.t.Cleanup(reading.Wait)
	reading.Go(func() {
		s.bus.Read(s.t.Context(), Reader{
			Position: func() store.Position { return s.at }, SetPosition: func(at store.Position) { s.at = at }, Blocked: func() error { return nil },
			Handle: func(_ Kind, _ string, data []byte, at store.Position) {
				s.mu.Lock()
				defer s.mu.Unlock()
				s.at = at
				s.read = append(s.read, string(data))
			},
		})
	})
}

// expect waits until the reader is at a message, and checks all that it has handed over and counted.
func (s *stage) expect(position uint64, want []string, resets uint64) {
	s.t.Helper()
	var h Health
	testkit.Eventually(s.t, func() error {
		h = s.bus.Health()
		if !h.Reading || h.Position != position {
			return fmt.Errorf("the reader is at %+v", h)
		}
		return nil
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Equal(s.read, want) || h.Lost != 0 || h.Resets != resets {
		s.t.Errorf("read %v, with %d lost and %d resets; want %v, 0 and %d", s.read, h.Lost, h.Resets, want, resets)
	}
}

func TestStreamReplacedJustBeforeTheConsumerIsMade(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	s.makeStream("old", 5)
	replace := sync.OnceFunc(func() {
		if err := s.js.DeleteStream(context.Background(), config.DefaultStream); err != nil {
			t.Error(err)
		}
		s.makeStream("new", 4)
	})
	s.before = func(request string) {
		if strings.HasPrefix(request, "CONSUMER.CREATE") {
			replace()
		}
	}
	s.readFrom(2)
	s.expect(4, []string{"new1", "new2", "new3", "new4"}, 1)
}

func TestConsumerOnAServerThatIsCatchingUp(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	all := s.makeStream("m", 5)
	s.after = func(request string, answer map[string]any) {
		if strings.HasPrefix(request, "CONSUMER.CREATE") {
			answer["num_pending"] = 0
		}
	}
	s.before = func(request string) {
		if strings.HasPrefix(request, "DIRECT.GET") {
			t.Error("any replica may answer a direct get, also one that lags")
		}
	}
	s.readFrom(2)
	s.expect(5, all[2:], 0)
}

func TestNewLeaderHasNotAppliedTheLastMessages(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		lagging int32 // answers
		from    int
		resets  uint64
	}{"for a moment": {1, 4, 0}, "for good": {1 << 30, 0, 1}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStage(t)
			all := s.makeStream("m", 5)
			var answers atomic.Int32
			var consuming atomic.Bool
			s.after = func(request string, answer map[string]any) {
				if strings.HasPrefix(request, "CONSUMER.CREATE") {
					consuming.Store(true)
				}
				if strings.HasPrefix(request, "STREAM.INFO") && !consuming.Load() && answers.Add(1) <= c.lagging {
					answer["config"].(map[string]any)["num_replicas"] = 3
					answer["state"].(map[string]any)["last_seq"] = 3
				}
			}
			s.readFrom(4)
			s.expect(5, all[c.from:], c.resets)
		})
	}
}
