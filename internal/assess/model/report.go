// Package model holds the result of an assessment, as every format and the JSON API show it.
package model

import (
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/plan"
	"availmon/internal/wire"
)

// Entry is the assessment of one link or path.
type Entry struct {
	ID         string            `json:"id"`
	Name       string            `json:"name,omitempty"`
	Labels     map[string]string `json:"labels,omitempty"`
	Directions []string          `json:"directions"`
	Route      string            `json:"route,omitempty"`
	Verdict    figure.Verdict    `json:"verdict"`
	// VerdictWithoutExclusions is the verdict had no exclusion been made, as the standards count.
	VerdictWithoutExclusions figure.Verdict       `json:"verdict_without_exclusions,omitempty"`
	Unconfigured             bool                 `json:"unconfigured,omitempty"` // it is known only from its evidence
	FormerIDs                []string             `json:"former_ids,omitempty"`
	Objective                *objective.Objective `json:"objective"`
	MinCoverage              float64              `json:"min_coverage"`
	Scopes                   map[string]*Scope    `json:"scopes"`

	Sliding     *Sliding         `json:"sliding,omitempty"` // on calendar years with an objective
	Plan        *plan.Comparison `json:"plan,omitempty"`    // predicted beside measured, for both directions together
	Exclusions  []Exclusion      `json:"exclusions,omitempty"`
	Retractions []Retraction     `json:"retractions,omitempty"`
	Changes     []Change         `json:"changes,omitempty"` // those inside the window
	SLAs        []SLA            `json:"slas,omitempty"`

	// BinSeconds are the lengths of the bins that speak for some of the window, shortest first.
	BinSeconds []int64 `json:"bin_seconds,omitempty"`
	// OutagesFromBins is "fewest" where there are bins, and the low count of outages decides OI.
	OutagesFromBins string `json:"outages_from_bins,omitempty"`
}

// Change is a dated change of a link's terms.
type Change struct {
	From   time.Time    `json:"from"`
	Reason string       `json:"reason,omitempty"`
	Keys   []ChangedKey `json:"keys"`
}

// ChangedKey is one key that a change replaced, with its values in words. One that was not set is empty.
type ChangedKey struct {
	Key    string `json:"key"`
	Before string `json:"before"`
	After  string `json:"after"`
}

// Scope is the assessment of one direction, or of both together.
type Scope struct {
	figure.Counts
	ToCome int64 `json:"seconds_to_come,omitempty"` // of Unknown; see Counts.Elapsed
	figure.Ratios
	figure.Shown
	UR                  *float64 `json:"ur"`
	ARWithoutExclusions *float64 `json:"ar_without_exclusions"`

	OI     *int64   `json:"oi"`              // on a year's window, the outages that count
	Mo     *float64 `json:"mo_seconds"`      // available time per outage that counts (G.827 6.2)
	MTTR   *float64 `json:"mttr_seconds"`    // G.827 8
	Lambda *float64 `json:"lambda_per_hour"` // outages per hour of available time
	Mu     *float64 `json:"mu_per_hour"`

	Budget     *int64          `json:"budget_seconds"`
	BudgetLeft *int64          `json:"budget_left_seconds"`
	Verdict    figure.Verdict  `json:"verdict"`
	AtRisk     bool            `json:"at_risk,omitempty"` // its forecast is at or above its risk_fire
	Decides    bool            `json:"decides"`           // the objective applies to this scope
	Reasons    []figure.Reason `json:"reasons,omitempty"`

	// Errors is set on a link's direction that has an error objective, or bins that count ES or BBE.
	Errors *Errors `json:"errors,omitempty"`

	VerdictWithoutExclusions figure.Verdict `json:"verdict_without_exclusions,omitempty"`
	// ReasonsWithoutExclusions are given where the two verdicts differ.
	ReasonsWithoutExclusions []figure.Reason `json:"reasons_without_exclusions,omitempty"`

	// DisputedSeconds stands for Counts.Disputed in JSON. It is set, even to zero, wherever there are bins.
	DisputedSeconds *int64    `json:"disputed_seconds,omitempty"`
	Disputes        []Dispute `json:"disputes,omitempty"`

	Periods []Period `json:"periods,omitzero"`
	// ExcludedOutages are those that lost seconds to an exclusion. One that kept some is among Periods too.
	ExcludedOutages []Period `json:"excluded_outages,omitempty"`
	Gaps            []Gap    `json:"gaps,omitzero"`

	// These count what a report with too much to list leaves out: always the shortest.
	PeriodsUnlisted         int `json:"periods_unlisted,omitempty"`
	ExcludedOutagesUnlisted int `json:"excluded_outages_unlisted,omitempty"`
	GapsUnlisted            int `json:"gaps_unlisted,omitempty"`
	DisputesUnlisted        int `json:"disputes_unlisted,omitempty"`

	Causes   []CauseTime        `json:"causes,omitempty"`
	Months   []Month            `json:"months,omitempty"`
	Days     []Day              `json:"days,omitempty"`
	Forecast *forecast.Forecast `json:"forecast,omitempty"`
}

// Period is an outage. Only Unavailable is clipped to the window.
type Period struct {
	Start       time.Time   `json:"start"`
	End         *time.Time  `json:"end"` // nil while it lasts
	Unavailable int64       `json:"unavailable_seconds"`
	Excluded    int64       `json:"excluded_seconds,omitempty"` // only in Scope.ExcludedOutages and in an Event; clipped likewise
	CarriedOver bool        `json:"carried_over,omitempty"`     // it counts as an outage of an earlier window
	LeftOut     bool        `json:"left_out,omitempty"`         // the objective leaves it out of OI
	Approximate bool        `json:"approximate,omitempty"`      // bins leave its edges open, and these are a guess
	Directions  []string    `json:"directions,omitempty"`       // for both directions together, those that it struck
	Cause       *Cause      `json:"cause,omitempty"`
	Suggested   *Suggestion `json:"suggested_cause,omitempty"` // only on a link's outage with no cause
	Members     []Member    `json:"members,omitempty"`         // the links that took a path down, most to blame first
}

