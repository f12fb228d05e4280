package bus

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"golang.org/x/time/rate"

	"availmon/internal/config"
)

const (
	// maxPayload is the largest message that the embedded server takes.
	maxPayload = 8 << 20
	// leastRoom is the free disk space that it needs to start.
	leastRoom = 1 << 20
	// maxSubscriptions bounds the memory that one restricted connection can take.
	maxSubscriptions = 1000
)

// embedded is the NATS server inside the daemon.
type embedded struct {
	options *server.Options
	log     *slog.Logger
	logins  *logins // nil where every client may do anything

	mu      sync.Mutex
	server  *server.Server // nil while the disk is full
	address string
}

func startEmbedded(cfg *config.Config, listen bool, log *slog.Logger) (*embedded, error) {
	n := cfg.NATS
	host, portText, _ := net.SplitHostPort(n.Listen)
	port, _ := strconv.Atoi(portText)
	if port == 0 {
		port = server.RANDOM_PORT
	}
	e := &embedded{log: log.With("from", "nats-server"), address: "nats://" + n.Listen, options: &server.Options{
		ServerName: "availmon", Host: host, Port: port, DontListen: !listen, NoSigs: true, MaxPayload: maxPayload,
		JetStream: true, StoreDir: cfg.DataDir, SyncInterval: time.Duration(n.SyncInterval), SyncAlways: n.SyncAlways,
		// The stream's own limit bounds the disk. Left unset, this one follows the
		// free space at start, and the stream would not load on a fuller disk.
		JetStreamMaxStore: 1 << 50, JetStreamMaxMemory: 64 << 20,
	}}
	if listen && (len(n.Users) > 0 || !config.Loopback(n.Listen)) {
		e.logins = newLogins(n)
		e.options.MaxSubs = maxSubscriptions
	}
	if t := n.ServerTLS; t.CertFile != "" && listen {
		tls, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: t.CertFile, KeyFile: t.KeyFile})
		if err != nil {
			return nil, fmt.Errorf("nats.server_tls: %w", err)
		}
		e.options.TLS = true
		e.options.TLSConfig = tls
	}
	err := e.start()
	diskFull := errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
	// A daemon outlasts a full disk: it answers from the store until there is room.
	if err == nil || listen && diskFull {
		return e, nil
	}
	return nil, err
}

// checkRoom writes a file where the stream is kept. The server must not load the
// stream where it cannot write, since it would go on without the stream.
func (e *embedded) checkRoom() error {
	folder := filepath.Join(e.options.StoreDir, server.JetStreamStoreDir)
	err := os.MkdirAll(folder, 0o750)
	probe := filepath.Join(folder, "..", ".room")
	if err == nil {
		err = os.WriteFile(probe, make([]byte, leastRoom), 0o600)
		_ = os.Remove(probe)
	}
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("the embedded NATS server cannot write in %s: %w", folder, system.Err)
	}
	return err
}

func (e *embedded) start() error {
	if err := e.checkRoom(); err != nil {
		return err
	}
	options := e.options.Clone()
	gate := &gate{logins: e.logins}
	if e.logins != nil {
		options.CustomClientAuthentication = gate
	}
	s, err := server.NewServer(options)
	if err != nil {
		return fmt.Errorf("cannot start the embedded NATS server: %w", err)
	}
	gate.server = s
	logger := &serverLog{log: e.log, fatal: make(chan error, 1), limit: rate.NewLimiter(0.1, 10)}
	s.SetLogger(logger, false, false)
	s.Start()
	for !s.ReadyForConnections(25 * time.Millisecond) {
		select {
		case err := <-logger.fatal:
			if s.JetStreamEnabled() { // JetStream starts first, so it is the listener that failed
				err = fmt.Errorf("nats.listen: %w", err)
			}
			s.Shutdown()
			return fmt.Errorf("cannot start the embedded NATS server: %w", err)
		default:
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if address, ok := s.Addr().(*net.TCPAddr); ok {
		e.options.Port = address.Port // keep a random port across restarts
		e.address = s.ClientURL()
	}
	e.server = s
	return nil
}

func (e *embedded) current() *server.Server {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.server
}

var errStopped = errors.New("the embedded NATS server is stopped")

// InProcessConn lets the client reconnect to a server that was started again.
func (e *embedded) InProcessConn() (net.Conn, error) {
	if s := e.current(); s != nil {
		return s.InProcessConn()
	}
	return nil, errStopped
}

func (e *embedded) connect() (*nats.Conn, error) {
	options := []nats.Option{
		nats.InProcessServer(e), nats.Name("availmon"), nats.Timeout(time.Minute),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(100 * time.Millisecond), nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { e.log.Warn("NATS error", "err", err) }),
	}
	if e.logins != nil {
		options = append(options, nats.Token(e.logins.own))
	}
	return nats.Connect("", options...)
}

// fault returns why the server stores nothing. After one failed write it refuses
// every message until it is started again, though the stream still answers.
func (e *embedded) fault() error {
	s := e.current()
	if s == nil || !s.Running() || !s.JetStreamEnabled() {
		return errStopped
	}
	for _, fault := range s.Healthz(&server.HealthzOptions{Details: true}).Errors {
		if strings.Contains(fault.Error, "write error") {
			return errors.New(fault.Error)
		}
	}
	return nil
}

// revive starts a faulty server again, once it can write. Until then it is stopped,
// so that senders hold their messages back and do not publish them into nothing.
func (e *embedded) revive() error {
	if e.fault() == nil {
		return nil
	}
	e.stop()
	return e.start()
}

func (e *embedded) url() string {
	if e.options.DontListen {
		return "the embedded server"
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.address
}

func (e *embedded) stop() {
	e.mu.Lock()
	s := e.server
	e.server = nil
	e.mu.Unlock()
	if s != nil {
		s.Shutdown()
		s.WaitForShutdown()
	}
}

// finish stops the server and returns the stream's last sequence number. That is
// not known while any client is connected, since it could still publish.
func (e *embedded) finish(stream string) (last uint64, known bool) {
	defer e.stop()
	s := e.current()
	if s == nil {
		return 0, false
	}
	for wait := time.Now(); s.NumClients() > 0 && time.Since(wait) < 50*time.Millisecond; { // the daemon's own is closing
		time.Sleep(time.Millisecond)
	}
	info, err := s.Jsz(&server.JSzOptions{Accounts: true, Streams: true})
	if err != nil || s.NumClients() > 0 {
		return 0, false
	}
	for _, account := range info.AccountDetails {
		for _, detail := range account.Streams {
			if detail.Name == stream {
				return detail.State.LastSeq, true
			}
		}
	}
	return 0, false
}

// serverLog passes the server's complaints on, within a rate limit since clients can cause them.
type serverLog struct {
	log   *slog.Logger
	fatal chan error
	limit *rate.Limiter
}

func (l *serverLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}

func (l *serverLog) Errorf(format string, args ...any) { l.Warnf(format, args...) }

func (l *serverLog) Warnf(format string, args ...any) {
	if l.limit.Allow() {
		l.log.Warn(fmt.Sprintf(format, args...))
	}
}

func (l *serverLog) Noticef(format string, args ...any) { l.log.Debug(fmt.Sprintf(format, args...)) }
func (l *serverLog) Debugf(string, ...any)              {}
func (l *serverLog) Tracef(string, ...any)              {}
