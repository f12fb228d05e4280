package alerts

import "slices"

// A link is spared while it is down and every path over it is up.
// With protected_severity, its LinkUnavailable then has that severity.

func severityIfSpared(c evaluation) string {
	if c.w.spared {
		return c.w.policy.ProtectedSeverity
	}
	return ""
}

// followSpared has a link that is down decided on after the look, when its paths have been seen.
func (l *outageLook) followSpared() {
	w := l.w
	switch {
	case w.policy.ProtectedSeverity == "" || w.link.Route != nil:
		w.spared = false
	case l.status.Whole().Down:
		l.outageRound.downMembers = append(l.outageRound.downMembers, w)
	case !w.fires(l.rule.name):
		w.spared = false
	}
}

// updateSpared raises the severity as soon as a path fails.
// It lowers that of a firing alert only when the paths' recovery has lasted.
func (c *evaluation) updateSpared() {
	w := c.w
	upSince := c.pathsUpSince(w.id)
	spared := upSince != 0
	if spared == w.spared {
		return
	}
	if spared && w.fires(c.rule.name) && c.now-upSince < w.policy.KeepFiringFor+changeWait {
		return
	}
	w.spared = spared
	c.markUnsaved(w)
	for _, n := range slices.Clone(w.alerts) {
		if n.End == 0 && n.Alertname == c.rule.name {
			c.relabel(w, n, c.severity(), c.now)
		}
	}
}
