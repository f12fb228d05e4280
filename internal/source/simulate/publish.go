package simulate

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/wire"
	"availmon/statemachine"
)

const (
	messageBytes = 256 << 10
	// patience is how long a message may go unacknowledged: enough for a daemon to restart.
	patience = 30 * time.Second
	// lookAhead is how many live seconds are worked out at a time.
	lookAhead = hour
)

// Publish sends the history, calls historyDone once JetStream has acknowledged
// all of it, and then sends each second as it passes and each bin as it closes.
// It returns nil when ctx ends.
func (f *Fleet) Publish(ctx context.Context, nc *nats.Conn, historyDone func()) error {
	js, err := jetstream.New(nc)
	if err != nil {
		return err
	}
	out := &publisher{js: js, limit: messageBytes}
	if most := int(nc.MaxPayload()); most > 0 { // it is 0 until the first connection
		out.limit = min(out.limit, most/2)
	}
	err = out.send(ctx, f.Links, f.history, func(i int) iter.Seq[wire.Run] { return f.Links[i].Runs(f.history) })
	if err == nil {
		if historyDone != nil {
			historyDone()
		}
		err = f.publishLive(ctx, out)
	}
	if ctx.Err() != nil {
		return nil //nolint:nilerr // being stopped is how it ends
	}
	return err
}

func (f *Fleet) publishLive(ctx context.Context, out *publisher) error {
	evidence := make([][]statemachine.Evidence, len(f.Links))
	for sent, known := f.history.End, f.history.End; ; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Until(time.Unix(sent+1, 0))):
		}
		passed := span{Start: sent, End: max(sent, time.Now().Unix())} // several seconds, after a delay
		if passed.End > known {
			known = passed.End + lookAhead
			for i, link := range f.Links {
				evidence[i] = link.Evidence(span{Start: sent, End: known})
			}
		}
		err := out.send(ctx, f.Links, passed, func(i int) iter.Seq[wire.Run] { return f.Links[i].runs(evidence[i], passed) })
		if err != nil {
			return err
		}
		sent = passed.End
	}
}

// publisher packs indications into messages of JSON Lines.
type publisher struct {
	js      jetstream.JetStream
	limit   int
	message []byte
}

// send publishes what the links report in bounds: runs, and the bins and levels of the periods that close.
func (p *publisher) send(ctx context.Context, links []*Link, bounds span, runsOf func(link int) iter.Seq[wire.Run]) error {
	for i, link := range links {
		for run := range runsOf(i) {
			if err := p.take(ctx, run.AppendLine(p.message)); err != nil {
				return err
			}
		}
		for direction, bins := range link.Bins(bounds) {
			for _, bin := range bins {
				if err := p.take(ctx, wire.AppendBin(p.message, link.ID, link.Directions[direction], bin)); err != nil {
					return err
				}
			}
		}
		for direction, levels := range link.Levels(bounds) {
			for i := range levels {
				if err := p.take(ctx, wire.AppendLevels(p.message, link.ID, link.Directions[direction], levels[i:i+1])); err != nil {
					return err
				}
			}
		}
	}
	return p.flush(ctx)
}

// take keeps the message that has grown by a line, and sends it once it is full.
func (p *publisher) take(ctx context.Context, message []byte) error {
	p.message = message
	if len(message) < p.limit {
		return nil
	}
	return p.flush(ctx)
}

// flush repeats a message until it is acknowledged, which is safe because repeats change no figure.
func (p *publisher) flush(ctx context.Context) error {
	const subject = wire.SubjectPrefix + "simulated"
	for began := time.Now(); len(p.message) > 0; {
		attempt, cancel := context.WithTimeout(ctx, 10*time.Second)
		_, err := p.js.Publish(attempt, subject, p.message) // pauses before it finds that no stream answers
		cancel()
		noStream := errors.Is(err, jetstream.ErrNoStreamResponse)
		switch {
		case err == nil:
			p.message = p.message[:0]
		case ctx.Err() != nil:
			return ctx.Err()
		case (noStream || errors.Is(err, context.DeadlineExceeded)) && time.Since(began) < patience:
		case noStream:
			return fmt.Errorf("no JetStream stream takes %s; 'availmon run' makes it: %w", subject, err)
		default:
			return fmt.Errorf("publish on %s: %w", subject, err)
		}
	}
	return nil
}
