package store

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"availmon/internal/dev/testkit"
	sm "availmon/statemachine"
)

func randomLevels(rng *rand.Rand, from int64, count int) (levels sm.Levels) {
	for i := range int64(count) {
		least := sm.Decibels(-400 - rng.IntN(50))
		levels = append(levels, sm.Level{Start: (from/sm.QuarterHour + i) * sm.QuarterHour, Received: sm.Extremes{Min: least, Max: least + 10}})
	}
	return levels
}

func TestLevelsReadBackOverAnySpan(t *testing.T) {
	const size = 4_000_000
	rng := rand.New(rand.NewPCG(6, 6))
	dir := t.TempDir()
	s, _ := attach(t, filepath.Join(dir, "db"))
	testkit.Must(t, s.Update(func(tx *Tx) {
		tx.PutSeries(0, &Series{Link: "a", Direction: "f"}, sm.Change{})
		tx.PutSeries(1, &Series{Link: "b", Direction: "f"}, sm.Change{})
	}))
	var want sm.Levels
	for step := range 300 {
		var gone sm.Span
		if rng.IntN(8) == 0 {
			gone = randomSpan(rng, size)
		} else if step == 100 {
			gone = allTime
		}
		more := randomLevels(rng, randomSpan(rng, size).Start, rng.IntN(1<<rng.IntN(11)))
		want = want.Without(gone).Union(more)
		testkit.Must(t, s.Update(func(tx *Tx) { tx.PutLevels(1, gone, more) }))
		span := randomSpan(rng, size)
		testkit.Must(t, s.View(func(v *View) {
			if !slices.Equal(v.Levels(1, allTime), want) || !slices.Equal(v.Levels(1, span), want.Overlapping(span)) {
				t.Errorf("step %d: the levels differ from what was put", step)
			}
			if v.Extent(1).Levels != want.Hull() || v.Levels(0, allTime) != nil {
				t.Errorf("step %d: the extent is %v, want %v", step, v.Extent(1).Levels, want.Hull())
			}
		}))
	}
	testkit.Must(t, s.Copy(filepath.Join(dir, "copy")))
	copied, err := Read(filepath.Join(dir, "copy"))
	testkit.Must(t, err)
	if !slices.Equal(copied.Series[1].Levels, want) {
		t.Error("a copy has other levels")
	}
}

func TestALostChunkOfLevelsIsDamage(t *testing.T) {
	s, _ := attach(t, filepath.Join(t.TempDir(), "db"))
	levels := randomLevels(rand.New(rand.NewPCG(1, 1)), origin, 2000)
	testkit.Must(t, s.Update(func(tx *Tx) { tx.PutSeries(0, &Series{Link: "a", Direction: "f", Levels: levels}, sm.Change{}) }))
	testkit.Must(t, s.Update(func(tx *Tx) { tx.put(bucketLevels, chunkKey(0, origin/chunkSeconds+2), nil) }))
	if err := s.View(func(v *View) { v.Levels(0, allTime) }); err == nil {
		t.Error("the levels were read with a hole in them")
	}
}

func TestFormat2IsMigratedWhole(t *testing.T) {
	file, err := os.ReadFile("../internal/node/backup/testdata/format-2.db")
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "db")
	testkit.Must(t, os.WriteFile(path, file, 0o600))
	want, err := Read(path)
	testkit.Must(t, err)
	if after, _ := os.ReadFile(path); !bytes.Equal(after, file) {
		t.Error("reading changed the file")
	}
	s, log := attach(t, path)
	want.Series[0].Levels = randomLevels(rand.New(rand.NewPCG(1, 1)), origin, 100)
	testkit.Must(t, s.Update(func(tx *Tx) { tx.PutLevels(0, sm.Span{}, want.Series[0].Levels) }))
	got, err := s.Reread()
	testkit.Must(t, err)
	if s.format != formatVersion || !equal(got, want) || len(got.Documents) != len(want.Documents) || !bytes.Contains(log.Bytes(), []byte("from_format=2")) {
		t.Errorf("the store has format %d, or lost something; the log says %s", s.format, log)
	}
}

func TestASnapshotStaysAsItWas(t *testing.T) {
	s, _ := attach(t, filepath.Join(t.TempDir(), "db"))
	snapshot, err := s.Snapshot()
	testkit.Must(t, err)
	defer snapshot.Close()
	testkit.Must(t, s.Update(func(tx *Tx) { tx.PutDocument("later", []byte("x")) }))
	testkit.Must(t, snapshot.View(func(v *View) {
		if v.Document("later") != nil {
			t.Error("it shows a later commit")
		}
	}))
}
