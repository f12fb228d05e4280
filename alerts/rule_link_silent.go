package alerts

import (
	"cmp"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/notify"
)

var linkSilent = &rule{
	name:     "LinkSilent",
	severity: "warning",
	wording: notify.Wording{
		Firing: func(n *notify.Notice) string {
			return n.Scope() + " " + cmp.Or(n.Detail(), "has not reported since "+calendar.FormatInstant(n.Start))
		},
		Recovered: func(n *notify.Notice) string { return n.Scope() + " is reporting" },
	},
	onState:  applyLinkSilent,
	annotate: annotateSilent,
}

var neverReported = map[string]string{notify.Detail: "has never reported"}

// overdue reports whether a scope has no recent indication.
func overdue(scope *live.ScopeStatus, policy *config.Policy, now int64) bool {
	return scope.Overdue(now, policy.Patience(scope.Cadence))
}

func applyLinkSilent(c evaluation) {
	for i := range min(len(c.status.Scopes), assess.BothDirections) {
		scope := &c.status.Scopes[i]
		n := c.alert(scope.Name)
		switch {
		case n != nil && c.now < n.Raised && scope.LastSeen <= n.Start: // the clock stepped back, and nothing came
		case !overdue(scope, c.w.policy, c.now):
			c.w.silent[i] = false
			if n != nil {
				c.end(n, "")
			}
		case n != nil:
			c.w.silent[i] = true
			if c.status.Excluded {
				c.end(n, becauseExcluded)
			}
		default:
			c.fireIfSilent(i)
		}
	}
}

// fireIfSilent raises the alert of an overdue direction, once the daemon has listened for long enough to be sure.
func (c *evaluation) fireIfSilent(direction int) {
	w := c.w
	scope := &c.status.Scopes[direction]
	w.firstLook = min(w.firstLook, c.now)
	seenLately := scope.LastSeen >= w.oldBefore-binLag(scope.Cadence)
	waitingSince := w.firstLook
	allowed := w.policy.SilentAfter
	if seenLately { // its next bin is not due sooner because the daemon has just started
		allowed += scope.Cadence
	} else if scope.LastSeen == 0 && w.excludedAt <= c.now { // it has just entered service
		waitingSince = max(waitingSince, w.excludedAt)
	}
	waited := c.now-waitingSince > allowed && c.health.pastGrace(c.now, allowed)
	// A link that was long quiet before the start also waits for its alert, but is shown as silent at once.
	longQuiet := c.health.listening && scope.LastSeen != 0 && !seenLately
	w.silent[direction] = w.silent[direction] || waited || longQuiet
	// Nobody expects indications from a link known only from its imported history.
	expected := c.status.Link.Configured || seenLately
	switch {
	case !waited || !expected || c.status.Excluded:
	case scope.LastSeen == 0:
		c.fire(scope.Name, "", c.now, neverReported)
	default:
		c.fire(scope.Name, "", scope.LastSeen, nil)
	}
}

func annotateSilent(c evaluation) {
	scopes := c.status.Scopes
	for i := range scopes {
		scope := &scopes[i]
		switch {
		case c.w.atRest:
			scope.Silent = overdue(scope, c.w.policy, c.now)
		case i == assess.BothDirections:
			scope.Silent = scopes[0].Silent || scopes[1].Silent
		default:
			foundSilent := c.w.silent[i] || c.alert(scope.Name) != nil
			scope.Silent = foundSilent && (c.w.policy == nil || overdue(scope, c.w.policy, c.now))
		}
	}
}
