package objective

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
)

const (
	f1703  = "f1703"
	f1492  = "f1492"
	f557   = "f557"
	g827   = "g827"
	custom = "custom"
)

// Standards are the values that a Spec's standard can take.
var Standards = []string{f1703, f1492, f557, g827, custom}

const (
	maxLengthKm = 100_000
	// An outage and the gap after it take twenty seconds at the least, so this limits nothing real.
	maxOI = 100_000_000
)

// resolver gathers an objective, its working and every fault in its Spec.
type resolver struct {
	spec      Spec
	causes    []string // those that oi_ignore_causes may name; nil for the built-in ones
	objective Objective
	ur, oi    *big.Rat
	faults    []error
	explain   bool
	working   []string
}

// Resolve works out the objective, or reports every fault in the Spec.
func (s Spec) Resolve() (*Objective, error) {
	return (&resolver{spec: s}).resolve()
}

// ResolveWith is Resolve where oi_ignore_causes may name these causes.
func (s Spec) ResolveWith(causes []string) (*Objective, error) {
	return (&resolver{spec: s, causes: causes}).resolve()
}

func standardName(stated string) string { return standardSpelling.Replace(canonical(stated)) }

var standardSpelling = strings.NewReplacer("itu_r", "", "itu_t", "", ".", "", "_", "")

func (r *resolver) resolve() (*Objective, error) {
	o := &r.objective
	o.Standard = standardName(r.spec.Standard)
	if !slices.Contains(Standards, o.Standard) {
		r.choose("standard", r.spec.Standard, Standards)
		return nil, errors.Join(r.faults...)
	}
	for _, f := range fields {
		if f.standards != nil && f.isSet(&r.spec) && !slices.Contains(f.standards, o.Standard) {
			r.fault("%s does not apply to %s, only to %s", f.key, o.Standard, list(f.standards, "and"))
		}
	}
	o.AppliesTo = Bidirectional
	switch o.Standard {
	case f1703:
		r.f1703()
	case f1492:
		r.f1492()
	case f557:
		r.f557()
	case g827:
		r.g827()
	case custom:
		r.custom()
	}
	if r.ur != nil && !below(r.ur, 1) {
		r.fault("the length is beyond %s: its formula leaves no available time", o.Standard)
	}
	if r.spec.AppliesTo != "" {
		o.AppliesTo = r.choose("applies_to", r.spec.AppliesTo, []string{EachDirection, Bidirectional})
	}
	r.takeShare()
	o.figureNotes = len(o.Notes)
	r.filterOI()
	if len(r.faults) > 0 {
		return nil, errors.Join(r.faults...)
	}
	resolved := *o // a copy, so that the resolver can be freed
	resolved.setLimits(r.ur, r.oi)
	return &resolved, nil
}

func (r *resolver) custom() {
	r.objective.Source = "Custom objective"
	r.length("length_km", r.spec.LengthKm)
	if r.spec.AR == "" && r.spec.OI == "" {
		r.fault("a custom objective needs ar, oi or both")
	}
	if ar := r.ratio("ar", r.spec.AR); ar != nil {
		r.ur = complement(ar)
		r.step("UR = 1 - %v = %v", decimal{ar}, decimal{r.ur})
	}
	r.oi = r.number("oi", r.spec.OI)
	if r.oi != nil {
		if r.oi.Sign() < 0 || above(r.oi, maxOI) || r.spec.OI.IsPercent() {
			r.fault("oi is %s; it must be a number of outages a year, from 0 to %d", r.spec.OI, maxOI)
		}
		r.step("OI = %v", decimal{r.oi})
	}
}

