// Package record defines what operators put on record: exclusions, causes,
// retractions and withdrawals. A record is never changed or deleted.
package record

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Kind says what a record does.
type Kind string

// The kinds of record.
const (
	Exclusion  Kind = "exclusion"  // takes time out of the count
	Cause      Kind = "cause"      // gives a cause to the outages that overlap From-To
	Retraction Kind = "retraction" // makes the evidence for From-To unknown again
	Withdrawal Kind = "withdrawal" // ends the effect of an exclusion or a cause
)

// Check refuses a kind that is none of these.
func (k Kind) Check() error {
	if !slices.Contains([]Kind{Exclusion, Cause, Retraction, Withdrawal}, k) {
		return fmt.Errorf("the kind %q is not exclusion, cause, retraction or withdrawal", k)
	}
	return nil
}

// MaxText is the length in bytes of the longest name, reason or ticket.
const MaxText = 4096

// Record is one act of an operator. Its JSON form is used over HTTP, in the stream and in the store.
type Record struct {
	ID   string    `json:"id"`
	Kind Kind      `json:"kind"`
	Who  string    `json:"who"`
	At   time.Time `json:"at"`

	// An exclusion uses all of Spec. A cause and a retraction use Links (one id), From, To,
	// Timezone and Reason, which is a cause's note. A withdrawal uses only Reason.
	exclusion.Spec

	Direction string `json:"direction,omitempty"` // limits a cause or a retraction to one direction
	Cause     string `json:"cause,omitempty"`
	Ticket    string `json:"ticket,omitempty"`
	Withdraws string `json:"withdraws,omitempty"`

	// Batch is how many records were made together, if more than one. None takes effect before all have come.
	Batch int `json:"batch,omitempty"`
	// Key names the ticket or notice that a record from a file stands for. Book says which of a key's records hold.
	Key string `json:"key,omitempty"`
	// Edition is set on a record from a carrier's notice.
	Edition *Edition `json:"edition,omitempty"`

	// All, in place of From and To, asks to retract all the evidence that there is.
	All bool `json:"all,omitempty"`
	// Also has the other ids that a retraction's link had when it was made.
	Also []string `json:"also,omitempty"`
	// A merge of two shards sets Only or Except on each exclusion that selects by labels alone,
	// so that it does not spread to the other shard's links. Both are sorted lists of ids.
	Only   []string `json:"only,omitempty"`
	Except []string `json:"except,omitempty"`

	// Place is a retraction's position in the stream. A replay of earlier messages leaves its span unknown.
	Place *Place `json:"place,omitempty"`
	// Removed is the evidence that a retraction removed, by direction.
	Removed map[string]Removed `json:"removed,omitempty"`
}

// Span returns the seconds that a checked cause or retraction is about.
func (r *Record) Span() statemachine.Span {
	from, _ := calendar.ParseInstant(r.From, time.UTC)
	to, _ := calendar.ParseInstant(r.To, time.UTC)
	return statemachine.Span{Start: from, End: to}
}

// Covers reports whether a cause or a retraction concerns the direction.
func (r *Record) Covers(direction string) bool {
	return r.Direction == "" || wire.Fold(r.Direction) == wire.Fold(direction)
}

// Reaches reports whether Only and Except let the record apply to the link.
func (r *Record) Reaches(link *fleet.Link) bool {
	among := func(ids []string) bool {
		has := func(id string) bool {
			_, found := slices.BinarySearch(ids, id)
			return found
		}
		return has(link.ID) || slices.ContainsFunc(link.FormerIDs(), has)
	}
	return (r.Only == nil || among(r.Only)) && !among(r.Except)
}

// Compare orders records by when they were made, the same way on every replica.
func Compare(a, b *Record) int { return cmp.Or(a.At.Compare(b.At), strings.Compare(a.ID, b.ID)) }

