package sla

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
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

	Holidays    Holidays `json:"holidays,omitempty" yaml:"holidays"`
	Excuse      []string `json:"excuse,omitempty" yaml:"excuse"` // the config checks them against its causes
	Notice      string   `json:"notice,omitempty" yaml:"notice"`
	MinOutage   string   `json:"min_outage,omitempty" yaml:"min_outage"`
	NeedsTicket bool     `json:"needs_ticket,omitempty" yaml:"needs_ticket"`

	Combine  string           `json:"combine,omitempty" yaml:"combine"`
	Cap      objective.Number `json:"cap,omitempty" yaml:"cap"`
	Currency string           `json:"currency,omitempty" yaml:"currency"`
	Supplier string           `json:"supplier,omitempty" yaml:"supplier"`
}

const maxOutages = 1_000_000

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
	faults = slices.Concat(faults, s.setExcuses(), s.setTiers(), s.setPayment())
	holidays, err := spec.Holidays.dates()
	faults = append(faults, err)
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	s.holidays = wholeDays(holidays, s.Zone)
	s.Spec.Timezone = s.Zone.String()
	s.summary = s.summarize(holidays)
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
	onlyTiers := s.Spec.Outages == nil && spec.AR == ""
	canBreach := func(t TierSpec) bool { return t.DowntimeOver != "" || t.OutagesOver != nil || t.OutageOver != "" }
	switch {
	case onlyTiers && !slices.ContainsFunc(s.Spec.Credits, canBreach):
		return errors.New("an SLA needs ar, outages or both, or else a tier of downtime_over, outages_over or outage_over")
	case onlyTiers:
		spec.OI = "0" // so that applies_to is checked; the limit is dropped below
	case s.Spec.Outages != nil:
		if err := checkCount("outages", *s.Spec.Outages, 0, maxOutages); err != nil {
			return err
		}
		spec.OI = objective.Number(strconv.FormatInt(*s.Spec.Outages, 10))
	}
	if s.Objective, err = spec.Resolve(); err != nil {
		return err
	}
	if onlyTiers {
		s.Objective = &objective.Objective{Standard: s.Objective.Standard, AppliesTo: s.Objective.AppliesTo}
	}
	s.Objective.Source = "SLA " + s.Name
	return nil
}

func (s *SLA) setExcuses() (faults []error) {
	var err error
	s.Excuse = s.Spec.Excuse
	s.NeedsTicket = s.Spec.NeedsTicket
	s.Work.SLA = s.Name
	s.Work.NeedsNotice = s.Spec.Notice != ""
	if s.Work.NeedsNotice {
		s.Work.Notice, err = wholeSeconds("notice", s.Spec.Notice)
		faults = append(faults, err)
	}
	if s.Spec.MinOutage != "" {
		s.MinOutage, err = wholeSeconds("min_outage", s.Spec.MinOutage)
		faults = append(faults, err)
	}
	return faults
}

func (s *SLA) setTiers() (faults []error) {
	if len(s.Spec.Credits) > maxTiers {
		return []error{fmt.Errorf("credits has %d tiers, and the limit is %d", len(s.Spec.Credits), maxTiers)}
	}
	for i, stated := range s.Spec.Credits {
		tier, err := stated.compile()
		if err != nil {
			faults = append(faults, fmt.Errorf("credits[%d]: %w", i, err))
			continue
		}
		if tier.Below != nil && s.Objective != nil {
			tier.Below.AppliesTo = s.Objective.AppliesTo
		}
		s.Tiers = append(s.Tiers, tier)
	}
	return faults
}

var kindOrder = []Kind{Below, DowntimeOver, OutagesOver, BreachesInARow, OutageOver}

// orderedTiers returns a copy of the tiers by kind, and within each the easiest to reach first.
func (s *SLA) orderedTiers() []Tier {
	return slices.SortedStableFunc(slices.Values(s.Tiers), func(a, b Tier) int {
		return cmp.Or(slices.Index(kindOrder, a.Kind)-slices.Index(kindOrder, b.Kind), cmp.Compare(a.severity(), b.severity()))
	})
}

func (s *SLA) setPayment() (faults []error) {
	var err error
	switch strings.ToLower(s.Spec.Combine) {
	case "", "greatest":
	case "sum":
		s.Sums = true
	default:
		faults = append(faults, fmt.Errorf("combine: %.40q is not greatest or sum", s.Spec.Combine))
	}
	s.Cap = big.NewRat(1, 1)
	if s.Spec.Cap != "" {
		s.Cap, err = shareOfFee("cap", s.Spec.Cap)
		faults = append(faults, err)
	}
	if s.Spec.Currency != "" {
		if s.Currency, err = money.ParseCurrency(s.Spec.Currency); err != nil {
			faults = append(faults, fmt.Errorf("currency: %w", err))
		}
	}
	s.Supplier = s.Spec.Supplier
	if err := wire.CheckID(s.Supplier); s.Supplier != "" && err != nil {
		faults = append(faults, fmt.Errorf("the supplier %w", err))
	}
	return faults
}

func wholeSeconds(key, text string) (int64, error) {
	var length calendar.Duration
	if err := length.Set(text); err != nil {
		return 0, fmt.Errorf("%s: %w", key, err)
	}
	if time.Duration(length)%time.Second != 0 {
		return 0, fmt.Errorf("%s: %s is not a whole number of seconds", key, text)
	}
	return length.Seconds(), nil
}

func checkCount(key string, count, least, most int64) error {
	if count < least || count > most {
		return fmt.Errorf("%s is %d; it must be from %d to %d", key, count, least, most)
	}
	return nil
}
