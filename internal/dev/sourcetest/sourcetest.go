// Package sourcetest holds what the tests of every source need: a file, a sink, and a real daemon behind it.
package sourcetest

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/config/natsconn"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
	"availmon/internal/source/outbox"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Load reads YAML as a source's part of the collector's file, and checks it.
func Load(t testing.TB, text string, into any, check func(*yamlfile.File, source.Directions)) error {
	t.Helper()
	path := filepath.Join(t.TempDir(), "collect.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(text), 0o600))
	file, err := yamlfile.Load(path, into)
	if err != nil {
		return err
	}
	check(file, source.Directions{})
	return file.Err()
}

// Sink keeps all that it is given.
type Sink struct {
	*source.Sink

	mu  sync.Mutex
	log bytes.Buffer
}

// NewSink returns an empty sink.
func NewSink() *Sink {
	s := &Sink{}
	s.Sink = source.NewSink(outbox.NewQueue(), slog.New(slog.NewTextHandler(s, nil)), nil)
	return s
}

// Write takes the log.
func (s *Sink) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.Write(line)
}

// Logged returns the log so far.
func (s *Sink) Logged() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

// Evidence returns a link's single seconds, with blocks judged by the default share.
func (s *Sink) Evidence(link string) statemachine.Evidence {
	var observed, ses []statemachine.Span
	for _, r := range s.Queue.Waiting() {
		span := statemachine.Span{Start: r.Start, End: r.Start + r.Seconds}
		if r.Link == link && r.IsRun() {
			observed = append(observed, span)
			if r.SES || r.Blocks > 0 && wire.Severe(uint64(r.Errored), uint64(r.Blocks), wire.DefaultShare) {
				ses = append(ses, span)
			}
		}
	}
	return statemachine.Evidence{Observed: statemachine.Normalize(observed), SES: statemachine.Normalize(ses)}
}

// Bins returns the bins of all links.
func (s *Sink) Bins() (bins []statemachine.Bin) {
	for _, r := range s.Queue.Waiting() {
		if r.Bin != nil {
			bins = append(bins, *r.Bin)
		}
	}
	return bins
}

// Levels returns a direction's levels as the daemon would keep them.
func (s *Sink) Levels(link, direction string) statemachine.Levels {
	var kept []statemachine.Level
	for _, r := range s.Queue.Waiting() {
		if r.Link == link && r.Direction == direction && r.Level != (wire.Level{}) {
			kept = append(kept, r.Level.Kept(r.Start))
		}
	}
	return statemachine.Levels(nil).Union(kept)
}

// Deliver sends what the sink holds through an outbox to a new daemon.
func (s *Sink) Deliver(t testing.TB) Daemon {
	t.Helper()
	site := daemontest.Start(t, "")
	quiet := slog.New(slog.DiscardHandler)
	conn, err := natsconn.Options{URL: site.Node.Bus.Address()}.Connect("test", quiet)
	testkit.Must(t, err)
	defer conn.Close()
	box, err := outbox.New(conn, wire.SubjectPrefix+"test", "", quiet)
	testkit.Must(t, err)
	box.Queue.Add(s.Queue.Waiting()...)
	testkit.Eventually(t, func() error { return box.Close(t.Context()) })
	testkit.Must(t, site.Node.CatchUp(t.Context()))
	return Daemon{site}
}

// Daemon is a real daemon that has read what a source published.
type Daemon struct{ *daemontest.Site }

// Scope returns the report on a direction over a span.
func (d Daemon) Scope(link, direction string, span statemachine.Span) *model.Scope {
	return d.Report(fmt.Sprintf("link=%s&from=%s&to=%s", link, instant(span.Start), instant(span.End))).Links[0].Scopes[direction]
}

func instant(second int64) string { return time.Unix(second, 0).UTC().Format(time.RFC3339) }
