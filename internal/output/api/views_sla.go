package api

import (
	"slices"
	"time"

	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/terms/money"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// maxPeriodChoices keeps the list of an SLA with no start to a few years.
const maxPeriodChoices = 60

// SLAStatus is a period of an agreement under all its terms, in the scope that decides it.
type SLAStatus struct {
	Name  string `json:"name"`
	Title string `json:"title"` // the period's
	model.Interval
	Ended bool   `json:"ended,omitempty"`
	Scope string `json:"scope"`
	Figures
	ObjectiveAR *float64 `json:"objective_ar"`
	MaxOutages  *int64   `json:"max_outages"`
	AtRisk      bool     `json:"at_risk,omitempty"` // it has used sla_warn of its budget, and is not yet breached
	Flags       []string `json:"flags,omitempty"`

	Credit   float64        `json:"credit"` // a share of the period's fee, as it stands
	Currency money.Currency `json:"currency,omitempty"`
	Fee      money.Amount   `json:"fee,omitempty"`
	Amount   money.Amount   `json:"amount,omitempty"`
	// These are set where the high ends of the bounds would earn more.
	CreditAtMost float64      `json:"credit_at_most,omitempty"`
	AmountAtMost money.Amount `json:"amount_at_most,omitempty"`
}

// ChosenSLA says what a status by SLA covers, and what its statement comes to.
type ChosenSLA struct {
	Window    model.Window     `json:"window"`
	Statement *model.Statement `json:"statement"` // of the links that match
	Periods   []PeriodChoice   `json:"periods"`   // the latest that have begun, newest first
}

// PeriodChoice is a period that can be asked for.
type PeriodChoice struct {
	Title string `json:"title"`
	model.Interval
}

func slaStatusOf(status *live.Status, s *live.SLAStatus, zone *time.Location) SLAStatus {
	promised := s.SLA.Objective
	out := SLAStatus{
		Name: s.SLA.Name, Title: s.Period.Title, Interval: intervalIn(zone, s.Period.Span), Figures: figuresOf(s.Figure(), s.Ranges()),
		ObjectiveAR: orNull(promised.AR()), MaxOutages: orNull(promised.MaxOutages()), AtRisk: s.AtRisk, Flags: s.Award.Flags, Credit: s.Credit,
	}
	if s.Scope < len(status.Scopes) {
		out.Scope = status.Scopes[s.Scope].Name
	}
	out.Fee, out.Amount = s.Amounts(status.Link)
	if out.Fee != "" {
		out.Currency = s.SLA.Currency
	}
	if most := s.AtMost.Share(); most > s.Credit {
		out.CreditAtMost = most
		out.AmountAtMost = s.SLA.Currency.Share(s.AtMost.Credit, out.Fee)
	}
	return out
}

func periodChoices(agreement *sla.SLA, now int64) []PeriodChoice {
	choices := []PeriodChoice{}
	for _, period := range slices.Backward(agreement.Periods(statemachine.Span{End: now + 1})) {
		if len(choices) == maxPeriodChoices {
			break
		}
		choices = append(choices, PeriodChoice{period.Title, intervalIn(agreement.Zone, period.Span)})
	}
	return choices
}

// withChosenSLA puts the periods of a statement's entry first, worst first, in place of that SLA's running period.
func withChosenSLA(running []SLAStatus, name string, entry *model.Entry, zone *time.Location) []SLAStatus {
	var chosen []SLAStatus
	for _, item := range entry.SLAs {
		periods := slices.Clone(item.Periods)
		slices.SortStableFunc(periods, func(a, b model.SLAPeriod) int {
			return b.Figure(item.Terms).Rank().Compare(a.Figure(item.Terms).Rank())
		})
		for i := range periods {
			period := periodStatusOf(&item, &periods[i], zone)
			period.AtRisk = slices.ContainsFunc(running, func(s SLAStatus) bool { return s.AtRisk && s.Name == name && s.From.Equal(period.From) })
			chosen = append(chosen, period)
		}
	}
	return append(chosen, slices.DeleteFunc(running, func(s SLAStatus) bool { return s.Name == name })...)
}

func periodStatusOf(item *model.SLA, period *model.SLAPeriod, zone *time.Location) SLAStatus {
	return SLAStatus{
		Name: item.Name, Title: period.Title, Interval: model.Interval{From: period.From.In(zone), To: period.To.In(zone)},
		Ended: period.Ended, Scope: period.Scope, Figures: figuresOf(period.Figure(item.Terms), period.Bounds),
		ObjectiveAR: item.Terms.AR, MaxOutages: item.Terms.Outages, Flags: period.Flags,
		Credit: period.Credit, Currency: period.Currency, Fee: period.Fee, Amount: period.Amount,
		CreditAtMost: period.CreditAtMost, AmountAtMost: period.AmountAtMost,
	}
}
