package api

import (
	"context"
	"net/http"
	"slices"
	"time"
)

// slotWait is how long a request waits for its turn among the reports being made.
const slotWait = 30 * time.Second

// stallLimit is how long a client may take over one write while another request waits for its slot.
const stallLimit = 3 * time.Second

// slot bounds the memory and processor time that reports take together.
func (s *Server) slot(ctx context.Context, w http.ResponseWriter) (release func(), err error) {
	release = func() { <-s.reports }
	select {
	case s.reports <- struct{}{}:
		return release, nil
	default:
	}
	s.waiting.Add(1)
	defer s.waiting.Add(-1)
	select {
	case s.reports <- struct{}{}:
		return release, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(slotWait):
		w.Header().Set("Retry-After", "10")
		return nil, refusef(http.StatusTooManyRequests, "%d reports are being made already (http.max_reports)", cap(s.reports))
	}
}

// yielding wraps the reply of a request that holds a slot. A client that has stopped reading
// is cut off, but only once another request waits: a report in a pager may rest for minutes.
func (s *Server) yielding(w http.ResponseWriter) http.ResponseWriter { return yieldingWriter{w, s} }

type yieldingWriter struct {
	http.ResponseWriter
	server *Server
}

// Write goes in pieces, so that a large write to a slow client is not taken for a stall.
func (w yieldingWriter) Write(data []byte) (written int, err error) {
	for piece := range slices.Chunk(data, 64<<10) {
		n, err := w.writePiece(piece)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

func (w yieldingWriter) writePiece(piece []byte) (int, error) {
	done := make(chan struct{})
	watched := make(chan struct{})
	watch := time.AfterFunc(stallLimit, func() {
		defer close(watched)
		for w.server.waiting.Load() == 0 {
			select {
			case <-done:
				return
			case <-time.After(stallLimit / 10):
			}
		}
		_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now()) // not every writer has deadlines
	})
	n, err := w.ResponseWriter.Write(piece)
	close(done)
	if !watch.Stop() {
		<-watched
	}
	return n, err
}

// inSlot runs work, and first waits for a report's slot if the work is heavy.
func (s *Server) inSlot(w http.ResponseWriter, r *http.Request, heavy bool, work func() error) error {
	if heavy {
		release, err := s.slot(r.Context(), w)
		if err != nil {
			return err
		}
		defer release()
	}
	return work()
}
