package faults

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
)

// disk is a small file system that a test can fill.
type disk struct {
	t    *testing.T
	path string
}

// newDisk mounts a tmpfs in a namespace of its own, which needs no privilege and ends with the test.
func newDisk(t *testing.T, options string) *disk {
	point := t.TempDir()
	holder := exec.Command(testkit.Program(t, "unshare"), "--user", "--map-root-user", "--mount",
		"sh", "-c", `mount -t tmpfs -o "$1" availmon "$0" && echo mounted && exec cat`, point, options)
	stdin, err := holder.StdinPipe()
	testkit.Must(t, err)
	stdout, err := holder.StdoutPipe()
	testkit.Must(t, err)
	testkit.Must(t, holder.Start())
	t.Cleanup(func() { _ = errors.Join(stdin.Close(), holder.Wait()) })
	if !bufio.NewScanner(stdout).Scan() {
		testkit.Skip(t, "this machine does not let a user mount a tmpfs in a namespace")
	}
	return &disk{t, fmt.Sprintf("/proc/%d/root%s", holder.Process.Pid, point)}
}

func (d *disk) fill() {
	d.t.Helper()
	file, err := os.OpenFile(filepath.Join(d.path, "ballast"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	testkit.Must(d.t, err)
	defer file.Close()
	for block := make([]byte, 1<<20); err == nil; {
		_, err = file.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		d.t.Fatal(err)
	}
}

func (d *disk) free() { testkit.Must(d.t, os.Remove(filepath.Join(d.path, "ballast"))) }

func siteOnDisk(t *testing.T, yaml string) (*site, *disk) {
	d := newDisk(t, "size=96m")
	s := newSite(t, "")
	s.data = filepath.Join(d.path, "data")
	s.configure(yaml)
	s.start()
	return s, d
}

// staysUnready checks that readiness does not flap while the cause lasts.
func (s *site) staysUnready(cause string) {
	s.t.Helper()
	s.awaitUnready(cause)
	for range 30 {
		time.Sleep(50 * time.Millisecond)
		testkit.Must(s.t, s.answers("/-/ready", 503, cause))
	}
}

const noSpace = "no space left on device"

func TestFullDiskWithExternalServer(t *testing.T) {
	slow(t)
	server := startServer(t, installedNATS, "")
	s, d := siteOnDisk(t, server.external())
	f := newFeed(t, server.url)
	f.under(func() {
		d.fill()
		s.staysUnready(noSpace)
		before := s.health()
		f.flow()
		s.command("exclude", "--link=a", "--from", f.instant(0), "--to", f.instant(99), "--reason=work").refused(t, "nothing was recorded", noSpace)
		s.command("backup", filepath.Join(s.dir, "backup.db")).ok(t)
		if now := s.health(); now.Committed != before.Committed || now.CommitFailures == 0 {
			t.Errorf("on a full disk the health went from %+v to %+v", before, now)
		}
		d.free()
		s.awaitReady()
	})
	s.awaitFigures(f)
	s.checkLosses(0, 0)
	s.stop()
	s.command("verify").ok(t)
	s.checkReport(f)
}

// The stream is on the same disk, so equipment gets no acknowledgement until there is room.
func TestFullDiskWithEmbeddedServer(t *testing.T) {
	slow(t)
	s, d := siteOnDisk(t, "")
	f := newFeed(t, s.nats)
	f.under(func() {
		for range 2 {
			d.fill()
			s.staysUnready(noSpace)
			testkit.Must(t, s.answers("/api/v1/report", 200))
			d.free()
			s.awaitReady()
			f.flow()
		}
	})
	s.awaitFigures(f)
	s.checkLosses(0, 0)
	s.command("verify").ok(t)
}

func TestKillAndStartOnFullDisk(t *testing.T) {
	slow(t)
	s, d := siteOnDisk(t, "")
	f := newFeed(t, s.nats)
	f.under(func() {
		d.fill()
		s.awaitUnready(noSpace)
		s.kill()
		d.fill()
		s.command("report").ok(t)
		s.launch()
		s.staysUnready(noSpace)
		d.free()
		s.awaitReady()
	})
	s.awaitFigures(f)
	s.checkLosses(0, 0)
}

// An external server needs a restart after its own disk was full.
func TestFullDiskOfExternalServer(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		d := newDisk(t, "size=96m")
		server := newServer(t, binary, d.path, "")
		server.start()
		s := startSite(t, server.external())
		f := newFeed(t, server.url)
		f.under(func() {
			d.fill()
			f.awaitRefusal()
			d.free()
			server.kill()
			server.start()
		})
		s.awaitFigures(f)
	})
}
