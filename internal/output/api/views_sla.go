package api

import (
	"slices"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// maxPeriodChoices keeps the list of an SLA with no start to a few years.
const maxPeriodChoices = 60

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
			chosen = append(chosen, periodStatusOf(&item, &periods[i], zone))
		}
	}
	return append(chosen, slices.DeleteFunc(running, func(s SLAStatus) bool { return s.Name == name })...)
}

func periodStatusOf(item *model.SLA, period *model.SLAPeriod, zone *time.Location) SLAStatus {
	return SLAStatus{
		Name: item.Name, Title: period.Title, Interval: model.Interval{From: period.From.In(zone), To: period.To.In(zone)},
		Ended: period.Ended, Scope: period.Scope, Figures: figuresOf(period.Figure(item.Terms), period.Bounds),
		ObjectiveAR: item.Terms.AR, MaxOutages: item.Terms.Outages, Credit: period.Credit, CreditAtMost: period.CreditAtMost,
	}
}
