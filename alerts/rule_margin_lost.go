package alerts

import (
	"fmt"
	"strconv"

	"availmon/internal/assess/radio"
	"availmon/internal/notify"
	"availmon/internal/terms/fleet"
)

var marginLost = &rule{
	name:     "MarginLost",
	severity: "warning",
	wording: notify.Wording{
		Firing:    func(n *notify.Notice) string { return n.Scope() + " has lost fade margin: " + n.Detail() },
		Recovered: func(n *notify.Notice) string { return n.Scope() + " has its fade margin back" },
	},
	onRadio:  applyMarginLost,
	annotate: annotateMargin,
}

// marginClear is the share of margin_loss below which the last day's loss ends the alert.
const marginClear = 0.75

// marginIsLost is the rule's condition, with its hysteresis.
func marginIsLost(m *radio.Margin, threshold float64, wasLost bool) bool {
	return m.Compared && (m.Sustained >= threshold || wasLost && m.Lost >= marginClear*threshold)
}

func applyMarginLost(c evaluation) {
	for i, direction := range c.status.Link.Directions {
		m := c.w.radio.margins[i]
		n := c.alert(direction)
		switch {
		case m == nil && n != nil && c.w.radio.levelsEnd < c.now-radio.StaleAfter:
			c.end(n, "it has no recent levels")
		case m == nil: // a gap in the levels changes nothing
		case n != nil && !m.Compared:
			c.end(n, "there is no level to compare with any more")
		case !marginIsLost(m, c.w.policy.MarginLoss, n != nil):
			if n != nil {
				c.end(n, "")
			}
		case n != nil:
			n.SetDetails(marginDetails(m, c.status.Link))
		default:
			c.fire(direction, "", c.now, marginDetails(m, c.status.Link))
		}
	}
}

func marginDetails(m *radio.Margin, link *fleet.Link) map[string]string {
	reference := "its earlier level"
	if m.FromDesign {
		reference = "its design level"
	}
	text := fmt.Sprintf("%.1f dB under %s of %.1f dBm", m.Lost, reference, m.Reference)
	if hidden := m.Lost - (m.Reference - m.Usual); hidden >= 1 {
		text += fmt.Sprintf(", of which power control makes up %.1f dB", min(hidden, m.Lost))
	}
	details := map[string]string{"lost_db": strconv.FormatFloat(m.Lost, 'f', 1, 64)}
	if cost, ok := link.Plan.RainCost(m.Lost); ok {
		details["cost"] = cost.String()
		text += "; " + cost.String()
	}
	details[notify.Detail] = text
	return details
}

func annotateMargin(c evaluation) {
	if c.w.radio == nil {
		return
	}
	for i, direction := range c.status.Link.Directions {
		m := c.w.radio.margins[i]
		if m == nil {
			continue
		}
		shown := *m
		shown.Alarming = marginIsLost(m, c.w.policy.MarginLoss, c.alert(direction) != nil)
		c.status.Scopes[i].Margin = &shown
	}
}
