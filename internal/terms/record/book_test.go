package record

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

var noon = time.Date(2025, 4, 1, 12, 0, 0, 0, time.UTC)

func made(id string, minute int, kind Kind, key, link string) *Record {
	r := &Record{ID: id, Kind: kind, Who: "test", At: noon.Add(time.Duration(minute) * time.Minute), Key: key}
	r.Reason = "work"
	if link != "" {
		r.Links = []string{link}
	}
	if kind != Withdrawal {
		r.From = "2025-04-01T01:00:00Z"
		r.To = "2025-04-01T02:00:00Z"
	}
	return r
}

func inForce(b *Book) (ids []string) {
	for r := range b.All() {
		if r.Kind != Withdrawal && !b.Withdrawn(r.ID) {
			ids = append(ids, r.ID)
		}
	}
	slices.Sort(ids)
	return ids
}

func TestTheBookDoesNotDependOnTheOrderOfArrival(t *testing.T) {
	edition := func(r *Record, sequence int64) *Record {
		r.Edition = &Edition{Sequence: sequence}
		return r
	}
	batch := func(r *Record, size int) *Record {
		r.Batch = size
		return r
	}
	withdrawal := made("w", 9, Withdrawal, "", "")
	withdrawal.Withdraws = "plain"
	records := []*Record{
		made("plain", 0, Exclusion, "", "a"), withdrawal,
		made("old", 1, Exclusion, "C-1", "a"), made("other", 1, Exclusion, "C-1", "b"),
		batch(made("new", 2, Exclusion, "C-1", "a"), 2), batch(made("new-000002", 2, Exclusion, "C-1", "a"), 2),
		batch(made("cut", 3, Withdrawal, "C-1", "b"), 2), // its second record never comes
		edition(made("second", 4, Exclusion, "uid", "a"), 2), edition(made("first", 5, Exclusion, "uid", "b"), 1),
		edition(made("shard", 6, Withdrawal, "uid", ""), 2), // another shard has none of its circuits
		edition(made("cancel", 7, Withdrawal, "gone", ""), 3), edition(made("late", 8, Exclusion, "gone", "a"), 2),
	}
	want := []string{"new", "new-000002", "other", "second"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
		var b Book
		for _, r := range slices.Concat(records, records[:3]) {
			b.Add(r)
		}
		if got := inForce(&b); !slices.Equal(got, want) {
			t.Fatalf("in force: %v, want %v", got, want)
		}
		if b.Get("cut") != nil || !b.Has("cut") {
			t.Fatal("a record of an incomplete batch must be known, and hidden")
		}
	}
}

func TestMessagesKeepToTheirSizeAndLoseNothing(t *testing.T) {
	var numbering Numbering
	var records []*Record
	for range 100 {
		records = append(records, made(numbering.Next(), 0, Exclusion, "", strings.Repeat("x", 40)))
	}
	var got []*Record
	for _, message := range Messages(records, 1000) {
		part, err := DecodeAll(message)
		if err != nil || len(message) > 1000 {
			t.Fatalf("a message of %d bytes: %v", len(message), err)
		}
		got = append(got, part...)
	}
	if len(got) != len(records) || !slices.IsSortedFunc(got, Compare) {
		t.Errorf("got %d records of %d, or not in the order of their ids", len(got), len(records))
	}
}
