package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"availmon/internal/dev/testkit"
	sm "availmon/statemachine"
)

func attach(t *testing.T, path string) (*Store, *bytes.Buffer) {
	t.Helper()
	log := &bytes.Buffer{}
	s, err := Attach(path, Options{Log: slog.New(slog.NewTextHandler(log, nil))})
	testkit.Must(t, err)
	s.db.NoSync = true
	t.Cleanup(func() { _ = s.Close() })
	return s, log
}

func randomSpan(rng *rand.Rand, size int64) sm.Span {
	start := origin + rng.Int64N(size)
	return sm.Span{Start: start, End: start + 1 + rng.Int64N(1+size>>rng.IntN(12))}
}

// Bins of several grids, some in long rows that reach over many chunks, come and go in any order.
func TestBinsReadBackOverAnySpan(t *testing.T) {
	const size = 2_000_000
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 2))
		s, _ := attach(t, filepath.Join(t.TempDir(), "db"))
		testkit.Must(t, s.Update(func(tx *Tx) { tx.PutSeries(0, &Series{Link: "a", Direction: "f"}, sm.Change{}) }))
		var want sm.Bins
		for step := range 120 {
			var gone sm.Span
			var more []sm.Bin
			if rng.IntN(4) == 0 {
				gone = randomSpan(rng, size)
			}
			length := []int64{900, 900, 900, 86400, 901}[rng.IntN(5)]
			for at, n := randomSpan(rng, size).Start/length*length, rng.IntN(1<<rng.IntN(10)); n > 0 && at < origin+size; n-- {
				bin := sm.Bin{Start: at, Length: length, Count: 1 + rng.Int64N(1<<rng.IntN(3)), UAS: rng.Int64N(3) * 100, SES: rng.Int64N(4) - 1, Suspect: rng.IntN(9) == 0}
				if length > 901 {
					bin.UAS = 0
					bin.SES = 0
					bin.Suspect = false
				} else if seed%2 == 1 {
					bin.ES = sm.Counted(rng.Int64N(3) - 1)
					bin.BBE = sm.Counted(rng.Int64N(3)<<35 - 1)
				}
				more = append(more, bin)
				at = bin.Span().End
			}
			want = want.Without(gone).Union(more)
			var entries int64
			testkit.Must(t, s.Update(func(tx *Tx) { entries = tx.PutBins(0, gone, sm.Bins(nil).Union(more)) }))
			span := randomSpan(rng, size)
			testkit.Must(t, s.View(func(v *View) {
				extent := v.Extent(0)
				if !slices.Equal(v.Bins(0, allTime), want) || !slices.Equal(v.Bins(0, span), want.Overlapping(span)) {
					t.Errorf("seed %d, step %d: the bins differ from what was put", seed, step)
				}
				p := v.setOf(0, setBins)
				if stored := binCodec.read(v, p, nil, 0, len(p.starts)); extent.Binned != want.Hull() || extent.Bins != entries || int(entries) != len(stored) {
					t.Errorf("seed %d, step %d: the extent is %+v, of %d entries in %v", seed, step, extent, len(stored), want.Hull())
				}
			}))
			if t.Failed() {
				return
			}
		}
		testkit.Must(t, s.Check(t.Context()))
	}
}

func TestRunsReadBackOverAnySpan(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	series := &Series{Link: "a", Direction: "f"}
	s, _ := attach(t, filepath.Join(t.TempDir(), "db"))
	for step := range 300 {
		change := mutate(rng, &series.State)
		testkit.Must(t, s.Update(func(tx *Tx) { tx.PutSeries(0, series, change) }))
		evidence := series.State.Evidence
		span := randomSpan(rng, max(evidence.Observed.Hull().End-origin, 0)+100)
		testkit.Must(t, s.View(func(v *View) {
			got := v.Runs(0, span)
			for set, whole := range sets(&series.State) {
				before, _ := runCodec.split(*whole, span.Start+1)
				part := *sets(&got)[set]
				if !slices.Equal(part.Overlapping(span), whole.Overlapping(span)) || len(before) > 0 && !slices.Contains(part, before[len(before)-1]) {
					t.Errorf("step %d: set %d is %v over %v", step, set, part, span)
				}
			}
			if e := v.Extent(0); e.Observed != evidence.Observed.Hull() || int(e.Runs) != len(evidence.Observed)+len(evidence.SES) {
				t.Errorf("step %d: the extent is %+v", step, e)
			}
		}))
	}
}

