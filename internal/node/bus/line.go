package bus

import (
	"context"
	"net"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// busyBytes is more than pings and short answers bring between two looks at the line.
const busyBytes = 8 << 10

// line counts the bytes that come from an external server. They are proof of life
// where an answer is late because it is long, or queues behind a message that is.
type line struct{ received atomic.Int64 }

// Dial makes the client's connections.
func (l *line) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, nats.DefaultTimeout)
	if err != nil {
		return nil, err
	}
	return countedConn{conn, l}, nil
}

type countedConn struct {
	net.Conn
	line *line
}

func (c countedConn) Read(into []byte) (int, error) {
	n, err := c.Conn.Read(into)
	c.line.received.Add(int64(n))
	return n, err
}

// watch returns a function that reports whether data has flowed since it was last called.
func (l *line) watch() (busy func() bool) {
	seen := l.received.Load()
	return func() bool {
		before := seen
		seen = l.received.Load()
		return seen-before >= busyBytes
	}
}

// whileBusy returns a context that ends once the line has been quiet for the time of a request.
func (l *line) whileBusy(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	busy := l.watch()
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(requestTimeout):
			}
			if !busy() {
				cancel(context.DeadlineExceeded)
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}
