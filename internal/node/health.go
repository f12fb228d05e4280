package node

import (
	"os"
	"time"

	"availmon/internal/node/bus"
	"availmon/internal/notify"
	"availmon/internal/version"
	"availmon/internal/wire"
)

// Health is the state of the node itself. Counts are since it started.
type Health struct {
	Ready bool `json:"ready"` // the store works and the stream is being read
	bus.Health
	Committed      uint64                `json:"committed_position"`
	CommitFailures int64                 `json:"commit_failures"`
	StoreBytes     int64                 `json:"store_bytes"`
	StoreDamaged   bool                  `json:"store_damaged"`          // a read or a check has found it so
	StoreChecked   time.Time             `json:"store_checked,omitzero"` // when all of it last passed its check
	Rejected       map[wire.Reason]int64 `json:"rejected"`
	DroppedValues  int64                 `json:"dropped_values,omitempty"` // bad levels and error counts in indications that stand
	Conflicts      int64                 `json:"conflicting_seconds"`
	ReloadOK       bool                  `json:"config_reload_ok"` // the last attempt worked
	Loaded         time.Time             `json:"config_loaded"`
	Version        string                `json:"version"`
	Simulated      bool                  `json:"simulated"`
}

func (n *Node) feedHealth() bus.Health {
	if n.Bus == nil {
		return bus.Health{Problem: "the daemon is not running"}
	}
	h := n.Bus.Health()
	if err := n.commits.failure(); err != nil {
		h.Reading = false
		h.CatchingUp = false
		h.Problem = err.Error()
	}
	return h
}

func (n *Node) feedState() notify.FeedState {
	h := n.feedHealth()
	return notify.FeedState{Reading: h.Reading, CatchingUp: h.CatchingUp, Busy: h.Reading && h.Pending > 0, Scraped: n.scrapes.Load() > 0, Problem: h.Problem}
}

// Ready returns why the node is not ready, or "".
func (n *Node) Ready() (problem string) {
	problem = n.feedHealth().Problem
	if problem == "" && n.damage() != nil {
		return n.damage().Error()
	}
	return problem
}

// Health returns the present state.
func (n *Node) Health() Health {
	cfg := n.Config()
	reload := n.reload.Load()
	h := Health{
		Health: n.feedHealth(), Committed: n.commits.position.Load(), CommitFailures: n.commits.failures.Load(),
		Rejected: map[wire.Reason]int64{}, Conflicts: n.Monitor.Conflicts(),
		ReloadOK: reload.ok, Loaded: reload.loaded, Version: version.String(), Simulated: cfg.Simulated,
	}
	h.DroppedValues = n.ingest.dropped.count.Load()
	h.StoreDamaged = n.damage() != nil
	h.Ready = h.Reading && !h.StoreDamaged
	if h.StoreDamaged {
		h.Problem = n.Ready()
	}
	if passed := n.checks.passed.Load(); passed != nil {
		h.StoreChecked = *passed
	}
	for reason, r := range n.ingest.rejects {
		h.Rejected[reason] = r.count.Load()
	}
	if file, err := os.Stat(cfg.StorePath()); err == nil {
		h.StoreBytes = file.Size()
	}
	return h
}
