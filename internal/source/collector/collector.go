// Package collector is availmon collect: it runs the sources that its file names,
// gives them one outbox, and serves metrics on its own health.
package collector

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/sync/errgroup"

	"availmon/internal/source"
	"availmon/internal/source/outbox"
	"availmon/internal/wire"
)

// Run reads and publishes until ctx ends, and then delivers or spools what is left.
func (c *Config) Run(ctx context.Context, log *slog.Logger) error {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), collectors.NewGoCollector())
	stop, err := c.HTTP.serve(registry, log)
	if err != nil {
		return err
	}
	defer stop()
	// The outbox resends what was not acknowledged, so nats.go need keep no copy.
	conn, err := c.NATS.Connect("availmon collect", log, nats.ReconnectBufSize(-1))
	if err != nil {
		return err
	}
	defer conn.Close()
	subject := wire.SubjectPrefix + c.Site
	box, err := outbox.New(conn, subject, c.SpoolFile, log)
	if err != nil {
		return err
	}
	box.Register(registry)
	sink := source.NewSink(box.Queue, log, registry)

	log.Info("collecting", "subject", subject)
	running, ctx := errgroup.WithContext(ctx)
	for _, source := range c.sources {
		running.Go(func() error { return source.Run(ctx, sink) })
	}
	box.Run(ctx)
	return errors.Join(running.Wait(), box.Close(context.WithoutCancel(ctx)))
}

// Probe reads every source once and writes a table for each. It publishes nothing.
func (c *Config) Probe(ctx context.Context, out io.Writer) error {
	var failures []error
	for i, source := range c.sources {
		if i > 0 {
			fmt.Fprintln(out)
		}
		failures = append(failures, source.Probe(ctx, out))
	}
	return errors.Join(failures...)
}