// Check says what is wrong with the record, and rewrites its times in UTC so
// that it means the same under any config. Times without an offset are in zone.
func (r *Record) Check(zone *time.Location) error {
	switch {
	case wire.CheckID(r.ID) != nil || r.At.IsZero():
		return errors.New("a record needs an id and a time")
	case strings.TrimSpace(r.Who) == "":
		return errors.New("who is missing: a record says who made it")
	case strings.TrimSpace(r.Reason) == "" && r.Kind != Cause:
		return errors.New("reason is missing: a record says why it was made")
	case max(len(r.Who), len(r.Reason), len(r.Ticket), len(r.Cause)) > MaxText || len(r.Key) > 2*MaxText:
		return fmt.Errorf("who, reason and ticket are limited to %d bytes each", MaxText)
	case r.Cause != "" && r.Kind != Cause, r.Withdraws != "" && r.Kind != Withdrawal:
		return fmt.Errorf("cause and withdraws do not belong in a record of kind %q", r.Kind)
	case r.All:
		return errors.New("all belongs in a retraction of one link")
	}
	switch r.Kind {
	case Withdrawal:
		if r.Withdraws == "" && r.Key == "" {
			return errors.New("withdraws is missing: give the id of a record")
		}
		return nil
	case Exclusion:
		if r.Direction != "" {
			return errors.New("an exclusion covers all directions, so it takes no direction")
		}
	case Cause, Retraction:
		if len(r.Links) != 1 || len(r.Labels) > 0 || r.From == "" || r.To == "" || r.Cron != "" {
			return fmt.Errorf("a %s needs exactly one link, from and to", r.Kind)
		}
		if len(r.SLAs) > 0 || r.Notified != "" {
			return fmt.Errorf("slas and notified belong in an exclusion, not in a %s", r.Kind)
		}
		// The config's list is not consulted here, since a cause that leaves it stays on its records.
		r.Cause = strings.ToLower(r.Cause)
		if r.Kind == Cause && r.Cause == "" {
			return errors.New("cause is missing")
		}
	default:
		return r.Kind.Check()
	}
	rule, err := r.Compile(zone)
	if err != nil {
		return err
	}
	r.Spec = rule.Spec
	return nil
}

// Origin returns the record's id, who made it and when.
func (r *Record) Origin() exclusion.Origin {
	return exclusion.Origin{Record: r.ID, Who: r.Who, At: r.At}
}

// Decode reads and checks a record from the stream or the store.
func Decode(data []byte) (*Record, error) {
	r := &Record{}
	if err := json.Unmarshal(data, r); err != nil {
		return nil, err
	}
	return r, r.Check(time.UTC)
}

// DecodeAll reads a message from the stream, which holds one record or an array of them.
func DecodeAll(data []byte) ([]*Record, error) {
	if !bytes.HasPrefix(data, []byte("[")) {
		r, err := Decode(data)
		return []*Record{r}, err
	}
	var records []*Record
	if err := json.Unmarshal(data, &records); err != nil {
		return nil, err
	}
	for _, r := range records {
		if r == nil || r.Kind == Retraction {
			return nil, errors.New("an array of records holds only exclusions, causes and withdrawals")
		}
		if err := r.Check(time.UTC); err != nil {
			return nil, err
		}
	}
	return records, nil
}

// Messages encodes records for the stream, in as few messages of at most size bytes as hold them.
// A record that is longer by itself gets a message of its own.
func Messages(records []*Record, size int) (messages [][]byte) {
	if len(records) == 1 {
		return [][]byte{records[0].Encode()}
	}
	var message []byte
	for _, r := range records {
		data := r.Encode()
		if message != nil && len(message)+len(data)+len(",]") > size {
			messages = append(messages, append(message, ']'))
			message = nil
		}
		if message == nil {
			message = append(message, '[')
		} else {
			message = append(message, ',')
		}
		message = append(message, data...)
	}
	if message != nil {
		messages = append(messages, append(message, ']'))
	}
	return messages
}

// Encode returns what Decode reads.
func (r *Record) Encode() []byte {
	data, _ := json.Marshal(r) // only a time outside the years 0 to 9999 would fail, and JSON cannot bring one
	return data
}
