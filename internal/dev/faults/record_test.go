package faults

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
	sm "availmon/statemachine"
	"availmon/store"
)

// march begins 2025-03-01.
const march = 1740787200

// awaitUnavailable waits until the daemon counts so many seconds of 2025 in the forward direction of the link a.
func (s *site) awaitUnavailable(want int64) {
	s.t.Helper()
	s.await(func() error {
		report := &model.Report{}
		if err := s.getJSON("/api/v1/report?year=2025&link=a", report); err != nil {
			return err
		}
		if got := report.Links[0].Scopes["forward"].Unavailable; got != want {
			return fmt.Errorf("%d s are unavailable, want %d", got, want)
		}
		return nil
	})
}

func outage(seconds int64) wire.Run {
	return wire.Run{Link: "a", Direction: "forward", Start: march, Seconds: seconds, SES: true}
}

func TestRetractionHoldsAfterAMoveToAnotherServerAndBack(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	server := startServer(t, installedNATS, "")
	js := connect(t, s.nats)
	for i := range int64(20) { // so that its number is above the retraction's
		publishRuns(t, js, wire.Run{Link: "a", Direction: "forward", Start: march - 100 + i, Seconds: 1})
	}
	publishRuns(t, js, outage(20_000))
	s.awaitUnavailable(20_000)
	s.stop()
	s.configure(server.external())
	s.start()
	s.record("retract", "--link=a", "--from=2025-03-01", "--to=2025-03-02", "--reason=test signal")
	s.stop()
	s.configure("")
	s.start()
	s.await(func() error { return s.hasReadTo(21) })
	s.awaitUnavailable(0)
}

func TestKillUnderAMistypedConfigLosesNothing(t *testing.T) {
	slow(t)
	const right, wrong = "links: [{id: a}]", "links: [{id: a, directions: [forwrad, reverse]}]"
	for _, reloads := range []bool{true, false} {
		s := startSite(t, right)
		publishRuns(t, connect(t, s.nats), outage(500))
		s.await(func() error { return s.hasReadTo(1) })
		s.configure(wrong)
		if reloads {
			s.signal(syscall.SIGHUP)
		}
		s.kill()
		s.start()
		s.await(func() error { return s.hasReadTo(1) })
		s.stop()
		s.configure(right)
		s.start()
		s.awaitUnavailable(500)
	}
}

func TestRestoreUnderAnotherShareChangesNoFigure(t *testing.T) {
	slow(t)
	s := startSite(t, "links: [{id: a}]")
	js := connect(t, s.nats)
	backup := filepath.Join(s.dir, "backup.db")
	degraded := func(at int64) {
		testkit.Eventually(t, func() error {
			_, err := js.Publish(t.Context(), "availmon.ses.test", fmt.Appendf(nil, `{"link":"a","direction":"forward","time":%d,"seconds":20000,"errored_blocks":40,"blocks":100}`, at))
			return err
		})
	}
	s.command("backup", backup).ok(t)
	degraded(march)
	s.awaitUnavailable(20_000)
	s.stop()
	s.configure("links: [{id: a, ses_share: 0.5}]")
	s.start()
	degraded(march + 20_000) // which by the new share is no SES
	s.await(func() error { return s.hasReadTo(2) })
	s.stop()
	s.command("restore", "--replace", backup).ok(t)
	s.start()
	s.await(func() error { return s.hasReadTo(2) })
	s.awaitUnavailable(20_000)
}

func TestDamagedMetaPage(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	backup := filepath.Join(s.dir, "backup.db")
	f.send(50)
	s.awaitFigures(f)
	s.command("backup", backup).ok(t)
	s.kill()
	flipped := func(path string, page int) string {
		file, err := os.ReadFile(path)
		testkit.Must(t, err)
		file[page*os.Getpagesize()+40] ^= 1
		return string(file)
	}
	for page := range 2 {
		damaged := write(t, filepath.Join(s.dir, "damaged.db"), flipped(backup, page))
		command(t, "verify", damaged).refused(t, "damaged")
		s.command("restore", "--replace", damaged).refused(t, "damaged")

		write(t, s.store(), flipped(s.store(), page))
		s.start()
		f.send(10)
		s.awaitFigures(f)
		s.kill()
		if told := strings.Count(s.log(), "last commit is unreadable"); told != page+1 {
			t.Errorf("the fall back was told %d times", told)
		}
	}
}

func TestDamageDeepInHistoryMakesTheDaemonUnready(t *testing.T) {
	slow(t)
	s := newSite(t, "")
	testkit.Must(t, os.MkdirAll(s.data, 0o700))
	e := sm.Evidence{Observed: sm.Spans{{Start: wire.Earliest, End: march}}}
	for at := int64(wire.Earliest); at < march-400; at += 400 { // too much to check at the start
		e.SES = append(e.SES, sm.Span{Start: at, End: at + 3})
	}
	testkit.Must(t, store.Write(s.store(), &store.Contents{Series: []*store.Series{{Link: "a", Direction: "forward", State: sm.Direction{Evidence: e}}}}))
	file, err := os.ReadFile(s.store())
	testkit.Must(t, err)
	file[bytes.Index(file, bytes.Repeat([]byte("\x8d\x03\x03"), 100))+2] = 4
	write(t, s.store(), string(file))
	s.launch()
	s.awaitUnready("damaged", "restore a backup")
	s.awaitLog("the store is damaged")
	testkit.Must(t, s.answers("/metrics", 200, "availmon_store_damaged 1\n"))
	testkit.Must(t, s.answers("/api/v1/report?year=2024&forecast=false", 200))
	testkit.Must(t, s.answers("/api/v1/report?year=2000", 503, "damaged"))
	s.command("verify").refused(t, "damaged")
	s.command("backup", filepath.Join(s.dir, "backup.db")).refused(t, "damaged")
}

func TestMigrationOnAFullDiskLeavesTheStoreAsItWas(t *testing.T) {
	slow(t)
	old, err := os.ReadFile("../../node/backup/testdata/format-1.db")
	testkit.Must(t, err)
	d := newDisk(t, "size=96m")
	s := newSite(t, "")
	s.data = d.path
	s.configure("")
	write(t, s.store(), string(old))
	d.fill()
	s.command("run").refused(t, "left as it was", noSpace)
	if now, _ := os.ReadFile(s.store()); !bytes.Equal(now, old) {
		t.Fatal("the store was changed")
	}
	before := s.command("report", "--year=2025", "--format=csv").ok(t)
	d.free()
	s.start()
	s.awaitLog("migrated the store")
	if after := s.command("report", "--year=2025", "--format=csv").ok(t); after != before {
		t.Errorf("the report was\n%s\nand is\n%s", before, after)
	}
}
