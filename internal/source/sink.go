package source

import (
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"availmon/internal/source/outbox"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Sink is where sources send their records and report whether they can read.
type Sink struct {
	Queue *outbox.Queue
	Log   *slog.Logger

	up                *prometheus.GaugeVec
	failures, seconds *prometheus.CounterVec
}

// NewSink returns a sink whose metrics are in the registry, which may be nil.
func NewSink(queue *outbox.Queue, log *slog.Logger, registry prometheus.Registerer) *Sink {
	metrics := promauto.With(registry)
	return &Sink{
		Queue: queue, Log: log,
		up: metrics.NewGaugeVec(prometheus.GaugeOpts{
			Name: "availmon_collector_reading", Help: "Whether the last attempt to read gave evidence, be it of a link that is up or down.",
		}, []string{"source", "target", "link", "direction"}),
		failures: metrics.NewCounterVec(prometheus.CounterOpts{
			Name: "availmon_collector_read_failures_total", Help: "Attempts to read that gave no evidence.",
		}, []string{"source"}),
		seconds: metrics.NewCounterVec(prometheus.CounterOpts{
			Name: "availmon_collector_seconds_total", Help: "Seconds of evidence, over all directions.",
		}, []string{"source"}),
	}
}

// Health follows whether something can be read, and logs when that changes. It is for one goroutine.
type Health struct {
	Log *slog.Logger

	up          prometheus.Gauge
	failures    prometheus.Counter
	loggedFault string // empty while reading works
	loggedAt    time.Time
}

// Health returns the health of one target of a kind of source. Link and direction are empty if not known beforehand.
func (s *Sink) Health(kind, target, link, direction string) *Health {
	log := s.Log.With("source", kind, "target", target)
	if link != "" {
		log = log.With("link", link, "direction", direction)
	}
	return &Health{Log: log, up: s.up.WithLabelValues(kind, target, link, direction), failures: s.failures.WithLabelValues(kind)}
}

// Fail notes an attempt that gave no evidence.
func (h *Health) Fail(err error) {
	h.up.Set(0)
	h.failures.Inc()
	if h.loggedFault == "" || err.Error() != h.loggedFault && time.Since(h.loggedAt) > time.Minute {
		h.loggedFault = err.Error()
		h.loggedAt = time.Now()
		h.Log.Warn("cannot read", "error", err)
	}
}

// OK notes an attempt that worked.
func (h *Health) OK() {
	h.up.Set(1)
	if h.loggedFault != "" {
		h.loggedFault = ""
		h.Log.Info("reading again")
	}
}

// Feed publishes one direction.
type Feed struct {
	link, direction string
	queue           *outbox.Queue
	seconds         prometheus.Counter
}

// Feed returns the feed of a direction from a kind of source.
func (s *Sink) Feed(kind, link, direction string) Feed {
	return Feed{link, direction, s.Queue, s.seconds.WithLabelValues(kind)}
}

// Run says that each second of a span was an SES, or that none was.
func (f Feed) Run(span statemachine.Span, ses bool) {
	f.add(span, outbox.Record{Run: wire.Run{SES: ses}})
}

// Blocks says how many of a second's blocks were errored.
func (f Feed) Blocks(second int64, errored, blocks int) {
	f.add(statemachine.Span{Start: second, End: second + 1}, outbox.Record{Errored: int32(errored), Blocks: int32(blocks)})
}

// Bin publishes what equipment counted over one period.
func (f Feed) Bin(bin statemachine.Bin) {
	bin.Count = 1
	f.add(bin.Span(), outbox.Record{Bin: &bin})
}

// level is not counted as evidence, since it says nothing of its second.
func (f Feed) level(second int64, level wire.Level) {
	f.queue.Add(outbox.Record{Run: wire.Run{Link: f.link, Direction: f.direction, Start: second, Seconds: 1}, Level: level})
}

func (f Feed) add(span statemachine.Span, record outbox.Record) {
	if !span.Empty() {
		record.Link = f.link
		record.Direction = f.direction
		record.Start = span.Start
		record.Seconds = span.Seconds()
		f.queue.Add(record)
		f.seconds.Add(float64(span.Seconds()))
	}
}
