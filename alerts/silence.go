package alerts

import (
	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/notify"
)

var neverReported = map[string]string{notify.Detail: "has never reported"}

// overdue reports whether a scope has no recent indication.
func overdue(scope *live.ScopeStatus, policy *config.Policy, now int64) bool {
	return scope.Overdue(now, policy.Patience(scope.Cadence))
}

// lookAtSilence applies LinkSilent to each direction.
func (e *Engine) lookAtSilence(w *watch, status *live.Status) {
	now := status.Now
	for i := range min(len(status.Scopes), bothWays) {
		scope := &status.Scopes[i]
		n := w.alert(config.LinkSilent, scope.Name)
		switch {
		case n != nil && now < n.Raised && scope.LastSeen <= n.Start: // the clock stepped back, and nothing came
		case !overdue(scope, w.policy, now):
			w.silent[i] = false
			if n != nil {
				e.resolve(w, n, now, now, "")
			}
		case n != nil:
			w.silent[i] = true
			if status.Excluded {
				e.resolve(w, n, now, now, becauseExcluded)
			}
		default:
			w.firstLook = min(w.firstLook, now)
			lately := scope.LastSeen >= w.oldBefore-binLag(scope.Cadence)
			from, allowed := w.firstLook, w.policy.SilentAfter
			if lately { // its next bin is not due sooner because the daemon has just started
				allowed += scope.Cadence
			} else if scope.LastSeen == 0 && w.excludedAt <= now { // it has just entered service
				from = max(from, w.excludedAt)
			}
			heard := now-from > allowed && e.health.pastGrace(now, allowed)
			// One that had long been quiet gets the same time before its alert, but does not pass for up meanwhile.
			longQuiet := e.health.listening && scope.LastSeen != 0 && !lately
			w.silent[i] = w.silent[i] || heard || longQuiet
			// Nobody expects indications from a link known only from its imported history.
			expected := status.Link.Configured || lately
			if !heard || !expected || status.Excluded || w.policy.Muted[config.LinkSilent] {
				continue
			}
			if scope.LastSeen == 0 {
				e.fire(w, config.LinkSilent, scope.Name, "", now, now, neverReported)
			} else {
				e.fire(w, config.LinkSilent, scope.Name, "", scope.LastSeen, now, nil)
			}
		}
	}
}
