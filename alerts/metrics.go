package alerts

import (
	"maps"

	"github.com/prometheus/client_golang/prometheus"
)

var (
	firingDesc    = prometheus.NewDesc("availmon_alerts_firing", "Alerts that are firing.", []string{"alertname"}, nil)
	forecastsDesc = prometheus.NewDesc("availmon_forecasts_total", "Forecasts made for alerts and metrics.", nil, nil)
	pendingDesc   = prometheus.NewDesc("availmon_forecasts_pending", "Links that wait for their forecasts to be made again.", nil, nil)
)

// Describe is part of prometheus.Collector.
func (e *Engine) Describe(out chan<- *prometheus.Desc) {
	out <- firingDesc
	out <- forecastsDesc
	out <- pendingDesc
	e.notifier.Describe(out)
}

// Collect is part of prometheus.Collector.
func (e *Engine) Collect(out chan<- prometheus.Metric) {
	e.mu.Lock()
	firing := maps.Clone(e.firing)
	e.mu.Unlock()
	for _, r := range rules {
		out <- prometheus.MustNewConstMetric(firingDesc, prometheus.GaugeValue, float64(firing[r.name]), r.name)
	}
	out <- prometheus.MustNewConstMetric(forecastsDesc, prometheus.CounterValue, float64(e.forecasts.made.Load()))
	out <- prometheus.MustNewConstMetric(pendingDesc, prometheus.GaugeValue, float64(e.forecasts.pending.Load()))
	e.notifier.Collect(out)
}
