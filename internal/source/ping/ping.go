package ping

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"sync"
	"text/tabwriter"
	"time"

	"golang.org/x/time/rate"

	"availmon/internal/source"
)

// Run pings until ctx ends. It refuses to start if the system does not let this user ping.
func (c *Config) Run(ctx context.Context, sink *source.Sink) error {
	members := make([]*member, len(c.Targets))
	for i, t := range c.Targets {
		health := sink.Health(kind, t.Address, t.Link, t.Direction)
		feed := sink.Feed(kind, t.Link, t.Direction)
		var failed int64 // the last second with a failure
		members[i] = &member{
			host: t.Address,
			fail: func(err error) { failed = time.Now().Unix(); health.Fail(err) },
			publish: func(unix int64, lost int) {
				feed.Blocks(unix, lost, *c.Probes)
				if unix > failed {
					health.OK()
				}
			},
		}
	}
	once := rate.Sometimes{Interval: time.Second} // every group notices
	return c.ping(ctx, members, func(length time.Duration) {
		once.Do(func() {
			sink.Log.Warn("the collector was held up, or its clock stepped; those seconds are unknown", "source", kind, "length", length.Round(time.Millisecond))
		})
	})
}

func (c *Config) ping(ctx context.Context, members []*member, paused func(time.Duration)) error {
	if s, err := open(version4); errors.Is(err, errNotAllowed) {
		return fmt.Errorf("ping: %w", err)
	} else if err == nil {
		_ = s.conn.Close() // closing a socket loses no data
	}
	var running sync.WaitGroup
	for _, m := range members {
		m.tally = tally{probes: *c.Probes, timeout: time.Duration(*c.Timeout)}
		if address, err := netip.ParseAddr(m.host); err == nil {
			m.address.Store(&resolved{Addr: address.Unmap()})
		} else {
			running.Go(func() { m.resolve(ctx) })
		}
	}
	groups := slices.Collect(slices.Chunk(members, probesPerSocket / *c.Probes))
	for i, members := range groups {
		// Groups take turns, and a lone one probes in the middle of each part of the second.
		offset := time.Second * time.Duration(2*i+1) / time.Duration(2*len(groups)**c.Probes)
		g := &group{probes: *c.Probes, timeout: time.Duration(*c.Timeout), offset: offset, members: members, onStall: paused}
		running.Go(func() { g.run(ctx) })
	}
	running.Wait()
	return nil
}

// probeWait allows for a slow name server.
const probeWait = 15 * time.Second

// Probe pings each target for a second, and writes how many probes were answered.
func (c *Config) Probe(ctx context.Context, out io.Writer) error {
	ctx, cancel := context.WithTimeout(ctx, probeWait)
	defer cancel()
	lost := make([]int, len(c.Targets))
	failures := make([]error, len(c.Targets))
	members := make([]*member, len(c.Targets))
	ended := make(chan struct{}, len(c.Targets))
	for i, t := range c.Targets {
		var once sync.Once
		end := func(n int, err error) { once.Do(func() { lost[i], failures[i] = n, err; ended <- struct{}{} }) }
		failures[i] = errors.New("no whole second of probes could be sent")
		members[i] = &member{host: t.Address, fail: func(err error) { end(0, err) }, publish: func(_ int64, n int) { end(n, nil) }}
	}
	go func() {
		for range members {
			select {
			case <-ended:
			case <-ctx.Done():
			}
		}
		cancel()
	}()
	if err := c.ping(ctx, members, func(time.Duration) {}); err != nil {
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ADDRESS\tLINK\tDIRECTION\tANSWERED")
	for i, t := range c.Targets {
		answered := fmt.Sprintf("%d of %d", *c.Probes-lost[i], *c.Probes)
		if failures[i] != nil {
			answered = "-"
		} else if lost[i] == *c.Probes {
			failures[i] = errors.New("no answer, which would count as an outage; check that the address answers pings")
		}
		if failures[i] != nil {
			failures[i] = fmt.Errorf("%s, %s %s: %w", t.Address, t.Link, t.Direction, failures[i])
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", t.Address, t.Link, t.Direction, answered)
	}
	return errors.Join(append(failures, table.Flush())...)
}
