package main

import (
	"errors"
	"io"
	"os"
	"time"

	sm "availmon/statemachine"
)

// newDay takes a fleet with a year of history over a real midnight: running, and then from a store that was closed before it.
func newDay(r *run) {
	links := *fleet
	const settings = leanMetrics + "alerts: {silent_after: 1h}\n"
	end := time.Now().Unix()
	young := r.beside().newSite(links, "", settings)
	young.write(links, func(int) (sm.Evidence, sm.Bins) {
		return sm.Evidence{Observed: sm.Spans{{Start: end - 1, End: end}}}, nil
	})
	p, _, base := young.restarts()
	p.stop()

	s := r.newSite(links, "", settings+"timezone: "+zoneName)
	s.write(links, func(series int) (sm.Evidence, sm.Bins) { return history(series, 1, end), nil })
	// By then the forecasts that follow a start are spread out, as they are at any other scrape.
	midnight := time.Now().Unix() + int64(40+links/2000)
	s.writeZone(midnight)
	p, _ = s.scraped()
	p.stop()
	yesterdays := must(os.ReadFile(s.storePath()))
	p, _ = s.scraped()
	scrape := func() float64 { return seconds(func() { check(p.fetch("/metrics", io.Discard)) }) }
	time.Sleep(time.Until(time.Unix(midnight-int64(3+links/10_000), 0)))
	usual := middle([]float64{scrape(), scrape(), scrape()})
	if time.Now().Unix() >= midnight {
		check(errors.New("midnight came too soon for this machine; try fewer -links"))
	}
	time.Sleep(time.Until(time.Unix(midnight, 0)))
	first := scrape()
	size := thousands(links) + " links with a year of history: "
	row(size+"a scrape at the stroke of midnight", duration(first), "any other: "+duration(usual), first/usual, "1.5 or less", first <= 1.5*usual)

	starts := make([]float64, 3)
	for i := range starts {
		p.stop()
		check(os.WriteFile(s.storePath(), yesterdays, 0o600))
		syncFile(s.storePath())
		p, starts[i] = s.scraped()
	}
	took := middle(starts)
	row("the same: the first start of a day, until a whole scrape", duration(took), "a start with no history: "+duration(base), took/base, "1.5 or less", took <= 1.5*base)
}

// syncFile waits for the disk, so that the daemon's first commit does not.
func syncFile(path string) {
	file := must(os.Open(path))
	defer file.Close()
	check(file.Sync())
}
