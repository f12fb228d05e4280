package bus

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// A pull is sized to cross the line in pullTime. Every answer queues behind it,
	// and the server drops a client that it cannot write to for ten seconds.
	pullTime       = 2 * time.Second
	leastPullBytes = 32 << 10
	mostPullBytes  = 8 << 20
	pullMessages   = 1_000_000
	pullExpiry     = 10 * time.Second
)

// puller asks a consumer for its messages, one pull at a time. The library's
// Consume keeps one size of pull for good, and no size suits both loopback and a radio link.
type puller struct {
	conn           *nats.Conn
	subject, inbox string
	batch          int           // the most messages that the server lets a pull ask for
	wantedTime     time.Duration // that a pull should take
	deliver        func(*nats.Msg)
	between        func(pulledBytes int) // may delay the next pull
	fail           func(error)

	size  int // in bytes, of the next pull
	pull  pull
	began atomic.Pointer[time.Time] // when the present pull was asked for
}

// pull is one request, and what has come of it.
type pull struct {
	number              int
	messages, bytes     int // asked for; no bytes means any size
	delivered, received int
}

func (b *Bus) pullSubject(consumer *jetstream.ConsumerInfo) string {
	return b.config.APIPrefix() + "CONSUMER.MSG.NEXT." + consumer.Stream + "." + consumer.Name
}

// tryPull makes a pull too small for any message. Without it a consumer that
// cannot be asked would look like one that has nothing to give.
func (b *Bus) tryPull(ctx context.Context, consumer *jetstream.ConsumerInfo) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if _, err := b.conn.RequestWithContext(ctx, b.pullSubject(consumer), pullRequest(1, 1, time.Millisecond)); err != nil {
		return fmt.Errorf("the consumer does not answer: %w%s", err, b.denial())
	}
	return nil
}

func pullRequest(messages, bytes int, expiry time.Duration) []byte {
	return fmt.Appendf(nil, `{"batch":%d,"max_bytes":%d,"expires":%d}`, messages, bytes, expiry)
}

// startPulling calls deliver with each of the consumer's messages, until stop or the first call of fail.
func (b *Bus) startPulling(consumer *jetstream.ConsumerInfo, deliver func(*nats.Msg), between func(int), fail func(error)) (p *puller, stop func(), err error) {
	p = &puller{
		conn: b.conn, subject: b.pullSubject(consumer), inbox: b.conn.NewInbox() + ".",
		batch: cmp.Or(consumer.Config.MaxRequestBatch, pullMessages), size: leastPullBytes, deliver: deliver, between: between, fail: fail,
		// While a pull's messages are on their way the server sees no interest, and may drop the consumer.
		wantedTime: min(pullTime, cmp.Or(consumer.Config.InactiveThreshold, consumerLife)/2),
	}
	subscription, err := b.conn.Subscribe(p.inbox+"*", p.receive)
	if err != nil {
		return nil, nil, err
	}
	_ = subscription.SetPendingLimits(-1, -1) // the pull's size bounds what waits
	p.ask(p.batch, p.size)
	return p, func() { _ = subscription.Unsubscribe() }, nil
}

func (p *puller) ask(messages, bytes int) {
	now := time.Now()
	p.pull = pull{number: p.pull.number + 1, messages: messages, bytes: bytes}
	p.began.Store(&now)
	if err := p.conn.PublishRequest(p.subject, p.reply(), pullRequest(messages, bytes, pullExpiry)); err != nil {
		p.fail(fmt.Errorf("cannot ask for messages: %w", err))
	}
}

// reply differs for each pull, since the server may still send a status for one that is complete.
func (p *puller) reply() string { return p.inbox + strconv.Itoa(p.pull.number) }

func (p *puller) receive(message *nats.Msg) {
	if message.Reply == "" { // a stored message always has one, whatever headers its sender gave it
		if message.Subject == p.reply() {
			p.ended(message.Header.Get("Status"), message.Header.Get("Description"))
		}
		return
	}
	p.deliver(message)
	p.pull.delivered++
	p.pull.received += message.Size()
	if p.pull.delivered == p.pull.messages || p.pull.bytes > 0 && p.pull.received >= p.pull.bytes {
		p.next()
	}
}

// ended acts on the server's reason for ending a pull.
func (p *puller) ended(status, description string) {
	switch full := strings.Contains(description, "Exceeds MaxBytes"); {
	case full && p.pull.delivered == 0: // the next message is larger than the pull
		p.ask(1, 0)
	case full:
		p.next()
	case status == "408": // it has expired, which says nothing of the line
		p.ask(p.batch, p.size)
	default:
		p.fail(fmt.Errorf("the consumer gives no messages: %s", cmp.Or(description, "it is gone")))
	}
}

// next follows a pull that was filled.
func (p *puller) next() {
	p.size = nextSize(p.size, p.pull.received, time.Since(*p.began.Load()), p.wantedTime)
	p.between(p.pull.received)
	p.ask(p.batch, p.size)
}

// nextSize returns what would arrive in the wanted time at the last pull's rate. It grows
// by steps, since a small pull may have passed as a burst, faster than the line can keep up.
func nextSize(size, received int, took, wanted time.Duration) int {
	fits := float64(received) * float64(wanted) / float64(max(took, 1))
	return int(max(min(fits, 4*float64(max(size, received)), mostPullBytes), leastPullBytes))
}

// overdue reports whether the server should have ended the present pull by now.
func (p *puller) overdue() bool { return time.Since(*p.began.Load()) > pullExpiry+requestTimeout }
