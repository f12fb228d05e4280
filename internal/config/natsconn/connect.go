package natsconn

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Connect makes one attempt, and returns the connection whether or not that
// succeeded: it keeps trying for as long as it is open. The error is for options
// that can never work. An option in more replaces ours, a logging handler included.
func (o Options) Connect(name string, log *slog.Logger, more ...nats.Option) (*nats.Conn, error) {
	if _, err := o.servers(); err != nil {
		return nil, fmt.Errorf("the NATS address %w", err)
	}
	if err := cmp.Or(o.Password.Err(), o.Token.Err()); err != nil {
		return nil, fmt.Errorf("cannot log in to NATS at %s: %w", o.Address(), err)
	}
	events := &events{log: log.With("server", o.Address()), last: map[string]time.Time{}}
	options := []nats.Option{
		nats.Name(name),
		nats.RetryOnFailedConnect(true),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(500 * time.Millisecond),
		nats.PingInterval(10 * time.Second), // by default a dead route goes unnoticed for six minutes
		nats.ConnectHandler(events.connected),
		nats.ReconnectHandler(events.connected),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { events.warn("cannot connect to NATS; still trying", err) }),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { events.warn("lost the connection to NATS", err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { events.warn("NATS reports an error", err) }),
	}
	if o.User != "" {
		options = append(options, nats.UserInfo(o.User, o.Password.Value()))
	}
	if token := o.Token.Value(); token != "" {
		options = append(options, nats.Token(token))
	}
	if o.CredsFile != "" {
		options = append(options, nats.UserCredentials(o.CredsFile))
	}
	if o.TLS.CAFile != "" {
		options = append(options, nats.RootCAs(o.TLS.CAFile))
	}
	if o.TLS.CertFile != "" {
		options = append(options, nats.ClientCert(o.TLS.CertFile, o.TLS.KeyFile))
	}
	conn, err := nats.Connect(o.URL, append(options, more...)...)
	if err != nil {
		return nil, fmt.Errorf("NATS at %s: %w", o.Address(), err)
	}
	return conn, nil
}

// JetStream returns a client of the JetStream that holds the stream.
func (o Options) JetStream(conn *nats.Conn, options ...jetstream.JetStreamOpt) (jetstream.JetStream, error) {
	return jetstream.NewWithAPIPrefix(conn, o.APIPrefix(), options...)
}

// APIPrefix begins the subject of every request to that JetStream.
func (o Options) APIPrefix() string {
	if o.Domain == "" {
		return jetstream.DefaultAPIPrefix
	}
	return "$JS." + o.Domain + ".API."
}

const (
	repeatAfter = time.Minute
	maxCauses   = 10 // logged in any repeatAfter
)

// events logs what happens to a connection, each cause at most once in repeatAfter.
type events struct {
	log  *slog.Logger
	mu   sync.Mutex
	last map[string]time.Time
}

func (e *events) connected(*nats.Conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	clear(e.last)
	e.log.Info("connected to NATS")
}

func (e *events) warn(message string, err error) {
	if err == nil { // we closed it ourselves
		return
	}
	cause := err
	if network, ok := errors.AsType[*net.OpError](err); ok {
		cause = network.Err // without our own port, which differs each time
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for old, when := range e.last {
		if time.Since(when) >= repeatAfter {
			delete(e.last, old)
		}
	}
	if _, told := e.last[cause.Error()]; !told && len(e.last) < maxCauses {
		e.last[cause.Error()] = time.Now()
		e.log.Warn(message, "error", err)
	}
}
