// Package sla describes service level agreements: their periods, hours and credits.
package sla

import (
	"math/big"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

// SLA is a checked agreement. It is safe for concurrent use.
type SLA struct {
	Name      string
	Selector  fleet.Selector
	Objective *objective.Objective // of each period
	Zone      *time.Location
	Starts    calendar.Date
	Months    int // in a period

	// These excuse seconds or outages, under this agreement alone.
	Excuse      []string // causes
	MinOutage   int64    // an outage of fewer seconds is excused
	NeedsTicket bool
	Work        exclusion.Contract // which planned work counts: see exclusion.Under

	Tiers []Tier   // in the order of the config
	Sums  bool     // the credits of the outages and of the period are added; otherwise the greater holds
	Cap   *big.Rat // the most that a period earns

	Currency money.Currency // empty for none: there are then no amounts
	Supplier string         // if set, its credits are claims on this supplier, and not owed to a customer

	Spec Spec // with its zone named, so that it means the same under any config

	ends     calendar.Date // the day after its last; zero for none
	periods  periods
	hours    *hours // nil for always
	holidays statemachine.Spans
	summary  Summary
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
