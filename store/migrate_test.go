package store

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"availmon/internal/dev/testkit"
)

const storeToMigrate = "AVAILMON_TEST_MIGRATE"

// largeFormat1 returns the fixture with 12 MB of alerts more, whose migration takes several transactions.
func largeFormat1(t *testing.T) (path string) {
	path, _ = format1(t)
	db, err := bolt.Open(path, 0o600, &bolt.Options{NoSync: true})
	testkit.Must(t, err)
	testkit.Must(t, db.Update(func(tx *bolt.Tx) error {
		var writes []write
		for i := range 1500 {
			writes = append(writes, write{fmt.Appendf(nil, "more/%04d", i), bytes.Repeat([]byte{byte(i)}, 8000)})
		}
		meta := tx.Bucket(bucketMeta)
		digest, err := putAll(tx.Bucket([]byte(bucketNames[bucketAlerts])), writes, order.Uint64(meta.Get(keyDigest)), 1)
		testkit.Must(t, err)
		return meta.Put(keyDigest, order.AppendUint64(nil, digest))
	}))
	testkit.Must(t, db.Close())
	return path
}

// killMigrating migrates in another process, and kills that once the copy has a size. It reports whether the copy was left unfinished.
func killMigrating(t *testing.T, path string, size int64) (unfinished bool) {
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), storeToMigrate+"="+path)
	before, _ := os.Stat(path + ".migrating")
	testkit.Must(t, child.Start())
	ended := make(chan error, 1)
	go func() { ended <- child.Wait() }()
	for len(ended) == 0 {
		if now, err := os.Stat(path + ".migrating"); err == nil && now.Size() >= size && (before == nil || now.ModTime().After(before.ModTime())) {
			_ = child.Process.Kill()
		}
		time.Sleep(100 * time.Microsecond)
	}
	_, err := os.Stat(path + ".migrating")
	return err == nil
}

func TestKillWhileMigratingLosesNothing(t *testing.T) {
	if path := os.Getenv(storeToMigrate); path != "" {
		attach(t, path)
		return
	}
	path := largeFormat1(t)
	old, err := os.ReadFile(path)
	testkit.Must(t, err)
	want, err := Read(path)
	testkit.Must(t, err)
	for _, size := range []int64{0, 2 << 20, 8 << 20} {
		for tries := 0; !killMigrating(t, path, size); tries++ { // it was quicker than the kill
			if got, err := Read(path); err != nil || !equal(got, want) || tries == 20 {
				t.Fatalf("at %d bytes, try %d: the migrated store differs, or no kill came in time: %v", size, tries, err)
			}
			testkit.Must(t, os.WriteFile(path, old, 0o600))
		}
		if now, _ := os.ReadFile(path); !bytes.Equal(now, old) {
			t.Fatalf("a kill at %d bytes changed the store", size)
		}
	}
	s, _ := attach(t, path)
	got, err := s.Reread()
	testkit.Must(t, err)
	if s.format != formatVersion || !equal(got, want) {
		t.Errorf("after the kills the store has format %d, or lost something", s.format)
	}
}
