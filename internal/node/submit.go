package node

import (
	"context"
	"errors"
	"fmt"
	"time"

	"availmon/internal/node/bus"
	"availmon/internal/terms/record"
)

var errReadOnly = unavailable(errors.New("the store is open for reading only"))

// MaxBatch is the most records that one request may make.
const MaxBatch = 200_000

// Draft asks for a record, or for several that the node works out:
//   - a cause with no To is for the outage that holds the second From;
//   - a cause with Incident, and no link or times, is for each outage of that incident;
//   - a withdrawal with From ends a schedule then, and keeps its past.
type Draft struct {
	record.Record
	Incident string `json:"incident,omitempty"`
}

// Recorded is the outcome of a request that makes several records.
type Recorded struct {
	// Records were made, or on a dry run would have been.
	Records []*record.Record
	// Effect is set on a dry run.
	Effect *Effect
}

// Submit gives a record its id and time and sends it through the stream. It
// returns the record once it is applied and on disk.
//
// A cause may leave out To: it is then for the outage that holds the second From.
func (n *Node) Submit(ctx context.Context, r record.Record) (*record.Record, error) {
	made, err := n.record(ctx, false, func(b *batch) error { return n.checkRecord(b.add(r)) })
	if err != nil {
		return nil, err
	}
	return made.Records[0], nil
}

// SubmitAll makes all the records that the drafts ask for, or none. A dry run makes none, and says what they would change.
func (n *Node) SubmitAll(ctx context.Context, drafts []Draft, dryRun bool) (*Recorded, error) {
	return n.record(ctx, dryRun, func(b *batch) error {
		withdrawn := map[string]bool{}
		for i, draft := range drafts {
			err := n.addDraft(ctx, b, draft)
			if err == nil && withdrawn[draft.Withdraws] {
				err = Errorf(Invalid, "the record %s is withdrawn twice", draft.Withdraws)
			}
			if err != nil && len(drafts) > 1 {
				return fmt.Errorf("nothing was recorded, because of record %d: %w", i+1, err)
			}
			if err != nil {
				return err
			}
			withdrawn[draft.Withdraws] = draft.Withdraws != ""
		}
		return nil
	})
}

func (n *Node) addDraft(ctx context.Context, b *batch, draft Draft) error {
	switch {
	case draft.Kind == record.Retraction:
		return Errorf(Invalid, "a retraction is recorded by itself, and has no dry run")
	case draft.Incident != "":
		return n.addIncidentCause(ctx, b, draft)
	case draft.Kind == record.Withdrawal && draft.From != "":
		return n.addScheduleEnd(b, draft.Record)
	}
	return n.checkRecord(b.add(draft.Record))
}

// batch collects the records of one request.
type batch struct {
	at        time.Time
	numbering record.Numbering
	records   []*record.Record
}

// add takes a copy of a record, without the fields that only the node may set.
func (b *batch) add(r record.Record) *record.Record {
	r.ID = b.numbering.Next()
	r.At = b.at
	r.Place = nil
	r.Removed = nil
	r.Also = nil
	r.Only = nil
	r.Except = nil
	r.Key = ""
	r.Edition = nil
	r.Batch = 0
	b.records = append(b.records, &r)
	return &r
}

// record has fill draw up a batch while no other can be made, and puts that on record.
func (n *Node) record(ctx context.Context, dryRun bool, fill func(*batch) error) (*Recorded, error) {
	if dryRun {
		b, err := n.drawUp(fill)
		if err != nil {
			return nil, err
		}
		effect, err := n.effectOf(ctx, b.records)
		return &Recorded{b.records, effect}, err
	}
	if n.Bus == nil {
		return nil, errReadOnly
	}
	n.recording.Lock()
	defer n.recording.Unlock()
	b, err := n.drawUp(fill)
	if err == nil && len(b.records) > 0 {
		err = n.publish(ctx, b.records)
	}
	if err != nil {
		return nil, err
	}
	for i, r := range b.records {
		b.records[i], _ = n.Monitor.Record(r.ID) // a retraction now has what it removed
	}
	return &Recorded{Records: b.records}, nil
}

func (n *Node) drawUp(fill func(*batch) error) (*batch, error) {
	b := &batch{at: time.Now().UTC().Truncate(time.Millisecond)}
	if now := time.Unix(n.Now(), 0).UTC(); now.Sub(b.at).Abs() > 2*time.Second { // the node's clock is not the machine's
		b.at = now
	}
	// The latest cause wins, so time must not run backwards among records.
	if latest := n.Monitor.LatestRecord(); !b.at.After(latest) {
		b.at = latest.Add(time.Millisecond)
	}
	if err := fill(b); err != nil {
		return nil, err
	}
	if len(b.records) > MaxBatch {
		return nil, Errorf(Invalid, "that would be %d records, and one request may make %d", len(b.records), MaxBatch)
	}
	if len(b.records) > 1 {
		for _, r := range b.records {
			r.Batch = len(b.records)
		}
	}
	return b, nil
}

// recordChunk keeps the reader's turn with one message short.
const recordChunk = 256 << 10

// publish returns once the records are applied and on disk. They may take several messages.
// If only some of those arrive, none of the records takes effect: see record.Book.
func (n *Node) publish(ctx context.Context, records []*record.Record) error {
	publisher, err := n.Bus.Publisher(ctx)
	if err == nil {
		err = n.commits.failure()
	}
	if err != nil {
		return Errorf(Unavailable, "nothing was recorded, since records travel through the stream: %w", err)
	}
	id := records[0].ID
	var sequence uint64
	for _, message := range record.Messages(records, min(publisher.MaxBytes, recordChunk)) {
		// A client that goes away must not leave a part of the batch behind.
		sequence, err = publisher.Publish(context.WithoutCancel(ctx), bus.Record, message)
		if err != nil {
			return Errorf(Unavailable, "%w; look for the record %s before trying again", err, id)
		}
	}
	var applied *record.Record
	err = n.await(ctx, func() bool {
		passed := n.Monitor.Position().Sequence >= sequence
		applied, _ = n.Monitor.Record(id)
		return applied != nil || passed
	})
	if err == nil && applied == nil {
		return Errorf(Unavailable, "the stream lost the record %s before it was read; try again", id)
	}
	if err == nil {
		err = n.Commit()
	}
	if err != nil {
		return fmt.Errorf("the record %s is in the stream, and takes effect once that is read: %w", id, err)
	}
	return nil
}
