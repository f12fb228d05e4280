package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// job is some requests, one after the other.
type job struct {
	name  string
	paths []string
}

// monthEnd returns the year's report, the year's statement and a month's PDF for each customer.
func (n network) monthEnd() [3]job {
	pdfs := job{name: fmt.Sprintf("a month's PDFs for %s customers", thousands(n.customers()))}
	for customer := range n.customers() {
		pdfs.paths = append(pdfs.paths, fmt.Sprintf("/api/v1/report?month=%d-11&label=customer=c%d&format=pdf", n.year, customer))
	}
	return [3]job{
		{"the year's JSON report", []string{fmt.Sprintf("/api/v1/report?year=%d&forecast=false", n.year)}},
		{"the year's statement", []string{fmt.Sprintf("/api/v1/report?year=%d&forecast=false&sla=gold", n.year)}},
		pdfs,
	}
}

// cost is the seconds that a job took on the clock, and of the daemon's processor time.
type cost struct{ wall, cpu float64 }

func (c cost) String() string {
	return fmt.Sprintf("%s (processor %s)", duration(c.wall), duration(c.cpu))
}

func (p *process) do(j job) (err error) {
	for _, path := range j.paths {
		if err == nil {
			err = p.fetch(path, io.Discard)
		}
	}
	return err
}

// cost returns the least of two tries.
func (p *process) cost(j job) cost {
	least := cost{1e9, 1e9}
	for range 2 {
		before := p.cpu()
		least.wall = min(least.wall, seconds(func() { check(p.do(j)) }))
		least.cpu = min(least.cpu, p.cpu()-before)
	}
	return least
}

// costs runs jobs on a daemon that has finished what follows a start.
func (s *site) costs(build string, jobs ...job) (costs []cost) {
	p := s.daemonOf(build)
	defer p.stop()
	check(p.fetch("/metrics", io.Discard))
	p.awaitIdle()
	for _, j := range jobs {
		costs = append(costs, p.cost(j))
	}
	return costs
}

// forEarlier returns a site with the same evidence in a store that the earlier build has written itself.
func (n network) forEarlier(r *run) *site {
	s := r.beside().newSite(n.links, "", n.yaml())
	importing := exec.CommandContext(r.ctx, *earlier, "import", "--config", s.config, filepath.Join(s.dir, "evidence.jsonl"))
	file := must(os.Create(filepath.Join(s.dir, "evidence.jsonl")))
	defer os.Remove(file.Name())
	var lines []byte
	for i := range 2 * n.links {
		e := n.evidence(i)
		lines = lines[:0]
		for _, run := range indications(i/2, i%2, e, e.Observed[0], year) {
			lines = run.AppendLine(lines)
		}
		must(file.Write(lines))
	}
	check(file.Close())
	if out, err := importing.CombinedOutput(); err != nil {
		check(fmt.Errorf("%w: %s", err, out))
	}
	return s
}

// carrier measures a month end, against the earlier build if there is one.
func carrier(r *run) {
	plain := newNetwork(*carrierLinks, false)
	jobs := plain.monthEnd()
	summaries := []job{
		{"the year's overview", []string{fmt.Sprintf("/api/v1/overview?year=%d&format=json", plain.year)}},
		{"the year's incidents", []string{fmt.Sprintf("/api/v1/incidents?year=%d", plain.year)}},
		{"the first 50 of them", []string{fmt.Sprintf("/api/v1/incidents?year=%d&limit=50", plain.year)}},
	}
	s, _ := plain.site(r)
	ours := s.costs(*program, append(jobs[:], summaries...)...)
	var before []cost
	if *earlier != "" {
		before = plain.forEarlier(r).costs(*earlier, jobs[:]...)
	}
	against := func(work string, i int, got cost, most float64) {
		if before == nil {
			row(work, got.String(), "", 0, "", false)
			return
		}
		ratio := got.wall / before[i].wall
		row(work, got.String(), "the earlier build: "+before[i].String(), ratio, fmt.Sprint(most, " or less"), ratio <= most)
	}
	for i, j := range jobs {
		against(fmt.Sprintf("a carrier of %s links and %s circuits: %s", thousands(plain.links), thousands(plain.circuits()), j.name), i, ours[i], 0.5)
	}
	for i, j := range summaries {
		got := ours[len(jobs)+i]
		row("the same: "+j.name, got.String(), "the year's JSON report", got.wall/ours[0].wall, "0.25 or less", got.wall <= ours[0].wall/4)
	}
	rich := plain
	rich.rich = true
	s, records := rich.site(r)
	for i, got := range s.costs(*program, jobs[:]...) {
		against(fmt.Sprintf("with fees, excused causes, %s records, and bins with levels: %s", thousands(records), jobs[i].name), i, got, 1)
	}
}

// carrierTenfold does a month end on ten times the network, while every link reports each second. So does the network that it is held against.
func carrierTenfold(r *run) {
	var small, large [3]float64
	var m fed
	check(r.within(func(r *run) { small, _ = monthEndLive(r, newNetwork(*carrierLinks, false)) }))
	n := newNetwork(10**carrierLinks, false)
	check(r.within(func(r *run) { large, m = monthEndLive(r, n) }))
	for i, j := range n.monthEnd() {
		work := fmt.Sprintf("a carrier of %s links, live: %s", thousands(n.links), j.name)
		row(work, duration(large[i]), "a tenth of it: "+duration(small[i]), large[i]/small[i], "12 or less", large[i] <= 12*small[i])
	}
	row("the same: peak memory", megabytes(m.peak), "", 0, "under 1500 MB", m.peak < 1.5e9)
	row("the same: worst lag", duration(m.lag), "", 0, "under 2 s", m.lag < 2)
}

func monthEndLive(r *run, n network) (took [3]float64, worst fed) {
	s, _ := n.site(r)
	p, _ := s.scraped()
	p.awaitIdle()
	f := s.feeder(p, n.end)
	f.links = n.links
	f.catchUp()
	done := make(chan error, 1)
	go func() {
		var err error
		for i, j := range n.monthEnd() {
			if err == nil {
				took[i] = seconds(func() { err = p.do(j) })
			}
		}
		done <- err
	}()
	for len(done) == 0 {
		m := f.feed(max(f.next, time.Now().Unix()) + 1)
		worst.lag = max(worst.lag, m.lag)
		worst.peak = max(worst.peak, m.peak)
	}
	check(<-done)
	return took, worst
}
