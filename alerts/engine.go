// Package alerts keeps forecasts up to date, decides which alerts fire, and has them delivered.
//
// Three loops apply the rules. A quick one looks at outages and silence, saves what
// changed and then announces it. A slower one keeps the forecasts and judges the
// objectives and SLAs. A third reads signal levels and error counts, where there are any.
// A rule is one value (see rule.go), and docs/alerts.md describes each.
package alerts

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"availmon/internal/config"
	"availmon/internal/notify"
	"availmon/internal/terms/fleet"
	"availmon/monitor"
)

// Looks are spaced so that they take about a twentieth of the time, within these bounds.
const (
	lookShare       = 20
	minLookInterval = 250 * time.Millisecond
	maxLookInterval = time.Second
)

// announceEvery is how many changed links make a look announce before it goes
// on, which bounds the size of a commit when a whole fleet fails at once.
const announceEvery = 5000

// stormTime is how long forecasts pause after announceEvery alerts at once, to leave the processor to their delivery.
const stormTime = 30 * time.Second

// Feed is what the engine needs of the daemon around it.
type Feed struct {
	Health  func() notify.FeedState
	Publish func(subject string, data []byte) error
	Commit  func() error
	Now     func() int64 // the wall clock's Unix second, which may step; nil for the system's
}

// Engine applies the alert rules. It is safe for concurrent use, and is a
// prometheus.Collector of its own metrics.
type Engine struct {
	monitor     *monitor.Monitor
	feed        Feed
	notifier    *notify.Dispatcher
	config      atomic.Pointer[config.Config]
	running     atomic.Bool
	forecasts   forecastCache
	lastStorm   atomic.Pointer[time.Time]
	saving      chan struct{} // holds a token while a commit that the engine asked for runs
	radioQueued chan struct{} // wakes keepReading

	mu          sync.Mutex // taken before the monitor's
	watches     map[string]*watch
	lastWatch   *watch
	self        *watch // for the daemon's own alert
	fleet       fleetIndex
	health      feedHealth
	looks       uint32
	firing      map[string]int // by alertname
	sequence    uint64         // of the last alert notice
	announced   uint64         // of the last one that was saved and sent
	delivered   uint64         // up to which no webhook waits for one
	overtaken   int            // notices that the watches keep for webhooks
	outageRound outageRound
	radioQueue  []radioJob
	outbox      []*notify.Notice
	unsaved     []*watch

	newWatches    fleet.Slab[watch]
	newObjectives fleet.Slab[objectiveState]
}

// New returns an engine in the state that was saved. It raises and resolves nothing until Run.
func New(cfg *config.Config, m *monitor.Monitor, feed Feed, log *slog.Logger) *Engine {
	if feed.Now == nil {
		feed.Now = func() int64 { return time.Now().Unix() }
	}
	e := &Engine{
		monitor: m, feed: feed, saving: make(chan struct{}, 1), radioQueued: make(chan struct{}, 1),
		watches: map[string]*watch{}, self: &watch{}, firing: map[string]int{},
	}
	e.config.Store(cfg)
	e.fleet.use(cfg)
	hooks := notify.Hooks{Publish: feed.Publish, Current: e.current, SaveCursor: e.saveCursor, DropCursor: e.dropCursor}
	e.notifier = notify.New(hooks, e.restore(log), log)
	return e
}

// Configure applies a new config.
func (e *Engine) Configure(cfg *config.Config) { e.config.Store(cfg) }

