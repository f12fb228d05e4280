package roster

import (
	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
)

// Worst gives, for each figure, the index of the scope to quote it from. AR is from the scope that
// stands for the link, as in a report. Each of the others is from the deciding scope in which it is worst.
type Worst struct {
	AR       int `json:"ar"`
	Budget   int `json:"budget"`
	Outages  int `json:"outages"`
	Forecast int `json:"forecast"`
}

// WorstOf returns the scopes to quote of a status that has figures.
func WorstOf(status *live.Status) Worst {
	worst, _ := worstOf(status)
	return worst
}

// badness has a number to sort by for each column. The greater is the worse, and -1 stands for no limit.
type badness struct{ nearness, ar, budget, outages, oi, forecast, sla float64 }

// unobserved sorts before any unavailability ratio.
const unobserved = 2

func worstOf(status *live.Status) (Worst, badness) {
	leading, rank := status.Leading()
	if leading < 0 {
		return Worst{}, badnessOf(&live.ScopeStatus{})
	}
	worst := Worst{leading, leading, leading, leading}
	bad := badnessOf(&status.Scopes[leading])
	bad.nearness = rank.Nearness
	for i := range status.Scopes {
		if i == leading || !status.Scopes[i].Decides {
			continue
		}
		other := badnessOf(&status.Scopes[i])
		bad.nearness = max(bad.nearness, other.nearness)
		if other.budget > bad.budget {
			worst.Budget = i
			bad.budget = other.budget
		}
		if other.outages > bad.outages {
			worst.Outages = i
			bad.outages = other.outages
			bad.oi = other.oi
		}
		if other.forecast > bad.forecast {
			worst.Forecast = i
			bad.forecast = other.forecast
		}
	}
	for i := range status.SLAs {
		bad.sla = max(bad.sla, status.SLAs[i].Figure().Rank().Nearness)
	}
	return worst, bad
}

func badnessOf(scope *live.ScopeStatus) badness {
	f := scope.Current.Figure()
	bad := badness{
		nearness: f.Rank().Nearness,
		ar:       unobserved,
		budget:   f.Budget.Share(f.Unavailable().Low),
		outages:  f.OutagesAllowed.Share(f.OI().Low),
		oi:       float64(f.OI().Low),
		forecast: forecastBadness(scope),
		sla:      -1,
	}
	if ur, observed := f.Best.ExactUR().Float(); observed {
		bad.ar = ur
	}
	return bad
}

// forecastBadness orders by the breach date, and without one by the chance. Of
// scopes in breach, the worse is the one that recovers later.
func forecastBadness(scope *live.ScopeStatus) float64 {
	const never = 1e6 // days after 1970
	switch f := scope.Forecast; {
	case f == nil:
		return -1
	case scope.Current.Verdict == figure.Breached:
		return 2*never + dateOr(f.RecoveryDate, never)
	default:
		return never - dateOr(f.BreachDate, never) + f.Probability
	}
}

// dateOr returns a date as a number to sort by.
func dateOr(date *calendar.Date, otherwise float64) float64 {
	if date == nil {
		return otherwise
	}
	return float64(*date)
}
