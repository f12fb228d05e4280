package monitor

import "availmon/statemachine"

// How far evidence can bear on the seconds before it.
const (
	// stateReach is that of the ten-second rule.
	stateReach = 10
	// binReach allows also for the minute around a bin in which it is compared with finer evidence.
	binReach = statemachine.ClockMargin + stateReach
)

// invalidateFrom marks what was derived from the evidence under an id as out of date from a second on.
// Continues says that the change only lengthens the last run of a track, and leaves its state as it was.
func (m *Monitor) invalidateFrom(e *entry, from int64, continues bool) {
	// Such a change alters nothing before it, unless it is combined with bins or with another track.
	harmless := continues && from >= m.latestMidnight && (e.binsUntil == 0 || from >= e.binsUntil+binReach)
	if harmless && e.relations == noRelations {
		return
	}
	if harmless && len(e.former) == 0 {
		e.markStale(from)
	} else {
		m.invalidate(e, from)
	}
	lengthens := harmless && len(e.former) == 0 && e.owner == nil
	for _, dependent := range e.dependents {
		m.invalidate(dependent, from)
		if !lengthens && dependent.live != nil {
			dependent.reshaped = true
		}
	}
}

// invalidate is invalidateFrom for one entry, whose evidence may be that of several tracks: of both
// directions, of former ids, of a path's members. A bin in any of them can tie a change in any other to the past.
func (m *Monitor) invalidate(e *entry, from int64) {
	e.changes++
	binned := e.binsUntil != 0
	beforeToday := from < m.latestMidnight+stateReach
	if binned {
		// While there is no past to say where bins lie across midnight, any of them may.
		tied := from < e.binsUntil+binReach && (e.past == "" || e.past.alteredBy(from, binned))
		beforeToday = tied || from < m.latestMidnight+binReach
	}
	if beforeToday {
		m.revise(e)
	} else {
		e.markStale(from)
	}
	switch {
	case e.earlier.alteredBy(from, binned):
		m.dropPasts(e)
	case e.past.alteredBy(from, binned):
		m.dropPast(e)
		e.outageEdits++
	}
}

// markStale notes that the evidence kept for an entry's status is out of date from a second on.
func (e *entry) markStale(from int64) {
	if e.live != nil && (e.stale == 0 || from < e.stale) {
		e.stale = from
	}
}

// revise notes that something before today has changed for an entry.
func (m *Monitor) revise(e *entry) {
	m.revision++
	e.revision = m.revision
	e.tailsTrimmed = false
	if e.live != nil {
		e.live = nil
	}
}
