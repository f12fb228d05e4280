package monitor

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
	sm "availmon/statemachine"
	"availmon/store"
)

const benchLinks = 5000

// agedFleet returns a fleet with a year of history, and a function that applies the next second for all of it.
func agedFleet(b *testing.B) (m *bench, next func(ses bool)) {
	yaml := strings.Builder{}
	message := []byte(nil)
	m = &bench{t: b, dir: b.TempDir(), now: midnight + day/2}
	yaml.WriteString("id,standard,portion,length_km\n")
	testkit.Must(b, store.Create(filepath.Join(m.dir, "db"), func(w *store.Writer) error {
		rng := rand.New(rand.NewPCG(1, 1))
		for i := range 2 * benchLinks {
			run := second(fmt.Sprint("link-", i/2), reference.Directions[i%2], m.now)
			message = run.AppendLine(message)
			if i%2 == 0 {
				yaml.WriteString(run.Link + ",f1703,access,30\n")
			}
			e := sm.Evidence{Observed: sm.Spans{{Start: m.now - 365*day, End: m.now}}}
			for at := m.now - 365*day; at < m.now-200; at += 200 + rng.Int64N(365*day/320) {
				e.SES = append(e.SES, sm.Span{Start: at, End: at + 1 + rng.Int64N(9) + 80*(rng.Int64N(16)/15)})
			}
			w.Add(&store.Series{Link: run.Link, Direction: run.Direction, State: sm.Direction{Evidence: e, Outages: e.Outages()}})
		}
		return nil
	}))
	testkit.Must(b, os.WriteFile(filepath.Join(m.dir, "links.csv"), []byte(yaml.String()), 0o600))
	m.open(m.load("inventory: links.csv"))
	b.Cleanup(func() { _ = m.store.Close() })
	var batches [2]wire.Batch
	batches[0].Decode(message)
	batches[1].Decode([]byte(strings.ReplaceAll(string(message), "false", "true")))
	m.look(true)
	m.commit()
	b.ReportAllocs()
	return m, func(ses bool) {
		indications := batches[0].Indications
		if ses {
			indications = batches[1].Indications
		}
		for i := range indications {
			indications[i].Start = m.now
		}
		m.now++
		m.Apply(indications, m.next(), func(r *wire.Reject) { b.Fatal(r) })
	}
}

func (b *bench) look(figures bool) {
	for range b.Statuses(b.now, figures) {
	}
}

// BenchmarkFleet measures what a daemon does for 5,000 links with a year of history.
func BenchmarkFleet(b *testing.B) {
	m, next := agedFleet(b)
	for _, c := range []struct {
		name string
		work func()
	}{
		{"Apply", func() { next(false) }},
		{"Commit", func() { next(false); m.commit() }},
		{"Look", func() { m.look(false) }},
		{"Figures", func() { m.look(true) }},
		{"Restart", m.crash},
		{"Check", func() { testkit.Must(b, m.store.Check(b.Context())) }},
		{"Storm", func() { next(true); m.look(false); m.commit() }}, // every link is failing
		{"Midnight", func() { m.now += day; m.look(true) }},
		{"NewDayStart", func() { m.commit(); m.now += day; m.crash(); m.look(true) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			began := processorTime()
			for b.Loop() {
				c.work()
			}
			b.ReportMetric((processorTime()-began).Seconds()*1000/float64(b.N), "cpu-ms/op")
		})
	}
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for oneself
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
