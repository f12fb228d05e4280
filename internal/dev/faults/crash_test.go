package faults

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
)

var kills = flag.Int("kills", 6, "how often TestKillUnderLoad kills the daemon")

// killOften kills at random moments: mostly at work, and every third time while it starts.
func killOften(s *site, f *feed, times int, whileDead func(kill int)) {
	rng := rand.New(rand.NewPCG(uint64(times), 9))
	for kill := 1; kill <= times; kill++ {
		stop := f.load()
		if kill%3 == 0 {
			time.Sleep(time.Duration(rng.Int64N(int64(100 * time.Millisecond))))
		} else {
			s.awaitReady()
			f.flow()
			time.Sleep(time.Duration(rng.Int64N(int64(400 * time.Millisecond))))
		}
		if status := s.end(syscall.SIGKILL); status != -1 {
			s.t.Fatalf("the daemon had exited by itself, with status %d", status)
		}
		stop()
		whileDead(kill)
		s.launch()
	}
	f.send(1)
	s.awaitFigures(f)
	s.checkLosses(0, 0)
	s.command("verify").ok(s.t)
	s.t.Logf("%d kills; %d messages with %d seconds of evidence were acknowledged, and none lost", times, f.count(), f.seconds()*int64(2*len(f.links)))
}

// The embedded server dies with the daemon.
func TestKillUnderLoad(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	for i := range 20 {
		f.links = append(f.links, fmt.Sprint("link-", i))
	}
	killOften(s, f, *kills, func(kill int) {
		if kill%25 == 4 {
			s.command("verify").ok(t)
			s.checkReport(f)
		}
	})
}

func TestKillUnderLoadWithExternalServer(t *testing.T) {
	slow(t)
	server := startServer(t, installedNATS, "")
	s := startSite(t, server.external())
	f := newFeed(t, server.url)
	killOften(s, f, 4, func(int) { f.send(10) })
}

// What was acknowledged but not committed is only in the embedded stream, and the commands must read it there.
func TestReportAndBackupAfterKill(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	f.send(200)
	s.kill()
	s.checkReport(f)

	s.start()
	f.send(200)
	s.kill()
	backup := filepath.Join(s.dir, "backup.db")
	other := newSite(t, "")
	s.command("backup", backup).ok(t)
	other.command("restore", backup).ok(t)
	other.checkReport(f)

	s.start()
	s.awaitFigures(f)
	s.checkLosses(0, 0)
}

func TestRecordOutlivesKill(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	f.under(func() {
		s.command("exclude", "--link=a", "--link=b", "--link=c", "--from", f.instant(100), "--to", f.instant(300), "--reason=work").ok(t)
		s.command("retract", "--link=b", "--from", f.instant(400), "--to", f.instant(700), "--reason=wrong").ok(t)
		s.kill()
		s.start()
	})
	f.excluded = [][2]int64{{100, 300}}
	f.forget("b", 400, 700)
	s.awaitFigures(f)
}

func TestTermCommitsAll(t *testing.T) {
	slow(t)
	server := startServer(t, currentNATS, "")
	s := startSite(t, server.external())
	f := newFeed(t, server.url)
	f.send(300)
	s.awaitFigures(f)
	f.send(5)
	s.await(func() error { return s.hasRead(f) })
	s.stop()
	server.kill()
	s.checkReport(f) // from the store alone
	testkit.Must(t, contains(s.log(), "msg=stopped"))
}

func TestTermUnderLoad(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	stop := f.load()
	f.flow()
	s.stop()
	stop()
	s.checkReport(f)
}

func TestTermWhileServerHangs(t *testing.T) {
	slow(t)
	server := startServer(t, currentNATS, "")
	s := startSite(t, server.external())
	f := newFeed(t, server.url)
	f.send(20)
	s.awaitFigures(f)
	server.signal(syscall.SIGSTOP)
	s.stop()
	server.kill()
	s.checkReport(f)
}

func TestReloadUnderLoad(t *testing.T) {
	slow(t)
	s := startSite(t, "")
	f := newFeed(t, s.nats)
	reload := func(yaml string, ok bool) {
		t.Helper()
		before := s.health().Loaded
		s.configure(yaml)
		s.signal(syscall.SIGHUP)
		s.await(func() error {
			if h := s.health(); h.ReloadOK != ok || h.Loaded.After(before) != ok {
				return fmt.Errorf("the reload shows as %v at %v", h.ReloadOK, h.Loaded)
			}
			return nil
		})
		f.flow()
	}
	exclusion := fmt.Sprintf("exclusions: [{links: [a, b, c], from: %q, to: %q}]\n", f.instant(50), f.instant(500))
	f.under(func() {
		reload("links: [{id: a, name: First}, {id: b}]\npaths: [{id: p, route: {series: [a, b]}}]", true)
		reload("links: [{id: c}]\ntimezone: Asia/Kathmandu", true)
		reload(`nats: {listen: "$NATS", stream: OTHER}`, true)
		reload("links: [{id: a, name: Renamed}]\n"+exclusion, true)
		reload("linsk: []", false)
	})
	f.excluded = [][2]int64{{50, 500}}
	s.awaitFigures(f)
	s.checkLosses(0, 0)
	testkit.Must(t, s.answers("/api/v1/links", 200, "Renamed"))
	testkit.Must(t, contains(s.log(), "needs a restart", "the old one stays", "linsk"))
}
