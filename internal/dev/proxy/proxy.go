// Package proxy is a network for tests: a TCP relay on loopback that can be slow, or cut.
package proxy

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/time/rate"

	"availmon/internal/dev/testkit"
)

const (
	chunkBytes = 8 << 10
	// bufferBytes stands for a router's queue. Loopback's own buffers take megabytes, and would hide a slow line from the sender.
	bufferBytes = 64 << 10
)

// Proxy relays each connection to its target until the test ends.
type Proxy struct {
	Address string // host:port

	up, down line
	cut      atomic.Bool
}

// line is one direction, which all connections share.
type line struct {
	limit *rate.Limiter
	bytes atomic.Int64
}

// New starts a proxy to a host:port, which need not listen yet.
func New(t testing.TB, target string) *Proxy {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	p := &Proxy{Address: listener.Addr().String()}
	p.up.limit = rate.NewLimiter(rate.Inf, chunkBytes)
	p.down.limit = rate.NewLimiter(rate.Inf, chunkBytes)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			running.Go(func() { p.relay(ctx, client, target) })
		}
	})
	t.Cleanup(func() {
		cancel()
		_ = listener.Close()
		running.Wait()
	})
	return p
}

// Throttle limits each direction to so many bits a second. Zero lifts the limit.
func (p *Proxy) Throttle(bitsPerSecond int) {
	limit := rate.Limit(bitsPerSecond) / 8
	if bitsPerSecond == 0 {
		limit = rate.Inf
	}
	p.up.limit.SetLimit(limit)
	p.down.limit.SetLimit(limit)
}

// Cut lets nothing through until Mend. As on a dead route, connections stay open and nobody is told.
func (p *Proxy) Cut() { p.cut.Store(true) }

// Mend ends a cut. What was held up arrives late, as TCP would deliver it.
func (p *Proxy) Mend() { p.cut.Store(false) }

// Bytes returns how much has passed to the target and from it.
func (p *Proxy) Bytes() (up, down int64) { return p.up.bytes.Load(), p.down.bytes.Load() }

func (p *Proxy) relay(ctx context.Context, client net.Conn, target string) {
	defer client.Close()
	p.awaitMending(ctx)
	server, err := new(net.Dialer).DialContext(ctx, "tcp", target)
	if err != nil {
		return
	}
	defer server.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		defer cancel()
		p.carry(ctx, &p.up, client, server)
	}()
	go func() {
		defer cancel()
		p.carry(ctx, &p.down, server, client)
	}()
	<-ctx.Done()
}

func (p *Proxy) carry(ctx context.Context, l *line, from, to net.Conn) {
	_ = from.(*net.TCPConn).SetReadBuffer(bufferBytes) // a larger one only makes the line less real
	for chunk := make([]byte, chunkBytes); ; {
		n, err := from.Read(chunk)
		p.awaitMending(ctx)
		if err != nil || l.limit.WaitN(ctx, n) != nil {
			return
		}
		if _, err := to.Write(chunk[:n]); err != nil {
			return
		}
		l.bytes.Add(int64(n))
	}
}

func (p *Proxy) awaitMending(ctx context.Context) {
	for p.cut.Load() && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
}
