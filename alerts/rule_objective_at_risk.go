package alerts

import (
	"strconv"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/config"
	"availmon/internal/notify"
)

var objectiveAtRisk = &rule{
	name:     "ObjectiveAtRisk",
	severity: "warning",
	wording: notify.Wording{
		Firing:    func(n *notify.Notice) string { return n.Scope() + " is likely to breach its objective: " + n.Detail() },
		Recovered: func(n *notify.Notice) string { return n.Scope() + " is no longer likely to breach its objective" },
	},
	onFigures:  applyObjectiveAtRisk,
	outOfScope: unlessScopeDecides,
	annotate:   annotateAtRisk,
}

// risky is the rule's condition, with its hysteresis.
func risky(f *forecast.Forecast, policy *config.Policy, wasRisky bool) bool {
	return f.Probability >= policy.RiskFire || wasRisky && f.Probability >= policy.RiskClear
}

func applyObjectiveAtRisk(c evaluation) {
	state := c.w.objective
	for scope := range state.judgeable(c.status) {
		n := c.alert(scope.Name)
		if scope.breached {
			state.atRisk[scope.index] = false
			if n != nil {
				c.end(n, becauseBreached)
			}
			continue
		}
		if scope.forecast == nil {
			continue
		}
		atRisk := risky(scope.forecast, c.w.policy, state.atRisk[scope.index] || n != nil)
		state.atRisk[scope.index] = atRisk
		switch {
		case n == nil && atRisk:
			c.fire(scope.Name, "", c.now, riskDetails(scope.forecast))
		case n != nil && !atRisk:
			c.end(n, "")
		case n != nil && scope.newForecast:
			n.SetDetails(riskDetails(scope.forecast))
		}
	}
}

func riskDetails(f *forecast.Forecast) map[string]string {
	details := map[string]string{notify.Detail: f.Summary, "probability": strconv.FormatFloat(f.Probability, 'f', 2, 64)}
	if f.BreachDate != nil {
		details["breach_date"] = f.BreachDate.String()
	}
	return details
}

func annotateAtRisk(c evaluation) {
	state := c.w.objective
	for i := range c.status.Scopes {
		scope := &c.status.Scopes[i]
		atRisk := c.alert(scope.Name) != nil
		if state != nil && c.status.Judged.Objective != nil {
			scope.Forecast = state.forecasts[i]
		}
		if c.w.atRest {
			atRisk = scope.Forecast != nil && risky(scope.Forecast, c.w.policy, atRisk)
		} else if state != nil && c.status.Judged.Objective != nil {
			atRisk = atRisk || state.atRisk[i]
		}
		scope.AtRisk = atRisk && scope.Decides && scope.Current.Verdict != figure.Breached
	}
}
