package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"availmon/internal/node"
	sm "availmon/statemachine"
	"availmon/store"
)

// process is a server being measured.
type process struct {
	*run
	cmd *exec.Cmd
	url string
}

func freeAddress() string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().String()
}

// start runs a server and returns once the path answers.
func (r *run) start(address, ready, program string, args ...string) *process {
	p := &process{r, exec.Command(program, args...), "http://" + address}
	log := must(os.Create(filepath.Join(r.dir, "log")))
	defer log.Close()
	p.cmd.Stdout = log
	p.cmd.Stderr = log
	p.cmd.Env = append(os.Environ(), "ZONEINFO="+r.dir)
	check(p.cmd.Start())
	r.cleanups = append(r.cleanups, p.stop)
	r.until(program+" is ready", func() bool { return p.fetch(ready, io.Discard) == nil })
	return p
}

func (p *process) stop() {
	if p.cmd.ProcessState == nil {
		_ = p.cmd.Process.Signal(syscall.SIGTERM)
		_ = p.cmd.Wait()
	}
}

func (r *run) until(what string, done func() bool) {
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		check(r.ctx.Err())
		if time.Now().After(deadline) {
			log, _ := os.ReadFile(filepath.Join(r.dir, "log"))
			check(fmt.Errorf("gave up waiting until %s\n%s", what, log[max(len(log)-2000, 0):]))
		}
	}
}

func (p *process) fetch(path string, into io.Writer) error {
	response, err := http.Get(p.url + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s", path, response.Status)
	}
	_, err = io.Copy(into, response.Body)
	return err
}

func (p *process) decode(path string, into any) {
	var body strings.Builder
	check(p.fetch(path, &body))
	check(json.Unmarshal([]byte(body.String()), into))
}

// best returns the shortest time of several requests.
func (p *process) best(times int, path string) float64 {
	least := 1e9
	for range times {
		least = min(least, seconds(func() { check(p.fetch(path, io.Discard)) }))
	}
	return least
}

// memory returns the bytes that the process has of its own, without mapped files. Once it has ended, that is none.
func (p *process) memory() float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	var kB float64
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	_, _ = fmt.Sscan(rest, &kB)
	return 1024 * kB
}

// peak returns the most memory that the process has while work goes on. The system keeps no peak that leaves mapped files out.
func (p *process) peak(work func()) (most float64) {
	var sampling sync.WaitGroup
	ctx, stop := context.WithCancel(p.ctx)
	sampling.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			most = max(most, p.memory())
		}
	})
	defer sampling.Wait()
	defer stop()
	work()
	return
}

// cpu returns the processor seconds used so far.
func (p *process) cpu() float64 {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.cmd.Process.Pid)))), ") ")
	fields := strings.Fields(rest)
	return (must(strconv.ParseFloat(fields[11], 64)) + must(strconv.ParseFloat(fields[12], 64))) / 100
}

// site is a config for availmon, with links that have an objective.
type site struct {
	*run
	config, http, natsURL string
}

// newSite writes the config. Without an external URL the daemon runs its own server.
func (r *run) newSite(links int, external, more string) *site {
	s := &site{r, filepath.Join(r.dir, "availmon.yaml"), freeAddress(), external}
	nats := fmt.Sprintf("{url: %q}", external)
	if external == "" {
		address := freeAddress()
		nats = fmt.Sprintf("{listen: %q}", address)
		s.natsURL = "nats://" + address
	}
	inventory := []byte("id,standard,portion,length_km,region\n")
	for i := range links {
		inventory = fmt.Appendf(inventory, "%s,f1703,access,30,r%d\n", linkID(i), i%20)
	}
	check(os.WriteFile(filepath.Join(r.dir, "links.csv"), inventory, 0o600))
	check(os.WriteFile(s.config, fmt.Appendf(nil, "http: {listen: %q}\nnats: %s\ninventory: links.csv\n%s\n", s.http, nats, more), 0o600))
	return s
}

func (s *site) storePath() string { return filepath.Join(s.dir, "data", "availmon.db") }

func (s *site) daemon() *process { return s.daemonOf(*program) }

func (s *site) daemonOf(build string) *process {
	return s.start(s.http, "/-/ready", build, "run", "--config", s.config)
}

// command runs one on the site, and returns its peak memory.
func (s *site) command(args ...string) (peak float64) {
	p := &process{run: s.run, cmd: exec.CommandContext(s.ctx, *program, append(args, "--config", s.config)...)}
	check(p.cmd.Start())
	return p.peak(func() { check(p.cmd.Wait()) })
}

// write gives the site a store in which each direction of its links has some evidence.
func (s *site) write(links int, evidence func(series int) (sm.Evidence, sm.Bins)) {
	check(os.MkdirAll(filepath.Dir(s.storePath()), 0o700))
	check(store.Create(s.storePath(), func(w *store.Writer) error {
		for i := 0; i < 2*links && s.ctx.Err() == nil; i++ {
			e, bins := evidence(i)
			w.Add(&store.Series{Link: linkID(i / 2), Direction: directions[i%2], State: sm.Direction{Evidence: e, Outages: e.Outages()}, Bins: bins})
		}
		return s.ctx.Err()
	}))
}

// scraped starts the daemon, and returns the seconds until it has given a whole scrape.
func (s *site) scraped() (p *process, took float64) {
	took = seconds(func() {
		p = s.daemon()
		check(p.fetch("/metrics", io.Discard))
	})
	return p, took
}

func (p *process) health() (h node.Health) {
	p.decode("/api/v1/health", &h)
	for reason, n := range h.Rejected {
		if n > 0 {
			check(fmt.Errorf("%d indications were rejected as %s", n, reason))
		}
	}
	if h.Lost > 0 {
		check(fmt.Errorf("the stream lost %d messages", h.Lost))
	}
	return h
}

func (p *process) awaitCounted(sequence uint64) {
	p.until("all is counted", func() bool { return p.health().Position >= sequence })
}

func (p *process) awaitCommitted(sequence uint64) {
	p.until("all is committed", func() bool { return p.health().Committed >= sequence })
}

// awaitIdle waits until a server has finished its background work.
func (p *process) awaitIdle() {
	p.until("the server is idle", func() bool {
		before := p.cpu()
		time.Sleep(2 * time.Second)
		return p.cpu()-before < 0.3
	})
}
