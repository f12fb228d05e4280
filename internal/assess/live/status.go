// Package live gives the status of a link now. It counts the days before today once
// and packs them, so that a scrape or an alert costs only the runs of today.
package live

import (
	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
	"availmon/internal/assess/radio"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// RecentSeconds is how far back a status lists outages.
const RecentSeconds = 3600

// Status is a link or path as it stands now.
type Status struct {
	Link *fleet.Link
	// Judged is the version in force at the last second of today, whose objective judges the figures as of today.
	Judged   *fleet.Link
	Now      int64
	Excluded bool // now
	// Retired is set once its service is over, or it was taken out of the config and
	// has not reported since. It then has no live state, and a list of statuses leaves it out.
	Retired bool
	Stamp
	Radio  Radio
	Scopes []ScopeStatus // in the order of Link.Scopes

	// LostLinks are the links whose failure leaves a path that is up without protection, in order of id.
	LostLinks []string
	// Spared is set by the alert rules on a link that is down while every path over it is up, with protected_severity.
	Spared bool
	// Customers is set by the alert rules while it is down: its own, and those of the paths that it took down. It is shared.
	Customers []string

	Verdict, ClosedVerdict figure.Verdict // only with figures
	SLAs                   []SLAStatus    // likewise
	// The verdicts had no exclusion been made; likewise.
	VerdictWithoutExclusions, ClosedVerdictWithoutExclusions figure.Verdict
}

// SLAStatus is the running period of an agreement that selects the link now, in the scope that decides it.
type SLAStatus struct {
	SLA    *sla.SLA
	Period sla.Period
	assess.Standing
	Credit float64 // a share of the period's fee
	AtRisk bool    // the alert rules fill this in
}

// Amounts returns the period's fee, and the credit so far in the agreement's currency. Both are empty without a fee.
func (s *SLAStatus) Amounts(link *fleet.Link) (fee, amount money.Amount) {
	fee = assess.Fee(link, s.SLA, s.Period)
	return fee, s.SLA.Currency.Share(s.Award.Credit, fee)
}

// ScopeStatus is one scope as it stands now.
type ScopeStatus struct {
	Name    string
	Decides bool

	Down  bool  // its last outage has not ended
	Since int64 // the first second of that outage
	// LastSeen is the end of the last observed second, or zero. For both
	// directions together it is the earlier of the two.
	LastSeen int64
	// Cadence is the length of the bin that the last evidence came in, or zero: the next is due no sooner.
	Cadence int64
	// While it is down: the end of the last SES; whether the last second seen was clean
	// wherever it is down; and on a path, the links that are down and leave no way through.
	LastSES    int64
	Recovering bool
	Members    []string

	Recent      statemachine.Spans // the outages of the last RecentSeconds, unclipped
	Indications int64              // seconds accepted since the daemon started, for a link's direction

	Current, Closed figure.Judgement // as of today and as of yesterday; only with figures

	VerdictWithoutExclusions figure.Verdict // of Current

	// The alert rules fill these in.
	Silent, AtRisk bool
	Forecast       *forecast.Forecast
	Margin         *radio.Margin // on a direction with recent levels
	Errors         *model.Errors // of the running month, on a direction with an error objective or counts
	ErrorsAlarming bool          // ErrorObjectiveBreached holds
}

// Overdue reports whether the scope has been quiet for longer than it may, which is patience past when evidence was due.
func (s *ScopeStatus) Overdue(now, patience int64) bool { return now-s.LastSeen > s.Cadence+patience }

// Whole returns the scope of both directions together, or a one-way link's only one.
func (s *Status) Whole() *ScopeStatus {
	if len(s.Scopes) == 0 { // a stray whose evidence was retracted
		return &ScopeStatus{}
	}
	return &s.Scopes[len(s.Scopes)-1]
}

// Unprotected reports whether a path is up, and has only one way left through a protected group that it depends on.
func (s *Status) Unprotected() bool { return len(s.LostLinks) > 0 }

// Leading returns the index of the scope that stands for the link as of today, and the link's rank.
func (s *Status) Leading() (index int, rank figure.Rank) {
	return figure.Leading(len(s.Scopes), func(index int) (figure.Figure, bool) {
		return s.Scopes[index].Current.Figure(), s.Scopes[index].Decides
	})
}
