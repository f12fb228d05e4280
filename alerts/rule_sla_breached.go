package alerts

import (
	"strconv"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/notify"
)

var slaBreached = &rule{
	name:     "SLABreached",
	severity: "critical",
	wording: notify.Wording{
		Firing: func(n *notify.Notice) string {
			return n.Scope() + " has breached the SLA " + n.About + " " + n.Detail()
		},
		Recovered:  func(n *notify.Notice) string { return n.Scope() + " is no longer in breach of the SLA " + n.About },
		AboutLabel: "sla",
	},
	onFigures:  applySLABreached,
	outOfScope: unlessSLASelects,
}

func applySLABreached(c evaluation) {
	c.applyToSLAs(func(s *live.SLAStatus) (map[string]string, string) {
		if s.Verdict != figure.Breached {
			return nil, ""
		}
		details := periodDetails(s.Period.Title, s.Period.End, joinReasons(s.Judgement.Reasons()))
		if s.Credit > 0 {
			details["credit"] = strconv.FormatFloat(s.Credit, 'f', -1, 64)
		}
		return details, ""
	})
}
