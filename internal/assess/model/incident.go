package model

import (
	"slices"
	"time"
)

// Incidents are those of a window, costliest first.
type Incidents struct {
	Window    Window      `json:"window"`
	Selection string      `json:"selection,omitempty"`
	Total     int         `json:"total"` // before limit and offset
	Incidents []*Incident `json:"incidents"`
}

// IncidentPage asks for a part of a list of incidents. The zero value asks for all.
type IncidentPage struct {
	Unexplained   bool // only those with an outage that has no cause
	Offset, Limit int
}

// Bounds returns the page's first index in a list of this length, and the index after its last.
func (p IncidentPage) Bounds(length int) (first, end int) {
	first = min(p.Offset, length)
	if p.Limit == 0 {
		return first, length
	}
	return first, first + min(p.Limit, length-first)
}

// Narrow cuts a whole list down to a page.
func (list *Incidents) Narrow(page IncidentPage) {
	if page.Unexplained {
		list.Incidents = slices.DeleteFunc(list.Incidents, func(in *Incident) bool { return in.Unexplained == 0 })
	}
	list.Total = len(list.Incidents)
	first, end := page.Bounds(list.Total)
	list.Incidents = list.Incidents[first:end]
}

// Incident is the outages that began together on links with something in common, or one outage alone.
type Incident struct {
	// ID is made of its first outage's start and link, so it is the same in every window and on every replica.
	ID    string     `json:"id"`
	Start time.Time  `json:"start"`
	End   *time.Time `json:"end"` // nil while it lasts
	// Unavailable is summed over its links, and CircuitSeconds over the outages of the paths that it struck.
	// Both are clipped to the window.
	Unavailable    int64 `json:"unavailable_seconds"`
	CircuitSeconds int64 `json:"circuit_seconds"`
	Approximate    bool  `json:"approximate,omitempty"` // bins leave some of its times open

	Links     []string `json:"links"`
	Paths     []string `json:"paths"`
	Customers []string `json:"customers"`
	Shared    []string `json:"shared"` // the values that joined its outages

	// Cause is the one that accounts for most of its downtime, or nil if no outage has one.
	Cause       *Cause `json:"cause"`
	Unexplained int    `json:"unexplained"` // its outages with no cause
	// Suggested is set where the outages that have a suggestion agree on its kind.
	Suggested *Suggestion `json:"suggested_cause,omitempty"`

	Outages []*IncidentOutage `json:"outages"`
	// Parts is set in a list that was joined from several servers. Each part is given its cause on its own server.
	Parts []IncidentPart `json:"parts,omitempty"`
}

// IncidentPart is an incident as one server knows it.
type IncidentPart struct {
	Server string `json:"server"`
	ID     string `json:"id"`
}

// IncidentOutage is one link's outage, with all that decides which incident it is in. So shards' incidents can be joined.
type IncidentOutage struct {
	Link string `json:"link"`
	Period
	Risks    []string `json:"risks,omitempty"` // the link's values under the shared_risk labels, then
	Customer string   `json:"customer,omitempty"`
	// Bins is set where bins leave its edges open.
	Bins   *OpenEdges `json:"bins,omitempty"`
	Struck []Struck   `json:"struck,omitempty"`
}

// OpenEdges bounds an outage that is known from bins.
type OpenEdges struct {
	EarliestStart time.Time  `json:"earliest_start"`
	LatestStart   time.Time  `json:"latest_start"`
	LatestEnd     *time.Time `json:"latest_end"` // nil while it lasts
}

// Struck is a path's outage in which a link's outage had a part.
type Struck struct {
	Path        string    `json:"path"`
	Start       time.Time `json:"start"`
	Unavailable int64     `json:"unavailable_seconds"`
	Customer    string    `json:"customer,omitempty"`
}
