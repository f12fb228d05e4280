package alerts

import (
	"slices"
	"strconv"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/notify"
	"availmon/internal/terms/sla"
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

// periodEndNote is the annotation that holds when an alert's period ends.
const periodEndNote = "period_end"

func applySLABreached(c evaluation) {
	var firing []string
	for _, n := range c.w.alerts {
		if n.End != 0 || n.Alertname != c.rule.name {
			continue
		}
		at := slices.IndexFunc(c.status.SLAs, func(s live.SLAStatus) bool { return s.SLA.Name == n.About })
		switch {
		case n.Details()[periodEndNote] <= calendar.FormatInstant(c.now): // instants in UTC sort as text
			c.end(n, becausePeriodOver)
		case at < 0:
			c.end(n, becauseUnselected)
		case c.status.SLAs[at].Verdict != figure.Breached:
			c.end(n, "")
		default:
			firing = append(firing, n.About)
			n.SetDetails(slaBreachDetails(&c.status.SLAs[at]))
		}
	}
	for i := range c.status.SLAs {
		s := &c.status.SLAs[i]
		if s.Verdict == figure.Breached && !slices.Contains(firing, s.SLA.Name) {
			c.fire(c.status.Scopes[s.Scope].Name, s.SLA.Name, c.now, slaBreachDetails(s))
		}
	}
}

// unlessSLASelects is the outOfScope of a rule whose alerts are about an SLA.
func unlessSLASelects(c evaluation, n *notify.Notice) string {
	selects := func(s *sla.SLA) bool { return s.Name == n.About && s.Selector.Matches(c.w.link) }
	if slices.ContainsFunc(c.w.config.SLAs, selects) {
		return ""
	}
	return becauseUnselected
}

func slaBreachDetails(s *live.SLAStatus) map[string]string {
	why := reasons(&s.Judgement)
	details := map[string]string{
		notify.Detail: "for " + s.Period.Title + ": " + why,
		"description": why,
		"period":      s.Period.Title,
		periodEndNote: calendar.FormatInstant(s.Period.End),
	}
	if s.Credit > 0 {
		details["credit"] = strconv.FormatFloat(s.Credit, 'f', -1, 64)
	}
	return details
}
