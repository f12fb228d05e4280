package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/store"
)

const (
	checkInterval = 500 * time.Millisecond
	retryInterval = 250 * time.Millisecond
	// A consumer that delivers nothing for this many checks while messages wait has stalled.
	stallChecks = 8
	// consumerLife is how long the server keeps the consumer of a daemon that has gone.
	consumerLife = 30 * time.Second
	// deleteTimeout is how long a shutdown waits for the server to delete the consumer.
	deleteTimeout = 500 * time.Millisecond
)

// Reader is what the bus needs of whoever reads the stream. Calls come one at a time.
type Reader struct {
	Position    func() store.Position
	SetPosition func(store.Position)
	// Handle must move the position to the message.
	Handle func(kind Kind, subject string, data []byte, at store.Position)
	// Blocked returns why nothing should be read for now, or nil.
	Blocked func() error
}

// Read hands over the stream's messages in order until ctx ends.
//
// It makes a fresh consumer after any fault, and checks the stream against the
// position each time. The library's ordered consumer would go on from its old
// sequence number, and silently skip the first messages of a recreated stream.
func (b *Bus) Read(ctx context.Context, r Reader) {
	defer b.deleting.Wait()
	var logged string
	for {
		s := &session{Bus: b, Reader: r, broken: make(chan error, 1)}
		err := s.run(ctx)
		b.mu.Lock()
		s.ended = true
		b.progress.problem = err
		b.mu.Unlock()
		if ctx.Err() != nil {
			return
		}
		if s.began || err.Error() != logged {
			logged = err.Error()
			b.log.Warn("not reading the stream", "cause", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryInterval):
		}
	}
}

// session is the life of one consumer.
type session struct {
	*Bus
	Reader
	broken chan error // holds the first reason to start afresh
	began  bool       // it got as far as reading

	// Guarded by Bus.mu.
	at            store.Position
	delivered     uint64
	ended         bool
	flood         flood
	importedBytes int // in the present pull
}

func (s *session) run(ctx context.Context) error {
	if s.server != nil {
		if err := s.server.revive(); err != nil {
			return err
		}
	}
	if err := s.Blocked(); err != nil {
		return err
	}
	reconnects := s.conn.Stats().Reconnects
	if !s.conn.IsConnected() {
		return s.unreachable()
	}
	stream, err := s.stream(ctx)
	if err != nil {
		return err
	}
	info := stream.CachedInfo()
	if err := unreadable(info.Config); err != nil {
		return err
	}
	if !s.reconciled.Equal(info.Created) {
		s.reconciled = info.Created
		s.reconcile(ctx, info.Config)
	}
	if err := s.locate(ctx, info); err != nil {
		return err
	}
	consumer, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: s.at.Sequence + 1, AckPolicy: jetstream.AckNonePolicy,
		InactiveThreshold: min(cmp.Or(info.Config.ConsumerLimits.InactiveThreshold, consumerLife), consumerLife),
		Replicas:          1, MemoryStorage: true,
	})
	if err != nil {
		return fmt.Errorf("cannot make a consumer on the stream %s: %w", info.Config.Name, s.explain(err))
	}
	defer s.deleteConsumer(stream, consumer)
	// The consumer may belong to a stream that has just taken this one's place.
	if _, err := s.checkStream(ctx, stream, s.at); err != nil {
		return err
	}
	if err := s.tryPull(ctx, consumer.CachedInfo()); err != nil {
		return err
	}
	pending := consumer.CachedInfo().NumPending
	allGone := pending == 0 && info.State.LastSeq > s.at.Sequence && s.nothingFollows(ctx)
	s.begin(pending, info.State.LastSeq, allGone)
	pulls, stop, err := s.startPulling(consumer.CachedInfo(), s.receive, s.awaitLead, s.fail)
	if err != nil {
		return err
	}
	defer stop()
	return s.watch(ctx, stream, pulls, reconnects)
}

// checkStream returns the stream's last sequence number, if it still is the stream of the position.
func (s *session) checkStream(ctx context.Context, stream jetstream.Stream, at store.Position) (last uint64, err error) {
	info, err := stream.Info(ctx)
	switch {
	case err != nil:
		return 0, fmt.Errorf("the stream %s does not answer: %w", s.config.Stream, err)
	case info.Config.Replicas > 1 && info.Cluster != nil && info.Cluster.Leader == "":
		return 0, fmt.Errorf("the stream %s has no leader", s.config.Stream)
	case info.Created.UnixNano() != at.StreamCreated || info.State.LastSeq < at.Sequence:
		return 0, errors.New("the stream has changed")
	}
	s.noteRefusal(refusing(info))
	return info.State.LastSeq, nil
}