// Cause is what an operator said of an outage.
type Cause struct {
	Kind   string `json:"kind"`
	Note   string `json:"note,omitempty"`
	Ticket string `json:"ticket,omitempty"`
	Link   string `json:"link,omitempty"` // the link from which a path's outage took it
	exclusion.Origin
}

// Dispute is a bin with more UAS than finer evidence leaves room for. They count all the same.
type Dispute struct {
	Interval          // the bin
	Link       string `json:"link,omitempty"` // on a path, the member
	Direction  string `json:"direction"`
	Seconds    int64  `json:"seconds"` // that are disputed
	BinSeconds int64  `json:"bin_seconds"`
	BinUAS     int64  `json:"bin_uas"`
	Finer      int64  `json:"finer_unavailable_seconds"` // what seconds or shorter bins have in the bin
}

// Member is a link's part in a path's outage.
type Member struct {
	ID  string `json:"id"`
	SES int64  `json:"ses_seconds"`
}

// Gap is a run of unknown seconds, clipped to the window.
type Gap struct {
	Start   time.Time  `json:"start"`
	End     *time.Time `json:"end"`     // nil while it lasts
	Seconds *int64     `json:"seconds"` // likewise
	Suspect bool       `json:"suspect"` // some of its seconds are
}

// Unattributed stands for the cause of outages that were given none.
const Unattributed = "unattributed"

// CauseTime is the downtime that one cause accounts for.
type CauseTime struct {
	Cause       string `json:"cause"`
	Outages     int64  `json:"outages"`
	Unavailable int64  `json:"unavailable_seconds"`
	Budget      *int64 `json:"budget_seconds,omitempty"` // its share of the scope's, where the link has an allocation for it
}

// Month is the part of a calendar month that lies in the window.
type Month struct {
	Month string `json:"month"` // 2025-03
	figure.Counts
	ToCome int64 `json:"seconds_to_come,omitempty"` // of Unknown; see Counts.Elapsed
	figure.Ratios
	Errors *Errors `json:"errors,omitempty"` // as on the scope
}

// Day is the part of a day that lies in the window.
type Day struct {
	Date calendar.Date `json:"date"`
	figure.Counts
	Bounds *figure.Bounds `json:"bounds,omitempty"`
	Year   *Closing       `json:"year,omitempty"` // nil for a day still to come
}

// Closing is the 365-day window that ends with a date.
type Closing struct {
	Date        calendar.Date `json:"date"`
	Available   int64         `json:"available_seconds"`
	Unavailable int64         `json:"unavailable_seconds"`
	OI          int64         `json:"oi"`
	figure.Ratios
	Budget  *int64         `json:"budget_seconds"`
	Verdict figure.Verdict `json:"verdict"`
	// VerdictWithoutExclusions is set on a day where it differs.
	VerdictWithoutExclusions figure.Verdict `json:"verdict_without_exclusions,omitempty"`
}

// Sliding sums up the 365-day windows that closed in a calendar year, each of which G.827 7.2 judges.
type Sliding struct {
	Closed   int `json:"closed"`
	Breached int `json:"breached"` // in a scope that decides
	// BreachedWithoutExclusions is set where it is more than Breached.
	BreachedWithoutExclusions int      `json:"breached_without_exclusions,omitempty"`
	Worst                     *Closing `json:"worst"` // nil if none has closed
	WorstScope                string   `json:"worst_scope,omitempty"`
}

// Exclusion is one reason for excluded time, and the time in the window that it covers. Exclusions may overlap.
type Exclusion struct {
	Reason   string `json:"reason"`
	Cron     string `json:"cron,omitempty"`
	Duration string `json:"duration,omitempty"`
	Until    string `json:"until,omitempty"`
	Timezone string `json:"timezone,omitempty"`
	// From and To are as it was stated, and not clipped. A schedule may lack them.
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to,omitzero"`
	exclusion.Origin
	Seconds       int64      `json:"seconds"`
	Spans         []Interval `json:"spans"`
	SpansUnlisted int        `json:"spans_unlisted,omitempty"`
	// Members is set where a path inherits the work, and Reason then names them. OwnReason does not.
	Members   []string `json:"members,omitempty"`
	OwnReason string   `json:"own_reason,omitempty"`
}

// Interval is a span of time as JSON shows it.
type Interval struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
}

// Retraction is evidence in the window that an operator removed.
type Retraction struct {
	Link      string `json:"link"` // on a path, the member
	Direction string `json:"direction,omitempty"`
	Interval
	Reason string `json:"reason"`
	exclusion.Origin
	Removed    int64 `json:"removed_seconds"` // summed over the directions
	RemovedSES int64 `json:"removed_ses_seconds"`
}

// ScopeNames returns the keys of Scopes in the order in which to show them.
func (e *Entry) ScopeNames() []string {
	if len(e.Directions) == 2 {
		return append(e.Directions[:2:2], wire.Bidirectional)
	}
	return e.Directions
}

// Overall names the scope of both directions together, or the one direction. It is empty for a link with none.
func (e *Entry) Overall() string {
	names := e.ScopeNames()
	if len(names) == 0 {
		return ""
	}
	return names[len(names)-1]
}

// Kind returns "link" or "path".
func (e *Entry) Kind() string {
	if e.Route != "" {
		return "path"
	}
	return "link"
}
