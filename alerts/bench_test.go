package alerts

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
	"availmon/internal/notify"
	"availmon/internal/source/simulate"
	"availmon/monitor"
	"availmon/statemachine"
	"availmon/store"
)

// benchmarkEngine returns an engine that has looked once at a fleet with a simulated year of history.
func benchmarkEngine(b *testing.B, links int) *Engine {
	now := time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC).Unix()
	var years [][]statemachine.Direction
	for _, link := range simulate.New(1, 500, 0, time.Time{}).Links {
		var directions []statemachine.Direction
		for _, evidence := range link.Evidence(statemachine.Span{Start: now - 366*day, End: now}) {
			directions = append(directions, statemachine.Direction{Evidence: evidence, Outages: evidence.Outages()})
		}
		years = append(years, directions)
	}
	var yaml strings.Builder
	yaml.WriteString("links:\n")
	contents := &store.Contents{}
	for i := range links {
		fmt.Fprintf(&yaml, "- {id: link-%d, %s}\n", i, access)
		for way, state := range years[i%len(years)] {
			contents.Series = append(contents.Series, &store.Series{Link: fmt.Sprint("link-", i), Direction: []string{"forward", "reverse"}[way], State: state})
		}
	}
	cfg := loadConfig(b, yaml.String())
	m, err := monitor.New(&cfg.Network, contents)
	testkit.Must(b, err)
	e := New(cfg, m, Feed{Health: func() notify.FeedState { return hearingAll }, Commit: func() error { return nil }}, slog.New(slog.DiscardHandler))
	e.feed.Now = func() int64 { return now }
	e.look(b.Context(), cfg)
	return e
}

// BenchmarkEngineForecasts10000Links goes from evidence to the forecasts of all three scopes of each link.
func BenchmarkEngineForecasts10000Links(b *testing.B) {
	e := benchmarkEngine(b, 10_000)
	for b.Loop() {
		e.monitor.Configure(&e.config.Load().Network) // which outdates every forecast
		stale := e.judgeAll(b.Context(), true)
		if left := e.renewForecasts(b.Context(), stale, time.Hour); len(stale) != 10_000 || left > 0 {
			b.Fatalf("%d links needed forecasts, and %d are left", len(stale), left)
		}
	}
}

// BenchmarkEnginePasses10000Links times what the two loops do when nothing has changed.
func BenchmarkEnginePasses10000Links(b *testing.B) {
	e := benchmarkEngine(b, 10_000)
	e.renewForecasts(b.Context(), e.judgeAll(b.Context(), true), time.Hour)
	settled := e.feed.Now() + settleTime
	e.feed.Now = func() int64 { return settled }
	e.judgeAll(b.Context(), true)
	b.Run("outages and silence", func(b *testing.B) {
		for b.Loop() {
			e.look(b.Context(), e.config.Load())
		}
	})
	b.Run("objectives", func(b *testing.B) {
		for b.Loop() {
			e.judgeAll(b.Context(), true)
		}
	})
}

// BenchmarkLookAt2000Circuits times a look at protected circuits of six links each, while nothing is down.
func BenchmarkLookAt2000Circuits(b *testing.B) {
	now := time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC).Unix()
	var yaml strings.Builder
	contents := &store.Contents{}
	yaml.WriteString("links:\n")
	for i := range 100 {
		fmt.Fprintf(&yaml, "- {id: l%d}\n", i)
		for _, direction := range []string{"forward", "reverse"} {
			state := statemachine.Direction{Evidence: statemachine.Evidence{Observed: statemachine.Spans{{Start: now - day, End: now}}}}
			contents.Series = append(contents.Series, &store.Series{Link: fmt.Sprint("l", i), Direction: direction, State: state})
		}
	}
	yaml.WriteString("paths:\n")
	for i := range 2000 {
		n := i % 95
		fmt.Fprintf(&yaml, "- {id: c%d, route: {protected: [{series: [l%d, l%d, l%d]}, {series: [l%d, l%d, l%d]}]}}\n", i, n, n+1, n+2, n+3, n+4, n+5)
	}
	cfg := loadConfig(b, yaml.String())
	m, err := monitor.New(&cfg.Network, contents)
	testkit.Must(b, err)
	feed := Feed{Health: func() notify.FeedState { return hearingAll }, Commit: func() error { return nil }, Now: func() int64 { return now }}
	e := New(cfg, m, feed, slog.New(slog.DiscardHandler))
	e.look(b.Context(), cfg)
	b.ReportAllocs()
	for b.Loop() {
		e.look(b.Context(), cfg)
	}
}
