package node

import (
	"context"
	"sync/atomic"
	"time"
)

// A start checks only what it reads. The history is checked once the start is over, and then daily.
const (
	firstCheckAfter = 5 * time.Second
	checkInterval   = 24 * time.Hour
)

type checks struct {
	passed atomic.Pointer[time.Time]
	logged atomic.Bool
}

func (n *Node) keepChecking(ctx context.Context) {
	for wait := firstCheckAfter; ; wait = checkInterval {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		if n.store.Check(ctx) == nil && ctx.Err() == nil {
			n.checks.passed.Store(new(time.Now()))
		}
		n.tellDamage()
	}
}

// damage returns what any read or check has found wrong with the store, or nil.
func (n *Node) damage() error {
	if n.store == nil {
		return nil
	}
	return n.store.Damage()
}

func (n *Node) tellDamage() {
	if err := n.damage(); err != nil && !n.checks.logged.Swap(true) {
		n.Log.Error("the store is damaged; reports that need the damaged part fail, and live figures take it as unknown", "err", err)
	}
}
