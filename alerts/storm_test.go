//go:build unix

package alerts

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"availmon/internal/dev/testkit"
	"availmon/internal/notify"
	"availmon/internal/wire"
	"availmon/monitor"
	"availmon/store"
)

// BenchmarkStorm30000Links has every two-way link fail at once, and goes from the evidence
// until the store, an Alertmanager, the events and the log have had it all.
func BenchmarkStorm30000Links(b *testing.B) {
	const links = 30_000
	sink := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	defer sink.Close()
	var yaml strings.Builder
	fmt.Fprintf(&yaml, "alerts: {alertmanagers: [%q]}\nlinks:\n", sink.URL)
	var message []byte
	now := time.Now()
	for i := range links {
		fmt.Fprintf(&yaml, "- {id: link-%d, labels: {region: north, site: s%d}}\n", i, i/4)
		for _, direction := range []string{"forward", "reverse"} {
			message = wire.Run{Link: fmt.Sprint("link-", i), Direction: direction, Start: now.Unix() - 10, Seconds: 10, SES: true}.AppendLine(message)
		}
	}
	cfg := loadConfig(b, yaml.String())
	var failure wire.Batch
	failure.Decode(message)
	for range b.N {
		b.StopTimer()
		s, err := store.Attach(filepath.Join(b.TempDir(), "availmon.db"), store.Options{})
		testkit.Must(b, err)
		m, err := monitor.Open(&cfg.Network, s, now)
		testkit.Must(b, err)
		feed := Feed{
			Health: func() notify.FeedState { return hearingAll }, Publish: func(string, []byte) error { return nil },
			Commit: func() error { _, err := m.Commit(s); return err }, Now: now.Unix,
		}
		e := New(cfg, m, feed, slog.New(slog.NewTextHandler(io.Discard, nil)))
		e.notifier.Configure(&cfg.Alerts)
		e.look(b.Context(), cfg)
		m.Apply(failure.Indications, store.Position{Stored: now.UnixNano()}, func(reject *wire.Reject) { b.Fatal(reject.Cause) })
		testkit.Must(b, feed.Commit())
		heap := liveHeap()
		cpu := processorTime()

		b.StartTimer()
		e.look(b.Context(), cfg)
		e.announce(commitPatience)
		for waiting(b, e) {
			time.Sleep(50 * time.Millisecond)
		}
		b.StopTimer()
		b.ReportMetric(float64((processorTime()-cpu).Microseconds())/links, "cpu-µs/link")
		b.ReportMetric(float64(liveHeap()-heap)/links, "kept-B/link")
		same(b, "alerts", len(e.Firing()), 3*links)
		e.notifier.Close()
		testkit.Must(b, s.Close())
	}
}

// waiting reports whether any receiver's queue holds a notice.
func waiting(b *testing.B, e *Engine) bool {
	registry := prometheus.NewRegistry()
	registry.MustRegister(e.notifier)
	families, err := registry.Gather()
	testkit.Must(b, err)
	for _, family := range families {
		for _, sample := range family.Metric {
			if sample.GetGauge().GetValue() > 0 {
				return true
			}
		}
	}
	return false
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
