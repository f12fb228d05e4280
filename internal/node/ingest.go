package node

import (
	"sync/atomic"

	"golang.org/x/time/rate"

	"availmon/internal/node/bus"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/store"
)

// ingest is the state of turning messages into evidence.
type ingest struct {
	batch        wire.Batch
	rejects      map[wire.Reason]*rejects
	dropped      rejects // bad levels and error counts in records that stand
	conflictLogs *rate.Limiter

	// Of imported indications: how many were rejected, and the last cause.
	importRejects atomic.Int64
	importCause   atomic.Pointer[string]
}

type rejects struct {
	count atomic.Int64
	logs  *rate.Limiter
}

func (in *ingest) init() {
	in.rejects = map[wire.Reason]*rejects{}
	in.dropped.logs = rate.NewLimiter(0.1, 5)
	in.conflictLogs = rate.NewLimiter(0.1, 5)
	for _, reason := range wire.Reasons {
		in.rejects[reason] = &rejects{logs: rate.NewLimiter(0.1, 5)}
	}
}

// maxBacklog is how many bytes of evidence may wait for a commit before the reader waits for one too.
const maxBacklog = 32 << 20

func (n *Node) handle(kind bus.Kind, subject string, data []byte, at store.Position) {
	switch kind {
	case bus.Indications, bus.Import:
		n.apply(&n.ingest.batch, kind, subject, data, at)
	case bus.Record:
		records, err := record.DecodeAll(data)
		if err == nil {
			err = n.Monitor.ApplyRecords(records, at)
		}
		if err != nil {
			n.Monitor.SetPosition(at)
			n.Log.Error("an operator record in the stream cannot be used", "subject", subject, "sequence", at.Sequence, "err", err)
		}
	default:
		n.Monitor.SetPosition(at)
	}
}

func (n *Node) apply(batch *wire.Batch, kind bus.Kind, subject string, data []byte, at store.Position) {
	count := func(reason wire.Reason, records int64) {
		n.ingest.rejects[reason].count.Add(records)
		if kind == bus.Import {
			n.ingest.importRejects.Add(records)
		}
	}
	explain := func(r *wire.Reject) {
		if kind == bus.Import {
			n.ingest.importCause.Store(&r.Cause)
		}
		if state := n.ingest.rejects[r.Reason]; state.logs.Allow() {
			n.Log.Warn("rejected an indication", "subject", subject, "reason", r.Reason, "cause", r.Cause, "rejected_total", state.count.Load())
		}
	}
	batch.Decode(data)
	if len(batch.Rejects) > 0 {
		for reason, records := range batch.Rejected {
			count(reason, records)
		}
		for _, r := range batch.Rejects {
			explain(r)
		}
	}
	if batch.Dropped > 0 {
		dropped := &n.ingest.dropped
		total := dropped.count.Add(batch.Dropped)
		if dropped.logs.Allow() {
			n.Log.Warn("dropped a value, and kept the rest of its indication", "subject", subject, "cause", batch.FirstDrop.Cause, "dropped_total", total)
		}
	}
	n.Monitor.Apply(batch.Indications, at, func(r *wire.Reject) {
		count(r.Reason, 1)
		explain(r)
	})
	if n.Monitor.Backlog() > maxBacklog && n.commits.failure() == nil {
		_ = n.Commit() // logged, and shown in the health
	}
}

func (n *Node) logConflicts() {
	for _, c := range n.Monitor.NewConflicts() {
		if n.ingest.conflictLogs.Allow() {
			n.Log.Warn("indications conflict, and SES wins; two senders may use one id", "link", c.Link, "direction", c.Direction, "seconds", c.Seconds)
		}
	}
}
