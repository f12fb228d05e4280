// Package plan predicts a link's availability from its design: parts counts
// and Markov models by ITU-T G.911, protection structures by G.827 Annex A and
// ITU-R F.557, and rain by ITU-R P.530. It judges the prediction against an
// objective, ranks what causes the downtime, and says whether measured outages fit it.
//
// Inside the package, times are in years and rates are per year.
package plan

import (
	"fmt"
	"os"
	"strings"

	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/objective"
)

const (
	minutesPerYear = objective.MinutesPerYear
	hoursPerYear   = minutesPerYear / 60.0
	secondsPerYear = minutesPerYear * 60.0

	// oneFIT is one failure in 1e9 hours. G.911 5.1 rounds its inverse to 1.14e5 years.
	oneFIT = hoursPerYear / 1e9
)

// The limits on a plan.
const (
	maxFileBytes = 4 << 20
	maxDepth     = 32     // of blocks and parts lists inside each other
	maxBlocks    = 10_000 // blocks and parts together, aliases written out
	maxCount     = 1_000_000
	maxParallel  = 100
	maxWorking   = 1000
	maxSpare     = 16
	maxStates    = 1000 // in all of a plan's Markov models
)

// The ways to combine blocks.
const (
	additive = "additive" // the standards' formulas, which count overlapping outages twice
	exact    = "exact"    // the steady state of independent blocks
)

// Result is what a plan predicts for one channel, in the long run.
type Result struct {
	Name           string  `json:"name,omitempty"`
	Method         string  `json:"method"`
	AR             float64 `json:"ar"`
	UR             float64 `json:"ur"`
	OI             float64 `json:"oi"`
	MinutesPerYear float64 `json:"unavailable_minutes_per_year"`

	// The mean available time between outages, and their mean length. Both
	// are nil for a system that never fails.
	MTBF *float64 `json:"mtbf_years"`
	MTTR *float64 `json:"mttr_hours"`

	// These count all equipment given by FIT, MTBF or parts, standby included.
	FIT            float64 `json:"equipment_fit"`
	RepairsPerYear float64 `json:"repairs_per_year"`

	Verdict   string               `json:"verdict"` // met, breached, provisional or none
	Objective *objective.Objective `json:"objective"`
	Margin    *Margin              `json:"margin"`

	Causes   []Cause   `json:"causes"`   // largest share first
	Elements []Element `json:"elements"` // largest share first
	Units    []Unit    `json:"units"`
	Models   []Model   `json:"markov"`
	Rain     []Rain    `json:"rain,omitempty"`
	Notes    []string  `json:"notes"`
}

// Load reads a plan file and evaluates it. The error holds every fault in the
// file, each with its line and place.
func Load(path string) (*Result, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxFileBytes {
		return nil, fmt.Errorf("%s: a plan may be at most %d MB", path, maxFileBytes>>20)
	}
	var doc document
	file, err := yamlfile.Load(path, &doc)
	if err != nil {
		return nil, err
	}
	result := &Result{
		Name: oneLine(doc.Name), Method: strings.ToLower(strings.TrimSpace(doc.Method)), Verdict: "none",
		Units: []Unit{}, Models: []Model{}, Notes: []string{},
	}
	e := &evaluator{file: file, result: result, faulty: file.Err() != nil}
	switch result.Method {
	case "":
		result.Method = additive
	case additive, exact:
	default:
		e.fault(yamlfile.Path{"method"}, "unknown method %q: give %s or %s", doc.Method, additive, exact)
	}
	var system figure
	if doc.System == nil {
		e.fault(nil, "the plan has no system; the simplest is system: {mtbf: 2y, mttr: 12h}")
	} else {
		system = e.blockWithCopies(doc.System, place{path: yamlfile.Path{"system"}})
	}
	if doc.Objective != nil {
		result.Objective = e.resolve(doc.Objective, yamlfile.Path{"objective"})
	}
	allocation := e.allocation(&doc)
	if err := file.Err(); err != nil {
		return nil, err
	}
	result.summarise(system)
	result.rank(e.elements, system)
	result.judge(allocation)
	result.allowForRainBounds(system)
	return result, nil
}

func (r *Result) summarise(system figure) {
	r.AR = 1 - system.ur
	r.UR = system.ur
	r.OI = system.oi
	r.MinutesPerYear = r.UR * minutesPerYear
	r.MTBF = quotient(r.AR, r.OI)
	r.MTTR = quotient(r.UR*hoursPerYear, r.OI)
	r.FIT, r.RepairsPerYear = system.repairs/oneFIT, system.repairs
	if r.Method == additive && r.UR > 0.01 {
		r.note("At this unavailability the standards' formulas can overstate the downtime, because they count overlapping outages twice. With method: exact they count once.")
	}
}
