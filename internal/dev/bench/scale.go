package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	sm "availmon/statemachine"
	"availmon/store"
)

// aged is a daemon whose fleet has some history.
type aged struct {
	*site
	*process
	links int
	end   int64 // of its evidence
}

func (r *run) aged(links, years int) *aged {
	const behind = 7000 // seconds left for live ingest to fill
	inner := &run{ctx: r.ctx, dir: must(os.MkdirTemp(r.dir, ""))}
	r.cleanups = append(r.cleanups, inner.cleanUp)
	a := &aged{site: inner.newSite(links, "", ""), links: links, end: time.Now().Unix() - behind}
	contents := &store.Contents{}
	for i := range 2 * links {
		e := history(i, years, a.end)
		contents.Series = append(contents.Series, &store.Series{Link: linkID(i / 2), Direction: directions[i%2], State: sm.Direction{Evidence: e, Outages: e.Outages()}})
	}
	check(os.MkdirAll(filepath.Dir(a.storePath()), 0o700))
	check(store.Write(a.storePath(), contents))
	a.process = a.daemon()
	a.awaitIdle()
	return a
}

func (a *aged) restart() float64 {
	a.stop()
	defer func() { a.awaitIdle() }()
	return seconds(func() { a.process = a.daemon() })
}

func (a *aged) resident() float64 { return a.memory("VmRSS") }
func (a *aged) report() float64   { return a.best(1, "/api/v1/report?forecast=false") }
func (a *aged) scrape() float64   { return a.best(3, "/metrics") }

func (a *aged) ingest() float64 {
	from := a.end
	a.end += int64(600_000 / a.links)
	defer a.awaitIdle()
	return a.counted(a.process, messages(everySecond(a.links, from, a.end), batchSize))
}

// scale measures each pair in turns, so that a slow spell of the machine falls on both.
func scale(r *run) {
	small := r.aged(1000, 1)
	compare := func(work string, large *aged, measure func(*aged) float64, times int, format func(float64) string, most float64) float64 {
		var ours, base []float64
		for range times {
			ours, base = append(ours, measure(large)), append(base, measure(small))
		}
		ratio := middle(ours) / middle(base)
		row(work, format(middle(ours)), format(middle(base)), ratio, fmt.Sprint(most, " or less"), ratio <= most)
		return middle(ours)
	}
	check(r.within(func(r *run) {
		wide := r.aged(10_000, 1)
		restart := compare("10,000 links against 1,000, a year each: restart", wide, (*aged).restart, 3, duration, 12)
		row("the same: 10,000 link-years, until ready", duration(restart), "", 0, "within 5 s", restart <= 5)
		compare("the same: memory", wide, (*aged).resident, 1, megabytes, 12)
		compare("the same: the fleet's report", wide, (*aged).report, 5, duration, 12)
		compare("the same: scrape", wide, (*aged).scrape, 15, duration, 12)
	}))
	long := r.aged(1000, 10)
	compare("ten years against one, 1,000 links: restart", long, (*aged).restart, 3, duration, 12)
	compare("the same: memory", long, (*aged).resident, 1, megabytes, 12)
	compare("the same: the fleet's report", long, (*aged).report, 5, duration, 12)
	compare("the same: scrape", long, (*aged).scrape, 31, duration, noSlower)
	compare("the same: 1.2 million live indications", long, (*aged).ingest, 11, duration, noSlower)
}

// noSlower allows for the noise between two runs of the same work.
const noSlower = 1.1
