package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"availmon/internal/wire"
	sm "availmon/statemachine"
)

// radioLevels returns a direction's levels as a radio in a wet climate gives them: readings by the minute that
// are mostly whole decibels, a slow drift, a shower on most days, and power control in deep fades.
func radioLevels(seed int, span sm.Span) (levels sm.Levels) {
	rng := rand.New(rand.NewPCG(uint64(seed), 29))
	usual := -35 - 15*rng.Float64()
	var drift, rain float64
	reading := func(level float64) sm.Decibels {
		if rng.IntN(3) > 0 {
			level = math.Round(level)
		}
		return sm.Decibels(math.Round(10 * max(level, -99)))
	}
	for at := span.Start / quarterHour * quarterHour; at < span.End; at += quarterHour {
		drift = 0.98*drift + 0.25*rng.NormFloat64()
		rain *= rng.Float64()
		if rng.IntN(40) == 0 {
			rain += 15 * rng.ExpFloat64()
		}
		least := reading(usual + drift - rain - 0.6*rng.ExpFloat64())
		most := max(reading(usual+drift-rain*rng.Float64()/3+0.3*rng.ExpFloat64()), least)
		boost := sm.Decibels(min(max(10*(rain-20), 0), 40))
		levels = append(levels, sm.Level{
			Start: at, Received: sm.Extremes{Min: least, Max: most}, Loss: sm.Extremes{Min: 180 - most, Max: 180 + boost - least}, HasLoss: true,
		})
	}
	return levels
}

// levels sends a fleet's levels a day at a time, with a commit for each, and measures the store and the daemon after a year and after three.
func levels(r *run) {
	const links, years = 20, 3
	s := r.newSite(links, "", "")
	p := s.daemon()
	end := time.Now().Unix() / day * day
	var series [2 * links]sm.Levels
	for i := range series {
		series[i] = radioLevels(i, sm.Span{Start: end - years*year, End: end})
	}
	var size, memory []float64
	// The latest year comes first, so that the alerts have recent levels to look at throughout.
	for from := end - year; from >= end-years*year; from -= year {
		js := s.connect(s.natsURL)
		for at := from; at < from+year; at += day {
			var message []byte
			for i, all := range series {
				message = wire.AppendLevels(message, linkID(i/2), directions[i%2], all.Overlapping(sm.Span{Start: at, End: at + day}))
			}
			p.awaitCounted(publish(js, [][]byte{message}))
			check(p.fetch("/api/v1/report?forecast=false&link=link-0", io.Discard)) // which commits
		}
		p.stop()
		size = append(size, float64(must(os.Stat(s.storePath())).Size()))
		check(os.RemoveAll(filepath.Join(s.dir, "data", "jetstream"))) // whose server takes memory for what it holds
		p, _ = s.scraped()
		p.awaitIdle()
		memory = append(memory, p.memory())
	}
	each := size[years-1] / links / years
	row("signal levels in the store, for a two-way link-year", fmt.Sprintf("%.0f kB", each/1e3), "", 0, "150 kB or less", each <= 150e3)
	ratio := memory[years-1] / memory[0]
	row("the same: memory after a restart, with three years", megabytes(memory[years-1]), "with one: "+megabytes(memory[0]), ratio, "1.2 or less", ratio <= 1.2)
}
