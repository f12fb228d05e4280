// Command backtest scores the forecast on simulated links, as "availmon backtest" does on a store.
package main

import (
	"flag"
	"fmt"
	"os"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/backtest"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/source/simulate"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// linksPerSeed is the size of each seed's fleet. Small fleets keep the links from sharing much weather.
const linksPerSeed = 10

func main() {
	first := flag.Uint64("first-seed", 1001, "first seed; those below 1000 are for tuning")
	seeds := flag.Uint64("seeds", 30, fmt.Sprintf("number of seeds, each of %d links", linksPerSeed))
	every := flag.Int("every", 5, "days from one forecast to the next")
	flag.Parse()
	err := fmt.Errorf("takes no arguments, and -seeds and -every of 1 or more")
	if *seeds > 0 && *every > 0 && flag.NArg() == 0 {
		err = run(*first, *seeds, *every)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "backtest:", err)
		os.Exit(1)
	}
}

// run judges three years of each link, after one that fills the window.
func run(first, seeds uint64, every int) error {
	began := calendar.NewDate(2020, time.January, 1)
	life := statemachine.Span{Start: began.Midnight(time.UTC), End: (began + 4*model.YearDays + 90).Midnight(time.UTC)}
	replayer := backtest.Replayer{Zone: time.UTC, Every: every}
	score := backtest.NewScore(every, forecast.RiskFire, forecast.RiskClear)
	for seed := range seeds {
		for _, link := range simulate.New(first+seed, linksPerSeed, 0, began.UTC()).Links {
			s := &assess.Subject{Link: &fleet.Link{ID: link.ID, Directions: link.Directions, Objective: link.Objective()}, Now: life.End}
			for _, evidence := range link.Evidence(life) {
				s.Directions = append(s.Directions, &statemachine.Direction{Evidence: evidence, Outages: evidence.Outages()})
			}
			if err := replayer.Replay(s, life, score); err != nil {
				return err
			}
		}
	}
	return score.Print(os.Stdout)
}
