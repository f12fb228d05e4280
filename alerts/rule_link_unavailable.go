package alerts

import (
	"maps"
	"math"
	"slices"
	"strings"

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
	afterLook: firePaths,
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

// outageRound is what the rule keeps from one link to the next within a look.
type outageRound struct {
	duePaths    []duePath
	lastDetails map[string]string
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
		} else if detail := l.detail(index); detail != n.Detail() {
			n.SetDetails(l.details(index, n.Details()[pathsNote]))
		}
		return
	}
	if at < 0 || l.status.Excluded || l.muted() || !l.due(index, w.outages[at].Start) {
		return
	}
	switch start := w.outages[at].Start; {
	case w.link.Route != nil:
		l.outageRound.duePaths = append(l.outageRound.duePaths, duePath{w, scope.Name, start, slices.Clone(scope.Members), l.details(index, "")})
	case l.fleet.isMember(w.id):
		l.fire(scope.Name, w.id, start, l.details(index, ""))
	default:
		l.fire(scope.Name, "", start, l.details(index, ""))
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
	if index == bothDirections && scopes[0].Down != scopes[1].Down {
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
	membersNote = "members" // of a path, those that are down
	pathsNote   = "paths"   // of a link, those that it took down
)

func (l *outageLook) details(index int, paths string) map[string]string {
	detail := l.detail(index)
	if detail == "" && paths == "" {
		return nil
	}
	details := map[string]string{notify.Detail: detail, membersNote: strings.Join(l.status.Scopes[index].Members, ", "), pathsNote: paths}
	maps.DeleteFunc(details, func(_, text string) bool { return text == "" })
	// When a fleet fails at once most links' are alike, and share their memory.
	if !maps.Equal(details, l.outageRound.lastDetails) {
		l.outageRound.lastDetails = details
	}
	return l.outageRound.lastDetails
}

// duePath is a path's alert that waits for the end of a look, so that it follows the one that can inhibit it.
type duePath struct {
	w         *watch
	direction string
	start     int64
	members   []string
	details   map[string]string
}

// firePaths raises the alerts of the paths that a look found down.
func firePaths(c evaluation) {
	took := map[*watch][]string{}
	for _, p := range c.outageRound.duePaths {
		member := c.failedMember(p)
		about := ""
		switch {
		case member != nil:
			about = member.id
			took[member] = append(took[member], p.w.id)
		case len(p.members) == 0:
		case p.w.waited != c.looks-1: // the member failed just after it was looked at
			p.w.waited = c.looks
			continue
		default:
			about = p.members[0]
		}
		c.w = p.w
		c.fire(p.direction, about, p.start, p.details)
	}
	c.outageRound.duePaths = nil
	for member, paths := range took {
		for _, n := range member.alerts {
			if n.End == 0 && n.Alertname == c.rule.name {
				n.SetDetails(withPaths(n.Details(), paths))
				c.markUnsaved(member)
			}
		}
	}
}

// failedMember returns the member whose outage began nearest to the path's: the first
// to fail of those in series, and the last of those that protect each other.
func (e *Engine) failedMember(p duePath) (failed *watch) {
	nearest := int64(math.MaxInt64)
	for _, id := range p.members {
		w := e.watches[id]
		if w == nil {
			continue
		}
		for _, o := range w.outages {
			if distance := max(o.Start-p.start, p.start-o.Start); o.End == 0 && distance < nearest {
				failed = w
				nearest = distance
			}
		}
	}
	return failed
}

// namedPaths is how many paths a link's alert names. A trunk may carry thousands.
const namedPaths = 20

// withPaths returns a copy of a link's details that names these paths too.
func withPaths(details map[string]string, paths []string) map[string]string {
	const more = ", and more"
	before := details[pathsNote]
	if strings.HasSuffix(before, more) {
		return details
	}
	if before != "" {
		paths = append(strings.Split(before, ", "), paths...)
	}
	paths = slices.Compact(slices.Sorted(slices.Values(paths)))
	changed := map[string]string{}
	maps.Copy(changed, details)
	changed[pathsNote] = strings.Join(paths[:min(len(paths), namedPaths)], ", ")
	if len(paths) > namedPaths {
		changed[pathsNote] += more
	}
	return changed
}
