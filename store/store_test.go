package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"availmon/internal/dev/testkit"
	sm "availmon/statemachine"
)

const origin = 1_700_000_000

func equal(a, b *Contents) bool {
	sameSeries := func(x, y *Series) bool {
		return x.Link == y.Link && x.Direction == y.Direction && slices.Equal(x.State.Outages, y.State.Outages) &&
			slices.Equal(x.State.Evidence.Observed, y.State.Evidence.Observed) && slices.Equal(x.State.Evidence.SES, y.State.Evidence.SES) &&
			slices.Equal(x.Bins, y.Bins) && slices.Equal(x.Levels, y.Levels)
	}
	return slices.EqualFunc(a.Series, b.Series, sameSeries) && fmt.Sprint(a.Position, a.Records, a.Alerts) == fmt.Sprint(b.Position, b.Records, b.Alerts)
}

// mutate changes a direction in one of the ways that the monitor does.
func mutate(rng *rand.Rand, d *sm.Direction) sm.Change {
	head := max(d.Evidence.Observed.Hull().End, origin)
	start := origin + rng.Int64N(head-origin+500)
	switch rng.IntN(8) {
	case 0, 1:
		d.Extend(sm.Span{Start: head, End: head + 1 + rng.Int64N(300)})
		return sm.Change{}
	case 2:
		return d.Replace(sm.Span{Start: start, End: start + 1 + rng.Int64N(1<<rng.IntN(15))}, sm.Evidence{})
	case 3:
		start = head + rng.Int64N(2)
	}
	var e sm.Evidence
	for range 1 + rng.IntN(1<<rng.IntN(10)) {
		run := sm.Span{Start: start, End: start + 1 + rng.Int64N(25)}
		e.Observed = append(e.Observed, run)
		start = run.End + 1 + rng.Int64N(20)
		if rng.IntN(2) == 0 {
			e.SES = append(e.SES, run)
		}
	}
	change, _ := d.Add(e)
	return change
}

func TestUpdatesReadBackWhole(t *testing.T) {
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 0))
		path := filepath.Join(t.TempDir(), "db")
		s, want, err := Open(path)
		testkit.Must(t, err)
		s.db.NoSync = true
		for commit := range 150 {
			if len(want.Series) < 4 {
				want.Series = append(want.Series, &Series{Link: fmt.Sprint("Ω link ", commit), Direction: "forward"})
			}
			want.Position = Position{1, uint64(commit), 3}
			testkit.Must(t, s.Update(func(tx *Tx) {
				for index, series := range want.Series {
					if index == len(want.Series)-1 || rng.IntN(3) > 0 {
						tx.PutSeries(index, series, mutate(rng, &series.State))
					}
				}
				key := fmt.Sprint(rng.IntN(5))
				want.Alerts[key] = []byte{byte(commit)}
				if rng.IntN(2) == 0 {
					delete(want.Alerts, key)
				}
				tx.PutAlert(key, want.Alerts[key])
				tx.PutPosition(want.Position)
			}))
			got, err := s.Reread()
			if commit%25 == 24 {
				testkit.Must(t, s.Close())
				s, got, err = Open(path)
			}
			testkit.Must(t, err)
			if !equal(got, want) {
				t.Fatalf("seed %d, commit %d: the store differs from what was put", seed, commit)
			}
		}
		testkit.Must(t, s.Close())
	}
}

func sample(t testing.TB, series int) (string, *Contents) {
	rng := rand.New(rand.NewPCG(7, 7))
	c := &Contents{Position: Position{1, 2, 3}, Records: map[string][]byte{"r": []byte("{}")}, Alerts: map[string][]byte{}}
	for i := range series {
		c.Series = append(c.Series, &Series{Link: fmt.Sprint(i), Direction: "a"})
		for range 3 {
			mutate(rng, &c.Series[i].State)
		}
	}
	path := filepath.Join(t.TempDir(), "db")
	testkit.Must(t, Write(path, c))
	return path, c
}

