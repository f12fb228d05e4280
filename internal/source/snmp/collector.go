// Package snmp polls the SES and UAS counters of equipment, works out from them
// which seconds were severely errored, and publishes that to NATS.
//
// A session reads an agent, a source dates one direction's samples, its tracker
// places the counted seconds in time, and the outbox delivers them.
package snmp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"text/tabwriter"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"availmon/internal/wire"
)

// Run polls and publishes until ctx ends, and then delivers or spools what is left.
func Run(ctx context.Context, config *Config, log *slog.Logger) error {
	// The outbox resends what was not acknowledged, so nats.go need keep no copy.
	conn, err := config.NATS.Connect("availmon collect", log, nats.ReconnectBufSize(-1))
	if err != nil {
		return err
	}
	defer conn.Close()
	outbox, err := newOutbox(conn, wire.SubjectPrefix+config.Site, config.SpoolFile, log)
	if err != nil {
		return err
	}
	log.Info("collecting", "agents", len(config.Agents), "subject", outbox.subject)
	var running sync.WaitGroup
	for i := range config.Agents {
		agent := &config.Agents[i]
		stagger := time.Duration(*agent.Interval) * time.Duration(i) / time.Duration(len(config.Agents))
		running.Go(func() { newPoller(agent, time.Now, outbox.queue.add, log).run(ctx, stagger) })
	}
	outbox.run(ctx)
	running.Wait()
	return outbox.close(context.WithoutCancel(ctx))
}

// poller reads the directions of one agent in turn.
type poller struct {
	session
	sources []*source
}

func newPoller(agent *agent, now func() time.Time, publish func(...wire.Run), log *slog.Logger) *poller {
	p := &poller{session: session{agent: agent, now: now}}
	for _, d := range agent.Directions {
		p.sources = append(p.sources, &source{
			direction: d, polling: agent.polling, tracker: newTracker(agent.Counting), publish: publish,
			log: log.With("agent", agent.Address, "link", d.Link, "direction", d.Direction),
		})
	}
	return p
}

func (p *poller) run(ctx context.Context, wait time.Duration) {
	defer p.stop()
	interval := time.Duration(*p.agent.Interval)
	for next := time.Now().Add(wait); ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Until(next)):
			p.poll(ctx)
			next = next.Add(time.Since(next).Truncate(interval) + interval)
		}
	}
}

func (p *poller) poll(ctx context.Context) {
	p.readAll(ctx, func(i int, got sample, err error) {
		if err == nil {
			p.sources[i].take(got)
		} else if ctx.Err() == nil {
			p.sources[i].fail(err)
		}
	})
}

func (p *poller) stop() {
	p.close()
	for _, source := range p.sources {
		source.flush()
	}
}

// readAll reads each direction, but waits only once for an agent that is silent.
func (s *session) readAll(ctx context.Context, each func(i int, got sample, err error)) {
	var got sample
	var err error
	for i, d := range s.agent.Directions {
		if !errors.Is(err, errUnreachable) {
			got, err = s.read(ctx, d.OIDs)
		}
		each(i, got, err)
	}
}

// Probe reads every direction once and writes a table of the counters. It publishes nothing.
func Probe(ctx context.Context, config *Config, out io.Writer) error {
	rows := make([][]string, len(config.Agents))
	failures := make([][]error, len(config.Agents))
	var probes errgroup.Group
	probes.SetLimit(64)
	for i := range config.Agents {
		probes.Go(func() error {
			agent := &config.Agents[i]
			session := session{agent: agent, now: time.Now}
			defer session.close()
			session.readAll(ctx, func(j int, got sample, err error) {
				d, counters := agent.Directions[j], fmt.Sprintf("%d\t%d", got.ses, got.uas)
				if err != nil {
					counters = "-\t-"
					failures[i] = append(failures[i], fmt.Errorf("%s, %s %s: %w", agent.Address, d.Link, d.Direction, err))
				}
				rows[i] = append(rows[i], fmt.Sprintf("%s\t%s\t%s\t%s", agent.Address, d.Link, d.Direction, counters))
			})
			return nil
		})
	}
	all := []error{probes.Wait()}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "AGENT\tLINK\tDIRECTION\tSES\tUAS")
	for i := range rows {
		for _, row := range rows[i] {
			fmt.Fprintln(table, row)
		}
		all = append(all, failures[i]...)
	}
	return errors.Join(append(all, table.Flush())...)
}
