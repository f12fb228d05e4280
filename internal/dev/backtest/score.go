package main

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"availmon/internal/calendar"
	"availmon/internal/source/simulate"
)

// tally is how often something held.
type tally struct{ held, of int }

func (t *tally) add(held bool) {
	if t.of++; held {
		t.held++
	}
}

func (t tally) share() float64 { return float64(t.held) / float64(t.of) }

func (t tally) String() string {
	if t.of == 0 {
		return "n/a"
	}
	return fmt.Sprintf("%.1f %%", 100*t.share())
}

// marks are one rule's results.
type marks struct {
	early    tally // of breaches that built up: warned in time
	standing tally // of the same: warned on the last day that was in time
	sudden   tally // of breaches by one outage: warned in time
	quiet    tally // of links that stayed under half: ever warned
	borneOut tally // of days under a warning: a breach followed
}

// band is the forecasts that stated about the same chance.
type band struct {
	thousandths int // the chances added up, in integers so that order does not matter
	breached    tally
}

type score struct {
	rules      []marks
	kinds      map[simulate.Kind]*marks // for the first rule
	bands      [10]band
	dateErrors []int // in days, of each date given for a breach that came
}

func newScore() *score {
	return &score{rules: make([]marks, len(rules)), kinds: map[simulate.Kind]*marks{}}
}

func (sc *score) add(r *replay) {
	if sc.kinds[r.kind] == nil {
		sc.kinds[r.kind] = new(marks)
	}
	for i, rule := range rules {
		warned := r.warnings(rule)
		if sc.rules[i].add(r, &warned); i == 0 {
			sc.kinds[r.kind].add(r, &warned)
		}
	}
	for _, s := range r.scopes {
		for day := firstScored; day < endScored; day++ {
			if s.breached(day) {
				continue
			}
			on, breached := firstDay(day+1, day+1+horizon, s.breached)
			thousandths := int(math.Round(1000 * s.chance[day]))
			band := &sc.bands[min(thousandths/100, 9)]
			band.thousandths += thousandths
			if band.breached.add(breached); breached && s.date[day] != nil {
				miss := int(*s.date[day] - (firstDate + calendar.Date(on)))
				sc.dateErrors = append(sc.dateErrors, max(miss, -miss))
			}
		}
	}
}

func (m *marks) add(r *replay, warned *[allDays]bool) {
	warnedIn := func(from, to int) bool { return slices.Contains(warned[from:to], true) }
	if r.quiet() {
		m.quiet.add(warnedIn(firstScored, endScored))
	}
	for day := firstScored; day < endScored; day++ {
		if !r.breached(day) {
			if warned[day] {
				_, followed := firstDay(day+1, day+1+horizon, r.breached)
				m.borneOut.add(followed)
			}
			continue
		}
		// A relapse is not scored: the breach before it would pass for a warning.
		if _, relapse := firstDay(day-horizon, day, r.breached); relapse {
			continue
		}
		if inTime := warnedIn(day-horizon, day-notice+1); r.sudden(day) {
			m.sudden.add(inTime)
		} else {
			m.early.add(inTime)
			m.standing.add(warned[day-notice])
		}
	}
}

func (sc *score) print(out io.Writer) {
	own := sc.rules[0]
	fmt.Fprintf(out, "%d breaches built up, %d came of one long outage, and %d links stayed under half.\n\n",
		own.early.of, own.sudden.of, own.quiet.of)
	fmt.Fprintln(out, "| rule | warned in time | quiet links warned | warning stood 14 days before | warned days borne out | one long outage, warned in time |")
	fmt.Fprintln(out, "|---|--:|--:|--:|--:|--:|")
	for i, m := range sc.rules {
		fmt.Fprintf(out, "| %s | %v | %v | %v | %v | %v |\n", rules[i].name, m.early, m.quiet, m.standing, m.borneOut, m.sudden)
	}

	fmt.Fprintln(out, "\n| kind of link | breaches that built up | warned in time | quiet links | warned |\n|---|--:|--:|--:|--:|")
	for _, kind := range slices.Sorted(maps.Keys(sc.kinds)) {
		m := sc.kinds[kind]
		fmt.Fprintf(out, "| %s | %d | %v | %d | %v |\n", kind, m.early.of, m.early, m.quiet.of, m.quiet)
	}

	fmt.Fprintln(out, "\n| stated chance | forecasts | mean stated | observed | difference |\n|---|--:|--:|--:|--:|")
	for i, band := range sc.bands {
		if n := band.breached.of; n > 0 {
			stated, observed := float64(band.thousandths)/1000/float64(n), band.breached.share()
			fmt.Fprintf(out, "| %.1f to %.1f | %d | %.3f | %.3f | %+.3f |\n", float64(i)/10, float64(i+1)/10, n, stated, observed, observed-stated)
		}
	}
	if n := len(sc.dateErrors); n > 0 {
		slices.Sort(sc.dateErrors)
		fmt.Fprintf(out, "\nWhere a date was given and a breach came, half of the dates were within %d days of it, and nine in ten within %d.\n",
			sc.dateErrors[n/2], sc.dateErrors[n*9/10])
	}
}
