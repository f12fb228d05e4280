// Package node joins the store, the monitor, the stream and the alert rules into
// one working whole. The daemon runs a node for good; a command runs one for a
// moment when no daemon does, so both give the same answers.
package node

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"availmon/alerts"
	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/node/bus"
	"availmon/monitor"
	"availmon/store"
)

// Mode says what a node is opened for.
type Mode int

// The modes.
const (
	Read  Mode = iota // answer from the store, and change nothing
	Write             // also read the stream and take imports and records, with no listener
	Serve             // be the daemon
)

// Node is a running availmon, but for its HTTP listeners.
type Node struct {
	Monitor *monitor.Monitor
	Alerts  *alerts.Engine
	Bus     *bus.Bus // nil until Start, and in Read mode
	Log     *slog.Logger
	// Now returns the Unix second by which windows are cut.
	Now func() int64

	mode     Mode
	config   atomic.Pointer[config.Config]
	store    *store.Store // nil in Read mode before there is one
	borrowed bool         // another node closes the store
	stop     context.CancelFunc
	done     sync.WaitGroup

	scrapes   atomic.Int32 // under way
	byLabel   labelIndex
	ingest    ingest
	commits   commits
	checks    checks
	reload    atomic.Pointer[reload]
	importing sync.Mutex
	recording sync.Mutex
}

// Open opens the store, and holds it until Close. If another process has it, the error is store.ErrLocked.
func Open(cfg *config.Config, mode Mode, log *slog.Logger) (n *Node, err error) {
	n = &Node{Log: log, mode: mode, Now: clock}
	n.ingest.init()
	n.commits.seconds = newCommitHistogram()
	n.config.Store(cfg)
	n.reload.Store(&reload{true, time.Now()})
	if mode != Read {
		if err = os.MkdirAll(cfg.DataDir, 0o750); err != nil {
			return nil, fmt.Errorf("cannot make the data folder: %w", err)
		}
	}
	n.store, err = store.Attach(cfg.StorePath(), store.Options{ReadOnly: mode == Read, Log: log})
	if err != nil && (mode != Read || !errors.Is(err, fs.ErrNotExist)) {
		return nil, err
	}
	// The fraction places the start among the messages of the stream.
	if err = n.openMonitor(time.Unix(n.Now(), int64(time.Now().Nanosecond()))); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	n.keepTerms(cfg)
	n.Alerts = alerts.New(cfg, n.Monitor, alerts.Feed{Health: n.feedState, Publish: n.publishEvent, Commit: n.commitAlerts, Now: func() int64 { return n.Now() }}, log)
	return n, nil
}

// Start connects to NATS and begins to read the stream and to commit.
func (n *Node) Start() (err error) {
	cfg := n.Config()
	if err := MarkUnread(cfg); err != nil {
		return err
	}
	// The terms under which messages are about to be counted must outlast a crash. A failure shows in the health.
	_ = n.Commit()
	_ = n.keepDocument(SubjectsDocument, []byte(Subjects(cfg)))
	if n.Bus, err = bus.Open(cfg, n.mode == Serve, n.Log); err != nil {
		return err
	}
	var ctx context.Context
	ctx, n.stop = context.WithCancel(context.Background())
	reader := bus.Reader{Position: n.Monitor.Position, SetPosition: n.Monitor.SetPosition, Handle: n.handle, Blocked: n.commits.failure}
	n.done.Go(func() { n.Bus.Read(ctx, reader) })
	n.done.Go(func() { n.keepCommitting(ctx) })
	if n.mode == Serve {
		n.done.Go(func() { n.Alerts.Run(ctx) })
		n.done.Go(func() { n.keepChecking(ctx) })
		n.done.Go(func() { n.keepPreparingMidnight(ctx) })
	}
	return nil
}

// CatchUp returns once all that the stream now holds has been applied.
func (n *Node) CatchUp(ctx context.Context) error {
	if err := n.await(ctx, func() bool { return n.Bus.Health().Reading }); err != nil {
		return err
	}
	last, err := n.Bus.Last(ctx)
	if err != nil {
		return unavailable(err)
	}
	return n.await(ctx, func() bool { return n.Monitor.Position().Sequence >= last })
}

// patience is how long a caller waits for a stream that is not being read.
const patience = 5 * time.Second

// await waits for as long as the stream is being read.
func (n *Node) await(ctx context.Context, done func() bool) error {
	for reading := time.Now(); !done(); {
		if health := n.Bus.Health(); health.Reading {
			reading = time.Now()
		} else if time.Since(reading) > patience {
			return unavailable(errors.New(health.Problem))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(2 * time.Millisecond):
		}
	}
	return nil
}

// Close stops the node and commits all that it has applied.
func (n *Node) Close() error {
	if n.store == nil || n.borrowed {
		return nil
	}
	drained := false
	if n.stop != nil {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if n.Bus.Health().Reading {
			_ = n.CatchUp(ctx) // what is left stays in the stream
		}
		n.stop()
		n.done.Wait()
		last, known := n.Bus.Close()
		drained = known && last == n.Monitor.Position().Sequence
	}
	var err error
	if n.Monitor != nil {
		n.Monitor.Finish()
		err = n.Commit()
	}
	if err == nil && drained {
		_ = os.Remove(unreadMarker(n.Config()))
	}
	return errors.Join(err, n.store.Close())
}

// Config returns the config in force.
func (n *Node) Config() *config.Config { return n.config.Load() }

// Statuses yields every link's and path's status now, with figures and with what
// the alert rules know. The status is reused between steps.
func (n *Node) Statuses() iter.Seq[*live.Status] {
	return func(yield func(*live.Status) bool) {
		for status := range n.Monitor.Statuses(n.Now(), true) {
			n.Alerts.Annotate(status)
			if !yield(status) {
				return
			}
		}
	}
}

func (n *Node) publishEvent(subject string, data []byte) error {
	return n.Bus.Conn().Publish(subject, data)
}
