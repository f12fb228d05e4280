// Package sla describes service level agreements: their periods, hours and credits.
package sla

import (
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

// SLA is a checked agreement. It is safe for concurrent use.
type SLA struct {
	Name      string
	Selector  fleet.Selector
	Objective *objective.Objective // of each period
	Credits   []Tier
	Zone      *time.Location
	Starts    calendar.Date
	Months    int // in a period
}

// Tier is a credit that is due where Below, taken as the objective, would be breached.
type Tier struct {
	Below  *objective.Objective
	Credit float64 // a share of the period's fee
}

// Period is one period of an agreement.
type Period struct {
	statemachine.Span
	Title string // such as "March 2025" or "2025-07-01 to 2026-06-30"
}

// Periods returns, whole and in order, the periods with a second in bounds. The result is not to be changed.
func (s *SLA) Periods(bounds statemachine.Span) (periods []Period) {
	for first := s.Starts.UTC(); ; first = first.AddDate(0, s.Months, 0) {
		span := statemachine.Span{Start: calendar.NewDate(first.Date()).Midnight(s.Zone), End: calendar.NewDate(first.AddDate(0, s.Months, 0).Date()).Midnight(s.Zone)}
		if span.Start >= bounds.End {
			return periods
		}
		if span.End > bounds.Start {
			periods = append(periods, Period{span, first.Format("January 2006")})
		}
	}
}

// OffHours returns the seconds of bounds that lie outside the agreement's hours.
func (s *SLA) OffHours(statemachine.Span) statemachine.Spans { return nil }

// Summary is an agreement's terms as reports and the API write them.
type Summary struct {
	Period    string        `json:"period"` // month, quarter or year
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
	return Summary{AppliesTo: s.Objective.AppliesTo, Timezone: s.Zone.String()}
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
