package notify

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"availmon/internal/config"
)

// drainTime is how long working receivers get at shutdown for what is still queued.
const drainTime = time.Second

// Hooks is what a dispatcher needs of its owner. They are called from any goroutine.
type Hooks struct {
	Publish func(subject string, data []byte) error // it must not keep data
	// Current returns, in a new slice, the latest notice that Send was given of each
	// alert that fires or was lately resolved, in this run or an earlier one. With
	// them come the superseded ones that a webhook has yet to get.
	Current func() []*Notice
	// SaveCursor keeps the sequence number up to which a webhook has been told: on disk at once, or with the next commit.
	SaveCursor func(webhook string, sequence uint64, atOnce bool)
	DropCursor func(webhook string)
}

// Dispatcher hands notices to the receivers. Only Collect may be called concurrently with its other methods.
type Dispatcher struct {
	hooks     Hooks
	log       *slog.Logger
	cursors   map[string]uint64 // as they were saved, until the first Configure
	receivers atomic.Pointer[[]*receiver]
	closing   chan struct{}

	cutOffSince atomic.Int64
}

// New returns a dispatcher with no receivers. It takes over the cursors that were saved.
func New(hooks Hooks, cursors map[string]uint64, log *slog.Logger) *Dispatcher {
	d := &Dispatcher{hooks: hooks, log: log, cursors: cursors, closing: make(chan struct{})}
	d.receivers.Store(new([]*receiver))
	return d
}

// Configure starts and stops receivers. One that keeps its name keeps its queue.
func (d *Dispatcher) Configure(settings *config.Alerts) {
	var next []*receiver
	old := slices.Clone(*d.receivers.Load())
	add := func(kind, name string, to target) {
		i := slices.IndexFunc(old, func(r *receiver) bool { return r.kind == kind && r.name == name })
		if i < 0 {
			next = append(next, d.start(kind, name, to))
			return
		}
		old[i].target.Store(&to)
		next = append(next, old[i])
		old = slices.Delete(old, i, i+1)
	}
	add(kindLog, kindLog, target{send: toLog(d.log)})
	if settings.Events {
		add(kindNATS, kindNATS, target{send: toNATS(d.hooks.Publish, settings.ExternalURL)})
	}
	for _, r := range settings.Alertmanagers {
		am := newAlertmanager(r, settings)
		add(kindAlertmanager, r.Name, target{am.sender(settings.ExternalURL), am})
	}
	for _, r := range settings.Webhooks {
		add(kindWebhook, r.Name, target{send: toWebhook(r, settings.ExternalURL)})
	}
	d.receivers.Store(&next)
	for _, r := range old {
		r.cancel()
		<-r.ended
		if r.kind == kindWebhook {
			d.hooks.DropCursor(r.name)
		}
	}
	for name := range d.cursors { // removed while the daemon was stopped
		d.hooks.DropCursor(name)
	}
	d.cursors = nil
	d.Resend()
}

func (d *Dispatcher) start(kind, name string, to target) *receiver {
	r := &receiver{
		kind: kind, name: name, hooks: &d.hooks, log: d.log.With("kind", kind, "receiver", name),
		cutOffSince: &d.cutOffSince, wake: make(chan struct{}, 1), ended: make(chan struct{}),
	}
	r.target.Store(&to)
	if kind == kindWebhook { // a known one gets what it missed, and a new one what is firing
		cursor, known := d.cursors[name]
		delete(d.cursors, name)
		all := d.hooks.Current()
		slices.SortFunc(all, bySequence)
		unwanted := func(n *Notice) bool { return n.Sequence <= cursor || !known && (n.End != 0 || n.Superseded()) }
		for ; len(all) > 0 && unwanted(all[0]); all = all[1:] {
			cursor = max(cursor, all[0].Sequence)
		}
		missed := slices.DeleteFunc(all, unwanted)
		d.hooks.SaveCursor(name, cursor, false) // so that it is known even if its first post is interrupted
		r.delivered.Store(cursor)
		r.push(missed)
	}
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel = cancel
	go r.run(ctx, d.closing)
	return r
}

func bySequence(a, b *Notice) int { return cmp.Compare(a.Sequence, b.Sequence) }

// CutOff sets the Unix second since which the daemon has been cut off from the stream. Zero means that it is current.
func (d *Dispatcher) CutOff(since int64) {
	if d.cutOffSince.Swap(since) != 0 && since == 0 {
		d.Resend()
	}
}

// Send queues notices, which must be in order of sequence. It never waits for a receiver.
func (d *Dispatcher) Send(notices []*Notice) {
	alerts := slices.DeleteFunc(slices.Clone(notices), func(n *Notice) bool { return n.Alertname == "" })
	for _, r := range *d.receivers.Load() {
		if r.kind == kindNATS {
			r.push(notices)
		} else {
			r.push(alerts)
		}
	}
}

// Resend has each Alertmanager told of every alert again, since it forgets those that are not repeated.
func (d *Dispatcher) Resend() {
	for _, r := range *d.receivers.Load() {
		if r.kind == kindAlertmanager {
			r.resend.Store(true)
			r.wakeUp()
		}
	}
}

// Delivered returns the sequence number up to which no webhook waits for a notice.
func (d *Dispatcher) Delivered() uint64 {
	least := uint64(math.MaxUint64)
	for _, r := range *d.receivers.Load() {
		if r.kind == kindWebhook && r.queue.length() > 0 {
			least = min(least, r.delivered.Load())
		}
	}
	return least
}

// Close gives working receivers a moment to finish, and stops them all.
func (d *Dispatcher) Close() {
	close(d.closing)
	for _, r := range *d.receivers.Load() {
		defer time.AfterFunc(drainTime, r.cancel).Stop()
	}
	for _, r := range *d.receivers.Load() {
		<-r.ended
		r.cancel()
	}
}

func describe(name, help string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, []string{"kind", "receiver"}, nil)
}

var (
	sentDesc    = describe("availmon_notifications_sent_total", "Notifications that a receiver took, repeats included.")
	failedDesc  = describe("availmon_notifications_failed_total", "Attempts at delivery that failed.")
	droppedDesc = describe("availmon_notifications_dropped_total", "Notifications that a receiver refused, or that a full queue gave up.")
	queueDesc   = describe("availmon_notification_queue_length", "Notifications that wait for a receiver.")
)

// Describe is part of prometheus.Collector.
func (d *Dispatcher) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{sentDesc, failedDesc, droppedDesc, queueDesc} {
		out <- desc
	}
}

// Collect is part of prometheus.Collector.
func (d *Dispatcher) Collect(out chan<- prometheus.Metric) {
	for _, r := range *d.receivers.Load() {
		out <- prometheus.MustNewConstMetric(sentDesc, prometheus.CounterValue, float64(r.sent.Load()), r.kind, r.name)
		out <- prometheus.MustNewConstMetric(failedDesc, prometheus.CounterValue, float64(r.failed.Load()), r.kind, r.name)
		out <- prometheus.MustNewConstMetric(droppedDesc, prometheus.CounterValue, float64(r.dropped.Load()), r.kind, r.name)
		out <- prometheus.MustNewConstMetric(queueDesc, prometheus.GaugeValue, float64(r.queue.length()), r.kind, r.name)
	}
}
