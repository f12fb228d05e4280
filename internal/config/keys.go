package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
)

// takes reports whether a version has the key from its own spec, and not from the version before.
func takes(version *fleet.Link, key string) bool {
	return version.Change == nil || slices.Contains(version.Change.Keys, key)
}

// set fills in the keys that a version states itself. A key that is stated with no value gets its default.
func (b *builder) set(link *fleet.Link, spec *commonSpec, fail fault) {
	var err error
	if takes(link, "name") {
		link.Name = spec.Name
	}
	if takes(link, "labels") {
		link.Labels = b.sharedLabels(spec.Labels)
		for _, name := range slices.Sorted(maps.Keys(spec.Labels)) {
			fail.check("labels", checkLabelName(name))
		}
	}
	if takes(link, "objective") {
		link.Objective, err = b.objective(spec.Objective, link.ID)
		fail.check("objective", err)
	}
	if takes(link, "plan") {
		link.Plan = b.plans[spec.Plan]
		if link.Plan == nil && spec.Plan != "" {
			link.Plan, err = plan.Load(spec.Plan)
			b.plans[spec.Plan] = link.Plan
			fail.check("plan", err)
		}
	}
	if takes(link, "min_coverage") {
		link.MinCoverage = b.config.Unlisted.MinCoverage
		if spec.MinCoverage != nil {
			link.MinCoverage, err = billionths(*spec.MinCoverage)
			fail.check("min_coverage", err)
		}
	}
	if takes(link, "outages_from_bins") {
		link.FewestOutages, err = fewestOutages(spec.OutagesFromBins, b.config.Unlisted.FewestOutages)
		fail.check("outages_from_bins", err)
	}
	if takes(link, "monthly_fee") {
		link.MonthlyFee, err = monthlyFee(spec.MonthlyFee)
		fail.check("monthly_fee", err)
	}
	if takes(link, "allocation") {
		link.Allocation, err = b.allocation(spec.Allocation)
		fail.check("allocation", err)
	}
	b.setService(link, spec, fail)
}

func (b *builder) setService(link *fleet.Link, spec *commonSpec, fail fault) {
	var err error
	from := takes(link, "in_service_from")
	until := takes(link, "in_service_until")
	if from {
		link.InServiceFrom, err = serviceBound(spec.InServiceFrom, 0, b.config.Zone)
		fail.check("in_service_from", err)
	}
	if until {
		link.InServiceUntil, err = serviceBound(spec.InServiceUntil, 1, b.config.Zone)
		fail.check("in_service_until", err)
	}
	switch {
	case link.InServiceUntil == 0 || link.InServiceUntil > link.InServiceFrom:
	case until:
		fail("in_service_until", errors.New("is not after in_service_from"))
	case from:
		fail("in_service_from", errors.New("is not before in_service_until: to bring it back into service, add in_service_until: null"))
	}
}

func checkLabelName(name string) error {
	if !labelName.MatchString(name) || strings.HasPrefix(name, "__") {
		return fmt.Errorf("%q is not a label name: use letters, digits and _, starting with a letter", name)
	}
	return nil
}

func fewestOutages(text string, otherwise bool) (bool, error) {
	switch strings.ToLower(text) {
	case "":
		return otherwise, nil
	case "fewest":
		return true, nil
	case "range":
		return false, nil
	}
	return otherwise, fmt.Errorf("%q is not range or fewest", text)
}

// sharedLabels returns one map for all links with the same labels, to save memory.
func (b *builder) sharedLabels(labels map[string]string) map[string]string {
	key := fmt.Sprintf("%q", labels)
	if b.labels[key] == nil {
		b.labels[key] = labels
	}
	return b.labels[key]
}

func (b *builder) objective(spec *objective.Spec, id string) (*objective.Objective, error) {
	if spec == nil {
		return nil, nil
	}
	text := written(reflect.ValueOf(spec).Elem())
	if known := b.objectives[text]; known != nil {
		return known, nil
	}
	resolved, err := spec.ResolveWith(b.causes)
	if err != nil {
		return nil, err
	}
	b.objectives[text] = resolved
	b.config.Written[resolved] = text
	if part, err := spec.Share.Share(); spec.Share != "" && err == nil {
		b.shares[resolved] = share{spec.Whole(), part}
	}
	if doubt := spec.Doubt(); doubt != "" {
		b.config.warn("in the objective of %q, %s", id, doubt)
	}
	return resolved, nil
}

// serviceBound reads a time, or a date as the midnight that many days after it begins.
func serviceBound(text string, days calendar.Date, zone *time.Location) (int64, error) {
	if text == "" {
		return 0, nil
	}
	if date, err := calendar.ParseDate(text); err == nil {
		return (date + days).Midnight(zone), nil
	}
	return calendar.ParseInstant(text, zone)
}

func billionths(share float64) (int64, error) {
	if !(share >= 0 && share <= 1) {
		return 0, fmt.Errorf("%v is not a share from 0 to 1, such as 0.999", share)
	}
	return int64(math.Round(share * 1e9)), nil
}