// takeShare gives one hop, or one cause, its part of the whole (F.1703, recommends 4 and 5).
func (r *resolver) takeShare() {
	share := r.ratio("share", r.spec.Share)
	if share == nil || !below(share, 1) {
		return
	}
	percent := decimal{mul(share, big.NewRat(100, 1))}
	r.objective.Source += fmt.Sprintf(", %v %% share", percent)
	r.step("A share of %v %%:", percent)
	scale := func(name string, whole *big.Rat) *big.Rat {
		if whole == nil {
			return nil
		}
		part := mul(whole, share)
		r.step("  %s = %v × %v = %v", name, decimal{share}, decimal{whole}, decimal{part})
		return part
	}
	r.ur, r.oi = scale("UR", r.ur), scale("OI", r.oi)
}

func (r *resolver) filterOI() {
	o := &r.objective
	// Outages last whole seconds: shorter than 10.5 s is shorter than 11 s.
	o.MinOutageSeconds = int64((time.Duration(r.spec.OIMinDuration) + time.Second - 1) / time.Second)
	if r.causes == nil {
		r.causes = BuiltInCauses
	}
	for _, name := range r.spec.OIIgnoreCauses {
		cause, err := FindCause(name, r.causes)
		if err != nil {
			r.fault("oi_ignore_causes: %w", err)
		} else if !slices.Contains(o.IgnoredCauses, cause) {
			o.IgnoredCauses = append(o.IgnoredCauses, cause)
		}
	}
	var leftOut []string
	if o.MinOutageSeconds > 0 {
		leftOut = append(leftOut, "shorter than "+calendar.FormatSeconds(o.MinOutageSeconds))
	}
	if len(o.IgnoredCauses) > 0 {
		leftOut = append(leftOut, "with the cause "+list(o.IgnoredCauses, "or"))
	}
	switch {
	case len(leftOut) > 0:
		r.note("Outages %s are left out of OI. They still count toward AR.", strings.Join(leftOut, ", and those "))
	case o.Standard == g827:
		r.note("Every outage is counted toward OI, although G.827's OI assumes four-hour repairs and leaves out short self-healing events such as fades.")
	}
}

// choose returns the choice that name spells, or "" after a fault.
func (r *resolver) choose(key, name string, choices []string) string {
	switch choice := canonical(name); {
	case slices.Contains(choices, choice):
		return choice
	case choice == "":
		r.fault("%s is missing: give %s", key, list(choices, "or"))
	default:
		r.fault("unknown %s %q: give %s", key, name, list(choices, "or"))
	}
	return ""
}

// number, ratio and length return nil where the value is unset or at fault.
func (r *resolver) number(key string, n Number) *big.Rat {
	if n == "" {
		return nil
	}
	value, err := n.Exact()
	if err != nil {
		r.fault("%s: %w", key, err)
	}
	return value
}

func (r *resolver) ratio(key string, n Number) *big.Rat {
	value := r.number(key, n)
	switch {
	case value == nil || value.Sign() > 0 && !above(value, 1):
		return value
	case value.Sign() > 0 && !above(value, 100) && !n.IsPercent():
		r.fault("%s is %s, but a ratio is at most 1: write %v or %v%%", key, n, decimal{over(value, 100)}, decimal{value})
	default:
		r.fault("%s is %s; it must be above 0 and at most 1", key, n)
	}
	return nil
}

func (r *resolver) length(key string, n Number) *big.Rat {
	value := r.number(key, n)
	if value != nil && (value.Sign() <= 0 || above(value, maxLengthKm) || n.IsPercent()) {
		r.fault("%s is %s; it must be above 0 and at most %d km", key, n, maxLengthKm)
		return nil
	}
	return value
}

func (r *resolver) fault(format string, args ...any) {
	r.faults = append(r.faults, fmt.Errorf(format, args...))
}

func (r *resolver) note(format string, args ...any) {
	r.objective.Notes = append(r.objective.Notes, fmt.Sprintf(format, args...))
}

func (r *resolver) step(format string, args ...any) {
	if r.explain {
		r.working = append(r.working, fmt.Sprintf(format, args...))
	}
}

// list writes "a, b or c".
func list(names []string, conjunction string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}
