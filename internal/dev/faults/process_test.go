package faults

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
)

var (
	binaries        string // the folder of the programs built for this run
	childAttributes *syscall.SysProcAttr
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so more of them can run at once than there are processors. The flag still decides.
	if err := flag.Set("test.parallel", strconv.Itoa(max(6, runtime.GOMAXPROCS(0)))); err != nil {
		panic(err)
	}
	var err error
	if binaries, err = os.MkdirTemp("", "availmon-faults-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaries)
	m.Run()
}

// program returns the path of an executable.
type program func(*testing.T) string

var (
	availmon     = built("availmon", "availmon/cmd/availmon")
	steppedClock = built("availmon-steppedclock", "-tags", "steppedclock", "availmon/cmd/availmon")
	currentNATS  = built("nats-server", "github.com/nats-io/nats-server/v2")
)

// installedNATS is 2.9 on Debian 12: the oldest version that availmon supports.
func installedNATS(t *testing.T) string { return testkit.Program(t, "nats-server") }

func built(name string, args ...string) program {
	build := sync.OnceValue(func() error {
		out, err := exec.Command("go", append([]string{"build", "-buildvcs=false", "-ldflags=-w", "-o", filepath.Join(binaries, name)}, args...)...).CombinedOutput()
		if err != nil {
			return fmt.Errorf("cannot build %s: %w\n%s", name, err, out)
		}
		return noteSources()
	})
	return func(t *testing.T) string {
		testkit.Must(t, build())
		return filepath.Join(binaries, name)
	}
}

// noteSources looks at each source file, so that go test does not reuse a result after one changes.
func noteSources() error {
	return filepath.WalkDir("../../..", func(path string, entry fs.DirEntry, _ error) error {
		if filepath.Base(path) == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") {
			_, _ = os.Stat(path)
		}
		return nil
	})
}

// slow marks a test that runs beside others, and not under -short.
func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs real processes")
	}
	t.Parallel()
}

var lastPort atomic.Int64

// freeAddress returns a loopback address that stays free while its owner is down:
// the system gives ports from 32768 up to any connection that asks, and testkit those from 20000.
func freeAddress() string {
	for lastPort.CompareAndSwap(0, 1+rand.Int64N(8000)); ; {
		address := fmt.Sprintf("127.0.0.1:%d", 12000+lastPort.Add(1)%8000)
		if listener, err := net.Listen("tcp", address); err == nil {
			_ = listener.Close()
			return address
		}
	}
}

// process is a program that a test starts, stops and starts again.
type process struct {
	t       *testing.T
	args    []string
	env     []string
	logFile string

	cmd    *exec.Cmd
	exited chan struct{}
}

func newProcess(t *testing.T, args ...string) *process {
	p := &process{t: t, args: args, logFile: filepath.Join(t.TempDir(), "log")}
	t.Cleanup(func() {
		p.kill()
		log := p.log()
		if _, race, found := strings.Cut(log, "DATA RACE"); found { // GOFLAGS=-race builds the programs with the detector
			t.Errorf("%s has a data race:%.5000s", args[0], race)
		}
		if t.Failed() {
			t.Logf("the log of %s ends:\n%s", strings.Join(args, " "), log[max(len(log)-5000, 0):])
		}
	})
	return p
}

func (p *process) launch() {
	p.t.Helper()
	log, err := os.OpenFile(p.logFile, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	testkit.Must(p.t, err)
	defer log.Close()
	cmd := exec.Command(p.args[0], p.args[1:]...)
	exited := make(chan struct{})
	cmd.Stdout = log
	cmd.Stderr = log
	cmd.Env = append(os.Environ(), p.env...)
	cmd.SysProcAttr = childAttributes
	testkit.Must(p.t, cmd.Start())
	go func() {
		_ = cmd.Wait() // ProcessState has the outcome
		close(exited)
	}()
	p.cmd, p.exited = cmd, exited
}

func (p *process) signal(signal syscall.Signal) {
	p.t.Helper()
	testkit.Must(p.t, p.cmd.Process.Signal(signal))
}

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return p.cmd != nil
	}
}

func (p *process) kill() {
	if p.running() {
		_ = p.cmd.Process.Kill()
		<-p.exited
	}
}

// end sends a signal and returns the exit status.
func (p *process) end(signal syscall.Signal) int {
	p.t.Helper()
	p.signal(signal)
	select {
	case <-p.exited:
	case <-time.After(time.Minute):
		p.t.Fatalf("%s does not exit on the signal %q", p.args[0], signal)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) log() string {
	text, _ := os.ReadFile(p.logFile) // there is none before the first start
	return string(text)
}

// await waits until check passes, and ends the test at once if the process exits.
func (p *process) await(check func() error) {
	p.t.Helper()
	testkit.Eventually(p.t, func() error {
		if !p.running() {
			p.t.Fatalf("%s has exited: %v", p.args[0], p.cmd.ProcessState)
		}
		return check()
	})
}

func (p *process) awaitLog(text string) {
	p.t.Helper()
	p.await(func() error { return contains(p.log(), text) })
}

// result is what a command left behind.
type result struct {
	stdout, stderr string
	status         int
}

func execute(t *testing.T, cmd *exec.Cmd) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = childAttributes
	}
	testkit.Must(t, cmd.Start())
	defer time.AfterFunc(90*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
	if err := cmd.Wait(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func command(t *testing.T, args ...string) result {
	t.Helper()
	return execute(t, exec.Command(availmon(t), args...))
}

// ok returns the output of a command that must have worked.
func (r result) ok(t *testing.T) string {
	t.Helper()
	if r.status != 0 {
		t.Fatalf("exit status %d: %s", r.status, r.stderr)
	}
	return r.stdout
}

// refused checks that a command failed, and named the cause.
func (r result) refused(t *testing.T, causes ...string) {
	t.Helper()
	if err := contains(r.stderr, causes...); r.status != 1 || err != nil {
		t.Fatalf("exit status %d, want 1 and %q in: %s", r.status, causes, r.stderr)
	}
}

func contains(text string, parts ...string) error {
	for _, part := range parts {
		if !strings.Contains(text, part) {
			return fmt.Errorf("%q is not in: %s", part, text[max(len(text)-2000, 0):])
		}
	}
	return nil
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	// A running process must never read half of it.
	testkit.Must(t, os.WriteFile(path+".new", []byte(text), 0o600))
	testkit.Must(t, os.Rename(path+".new", path))
	return path
}

func size(t *testing.T, path string) int64 {
	t.Helper()
	info, err := os.Stat(path)
	testkit.Must(t, err)
	return info.Size()
}

// oneLine checks that the daemon refused to start, in one line that names the cause.
func (r result) oneLine(t *testing.T, causes ...string) {
	t.Helper()
	r.refused(t, causes...)
	if strings.Count(r.stderr, "\n") != 1 {
		t.Fatalf("want one line, got:\n%s", r.stderr)
	}
}
