// Package outbox delivers the collector's records to JetStream. It keeps them
// while NATS is away, and with a spool file over a restart.
package outbox

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	sendEvery  = 250 * time.Millisecond
	spoolEvery = 10 * time.Second
	marksEvery = time.Minute
	ackWait    = 5 * time.Second
	headerRoom = 128 // a server's limit on a message includes its headers

	// exceedsMaximum is JetStream's error for a message over the stream's max_msg_size.
	exceedsMaximum jetstream.ErrorCode = 10054
)

// Outbox delivers its queue. It only publishes and awaits acknowledgements,
// which is all that equipment's credentials allow, and works from any JetStream domain.
type Outbox struct {
	Queue *Queue

	conn           *nats.Conn
	stream         jetstream.JetStream
	subject, spool string
	log            *slog.Logger
	ackWait        time.Duration

	sizer   messageSizer
	message []byte // sent and not yet acknowledged
	id      string // lets JetStream drop the message if it comes twice

	caughtUp   atomic.Bool // the queue was emptied since the last check of the spool
	spooled    bool        // the spool file holds records
	savedMarks map[string]int64

	messages, failures, spoolFailures atomic.Int64
}

// New returns an outbox whose queue holds what the spool file does. The file's name may be empty.
func New(conn *nats.Conn, subject, spool string, log *slog.Logger) (*Outbox, error) {
	stream, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	o := &Outbox{Queue: NewQueue(), conn: conn, stream: stream, subject: subject, spool: spool, log: log, ackWait: ackWait, sizer: newMessageSizer()}
	if spool != "" {
		if err := o.load(); err != nil {
			return nil, fmt.Errorf("spool_file: %w", err)
		}
	}
	return o, nil
}

func (o *Outbox) load() error {
	records, err := readSpool(o.spool)
	if err != nil {
		return err
	}
	if o.savedMarks, err = readMarks(o.spool + marksSuffix); err != nil {
		return err
	}
	o.Queue.Add(records...)
	maps.Copy(o.Queue.marks, o.savedMarks)
	return o.save() // better to learn now that it cannot be written
}

// Run delivers until ctx ends.
func (o *Outbox) Run(ctx context.Context) {
	var keeping sync.WaitGroup
	defer keeping.Wait()
	// Spooling has its own goroutine, because drain can take hours over a backlog on a slow line.
	keeping.Go(func() { o.spoolPeriodically(ctx) })
	var failure error
	for send := time.Tick(sendEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-send:
		}
		err := o.drain(ctx)
		switch {
		case ctx.Err() != nil:
		case err != nil && (failure == nil || err.Error() != failure.Error()):
			o.log.Warn("cannot publish; keeping the indications", "error", err)
		case err == nil && failure != nil:
			o.log.Info("published all that was kept")
		}
		failure = err
		if err == nil {
			o.caughtUp.Store(true)
		}
	}
}

// spoolPeriodically writes the spool while there is a backlog, and once a minute if the marks have changed.
func (o *Outbox) spoolPeriodically(ctx context.Context) {
	var dropped int64
	for spool, saved := time.Tick(spoolEvery), time.Now(); ; {
		select {
		case <-ctx.Done():
			return
		case <-spool:
		}
		if all := o.Queue.droppedSeconds(); all > dropped {
			o.log.Error("the buffer is full; seconds are lost and stay unknown", "seconds", all-dropped)
			dropped = all
		}
		behind := !o.caughtUp.Swap(false) || !o.conn.IsConnected()
		if o.spool != "" && (behind || o.spooled || time.Since(saved) > marksEvery && !maps.Equal(o.Queue.allMarks(), o.savedMarks)) {
			if err := o.save(); err != nil {
				o.spoolFailures.Add(1)
				o.log.Error("cannot write the spool file", "error", err)
			}
			saved = time.Now()
		}
	}
}

// drain publishes until the queue has less than half a message left.
func (o *Outbox) drain(ctx context.Context) error {
	for more := true; more; {
		if !o.conn.IsConnected() {
			if o.Queue.length() == 0 {
				return nil
			}
			return errors.New("not connected to NATS")
		}
		o.sizer.size = min(o.sizer.size, int(o.conn.MaxPayload())-headerRoom)
		if o.message == nil || len(o.message) > o.sizer.size {
			o.message = o.Queue.nextMessage(o.sizer.size)
			o.id = rand.Text()
			if o.message == nil {
				return nil
			}
			more = len(o.message) > o.sizer.size/2 // otherwise, let the next records gather
		}
		switch err := o.publish(ctx); {
		case err == nil:
			o.messages.Add(1)
			o.Queue.removeInFlight()
			o.message = nil
		case tooLarge(err) && o.sizer.refused(len(o.message)):
			more = true
		default:
			o.failures.Add(1)
			return err
		}
	}
	return nil
}

func tooLarge(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && refusal.ErrorCode == exceedsMaximum
}

func (o *Outbox) publish(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, o.ackWait)
	defer cancel()
	sent := time.Now()
	_, err := o.stream.Publish(ctx, o.subject, o.message, jetstream.WithMsgID(o.id), jetstream.WithRetryAttempts(0))
	switch {
	case err == nil:
		o.sizer.acknowledged(len(o.message), time.Since(sent), o.ackWait)
	case errors.Is(err, jetstream.ErrNoStreamResponse):
		return fmt.Errorf("no stream takes %s; availmon run makes it", o.subject)
	case errors.Is(err, context.DeadlineExceeded):
		if len(o.message) > 1<<10 { // size cannot be why a smaller one timed out, so it is sent again under its id
			o.sizer.timedOut(len(o.message))
		}
		return fmt.Errorf("no acknowledgement; the line is slow, or the NATS user is not allowed to publish on %s and subscribe to _INBOX.>", o.subject)
	}
	return err
}

// save reads the marks before the records and writes them after. So a saved mark
// never covers a record that is neither delivered nor spooled.
func (o *Outbox) save() error {
	marks := o.Queue.allMarks()
	records := o.Queue.Waiting()
	if err := writeSpool(o.spool, records); err != nil {
		return err
	}
	o.spooled = len(records) > 0
	if !maps.Equal(marks, o.savedMarks) {
		if err := writeMarks(o.spool+marksSuffix, marks); err != nil {
			return err
		}
		o.savedMarks = marks
	}
	return nil
}

// Close makes a last attempt to deliver, and spools the rest. Run must have returned.
func (o *Outbox) Close(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, o.ackWait)
	defer cancel()
	var failure error
	for failure == nil && o.Queue.length() > 0 {
		failure = o.drain(ctx)
	}
	left := o.Queue.length()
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
