package alerts

import (
	"maps"
	"slices"
	"strings"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/notify"
)

var linkUnavailable = &rule{
	name:     "LinkUnavailable",
	severity: "critical",
	wording: notify.Wording{
		Firing: func(n *notify.Notice) string { return n.Scope() + " has been unavailable since " + startAndDetail(n) },
		Recovered: func(n *notify.Notice) string {
			return n.Scope() + " was unavailable for " + calendar.FormatSeconds(max(n.End-n.Start, 0)) + " from " + startAndDetail(n)
		},
		Hints: failureLabels,
	},
	onState:   lookAtOutages,
	afterLook: fireMembersAndPaths,
	lowered:   severityIfSpared,
	annotate:  annotateImpact,
}

func startAndDetail(n *notify.Notice) string {
	if n.Detail() == "" {
		return calendar.FormatInstant(n.Start)
	}
	return calendar.FormatInstant(n.Start) + ": " + n.Detail()
}

// failureLabels name the link that failed and the path that it took down, so that the link's alert can inhibit the path's.
func failureLabels(n *notify.Notice) (labels [2]notify.Label) {
	labels[0] = notify.Label{Name: "failed_link", Value: n.About}
	if n.About != "" && n.About != n.Link {
		labels[1] = notify.Label{Name: "failed_path", Value: n.Link}
	}
	return labels
}

// outageRound is what the rule keeps beyond one link.
type outageRound struct {
	// These are of the present look.
	dueMembers, duePaths []dueAlert
	downMembers          []*watch // those that have a protected_severity
	paths                int

	pathsBefore  int                     // at the last look
	impacts      map[*watch]memberImpact // of the links that matter to a path
	impactsStale bool
	lastDetails  map[string]string
}

// changeWait is how many seconds after an outage's start or end it is surely known: ten by the rule, and five in transit.
const changeWait = 15

var (
	recovered = map[string]string{notify.Detail: "it is available for the moment"}
	onAndOff  = map[string]string{notify.Detail: "on and off"}
)

// applyRule applies LinkUnavailable to a scope, by the outages that were announced.
func (l *outageLook) applyRule(index int) {
	w := l.w
	scope := &l.status.Scopes[index]
	at := w.lasting(scope.Name)
	n := l.alert(scope.Name)
	switch {
	case n == nil:
	case l.status.Excluded:
		l.end(n, becauseExcluded)
		return
	case !l.release(n, at):
		if at < 0 {
			n.SetDetails(recovered)
		} else {
			l.refreshDetails(n, index)
		}
		return
	}
	if at < 0 || l.status.Excluded || l.muted() || !l.due(index, w.outages[at].Start) {
		return
	}
	due := dueAlert{w: w, direction: scope.Name, start: w.outages[at].Start, detail: l.detail(index)}
	round := &l.outageRound
	switch {
	case w.link.Route != nil:
		due.members = slices.Clone(scope.Members)
		round.duePaths = append(round.duePaths, due)
	case len(l.fleet.pathsOver(w.id)) == 0:
		l.fireDue(due, "")
	case w.waited == l.looks-1 && l.looks > 1:
		round.dueMembers = append(round.dueMembers, due)
	default: // its paths may have been looked at before it failed, and its alert must tell of them
		w.waited = l.looks
	}
}

// refreshDetails keeps the annotations of a firing alert true.
func (l *outageLook) refreshDetails(n *notify.Notice, index int) {
	was := n.Details()
	said := impact{paths: was[pathsNote], unprotected: was[unprotectedNote], customers: was[customersNote]}
	now := said
	if l.looks > 1 { // the first look has not seen the paths yet
		now = l.impactOf(l.w)
	}
	detail := l.detail(index)
	if detail != n.Detail() || now != said {
		n.SetDetails(l.outageDetails(detail, l.status.Scopes[index].Members, now))
		l.markUnsaved(l.w)
	}
}

// release resolves an alert that was kept firing, if the recovery has lasted. At is the index of the outage that lasts, or -1.
func (l *outageLook) release(n *notify.Notice, at int) bool {
	w := l.w
	now := l.now
	var last announcedOutage // of those that the alert has covered to their end
	for _, o := range w.outages {
		if o.Direction == n.Direction && o.Start >= n.Start && o.End > last.End && (at < 0 || o.End <= w.outages[at].Start) {
			last = o
		}
	}
	switch until := last.End + w.policy.KeepFiringFor; {
	case at >= 0 && (last.End == 0 || w.outages[at].Start < until):
		return false
	case at < 0 && (now < until+changeWait || !l.health.listening):
		return false
	}
	resolved := l.resolve(w, n, max(last.End, n.Start), now, "")
	if last.Start > n.Start {
		resolved.SetDetails(onAndOff)
	}
	return true
}

