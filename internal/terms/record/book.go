package record

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"iter"
	"maps"
	"strings"
	"time"
)

// Edition orders the notices of one UID. A table's rows have none.
type Edition struct {
	Sequence int64 `json:"sequence"`
	// Real notices often lack SEQUENCE. Their DTSTAMP then decides, and after it how far the work has come.
	Stamp int64 `json:"stamp,omitempty"`
	Stage int   `json:"stage,omitempty"`
}

func (e Edition) compare(other Edition) int {
	return cmp.Or(cmp.Compare(e.Sequence, other.Sequence), cmp.Compare(e.Stamp, other.Stamp), cmp.Compare(e.Stage, other.Stage))
}

func (r *Record) edition() Edition {
	if r.Edition == nil {
		return Edition{}
	}
	return *r.Edition
}

// link returns the one link of a keyed record. It is empty on the withdrawal of a whole notice.
func (r *Record) link() string {
	if len(r.Links) == 0 {
		return ""
	}
	return r.Links[0]
}

// Numbering gives the records of one request their ids, in ascending order.
type Numbering struct {
	request string
	given   int
}

// Next returns the next id. The first is random, and the others add a number to it.
func (ids *Numbering) Next() string {
	ids.given++
	if ids.given == 1 {
		ids.request = strings.ToLower(rand.Text()[:12])
		return ids.request
	}
	return fmt.Sprintf("%s-%06d", ids.request, ids.given)
}

// request returns what the ids of the records that were made together have in common.
func (r *Record) request() string {
	request, _, _ := strings.Cut(r.ID, "-")
	return request
}

// compareRequests orders records by the request that made them.
func compareRequests(a, b *Record) int {
	return cmp.Or(a.At.Compare(b.At), strings.Compare(a.request(), b.request()))
}

// Book holds records, and says which of them are in force. The answer depends only on the set
// of records added, never on their order, so replicas, replays and merged backups agree.
//
//   - The records of a batch are hidden until all of them have been added.
//   - A withdrawal ends the record that it names.
//   - Of the records with one key, only those of the highest edition hold. Among these, only those of the
//     latest request hold for each link. A keyed withdrawal takes part in this, and so cancels its key.
//
// The zero Book is empty and ready for use.
type Book struct {
	records map[string]*Record
	hidden  map[string]bool      // by id
	batches map[string][]*Record // the incomplete ones, by request
	ended   map[string]bool      // by id
	keys    map[string]*holders
	latest  time.Time
}

// holders are the records that hold for one key.
type holders struct {
	edition Edition
	byLink  map[string][]*Record
}

// Add takes a record. It returns those that now appear, which for the last of a batch is all of it,
// and the records that these withdraw or replace. A record that is already known changes nothing.
func (b *Book) Add(r *Record) (added, ended []*Record) {
	if b.Has(r.ID) {
		return nil, nil
	}
	if b.records == nil {
		b.records = map[string]*Record{}
		b.hidden = map[string]bool{}
		b.batches = map[string][]*Record{}
		b.ended = map[string]bool{}
		b.keys = map[string]*holders{}
	}
	if r.At.After(b.latest) {
		b.latest = r.At
	}
	added = b.complete(r)
	for _, r := range added {
		b.records[r.ID] = r
	}
	for _, r := range added {
		if r.Withdraws != "" {
			b.ended[r.Withdraws] = true
			if target := b.records[r.Withdraws]; target != nil {
				ended = append(ended, target)
			}
		}
		for _, replaced := range b.replace(r) {
			if replaced.Kind != Withdrawal {
				b.ended[replaced.ID] = true
				ended = append(ended, replaced)
			}
		}
	}
	return added, ended
}

// complete returns the record's batch if the record is the last that it lacked.
func (b *Book) complete(r *Record) []*Record {
	if r.Batch < 2 {
		return []*Record{r}
	}
	batch := append(b.batches[r.request()], r)
	if len(batch) < r.Batch {
		b.batches[r.request()] = batch
		b.hidden[r.ID] = true
		return nil
	}
	delete(b.batches, r.request())
	for _, r := range batch {
		delete(b.hidden, r.ID)
	}
	return batch
}

// replace enters a record under its key, and returns those that lose their place. It may be among them.
func (b *Book) replace(r *Record) (replaced []*Record) {
	if r.Key == "" {
		return nil
	}
	held := b.keys[r.Key]
	if held == nil {
		held = &holders{edition: r.edition(), byLink: map[string][]*Record{}}
		b.keys[r.Key] = held
	}
	switch r.edition().compare(held.edition) {
	case -1:
		return []*Record{r}
	case 1:
		for _, records := range held.byLink {
			replaced = append(replaced, records...)
		}
		clear(held.byLink)
		held.edition = r.edition()
	}
	rivals := held.byLink[r.link()]
	if len(rivals) > 0 {
		switch compareRequests(r, rivals[0]) {
		case -1:
			return []*Record{r}
		case 1:
			replaced = rivals
			rivals = nil
		}
	}
	held.byLink[r.link()] = append(rivals, r)
	return replaced
}

// Has reports whether the record has been added, even if its batch is incomplete.
func (b *Book) Has(id string) bool { return b.records[id] != nil || b.hidden[id] }

// Get returns a record, or nil.
func (b *Book) Get(id string) *Record { return b.records[id] }

// Withdrawn reports whether a record has been withdrawn or replaced.
func (b *Book) Withdrawn(id string) bool { return b.ended[id] }

// All yields every record but those of incomplete batches, in no order.
func (b *Book) All() iter.Seq[*Record] { return maps.Values(b.records) }

// Latest returns when the newest record was made.
func (b *Book) Latest() time.Time { return b.latest }
