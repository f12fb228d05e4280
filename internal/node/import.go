package node

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"availmon/internal/node/bus"
	"availmon/internal/wire"
	"availmon/store"
)

const (
	importChunk   = 512 << 10
	maxImportLine = 64 << 10
)

// Imported is the outcome of an import.
type Imported struct {
	Lines     int64  `json:"lines"`
	Rejected  int64  `json:"rejected"`
	LastCause string `json:"last_cause,omitempty"`
}

// Import sends JSON Lines of indications through the stream, so that replicas get
// them too, and returns once they are on disk. After an error, importing the same
// lines again completes it.
func (n *Node) Import(ctx context.Context, lines io.Reader) (result Imported, err error) {
	if n.Bus == nil {
		return result, errReadOnly
	}
	n.importing.Lock()
	defer n.importing.Unlock()
	rejectedBefore := n.ingest.importRejects.Load()
	send, size, err := n.importSender(ctx)
	if err != nil {
		return result, err
	}
	scanner, chunk := bufio.NewScanner(lines), []byte(nil)
	scanner.Buffer(nil, maxImportLine)
	for scanner.Scan() {
		if len(chunk) > 0 && len(chunk)+len(scanner.Bytes()) >= size {
			if err := send(chunk); err != nil {
				return result, err
			}
			chunk = chunk[:0]
		}
		if len(scanner.Bytes()) > 0 {
			chunk = append(append(chunk, scanner.Bytes()...), '\n')
			result.Lines++
		}
	}
	if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
		return result, Errorf(Invalid, "line %d is over %d bytes", result.Lines+1, maxImportLine)
	} else if err != nil {
		return result, invalid(fmt.Errorf("after line %d: %w", result.Lines, err))
	}
	if len(chunk) > 0 {
		if err := send(chunk); err != nil {
			return result, err
		}
	}
	if result.Rejected = n.ingest.importRejects.Load() - rejectedBefore; result.Rejected > 0 {
		result.LastCause = *n.ingest.importCause.Load()
	}
	return result, n.Commit()
}

// importSender returns a function that has one chunk applied, and the size of a
// chunk. Waiting for each keeps an import from overrunning the stream's limits.
func (n *Node) importSender(ctx context.Context) (send func([]byte) error, size int, err error) {
	publisher, err := n.Bus.Publisher(ctx)
	if err != nil && n.mode == Write && !n.Bus.Conn().IsConnected() {
		n.Log.Warn("importing straight into the store; any replica must import too, or merge a backup", "cause", err)
		var batch wire.Batch
		return func(chunk []byte) error {
			n.apply(&batch, bus.Import, "import", chunk, store.Position{Stored: time.Now().UnixNano()})
			return nil
		}, importChunk, nil
	}
	if err != nil {
		return nil, 0, Errorf(Unavailable, "nothing was imported, since imports travel through the stream: %w", err)
	}
	before := n.Bus.Health()
	return func(chunk []byte) error {
		sequence, err := publisher.Publish(ctx, bus.Import, chunk)
		if err == nil {
			err = n.await(ctx, func() bool { return n.Monitor.Position().Sequence >= sequence })
		}
		if now := n.Bus.Health(); err == nil && (now.Lost != before.Lost || now.Resets != before.Resets) {
			err = errors.New("the stream lost messages")
		}
		if err != nil {
			return Errorf(Unavailable, "the import is incomplete, so run it again: %w", err)
		}
		return nil
	}, min(importChunk, publisher.MaxBytes), nil
}
