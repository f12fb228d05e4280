package node

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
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
	sender, err := n.newImportSender(ctx)
	if err != nil {
		return result, err
	}
	if result.Lines, err = sender.sendAll(ctx, lines); err != nil {
		return result, err
	}
	if err := sender.awaitAllBut(ctx, 0); err != nil {
		return result, err
	}
	result.Rejected = n.ingest.importRejects.Load() - rejectedBefore
	if result.Rejected > 0 {
		result.LastCause = *n.ingest.importCause.Load()
	}
	return result, n.Commit()
}

// importSender sends an import in chunks: through the stream, or else straight to the monitor.
type importSender struct {
	*Node
	size int // of a chunk

	publisher *bus.Publisher // nil where the stream cannot be reached
	before    bus.Health     // as the import began, to tell whether the stream loses messages
	waiting   []uint64       // the chunks that may not have been read, by sequence number
	batch     wire.Batch
}

func (n *Node) newImportSender(ctx context.Context) (*importSender, error) {
	publisher, err := n.Bus.Publisher(ctx)
	if err != nil && n.mode == Write && !n.Bus.Conn().IsConnected() {
		n.Log.Warn("importing straight into the store; any replica must import too, or merge a backup", "cause", err)
		return &importSender{Node: n, size: importChunk}, nil
	}
	if err != nil {
		return nil, Errorf(Unavailable, "nothing was imported, since imports travel through the stream: %w", err)
	}
	return &importSender{Node: n, size: min(importChunk, publisher.MaxBytes), publisher: publisher, before: n.Bus.Health()}, nil
}

// sendAll sends the lines in chunks, and returns how many were not empty. The reader is held back only until it returns.
func (s *importSender) sendAll(ctx context.Context, lines io.Reader) (count int64, err error) {
	if s.publisher != nil {
		s.publisher.Lead(0)
		defer s.publisher.EndLead()
	}
	scanner := bufio.NewScanner(lines)
	scanner.Buffer(make([]byte, maxImportLine), maxImportLine) // each read of a request's body is costly
	var chunk []byte
	line := 0
	for ; scanner.Scan(); line++ {
		if len(chunk) > 0 && len(chunk)+len(scanner.Bytes()) >= s.size {
			if err := s.send(ctx, chunk); err != nil {
				return count, err
			}
			chunk = chunk[:0]
		}
		if len(scanner.Bytes()) > 0 {
			chunk = append(append(chunk, scanner.Bytes()...), '\n')
			count++
		}
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return count, Errorf(Invalid, "line %d is over %d bytes", line+1, maxImportLine)
	case err != nil:
		return count, invalid(fmt.Errorf("after line %d: %w", line, err))
	case len(chunk) == 0:
		return count, nil
	}
	return count, s.send(ctx, chunk)
}

// send waits for earlier chunks, which keeps an import from overrunning the stream's limits.
func (s *importSender) send(ctx context.Context, chunk []byte) error {
	if s.publisher == nil {
		s.apply(&s.batch, bus.Import, "import", chunk, store.Position{Stored: time.Now().UnixNano()})
		return nil
	}
	sequence, err := s.publisher.Publish(ctx, bus.Import, chunk)
	if err != nil {
		return incomplete(err)
	}
	s.waiting = append(s.waiting, sequence)
	s.releaseAllBut(s.publisher.LeastAhead / s.size)
	return s.awaitAllBut(ctx, s.publisher.Ahead/s.size)
}

// releaseAllBut lets the reader have all but so many of the last chunks.
func (s *importSender) releaseAllBut(chunks int) {
	if len(s.waiting) > chunks {
		s.publisher.Lead(s.waiting[len(s.waiting)-chunks-1])
	}
}

// awaitAllBut returns once no more than so many chunks wait to be read.
func (s *importSender) awaitAllBut(ctx context.Context, chunks int) error {
	if len(s.waiting) <= chunks {
		return nil
	}
	sequence := s.waiting[len(s.waiting)-chunks-1]
	lost := func() bool {
		now := s.Bus.Health()
		return now.Lost != s.before.Lost || now.Resets != s.before.Resets
	}
	var read uint64
	err := s.await(ctx, func() bool {
		read = s.Monitor.Position().Sequence
		return read >= sequence || lost()
	})
	// Asking for the position waits for any commit, so all that it shows as read is forgotten at once.
	s.waiting = slices.DeleteFunc(s.waiting, func(chunk uint64) bool { return chunk <= read })
	if err == nil && lost() {
		err = errors.New("the stream lost messages")
	}
	return incomplete(err)
}

func incomplete(err error) error {
	if err == nil {
		return nil
	}
	return Errorf(Unavailable, "the import is incomplete, so run it again: %w", err)
}
