package node

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"availmon/store"
)

// Commits are spaced so that they take at most a twentieth of the time, within
// these bounds; a heavy one is followed by a longer rest. The stream is the write-ahead log, so waiting risks nothing.
const (
	commitShare       = 20
	heavyCommitShare  = 4
	minCommitInterval = 250 * time.Millisecond
	maxCommitInterval = 2 * time.Second
	maxHeavyInterval  = 5 * time.Second
)

type commits struct {
	mu       sync.Mutex // held for a commit
	err      atomic.Pointer[error]
	failures atomic.Int64
	position atomic.Uint64 // at least this is on disk
	slow     atomic.Bool   // the last regular one was
	seconds  prometheus.Histogram
}

func newCommitHistogram() prometheus.Histogram {
	return prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: "availmon_commit_duration_seconds", Help: "How long commits to the store took.",
		Buckets: []float64{0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10},
	})
}

// failure returns the last commit's error. While there is one, the stream is not read.
func (c *commits) failure() error {
	if err := c.err.Load(); err != nil {
		return *err
	}
	return nil
}

// CommitDurations returns the histogram of commit times.
func (n *Node) CommitDurations() prometheus.Collector { return n.commits.seconds }

// Commit writes all that has been applied to the store.
func (n *Node) Commit() error {
	if n.mode == Read {
		return nil
	}
	c := &n.commits
	c.mu.Lock()
	defer c.mu.Unlock()
	began := time.Now()
	position := n.Monitor.Position()
	wrote, err := n.Monitor.Commit(n.store)
	if err != nil {
		c.failures.Add(1)
		if c.err.Swap(&err) == nil {
			n.Log.Error("cannot commit; reading stops until it works again", "err", err)
		}
		return unavailable(err)
	}
	if c.err.Swap(nil) != nil {
		n.Log.Info("commits work again")
	}
	c.position.Store(position.Sequence)
	if wrote {
		c.seconds.Observe(time.Since(began).Seconds())
	}
	return nil
}

func (n *Node) keepCommitting(ctx context.Context) {
	for wait := minCommitInterval; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		n.awaitScrapes(ctx, maxCommitInterval)
		began := time.Now()
		_ = n.Commit() // logged, and shown in the health
		took := time.Since(began)
		n.commits.slow.Store(took > minCommitInterval)
		n.logConflicts()
		n.tellDamage()
		wait = max(min(max(commitShare*took, minCommitInterval), maxCommitInterval), min(heavyCommitShare*took, maxHeavyInterval))
	}
}

// commitAlerts saves alerts before they are told. When a whole fleet fails, they do not wait for its evidence each time.
func (n *Node) commitAlerts() error {
	if n.commits.slow.Load() {
		return n.Monitor.CommitAlerts(n.store)
	}
	return n.Commit()
}

// Backup writes a new, compact store with all that has been applied, also while commits fail.
func (n *Node) Backup(path string) error {
	if n.store != nil && n.Commit() == nil {
		return n.store.Copy(path)
	}
	return n.Monitor.Backup(path)
}

// Inspect commits, checks all of the store's file, and then lets it be read.
func (n *Node) Inspect(ctx context.Context, read func(*store.View)) error {
	if n.store == nil {
		return nil
	}
	if err := n.Commit(); err != nil {
		return err
	}
	if err := cmp.Or(n.store.Check(ctx), ctx.Err()); err != nil {
		return err
	}
	return n.store.View(read)
}
