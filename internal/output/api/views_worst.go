package api

import (
	"math"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
)

// badness is how bad each figure is, as a number to sort by. The greater is the worse.
type badness struct{ ar, budget, outages, oi, forecast, sla float64 }

// worstOf finds, for each figure, the scope that stands for the link, and how bad that is.
func worstOf(status *live.Status) (Worst, badness) {
	last := len(status.Scopes) - 1
	if last < 0 {
		return Worst{}, badnessOf(&live.ScopeStatus{}, status.Link)
	}
	first := last
	if last == 2 && status.Scopes[0].Decides {
		first = 0
	}
	worst := Worst{first, first, first, first}
	bad := badnessOf(&status.Scopes[first], status.Link)
	if first != last {
		other := badnessOf(&status.Scopes[1], status.Link)
		if other.ar > bad.ar {
			worst.AR, bad.ar = 1, other.ar
		}
		if other.budget > bad.budget {
			worst.Budget, bad.budget = 1, other.budget
		}
		if other.outages > bad.outages {
			worst.Outages = 1
			bad.outages = other.outages
			bad.oi = other.oi
		}
		if other.forecast > bad.forecast {
			worst.Forecast, bad.forecast = 1, other.forecast
		}
	}
	for i := range status.SLAs {
		bad.sla = max(bad.sla, badSLA(&status.SLAs[i]))
	}
	return worst, bad
}

func badnessOf(s *live.ScopeStatus, link *fleet.Link) badness {
	bad := badness{oi: float64(s.Current.Counted()), forecast: badForecast(s), sla: -1}
	bad.budget, bad.outages = sharesUsed(&s.Current, link.Objective)
	var observed bool
	bad.ar, observed = s.Current.ExactUR().Float()
	if !observed { // that comes before all others
		bad.ar = 2
	}
	return bad
}

// badSLA is the greater of the shares that the running period has used of what the agreement allows.
func badSLA(s *live.SLAStatus) float64 {
	seconds, outages := sharesUsed(&s.Judgement, s.SLA.Objective)
	return max(seconds, outages)
}

func sharesUsed(year *figure.Judgement, promised *objective.Objective) (seconds, outages float64) {
	ofSeconds, ofOutages := year.Used()
	_, limited := promised.MaxOutages()
	return shareUsed(ofSeconds, year.HasBudget), shareUsed(ofOutages, limited)
}

// shareUsed is negative without a limit, and infinite over a limit of zero.
func shareUsed(used figure.Ratio, limited bool) float64 {
	if !limited {
		return -1
	}
	if used.Whole == 0 && used.Part > 0 {
		return math.Inf(1)
	}
	share, _ := used.Float()
	return share
}

// badForecast orders by the breach date, and without one by the chance. Of
// scopes in breach, the worse is the one that recovers later.
func badForecast(s *live.ScopeStatus) float64 {
	const never = 1e6 // days after 1970
	switch f := s.Forecast; {
	case f == nil:
		return -1
	case s.Current.Verdict == figure.Breached:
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
