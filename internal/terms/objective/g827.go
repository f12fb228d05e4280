package objective

import (
	"fmt"
	"math/big"
	"strings"
)

const (
	npe      = "npe"
	ipce     = "ipce"
	icpce    = "icpce"
	endToEnd = "end_to_end"

	standardPriority = "standard"
	highPriority     = "high"

	lastTabulatedK = 34 // Table 1 stops below 10,900 km
)

// The values that a Spec's element and priority can take.
var (
	Elements   = []string{npe, ipce, icpce, endToEnd}
	Priorities = []string{standardPriority, highPriority}
)

// elementTable holds a constant and a slope for each of j = 1 to 4.
type elementTable map[[2]string][4][2]string

// G.827 Table 3: A and X, in units of 1e-4.
var elementURs = elementTable{
	{ipce, standardPriority}:  {{"0", "3"}, {"75", "4"}, {"150", "5"}, {"250", "5"}},
	{ipce, highPriority}:      {{"0", "0.6"}, {"15", "0.8"}, {"30", "1"}, {"50", "1"}},
	{npe, standardPriority}:   {{"0", "5"}, {"100", "8"}, {"275", "5"}, {"375", "5"}},
	{npe, highPriority}:       {{"0", "0.8"}, {"20", "1.6"}, {"55", "1"}, {"75", "1"}},
	{icpce, standardPriority}: {{"0", "25"}, {"100", "40"}, {"275", "25"}, {"375", "25"}},
	{icpce, highPriority}:     {{"0", "0.8"}, {"20", "1.6"}, {"55", "1"}, {"75", "1"}},
}

// G.827 Table 4: B and Y, in outages a year.
var elementOIs = elementTable{
	{ipce, standardPriority}:  {{"4", "0.6"}, {"14", "1"}, {"35", "1.4"}, {"65", "2"}},
	{ipce, highPriority}:      {{"1", "0.2"}, {"3", "0.3"}, {"8", "0.4"}, {"15", "0.6"}},
	{npe, standardPriority}:   {{"5", "0.6"}, {"18", "1"}, {"40", "1.6"}, {"75", "2"}},
	{npe, highPriority}:       {{"1", "0.4"}, {"4", "0.4"}, {"10", "0.4"}, {"16", "0.6"}},
	{icpce, standardPriority}: {{"5", "0.6"}, {"18", "1"}, {"40", "1.6"}, {"75", "2"}},
	{icpce, highPriority}:     {{"1", "0.4"}, {"4", "0.4"}, {"10", "0.4"}, {"16", "0.6"}},
}

// element is a path element with its length categories (clauses 5 and 7.3).
type element struct {
	name, priority string
	km             *big.Rat
	j, k           int64
}

func newElement(name, priority string, km *big.Rat) element {
	j := min(4, floor(over(km, 2500))+1)
	return element{name, priority, km, j, floor(over(km, 100)) + 1 - 25*(j-1)}
}

func (e element) String() string {
	return fmt.Sprintf("%s, %s priority, %v km", strings.ToUpper(e.name), e.priority, decimal{e.km})
}

func (e element) constants(table elementTable) [2]string {
	return table[[2]string{e.name, e.priority}][e.j-1]
}

func (e element) lookUp(table elementTable) *big.Rat {
	c := e.constants(table)
	return add(constant(c[0]), mul(big.NewRat(e.k, 1), constant(c[1])))
}

func (e element) ur() *big.Rat { return over(e.lookUp(elementURs), 10_000) }

func (r *resolver) g827() {
	name := r.choose("element", r.spec.Element, Elements)
	priority := r.priority()
	km := r.routeLength()
	if name != "" && name != endToEnd && r.spec.LengthKm == "" && r.spec.AirDistanceKm == "" {
		r.fault("length_km is missing: a path element's objective depends on it, or on air_distance_km")
	}
	switch {
	case name == "" || priority == "":
	case name == endToEnd:
		r.ur = constant("0.09")
		r.oi = constant("250")
		if priority == highPriority {
			r.ur = constant("0.02")
			r.oi = constant("70")
		}
		r.objective.Source = fmt.Sprintf("ITU-T G.827, end to end, %s priority", priority)
		r.step("G.827 7.2, Table 2, %s priority: UR = %v, OI = %v", priority, decimal{r.ur}, decimal{r.oi})
		if km != nil && km.Cmp(big.NewRat(27_500, 1)) != 0 {
			r.note("G.827's end-to-end figures are for its 27,500 km reference path, and do not scale with this path's %v km.", decimal{km})
		}
	case km != nil:
		e := newElement(name, priority, km)
		r.objective.Source = "ITU-T G.827, " + e.String()
		r.step("G.827 7.3, Tables 1, 3 and 4, %v:", e)
		r.ur = r.elementUR(e)
		r.oi = e.lookUp(elementOIs)
		c := e.constants(elementOIs)
		r.step("  OI = B + k × Y = %s + %d × %s = %v", c[0], e.k, c[1], decimal{r.oi})
	}
}

// elementUR gives the element's UR with its working and the notes that it calls for.
func (r *resolver) elementUR(e element) *big.Rat {
	ur := e.ur()
	c := e.constants(elementURs)
	r.step("  j = min(4, floor(L/2500) + 1) = %d", e.j)
	r.step("  k = floor(L/100) + 1 - 25 × (j - 1) = %d", e.k)
	r.step("  UR = (A + k × X) × 1e-4 = (%s + %d × %s) × 1e-4 = %v", c[0], e.k, c[1], decimal{ur})
	if e.k > lastTabulatedK {
		r.note("G.827's table of k stops below 10,900 km; its formula is extended to %v km.", decimal{e.km})
	}
	if e.name == icpce && e.priority == standardPriority {
		r.note("The AR of a standard ICPCE follows G.827 Table 3, whose X values look five times too large: " +
			"for 1450 km it gives UR 375e-4, where Appendix II uses 75e-4. No erratum is known.")
	}
	return ur
}

func (r *resolver) priority() string {
	switch strings.ReplaceAll(canonical(r.spec.Priority), "_", "") {
	case "":
		return standardPriority
	case "preemptible", "preemptable":
		r.fault("G.827 sets no objective for pre-emptible priority: leave the objective out, or use custom")
		return ""
	}
	return r.choose("priority", r.spec.Priority, Priorities)
}

// routeLength is the L of clause 5.
func (r *resolver) routeLength() *big.Rat {
	route := r.length("length_km", r.spec.LengthKm)
	air := r.length("air_distance_km", r.spec.AirDistanceKm)
	if air == nil {
		return route
	}
	if r.spec.Submarine {
		if r.spec.LengthKm == "" {
			r.fault("length_km is missing: a submarine cable uses its real length, not the air distance")
		}
		r.step("G.827 clause 5: a submarine cable uses its real length, whatever the air distance")
		return route
	}
	km := big.NewRat(1500, 1)
	rule := "from 1000 to 1200 km, a fixed length"
	if below(air, 1000) {
		km = mul(air, constant("1.5"))
		rule = "below 1000 km, × 1.5"
	} else if !below(air, 1200) {
		km = mul(air, constant("1.25"))
		rule = "from 1200 km, × 1.25"
	}
	r.step("G.827 clause 5: an air distance of %v km (%s) gives %v km", decimal{air}, rule, decimal{km})
	if route != nil {
		if route.Cmp(km) < 0 {
			km = route
		}
		r.step("  L = the smaller of that and the real route of %v km = %v km", decimal{route}, decimal{km})
	}
	return km
}