func TestWriteReadsBackAndNeverReplaces(t *testing.T) {
	path, want := sample(t, 2*headsPerBlock+1)
	if err := Write(path, &Contents{}); !errors.Is(err, fs.ErrExist) {
		t.Errorf("writing over a store: %v", err)
	}
	got, err := Read(path)
	testkit.Must(t, err)
	if !equal(got, want) {
		t.Error("the store differs from what was written")
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	path, _ := sample(t, 1)
	db, err := bolt.Open(path, 0o600, nil)
	testkit.Must(t, err)
	testkit.Must(t, db.Update(func(tx *bolt.Tx) error { return tx.Bucket(bucketMeta).Put(keyFormat, []byte("4")) }))
	testkit.Must(t, db.Close())
	if _, _, err := Open(path); err == nil || !strings.Contains(err.Error(), "format 4, newer") {
		t.Errorf("got %v", err)
	}
}

func TestLockedOrRemoved(t *testing.T) {
	path, _ := sample(t, 1)
	s, _, err := Open(path)
	testkit.Must(t, err)
	defer s.Close()
	if _, err := Read(path); !errors.Is(err, ErrLocked) {
		t.Errorf("reading a store in use: %v", err)
	}
	testkit.Must(t, os.Remove(path))
	if err := s.Update(func(*Tx) {}); err == nil || !strings.Contains(err.Error(), "removed") {
		t.Errorf("committing to a removed file: %v", err)
	}
}

func TestTruncatedWhileInUse(t *testing.T) {
	path, _ := sample(t, 1)
	s, _, err := Open(path)
	testkit.Must(t, err)
	testkit.Must(t, os.Truncate(path, 0))
	for range 2 {
		if err := s.Update(func(*Tx) {}); err == nil || !strings.Contains(err.Error(), "damaged while in use") {
			t.Errorf("got %v", err)
		}
	}
	testkit.Must(t, s.Close())
}

// Whatever is done to the file, it reads as it was or is refused, and is left as it is.
func TestDamageIsNeverReadAsData(t *testing.T) {
	path, want := sample(t, 60)
	whole, err := os.ReadFile(path)
	testkit.Must(t, err)
	whole = bytes.TrimRight(whole, "\x00")
	whole = append(whole, make([]byte, 4096-len(whole)%4096)...)
	rng := rand.New(rand.NewPCG(1, 1))
	refused := 0
	for trial := range 400 {
		file := bytes.Clone(whole)
		at := 8192 + rng.IntN(len(file)-8192) // bbolt has its own answer to a torn first or second page
		switch trial % 4 {
		case 0:
			file = file[:max(at-8192, 0)/(1+trial%3*7)]
		case 1:
			file[at] ^= 1 << rng.IntN(8)
		case 2:
			file[at&^4095+rng.IntN(40)] ^= 1 << rng.IntN(8) // a page's header
		case 3:
			clear(file[at&^4095:][:4096])
		}
		testkit.Must(t, os.WriteFile(path, file, 0o600))
		s, got, err := Open(path)
		if err == nil {
			testkit.Must(t, s.Close())
			if !equal(got, want) {
				t.Fatalf("trial %d: damage at %d was read as data", trial, at)
			}
			continue
		}
		refused++
		if after, _ := os.ReadFile(path); !strings.Contains(err.Error(), "damaged") || strings.Contains(err.Error(), "\n") || !bytes.Equal(after, file) {
			t.Fatalf("trial %d: %v", trial, err)
		}
	}
	if refused < 200 {
		t.Errorf("only %d were refused, so the damage missed", refused)
	}
}

func TestRunsReadBackAtEachWidthOfTheirNumbers(t *testing.T) {
	sizes := []int64{1, 1<<7 - 1, 1 << 7, 1<<14 - 1, 1 << 14, 1<<21 - 1, 1 << 21}
	var want sm.Spans
	for _, gap := range sizes {
		for _, length := range sizes {
			start := want.Hull().End + gap
			want = append(want, sm.Span{Start: start, End: start + length})
		}
	}
	want = append(want, sm.Span{Start: want.Hull().End + 1<<14, End: sm.Open})
	if got, ok := decodeRuns(nil, want[0].Start, encodeRuns(want)); !ok || !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func FuzzDecodeRuns(f *testing.F) {
	f.Add(encodeRuns(sm.Spans{{Start: 5, End: 9}, {Start: 400, End: sm.Open}}))
	f.Add([]byte{0, 0, 1, 1})
	f.Add([]byte{0x80})
	f.Fuzz(func(t *testing.T, value []byte) {
		runs, ok := decodeRuns(nil, 5, value)
		if !ok || len(runs) == 0 {
			return
		}
		if again, _ := decodeRuns(nil, runs[0].Start, encodeRuns(runs)); fmt.Sprint(again) != fmt.Sprint(runs) {
			t.Errorf("%v reads back as %v", runs, again)
		}
	})
}

// BenchmarkCommit commits one more clean second for both directions of 100,000 links.
func BenchmarkCommit(b *testing.B) {
	s, _, err := Open(filepath.Join(b.TempDir(), "db"))
	testkit.Must(b, err)
	defer s.Close()
	series := make([]Series, 200_000)
	commit := func() {
		testkit.Must(b, s.Update(func(tx *Tx) {
			for i := range series {
				series[i].State.Evidence.Observed[0].End++
				tx.PutSeries(i, &series[i], sm.Change{})
			}
		}))
	}
	for i := range series {
		series[i] = Series{Link: fmt.Sprint(i / 2), Direction: fmt.Sprint(i % 2), State: sm.Direction{Evidence: sm.Evidence{Observed: sm.Spans{{Start: origin, End: origin + 1}}}}}
	}
	commit()
	for b.Loop() {
		commit()
	}
}
