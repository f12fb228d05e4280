package main

import (
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/wire"
)

const leanMetrics = "metrics: {lean: true}\n"

// feeder sends a fleet's indications in real time, and has its metrics scraped every minute.
type feeder struct {
	*process
	js      jetstream.JetStream
	links   int
	next    int64                            // the second to send next, once it is over
	failing func(link string, at int64) bool // nil for none but the usual SES
	scrapes chan error
}

func (s *site) feeder(p *process, from int64) *feeder {
	return &feeder{process: p, js: s.connect(s.natsURL), links: *fleet, next: from, scrapes: make(chan error, 1000)}
}

// fed is what was measured over a time of feeding.
type fed struct {
	seconds, lag, cores, peak float64
	memory                    []float64 // after each second
}

// feed sends each second up to one.
func (f *feeder) feed(until int64) (m fed) {
	cpu := f.cpu()
	began := time.Now()
	m.peak = f.peak(func() {
		for ; f.next < until; f.next++ {
			all := messages(f.second(), batchSize)
			over := time.Unix(f.next+1, 0)
			time.Sleep(time.Until(over))
			if f.next%60 == 20 {
				go func() { f.scrapes <- f.fetch("/metrics", io.Discard) }()
			}
			f.awaitCounted(publish(f.js, all))
			m.lag = max(m.lag, time.Since(over).Seconds())
			m.memory = append(m.memory, f.memory())
		}
	})
	for len(f.scrapes) > 0 {
		check(<-f.scrapes)
	}
	m.seconds = time.Since(began).Seconds()
	m.cores = (f.cpu() - cpu) / m.seconds
	return m
}

func (f *feeder) second() iter.Seq[wire.Run] {
	return func(yield func(wire.Run) bool) {
		for run := range everySecond(f.links, f.next, f.next+1) {
			run.SES = run.SES || f.failing != nil && f.failing(run.Link, run.Start)
			if !yield(run) {
				return
			}
		}
	}
}

// catchUp calls all the seconds that have passed clean.
func (f *feeder) catchUp() {
	from := f.next
	now := time.Now().Unix()
	f.next = now + 2
	f.awaitCounted(publish(f.js, messages(func(yield func(wire.Run) bool) {
		for run := range everySecond(f.links, from, from+1) {
			run.Seconds = f.next - from
			run.SES = false
			if !yield(run) {
				return
			}
		}
	}, batchSize)))
}

// rows prints the lag, the processor time and the peak memory.
func (m fed) rows(work string, mostMemory float64) {
	length := time.Duration(m.seconds * float64(time.Second)).Round(10 * time.Second)
	row(fmt.Sprintf("%s, for %s: worst lag, from a second's end until all of it is counted", work, length), duration(m.lag), "", 0, "under 2 s", m.lag < 2)
	row("the same: processor, with the embedded server", fmt.Sprintf("%.2f cores", m.cores), "", 0, "under 0.5", m.cores < 0.5)
	row("the same: peak memory", megabytes(m.peak), "", 0, "under "+megabytes(mostMemory), m.peak < mostMemory)
}

// live feeds a fleet that has no history.
func live(r *run) {
	s := r.newSite(*fleet, "", leanMetrics)
	f := s.feeder(s.daemon(), time.Now().Unix())
	m := f.feed(f.next + int64(liveFor.Seconds()))
	m.rows(thousands(*fleet)+" links live, with no history", 500e6)
	fifth := len(m.memory) / 5
	early := middle(m.memory[fifth : 2*fifth])
	late := middle(m.memory[4*fifth:])
	row("the same: median memory in the last fifth", megabytes(late), "in the second fifth: "+megabytes(early), late/early, "no growth (1.05)", late < 1.05*early)
}
