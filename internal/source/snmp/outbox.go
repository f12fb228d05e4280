package snmp

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	sendEvery  = 250 * time.Millisecond
	spoolEvery = 10 * time.Second
	ackWait    = 5 * time.Second
	maxMessage = 256 << 10
	headerRoom = 128 // a server's limit on a message includes its headers
)

// outbox delivers the queue to JetStream. It only publishes and awaits
// acknowledgements, which is all that equipment's credentials allow.
type outbox struct {
	conn           *nats.Conn
	stream         jetstream.JetStream
	subject, spool string
	queue          *queue
	log            *slog.Logger

	message []byte // sent and not yet acknowledged
	id      string // lets JetStream drop the message if it comes twice
	spooled bool   // the spool file holds runs
}

func newOutbox(conn *nats.Conn, subject, spool string, log *slog.Logger) (*outbox, error) {
	stream, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	o := &outbox{conn: conn, stream: stream, subject: subject, spool: spool, queue: newQueue(maxQueued), log: log}
	if spool != "" {
		runs, err := readSpool(spool)
		if err == nil {
			o.queue.add(runs...)
			err = o.save() // better to learn now that it cannot be written
		}
		if err != nil {
			return nil, fmt.Errorf("spool_file: %w", err)
		}
	}
	return o, nil
}

func (o *outbox) run(ctx context.Context) {
	send, spool := time.NewTicker(sendEvery), time.NewTicker(spoolEvery)
	defer send.Stop()
	defer spool.Stop()
	var failure error
	for {
		select {
		case <-ctx.Done():
			return
		case <-send.C:
			err := o.drain(ctx)
			switch {
			case ctx.Err() != nil:
			case err != nil && (failure == nil || err.Error() != failure.Error()):
				o.log.Warn("cannot publish; keeping the indications", "error", err)
			case err == nil && failure != nil:
				o.log.Info("published all that was kept")
			}
			failure = err
		case <-spool.C:
			if seconds := o.queue.takeDropped(); seconds > 0 {
				o.log.Error("the buffer is full; seconds are lost and stay unknown", "seconds", seconds)
			}
			if o.spool != "" && (failure != nil || o.spooled) {
				if err := o.save(); err != nil {
					o.log.Error("cannot write the spool file", "error", err)
				}
			}
		}
	}
}

// drain publishes until the queue is as good as empty.
func (o *outbox) drain(ctx context.Context) error {
	for more := true; more; {
		if !o.conn.IsConnected() {
			if o.queue.empty() {
				return nil
			}
			return errors.New("not connected to NATS")
		}
		size := min(maxMessage, int(o.conn.MaxPayload())-headerRoom)
		if o.message == nil || len(o.message) > size {
			if o.message, o.id = o.queue.seal(size), rand.Text(); o.message == nil {
				return nil
			}
			more = len(o.message) > size/2 // otherwise, let the next runs gather
		}
		if err := o.publish(ctx); err != nil {
			return err
		}
		o.queue.remove()
		o.message = nil
	}
	return nil
}

func (o *outbox) publish(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, ackWait)
	defer cancel()
	_, err := o.stream.Publish(ctx, o.subject, o.message, jetstream.WithMsgID(o.id), jetstream.WithRetryAttempts(0))
	switch {
	case errors.Is(err, jetstream.ErrNoStreamResponse):
		return fmt.Errorf("no stream takes %s; availmon run makes it", o.subject)
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("no acknowledgement; the NATS user must be allowed to publish on %s and subscribe to _INBOX.>", o.subject)
	}
	return err
}

func (o *outbox) save() error {
	runs := o.queue.waiting()
	if err := writeSpool(o.spool, runs); err != nil {
		return err
	}
	o.spooled = len(runs) > 0
	return nil
}

// close makes a last attempt to deliver, and spools the rest.
func (o *outbox) close(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, ackWait)
	defer cancel()
	var failure error
	for failure == nil && !o.queue.empty() {
		failure = o.drain(ctx)
	}
	left := len(o.queue.waiting())
	if o.spool == "" {
		if failure != nil {
			return fmt.Errorf("%d indications are lost (spool_file would keep them): %w", left, failure)
		}
		return nil
	}
	if err := o.save(); err != nil {
		return fmt.Errorf("%d indications are lost: spool_file: %w", left, err)
	}
	if left > 0 {
		o.log.Warn("kept indications for the next start", "indications", left, "spool_file", o.spool)
	}
	return nil
}
