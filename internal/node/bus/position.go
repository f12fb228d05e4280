package bus

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/store"
)

// settleTime is how long a new leader gets to apply the messages that the old one had committed.
const settleTime = 3 * time.Second

// locate finds where to go on reading. If the stream no longer has the same message at the
// stored position, all of it is read again. That is harmless, since adding evidence is a union.
func (s *session) locate(ctx context.Context, info *jetstream.StreamInfo) error {
	at := s.Position()
	created := info.Created.UnixNano()
	same := at.StreamCreated == created && at.Sequence <= info.State.LastSeq
	inStream := at.Stored != 0 && at.Sequence >= info.State.FirstSeq && at.Sequence <= info.State.LastSeq
	question := messageRequest{Sequence: at.Sequence}
	if !inStream {
		// Ask all the same, so that a login without this permission fails at the first start, and not at a restart.
		question.Sequence = info.State.LastSeq + 1
	}
	switch stored, err := s.storedAt(ctx, question); {
	case err == nil && inStream:
		same = stored.UnixNano() == at.Stored
	case err != nil && !errors.Is(err, jetstream.ErrMsgNotFound):
		return fmt.Errorf("cannot check the position in the stream: %w", err)
	}
	if !same && at.Sequence > 0 && info.Config.Replicas > 1 {
		if s.mismatchSince.IsZero() || info.Cluster != nil && info.Cluster.Leader == "" {
			s.mismatchSince = time.Now()
		}
		if time.Since(s.mismatchSince) < settleTime {
			return errors.New("the stream does not hold the last message read; waiting for its servers to agree")
		}
	}
	s.mismatchSince = time.Time{}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !same {
		next := store.Position{}
		if at.Sequence > 0 {
			s.progress.resets++
			s.log.Warn("the stream was recreated or cut short; reading it from its start. Any messages that were not yet read are lost, and their seconds unknown",
				"stream", info.Config.Name, "position", at.Sequence, "last", info.State.LastSeq)
		} else if at.StreamCreated == 0 && info.State.FirstSeq > 1 { // a new store has lost nothing
			next.Sequence = info.State.FirstSeq - 1
		}
		at = next
	}
	at.StreamCreated = created
	s.at = at
	s.SetPosition(at)
	return nil
}

// nothingFollows asks the stream's leader, since a consumer on a server that is catching up also sees nothing.
func (s *session) nothingFollows(ctx context.Context) bool {
	_, err := s.storedAt(ctx, messageRequest{Sequence: s.at.Sequence + 1, OrNext: ">"})
	return errors.Is(err, jetstream.ErrMsgNotFound)
}

type messageRequest struct {
	Sequence uint64 `json:"seq"`
	OrNext   string `json:"next_by_subj,omitempty"`
}

// storedAt asks the stream's leader when a message was stored. The library's GetMsg will
// not do: where a stream allows direct gets, any replica or mirror may answer it.
func (b *Bus) storedAt(ctx context.Context, request messageRequest) (time.Time, error) {
	ctx, cancel := b.line.whileBusy(ctx) // the answer holds the whole message
	defer cancel()
	question, err := json.Marshal(request)
	if err != nil {
		return time.Time{}, err
	}
	reply, err := b.conn.RequestWithContext(ctx, b.config.APIPrefix()+"STREAM.MSG.GET."+b.config.Stream, question)
	if err != nil {
		return time.Time{}, b.explain(cmp.Or(context.Cause(ctx), err))
	}
	var answer struct {
		Error   *jetstream.APIError
		Message struct{ Time time.Time }
	}
	if err := json.Unmarshal(reply.Data, &answer); err != nil {
		return time.Time{}, err
	}
	if answer.Error != nil {
		return time.Time{}, answer.Error
	}
	return answer.Message.Time, nil
}
