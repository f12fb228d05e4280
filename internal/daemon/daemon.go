// Package daemon runs a node with its listeners.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/exporter-toolkit/web"

	"availmon/internal/config"
	"availmon/internal/node"
	"availmon/internal/node/control"
	"availmon/internal/output/api"
	"availmon/internal/output/archive"
	"availmon/store"
)

const (
	// lockPatience is how long the daemon waits for a command that writes the store.
	lockPatience = 3 * time.Second
	// drainTime is how long requests get to finish at shutdown.
	drainTime = time.Second
)

// Daemon is a running availmon.
type Daemon struct {
	Node *node.Node
	URL  string // of the HTTP listener
	// Failed gets the error if a listener stops by itself.
	Failed chan error

	servers []*http.Server
	stop    context.CancelFunc
	done    sync.WaitGroup
}

// Start opens the store and the listeners. It does not wait for an external NATS server.
func Start(ctx context.Context, cfg *config.Config, log *slog.Logger) (*Daemon, error) {
	n, err := openNode(ctx, cfg, log)
	if err != nil {
		return nil, err
	}
	public, err := net.Listen("tcp", cfg.HTTP.Listen)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot serve HTTP (http.listen): %w", err), n.Close())
	}
	private, err := control.Listen(cfg.DataDir)
	if err != nil {
		return nil, errors.Join(err, public.Close(), n.Close())
	}
	if err := n.Start(); err != nil {
		return nil, errors.Join(err, public.Close(), private.Close(), n.Close())
	}
	d := &Daemon{Node: n, URL: "http://" + public.Addr().String(), Failed: make(chan error, 2)}
	if cfg.HTTP.TLS {
		d.URL = "https://" + public.Addr().String()
	}
	ctx, d.stop = context.WithCancel(context.WithoutCancel(ctx))
	server := api.New(n)
	quiet := slog.New(warningsOnly{log.Handler()})
	d.serve(ctx, &http.Server{
		Handler: server.Public(), ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelDebug), MaxHeaderBytes: 256 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: 5 * time.Minute, IdleTimeout: 2 * time.Minute,
	}, func(s *http.Server) error {
		return web.Serve(public, s, &web.FlagConfig{WebConfigFile: &cfg.HTTP.WebConfigFile}, quiet)
	})
	d.serve(ctx, &http.Server{Handler: server.Trusted(), ReadHeaderTimeout: 10 * time.Second}, func(s *http.Server) error { return s.Serve(private) })
	d.done.Go(func() { archive.Run(ctx, n) })
	n.LogWarnings()
	return d, nil
}

func openNode(ctx context.Context, cfg *config.Config, log *slog.Logger) (*node.Node, error) {
	began := time.Now()
	said := false
	for {
		n, err := node.Open(cfg, node.Serve, log)
		if errors.Is(err, store.ErrLocked) && control.Running(ctx, cfg.DataDir) {
			return nil, fmt.Errorf("%w: a daemon is already running on it", err)
		}
		if errors.Is(err, store.ErrBeingRead) { // by a report, which will end
			began = time.Now()
			if !said {
				said = true
				log.Info("waiting for a command that is reading the store", "store", cfg.StorePath())
			}
		}
		if !errors.Is(err, store.ErrLocked) || time.Since(began) > lockPatience || ctx.Err() != nil {
			return n, err
		}
	}
}

// serve returns once the server has read its keys and serves, or has failed to.
func (d *Daemon) serve(ctx context.Context, server *http.Server, run func(*http.Server) error) {
	begun, begin := context.WithCancel(context.Background())
	server.BaseContext = func(net.Listener) context.Context { begin(); return ctx }
	d.servers = append(d.servers, server)
	d.done.Go(func() {
		defer begin()
		if err := run(server); !errors.Is(err, http.ErrServerClosed) {
			d.Failed <- fmt.Errorf("cannot serve HTTP: %w", err)
		}
	})
	<-begun.Done()
}

// Close stops the listeners and commits all that was read.
func (d *Daemon) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), drainTime)
	defer cancel()
	for _, server := range d.servers {
		if server.Shutdown(ctx) != nil {
			_ = server.Close()
		}
	}
	d.stop()
	d.done.Wait()
	return d.Node.Close()
}

// warningsOnly drops the toolkit's notices about the listener, which the daemon gives itself.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
