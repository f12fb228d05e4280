package prometheus

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/dev/testkit"
	"availmon/statemachine"
)

var north1 = map[string]string{"site": "north", "instance": "1"}

func between(now, fromAgo, toAgo int64) statemachine.Span {
	return statemachine.Span{Start: now - fromAgo, End: now - toAgo}
}

// behind returns a proxy for the server. It passes on each request that intercept does not answer.
func (s realServer) behind(intercept func(http.ResponseWriter, *http.Request) (answered bool)) realServer {
	address, err := url.Parse(s.url)
	testkit.Must(s.t, err)
	forward := httputil.NewSingleHostReverseProxy(address)
	forward.ErrorLog = log.New(io.Discard, "", 0) // the server may still be starting
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !intercept(w, r) {
			forward.ServeHTTP(w, r)
		}
	}))
	s.t.Cleanup(proxy.Close)
	return realServer{s.t, proxy.URL}
}

func TestAPartialAnswerIsAskedForAgain(t *testing.T) {
	t.Parallel()
	now := time.Now().Unix()
	archive := startServer(t, "prometheus", "")
	outage := between(now, 6000, 5400)
	archive.write(north1, between(now, 7200, 3600), outage)
	var archiveUp atomic.Bool
	remote := archive.behind(func(w http.ResponseWriter, _ *http.Request) bool {
		down := !archiveUp.Load()
		if down {
			w.WriteHeader(http.StatusBadGateway)
		}
		return down
	})
	front := startServer(t, "prometheus", fmt.Sprintf("remote_read: [{url: %q, read_recent: true}]", remote.url+"/api/v1/read"))
	front = front.behind(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.FormValue("partial_response") != "false" {
			t.Error("Thanos would give a partial response to", r.URL)
		}
		return false
	})

	sink := sourcetest.NewSink()
	r := newReader(front.query("backfill: 3h"), sink.Sink, now)
	testkit.Eventually(t, func() error { // until the server has started
		_, err := r.server.countSeries(t.Context(), r.Selector, now-60, now)
		if err == nil || !strings.Contains(err.Error(), "remote") {
			return fmt.Errorf("no warning of remote_read: %w", err)
		}
		return nil
	})
	r.poll(t.Context(), now)
	if sink.Queue.Marked(r.mark) != 0 || !strings.Contains(sink.Logged(), "only a part of its data") {
		t.Errorf("the mark is %d\n%s", sink.Queue.Marked(r.mark), sink.Logged())
	}
	archiveUp.Store(true)
	r.poll(t.Context(), now)
	if got := sink.Evidence("north-1").SES; !slices.Equal(got, statemachine.Spans{outage}) {
		t.Errorf("got %v, want %v\n%s", got, outage, sink.Logged())
	}
}

func TestSamplesStoredLateAndOutOfOrder(t *testing.T) {
	t.Parallel()
	now := time.Now().Unix()
	s := startServer(t, "victoria-metrics", "")
	outage := between(now, 195, 150)
	s.write(north1, between(now, 900, 240), outage)
	s.write(north1, between(now, 120, 0), outage)
	sink := sourcetest.NewSink()
	r := newReader(s.query("backfill: 1h"), sink.Sink, now)
	r.poll(t.Context(), now)
	if got := sink.Evidence("north-1").Observed; len(got) != 2 {
		t.Fatalf("before the late samples: got %v", got)
	}
	s.write(north1, between(now, 240, 120), outage)
	r.poll(t.Context(), now+15)
	got := sink.Evidence("north-1")
	if !slices.Equal(got.Observed, statemachine.Spans{between(now, 900, 0)}) || !slices.Equal(got.SES, statemachine.Spans{outage}) {
		t.Errorf("got %v", got)
	}
	sent := sink.Queue.Waiting()
	r.poll(t.Context(), now+30)
	if !slices.Equal(sink.Queue.Waiting(), sent) {
		t.Error("the late samples were published twice")
	}
}

func TestTimeBeforeTheRetentionPeriodIsSkipped(t *testing.T) {
	t.Parallel()
	now := time.Now().Unix()
	const kept = 10 * 86400
	s := startServer(t, "victoria-metrics", "", "-retentionPeriod=10d", "-denyQueriesOutsideRetention")
	oldest := between(now, kept-900, kept-1800)
	s.write(north1, oldest, oldest)
	s.write(north1, between(now, 600, 0), oldest)
	sink := sourcetest.NewSink()
	newReader(s.query(""), sink.Sink, now).poll(t.Context(), now)
	if got := sink.Evidence("north-1").SES; !slices.Equal(got, statemachine.Spans{oldest}) || strings.Contains(sink.Logged(), "cannot read") {
		t.Errorf("got %v, want %v\n%s", got, oldest, sink.Logged())
	}
}

func TestABusyServerIsLeftAloneAndThenAskedForLongRangesAgain(t *testing.T) {
	t.Parallel()
	now := time.Now().Unix()
	s := startServer(t, "victoria-metrics", "")
	all := between(now, 5*86400, 0)
	s.write(north1, all, statemachine.Span{})
	var queries atomic.Int64
	busy := s.behind(func(w http.ResponseWriter, r *http.Request) bool {
		if r.URL.Path != "/api/v1/query" {
			return false
		}
		switch n := queries.Add(1); {
		case n == 1:
			w.Header().Set("Retry-After", "100")
			http.Error(w, "slow down", http.StatusTooManyRequests)
		case n <= 10:
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			return false
		}
		return true
	})
	sink := sourcetest.NewSink()
	r := newReader(busy.query("backfill: 6d"), sink.Sink, now)
	var askedAt []int64
	for at := int64(0); queries.Load() <= 10 && at < 7200; at += 15 {
		before := queries.Load()
		r.poll(t.Context(), now+at)
		if queries.Load() > before {
			askedAt = append(askedAt, at)
		}
	}
	if len(askedAt) != 11 || askedAt[1] < 100 || askedAt[10]-askedAt[9] < longestBackOff {
		t.Errorf("asked at %v", askedAt)
	}
	if log := sink.Logged(); !strings.Contains(log, "the server is busy: 429") || strings.Contains(log, "url is") {
		t.Error(log)
	}
	if got := sink.Evidence("north-1").Observed; !slices.Equal(got, statemachine.Spans{all}) || r.pace.maxRange < longestRange/2 || queries.Load() > 60 {
		t.Errorf("got %v in %d queries, with ranges of %d s", got, queries.Load(), r.pace.maxRange)
	}
}
