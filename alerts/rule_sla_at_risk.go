package alerts

import (
	"fmt"
	"strconv"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/notify"
)

var slaAtRisk = &rule{
	name:     "SLAAtRisk",
	severity: "warning",
	wording: notify.Wording{
		Firing: func(n *notify.Notice) string {
			return n.Scope() + " is close to breaching the SLA " + n.About + " " + n.Detail()
		},
		Recovered: func(n *notify.Notice) string {
			return n.Scope() + " is no longer close to breaching the SLA " + n.About
		},
		AboutLabel: "sla",
	},
	onFigures:  applySLAAtRisk,
	outOfScope: unlessSLASelects,
	annotate:   annotateSLAAtRisk,
}

func applySLAAtRisk(c evaluation) {
	c.applyToSLAs(func(s *live.SLAStatus) (map[string]string, string) {
		switch {
		case s.Verdict == figure.Breached:
			return nil, "the SLA is now breached"
		case !budgetRunsLow(s, c.w.policy):
			return nil, ""
		}
		f := s.Figure()
		used, _ := f.BudgetUsed()
		left, _ := f.BudgetLeft()
		details := periodDetails(s.Period.Title, s.Period.End, fmt.Sprintf("%s of the budget is used, and %s of %s is left",
			used.Low.Percent(0), calendar.FormatSeconds(left.High), calendar.FormatSeconds(f.Budget.Value)))
		details["budget_left_seconds"] = strconv.FormatInt(left.High, 10)
		return details, ""
	})
}

// budgetRunsLow is the rule's condition. With bins the low end decides, as it does for a breach.
func budgetRunsLow(s *live.SLAStatus, policy *config.Policy) bool {
	return s.Verdict != figure.Breached && s.HasBudget && s.Unavailable > 0 && s.Unavailable*config.Millionths >= policy.SLAWarn*s.Budget
}

func annotateSLAAtRisk(c evaluation) {
	if len(c.status.SLAs) == 0 {
		return
	}
	policy := c.w.policy
	if policy == nil { // no look has come to it since the start
		policy = new(c.config.Load().Alerts.Policy(c.status.Link))
	}
	for i := range c.status.SLAs {
		c.status.SLAs[i].AtRisk = budgetRunsLow(&c.status.SLAs[i], policy)
	}
}
