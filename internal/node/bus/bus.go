// Package bus is availmon's side of NATS: the embedded server, the stream, and
// reading it in order from a stored position through every kind of break.
package bus

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
	"availmon/internal/wire"
)

// Kind says what a message of the stream holds.
type Kind int

// The kinds of message.
const (
	Foreign     Kind = iota // another shard's, or not availmon's
	Indications             // from equipment
	Import                  // indications from an operator's file
	Record                  // an operator record
)

// opsPrefix begins the subjects that only a daemon may publish on.
const opsPrefix = "availmon.ops."

const (
	requestTimeout = 5 * time.Second
	// slowestLine is the rate, in bytes a second, that imports and records allow for: 256 kbit/s.
	slowestLine = 32_000
)

// Bus is a connection to the stream. It is safe for concurrent use.
type Bus struct {
	config config.NATS
	log    *slog.Logger
	server *embedded // nil with an external one
	conn   *nats.Conn
	line   line
	js     jetstream.JetStream
	ops    string // the prefix of this shard's operator subjects
	lead   lead

	// Only the reading goroutine uses these.
	reconciled    time.Time      // the creation time of the stream that reconcile last saw
	deleting      sync.WaitGroup // of the consumers that are being deleted
	mismatchSince time.Time      // since when a replicated stream has not matched the position

	mu       sync.Mutex // held while a message is handled
	progress progress
}

// Open starts the embedded server, with a listener or without, or begins to
// connect to the external one. It does not wait for an external server.
func Open(cfg *config.Config, listen bool, log *slog.Logger) (b *Bus, err error) {
	b = &Bus{config: cfg.NATS, log: log, ops: opsPrefix + shard(cfg.NATS.Subjects) + "."}
	b.progress.problem = errors.New("not reading the stream yet")
	if cfg.NATS.Embedded() {
		if b.server, err = startEmbedded(cfg, listen, log); err != nil {
			return nil, err
		}
		b.conn, err = b.server.connect()
	} else {
		// A publish must fail while the server is away, and not happen later unasked.
		b.conn, err = cfg.NATS.Connect("availmon", log, nats.ReconnectBufSize(-1), nats.SetCustomDialer(&b.line))
	}
	if err == nil {
		b.js, err = cfg.NATS.JetStream(b.conn, jetstream.WithDefaultTimeout(requestTimeout))
	}
	if err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

// shard names a set of subjects, so that replicas share operator subjects and shards do not.
func shard(subjects []string) string {
	if len(subjects) == 0 {
		return "all"
	}
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(strings.Join(slices.Sorted(slices.Values(subjects)), " "))))
}

func (b *Bus) kind(subject string) Kind {
	if strings.HasPrefix(subject, wire.SubjectPrefix) && (len(b.config.Subjects) == 0 || matchesAny(subject, b.config.Subjects)) {
		return Indications
	}
	switch subject {
	case b.subject(Import):
		return Import
	case b.subject(Record):
		return Record
	}
	return Foreign
}

func (b *Bus) subject(kind Kind) string {
	if kind == Import {
		return b.ops + "import"
	}
	return b.ops + "record"
}

// Conn returns the connection, for publishing outside the stream.
func (b *Bus) Conn() *nats.Conn { return b.conn }

// Address returns the server's URL without credentials.
func (b *Bus) Address() string {
	if b.server != nil {
		return b.server.url()
	}
	return b.config.Address()
}

// unreachable says why there is no connection. A refused login or certificate must not look like a server that is down.
func (b *Bus) unreachable() error {
	if err := b.conn.LastError(); err != nil && b.server == nil {
		if network, ok := errors.AsType[*net.OpError](err); ok {
			err = network.Err // without our own port, which differs each time
		}
		return fmt.Errorf("NATS at %s cannot be reached: %w", b.Address(), err)
	}
	return fmt.Errorf("NATS at %s cannot be reached", b.Address())
}

