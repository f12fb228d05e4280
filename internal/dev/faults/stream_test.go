package faults

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
)

func TestServerDownAtStartStoppedAndKilled(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := newServer(t, binary, t.TempDir(), "")
		s := newSite(t, server.external())
		f := newFeed(t, server.url)
		s.launch()
		s.awaitUnready("cannot be reached")
		testkit.Must(t, s.answers("/api/v1/report", 200))
		server.start()
		f.under(func() {
			for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
				server.end(signal)
				s.awaitUnready("cannot be reached")
				s.command("exclude", "--link=a", "--from", f.instant(0), "--to", f.instant(99), "--reason=work").refused(t, "nothing was recorded")
				server.start()
				s.awaitReady()
				f.flow()
			}
			server.kill() // and back before the daemon looks
			server.start()
		})
		s.awaitFigures(f)
		s.checkLosses(0, 0)
	})
}

// A frozen server is also how a dead route looks: the connection stays open, and nothing comes.
func TestServerHangs(t *testing.T) {
	slow(t)
	server := startServer(t, currentNATS, "")
	s := startSite(t, server.external())
	f := newFeed(t, server.url)
	f.under(func() {
		server.signal(syscall.SIGSTOP)
		s.awaitUnready()
		server.signal(syscall.SIGCONT)
	})
	s.awaitFigures(f)
	s.checkLosses(0, 0)
}

// unseen does something to the stream while the daemon is frozen, so that it finds it done.
func (s *site) unseen(f *feed, change func()) {
	s.t.Helper()
	s.awaitFigures(f)
	s.signal(syscall.SIGSTOP)
	change()
	s.signal(syscall.SIGCONT)
}

func TestStreamRecreated(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		s := startSite(t, server.external())
		f := newFeed(t, server.url)
		recreate := func(messages int) {
			testkit.Must(t, f.js.DeleteStream(t.Context(), config.DefaultStream))
			makeStream(t, f.js, jetstream.StreamConfig{})
			f.send(messages)
		}
		f.send(20)
		s.awaitFigures(f)
		testkit.Must(t, f.js.DeleteStream(t.Context(), config.DefaultStream))
		f.send(20) // the daemon makes it again
		s.unseen(f, func() { recreate(5) })
		s.unseen(f, func() { recreate(50) }) // more than the old position
		s.awaitFigures(f)
		s.checkLosses(0, 3)

		s.stop()
		f.send(10)
		f.lose(f.count()-10, f.count())
		recreate(100)
		s.start()
		s.awaitFigures(f)
		s.checkLosses(0, 1)
		testkit.Must(t, contains(s.log(), "recreated or cut short"))
	})
}

// After a power cut the stream is the same one, but lacks its newest messages and gives their numbers to others.
func TestStreamCutShort(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		s := startSite(t, server.external())
		f := newFeed(t, server.url)
		f.send(10)
		server.end(syscall.SIGINT)
		earlier := t.TempDir()
		testkit.Must(t, os.CopyFS(earlier, os.DirFS(server.data)))
		server.start()
		f.send(30)
		s.awaitFigures(f)
		s.command("retract", "--link=a", "--from", f.instant(20), "--to", f.instant(200), "--reason=wrong").ok(t)
		f.forget("a", 20, 200) // reading the first messages again must not bring this back
		for _, since := range []int{5, 60} {
			s.unseen(f, func() {
				server.kill()
				testkit.Must(t, os.RemoveAll(server.data))
				testkit.Must(t, os.CopyFS(server.data, os.DirFS(earlier)))
				server.start()
				f.send(since)
			})
		}
		s.awaitFigures(f)
		s.checkLosses(0, 2)
	})
}

