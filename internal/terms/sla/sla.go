// Package sla describes service level agreements: their periods, hours and credits.
package sla

import (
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
	summary Summary
}

// Tier is a credit that is due where Below, taken as the objective, would be breached.
type Tier struct {
	Below  *objective.Objective
	Credit float64 // a share of the period's fee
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
