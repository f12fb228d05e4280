package alerts

import (
	"slices"

	"availmon/internal/assess"
	"availmon/internal/config"
	"availmon/internal/notify"
	"availmon/statemachine"
)

// These are in seconds.
const (
	// An outage whose last SES is no older than this is announced at once.
	liveWithin = 60
	// One whose last SES is older than this, and than silent_after, is history.
	oldAfter = 300
	// One in between may be part of a replay, so its end gets this long to arrive.
	doubtFor = 5
	// An alert that was held back waits up to this long for a recovery that has begun.
	recoveryWait = 15
)

// toldOutage is an outage that was announced. Those that have ended are kept for
// as long as a status lists them, so that none is announced twice.
type toldOutage struct {
	Direction string `json:"direction"`
	Start     int64  `json:"start"`
	End       int64  `json:"end,omitempty"` // zero while it lasts
}

// doubt says since when the outage with this start has been seen with no end.
type doubt struct{ start, since int64 }

// lasting returns the index of the scope's announced outage that has not ended, or -1.
func (w *watch) lasting(direction string) int {
	return slices.IndexFunc(w.outages, func(o toldOutage) bool { return o.End == 0 && o.Direction == direction })
}

func (w *watch) told(direction string, span statemachine.Span) bool {
	return slices.ContainsFunc(w.outages, func(o toldOutage) bool {
		return o.Direction == direction && o.Start < span.End && (o.End == 0 || span.Start < o.End)
	})
}

// oldBefore returns the second before which a link's evidence is history, not news.
func (e *Engine) oldBefore(w *watch, now int64) int64 {
	return e.health.newsFrom(now) - max(w.policy.SilentAfter, oldAfter)
}

// outageLook is one look at one link's outages.
type outageLook struct {
	*Engine
	w       *watch
	status  *assess.Status
	subject *assess.Subject // fetched when a status does not say enough
}

// lookAtOutages tells of the outages that began or ended, and applies LinkUnavailable.
func (e *Engine) lookAtOutages(w *watch, status *assess.Status) {
	l := outageLook{Engine: e, w: w, status: status}
	for i := range status.Scopes {
		if len(w.outages)+len(status.Scopes[i].Recent) > 0 {
			l.tellEnd(i)
			l.tellNew(i)
		}
	}
	// Alertmanager does not wait to group an alert that began long ago, so the
	// one for both directions, which can inhibit the others, goes first.
	for _, i := range [...]int{bothWays, 0, 1} {
		if i < len(status.Scopes) && len(w.outages) > 0 {
			l.applyRule(i)
		}
	}
	before := len(w.outages)
	w.outages = slices.DeleteFunc(w.outages, func(o toldOutage) bool { return o.End != 0 && o.End < status.Now-assess.RecentSeconds })
	if len(w.outages) < before {
		if e.changed(w); len(w.outages) == 0 {
			w.outages = nil
		}
	}
}

// evidence returns a copy of all that is known of the link, or nil if a reload has just changed it.
func (l *outageLook) evidence() *assess.Subject {
	if l.subject == nil {
		l.subject = l.monitor.Subject(l.w.id, l.status.Now)
	}
	if l.subject == nil || l.subject.Link != l.status.Link {
		return nil
	}
	return l.subject
}

func (l *outageLook) tellEnd(index int) {
	w, scope, now := l.w, &l.status.Scopes[index], l.status.Now
	at := w.lasting(scope.Name)
	if at < 0 || scope.Down && scope.Since <= w.outages[at].Start {
		return
	}
	outage := w.outages[at]
	first := statemachine.Span{Start: outage.Start, End: outage.Start + 1}
	found := scope.Recent.Overlapping(first)
	if len(found) == 0 {
		subject := l.evidence()
		if subject == nil {
			return
		}
		found = subject.Outages(index, first)
	}
	why := ""
	switch {
	case len(found) == 0:
		outage.End, why, w.outages = now, becauseRetracted, slices.Delete(w.outages, at, at+1)
	case found[0].End == statemachine.Open: // evidence came since the status
		return
	default:
		outage.End, w.outages[at].End = found[0].End, found[0].End
	}
	l.tell(w, outage, l.status.Excluded, why)
	if n := w.alert(config.LinkUnavailable, scope.Name); n != nil {
		l.resolve(w, n, outage.End, now, why)
	}
}

