package alerts

import (
	"time"

	"availmon/internal/notify"
)

// The rule waits until no clean rest of the month can mend the breach.
// Otherwise a few errors on the first of a month would raise it.
var errorObjectiveBreached = &rule{
	name:     "ErrorObjectiveBreached",
	severity: "warning",
	wording: notify.Wording{
		Firing:    func(n *notify.Notice) string { return n.Scope() + " has breached its error objective " + n.Detail() },
		Recovered: func(n *notify.Notice) string { return n.Scope() + " is no longer in breach of its error objective" },
	},
	onRadio:  applyErrorObjectiveBreached,
	annotate: annotateErrors,
}

func applyErrorObjectiveBreached(c evaluation) {
	state := c.w.radio
	for i, direction := range c.status.Link.Directions {
		n := c.alert(direction)
		if n != nil && periodOver(n, c.now) {
			c.end(n, becausePeriodOver)
			n = nil
		}
		switch {
		case n != nil && (state.errors[i] == nil || state.errors[i].Limits == nil):
			c.end(n, becauseRemoved)
		case n != nil && !state.breached[i]:
			c.end(n, "")
		case n != nil:
			n.SetDetails(c.errorDetails(i))
		case state.breached[i] && c.now < state.month.End:
			c.fire(direction, "", c.now, c.errorDetails(i))
		}
	}
}

func (c *evaluation) errorDetails(direction int) map[string]string {
	state := c.w.radio
	month := time.Unix(state.month.Start, 0).In(c.w.config.Zone).Format("January 2006")
	return periodDetails(month, state.month.End, joinReasons(state.errors[direction].Reasons))
}

func annotateErrors(c evaluation) {
	state := c.w.radio
	if state == nil || c.now >= state.month.End {
		return
	}
	for i := range c.status.Link.Directions {
		c.status.Scopes[i].Errors = state.errors[i]
		c.status.Scopes[i].ErrorsAlarming = state.breached[i]
	}
}
