package alerts

import (
	"slices"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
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
)

// announcedOutage is an outage that was announced. Those that have ended are kept for
// as long as a status lists them, so that none is announced twice.
type announcedOutage struct {
	Direction string `json:"direction"`
	Start     int64  `json:"start"`
	End       int64  `json:"end,omitempty"` // zero while it lasts
	Bin       int64  `json:"bin,omitempty"` // the length of the bins that told of it
}

// doubt says since when the outage with this start has been seen with no end.
type doubt struct{ start, since int64 }

// lasting returns the index of the scope's announced outage that has not ended, or -1.
func (w *watch) lasting(direction string) int {
	return slices.IndexFunc(w.outages, func(o announcedOutage) bool { return o.End == 0 && o.Direction == direction })
}

// latest returns the last of the scope's announced outages, or the zero value.
func (w *watch) latest(direction string) (last announcedOutage) {
	for _, o := range w.outages {
		if o.Direction == direction && o.Start > last.Start {
			last = o
		}
	}
	return last
}

func (w *watch) announced(direction string, span statemachine.Span) bool {
	return slices.ContainsFunc(w.outages, func(o announcedOutage) bool {
		return o.Direction == direction && o.Start < span.End && (o.End == 0 || span.Start < o.End)
	})
}

// binLag returns how old the latest news of a scope that is fed by bins may be: a bin's length, and as long again on its way.
func binLag(cadence int64) int64 { return 2 * cadence }

// oldBefore returns the second before which a scope's evidence is history, not news.
func (e *Engine) oldBefore(w *watch, cadence, now int64) int64 {
	return e.health.newsFrom(now) - max(w.policy.SilentAfter, oldAfter) - binLag(cadence)
}

// outageLook is one look at one link's outages.
type outageLook struct{ evaluation }

// lookAtOutages announces the outages that began or ended, and applies LinkUnavailable to them.
// The events go out even where the alert is muted.
func lookAtOutages(c evaluation) {
	l := outageLook{c}
	w := c.w
	status := c.status
	if w.link.Route != nil {
		l.followPath()
	}
	for i := range status.Scopes {
		if len(w.outages)+len(status.Scopes[i].Recent) > 0 {
			l.announceEnd(i)
			l.announceNew(i)
		}
	}
	// Alertmanager does not wait to group an alert that began long ago, so the
	// one for both directions, which can inhibit the others, goes first.
	for _, i := range [...]int{assess.BothDirections, 0, 1} {
		if i < len(status.Scopes) && len(w.outages) > 0 {
			l.applyRule(i)
		}
	}
	l.followSpared()
	before := len(w.outages)
	w.outages = slices.DeleteFunc(w.outages, func(o announcedOutage) bool {
		// An alert that is kept firing is resolved by its last outage's end.
		needed := l.alert(o.Direction) != nil && o.Start >= w.latest(o.Direction).Start
		return o.End != 0 && o.End < status.Now-live.RecentSeconds && !needed
	})
	if len(w.outages) < before {
		l.markUnsaved(w)
		if len(w.outages) == 0 {
			w.outages = nil
		}
	}
}

func (l *outageLook) announceEnd(index int) {
	w := l.w
	scope := &l.status.Scopes[index]
	now := l.status.Now
	at := w.lasting(scope.Name)
	if at < 0 || scope.Down && scope.Since <= w.outages[at].Start {
		return
	}
	outage := w.outages[at]
	// A start that was guessed may move within its bin.
	first := statemachine.Span{Start: outage.Start, End: outage.Start + max(outage.Bin, 1)}
	found := scope.Recent.Overlapping(first)
	if len(found) == 0 {
		subject, err := l.monitor.Read(w.id, now, statemachine.Span{Start: outage.Start, End: statemachine.Open})
		if err != nil || subject == nil || subject.Link != l.status.Link { // the store is damaged, which the node tells, or a reload came between
			return
		}
		found = subject.Live(index, first)
	}
	why := ""
	switch end := found.Hull().End; {
	case len(found) == 0:
		outage.End = now
		why = becauseRetracted
		w.outages = slices.Delete(w.outages, at, at+1)
	case end == statemachine.Open: // evidence came since the status
		return
	default:
		outage.End = end
		w.outages[at].End = end
	}
	l.postOutage(w, outage, l.status.Excluded, why)
	if n := l.alert(scope.Name); n != nil && (why != "" || w.policy.KeepFiringFor == 0) {
		l.resolve(w, n, outage.End, now, why)
	}
}

func (l *outageLook) announceNew(index int) {
	w := l.w
	scope := &l.status.Scopes[index]
	for _, span := range scope.Recent {
		outage := announcedOutage{Direction: scope.Name, Start: span.Start, Bin: scope.Cadence}
		switch {
		case span.End == statemachine.Open:
			if w.lasting(scope.Name) < 0 && l.goingOn(index) {
				l.postOutage(w, outage, l.status.Excluded, "")
				w.outages = append(w.outages, outage)
			}
		case span.End >= l.oldBefore(w, scope.Cadence, l.status.Now) && !w.announced(scope.Name, span):
			l.postOutage(w, outage, l.status.Excluded, "")
			outage.End = span.End
			l.postOutage(w, outage, l.status.Excluded, "")
			w.outages = append(w.outages, outage)
		}
	}
}

// goingOn reports whether a scope's outage with no end is happening now, and is not just where a replay stopped.
func (l *outageLook) goingOn(index int) bool {
	w := l.w
	scopes := l.status.Scopes
	now := l.status.Now
	if index == assess.BothDirections {
		return w.lasting(scopes[0].Name) >= 0 || w.lasting(scopes[1].Name) >= 0
	}
	oldBefore := l.oldBefore(w, scopes[index].Cadence, now)
	if !l.health.listening { // what has been read is not yet the latest
		oldBefore = now - liveWithin
	}
	// The last second seen will not do: it may be the first clean one after an old outage.
	switch lastSES := scopes[index].LastSES; {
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

// postOutage makes the event for an outage's end if it has one, and else for its beginning.
func (e *Engine) postOutage(w *watch, o announcedOutage, excluded bool, why string) {
	e.outbox = append(e.outbox, &notify.Notice{
		Source: w.origin(), Direction: o.Direction, Start: o.Start, End: o.End, Excluded: excluded, Approximate: o.Bin != 0, Resolution: why,
	})
	e.outageRound.impactsStale = true
	e.markUnsaved(w)
}

// dropOutages ends the outages of the scopes that a link no longer has.
func (e *Engine) dropOutages(w *watch, scopes []string, now int64, why string) {
	w.outages = slices.DeleteFunc(w.outages, func(o announcedOutage) bool {
		if slices.Contains(scopes, o.Direction) {
			return false
		}
		e.markUnsaved(w)
		if o.End == 0 {
			o.End = now
			e.postOutage(w, o, false, why)
		}
		return true
	})
}
