package notify

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"sync/atomic"
	"time"
)

const (
	batchSize  = 500
	minBackOff = 250 * time.Millisecond
	maxBackOff = 15 * time.Second
)

// RepeatResolved is for how many seconds Alertmanagers are told again of a resolution.
const RepeatResolved = 300

// The kinds of receiver.
const (
	kindAlertmanager = "alertmanager"
	kindWebhook      = "webhook"
	kindNATS         = "nats"
	kindLog          = "log"
)

// sender hands over a batch, and says how many at its front got through.
type sender func(context.Context, []*Notice) (sent int, err error)

// target is how a receiver is reached. A reload replaces it.
type target struct {
	send         sender
	alertmanager *alertmanager // nil for the other kinds
}

// receiver is one place that notices go to.
type receiver struct {
	kind, name  string
	hooks       *Hooks
	log         *slog.Logger
	cutOffSince *atomic.Int64 // the dispatcher's

	target atomic.Pointer[target]
	queue  queue
	wake   chan struct{}
	resend atomic.Bool // an Alertmanager is due to be told of every alert again
	cancel context.CancelFunc
	ended  chan struct{}

	delivered             atomic.Uint64 // a webhook's last sequence number
	sent, failed, dropped atomic.Int64

	// These belong to run.
	repeats
	batchLimit int           // the most notices in one batch
	failures   int           // in a row
	retryAfter time.Duration // the least wait after the last failure, as the receiver asked
	logged     time.Time
}

func (r *receiver) push(notices []*Notice) {
	r.dropped.Add(int64(r.queue.push(notices)))
	r.wakeUp()
}

func (r *receiver) wakeUp() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// run delivers until ctx ends, or once closing is closed until the queue is empty or an attempt fails.
func (r *receiver) run(ctx context.Context, closing <-chan struct{}) {
	defer close(r.ended)
	r.batchLimit = batchSize
	for ctx.Err() == nil {
		var wake <-chan struct{}
		var retry <-chan time.Time
		switch busy := r.step(ctx, closing); {
		case !busy:
			wake = r.wake
		case r.failures > 0:
			pause := min(minBackOff<<min(r.failures-1, 10), maxBackOff)
			retry = time.After(max(pause-rand.N(pause/4), r.retryAfter))
		default:
			continue
		}
		select {
		case <-ctx.Done():
		case <-wake:
		case <-retry:
		case <-closing:
			if r.failures > 0 || r.queue.length() == 0 {
				return
			}
		}
	}
}

// step tries to deliver one batch, news before repeats, and reports whether there was any.
func (r *receiver) step(ctx context.Context, closing <-chan struct{}) bool {
	batch := r.queue.take(r.batchLimit)
	switch {
	case len(batch) == 0:
		return r.repeat(ctx, closing)
	case r.kind == kindAlertmanager:
		// A resolution goes even if the alert has fired again, or the two would be merged.
		r.queue.done(r.attemptAlertmanager(ctx, batch, func(n *Notice) bool { return n.Superseded() && n.End == 0 }))
	case r.kind == kindWebhook:
		r.queue.done(r.attemptWebhook(ctx, batch))
	default:
		r.queue.done(r.attempt(ctx, batch))
	}
	return true
}

// attempt sends once, and returns how many at the batch's front need no other try.
func (r *receiver) attempt(ctx context.Context, batch []*Notice) (done int) {
	sent, err := r.target.Load().send(ctx, batch)
	r.sent.Add(int64(sent))
	if err == nil {
		if r.failures > 0 {
			r.log.Info("delivery works again")
			r.resend.Store(r.kind == kindAlertmanager) // it may have restarted and forgotten
		}
		r.failures = 0
		return sent
	}
	if ctx.Err() != nil {
		return sent
	}
	r.failed.Add(1)
	switch {
	case tooLarge(err) && len(batch) > 1:
		r.batchLimit = len(batch) / 2
	case permanentFailure(err):
		r.failures = 0
		r.dropped.Add(int64(len(batch)))
		r.warnOncePerMinute("a receiver refused notifications, so they are dropped", err)
		return len(batch)
	default:
		r.failures++
		busy, _ := errors.AsType[busyError](err)
		r.retryAfter = busy.wait
		r.warnOncePerMinute("cannot deliver; trying again", err)
	}
	return sent
}

func (r *receiver) warnOncePerMinute(message string, err error) {
	if time.Since(r.logged) > time.Minute {
		r.logged = time.Now()
		r.log.Warn(message, "err", err, "waiting", r.queue.length())
	}
}
