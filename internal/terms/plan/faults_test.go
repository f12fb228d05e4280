package plan

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func chainOf(states, transitions string) string {
	return "system: {markov: {states: [" + states + "], transitions: [" + transitions + "]}}"
}

const (
	upAndOut = "{name: up}, {name: out, down: true}"
	failure  = "{from: up, to: out, fit: 10}, "
	repair   = "{from: out, to: up, mean_time: 1h}"
)

var faulty = map[string][]string{
	"":           {"plan.yaml:1: the plan has no system"},
	"system: {}": {"system: give one of series, parallel"},
	"system:\n  series:\n    - {mtbf: 2, mttr: 1h}\n    - {fit: -5, mttr: -1h}": {
		`plan.yaml:3: system.series[0].mtbf: "2" is not a duration with a unit`,
		`plan.yaml:4: system.series[1].mttr: the duration "-1h" is negative`,
		"plan.yaml:4: system.series[1].fit: -5 is negative",
	},
	"system: {mtbf: 2y}":                                            {"system: mttr is missing"},
	"system: {mtbf: 0y, mttr: 0s}":                                  {"system.mttr: the duration must be above zero", "system.mtbf: the duration must be above zero"},
	"system: {mtbf: 2y, fit: 4, mttr: 1h}":                          {"fit and mtbf cannot stand together"},
	"system: {mtbf: 2y, mttr: 1h, colour: red}":                     {"system.colour: unknown key"},
	"system: {mtbf: 2y, mttr: 1h, count: 0, cause: mice}":           {`unknown cause "mice"`, "system.count: 0 is outside"},
	"system: {mtbf: 2y, mttr: 1h, environment: 2}":                  {"belongs to a parts list"},
	"system: {series: [{ar: 1}], switching_time: 1h}":               {"not to series"},
	"system: {series: []}":                                          {"system.series: the list is empty"},
	"system: {parallel: []}":                                        {"system.parallel: the list is empty"},
	"system: {parallel: [{ar: 1}, null]}":                           {"system.parallel[1]: the list entry is empty"},
	"system: {parallel: [{ar: 1, count: 101}]}":                     {"more than 100 members"},
	"system: {ar: 99.9, oi: 1}":                                     {"system.ar: 99.9 is not a ratio"},
	"system: {ar: 0.99}":                                            {"an AR alone"},
	"system: {oi: 3}":                                               {"an OI alone"},
	"system: {ar: 0.99, oi: 0}":                                     {"AR and OI disagree"},
	"system: {ar: 0.99, oi: 1, mttr: 1h}":                           {"already fix the MTTR"},
	"system: {ar: 0.5, oi: 1, count: 2}":                            {"system: the unavailability comes to 1 or more"},
	"system: {objective: {standard: g827, length_km: -4}}":          {"system.objective: element is missing", "system.objective: length_km is -4"},
	"system: {one_for_n: {}}":                                       {"one_for_n.n: this number is missing", "one_for_n.working: this block is missing"},
	"system: {n_plus_p: {n: 2, p: 17, hop: {ar: 1}}}":               {"n_plus_p.p: 17 is outside the range of 1 to 16"},
	"system: {ring: {from: a, to: c, members: [{name: a, ar: 1}]}}": {`ring.to: no member of the ring is named "c"`},
	"system: {ring: {from: a, to: b, members: [{name: a, ar: 1}, {name: b, ar: 1}, {ar: 1}]}}":      {"each way round"},
	"system: {mttr: 1h, parts: [{quantity: -1, fit: 3}, {name: x}]}":                                {"parts[0].quantity: -1 is negative", "parts[1]: give one of fit, mtbf, parts"},
	"system: {mttr: 1h, parts: [{fit: 3, arrhenius: {reference_c: 298, operating_c: 40}}]}":         {"activation_ev: this number is missing", "reference_c: 298 is outside"},
	"{method: fast, system: {ar: 1}}":                                                               {`unknown method "fast"`},
	"{allocation: {cable: 1}, system: {ar: 1}}":                                                     {"needs an objective with an AR"},
	"{objective: {standard: f557}, allocation: {cable: 0.7, power: 40%, mice: 0}, system: {ar: 1}}": {"allocation.mice: unknown cause", "add up to 110 %"},

	chainOf(upAndOut, failure):                                           {`states[1]: the chain has no steady state over all its states: no transitions lead from "out" back to "up"`},
	chainOf(upAndOut+", {name: lost}", failure+repair):                   {`states[2]: the chain has no steady state over all its states: no transitions lead from "up" to "lost"`},
	chainOf(upAndOut, failure+"{from: out, to: up, rate: 0/h}"):          {"no steady state"},
	chainOf(upAndOut, failure+"{from: out, to: up, rate: 2}"):            {`transitions[1].rate: "2" is not a rate with a unit`},
	chainOf(upAndOut, failure+"{from: out, to: up, rate: -2/d}"):         {`transitions[1].rate: the rate "-2/d" is negative`},
	chainOf(upAndOut, failure+"{from: out, to: up, rate: NaN/d}"):        {`transitions[1].rate: "NaN/d" is not a rate`},
	chainOf(upAndOut, "{from: up, to: out, fit: many}, "+repair):         {`transitions[0].fit: "many" is not a number`},
	chainOf(upAndOut, failure+"{from: out, to: upp, mean_time: 1h}"):     {`transitions[1].to: no state is named "upp"`},
	chainOf(upAndOut, failure+"{from: out, to: out, mean_time: 1h}"):     {"to itself"},
	chainOf(upAndOut+", {name: UP}", failure+repair):                     {`two states are named "UP"`},
	chainOf("{name: up}, {name: out}", failure+repair):                   {"no state is marked"},
	chainOf("{name: up}, {name: out, channels_down: 2}", failure+repair): {"channels_down: 2 is outside the range of 0 to 1"},
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for text, wants := range faulty {
		_, err := load(t, text)
		if err == nil {
			t.Errorf("%s: no error", text)
		} else if lines := strings.Split(err.Error(), "\n"); !slices.EqualFunc(lines, wants, strings.Contains) {
			t.Errorf("%s:\n%v\nwant %q", text, err, wants)
		}
	}
}

