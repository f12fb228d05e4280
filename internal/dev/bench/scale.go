package main

import (
	"fmt"
	"path/filepath"
	"time"

	sm "availmon/statemachine"
)

// aged is a daemon whose fleet has some history.
type aged struct {
	*site
	*process
	links int
	end   int64 // of its evidence
}

func (r *run) aged(links, years int) *aged {
	return r.agedBy(links, func(series int, end int64) (sm.Evidence, sm.Bins) { return history(series, years, end), nil })
}

func (r *run) agedBy(links int, evidence func(series int, end int64) (sm.Evidence, sm.Bins)) *aged {
	const behind = 14_000 // seconds left for live ingest to fill, in both comparisons
	a := &aged{site: r.beside().newSite(links, "", ""), links: links, end: time.Now().Unix() - behind}
	a.write(links, func(series int) (sm.Evidence, sm.Bins) { return evidence(series, a.end) })
	a.process, _ = a.scraped()
	a.awaitIdle()
	return a
}

func (a *aged) restart() (took float64) {
	a.stop()
	a.process, took = a.scraped()
	a.awaitIdle()
	return took
}

func (a *aged) resident() float64 { return a.memory() }
func (a *aged) report() float64   { return a.best(1, "/api/v1/report?forecast=false") }
func (a *aged) scrape() float64   { return a.best(3, "/metrics") }

// upkeep returns the most memory that a backup, or merging it back, takes. Both verify. The daemon stays stopped.
func (a *aged) upkeep() float64 {
	a.stop()
	path := filepath.Join(a.site.dir, "backup.db")
	return max(a.command("backup", path), a.command("restore", "--merge", path))
}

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
		restart := compare("10,000 links against 1,000, a year each: restart, until a whole scrape", wide, (*aged).restart, 3, duration, 12)
		row("the same: 10,000 link-years", duration(restart), "", 0, "within 5 s", restart <= 5)
		compare("the same: memory", wide, (*aged).resident, 1, megabytes, 12)
		compare("the same: the fleet's report", wide, (*aged).report, 5, duration, 12)
		compare("the same: scrape", wide, (*aged).scrape, 15, duration, 12)
	}))
	long := r.aged(1000, 10)
	compare("ten years against one, 1,000 links: restart, until a whole scrape", long, (*aged).restart, 5, duration, 1.5)
	compare("the same: memory", long, (*aged).resident, 1, megabytes, 1.2)
	compare("the same: the fleet's report on a year", long, (*aged).report, 9, duration, 1.2)
	compare("the same: scrape", long, (*aged).scrape, 31, duration, noSlower)
	compare("the same: 1.2 million live indications", long, (*aged).ingest, 11, duration, noSlower)
	binned := r.agedBy(1000, func(series int, end int64) (sm.Evidence, sm.Bins) {
		return sm.Evidence{Observed: sm.Spans{{Start: end - day, End: end}}}, quarterHours(history(series, 1, end-day))
	})
	compare("1.2 million live indications after a year of bins, against a year of seconds", binned, (*aged).ingest, 11, duration, noSlower)
	small = long
	compare("thirty years against ten, 1,000 links: peak memory of backup, verify and merge", r.aged(1000, 30), (*aged).upkeep, 1, megabytes, 1.2)
}

// noSlower allows for the noise between two runs of the same work.
const noSlower = 1.1
