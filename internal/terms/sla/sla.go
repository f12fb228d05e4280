// Package sla describes service level agreements: their periods, hours and credits.
package sla

import (
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
)

// SLA is a checked agreement. It is safe for concurrent use.
type SLA struct {
	Name      string
	Selector  fleet.Selector
	Objective *objective.Objective // of each period
	Credits   []Tier               // the highest Below first
	Zone      *time.Location
	Starts    calendar.Date
	Months    int // in a period

	Spec Spec // with its zone named, so that it means the same under any config

	ends    calendar.Date // the day after its last; zero for none
	periods periods
	hours   *hours // nil for always
}

// Tier is a credit that is due where Below, taken as the objective, would be breached.
type Tier struct {
	Below  *objective.Objective
	Credit float64 // a share of the period's fee
}

// Summary is an agreement's terms as reports and the API write them.
type Summary struct {
	Period    string        `json:"period"` // month, quarter or year
	Starts    string        `json:"starts,omitempty"`
	Ends      string        `json:"ends,omitempty"` // its last day
	AR        *float64      `json:"ar"`
	Outages   *int64        `json:"outages"`
	AppliesTo string        `json:"applies_to"`
	Hours     string        `json:"hours,omitempty"` // in words; empty for always
	Timezone  string        `json:"timezone"`
	Credits   []TierSummary `json:"credits,omitempty"`
}

// TierSummary is a tier as reports write it.
type TierSummary struct {
	Below  float64 `json:"below"`
	Credit float64 `json:"credit"`
}

// Summary returns the terms.
func (s *SLA) Summary() Summary {
	summary := Summary{Period: periodNames[s.Months], Starts: s.Spec.Starts, AppliesTo: s.Objective.AppliesTo, Timezone: s.Zone.String()}
	if s.ends != 0 {
		summary.Ends = (s.ends - 1).String()
	}
	if ar, ok := s.Objective.AR(); ok {
		summary.AR = &ar
	}
	if outages, ok := s.Objective.MaxOutages(); ok {
		summary.Outages = &outages
	}
	if s.hours != nil {
		summary.Hours = strings.Join(s.hours.words, "; ")
	}
	for _, tier := range s.Credits {
		below, _ := tier.Below.AR()
		summary.Credits = append(summary.Credits, TierSummary{below, tier.Credit})
	}
	return summary
}

// Named returns the agreement with a name, or nil.
func Named(name string, all []*SLA) *SLA {
	for _, s := range all {
		if s.Name == name {
			return s
		}
	}
	return nil
}

// For returns the agreements that ever select the link.
func For(link *fleet.Link, all []*SLA) (found []*SLA) {
	for _, s := range all {
		if s.Selector.Ever(link) {
			found = append(found, s)
		}
	}
	return found
}
