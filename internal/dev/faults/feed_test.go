package faults

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

// messageSeconds is how many seconds of each link one message brings.
const messageSeconds = 40

// feed is equipment that publishes rough evidence, and knows what the figures must be.
// No two messages tell of the same second, and none is sent again once it is
// acknowledged, so the loss of any one shows.
type feed struct {
	t        *testing.T
	js       jetstream.JetStream
	subject  string
	links    []string
	origin   int64
	excluded [][2]int64
	rng      *rand.Rand

	mu       sync.Mutex
	evidence reference.Fleet // of the acknowledged messages
	acked    int
	next     reference.Fleet // tried but not acknowledged, so perhaps stored
	lastErr  error
}

func connect(t *testing.T, url string, options ...nats.Option) jetstream.JetStream {
	t.Helper()
	conn, err := nats.Connect(url, append([]nats.Option{
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(20 * time.Millisecond), nats.ReconnectJitter(0, 0),
		nats.ReconnectBufSize(-1), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}, options...)...)
	testkit.Must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(10*time.Second))
	testkit.Must(t, err)
	return js
}

func newFeed(t *testing.T, url string, options ...nats.Option) *feed {
	return &feed{
		t: t, js: connect(t, url, options...), subject: "availmon.ses.test", links: []string{"a", "b", "c"},
		origin: time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC).Unix(), rng: rand.New(rand.NewPCG(8, 27)), evidence: reference.Fleet{},
	}
}

// try publishes the next message once.
func (f *feed) try(ctx context.Context) error {
	f.mu.Lock()
	if f.next == nil {
		f.next = reference.Fleet{}
		for _, id := range f.links {
			f.next[id] = []reference.Seconds{reference.Rough(f.rng, messageSeconds), reference.Rough(f.rng, messageSeconds)}
			f.next[id][0][0], f.next[id][1][0] = reference.Clean, reference.Clean // a link is never wholly unknown
		}
	}
	var message []byte
	for _, run := range f.next.Runs(f.origin+int64(f.acked)*messageSeconds, 4) {
		message = run.AppendLine(message)
	}
	f.mu.Unlock()
	err := f.publish(ctx, message)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.lastErr = err
	if err == nil {
		f.evidence = f.withNext()
		f.next = nil
		f.acked++
	}
	return err
}

// publish gives up as soon as the connection breaks, since no acknowledgement can come then.
func (f *feed) publish(ctx context.Context, message []byte) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	f.js.Conn().SetDisconnectErrHandler(func(*nats.Conn, error) { cancel() })
	_, err := f.js.Publish(ctx, f.subject, message, jetstream.WithRetryAttempts(0))
	return err
}

func (f *feed) withNext() reference.Fleet {
	all := reference.Fleet{}
	for id, next := range f.next {
		all[id] = make([]reference.Seconds, 2)
		copy(all[id], f.evidence[id])
		for i := range next {
			all[id][i] = append(all[id][i], next[i]...)
		}
	}
	return all
}

// send returns once so many more messages are acknowledged.
func (f *feed) send(messages int) {
	f.t.Helper()
	for range messages {
		testkit.Eventually(f.t, func() error { return f.try(f.t.Context()) })
	}
}

// load publishes until it is stopped. The last message may then be in doubt, which send settles.
func (f *feed) load() (stop func()) {
	ctx, cancel := context.WithCancel(f.t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
			_ = f.try(ctx) // the next turn tries it again
		}
	})
	stop = func() {
		cancel()
		running.Wait()
	}
	f.t.Cleanup(stop)
	return stop
}

// under runs faults under load, and returns with every message acknowledged.
func (f *feed) under(faults func()) {
	f.t.Helper()
	stop := f.load()
	f.flow()
	faults()
	f.flow()
	stop()
	f.send(1)
}

// flow waits until the load has had some more messages acknowledged.
func (f *feed) flow() {
	f.t.Helper()
	want := f.count() + 20
	testkit.Eventually(f.t, func() error {
		f.mu.Lock()
		defer f.mu.Unlock()
		if f.acked < want {
			return fmt.Errorf("messages are not acknowledged: %w", f.lastErr)
		}
		return nil
	})
}

// awaitRefusal waits until the load's messages are no longer acknowledged.
func (f *feed) awaitRefusal() {
	f.t.Helper()
	testkit.Eventually(f.t, func() error {
		f.mu.Lock()
		defer f.mu.Unlock()
		if f.lastErr == nil {
			return errors.New("messages are still acknowledged")
		}
		return nil
	})
}

func (f *feed) count() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.acked
}

func (f *feed) seconds() int64 { return int64(f.count()) * messageSeconds }

func (f *feed) instant(offset int64) string { return calendar.FormatInstant(f.origin + offset) }

func (f *feed) reportArgs() []string {
	return []string{"report", "--format", "json", "--from", f.instant(0), "--to", f.instant(f.seconds())}
}

// lose expects the seconds of the messages [from, to), counted from zero, to be unknown.
func (f *feed) lose(from, to int) {
	for _, id := range f.links {
		f.forget(id, int64(from)*messageSeconds, int64(to)*messageSeconds)
	}
}

func (f *feed) forget(id string, from, to int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, seconds := range f.evidence[id] {
		copy(seconds[from:to], bytes.Repeat([]byte{reference.Unknown}, int(to-from)))
	}
}

// compare holds a report against the reference. A message in doubt may count or not.
func (f *feed) compare(report *model.Report) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	err := f.evidence.Compare(report, f.origin, f.excluded...)
	if err == nil || f.next != nil && f.withNext().Compare(report, f.origin, f.excluded...) == nil {
		return nil
	}
	lines := bytes.Split([]byte(err.Error()), []byte("\n"))
	return fmt.Errorf("%.200s", lines) // without the long lists of periods
}

func publishRuns(t *testing.T, js jetstream.JetStream, runs ...wire.Run) {
	t.Helper()
	var message []byte
	for _, run := range runs {
		message = run.AppendLine(message)
	}
	testkit.Eventually(t, func() error {
		_, err := js.Publish(t.Context(), "availmon.ses.test", message)
		return err
	})
}
