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
			target: t,
			fail: func(err error) {
				failed = time.Now().Unix()
				health.Fail(err)
			},
			publish: func(unix int64, lost int) {
				feed.Blocks(unix, lost, *c.Probes)
				if unix > failed {
					health.OK()
				}
			},
		}
	}
	if k, err := openKernel(); err == nil {
		k.close()
	} else {
		sink.Log.Warn("cannot watch this machine's ports; if one loses its carrier, its targets count as down", "source", kind, "cause", err)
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
		s.close()
	}
	if err := c.checkLinkPorts(); err != nil {
		return err
	}
	var running sync.WaitGroup
	for _, m := range members {
		m.tally = tally{probes: *c.Probes, timeout: time.Duration(*c.Timeout)}
		if address, err := netip.ParseAddr(m.Address); err == nil {
			m.address.Store(&resolved{Addr: address.Unmap()})
		} else {
			m.lookUp = make(chan struct{}, 1)
			running.Go(func() { m.resolve(ctx) })
		}
	}
	groups := slices.Collect(slices.Chunk(members, probesPerSocket / *c.Probes))
	for i, members := range groups {
		// Groups take turns, and a lone one probes in the middle of each part of the second.
		offset := time.Second * time.Duration(2*i+1) / time.Duration(2*len(groups)**c.Probes)
		g := &group{probes: *c.Probes, timeout: time.Duration(*c.Timeout), offset: offset, members: members, onStall: paused}
		g.ports.kernel, _ = openKernel() // Run has warned of a failure
		running.Go(func() { g.run(ctx) })
	}
	running.Wait()
	return nil
}

// checkLinkPorts says if a target has a link_port and the system does not tell of its ports.
func (c *Config) checkLinkPorts() error {
	if !slices.ContainsFunc(c.Targets, func(t target) bool { return t.LinkPort != "" }) {
		return nil
	}
	k, err := openKernel()
	if err != nil {
		return fmt.Errorf("ping: link_port: %w", err)
	}
	k.close()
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
		end := func(n int, err error) {
			once.Do(func() {
				lost[i] = n
				failures[i] = err
				ended <- struct{}{}
			})
		}
		failures[i] = errors.New("no whole second of probes could be sent")
		members[i] = &member{target: t, fail: func(err error) { end(0, err) }, publish: func(_ int64, n int) { end(n, nil) }}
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
