package alerts

import (
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/notify"
)

var objectiveBreached = &rule{
	name:     "ObjectiveBreached",
	severity: "critical",
	wording: notify.Wording{
		Firing:    func(n *notify.Notice) string { return n.Scope() + " has breached its objective: " + n.Detail() },
		Recovered: func(n *notify.Notice) string { return n.Scope() + " is no longer in breach of its objective" },
	},
	onFigures:  applyObjectiveBreached,
	outOfScope: unlessScopeDecides,
}

func applyObjectiveBreached(c evaluation) {
	for scope := range c.w.objective.judgeable(c.status) {
		n := c.alert(scope.Name)
		switch {
		case n == nil && scope.breached:
			c.fire(scope.Name, "", c.now, breachDetails(scope))
		case n != nil && !scope.breached:
			c.end(n, "")
		case n != nil && scope.newForecast:
			n.SetDetails(breachDetails(scope))
		}
	}
}

// unlessScopeDecides is the outOfScope of a rule for the scopes that an objective applies to.
func unlessScopeDecides(c evaluation, n *notify.Notice) string {
	for i := range c.status.Scopes {
		if scope := &c.status.Scopes[i]; scope.Name == n.Direction && scope.Decides {
			return ""
		}
	}
	return becauseRemoved
}

func breachDetails(scope judgedScope) map[string]string {
	why := joinReasons(scope.Current.Reasons())
	details := map[string]string{notify.Detail: why, "description": why}
	if scope.forecast != nil {
		details[notify.Detail] = scope.forecast.Summary
		details["recovery_date"] = scope.forecast.RecoveryDate.String()
	}
	return details
}

func joinReasons(reasons []figure.Reason) string {
	var texts []string
	for _, reason := range reasons {
		texts = append(texts, reason.Text)
	}
	return strings.Join(texts, "; ")
}
