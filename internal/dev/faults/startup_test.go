package faults

import (
	"bytes"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"availmon/internal/dev/testkit"
	"availmon/store"
)

func TestLockedStore(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	s.command("run").oneLine(t, s.store(), "already running")
	s.command("restore", s.store()).oneLine(t, "daemon is running")
	s.awaitReady()
	s.stop()

	reading, err := store.Attach(s.store(), store.Options{ReadOnly: true}) // as a long report does
	testkit.Must(t, err)
	s.launch()
	s.awaitLog("waiting for a command that is reading the store")
	s.command("report").ok(t)
	testkit.Must(t, reading.Close())
	s.awaitReady()
	s.stop()

	held, _, err := store.Open(s.store())
	testkit.Must(t, err)
	defer held.Close()
	s.command("run").oneLine(t, s.store(), "locked by another process")
}

func TestBusyPort(t *testing.T) {
	slow(t)
	s := newSite(t, "")
	for key, address := range map[string]string{"http.listen": s.listen, "nats.listen": s.nats} {
		busy, err := net.Listen("tcp", address)
		testkit.Must(t, err)
		s.command("run").oneLine(t, key, address, "address already in use")
		testkit.Must(t, busy.Close())
	}
	s.start()
}

func TestUnwritableFolder(t *testing.T) {
	slow(t)
	s := newSite(t, "")
	write(t, s.data, "a file")
	s.command("run").oneLine(t, s.data, "not a directory")

	testkit.Must(t, os.Remove(s.data))
	testkit.Must(t, os.Mkdir(s.data, 0o700))
	streams := write(t, filepath.Join(s.data, "jetstream"), "a file")
	s.command("run").oneLine(t, streams)

	// Modes would not stop root.
	readOnly := newDisk(t, "ro").path
	for _, s.data = range []string{readOnly, filepath.Join(readOnly, "data")} {
		s.configure("")
		s.command("run").oneLine(t, s.data, "read-only file system")
	}
}

// A damaged store is refused and left as it is. A backup and the stream then give back every second.
func TestDamagedStore(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	backup := filepath.Join(s.dir, "backup.db")
	f.send(300)
	s.command("backup", backup).ok(t)
	f.send(300)
	s.awaitFigures(f)
	s.stop()
	sound, err := os.ReadFile(s.store())
	testkit.Must(t, err)
	noise := make([]byte, len(sound))
	page := os.Getpagesize()
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for name, damaged := range map[string][]byte{
		"empty":            {},
		"cut in its head":  sound[:100],
		"cut after 3":      sound[:3*page],
		"another file":     noise,
		"all but the head": slices.Concat(sound[:2*page], noise[2*page:]),
		"zeroed":           slices.Concat(sound[:2*page], make([]byte, len(sound)-2*page)),
		"one letter":       bytes.ReplaceAll(sound, []byte("b\x00reverse"), []byte("d\x00reverse")),
	} {
		t.Log(name)
		write(t, s.store(), string(damaged))
		for _, verb := range []string{"run", "report", "verify"} {
			s.command(verb).oneLine(t, s.store(), "damaged", "restore a backup")
		}
		if after, _ := os.ReadFile(s.store()); !bytes.Equal(after, damaged) {
			t.Fatal("the damaged file was changed")
		}
	}
	s.command("restore", backup).refused(t, "--replace")
	s.command("restore", "--replace", backup).ok(t)
	s.start()
	s.awaitFigures(f)
	s.checkLosses(0, 0)
}

func TestStoreCutOrRemovedWhileRunning(t *testing.T) {
	slow(t)
	for name, damage := range map[string]func(string) error{"cut": func(path string) error { return os.Truncate(path, 0) }, "removed": os.Remove} {
		t.Run(name, func(t *testing.T) {
			s := startSite(t, "")
			f := newFeed(t, s.nats)
			backup := filepath.Join(s.dir, "backup.db")
			f.under(func() {
				s.command("backup", backup).ok(t)
				f.flow()
				testkit.Must(t, damage(s.store()))
				s.awaitUnready("cannot write the store")
				later := filepath.Join(s.dir, "later.db")
				if name == "cut" {
					s.command("backup", later).refused(t, "damaged")
				} else { // the daemon still has the file open
					s.command("backup", later).ok(t)
					backup = later
				}
				if status := s.end(syscall.SIGTERM); status != 1 {
					t.Errorf("exit status %d after a commit that failed", status)
				}
				s.command("restore", "--replace", backup).ok(t)
				s.start()
			})
			s.awaitFigures(f)
		})
	}
}
