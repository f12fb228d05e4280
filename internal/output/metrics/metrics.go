// Package metrics exposes a node to Prometheus. docs/metrics.md is the reference.
//
// The daemon's own metrics come from a registry. Those of links do not: at a million
// samples a scrape, a registry holds hundreds of megabytes and its encoder takes most
// of a second. They are copied out as bare numbers and written after the registry's.
package metrics

import (
	"bufio"
	"net/http"
	"time"

	"github.com/klauspost/compress/gzhttp"
	"github.com/klauspost/compress/gzip"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/prometheus/common/expfmt"

	"availmon/internal/node"
)

const (
	// maxScrapes is how many scrapes hold a snapshot at once. Others wait.
	maxScrapes = 4
	// scrapeLimit is how long a client that has stopped reading keeps its turn.
	scrapeLimit = time.Minute
)

// Handler serves /metrics.
func Handler(n *node.Node) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		health{n}, n.CommitDurations(), n.Alerts,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	own := promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		// The links' samples follow in the same body, so its form is settled here.
		AcceptedFormats: []expfmt.Format{expfmt.NewFormat(expfmt.TypeTextPlain)}, DisableCompression: true,
		ErrorHandling: promhttp.ContinueOnError,
	})
	compress, err := gzhttp.NewWrapper(gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.EnableZstd(false))
	if err != nil {
		panic(err) // the options are constants
	}
	scrape := compress(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer n.BeginScrape()()
		own.ServeHTTP(w, r)
		cfg := n.Config()
		links := newSnapshot(cfg.Metrics.Lean, r.URL.Query()["name[]"])
		links.take(r.Context(), n.Statuses(), cfg.Zone)
		if r.Context().Err() != nil || links.write(w) != nil {
			panic(http.ErrAbortHandler) // a part of the fleet must not pass for the whole
		}
	}))
	turns := make(chan struct{}, maxScrapes)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case turns <- struct{}{}:
			defer func() { <-turns }()
		case <-r.Context().Done():
			http.Error(w, "gave up waiting for other scrapes to end", http.StatusServiceUnavailable)
			return
		}
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(scrapeLimit)) // else the server's own holds
		out := buffered{w, bufio.NewWriterSize(w, 64<<10)}
		scrape.ServeHTTP(out, r)
		_ = out.body.Flush() // a client that has gone needs no answer
	})
}

// buffered gathers the compressor's small writes, each few of which would be a system call.
type buffered struct {
	http.ResponseWriter
	body *bufio.Writer
}

func (b buffered) Write(data []byte) (int, error) { return b.body.Write(data) }
