package plan

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"
)

// unit is a repairable element, in hours.
type unit struct{ mtbf, mttr float64 }

func (u unit) String() string { return fmt.Sprintf("{mtbf: %vh, mttr: %vh}", u.mtbf, u.mttr) }

// enumerated solves the chain of all combinations of failed units, one bit each.
func enumerated(t *testing.T, units []unit, channels int, down func(failed uint) int) *Result {
	t.Helper()
	var states, transitions []string
	for failed := range uint(1) << len(units) {
		states = append(states, fmt.Sprintf("{name: s%d, channels_down: %d}", failed, down(failed)))
		for i, u := range units {
			hours := u.mtbf
			if failed>>i&1 == 1 {
				hours = u.mttr
			}
			transitions = append(transitions, fmt.Sprintf("{from: s%d, to: s%d, mean_time: %vh}", failed, failed^1<<i, hours))
		}
	}
	return predict(t, "system: {markov: {channels: %d, states: [%s], transitions: [%s]}}",
		channels, strings.Join(states, ","), strings.Join(transitions, ","))
}

func oneIf(down bool) int {
	if down {
		return 1
	}
	return 0
}

func TestFormulasAgreeWithTheMarkovSolver(t *testing.T) {
	random := rand.New(rand.NewPCG(827, 911))
	for range 5 {
		var u [4]unit
		for i := range u {
			u[i] = unit{1e4 + 1e5*random.Float64(), 1 + 9*random.Float64()}
		}
		a := u[0]
		b := u[1]
		c := u[2]
		d := u[3]
		beyond := func(spares int) func(uint) int {
			return func(failed uint) int { return max(0, bits.OnesCount(failed)-spares) }
		}
		// Two hops to a channel, and one direction.
		twoHops := func(failed uint) int { return beyond(1)((failed | failed>>1) & 0b010101) }
		for _, test := range []struct {
			system   string
			units    []unit
			channels int
			down     func(failed uint) int
		}{
			{fmt.Sprintf("{series: [%v, %v, %v]}", a, b, c), u[:3], 1, func(f uint) int { return oneIf(f != 0) }},
			{fmt.Sprintf("{series: [%v], count: 3}", a), []unit{a, a, a}, 1, func(f uint) int { return oneIf(f != 0) }},
			{fmt.Sprintf("{parallel: [%v, %v, %v]}", a, b, c), u[:3], 1, func(f uint) int { return oneIf(f == 0b111) }},
			{fmt.Sprintf("{parallel: [{series: [%v, %v]}, %v], switches: [%v]}", a, b, c, d), u[:], 1,
				func(f uint) int { return oneIf(f&0b11 != 0 && f&0b100 != 0 || f&0b1000 != 0) }},
			{fmt.Sprintf("{ring: {from: x, to: y, members: [{name: x, ar: 1}, %v, %v, {name: y, series: [%v]}, %v]}}", a, b, c, d), u[:], 1,
				func(f uint) int { return oneIf(f&0b11 != 0 && f&0b1000 != 0 || f&0b100 != 0) }},
			{fmt.Sprintf("{one_for_n: {n: 4, working: %v, protection: %v}}", a, b), []unit{a, a, a, a, b}, 4, beyond(1)},
			{fmt.Sprintf("{n_plus_p: {n: 3, p: 2, directions: 1, hop: %v}}", a), []unit{a, a, a, a, a}, 3, beyond(2)},
			{fmt.Sprintf("{n_plus_p: {n: 2, hops: 2, directions: 1, hop: %v}}", a), []unit{a, a, a, a, a, a}, 2, twoHops},
			{fmt.Sprintf("{n_plus_p: {n: 1, hop: %v}}", a), []unit{a, a, a, a}, 1, func(f uint) int { return oneIf(f&0b11 == 0b11 || f>>2 == 0b11) }},
		} {
			want := enumerated(t, test.units, test.channels, test.down)
			// The standards' formulas are first order in URs that are below 1e-3 here.
			for method, tolerance := range map[string]float64{exact: 1e-11, additive: 0.01} {
				got := predict(t, "{method: %s, system: %s}", method, test.system)
				near(t, method+" UR of "+test.system, got.UR, want.UR, tolerance)
				near(t, method+" OI of "+test.system, got.OI, want.OI, tolerance)
			}
		}
	}
}

