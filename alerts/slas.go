package alerts

import (
	"slices"

	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/notify"
	"availmon/internal/terms/sla"
)

// periodEndNote is the annotation that holds when an alert's period ends.
const periodEndNote = "period_end"

// applyToSLAs applies a rule to the running period of each SLA. The condition gives the
// alert's details if it holds. If not it gives nil, and the reason where that is no recovery.
func (c *evaluation) applyToSLAs(condition func(*live.SLAStatus) (details map[string]string, whyNot string)) {
	var firing []string
	for _, n := range c.w.alerts {
		if n.End != 0 || n.Alertname != c.rule.name {
			continue
		}
		at := slices.IndexFunc(c.status.SLAs, func(s live.SLAStatus) bool { return s.SLA.Name == n.About })
		switch {
		case periodOver(n, c.now):
			c.end(n, becausePeriodOver)
		case at < 0:
			c.end(n, becauseUnselected)
		default:
			details, whyNot := condition(&c.status.SLAs[at])
			if details == nil {
				c.end(n, whyNot)
				continue
			}
			n.SetDetails(details)
			firing = append(firing, n.About)
		}
	}
	for i := range c.status.SLAs {
		s := &c.status.SLAs[i]
		if slices.Contains(firing, s.SLA.Name) {
			continue
		}
		if details, _ := condition(s); details != nil {
			c.fire(c.status.Scopes[s.Scope].Name, s.SLA.Name, c.now, details)
		}
	}
}

// periodOver reports whether the period that an alert is about has ended.
func periodOver(n *notify.Notice, now int64) bool {
	return n.Details()[periodEndNote] <= calendar.FormatInstant(now) // instants in UTC sort as text
}

// periodDetails returns the details that every alert about a period has.
func periodDetails(title string, end int64, description string) map[string]string {
	return map[string]string{
		notify.Detail: "for " + title + ": " + description,
		"description": description,
		"period":      title,
		periodEndNote: calendar.FormatInstant(end),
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