func (l *outageLook) tellNew(index int) {
	w, scope := l.w, &l.status.Scopes[index]
	for _, span := range scope.Recent {
		outage := toldOutage{Direction: scope.Name, Start: span.Start}
		switch {
		case span.End == statemachine.Open:
			if w.lasting(scope.Name) < 0 && l.present(index) {
				l.tell(w, outage, l.status.Excluded, "")
				w.outages = append(w.outages, outage)
			}
		case span.End >= l.oldBefore(w, l.status.Now) && !w.told(scope.Name, span):
			l.tell(w, outage, l.status.Excluded, "")
			outage.End = span.End
			l.tell(w, outage, l.status.Excluded, "")
			w.outages = append(w.outages, outage)
		}
	}
}

// present reports whether a scope's outage with no end is going on, and not just the last of some history.
func (l *outageLook) present(index int) bool {
	w, scopes, now := l.w, l.status.Scopes, l.status.Now
	if index == bothWays {
		return w.lasting(scopes[0].Name) >= 0 || w.lasting(scopes[1].Name) >= 0
	}
	oldBefore := l.oldBefore(w, now)
	if !l.health.listening { // what has been read is not yet the latest
		oldBefore = now - liveWithin
	}
	if scopes[index].LastSeen < oldBefore || l.evidence() == nil {
		return false
	}
	// The last second seen will not do: it may be the first clean one after an old outage.
	lastSES := l.subject.Directions[index].Evidence.SES.Hull().End
	switch {
	case lastSES < oldBefore:
		return false
	case lastSES >= now-liveWithin && l.health.listening:
		return true
	case w.doubts == nil:
		w.doubts = new([2]doubt)
	}
	d := &w.doubts[index]
	if d.start != scopes[index].Since || d.since > now {
		*d = doubt{scopes[index].Since, now}
	}
	return now-d.since >= doubtFor
}

func (l *outageLook) applyRule(index int) {
	w, name, now := l.w, l.status.Scopes[index].Name, l.status.Now
	at, n := w.lasting(name), w.alert(config.LinkUnavailable, name)
	switch {
	case n != nil && l.status.Excluded:
		l.resolve(w, n, now, now, becauseExcluded)
	case n == nil && at >= 0 && !l.status.Excluded && !w.muted(config.LinkUnavailable) && l.due(index, w.outages[at].Start):
		l.fire(w, config.LinkUnavailable, name, w.outages[at].Start, now, nil)
	}
}

// due reports whether an outage's alert has been held back for long enough. An
// outage's end is known ten seconds late, so it may have ended in time after all.
func (l *outageLook) due(index int, start int64) bool {
	now := l.status.Now
	heldUntil := l.w.excludedAt
	if heldUntil > now { // the clock stepped back
		heldUntil = 0
	}
	if wait := l.w.policy.UnavailableFor; wait > 0 {
		heldUntil = max(heldUntil, start+wait)
	}
	if heldUntil < start {
		// After a restart an exclusion may have ended unseen, and the outage's end be still unread.
		return l.health.listening || l.status.Scopes[index].LastSeen >= now-liveWithin
	}
	return now >= heldUntil && l.health.listening && (now >= heldUntil+recoveryWait || !l.recovering(index))
}

// recovering reports whether the last second seen was clean in each of the scope's directions that is down.
func (l *outageLook) recovering(index int) bool {
	subject := l.evidence()
	if subject == nil {
		return true
	}
	for i, d := range subject.Directions {
		if (i == index || index == bothWays) && d.Down() && d.Evidence.SES.Hull().End == d.Evidence.Observed.Hull().End {
			return false
		}
	}
	return true
}

// tell makes the event for an outage's beginning, or if it has one for its end.
func (e *Engine) tell(w *watch, o toldOutage, excluded bool, why string) {
	e.outbox = append(e.outbox, &notify.Notice{Source: w.origin(), Direction: o.Direction, Start: o.Start, End: o.End, Excluded: excluded, Resolution: why})
	e.changed(w)
}

// dropOutages ends the outages of the scopes that a link no longer has.
func (e *Engine) dropOutages(w *watch, scopes []string, now int64) {
	w.outages = slices.DeleteFunc(w.outages, func(o toldOutage) bool {
		if slices.Contains(scopes, o.Direction) {
			return false
		}
		if e.changed(w); o.End == 0 {
			o.End = now
			e.tell(w, o, false, becauseRemoved)
		}
		return true
	})
}
