package plan

import (
	"slices"
	"strings"
)

// Model is a solved Markov model, with the measures of G.911 6.2.3.
type Model struct {
	Name     string `json:"name"`
	Channels int    `json:"channels"`

	// These count the time in, and the entries into, states with any channel down.
	Unavailability  float64 `json:"unavailability"`
	FailuresPerYear float64 `json:"failures_per_year"`

	// These are for the average channel, and stand for the model in its plan.
	ChannelMinutesPerYear float64 `json:"channel_minutes_per_year"`
	ChannelOI             float64 `json:"channel_oi"`

	CostPerYear float64 `json:"maintenance_cost_per_year"`
	States      []State `json:"states"`
}

// State is a state of a Markov model, in the long run.
type State struct {
	Name          string  `json:"name"`
	ChannelsDown  int     `json:"channels_down"`
	Probability   float64 `json:"probability"`
	VisitsPerYear float64 `json:"visits_per_year"`
	CostPerYear   float64 `json:"cost_per_year"`
}

// markov makes an element of each state that has a channel down.
func (e *evaluator) markov(b *block, p place) figure {
	if b.MTTR != nil {
		e.fault(p.key("mttr"), "a Markov model takes its repair times from its transitions")
	}
	at := p.at("markov")
	model := Model{Name: p.label(), Channels: e.integer(b.Markov.Channels, at.key("channels"), 1, 1, maxCount)}
	index := e.readStates(b.Markov, &model, at)
	if index == nil {
		return figure{}
	}
	rates, chances := e.solve(b.Markov, model.States, index, at)
	var f figure
	for j, spec := range b.Markov.States {
		here := at.at("states", j).withName(spec.Name)
		s := &model.States[j]
		here.cause = e.cause(spec.Cause, here)
		visitCost := e.amount(spec.VisitCost, here.key("visit_cost"), 0)
		hourlyCost := e.amount(spec.HourlyCost, here.key("hourly_cost"), 0)
		if chances == nil {
			continue
		}
		var cuts float64
		for i, from := range model.States {
			flow := chances[i] * rates[i][j]
			s.VisitsPerYear += flow
			cuts += flow * float64(max(0, s.ChannelsDown-from.ChannelsDown))
			// G.911 counts every visit to a failed state, but a step from one to another is the same failure.
			if from.ChannelsDown == 0 && s.ChannelsDown > 0 {
				model.FailuresPerYear += flow
			}
		}
		s.Probability = chances[j]
		s.CostPerYear = visitCost*s.VisitsPerYear + hourlyCost*s.Probability*hoursPerYear
		model.CostPerYear += s.CostPerYear
		if s.ChannelsDown > 0 {
			model.Unavailability += s.Probability
			channels := float64(model.Channels)
			element := e.leaf(here, s.Probability*float64(s.ChannelsDown)/channels, cuts/channels)
			f.addDowntime(element, element.ur, element.oi)
		}
	}
	model.ChannelMinutesPerYear, model.ChannelOI = f.ur*minutesPerYear, f.oi
	e.result.Models = append(e.result.Models, model)
	return f
}

func stateKey(name string) string { return strings.ToLower(oneLine(name)) }

// readStates fills in the model's states and indexes them by name, or returns nil.
func (e *evaluator) readStates(m *markov, model *Model, p place) map[string]int {
	if len(m.States) < 2 {
		e.fault(p.key("states"), "a Markov model needs at least two states")
		return nil
	}
	before := e.states
	e.states += len(m.States)
	if e.states > maxStates {
		if before <= maxStates {
			e.fault(p.key("states"), "the plan has more than %d Markov states", maxStates)
		}
		return nil
	}
	index := map[string]int{}
	for i, s := range m.States {
		at := p.at("states", i)
		_, taken := index[stateKey(s.Name)]
		if stateKey(s.Name) == "" {
			e.fault(at.path, "the state has no name")
		} else if taken {
			e.fault(at.key("name"), "two states are named %q", s.Name)
		} else {
			index[stateKey(s.Name)] = i
		}
		down := e.integer(s.ChannelsDown, at.key("channels_down"), 0, 0, model.Channels)
		if s.Down {
			down = model.Channels
			if s.ChannelsDown != nil {
				e.fault(at.path, "down means every channel: give down or channels_down, not both")
			}
		}
		model.States = append(model.States, State{Name: oneLine(s.Name), ChannelsDown: down})
	}
	// A forgotten flag would otherwise predict a perfect link.
	if !slices.ContainsFunc(m.States, func(s state) bool { return s.Down || s.ChannelsDown != nil && *s.ChannelsDown != 0 }) {
		e.fault(p.key("states"), "no state is marked with down: true or channels_down")
	}
	if len(index) < len(m.States) {
		return nil
	}
	return index
}

// solve returns the rates between the states and, unless there is a fault, their probabilities.
func (e *evaluator) solve(m *markov, states []State, index map[string]int, p place) (rates [][]float64, chances []float64) {
	n := len(states)
	rates = make([][]float64, n)
	for i := range rates {
		rates[i] = make([]float64, n)
	}
	for i, t := range m.Transitions {
		at := p.at("transitions", i)
		from := e.stateOf(t.From, "from", index, at)
		to := e.stateOf(t.To, "to", index, at)
		rate := e.transitionRate(t, at)
		switch {
		case from < 0 || to < 0:
		case from == to:
			e.fault(at.path, "the transition leads from %q to itself", t.From)
		default:
			rates[from][to] += rate
		}
	}
	if e.faulty {
		return nil, nil // a faulty transition would show up again as a missing one
	}
	if i := unreached(n, func(from, to int) bool { return rates[from][to] > 0 }); i >= 0 {
		e.fault(p.path.At("states", i), "the chain has no steady state over all its states: no transitions lead from %q to %q", states[0].Name, states[i].Name)
		return nil, nil
	}
	if i := unreached(n, func(from, to int) bool { return rates[to][from] > 0 }); i >= 0 {
		e.fault(p.path.At("states", i), "the chain has no steady state over all its states: no transitions lead from %q back to %q; is a repair missing?", states[i].Name, states[0].Name)
		return nil, nil
	}
	chances, ok := steadyState(rates)
	if !ok {
		e.fault(p.key("states"), "some states are over 1e300 times rarer than others: list the commonest first, or leave the rarest out")
	}
	return rates, chances
}

func (e *evaluator) stateOf(name, key string, index map[string]int, p place) int {
	i, known := index[stateKey(name)]
	switch {
	case known:
		return i
	case name == "":
		e.fault(p.key(key), "the state is missing")
	default:
		e.fault(p.key(key), "no state is named %q", name)
	}
	return -1
}

func (e *evaluator) transitionRate(t transition, p place) float64 {
	times := e.amount(t.Times, p.key("times"), 1)
	switch e.oneOf(p, choice{"fit", t.FIT != nil}, choice{"rate", t.Rate != nil}, choice{"mean_time", t.MeanTime != nil}) {
	case "fit":
		return times * e.amount(t.FIT, p.key("fit"), 0) * oneFIT
	case "rate":
		return times * e.amount((*float64)(t.Rate), p.key("rate"), 0)
	case "mean_time":
		return times / e.positive(t.MeanTime, p.key("mean_time"))
	}
	return 0
}
