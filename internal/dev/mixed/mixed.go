// Package mixed deals out, from a seed, all that can happen to a small network: live and late seconds, bins, levels,
// records, reloads, midnights, steps of the clock and kills. Most faults lie between such features, so tests play the
// steps against a monitor or a real daemon, and after each hold what is cached against a fresh report.
package mixed

import (
	"fmt"
	"math/rand/v2"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const day = 86400

// Step is one thing that happens. The clock is then at World.Now.
type Step struct {
	What     string
	Lines    []byte         // indications
	Record   *record.Record // without its id and time
	Withdraw bool           // one of the exclusions and causes on record, if there is any
	Reload   bool           // World.Config has changed
	Kill     bool
}

// World is the state from which steps are dealt.
type World struct {
	Now  int64
	Zone *time.Location

	rng     *rand.Rand
	binned  bool             // some seeds have seconds alone, which take other ways through the caches
	heads   map[string]int64 // where the live feed of each link and direction has got to
	choices [len(terms)]int
	outages []wire.Run
}

var (
	ids        = []string{"a", "old", "b", "c", "d"}
	directions = []string{"forward", "reverse"}
)

// New returns a world a few days before the clocks go back and a month ends.
func New(seed uint64) *World {
	w := &World{rng: rand.New(rand.NewPCG(seed, 25)), binned: seed%3 != 0, heads: map[string]int64{}}
	w.Zone, _ = calendar.LoadZone("Europe/Berlin") // the table of zones is built in
	w.Now = time.Date(2025, 10, 24+w.rng.IntN(7), 12, 0, 0, 0, w.Zone).Unix()
	for i := range w.choices {
		w.choices[i] = w.rng.IntN(len(terms[i]))
	}
	return w
}

func pick[T any](w *World, all ...T) T { return all[w.rng.IntN(len(all))] }

// upTo returns a number from 1 to 2^bits, with each order of magnitude as likely.
func (w *World) upTo(bits int) int64 { return 1 + w.rng.Int64N(1<<w.rng.IntN(bits+1)) }

// someTime returns a past second. They crowd around the midnights at both ends of the windows.
func (w *World) someTime() int64 {
	today := calendar.DateOf(w.Now, w.Zone)
	date := today - pick[calendar.Date](w, 0, 0, 0, 0, 1, 1, 2, 9, 40, 361, 362, 363, 364, 365)
	offset := pick[int64](w, -1, 1) * w.upTo(16)
	return min(date.Midnight(w.Zone)+offset, w.Now-60)
}

// History returns the first step: most of a year, with some outages.
func (w *World) History() Step {
	step := Step{What: "history"}
	for _, id := range ids {
		for _, direction := range directions {
			end := w.Now - 3*day
			if id == "old" {
				end -= 100 * day
			}
			step.Lines = wire.Run{Link: id, Direction: direction, Start: end - 365*day, Seconds: 365 * day}.AppendLine(step.Lines)
			w.heads[id+direction] = w.Now - 3*day
			for range 4 {
				step.Lines = w.appendRun(step.Lines, wire.Run{Link: id, Direction: direction, Start: min(w.someTime(), end-day), Seconds: w.upTo(12), SES: true})
			}
		}
	}
	return step
}

func (w *World) appendRun(lines []byte, run wire.Run) []byte {
	run.Seconds = min(run.Seconds, w.Now-run.Start)
	if run.Seconds < 1 {
		return lines
	}
	if run.SES && run.Seconds >= 10 {
		w.outages = append(w.outages, run)
	}
	return run.AppendLine(lines)
}

// Next returns the next step.
func (w *World) Next() Step {
	switch kind := w.rng.IntN(24); {
	case kind < 5:
		return w.live()
	case kind < 8:
		return w.late()
	case kind < 12 && w.binned:
		return w.bins()
	case kind < 12:
		return w.live()
	case kind < 15:
		return w.record()
	case kind == 15:
		return Step{What: "a withdrawal", Withdraw: true}
	case kind == 16:
		i := w.rng.IntN(len(terms))
		w.choices[i] = w.rng.IntN(len(terms[i]))
		return Step{What: "a reload with " + terms[i][w.choices[i]], Reload: true, Kill: w.rng.IntN(4) == 0}
	case kind == 17:
		return Step{What: "a kill", Kill: true}
	case kind < 21:
		w.Now += w.upTo(14)
		return Step{What: "time passes"}
	case kind < 23:
		days := pick[calendar.Date](w, 1, 1, 1, 1, 2, 5)
		w.Now = (calendar.DateOf(w.Now, w.Zone) + days).Midnight(w.Zone) + w.upTo(13)
		return Step{What: "midnight", Kill: w.rng.IntN(3) == 0}
	}
	w.Now -= w.upTo(17)
	return Step{What: "the clock steps back"}
}

// live brings some feeds up to the present, or nearly.
func (w *World) live() Step {
	step := Step{What: "live seconds"}
	for _, id := range ids {
		for _, direction := range directions {
			at := w.heads[id+direction]
			for n := w.rng.IntN(4); id != "old" && n > 0 && at < w.Now; n-- {
				run := wire.Run{Link: id, Direction: direction, Start: at, Seconds: max(w.Now-at-w.upTo(12), 1)}
				if w.rng.IntN(4) == 0 {
					run.SES = true
					run.Seconds = min(w.upTo(13), w.Now-at)
				}
				step.Lines = w.appendRun(step.Lines, run)
				at += run.Seconds + w.upTo(6)*(w.rng.Int64N(10)/9)
			}
			w.heads[id+direction] = at
		}
	}
	return step
}

func (w *World) late() Step {
	run := wire.Run{Link: pick(w, ids...), Direction: pick(w, directions...), Start: w.someTime(), Seconds: w.upTo(13), SES: w.rng.IntN(4) > 0}
	lines := w.appendRun(nil, run)
	if w.rng.IntN(3) == 0 { // both members of a protected pair fail together
		run.Link = pick(w, ids...)
		run.Start += w.upTo(5)
		lines = w.appendRun(lines, run)
	}
	return Step{What: "late seconds " + string(lines), Lines: lines}
}

func (w *World) bins() Step {
	id := pick(w, "old", "a", "c", "c")
	direction := pick(w, directions...)
	length := pick[int64](w, 900, 900, 900, day) // days are those of UTC, so they lie across midnight
	var lines []byte
	for at, n := w.someTime()/length*length-length, w.upTo(2); n > 0 && at+length <= w.Now; n-- {
		bin := statemachine.Bin{Start: at, Length: length, Count: 1, SES: w.rng.Int64N(4) - 1, Suspect: w.rng.IntN(10) == 0}
		bin.UAS = pick(w, 0, length, w.upTo(9), w.upTo(9))
		bin.ES = statemachine.Counted(w.rng.Int64N(4) - 1)
		lines = wire.AppendBin(lines, id, direction, bin)
		level, _ := statemachine.DBm(-40 - 30*w.rng.Float64())
		lines = wire.AppendLevel(lines, id, direction, at, length, wire.Level{Min: level})
		if bin.UAS > 0 {
			w.outages = append(w.outages, wire.Run{Link: id, Start: at, Seconds: length})
		}
		at += length
	}
	return Step{What: "bins " + string(lines), Lines: lines}
}

// record is about the time of some outage, so that it changes a figure.
func (w *World) record() Step {
	outage := w.outages[len(w.outages)-int(min(w.upTo(6), int64(len(w.outages))))]
	r := &record.Record{Kind: pick(w, record.Cause, record.Cause, record.Exclusion, record.Exclusion, record.Retraction), Who: "noc"}
	r.Reason = "why"
	r.Links = []string{outage.Link}
	r.From = calendar.FormatInstant(outage.Start - w.upTo(6))
	r.To = calendar.FormatInstant(outage.Start + w.upTo(13))
	if r.Kind != record.Retraction && w.rng.IntN(4) == 0 {
		r.Links = []string{pick(w, "pair", "chain")}
	}
	switch r.Kind {
	case record.Cause:
		r.Cause = pick(w, "power", "propagation")
		r.Ticket = pick(w, "", "T-1")
	case record.Exclusion:
		r.SLAs = pick(w, nil, nil, []string{"gold"})
		r.Notified = calendar.FormatInstant(outage.Start - pick[int64](w, 1, 30)*day)
		if w.rng.IntN(4) == 0 {
			r.Links = nil
			r.Labels = map[string]string{"site": pick(w, "hill", "town")}
		}
	}
	return Step{What: fmt.Sprintf("the record %s", r.Encode()), Record: r}
}
