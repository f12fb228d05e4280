package prometheus

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/klauspost/compress/snappy"
	"google.golang.org/protobuf/encoding/protowire"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/dev/testkit"
	"availmon/statemachine"
)

// realServer is Prometheus or VictoriaMetrics, fed by remote write.
type realServer struct {
	t   *testing.T
	url string
}

// startServer starts "prometheus" with a config, or "victoria-metrics".
func startServer(t *testing.T, name, config string, flags ...string) realServer {
	address := testkit.FreeAddress(t)
	base := map[string]string{
		"prometheus": "--config.file=config.yaml --storage.tsdb.path=data --storage.tsdb.retention.time=1y " +
			"--web.enable-remote-write-receiver --web.listen-address=",
		"victoria-metrics": "-retentionPeriod=12 -storageDataPath=data -httpListenAddr=",
	}
	server := exec.Command(testkit.Program(t, name), append(strings.Fields(base[name]+address), flags...)...)
	server.Dir = t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(server.Dir, "config.yaml"), []byte(config), 0o600))
	testkit.Must(t, server.Start())
	t.Cleanup(func() { _, _ = server.Process.Kill(), server.Wait() })
	return realServer{t, "http://" + address}
}

func eachServer(t *testing.T, test func(*testing.T, realServer)) {
	// The limit on samples is low, so that the first ranges are too long.
	for name, flags := range map[string][]string{"prometheus": {"--query.max-samples=1500"}, "victoria-metrics": nil} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, startServer(t, name, "", flags...))
		})
	}
}

// write stores probe_success every 15 s over a span, with 0 in the outage.
func (s realServer) write(labels map[string]string, span, outage statemachine.Span) {
	s.writeMetric("probe_success", labels, span, func(second int64) float64 {
		if (statemachine.Spans{outage}).Contains(second) {
			return 0
		}
		return 1
	})
}

// writeMetric stores a sample every 15 s over a span, and waits until the last can be read.
func (s realServer) writeMetric(metric string, labels map[string]string, span statemachine.Span, value func(second int64) float64) {
	field := func(message []byte, number protowire.Number, value []byte) []byte {
		return protowire.AppendBytes(protowire.AppendTag(message, number, protowire.BytesType), value)
	}
	series := field(nil, 1, field(field(nil, 1, []byte("__name__")), 2, []byte(metric)))
	selector := metric + "{"
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		series = field(series, 1, field(field(nil, 1, []byte(name)), 2, []byte(labels[name])))
		selector += fmt.Sprintf("%s=%q,", name, labels[name])
	}
	for second := span.Start; second < span.End; second += 15 {
		sample := protowire.AppendFixed64(protowire.AppendTag(nil, 1, protowire.Fixed64Type), math.Float64bits(value(second)))
		series = field(series, 2, protowire.AppendVarint(protowire.AppendTag(sample, 2, protowire.VarintType), uint64(second*1000+250)))
	}
	testkit.Eventually(s.t, func() error {
		response, err := http.Post(s.url+"/api/v1/write", "application/x-protobuf", bytes.NewReader(snappy.Encode(nil, field(nil, 1, series))))
		if err != nil {
			return err
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		if response.StatusCode/100 != 2 {
			return fmt.Errorf("%s %s", response.Status, body)
		}
		return nil
	})
	q := s.query("")
	testkit.Eventually(s.t, func() error {
		if response, err := http.Get(s.url + "/internal/force_flush"); err == nil { // VictoriaMetrics would take some seconds
			response.Body.Close()
		}
		if matrix, err := q.server.samples(s.t.Context(), selector+"}", span.End-15, span.End); len(matrix) == 0 {
			return fmt.Errorf("not yet stored: %w", err)
		}
		return nil
	})
}

func (s realServer) query(more string) *query {
	config, err := load(s.t, fmt.Sprintf("[{url: %q, selector: probe_success, link: '${site}-$instance', ses_when: value == 0, %s}]", s.url, more))
	testkit.Must(s.t, err)
	return &config[0]
}

