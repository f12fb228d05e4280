package plan

import (
	"cmp"
	"slices"
	"strings"
)

// Element is a leaf of the plan with the downtime of the system that is due to it.
type Element struct {
	Name           string  `json:"name"`
	Place          string  `json:"place"`
	Cause          string  `json:"cause"`
	Share          float64 `json:"share"`
	MinutesPerYear float64 `json:"unavailable_minutes_per_year"`
	OI             float64 `json:"oi"`
}

// Cause is the downtime of all elements with one cause (G.911 8).
type Cause struct {
	Cause          string  `json:"cause"`
	Group          string  `json:"group,omitempty"`
	Share          float64 `json:"share"`
	MinutesPerYear float64 `json:"unavailable_minutes_per_year"`
	OI             float64 `json:"oi"`

	// Set where the plan allocates part of its objective to this cause.
	AllocatedMinutes *float64 `json:"allocated_minutes_per_year,omitempty"`
	Verdict          string   `json:"verdict,omitempty"`
}

const (
	unspecified = "unspecified"
	terminals   = "terminals and repeaters"
)

// causeKind is a cause that a plan can name.
type causeKind struct {
	name     string
	group    string // its heading in G.911 Table 8, if it shares one
	measured string // the cause that a measured outage of this kind would be given
}

var causeKinds = []causeKind{
	{"multiplexer", "", "equipment"},
	{"cable", "", "equipment"},
	{"hardware", terminals, "equipment"},
	{"software", terminals, "equipment"},
	{"procedure", terminals, "human"},
	{"propagation", "", "propagation"},
	{"equipment", "", "equipment"},
	{"power", "", "power"},
	{"interference", "", "interference"},
	{"human", "", "human"},
	{"other", "", "other"},
}

// kindOf has an empty name for a cause that it does not know.
func kindOf(cause string) causeKind {
	cause = strings.ToLower(strings.TrimSpace(cause))
	for _, kind := range causeKinds {
		if kind.name == cause {
			return kind
		}
	}
	return causeKind{}
}

func causeNames() string {
	var names []string
	for _, kind := range causeKinds {
		names = append(names, kind.name)
	}
	return strings.Join(names, ", ")
}

// cause returns the named cause, or else the inherited one.
func (e *evaluator) cause(name string, p place) string {
	if name == "" {
		return cmp.Or(p.cause, unspecified)
	}
	kind := kindOf(name)
	if kind.name == "" {
		e.fault(p.key("cause"), "unknown cause %q: give one of %s", name, causeNames())
	}
	return kind.name
}

func (r *Result) rank(elements []Element, system figure) {
	for i := range elements {
		element, due := &elements[i], system.byElement[i]
		element.Share = fraction(due.ur, system.ur)
		element.MinutesPerYear = due.ur * minutesPerYear
		element.OI = due.oi
		cause := r.causeNamed(element.Cause)
		cause.Share += element.Share
		cause.MinutesPerYear += element.MinutesPerYear
		cause.OI += element.OI
	}
	r.Elements = elements
	slices.SortStableFunc(r.Elements, func(a, b Element) int { return cmp.Compare(b.Share, a.Share) })
	slices.SortStableFunc(r.Causes, func(a, b Cause) int { return cmp.Compare(b.Share, a.Share) })
}

// causeNamed finds a cause's line, and adds it if there is none.
func (r *Result) causeNamed(name string) *Cause {
	i := slices.IndexFunc(r.Causes, func(c Cause) bool { return c.Cause == name })
	if i < 0 {
		i = len(r.Causes)
		r.Causes = append(r.Causes, Cause{Cause: name, Group: kindOf(name).group})
	}
	return &r.Causes[i]
}
