package sla

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/internal/wire"
)

// Spec is an agreement as the config states it.
type Spec struct {
	Name           string `json:"name" yaml:"name"`
	fleet.Selector `yaml:",inline"`
	Period         string           `json:"period,omitempty" yaml:"period"`
	Starts         string           `json:"starts,omitempty" yaml:"starts"`
	Ends           string           `json:"ends,omitempty" yaml:"ends"`
	AR             objective.Number `json:"ar,omitempty" yaml:"ar"`
	Outages        *int64           `json:"outages,omitempty" yaml:"outages"`
	AppliesTo      string           `json:"applies_to,omitempty" yaml:"applies_to"`
	Hours          []Hours          `json:"hours,omitempty" yaml:"hours"`
	Timezone       string           `json:"timezone,omitempty" yaml:"timezone"`
	Credits        []TierSpec       `json:"credits,omitempty" yaml:"credits"`
}

// TierSpec is a tier as the config states it.
type TierSpec struct {
	Below  objective.Number `json:"below" yaml:"below"`
	Credit objective.Number `json:"credit" yaml:"credit"`
}

// earliest is the first day of an agreement that names none, which makes its periods the calendar's.
var earliest = calendar.NewDate(2000, 1, 1)

// Compile checks the spec, and reports all its faults. Without a time zone of its own, it is in zone.
func (spec Spec) Compile(zone *time.Location) (*SLA, error) {
	s := &SLA{Name: spec.Name, Selector: spec.Selector, Zone: zone, Spec: spec}
	var faults []error
	if err := wire.CheckID(spec.Name); err != nil {
		faults = append(faults, fmt.Errorf("the name %w", err))
	}
	if spec.Empty() {
		faults = append(faults, errors.New("an SLA needs links or labels"))
	}
	var err error
	if spec.Timezone != "" {
		s.Zone, err = calendar.LoadZone(spec.Timezone)
		faults = append(faults, err)
	}
	s.hours, err = newHours(spec.Hours)
	faults = append(faults, s.setPeriods(), s.setObjective(), err)
	for i, tier := range spec.Credits {
		if err := s.addTier(tier); err != nil {
			faults = append(faults, fmt.Errorf("credits[%d]: %w", i, err))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	slices.SortStableFunc(s.Credits, func(a, b Tier) int { return cmp.Compare(allowed(a.Below), allowed(b.Below)) })
	s.Spec.Timezone = s.Zone.String()
	s.summary = s.summarize()
	return s, nil
}

func (s *SLA) setPeriods() (err error) {
	for months, name := range periodNames {
		if strings.EqualFold(cmp.Or(s.Spec.Period, "month"), name) {
			s.Months = months
		}
	}
	if s.Months == 0 {
		return fmt.Errorf("period: %q is not month, quarter or year", s.Spec.Period)
	}
	s.Starts = earliest
	if s.Spec.Starts != "" {
		if s.Starts, err = calendar.ParseDate(s.Spec.Starts); err != nil {
			return fmt.Errorf("starts: %w", err)
		}
		if s.Starts <= 0 {
			return fmt.Errorf("starts: %s is not after 1970", s.Starts)
		}
	}
	if s.Spec.Ends == "" {
		return nil
	}
	if s.ends, err = calendar.ParseDate(s.Spec.Ends); err != nil {
		return fmt.Errorf("ends: %w", err)
	}
	if s.ends <= s.Starts {
		return fmt.Errorf("ends (%s) is not after starts (%s)", s.ends, s.Starts)
	}
	// "To 30 June" and "to 1 July" both mean a contract year, and never a further period of one day.
	if !s.begins(s.ends) {
		s.ends++
	}
	return nil
}

func (s *SLA) setObjective() (err error) {
	spec := objective.Spec{Standard: "custom", AR: s.Spec.AR, AppliesTo: s.Spec.AppliesTo}
	const most = 1_000_000
	switch outages := s.Spec.Outages; {
	case outages == nil && spec.AR == "":
		return errors.New("an SLA needs ar, outages or both")
	case outages == nil:
	case *outages < 0 || *outages > most:
		return fmt.Errorf("outages is %d; it must be from 0 to %d", *outages, most)
	default:
		spec.OI = objective.Number(strconv.FormatInt(*outages, 10))
	}
	if s.Objective, err = spec.Resolve(); err == nil {
		s.Objective.Source = "SLA " + s.Name
	}
	return err
}

func (s *SLA) addTier(tier TierSpec) error {
	if tier.Below == "" || tier.Credit == "" {
		return errors.New("a tier needs below and credit, as in {below: 99.9%, credit: 10%}")
	}
	below, err := objective.Spec{Standard: "custom", AR: tier.Below}.Resolve()
	if err != nil {
		return errors.New("below" + strings.TrimPrefix(err.Error(), "ar"))
	}
	if s.Objective != nil {
		below.AppliesTo = s.Objective.AppliesTo
	}
	credit, _, err := tier.Credit.Float()
	switch {
	case err != nil:
		return fmt.Errorf("credit: %w", err)
	case credit > 1 && !strings.HasSuffix(string(tier.Credit), "%"):
		return fmt.Errorf("credit is %s, but it is a share of the fee: write %[1]s%%", tier.Credit)
	case credit < 0:
		return fmt.Errorf("credit is %s, which is negative", tier.Credit)
	}
	s.Credits = append(s.Credits, Tier{below, credit})
	return nil
}

// allowed returns an objective's UR, which orders tiers more finely than its AR.
func allowed(o *objective.Objective) float64 {
	ur, _ := o.UR()
	return ur
}

// Doubts names what has a clear meaning but is unlikely to be what the contract says.
func (s *SLA) Doubts() (doubts []string) {
	percent := func(share float64) string { return strconv.FormatFloat(share*100, 'g', 12, 64) + "%" }
	words := func(t Tier) string {
		ar, _ := t.Below.AR()
		return percent(t.Credit) + " below " + percent(ar)
	}
	for i, tier := range s.Credits {
		if ar, ok := s.Objective.AR(); ok && tier.Credit > 0 && allowed(tier.Below) < allowed(s.Objective) {
			doubts = append(doubts, fmt.Sprintf("the tier of %s contradicts ar: it gives a credit for a period that meets %s", words(tier), percent(ar)))
		}
		for _, milder := range s.Credits[:i] {
			if allowed(milder.Below) == allowed(tier.Below) || milder.Credit >= tier.Credit {
				doubts = append(doubts, fmt.Sprintf("the tiers of %s and %s contradict each other; the larger credit holds", words(milder), words(tier)))
				break
			}
		}
	}
	if s.hours != nil {
		doubts = append(doubts, s.hours.overlaps()...)
	}
	return doubts
}
