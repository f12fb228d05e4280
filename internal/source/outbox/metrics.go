package outbox

import "github.com/prometheus/client_golang/prometheus"

// Register adds the outbox's metrics.
func (o *Outbox) Register(registry prometheus.Registerer) {
	gauge := func(name, help string, value func() int64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "availmon_collector_" + name, Help: help}, func() float64 { return float64(value()) }))
	}
	counter := func(name, help string, value func() int64) {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "availmon_collector_" + name, Help: help}, func() float64 { return float64(value()) }))
	}
	gauge("nats_connected", "Whether the collector is connected to NATS.", func() int64 {
		if o.conn.IsConnected() {
			return 1
		}
		return 0
	})
	gauge("queued_records", "Records that JetStream has not yet acknowledged.", func() int64 { return int64(o.Queue.length()) })
	counter("dropped_seconds_total", "Seconds lost because the queue was full.", o.Queue.droppedSeconds)
	counter("messages_total", "Messages that JetStream acknowledged.", o.messages.Load)
	counter("publish_failures_total", "Messages that were refused or not acknowledged, and are sent again.", o.failures.Load)
	counter("spool_failures_total", "Failures to write the spool file.", o.spoolFailures.Load)
}