// explain adds the likely cause to the error of a request that got no answer.
func (b *Bus) explain(err error) error {
	absent := errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("%w%s", err, b.denial())
	case !absent || b.server != nil:
		return err
	case b.config.Domain != "":
		return fmt.Errorf("no JetStream answers in the domain %q (nats.domain): the name is wrong, or its servers cannot be reached", b.config.Domain)
	}
	return errors.New("no JetStream answers there: it is starting or not enabled, or this is a leaf node and nats.domain must name the stream's domain")
}

// denial returns a clause on the permission that the server last denied, or "".
// A denied request gets no answer: only the connection is told.
func (b *Bus) denial() string {
	if err := b.conn.LastError(); errors.Is(err, nats.ErrPermissionViolation) {
		return fmt.Sprintf("; the login lacks a permission (%v)", err)
	}
	return ""
}

// Publisher stores imports and operator records in the stream.
type Publisher struct {
	bus      *Bus
	MaxBytes int // of one message
	// LeastAhead is how many bytes a long import stays ahead of the reader: a pull and a block, since
	// the embedded server keeps in memory each block that is read while it is written.
	LeastAhead int
	// Ahead is how many may wait to be read. It is more, so that an import goes on while the reader commits.
	// Both are zero with an external server.
	Ahead int
}

// Publisher returns a publisher, once the stream is known to take this shard's operator subjects.
func (b *Bus) Publisher(ctx context.Context) (*Publisher, error) {
	if !b.conn.IsConnected() {
		return nil, b.unreachable()
	}
	stream, err := b.stream(ctx)
	if err != nil {
		return nil, err
	}
	settings := stream.CachedInfo().Config
	if err := cmp.Or(unwritable(settings), refusing(stream.CachedInfo())); err != nil {
		return nil, err
	}
	if !matchesAny(b.subject(Record), settings.Subjects) {
		settings.Subjects = append(settings.Subjects, b.ops+">")
		if _, err := b.js.UpdateStream(ctx, settings); err != nil {
			return nil, fmt.Errorf("the stream %s lacks the subject %s>, and it cannot be added: %w", settings.Name, b.ops, b.explain(err))
		}
		b.log.Info("added the subject for operator records to the stream", "stream", settings.Name, "subject", b.ops+">")
	}
	size := b.conn.MaxPayload()
	ahead := int64(6 * blockBytes)
	if b.server == nil {
		size = min(size, slowestLine*int64(pullTime/time.Second)) // the checks of the stream queue behind a message
		ahead = 0
	}
	if settings.MaxMsgSize > 0 {
		size = min(size, int64(settings.MaxMsgSize))
	}
	if settings.MaxBytes > 0 {
		size = min(size, settings.MaxBytes/4)
		ahead = min(ahead, settings.MaxBytes/4)
	}
	return &Publisher{bus: b, MaxBytes: int(size), Ahead: int(ahead), LeastAhead: int(min(ahead/2, mostPullBytes+blockBytes))}, nil
}

// Publish returns the message's sequence number once JetStream has stored it.
func (p *Publisher) Publish(ctx context.Context, kind Kind, data []byte) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout+time.Duration(len(data))*time.Second/slowestLine)
	defer cancel()
	ack, err := p.bus.js.Publish(ctx, p.bus.subject(kind), data)
	if err != nil {
		return 0, fmt.Errorf("JetStream did not confirm the message: %w", p.bus.explain(err))
	}
	return ack.Sequence, nil
}

// Last returns the sequence number of the last message that the stream stored.
func (b *Bus) Last(ctx context.Context) (uint64, error) {
	stream, err := b.js.Stream(ctx, b.config.Stream)
	if err != nil {
		return 0, err
	}
	return stream.CachedInfo().State.LastSeq, nil
}

// Close ends the connection and stops the embedded server. For that server it
// returns the sequence number of the stream's last message, if it can tell.
func (b *Bus) Close() (last uint64, known bool) {
	if b.conn != nil {
		b.conn.Close()
	}
	if b.server == nil {
		return 0, false
	}
	return b.server.finish(b.config.Stream)
}
