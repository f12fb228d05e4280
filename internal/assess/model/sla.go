package model

import (
	"availmon/internal/assess/figure"
	"availmon/internal/terms/money"
	"availmon/internal/terms/sla"
)

// SLA is how a link fared under one agreement.
type SLA struct {
	Name    string      `json:"name"`
	Terms   sla.Summary `json:"terms"`
	Periods []SLAPeriod `json:"periods"` // each that overlaps the window, whole
	// Exclusions are those that name this agreement, and so are not among the entry's.
	Exclusions []Exclusion `json:"exclusions,omitempty"`
}

// SLAPeriod is one period of an agreement, in the scope that decides it.
type SLAPeriod struct {
	Interval
	Title   string          `json:"title"` // such as "March 2025"
	Ended   bool            `json:"ended"`
	Scope   string          `json:"scope"`
	Verdict figure.Verdict  `json:"verdict"`
	Reasons []figure.Reason `json:"reasons,omitempty"`
	Flags   []string        `json:"flags,omitempty"`

	Credit float64 `json:"credit"` // a share of the period's fee
	// These two make up Credit, before the cap. They are set where outages earned, or the cap applied.
	CreditForPeriod  float64 `json:"credit_for_period,omitempty"`
	CreditForOutages float64 `json:"credit_for_outages,omitempty"`
	Capped           bool    `json:"capped,omitempty"`

	// These are set where the link has a fee and the agreement a currency.
	Currency money.Currency `json:"currency,omitempty"`
	Fee      money.Amount   `json:"fee,omitempty"`
	Amount   money.Amount   `json:"amount,omitempty"` // Credit times Fee
	// These are set where Fee is for a part of the period: so many seconds of so many.
	FeeSeconds   int64 `json:"fee_seconds,omitempty"`
	WholeSeconds int64 `json:"whole_period_seconds,omitempty"`

	// These are set where the high ends of the bounds would earn more.
	CreditAtMost float64      `json:"credit_at_most,omitempty"`
	AmountAtMost money.Amount `json:"amount_at_most,omitempty"`

	figure.Counts
	ToCome int64 `json:"seconds_to_come,omitempty"` // of Unknown; see Counts.Elapsed
	figure.Ratios
	figure.Shown
	Budget     *int64 `json:"budget_seconds"`
	BudgetLeft *int64 `json:"budget_left_seconds"`

	Events         []Event `json:"events,omitempty"`
	EventsUnlisted int     `json:"events_unlisted,omitempty"`

	Customer string `json:"customer,omitempty"`
	// ByCustomer has the period as each customer's own statement has it, where the link changed hands.
	ByCustomer []SLAPeriod `json:"by_customer,omitempty"`
}

// Event is an outage as an agreement judged it. Its Unavailable is what counts in the period.
type Event struct {
	Period
	Excused []Excused `json:"excused,omitempty"` // in the order in which the terms apply

	// These are set where the outage earns a credit of its own in this period.
	Length int64   `json:"length_seconds,omitempty"` // what counts of it in any period
	Credit float64 `json:"credit,omitempty"`
}

// Excuse takes seconds off what counts.
func (e *Event) Excuse(excused Excused) {
	e.Unavailable -= excused.Seconds
	e.Excluded += excused.Seconds
	for i := range e.Excused {
		if same := &e.Excused[i]; same.Term == excused.Term {
			same.Seconds += excused.Seconds
			same.AtMost = same.AtMost || excused.AtMost
			return
		}
	}
	e.Excused = append(e.Excused, excused)
}

// Excused is the seconds that one term took off an outage.
type Excused struct {
	Term    string `json:"term"`
	Seconds int64  `json:"seconds"`
	Reason  string `json:"reason,omitempty"` // of the planned work, or the cause
	// AtMost says that bins leave it open whether the term applies. The low end takes it that it does.
	AtMost bool `json:"at_most,omitempty"`
}

// The terms that can take seconds off an outage, in the order in which they apply.
const (
	TermHours       = "hours"       // outside the hours, or on a holiday
	TermExclusion   = "exclusion"   // planned work
	TermMemberWork  = "member_work" // planned work on a member, under inherit_exclusions: caused
	TermExcuse      = "excuse"      // its cause
	TermMinOutage   = "min_outage"
	TermNeedsTicket = "needs_ticket"
)