// aged writes a store that is too large to be checked whole at a start.
func aged(t *testing.T) (path string, file []byte) {
	path = filepath.Join(t.TempDir(), "db")
	testkit.Must(t, Create(path, func(w *Writer) error {
		for i := range 40 {
			e := sm.Evidence{Observed: sm.Spans{{Start: origin, End: origin + 1e9}}}
			for at := range int64(30_000) {
				e.SES = append(e.SES, sm.Span{Start: origin + at*30_000, End: origin + at*30_000 + 1 + int64(i%9)})
			}
			w.Add(&Series{Link: fmt.Sprint(i), Direction: "f", State: sm.Direction{Evidence: e}})
		}
		return nil
	}))
	file, err := os.ReadFile(path)
	testkit.Must(t, err)
	if len(file) <= checkedAtOnce {
		t.Fatalf("the store has only %d bytes", len(file))
	}
	return path, file
}

// A start does not read the history, so damage there is found by whoever first does.
func TestDamagedHistoryIsFoundWhenReadAndByTheCheck(t *testing.T) {
	path, sound := aged(t)
	key := runsKey(7, setSES, origin+1280*30_000)
	at := bytes.Index(sound, append(key, 0, 8))
	for name, damage := range map[string]func(file []byte){
		"a value":    func(file []byte) { file[at+runsKeySize+1] ^= 1 },
		"a key":      func(file []byte) { file[at+runsKeySize-1] ^= 1 },
		"a lost key": func(file []byte) { file[at&^4095+10]-- }, // the page's count
	} {
		file := bytes.Clone(sound)
		damage(file)
		testkit.Must(t, os.WriteFile(path, file, 0o600))
		for way, read := range map[string]func(*Store) error{
			"reading":  func(s *Store) error { return s.View(func(v *View) { v.Runs(7, allTime) }) },
			"checking": func(s *Store) error { return s.Check(t.Context()) },
			"copying":  func(s *Store) error { return s.Copy(path + ".copy") },
		} {
			s, _ := attach(t, path)
			testkit.Must(t, errors.Join(s.View(func(v *View) { v.Runs(7, sm.Span{Start: origin + 1e9, End: sm.Open}) }), s.Damage()))
			if err := read(s); err == nil || !strings.Contains(err.Error(), "damaged") || s.Damage() == nil {
				t.Errorf("%s, by %s: %v", name, way, err)
			}
			testkit.Must(t, s.Close())
		}
	}
}

// A commit through a wrong list of free pages would overwrite history, so that list is checked at every start.
func TestDamagedListOfFreePagesIsRefused(t *testing.T) {
	path, sound := aged(t)
	file, err := os.Open(path)
	testkit.Must(t, err)
	defer file.Close()
	first := int(readMeta(file, os.Getpagesize()).freelist)*os.Getpagesize() + pageHeaderSize
	for bit := range 12 {
		damaged := bytes.Clone(sound)
		damaged[first+bit/8] ^= 1 << (bit % 8)
		testkit.Must(t, os.WriteFile(path, damaged, 0o600))
		if _, err := Attach(path, Options{}); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Fatalf("bit %d: %v", bit, err)
		}
	}
}

func TestDamagedMetaPageIsRefusedInABackupAndToldInAStore(t *testing.T) {
	path, want := sample(t, 20)
	sound, err := os.ReadFile(path)
	testkit.Must(t, err)
	for page := range 2 {
		for _, offset := range []int{0, 16, 48, 63} {
			file := bytes.Clone(sound)
			file[page*os.Getpagesize()+pageHeaderSize+offset] ^= 4
			testkit.Must(t, os.WriteFile(path, file, 0o600))
			if _, err := Read(path); err == nil || !strings.Contains(err.Error(), "damaged") {
				t.Fatalf("page %d, byte %d: %v", page, offset, err)
			}
			s, log := attach(t, path)
			testkit.Must(t, s.Close())
			got, err := Read(path)
			testkit.Must(t, err)
			if !equal(got, want) || !strings.Contains(log.String(), "unreadable") {
				t.Fatalf("page %d, byte %d: the store lost something, or did not tell: %s", page, offset, log)
			}
		}
	}
}

