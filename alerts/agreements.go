package alerts

import (
	"slices"
	"strconv"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/notify"
	"availmon/internal/terms/fleet"
)

// periodEndNote is the annotation that holds when an alert's period ends.
const periodEndNote = "period_end"

// judgeAgreements applies SLABreached to the running period of each agreement.
func (e *Engine) judgeAgreements(w *watch, status *live.Status) {
	name, now := config.RuleNames[config.SLABreached], status.Now
	var firing []string
	for _, n := range w.alerts {
		if n.End != 0 || n.Alertname != name {
			continue
		}
		at := slices.IndexFunc(status.SLAs, func(s live.SLAStatus) bool { return s.SLA.Name == n.About })
		switch {
		case n.Details()[periodEndNote] <= calendar.FormatInstant(now): // instants in UTC sort as text
			e.resolve(w, n, now, now, becausePeriodOver)
		case at < 0:
			e.resolve(w, n, now, now, becauseUnselected)
		case status.SLAs[at].Verdict != figure.Breached:
			e.resolve(w, n, now, now, "")
		default:
			firing = append(firing, n.About)
			n.SetDetails(agreementDetails(status.Link, &status.SLAs[at]))
		}
	}
	for i := range status.SLAs {
		if s := &status.SLAs[i]; s.Verdict == figure.Breached && !slices.Contains(firing, s.SLA.Name) && !w.policy.Muted[config.SLABreached] {
			e.fire(w, config.SLABreached, status.Scopes[s.Scope].Name, s.SLA.Name, now, now, agreementDetails(status.Link, s))
		}
	}
}

func agreementDetails(link *fleet.Link, s *live.SLAStatus) map[string]string {
	why := reasons(&s.Judgement)
	details := map[string]string{
		notify.Detail: "for " + s.Period.Title + ": " + why, "description": why, "period": s.Period.Title, periodEndNote: calendar.FormatInstant(s.Period.End),
	}
	if s.Credit > 0 {
		details["credit"] = strconv.FormatFloat(s.Credit, 'f', -1, 64)
	}
	return details
}