func TestEmbeddedStreamDamaged(t *testing.T) {
	slow(t)
	for name, damage := range map[string]func(t *testing.T, folder, block string) error{
		"torn":     func(t *testing.T, _, block string) error { return os.Truncate(block, size(t, block)/2+7) },
		"removed":  func(_ *testing.T, folder, _ string) error { return os.RemoveAll(folder) },
		"settings": func(_ *testing.T, folder, _ string) error { return os.Truncate(filepath.Join(folder, "meta.inf"), 10) },
	} {
		t.Run(name, func(t *testing.T) {
			s := startSite(t, "")
			f := newFeed(t, s.nats)
			f.send(50)
			s.awaitFigures(f)
			s.kill()
			testkit.Must(t, damage(t, s.streamFolder(), filepath.Join(s.streamFolder(), "msgs/1.blk")))
			s.start()
			f.send(50)
			s.awaitFigures(f)
		})
	}
}

func (s *site) streamFolder() string {
	return filepath.Join(s.data, "jetstream/$G/streams", config.DefaultStream)
}

// A message that has rotted on disk must neither count nor hold up those that come after it.
func TestEmbeddedStreamHasBadMessage(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	f.send(50)
	s.stop()
	testkit.Must(t, os.Remove(s.store())) // so that all of the stream is unread
	path := filepath.Join(s.streamFolder(), "msgs/1.blk")
	block, err := os.ReadFile(path)
	testkit.Must(t, err)
	write(t, path, strings.Replace(string(block), fmt.Sprintf(`"time":%d,"ses":false`, f.origin+25*messageSeconds), fmt.Sprintf(`"time":%d,"ses": true`, f.origin+25*messageSeconds), 1))
	s.start()
	f.send(50)
	f.lose(25, 26)
	s.awaitFigures(f)
	s.checkLosses(1, 0)
}

func TestStreamPurged(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		s := startSite(t, server.external())
		f := newFeed(t, server.url)
		stream := theStream(t, f.js)
		f.send(10)
		s.awaitFigures(f)
		testkit.Must(t, stream.Purge(t.Context()))
		f.send(10)
		s.awaitFigures(f)
		s.checkLosses(0, 0) // all of it had been read

		s.stop()
		f.send(10)
		testkit.Must(t, stream.Purge(t.Context()))
		f.lose(20, 30)
		s.start()
		s.checkLosses(10, 0)

		s.stop()
		f.send(10)
		for _, message := range []int{33, 39} { // one in the middle, and the last
			testkit.Must(t, stream.DeleteMsg(t.Context(), uint64(message)+1))
			f.lose(message, message+1)
		}
		s.start()
		s.checkLosses(2, 0)
		f.send(10)
		s.awaitFigures(f)
		testkit.Must(t, contains(s.log(), "discarded messages before they were read"))
	})
}

func TestStreamOverrun(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		s := startSite(t, server.external("max_bytes: 200kB"))
		f := newFeed(t, server.url)
		f.send(10)
		s.awaitFigures(f)
		s.stop()
		f.send(150)
		gone := int(theStream(t, f.js).CachedInfo().State.FirstSeq) - 1
		if gone <= 10 {
			t.Fatalf("the stream has dropped only %d messages", gone)
		}
		f.lose(10, gone)
		s.start()
		s.awaitFigures(f)
		s.checkLosses(uint64(gone-10), 0)
	})
}

func TestEmbeddedStreamFollowsTheConfig(t *testing.T) {
	slow(t)
	s := startSite(t, `nats: {listen: "$NATS", stream: NORTH, subjects: [availmon.ses.north]}`)
	f := newFeed(t, s.nats)
	f.subject = "availmon.ses.north"
	f.send(5)
	s.stop()
	s.configure(`nats: {listen: "$NATS", stream: NORTH, subjects: [availmon.ses.north, availmon.ses.east], max_age: 30d}`)
	s.start()
	f.subject = "availmon.ses.east"
	f.send(5)
	s.awaitFigures(f)
	stream, err := f.js.Stream(t.Context(), "NORTH")
	testkit.Must(t, err)
	if age := stream.CachedInfo().Config.MaxAge; age != 30*24*time.Hour {
		t.Errorf("the stream keeps messages for %v", age)
	}
}
