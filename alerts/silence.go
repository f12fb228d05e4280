package alerts

import (
	"availmon/internal/assess"
	"availmon/internal/config"
	"availmon/internal/notify"
)

var neverReported = map[string]string{notify.Detail: "has never reported"}

// overdue reports whether a scope has no recent indication.
func overdue(scope *assess.ScopeStatus, policy *config.Policy, now int64) bool {
	return now-scope.LastSeen > policy.SilentAfter
}

// lookAtSilence applies LinkSilent to each direction.
func (e *Engine) lookAtSilence(w *watch, status *assess.Status) {
	now := status.Now
	for i := range min(len(status.Scopes), bothWays) {
		scope := &status.Scopes[i]
		n := w.alert(config.LinkSilent, scope.Name)
		switch {
		case n != nil && now < n.Raised && scope.LastSeen <= n.Start: // the clock stepped back, and nothing came
		case !overdue(scope, w.policy, now):
			if w.silent[i] = false; n != nil {
				e.resolve(w, n, now, now, "")
			}
		case n != nil:
			if w.silent[i] = true; status.Excluded {
				e.resolve(w, n, now, now, becauseExcluded)
			}
		default:
			w.firstLook = min(w.firstLook, now)
			heard := now-w.firstLook > w.policy.SilentAfter && e.health.pastGrace(now, w.policy.SilentAfter)
			// One that had long been quiet gets the same time before its alert, but does not pass for up meanwhile.
			longQuiet := e.health.listening && scope.LastSeen != 0 && scope.LastSeen < w.oldBefore
			w.silent[i] = w.silent[i] || heard || longQuiet
			// Nobody expects indications from a link known only from its imported history.
			expected := status.Link.Configured || scope.LastSeen >= w.oldBefore
			if !heard || !expected || status.Excluded || w.muted(config.LinkSilent) {
				continue
			}
			if scope.LastSeen == 0 {
				e.fire(w, config.LinkSilent, scope.Name, now, now, neverReported)
			} else {
				e.fire(w, config.LinkSilent, scope.Name, scope.LastSeen, now, nil)
			}
		}
	}
}
