package monitor

// contestedFor is for how many seconds after an SES overrode a recent clean second its link is taken to have two senders.
const contestedFor = 60

// conflicts is what is known of seconds on which indications disagreed.
type conflicts struct {
	seconds    int64
	unreported []Conflict
}

// Conflict is a direction whose indications disagreed on some seconds.
type Conflict struct {
	Link, Direction string
	Seconds         int64
}

// noteConflict counts seconds in conflict among evidence whose last SES, if any, ends at a second.
func (m *Monitor) noteConflict(t *track, seconds, lastSES int64) {
	const mostUnreported = 16
	m.conflicts.seconds += seconds
	if len(m.conflicts.unreported) < mostUnreported {
		m.conflicts.unreported = append(m.conflicts.unreported, Conflict{t.entry.id, t.direction, seconds})
	}
	if lastSES > m.arrived-contestedFor {
		for _, e := range append([]*entry{t.entry}, t.entry.dependents...) {
			e.related().contestedUntil = m.arrived + contestedFor
		}
	}
}

// Conflicts returns on how many seconds indications have disagreed since the start.
// In a flood, those that wait for the next commit are not yet among them.
func (m *Monitor) Conflicts() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.backlog.Load() < 1024 {
		for _, t := range m.unsettled {
			m.settleIfReadable(t)
		}
		m.forgetUnsettled()
	}
	return m.conflicts.seconds
}

func (m *Monitor) forgetUnsettled() {
	for _, t := range m.unsettled {
		t.unsettled = false
	}
	m.unsettled = m.unsettled[:0]
}

// NewConflicts returns the first few directions that were found in conflict since the last call.
func (m *Monitor) NewConflicts() []Conflict {
	m.mu.Lock()
	defer m.mu.Unlock()
	unreported := m.conflicts.unreported
	m.conflicts.unreported = nil
	return unreported
}