func TestBackfillsAndFollowsThroughTheDaemon(t *testing.T) {
	eachServer(t, func(t *testing.T, s realServer) {
		now := time.Now().Unix()
		ago := func(from, to int64) statemachine.Span { return statemachine.Span{Start: now - from, End: now - to} }
		const old = 100 * 86400
		a := map[string]string{"site": "north", "instance": "1"}
		b := map[string]string{"site": "north", "instance": "2"}
		none := statemachine.Span{}
		s.write(a, ago(old, old-43200), ago(old-600, old-900))
		s.write(a, ago(3000, 2400), none)
		s.write(a, ago(2160, 1800), none) // after a gap of four minutes, which a range query would fill
		s.write(b, ago(3000, 2400), none)
		s.write(map[string]string{"instance": "3"}, ago(3000, 2400), none)

		sink := sourcetest.NewSink()
		r := newReader(s.query(""), sink.Sink, now-1800)
		r.poll(t.Context(), now-1800)
		for at := int64(1800); at > 600; at -= 300 {
			s.write(a, ago(at, at-300), ago(1200, 1155))
			r.poll(t.Context(), now-at+300)
		}
		s.write(b, ago(2400, 600), ago(2400, 900)) // its agent could not write while the link was down
		r.poll(t.Context(), now-570)

		daemon := sink.Deliver(t)
		for _, c := range []struct {
			link                          string
			window                        statemachine.Span
			unavailable, outages, unknown int64
		}{
			{"north-1", ago(old, old-43200), 300, 1, 0},
			{"north-1", ago(old-43200, 3000), 0, 0, old - 43200 - 3000},
			{"north-1", ago(3000, 600), 45, 1, 240},
			{"north-2", ago(3000, 600), 1500, 1, 0},
		} {
			if got := daemon.Scope(c.link, "forward", c.window); got.Unavailable != c.unavailable || got.Outages != c.outages || got.Unknown != c.unknown {
				t.Errorf("want %+v, got %+v", c, got.Counts)
			}
		}
		if log := sink.Logged(); strings.Count(log, "it has no label site") != 1 || strings.Contains(log, "cannot read") || strings.Contains(log, "several") {
			t.Error(log)
		}

		// After a restart, and with a backfill of its own, the distant past is not sent.
		restarted := sourcetest.NewSink()
		limited := sourcetest.NewSink()
		restarted.Queue.Mark(r.mark, sink.Queue.Marked(r.mark))
		newReader(s.query(""), restarted.Sink, now).poll(t.Context(), now)
		newReader(s.query("backfill: 1d"), limited.Sink, now).poll(t.Context(), now)
		for _, again := range []*sourcetest.Sink{restarted, limited} {
			if got := again.Evidence("north-1").Observed.Hull(); got != ago(3000, 600) {
				t.Errorf("got %v", got)
			}
		}

		var table bytes.Buffer
		if err := (Config{*s.query("")}).Probe(t.Context(), &table); err != nil || !strings.Contains(table.String(), "north-2  forward    1      up") {
			t.Error(table.String(), err)
		}
		expression := s.query("")
		expression.Selector = `probe_success{site="north"} or probe_success{site="south"}`
		if err := expression.probe(t.Context(), io.Discard); err == nil {
			t.Error("an expression was taken for a selector")
		}
		oneLink := s.query("")
		several := sourcetest.NewSink()
		oneLink.Link = "instance"
		newReader(oneLink, several.Sink, now).poll(t.Context(), now)
		if !strings.Contains(several.Logged(), "several series speak for one direction") {
			t.Error(several.Logged())
		}
	})
}

func TestAServerThatFailsGivesNoEvidence(t *testing.T) {
	for want, answer := range map[string]func(http.ResponseWriter){
		"refuses the login: 401":           func(w http.ResponseWriter) { w.WriteHeader(http.StatusUnauthorized) },
		"is not of Prometheus's query API": func(w http.ResponseWriter) { fmt.Fprint(w, "<html>") },
		"cannot answer: 503":               func(w http.ResponseWriter) { w.WriteHeader(http.StatusServiceUnavailable) },
		"only a part of its data":          func(w http.ResponseWriter) { fmt.Fprint(w, `{"status":"success","isPartial":true,"data":[]}`) },
		"has no series with a recent":      func(w http.ResponseWriter) { fmt.Fprint(w, `{"status":"success","data":[]}`) },
		"redirects to /login": func(w http.ResponseWriter) {
			w.Header().Set("Location", "/login")
			w.WriteHeader(http.StatusFound)
		},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Authorization") != "Bearer sesame" || r.Header.Get("X-Scope-OrgID") != "noc" {
				t.Error(r.Header)
			}
			answer(w)
		}))
		config := Config{*realServer{t, server.URL}.query("token: sesame, headers: {X-Scope-OrgID: noc}, backfill: 1h")}
		sink := sourcetest.NewSink()
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() { _ = config.Run(ctx, sink.Sink) })
		testkit.Eventually(t, func() error {
			if !strings.Contains(sink.Logged(), want) {
				return fmt.Errorf("no %s in %s", want, sink.Logged())
			}
			return nil
		})
		cancel()
		running.Wait()
		server.Close()
		if len(sink.Queue.Waiting()) > 0 || strings.Contains(sink.Logged(), "sesame") {
			t.Error(sink.Logged())
		}
	}
}
