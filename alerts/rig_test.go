package alerts

import (
	"context"
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/notify"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/monitor"
	"availmon/statemachine"
	"availmon/store"
)

const (
	hour = 3600
	day  = 24 * hour

	// The access objective allows 15,768 s a year in each direction.
	access = "objective: {standard: f1703, portion: access, length_km: 30}"
	oneWay = "links: [{id: a, directions: [down]}]\n"
)

var (
	hearingAll = notify.FeedState{Reading: true}
	catchingUp = notify.FeedState{Reading: true, CatchingUp: true}
	cutOff     = notify.FeedState{Problem: "NATS cannot be reached"}
)

// rig runs an engine and a monitor on a simulated clock, which starts at noon on 15 June 2025.
type rig struct {
	t       testing.TB
	cfg     *config.Config
	monitor *monitor.Monitor
	engine  *Engine
	stop    func()
	skew    atomic.Int64
	health  atomic.Pointer[notify.FeedState]
	sending map[string]bool // by link/direction, whether each second is an SES
	stream  [][]byte

	mu       sync.Mutex
	disk     *store.Contents // as of the last commit
	events   []string
	alerts   map[string]notify.Alert // the last for each event
	outages  map[string]notify.Outage
	ignoring []string
}

func timeline(t *testing.T, yaml string, story func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, disk: &store.Contents{}, sending: map[string]bool{}, alerts: map[string]notify.Alert{}, outages: map[string]notify.Outage{}}
		r.skew.Store(time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC).Unix() - time.Now().Unix())
		r.cfg = loadConfig(t, yaml)
		r.hear(hearingAll)
		r.start()
		defer func() { r.stop() }()
		story(r)
	})
}

func loadConfig(t testing.TB, yaml string) *config.Config {
	t.Helper()
	path := filepath.Join(t.TempDir(), "availmon.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(yaml), 0o600))
	cfg, err := config.Load(path)
	testkit.Must(t, err)
	return cfg
}

func (r *rig) now() int64                   { return time.Now().Unix() + r.skew.Load() }
func (r *rig) hear(health notify.FeedState) { r.health.Store(&health) }

// open makes a monitor and an engine from what was last committed, and the stream.
func (r *rig) open() {
	m, err := monitor.New(&r.cfg.Network, r.disk)
	testkit.Must(r.t, err)
	r.monitor = m
	r.disk = m.Contents()
	for read := int(m.Position().Sequence); read < len(r.stream); read++ {
		r.apply(read)
	}
	commit := func() error {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.disk = m.Contents()
		return nil
	}
	r.engine = New(r.cfg, m, Feed{Health: func() notify.FeedState { return *r.health.Load() }, Publish: r.publish, Commit: commit, Now: r.now}, slog.New(slog.DiscardHandler))
}

// start runs an engine. Stopping it is a crash: nothing more is committed.
func (r *rig) start() {
	r.open()
	ctx, cancel := context.WithCancel(context.Background())
	var done sync.WaitGroup
	done.Go(func() { r.engine.Run(ctx) })
	r.stop = func() { cancel(); done.Wait() }
	synctest.Wait()
}

// shutDown stops the engine as a signal does: all that was read is committed.
func (r *rig) shutDown() {
	r.stop()
	r.disk = r.monitor.Contents()
}

func (r *rig) restart() { r.stop(); r.start() }

func (r *rig) reload(yaml string) {
	r.cfg = loadConfig(r.t, yaml)
	r.monitor.Configure(&r.cfg.Network)
	r.engine.Configure(r.cfg)
}

func (r *rig) publish(subject string, data []byte) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	tokens := strings.Split(subject, ".")
	event := strings.Join(tokens[3:], " ")
	if !slices.ContainsFunc(r.ignoring, func(word string) bool { return slices.Contains(tokens, word) }) {
		r.events = append(r.events, event)
	}
	var alert notify.Alert
	var outage notify.Outage
	if tokens[2] == "alert" {
		defer func() { r.alerts[event] = alert }()
		return json.Unmarshal(data, &alert)
	}
	defer func() { r.outages[event] = outage }()
	return json.Unmarshal(data, &outage)
}

// ignore leaves out of expect the events whose subjects have any of these tokens.
func (r *rig) ignore(tokens ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ignoring = tokens
}

// apply hands the monitor the stream's message with this index.
func (r *rig) apply(index int) {
	var batch wire.Batch
	batch.Decode(r.stream[index])
	r.monitor.Apply(batch.Indications, store.Position{Sequence: uint64(index + 1), Stored: r.now() * 1e9}, func(reject *wire.Reject) { r.t.Errorf("rejected: %s", reject.Cause) })
}

// send publishes seconds that began this long ago.
func (r *rig) send(scope string, ago, seconds int64, ses bool) {
	link, direction, _ := strings.Cut(scope, "/")
	message := wire.Run{Link: link, Direction: direction, Start: r.now() - ago, Seconds: seconds, SES: ses}.AppendLine(nil)
	r.stream = append(r.stream, message)
	r.apply(len(r.stream) - 1)
}

// bin publishes one that ended this long ago.
func (r *rig) bin(scope string, ago, length, uas int64) {
	link, direction, _ := strings.Cut(scope, "/")
	message := wire.AppendBin(nil, link, direction, statemachine.Bin{Start: r.now() - ago - length, Length: length, Count: 1, UAS: uas})
	r.stream = append(r.stream, message)
	r.apply(len(r.stream) - 1)
}

func (r *rig) up(scopes ...string)   { r.report(false, scopes) }
func (r *rig) fail(scopes ...string) { r.report(true, scopes) }
func (r *rig) hush(scopes ...string) {
	for _, scope := range scopes {
		delete(r.sending, scope)
	}
}

func (r *rig) report(ses bool, scopes []string) {
	for _, scope := range scopes {
		r.sending[scope] = ses
	}
}

// pass lets time go by while each second is reported as it ends.
func (r *rig) pass(seconds int) {
	for range seconds {
		time.Sleep(time.Second)
		synctest.Wait()
		for scope, ses := range r.sending {
			r.send(scope, 1, 1, ses)
		}
	}
}

// expect lets time pass, and checks all the events since the last call, in any order.
func (r *rig) expect(seconds int, want ...string) {
	r.t.Helper()
	r.pass(seconds)
	r.mu.Lock()
	defer r.mu.Unlock()
	slices.Sort(r.events)
	slices.Sort(want)
	if !slices.Equal(r.events, want) {
		r.t.Fatalf("got the events %q, want %q", r.events, want)
	}
	r.events = nil
}

func (r *rig) alert(event string) notify.Alert {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.alerts[event]
}

func (r *rig) outage(event string) notify.Outage {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.outages[event]
}

func (r *rig) status(id string) *live.Status {
	status := r.monitor.Status(id, r.now())
	r.engine.Annotate(status)
	return status
}

// record applies an operator's record about link a, for a time relative to now.
func (r *rig) record(kind record.Kind, from, to int64) {
	text := func(offset int64) string { return time.Unix(r.now()+offset, 0).UTC().Format(time.RFC3339) }
	rec := &record.Record{ID: string(kind) + text(from), Kind: kind, Who: "test", At: time.Unix(r.now(), 0)}
	rec.Links, rec.From, rec.To, rec.Reason = []string{"a"}, text(from), text(to), "test"
	testkit.Must(r.t, rec.Check(time.UTC))
	testkit.Must(r.t, r.monitor.ApplyRecord(rec, r.monitor.Position()))
}

func same[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}