func format1(t *testing.T) (path string, file []byte) {
	file, err := os.ReadFile("../internal/node/backup/testdata/format-1.db")
	testkit.Must(t, err)
	path = filepath.Join(t.TempDir(), "db")
	testkit.Must(t, os.WriteFile(path, file, 0o640))
	return path, file
}

func TestFormat1IsMigratedWhole(t *testing.T) {
	path, file := format1(t)
	want, err := Read(path)
	testkit.Must(t, err)
	if after, _ := os.ReadFile(path); !bytes.Equal(after, file) {
		t.Error("reading changed the file")
	}
	testkit.Must(t, os.WriteFile(path+".migrating", file[:9000], 0o600)) // what a kill leaves
	link := filepath.Join(t.TempDir(), "link")
	testkit.Must(t, os.Symlink(path, link))
	s, log := attach(t, link)
	got, err := s.Reread()
	testkit.Must(t, err)
	left, _ := filepath.Glob(path + "*")
	info, _ := os.Lstat(path)
	if s.format != formatVersion || !equal(got, want) || len(left) != 1 || !os.SameFile(info, s.identity) || !strings.Contains(log.String(), "migrated the store") {
		t.Errorf("format %d, the files %v, and the log: %s", s.format, left, log)
	}
}

func TestFormat1WithADamagedMetaPageIsRefused(t *testing.T) {
	path, file := format1(t)
	for page := range 2 {
		damaged := bytes.Clone(file)
		damaged[page*4096+pageHeaderSize+20] ^= 1
		testkit.Must(t, os.WriteFile(path, damaged, 0o600))
		if _, _, err := Open(path); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("page %d: %v", page, err)
		}
	}
}

func TestSystemErrorsAreNotCalledDamage(t *testing.T) {
	for _, errno := range []syscall.Errno{syscall.ENOLCK, syscall.ENODEV, syscall.ENOMEM} {
		for _, given := range []error{errno, &fs.PathError{Op: "open", Err: errno}} {
			if err := (&Store{}).explain(given); !errors.Is(err, errno) || strings.Contains(err.Error(), "damaged") {
				t.Errorf("%v is explained as %v", given, err)
			}
		}
	}
}

func TestAWriterIsToldOfReaders(t *testing.T) {
	path, _ := sample(t, 1)
	reader, err := Attach(path, Options{ReadOnly: true})
	testkit.Must(t, err)
	defer reader.Close()
	if _, err := Attach(path, Options{}); !errors.Is(err, ErrBeingRead) || !errors.Is(err, ErrLocked) {
		t.Errorf("got %v", err)
	}
}

func TestAWriterThatKnowsNothingOfTheCacheDropsIt(t *testing.T) {
	path, _ := sample(t, 1)
	s, _ := attach(t, path)
	testkit.Must(t, errors.Join(s.Update(func(tx *Tx) { tx.PutCache("a", []byte("sums")) }), s.Close()))
	s, _, err := Open(path)
	testkit.Must(t, err)
	defer s.Close()
	testkit.Must(t, errors.Join(s.Update(func(*Tx) {}), s.View(func(v *View) {
		for name := range v.Cache() {
			t.Errorf("%s is still there", name)
		}
	})))
}

func FuzzDecodeBins(f *testing.F) {
	f.Add(encodeBins([]sm.Bin{{Start: 5, Length: 900, Count: 3, UAS: 7, Suspect: true}, {Start: 10, Length: 60, Count: 1}}))
	f.Fuzz(func(t *testing.T, value []byte) {
		(&outline{}).decode(value)
		bins, ok := decodeBins(nil, 5, value)
		if !ok || len(bins) == 0 || bins[len(bins)-1].Start > 1<<40 || slices.ContainsFunc(bins, func(b sm.Bin) bool { return max(b.Length, b.Count) > 1<<30 }) {
			return
		}
		if again, _ := decodeBins(nil, bins[0].Start, encodeBins(bins)); !slices.Equal(again, bins) {
			t.Errorf("%v reads back as %v", bins, again)
		}
	})
}