func TestManualSwitchingAgreesWithTheMarkovSolver(t *testing.T) {
	// As in G.911 Figure C.3, a repair waits for the switch-over.
	want := predict(t, `
system:
  markov:
    states: [{name: ok}, {name: switching, down: true}, {name: one left}, {name: none left, down: true}]
    transitions:
      - {from: ok, to: switching, mean_time: 2y}
      - {from: switching, to: one left, mean_time: 30m}
      - {from: ok, to: one left, mean_time: 2y}
      - {from: one left, to: ok, mean_time: 12h}
      - {from: one left, to: none left, mean_time: 2y}
      - {from: none left, to: one left, mean_time: 12h, times: 2}`)
	got := predict(t, "system: {parallel: [{mtbf: 2y, mttr: 12h, count: 2}], switching_time: 30m}")
	near(t, "UR", got.UR, want.UR, 0.001)
	near(t, "OI", got.OI, want.OI, 0.001)
}

func TestG911Clause623Measures(t *testing.T) {
	// A cycle spends time in proportion to its stays: 1000 hours a round.
	m := predict(t, `
system:
  markov:
    channels: 4
    states:
      - {name: ok}
      - {name: undetected, channels_down: 1}
      - {name: in repair, down: true, visit_cost: 300, hourly_cost: 50}
    transitions:
      - {from: ok, to: undetected, mean_time: 990h}
      - {from: undetected, to: in repair, mean_time: 8h}
      - {from: in repair, to: ok, rate: 0.25/h}
      - {from: in repair, to: ok, fit: 2.5e8}`).Models[0]
	const rounds = 8.766
	near(t, "unavailability", m.Unavailability, 0.01, 1e-12)
	near(t, "failures", m.FailuresPerYear, rounds, 1e-12)
	near(t, "minutes a channel", m.ChannelMinutesPerYear, rounds*60*(8.0/4+2), 1e-12)
	near(t, "outages a channel", m.ChannelOI, rounds, 1e-12)
	near(t, "cost", m.CostPerYear, rounds*(300+2*50), 1e-12)
	near(t, "visits", m.States[1].VisitsPerYear, rounds, 1e-12)
}

// In a birth-death chain each state is rarer than the last by the ratio of the rates.
func TestSteadyStateWithRatesFarApart(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 2))
	for _, ratio := range []float64{1e-9, 1e-15} {
		for range 20 {
			const n = 15
			order := random.Perm(n)
			rates := make([][]float64, n)
			for i := range rates {
				rates[i] = make([]float64, n)
			}
			for k := 1; k < n; k++ {
				rates[order[k-1]][order[k]], rates[order[k]][order[k-1]] = 3*ratio, 3
			}
			chances, ok := steadyState(rates)
			if !ok {
				t.Fatalf("no solution for %v", order)
			}
			for k, state := range order {
				near(t, fmt.Sprint("state ", k), chances[state], (1-ratio)*math.Pow(ratio, float64(k)), 1e-13)
			}
		}
	}
}

// The simulation knows no formula: it draws each failure, switch-over and repair.
func TestManualSwitchingExampleAgainstSimulation(t *testing.T) {
	const years, cable = 500_000, 2
	mtbf := [3]float64{2, 2, 5}
	mttr := [3]float64{12 / hoursPerYear, 12 / hoursPerYear, 24 / hoursPerYear}
	random := rand.New(rand.NewPCG(1, 911))
	var failed [3]bool
	var next [3]float64
	for i := range next {
		next[i] = random.ExpFloat64() * mtbf[i]
	}
	var now, switchedAt, downtime, outages float64
	active, wasDown := 0, false
	for now < years {
		i := 0
		for j := range next {
			if next[j] < next[i] {
				i = j
			}
		}
		until := next[i]
		if now < switchedAt {
			until = min(until, switchedAt)
		}
		down := failed[cable] || failed[active] || now < switchedAt
		if down {
			downtime += until - now
			outages += float64(oneIf(!wasDown))
		}
		now, wasDown = until, down
		if now < next[i] {
			continue
		}
		failed[i] = !failed[i]
		if failed[i] {
			next[i] += random.ExpFloat64() * mttr[i]
		} else {
			next[i] += random.ExpFloat64() * mtbf[i]
		}
		if failed[active] && !failed[1-active] {
			if i == active {
				switchedAt = now + 0.5/hoursPerYear
			}
			active = 1 - active
		}
	}
	// About 100,000 cable cuts: the standard error of the downtime is 0.4 %.
	r := example(t, "manual-switching.yaml")
	near(t, "UR", downtime/now, r.UR, 0.015)
	near(t, "OI", outages/now, r.OI, 0.007)
}
