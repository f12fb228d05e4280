// Command backtest replays simulated links a day at a time, and scores the
// forecast and some simpler rules against the breaches that followed. It prints
// the tables of docs/forecast.md.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"sync"

	"availmon/internal/source/simulate"
)

// linksPerSeed is the size of each seed's fleet. Small fleets keep the links from sharing much weather.
const linksPerSeed = 50

func main() {
	first := flag.Uint64("first-seed", 1001, "first seed; those below 1000 are for tuning")
	seeds := flag.Uint64("seeds", 50, fmt.Sprintf("number of seeds, each of %d link-years", linksPerSeed))
	flag.Parse()
	if *seeds == 0 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "backtest: takes no arguments, and -seeds of 1 or more")
		os.Exit(2)
	}
	fmt.Printf("Simulated: %d link-years, seeds %d to %d.\n", *seeds*linksPerSeed, *first, *first+*seeds-1)
	backtest(*first, *seeds).print(os.Stdout)
}

func backtest(first, seeds uint64) *score {
	var (
		workers sync.WaitGroup
		slots   = make(chan struct{}, runtime.GOMAXPROCS(0))
		mu      sync.Mutex
		total   = newScore()
	)
	for seed := range seeds {
		for i, link := range simulate.New(first+seed, linksPerSeed, 0, firstDate.UTC()).Links {
			slots <- struct{}{}
			workers.Go(func() {
				defer func() { <-slots }()
				r := newReplay(link, youth(i))
				r.forecast()
				mu.Lock()
				defer mu.Unlock()
				total.add(r)
			})
		}
	}
	workers.Wait()
	return total
}

// youth returns how many days late a fleet's link comes into service. One in
// seven does, so that the forecast meets short histories.
func youth(link int) int {
	if link%7 != 0 {
		return 0
	}
	return firstScored - 1 - 5*link
}
