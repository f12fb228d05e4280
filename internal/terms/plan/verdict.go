package plan

import (
	"maps"
	"math"
	"slices"

	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/objective"
)

// Margin is what the objective allows beyond the prediction. A negative margin
// is a breach, and a null one is a figure that the objective does not set.
type Margin struct {
	MinutesPerYear *float64 `json:"unavailable_minutes_per_year"`
	OI             *float64 `json:"oi"`
	// CountedOI is the predicted OI without the outages that the objective leaves out.
	CountedOI float64 `json:"counted_oi"`
}

// relativeError is the relative error that a prediction may carry. A design whose
// blocks add up to exactly its objective meets it.
const relativeError = 1e-12

func margin(allowed, predicted float64) float64 {
	if math.Abs(allowed-predicted) <= relativeError*allowed {
		return 0
	}
	return allowed - predicted
}

func verdict(margins ...*float64) string {
	if slices.ContainsFunc(margins, func(m *float64) bool { return m != nil && *m < 0 }) {
		return "breached"
	}
	return "met"
}

func (r *Result) judge(allocation map[string]float64) {
	o := r.Objective
	if o == nil {
		return
	}
	r.Margin = &Margin{CountedOI: r.countedOI()}
	if ur, ok := o.UR(); ok {
		r.Margin.MinutesPerYear = new(margin(ur*minutesPerYear, r.MinutesPerYear))
		for _, name := range slices.Sorted(maps.Keys(allocation)) {
			cause := r.causeNamed(name)
			cause.AllocatedMinutes = new(allocation[name] * ur * minutesPerYear)
			cause.Verdict = verdict(new(margin(*cause.AllocatedMinutes, cause.MinutesPerYear)))
		}
	}
	if oi, ok := o.OI(); ok {
		r.Margin.OI = new(margin(oi, r.Margin.CountedOI))
	}
	r.Verdict = verdict(r.Margin.MinutesPerYear, r.Margin.OI)
	for _, note := range o.Notes {
		r.note("%s", note)
	}
	if o.AppliesTo == objective.EachDirection {
		r.note("The objective is for each direction. If the plan describes both together, the verdict errs on the safe side.")
	}
	// Few long outages make years very unequal: the mean can be well inside a budget that one repair uses up.
	if ur, ok := o.UR(); ok && r.Verdict == "met" {
		r.warnOfSingleOutage(ur * minutesPerYear)
	}
}

// allowForRainBounds makes the verdict provisional if it rests on a figure that is only a bound.
func (r *Result) allowForRainBounds(system figure) {
	if r.Margin == nil {
		return
	}
	var mayBeMore bool
	var mayBeLess downtime
	for _, hop := range r.Rain {
		mayBeMore = mayBeMore || hop.Bound == AtLeast || hop.Bound == Unbounded
		if hop.Bound == AtMost || hop.Bound == Unbounded {
			mayBeLess.ur += system.byElement[hop.element].ur
			mayBeLess.oi += system.byElement[hop.element].oi
		}
	}
	overBy := func(margin *float64, amount float64) bool { return margin != nil && *margin+amount < 0 }
	surelyBreached := overBy(r.Margin.MinutesPerYear, mayBeLess.ur*minutesPerYear) || overBy(r.Margin.OI, mayBeLess.oi)
	if !surelyBreached && (mayBeMore || r.Verdict == "breached") {
		r.Verdict = "provisional"
	}
}

// warnOfSingleOutage names the likeliest element whose mean outage is longer
// than a whole year's budget, unless it comes less than once in a century.
func (r *Result) warnOfSingleOutage(budgetMinutes float64) {
	worst := Element{OI: 0.01}
	for _, element := range r.Elements {
		if element.OI > worst.OI && element.MinutesPerYear/element.OI > budgetMinutes {
			worst = element
		}
	}
	if worst.Name != "" {
		r.note("The verdict is for the long-run mean. One outage due to %s, expected every %s years, lasts %s minutes on average and alone breaches that year.",
			worst.Name, number(1/worst.OI), number(worst.MinutesPerYear/worst.OI))
	}
}

// countedOI applies the objective's filter. Outage lengths are taken as
// exponential about each element's mean, as in G.827 8.
func (r *Result) countedOI() float64 {
	o := r.Objective
	if o.MinOutageSeconds == 0 && len(o.IgnoredCauses) == 0 {
		return r.OI
	}
	counted := 0.0
	for _, element := range r.Elements {
		if element.OI > 0 && element.MinutesPerYear > 0 && !slices.Contains(o.IgnoredCauses, kindOf(element.Cause).measured) {
			meanSeconds := 60 * element.MinutesPerYear / element.OI
			counted += element.OI * math.Exp(-float64(o.MinOutageSeconds)/meanSeconds)
		}
	}
	return counted
}

// allocation reads the shares of the objective's downtime by cause (G.911 8.2).
func (e *evaluator) allocation(doc *document) map[string]float64 {
	at := yamlfile.Path{"allocation"}
	_, hasAR := e.result.Objective.AR()
	if refused := doc.Objective != nil && e.result.Objective == nil; len(doc.Allocation) > 0 && !hasAR && !refused {
		e.fault(at, "an allocation shares out the objective's downtime, so it needs an objective with an AR")
	}
	shares := map[string]float64{}
	total := 0.0
	for _, name := range slices.Sorted(maps.Keys(doc.Allocation)) {
		share, rest, err := doc.Allocation[name].Float()
		switch kind := kindOf(name); {
		case kind.name == "":
			e.fault(at.At(name), "unknown cause: give one of %s", causeNames())
		case err != nil || share < 0 || rest < 0:
			e.fault(at.At(name), "%q is not a share from 0 to 1, such as 0.25 or 25%%", doc.Allocation[name])
		default:
			shares[kind.name] += share
			total += share
		}
	}
	if margin(1, total) < 0 {
		e.fault(at, "the shares add up to %s %%", number(100*total))
	}
	return shares
}