func TestLimits(t *testing.T) {
	nested := func(depth int) string {
		return "system: " + strings.Repeat("{series: [", depth-1) + "{ar: 1}" + strings.Repeat("]}", depth-1)
	}
	wide := func(blocks int) string { return "system: {series: [" + strings.Repeat("{ar: 1},", blocks-1) + "]}" }
	cycle := func(n int) string {
		var states, transitions strings.Builder
		for i := range n {
			fmt.Fprintf(&states, "{name: s%d, down: %v},", i, i == 1)
			fmt.Fprintf(&transitions, "{from: s%d, to: s%d, rate: 1/d},", i, (i+1)%n)
		}
		return chainOf(states.String(), transitions.String())
	}
	doubled := "{ar: 1}"
	for i := range 15 {
		doubled = fmt.Sprintf("{series: [&a%d %s, *a%d]}", i, doubled, i)
	}
	for _, text := range []string{nested(maxDepth), wide(maxBlocks), cycle(maxStates)} {
		predict(t, "%s", text)
	}
	for _, c := range [][2]string{
		{nested(maxDepth + 1), "nested more than 32 blocks deep"},
		{nested(100_000), "nested more than"},
		{wide(maxBlocks + 1), "system.series[9999]: the plan has more than 10000 blocks"},
		{"system: " + doubled, "more than"},
		{cycle(maxStates + 1), "more than 1000 Markov states"},
		{strings.Repeat("#", maxFileBytes+1), "at most 4 MB"},
	} {
		if _, err := load(t, c[0]); err == nil || !strings.Contains(err.Error(), c[1]) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.60s…: %.500v; want one line with %q", c[0], err, c[1])
		}
	}
}

func FuzzLoad(f *testing.F) {
	for text := range faulty {
		f.Add(text)
	}
	paths, _ := filepath.Glob(examples + "*.yaml")
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := load(t, text)
		if err != nil {
			return
		}
		checkSums(t, r)
		if _, err := json.Marshal([]any{r, r.Compare(3, 86400)}); err != nil || r.UR < 0 || r.UR >= 1 || r.OI < 0 || r.String() == "" {
			t.Errorf("%v: %+v", err, r)
		}
	})
}