func (s *session) noteRefusal(why error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if why != nil && s.progress.refusal == nil && time.Since(s.progress.refusalLogged) > time.Minute {
		s.progress.refusalLogged = time.Now()
		s.log.Error("no indications can arrive", "cause", why)
	}
	s.progress.refusal = why
}

// deleteConsumer works in the background. It is needed since a stream may allow no second consumer.
// Failing that, the server drops it when idle.
func (s *session) deleteConsumer(stream jetstream.Stream, consumer jetstream.Consumer) {
	s.deleting.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), deleteTimeout)
		defer cancel()
		_ = stream.DeleteConsumer(ctx, consumer.CachedInfo().Name)
	})
}

// begin notes that reading starts. AllGone says that the stream has discarded every message after the position.
func (s *session) begin(pending, last uint64, allGone bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if allGone {
		s.countLost(last)
		s.at.Sequence = last
		s.at.Stored = 0
		s.SetPosition(s.at)
	}
	s.began = true
	s.progress.problem = nil
	s.progress.pending = pending
	s.progress.backlogEnd = last
	s.progress.at = s.at
	s.log.Info("reading the stream", "stream", s.config.Stream, "position", s.at.Sequence, "pending", pending)
}

// countLost counts as lost the messages after the position, up to and including a sequence number.
func (s *session) countLost(upTo uint64) {
	s.progress.lost += upTo - s.at.Sequence
	if time.Since(s.progress.lossLogged) > 10*time.Second {
		s.progress.lossLogged = time.Now()
		s.log.Error("the stream discarded messages before they were read; their seconds are unknown",
			"first", s.at.Sequence+1, "last", upTo, "lost_total", s.progress.lost)
	}
}

func (s *session) fail(err error) {
	select {
	case s.broken <- err:
	default:
	}
}

func (s *session) receive(message *nats.Msg) { time.Sleep(s.take(message)) }

// take hands a message over, and returns for how long to pause before the next.
func (s *session) take(message *nats.Msg) time.Duration {
	d, err := parseDelivery(message.Reply)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended {
		return 0
	}
	s.delivered++
	if err == nil && (d.delivered != s.delivered || d.sequence <= s.at.Sequence) {
		err = errors.New("messages came out of order")
	}
	if err != nil {
		s.ended = true
		s.fail(err)
		return 0
	}
	if d.sequence > s.at.Sequence+1 {
		s.countLost(d.sequence - 1)
	}
	s.at.Sequence = d.sequence
	s.at.Stored = int64(d.stored)
	kind := s.kind(message.Subject)
	if kind == Import {
		s.importedBytes += len(message.Data)
	}
	s.Handle(kind, message.Subject, message.Data, s.at)
	s.progress.at = s.at
	s.progress.pending = d.pending
	return s.flood.giveWay(d, len(message.Data))
}

// watch returns as soon as there is a reason to start afresh.
func (s *session) watch(ctx context.Context, stream jetstream.Stream, pulls *puller, reconnects uint64) error {
	ticker := time.NewTicker(checkInterval)
	defer ticker.Stop()
	var previous uint64
	idle := 0 // checks in a row without progress
	busy := s.line.watch()
	for {
		select {
		case <-ctx.Done():
			return errors.New("shutting down")
		case err := <-s.broken:
			return err
		case <-ticker.C:
		}
		if err := s.interrupted(reconnects); err != nil {
			return err
		}
		at := s.position()
		last, err := s.checkStream(ctx, stream, at)
		reached := s.position().Sequence
		flowing := busy()
		late := errors.Is(err, context.DeadlineExceeded)
		switch {
		case late && (flowing || reached != at.Sequence): // the answer queues behind the messages
			idle = 0
		case err != nil:
			return err
		case reached != previous || reached >= last && !pulls.overdue():
			idle = 0
		default:
			idle++
			if idle >= stallChecks {
				return errors.New("the consumer has stalled")
			}
		}
		previous = reached
	}
}

func (s *session) position() store.Position {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.at
}

// interrupted returns why reading cannot go on, as far as that shows without asking the server.
func (s *session) interrupted(reconnects uint64) error {
	if err := s.Blocked(); err != nil {
		return err
	}
	if s.server != nil {
		if err := s.server.fault(); err != nil {
			return err
		}
	}
	if !s.conn.IsConnected() {
		return s.unreachable()
	}
	if s.conn.Stats().Reconnects != reconnects {
		return errors.New("the connection to NATS was broken")
	}
	return nil
}
