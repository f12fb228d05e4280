package simulate

import (
	"errors"
	"math"
	"strings"

	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

// design is an objective, and the yearly downtime and outages that a link built for it is sized against.
type design struct {
	yaml             string
	objective        *objective.Objective
	seconds, outages float64
}

// newDesign takes an objective's keys and values as the config has them.
func newDesign(yaml string) design {
	var spec objective.Spec
	var faults error
	for entry := range strings.SplitSeq(yaml, ", ") {
		key, value, _ := strings.Cut(entry, ": ")
		known, err := spec.Set(key, value)
		if !known {
			err = errors.New("an objective has no key " + key)
		}
		faults = errors.Join(faults, err)
	}
	resolved, err := spec.Resolve()
	if err := errors.Join(faults, err); err != nil {
		panic(err) // the text is a constant of this package
	}
	seconds, _ := resolved.Budget(year)
	outages, limited := resolved.OI()
	if !limited {
		outages = 150
	}
	return design{yaml, resolved, float64(seconds), outages}
}

var (
	access        = newDesign("standard: f1703, portion: access, length_km: 12")
	shortHaul     = newDesign("standard: f1703, portion: short_haul, length_km: 45")
	international = newDesign("standard: f1703, portion: international, length_km: 80")
	longHaul      = newDesign("standard: f1703, portion: long_haul, length_km: 180")
	trunk         = newDesign("standard: f1703, portion: long_haul, length_km: 960")

	designs  = []design{access, international, shortHaul, longHaul, trunk}
	bothWays = []string{"forward", "reverse"}
)

const (
	// longestEvent bounds how far back to look for events that reach into a span.
	longestEvent = 2 * day
	// faultCycle is the days in which a degrading link has one fault.
	faultCycle = 730
)

// Link is one simulated link.
type Link struct {
	ID         string
	Kind       Kind
	Directions []string

	name, region, customer string
	sites                  []string // at its ends; only the demo has them
	keys                   []string // more of the config's, each a line of YAML
	binSeconds             int64    // it reports bins of this length, and not seconds
	design                 design
	seed                   uint64
	climate                climate

	fadesPerStorm, fadeSeconds float64
	seasonal                   float64 // how much heavier the wet season's storms are on this link
	burstsPerDay               float64
	failuresPerYear            float64
	gapsPerYear                float64

	scripted events // on top of what chance brings
	flapSlot int64  // from 1 up, the link's turn at a short outage every few minutes
	flapFrom int64

	signal signal
	// erroredFrom is the second from which the last direction has errored seconds. The bins of a link that has one count errors.
	erroredFrom int64
	tickets     []ticket
	plan        string // as YAML
}

// events are the spans, in any order, in which a direction has SES or the link does not report.
type events struct {
	ses  [2][]span
	gaps []span
}

func newLink(seed uint64, kind Kind, design design, climate climate) *Link {
	d := roll(seed, ofCharacter, 0)
	link := &Link{
		Kind: kind, Directions: bothWays, design: design, seed: seed, climate: climate,
		burstsPerDay: d.scale(0.05, 0.6), failuresPerYear: 0.1, gapsPerYear: 4,
	}
	load := d.scale(0.04, 0.35) // the share of the objective that rain takes in a mean year
	switch kind {
	case Stormy:
		load = d.between(0.3, 0.8)
		link.seasonal = 0.7
	case Marginal:
		load = d.between(0.65, 1.05)
	}
	// On some links the count of outages runs out first, on others the time.
	lean := d.between(-0.5, 0.8)
	fades := load * design.outages * min(1, 1-lean)
	link.fadesPerStorm = fades / (365 * stormChance) / (1 + 0.3*link.seasonal)
	link.fadeSeconds = load * design.seconds * min(1, 1+lean) / fades
	return link
}

// Objective returns the link's objective.
func (l *Link) Objective() *objective.Objective { return l.design.objective }

// Evidence returns what each direction sees of the seconds in bounds.
func (l *Link) Evidence(bounds span) []statemachine.Evidence {
	var e events
	for date := (bounds.Start - longestEvent) / day; date*day < bounds.End; date++ {
		d := roll(l.seed, ofDay, date)
		l.rain(&e, d, date)
		l.multipath(&e, d, date)
		l.failure(&e, d, date)
		l.degradation(&e, d, date)
		if d.chance(l.gapsPerYear / 365) {
			e.gaps = append(e.gaps, event(date*day+d.Int64N(day), d.lognormal(20*minute, 1.3)))
		}
	}
	l.flap(&e, bounds)

	observed := statemachine.Spans{bounds}.Subtract(statemachine.Normalize(append(e.gaps, l.scripted.gaps...)))
	evidence := make([]statemachine.Evidence, len(l.Directions))
	for i := range evidence {
		ses := statemachine.Normalize(append(e.ses[i], l.scripted.ses[i]...))
		evidence[i] = statemachine.Evidence{Observed: observed.Union(nil), SES: ses.Intersect(observed)}
	}
	return evidence
}

// event is cut short so that one that starts half a day late still ends within longestEvent of its date.
func event(start int64, seconds float64) span {
	return span{Start: start, End: start + min(int64(math.Ceil(seconds)), longestEvent-day/2)}
}

// rain fades both directions at almost the same time, with stray SES as the signal comes back.
func (l *Link) rain(e *events, d dice, date int64) {
	strength, arrives := l.climate.storm(date)
	if strength == 0 {
		return
	}
	for range d.poisson(l.fadesPerStorm * strength * (1 + l.seasonal*l.climate.season(date))) {
		start := arrives + d.Int64N(stormLength)
		seconds := d.lognormal(l.fadeSeconds, 1)
		for i := range e.ses {
			fade := event(start+d.Int64N(4), seconds*d.between(0.9, 1.1))
			e.ses[i] = append(e.ses[i], fade, event(fade.End+1+d.Int64N(20), d.between(0, 3)))
		}
	}
}

// multipath strikes one direction before dawn, and seldom for the ten seconds of an outage.
func (l *Link) multipath(e *events, d dice, date int64) {
	for range d.poisson(l.burstsPerDay * (1 - 0.5*l.climate.season(date))) {
		i := d.IntN(2)
		e.ses[i] = append(e.ses[i], event(date*day+d.Int64N(6*hour), d.lognormal(2.5, 0.8)))
	}
}

// failure lasts until someone has driven out, and may take the link's reporting with it.
func (l *Link) failure(e *events, d dice, date int64) {
	if !d.chance(l.failuresPerYear / 365) {
		return
	}
	down := event(date*day+d.Int64N(day), d.lognormal(3*hour, 0.9))
	first := d.IntN(2)
	e.ses[first] = append(e.ses[first], down)
	if d.chance(0.6) {
		e.ses[1-first] = append(e.ses[1-first], down)
	}
	if d.chance(0.2) {
		e.gaps = append(e.gaps, span{Start: down.Start + minute, End: down.End})
	}
}

// degradation is the outages of a fault such as water in a feeder, which grows,
// or an antenna knocked out of line, which does not. Some are repaired before they do harm.
func (l *Link) degradation(e *events, d dice, date int64) {
	if l.Kind != Slow && l.Kind != Sudden {
		return
	}
	shifted := date + int64(l.seed%faultCycle)
	fault := roll(l.seed, ofFault, shifted/faultCycle)
	days := fault.scale(15, 180)
	if l.Kind == Slow {
		days = fault.between(120, 360)
	}
	progress := (float64(shifted%faultCycle) - fault.between(0, faultCycle-days)) / days
	if progress < 0 || progress >= 1 {
		return
	}
	pace := 1 / fault.scale(25, 200) // objectives a day
	if l.Kind == Slow {
		power := fault.between(1, 3)
		pace = fault.scale(0.5, 3) / days * (power + 1) * math.Pow(progress, power)
	}
	lean := fault.between(-0.8, 0.8)
	side := fault.IntN(2)
	both := fault.chance(0.5)
	outages := l.design.outages * min(1, 1-lean)
	seconds := l.design.seconds * min(1, 1+lean)
	for range d.poisson(pace * outages * d.lognormal(1, 0.5)) {
		outage := event(date*day+d.Int64N(day), 9+d.lognormal(seconds/outages-9, 0.8))
		e.ses[side] = append(e.ses[side], outage)
		if both {
			e.ses[1-side] = append(e.ses[1-side], outage)
		}
	}
}
