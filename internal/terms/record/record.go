// Package record defines what operators put on record: exclusions, causes,
// retractions and withdrawals. A record is never changed or deleted.
package record

import (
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
	"availmon/internal/terms/objective"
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

const maxText = 4096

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
	case max(len(r.Who), len(r.Reason), len(r.Ticket)) > maxText:
		return fmt.Errorf("who, reason and ticket are limited to %d bytes each", maxText)
	case r.Cause != "" && r.Kind != Cause, r.Withdraws != "" && r.Kind != Withdrawal:
		return fmt.Errorf("cause and withdraws do not belong in a record of kind %q", r.Kind)
	case r.All:
		return errors.New("all belongs in a retraction of one link")
	}
	switch r.Kind {
	case Withdrawal:
		if r.Withdraws == "" {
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
		r.Cause = strings.ToLower(r.Cause)
		if r.Kind == Cause && !slices.Contains(objective.Causes, r.Cause) {
			return fmt.Errorf("the cause %q is not one of %s", r.Cause, strings.Join(objective.Causes, ", "))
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

// Encode returns what Decode reads.
func (r *Record) Encode() []byte {
	data, _ := json.Marshal(r) // only a time outside the years 0 to 9999 would fail, and JSON cannot bring one
	return data
}
