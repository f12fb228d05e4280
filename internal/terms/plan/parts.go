package plan

import "math"

// Unit is the parts count of one block (G.911 4.4).
type Unit struct {
	Name        string  `json:"name"`
	Environment float64 `json:"environment"`
	// FIT and MTBF count the failures that affect service; repairs count all.
	FIT            float64  `json:"fit"`
	MTBF           *float64 `json:"mtbf_years"`
	RepairsPerYear float64  `json:"repairs_per_year"`
	Parts          []Part   `json:"parts"`
}

// Part is a line of a parts count, before the environment factor of its unit.
type Part struct {
	Name             string  `json:"name"`
	Quantity         float64 `json:"quantity"`
	GenericFIT       float64 `json:"generic_fit"`
	Factor           float64 `json:"factor"` // all of its factors multiplied
	FIT              float64 `json:"fit"`
	ServiceAffecting bool    `json:"service_affecting"`
	Parts            []Part  `json:"parts,omitempty"`
}

// failureRate tells the failures that need a repair from those of them that
// also cut service (G.911 4.4.1).
type failureRate struct{ all, service float64 }

func (e *evaluator) unit(b *block, p place) failureRate {
	environment := e.amount(b.Environment, p.key("environment"), 1)
	parts, rate := e.parts(b.Parts, p.at("parts"))
	rate = failureRate{environment * rate.all, environment * rate.service}
	e.result.Units = append(e.result.Units, Unit{
		Name: p.label(), Environment: environment, Parts: parts,
		FIT: rate.service / oneFIT, MTBF: quotient(1, rate.service), RepairsPerYear: rate.all,
	})
	return rate
}

// parts adds up quantity × generic rate × factors (G.911 4.4.2 to 4.4.4).
func (e *evaluator) parts(parts []*part, p place) (lines []Part, total failureRate) {
	if len(parts) == 0 {
		e.fault(p.path, "the list is empty")
	}
	for i, part := range parts {
		at := p.at(i)
		if part == nil || !e.enter(&at) {
			break
		}
		line := Part{
			Name: oneLine(part.Name), Quantity: e.amount(part.Quantity, at.key("quantity"), 1), Factor: e.factors(part, at),
			ServiceAffecting: part.ServiceAffecting == nil || *part.ServiceAffecting,
		}
		if line.Name == "" {
			line.Name = at.path[len(at.path)-2:].String()
		}
		var each failureRate
		switch e.oneOf(at, choice{"fit", part.FIT != nil}, choice{"mtbf", part.MTBF != nil}, choice{"parts", part.Parts != nil}) {
		case "parts":
			line.Parts, each = e.parts(part.Parts, at.at("parts"))
		case "fit", "mtbf":
			each.all = e.generic(part.FIT, part.MTBF, at)
			each.service = each.all
		}
		scale := line.Quantity * line.Factor
		if !(scale*each.all <= maxAmount) {
			e.fault(at.path, "this part fails more than %g times a year; check its factors", maxAmount)
			continue
		}
		line.GenericFIT, line.FIT = each.all/oneFIT, scale*each.all/oneFIT
		total.all += scale * each.all
		if line.ServiceAffecting {
			total.service += scale * each.service
		}
		lines = append(lines, line)
	}
	return lines, total
}

func (e *evaluator) factors(part *part, p place) float64 {
	temperature := e.amount(part.Temperature, p.key("temperature"), 1)
	if part.Arrhenius != nil {
		if part.Temperature != nil {
			e.fault(p.path, "temperature and arrhenius both give the temperature factor: give one of them")
		}
		temperature = e.acceleration(part.Arrhenius, p.at("arrhenius"))
	}
	return temperature * e.amount(part.Quality, p.key("quality"), 1) * e.amount(part.Stress, p.key("stress"), 1) *
		e.amount(part.Environment, p.key("environment"), 1)
}

// acceleration is the Arrhenius factor exp(E/k · (1/T1 - 1/T2)) of G.911 3.
func (e *evaluator) acceleration(a *arrhenius, p place) float64 {
	const boltzmann, zeroCelsius = 8.6e-5, 273.15 // eV/K as G.911 rounds it, and K
	energy := e.within(a.ActivationEV, p.key("activation_ev"), 0, 5)
	// The top of the range also catches a temperature given in kelvin.
	reference := e.within(a.ReferenceC, p.key("reference_c"), -100, 250) + zeroCelsius
	operating := e.within(a.OperatingC, p.key("operating_c"), -100, 250) + zeroCelsius
	return math.Exp(energy / boltzmann * (1/reference - 1/operating))
}
