package alerts

import (
	"slices"
	"strings"

	"availmon/internal/notify"
)

var pathUnprotected = &rule{
	name:     "PathUnprotected",
	severity: "warning",
	wording: notify.Wording{
		Firing:    func(n *notify.Notice) string { return n.Scope() + " has lost its protection: " + n.Detail() },
		Recovered: func(n *notify.Notice) string { return n.Scope() + " is protected again" },
		Hints:     failureLabels,
	},
	onState:    applyPathUnprotected,
	outOfScope: unlessStillOnRoute,
}

const becausePathDown = "the path is now down"

func applyPathUnprotected(c evaluation) {
	path := c.w.path
	if path == nil {
		return
	}
	whole := c.status.Whole()
	lost := c.status.LostLinks
	if len(lost) == 0 {
		path.unprotectedSince = 0
	} else if path.unprotectedSince == 0 || path.unprotectedSince > c.now {
		path.unprotectedSince = c.now
	}
	n := c.alert(whole.Name)
	switch {
	case n == nil:
		c.fireIfUnprotected()
	case c.status.Excluded:
		c.end(n, becauseExcluded)
	case whole.Down:
		c.end(n, becausePathDown)
	case slices.Contains(lost, n.About):
		if n.Details()[membersNote] != strings.Join(lost, ", ") {
			n.SetDetails(c.unprotectedDetails())
		}
	case c.keptFiring(n.About): // a link that flaps is one alert, and so is the protection that it takes away
	case len(lost) > 0:
		c.end(n, becauseRelabelled)
		c.fireIfUnprotected()
	default:
		c.end(n, "")
	}
}

// fireIfUnprotected raises the alert after that of the failed link, which can then inhibit it.
// It waits for that only as long as it can take, since the link may be muted or in planned work.
func (c *evaluation) fireIfUnprotected() {
	lost := c.status.LostLinks
	waited := c.now - c.w.path.unprotectedSince
	if len(lost) == 0 || c.status.Excluded || c.muted() || waited < c.w.policy.UnavailableFor {
		return
	}
	failed := ""
	var patience int64
	for _, id := range lost {
		member := c.watches[id]
		if member == nil || member.policy == nil {
			continue
		}
		if member.fires(linkUnavailable.name) {
			failed = id
			break
		}
		patience = max(patience, member.policy.UnavailableFor)
	}
	if failed == "" {
		if waited < patience+changeWait || !c.health.listening {
			return
		}
		failed = lost[0]
	}
	c.fire(c.status.Whole().Name, failed, c.now, c.unprotectedDetails())
}

// keptFiring reports whether keep_firing_for may be holding a link's LinkUnavailable.
func (c *evaluation) keptFiring(link string) bool {
	w := c.watches[link]
	return w != nil && w.fires(linkUnavailable.name) && (w.policy == nil || w.policy.KeepFiringFor > 0)
}

func unlessStillOnRoute(c evaluation, n *notify.Notice) string {
	if runsOver(c.w.link.Route, n.About) {
		return ""
	}
	return "the link that failed is no longer on its route"
}

func (c *evaluation) unprotectedDetails() map[string]string {
	members := strings.Join(c.status.LostLinks, ", ")
	details := map[string]string{notify.Detail: members + " is down", membersNote: members}
	if len(c.status.LostLinks) > 1 {
		details[notify.Detail] = members + " are down"
	}
	if customer := c.w.customer(); customer != "" {
		details[customersNote] = customer
	}
	return details
}
