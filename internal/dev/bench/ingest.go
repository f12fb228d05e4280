package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/wire"
	sm "availmon/statemachine"
)

// backlog times each consumer from its start to the last message, on one external server.
func backlog(r *run) {
	const links, total = 1000, 4_000_000
	url := r.bareServer()
	from := time.Now().Unix() - day
	js := r.connect(url)
	last := uint64(0)
	for at := from; at < from+total/2/links; at += 100 {
		last = publish(js, messages(everySecond(links, at, at+100), 1))
	}
	var ours, bare []float64
	for range 5 {
		bare = append(bare, total/seconds(func() { check(exec.Command(must(os.Executable()), bareConsumerCommand, url).Run()) }))
		ours = append(ours, r.median(1, func(r *run) float64 {
			s := r.newSite(links, url, "")
			return total / seconds(func() { s.daemon().awaitCommitted(last) })
		}))
	}
	ratio := middle(ours) / middle(bare)
	row("backlog of 4 million one-indication messages, until committed", fmt.Sprintf("%.0f,000 a second", middle(ours)/1000),
		fmt.Sprintf("a bare consumer: %.0f,000", middle(bare)/1000), ratio, "0.8 or more", ratio >= 0.8)
}

// counted returns the seconds from the first publish until the daemon has counted the last message.
func (s *site) counted(p *process, all [][]byte) float64 {
	js := s.connect(s.natsURL)
	return seconds(func() { p.awaitCounted(publish(js, all)) })
}

func batches(r *run) {
	const links = 10_000
	now := time.Now().Unix()
	all := messages(everySecond(links, now-300, now), batchSize)
	bare := r.median(5, func(r *run) float64 {
		js := r.connect(r.bareServer())
		return seconds(func() { publish(js, all) })
	})
	measure := func(build string) float64 {
		return r.median(1, func(r *run) float64 {
			s := r.newSite(links, "", "")
			return s.counted(s.daemonOf(build), all)
		})
	}
	var times, before []float64
	for range 5 {
		times = append(times, measure(*program))
		if *earlier != "" {
			before = append(before, measure(*earlier))
		}
	}
	ours := middle(times)
	row("6 million indications in batches of 1,000, 10,000 links, until counted", duration(ours), "JetStream alone stores them: "+duration(bare), ours/bare, "3 or less", ours <= 3*bare)
	if before != nil {
		ratio := ours / middle(before)
		row("the same", duration(ours), "the earlier build: "+duration(middle(before)), ratio, fmt.Sprint(noSlower, " or less"), ratio <= noSlower)
	}
}

// anyOrder sends the same evidence in order, in reverse and shuffled, and checks that the figures agree.
func anyOrder(r *run) {
	end := time.Now().Unix() / day * day
	for _, c := range []struct {
		work            string
		length, longest int64
	}{{"a link-year by the minute", year, 60}, {"a link-month by the second", 30 * day, 1}} {
		var runs []wire.Run
		for d := range directions {
			runs = append(runs, indications(0, d, history(d, 1, end), sm.Span{Start: end - c.length, End: end}, c.longest)...)
		}
		var want figure.Counts
		measure := func() float64 {
			all := messages(slices.Values(runs), batchSize)
			return r.median(3, func(r *run) float64 {
				s := r.newSite(1, "", "")
				p := s.daemon()
				js := r.connect(s.natsURL)
				took := seconds(func() { p.awaitCommitted(publish(js, all)) })
				var report model.Report
				p.decode("/api/v1/report", &report)
				got := report.Links[0].Scopes[wire.Bidirectional].Counts
				got.Suspect = 0
				if want != (figure.Counts{}) && got != want {
					check(fmt.Errorf("the order changed the figures: %+v, and in order %+v", got, want))
				}
				want = got
				return took
			})
		}
		slices.SortStableFunc(runs, func(a, b wire.Run) int { return int(a.Start - b.Start) })
		inOrder := measure()
		slices.Reverse(runs)
		reverse := measure()
		rand.New(rand.NewPCG(1, 1)).Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
		random := measure()
		row(c.work+" in reverse, until committed", duration(reverse), "in order: "+duration(inOrder), reverse/inOrder, "5 or less", reverse <= 5*inOrder)
		row("the same in random order", duration(random), "in order: "+duration(inOrder), random/inOrder, "5 or less", random <= 5*inOrder)
	}
}