// due reports whether an outage's alert has been held back for long enough. An
// outage's end is known ten seconds late, so it may have ended in time after all.
func (l *outageLook) due(index int, start int64) bool {
	scope := &l.status.Scopes[index]
	now := l.now
	heldUntil := l.w.excludedAt
	if heldUntil > now { // the clock stepped back
		heldUntil = 0
	}
	if wait := l.w.policy.UnavailableFor; wait > 0 {
		heldUntil = max(heldUntil, start+wait)
	}
	if heldUntil < start {
		// After a restart an exclusion may have ended unseen, and the outage's end be still unread.
		return l.health.listening || scope.LastSeen >= now-liveWithin
	}
	// A bin says nothing of the time since its end, so it must itself reach past the wait.
	if scope.Cadence > 0 && scope.LastSES < heldUntil && !overdue(scope, l.w.policy, now) {
		return false
	}
	return now >= heldUntil && l.health.listening && (now >= heldUntil+changeWait || !scope.Recovering)
}

// detail says what is down, so that an alert which inhibits others, or is inhibited, can be read alone.
func (l *outageLook) detail(index int) string {
	scopes := l.status.Scopes
	var parts []string
	if index == assess.BothDirections && scopes[0].Down != scopes[1].Down {
		parts = []string{"only " + scopes[0].Name}
		if scopes[1].Down {
			parts[0] = "only " + scopes[1].Name
		}
	}
	if members := scopes[index].Members; len(members) > 0 {
		parts = append(parts, "through "+strings.Join(members, ", "))
	}
	if scopes[index].Cadence > 0 {
		parts = append(parts, "as far as its bins tell")
	}
	return strings.Join(parts, "; ")
}

// The annotations of LinkUnavailable.
const (
	membersNote     = "members"     // of a path, the links that are down
	pathsNote       = "paths"       // of a link, the paths that it took down
	unprotectedNote = "unprotected" // and those that it left without protection
	customersNote   = "customers"
)

func (e *Engine) outageDetails(detail string, members []string, hit impact) map[string]string {
	if detail == "" && hit == (impact{}) {
		return nil
	}
	details := map[string]string{
		notify.Detail:   detail,
		membersNote:     strings.Join(members, ", "),
		pathsNote:       hit.paths,
		unprotectedNote: hit.unprotected,
		customersNote:   hit.customers,
	}
	maps.DeleteFunc(details, func(_, text string) bool { return text == "" })
	// When a fleet fails at once most links' are alike, and share their memory.
	if !maps.Equal(details, e.outageRound.lastDetails) {
		e.outageRound.lastDetails = details
	}
	return e.outageRound.lastDetails
}

// dueAlert is a LinkUnavailable that is to fire.
type dueAlert struct {
	w         *watch
	direction string
	start     int64
	detail    string
	members   []string
}

func (c *evaluation) fireDue(due dueAlert, failedLink string) {
	c.w = due.w
	c.fire(due.direction, failedLink, due.start, c.outageDetails(due.detail, due.members, c.impactOf(due.w)))
}

// fireMembersAndPaths raises the alerts that depend on each other, once a look has seen every link.
// A member's goes first, since it can inhibit its paths'.
func fireMembersAndPaths(c evaluation) {
	round := &c.outageRound
	if round.paths != round.pathsBefore || round.paths > 0 && round.impactsStale {
		c.findImpacts()
	}
	for _, member := range round.downMembers {
		c.w = member
		c.updateSpared()
	}
	for _, due := range round.dueMembers {
		c.fireDue(due, due.w.id)
	}
	for _, due := range round.duePaths {
		member := c.failedMember(due.members, due.start)
		switch {
		case member != nil && member.waited == c.looks: // the member's alert comes with the next look
		case member != nil:
			c.fireDue(due, member.id)
		case len(due.members) == 0:
			c.fireDue(due, "")
		case due.w.waited == c.looks-1:
			c.fireDue(due, due.members[0])
		default: // the member failed just after it was looked at
			due.w.waited = c.looks
		}
	}
	*round = outageRound{pathsBefore: round.paths, impacts: round.impacts, lastDetails: round.lastDetails}
}
