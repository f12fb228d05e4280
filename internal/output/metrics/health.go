package metrics

import (
	"runtime"

	"github.com/prometheus/client_golang/prometheus"

	"availmon/internal/node"
	"availmon/internal/wire"
)

// health collects the state of the daemon itself.
type health struct{ node *node.Node }

// Describe sends nothing, since one metric appears only once it has something to say.
func (c health) Describe(chan<- *prometheus.Desc) {}

func (c health) Collect(out chan<- prometheus.Metric) {
	h := c.node.Health()
	gauge := func(name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), prometheus.GaugeValue, value)
	}
	counter := func(name, help string, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), prometheus.CounterValue, value)
	}
	gauge("availmon_ready", "1 while the store works and the stream is being read.", flag(h.Ready))
	gauge("availmon_nats_connected", "1 while connected to NATS.", flag(h.Connected))
	gauge("availmon_stream_catching_up", "1 while reading a backlog, so that the links' state is not the present one.", flag(h.CatchingUp))
	gauge("availmon_stream_lag_seconds", "Age of the last message read, while more wait.", h.Lag)
	gauge("availmon_stream_pending_messages", "Messages in the stream that have not been read.", float64(h.Pending))
	gauge("availmon_stream_position", "Sequence number of the last message read.", float64(h.Position))
	gauge("availmon_stream_committed_position", "Sequence number up to which the store holds the stream.", float64(h.Committed))
	counter("availmon_stream_lost_messages_total", "Messages that the stream discarded before they were read.", float64(h.Lost))
	counter("availmon_stream_resets_total", "Times that the stream was found recreated or cut short.", float64(h.Resets))
	counter("availmon_conflicting_seconds_total", "Seconds reported both as SES and as not.", float64(h.Conflicts))
	if h.DroppedValues > 0 {
		counter("availmon_indication_values_dropped_total", "Bad error counts and levels that were dropped from records that stand.", float64(h.DroppedValues))
	}
	counter("availmon_commit_failures_total", "Commits to the store that failed.", float64(h.CommitFailures))
	gauge("availmon_store_size_bytes", "Size of the store's file.", float64(h.StoreBytes))
	gauge("availmon_store_damaged", "1 once a part of the store has failed its check.", flag(h.StoreDamaged))
	gauge("availmon_store_check_timestamp_seconds", "When the whole store was last checked; 0 until the first check ends.", float64(max(h.StoreChecked.Unix(), 0)))
	gauge("availmon_config_last_reload_successful", "1 if the last attempt to load the config worked.", flag(h.ReloadOK))
	gauge("availmon_config_last_reload_success_timestamp_seconds", "When the config in force was loaded.", float64(h.Loaded.Unix()))
	gauge("availmon_simulated", "1 in the demo, whose data is simulated.", flag(h.Simulated))

	build := prometheus.NewDesc("availmon_build_info", "Always 1; the labels name the build.", []string{"version", "goversion"}, nil)
	out <- prometheus.MustNewConstMetric(build, prometheus.GaugeValue, 1, h.Version, runtime.Version())
	rejected := prometheus.NewDesc("availmon_indications_rejected_total", "Records that were rejected.", []string{"reason"}, nil)
	for _, reason := range wire.Reasons {
		out <- prometheus.MustNewConstMetric(rejected, prometheus.CounterValue, float64(h.Rejected[reason]), string(reason))
	}
}