// Run applies the rules and delivers until ctx ends. It may be called once.
func (e *Engine) Run(ctx context.Context) {
	e.running.Store(true)
	var slower sync.WaitGroup
	slower.Go(func() { e.keepJudging(ctx) })
	slower.Go(func() { e.keepReading(ctx) })
	var applied *config.Config
	var resent time.Time
	e.mu.Lock()
	e.notifier.CutOff(e.health.newsFrom(e.feed.Now())) // until the first look finds the feed healthy
	e.mu.Unlock()
	for {
		cfg := e.config.Load()
		if cfg != applied {
			e.notifier.Configure(&cfg.Alerts)
			applied = cfg
			resent = time.Now()
		} else if time.Since(resent) >= time.Duration(cfg.Alerts.ResendInterval) {
			e.notifier.Resend()
			resent = time.Now()
		}
		began := time.Now()
		e.look(ctx, cfg)
		took := time.Since(began)
		e.announce(commitPatience)
		e.mu.Lock()
		e.notifier.CutOff(e.health.cutOffSince())
		e.mu.Unlock()
		if !pause(ctx, min(max(lookShare*took, minLookInterval), maxLookInterval)) {
			break
		}
	}
	slower.Wait()
	e.announce(commitPatience)
	e.notifier.Close()
}

// pause waits, and reports whether ctx is still live.
func pause(ctx context.Context, length time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
	return ctx.Err() == nil
}

// look applies the rules that need no figures to the daemon and to every link.
func (e *Engine) look(ctx context.Context, cfg *config.Config) {
	health := e.feed.Health()
	delivered := e.notifier.Delivered()
	now := e.feed.Now()
	e.mu.Lock()
	e.looks++
	e.delivered = min(delivered, e.announced)
	e.fleet.use(cfg)
	e.lookAtFeed(health, cfg, now)
	e.dropDelivered(e.self, now)
	e.mu.Unlock()

	seen := 0
	patience := commitPatience // for all of the look's commits together
	for status := range e.monitor.Statuses(now, false) {
		e.mu.Lock()
		w := e.follow(status, cfg)
		for _, r := range rules {
			if r.onState != nil {
				r.onState(evaluation{e, r, w, status, now})
			}
		}
		e.lookAtRadio(w, status)
		e.dropDelivered(w, now)
		full := len(e.unsaved) >= announceEvery
		e.mu.Unlock()
		seen++
		if full {
			patience -= e.announce(patience)
			if ctx.Err() != nil {
				return
			}
		}
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	for _, r := range rules {
		if r.afterLook != nil {
			r.afterLook(evaluation{Engine: e, rule: r, now: now})
		}
	}
	if seen == len(e.watches) {
		return
	}
	for id, w := range e.watches {
		// A reload reaches the monitor first, so only the next look can say why a link is gone.
		if e.looks-w.look > 1 {
			e.abandon(w, now)
			e.dropDelivered(w, now)
			if len(w.alerts)+len(w.overtaken) == 0 {
				e.markUnsaved(w) // saving an empty watch deletes it from the store
				delete(e.watches, id)
				// Its slab lives on, and must not keep an old fleet in memory.
				w.config = nil
				w.source = nil
			}
		}
	}
}

// announce saves what the rules have changed before it sends the notices, so
// that nothing is sent a second time after a crash. It returns how long it waited for the disk.
func (e *Engine) announce(patience time.Duration) (waited time.Duration) {
	e.mu.Lock()
	for _, w := range e.unsaved {
		e.save(w)
	}
	notices := e.outbox
	sequence := e.sequence
	e.outbox = nil
	e.unsaved = nil
	e.mu.Unlock()
	if len(notices) == 0 {
		return 0
	}
	began := time.Now()
	if len(notices) >= announceEvery {
		e.lastStorm.Store(&began)
	}
	if patience > 0 {
		e.commit(patience)
	}
	waited = time.Since(began)
	e.mu.Lock()
	e.announced = sequence
	e.mu.Unlock()
	e.notifier.Send(notices)
	return waited
}

// current returns the latest notice that was announced of each alert, and those that a webhook has yet to get.
func (e *Engine) current() (notices []*notify.Notice) {
	e.mu.Lock()
	defer e.mu.Unlock()
	notices = append(append(notices, e.self.alerts...), e.self.overtaken...)
	for _, w := range e.watches {
		notices = append(append(notices, w.alerts...), w.overtaken...)
	}
	return slices.DeleteFunc(notices, func(n *notify.Notice) bool { return n.Sequence > e.announced })
}
