package monitor

import (
	"strings"

	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
	"availmon/store"
)

// Apply takes a decoded message and moves the position to it, as one step. It
// calls reject for each indication that does not count. A message that did not
// come from the stream has the sequence number zero.
func (m *Monitor) Apply(indications []wire.Indication, at store.Position, reject func(*wire.Reject)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for i := range indications {
		in := &indications[i]
		if r := m.take(m.find(in.Link), in, at); r != nil {
			reject(r)
		}
	}
	m.advance(at)
}

// find returns a link's entry, or nil. Senders tend to keep to one order, and
// following it is much cheaper than a look-up in a map too large for the cache.
func (m *Monitor) find(id []byte) *entry {
	last := m.lastFound
	if last != nil {
		if last.id == string(id) {
			return last
		}
		if next := last.next; next != nil && next.id == string(id) {
			m.lastFound = next
			return next
		}
	}
	if m.lastFound = m.entries[string(id)]; last != nil {
		last.next = m.lastFound
	}
	return m.lastFound
}

func (m *Monitor) advance(at store.Position) {
	if at.Sequence != 0 {
		m.position, m.unsaved.position = at, true
	}
}

func (m *Monitor) take(e *entry, in *wire.Indication, at store.Position) *wire.Reject {
	if r := wire.CheckSpan(in.Start, in.Seconds, at.Stored/1e9); r != nil {
		return wire.Rejectf(r.Reason, "link %q: %s", in.Link, r.Cause)
	}
	t := e.exact(in.Direction)
	if t == nil {
		var r *wire.Reject
		if e, t, r = m.admit(e, in); r != nil {
			return r
		}
	}
	span, ses := statemachine.Span{Start: in.Start, End: in.Start + in.Seconds}, in.SES(e.sesShare)
	if len(e.retractions) == 0 {
		if r := m.add(e, t, span, ses); r != nil {
			return r
		}
	} else {
		for _, part := range e.unretracted(t, span, at) {
			if r := m.add(e, t, part, ses); r != nil {
				return r
			}
		}
	}
	t.indications += in.Seconds
	return nil
}

// exact returns the stored track that has just this name, or nil.
func (e *entry) exact(direction []byte) *track {
	if e != nil {
		for _, t := range e.ways {
			if t != nil && t.Direction == string(direction) && t.index != unstored {
				return t
			}
		}
	}
	return nil
}

// admit finds the track for an indication the slow way, making it if it may be made.
func (m *Monitor) admit(e *entry, in *wire.Indication) (*entry, *track, *wire.Reject) {
	id, name := string(in.Link), string(in.Direction)
	if e == nil {
		if err := wire.CheckID(id); err != nil {
			return nil, nil, wire.Rejectf(wire.BadLink, "the link id %q %v", in.Link, err)
		}
		if limit := m.network.Limits.UnconfiguredLinks; m.unlisted >= limit {
			return nil, nil, wire.Rejectf(wire.TooManyLinks, "link %q is not configured, and limits.unconfigured_links (%d) is reached", in.Link, limit)
		}
	} else {
		if e.link.Route != nil {
			return nil, nil, wire.Rejectf(wire.BadLink, "%q is a path, whose evidence comes from its members", in.Link)
		}
		if i := e.link.Direction(name); i >= 0 {
			m.keep(e, e.ways[i])
			return e, e.ways[i], nil
		}
		if e.link.Configured || len(e.link.Directions) == 2 {
			return nil, nil, wire.Rejectf(wire.BadDirection, "link %q has no direction %q, only %s", in.Link, in.Direction, strings.Join(e.link.Directions, " and "))
		}
	}
	if err := wire.CheckDirection(name); err != nil {
		return nil, nil, wire.Rejectf(wire.BadDirection, "link %q: the direction %q %v", in.Link, in.Direction, err)
	}
	if e == nil {
		e = m.entry(id)
		m.unlisted++
	}
	t := &track{Series: store.Series{Link: id, Direction: name}, index: unstored}
	m.keep(e, t)
	m.describeUnlisted(e)
	return e, t, nil
}

// keep gives a track its place in the store.
func (m *Monitor) keep(e *entry, t *track) {
	if t.index == unstored {
		t.index, m.tracks, e.stored = int32(len(m.tracks)), append(m.tracks, t), append(e.stored, t)
		m.unsaved.queue(t)
	}
}

// unretracted returns what is left of a span once the retractions that came
// after its message are taken out. That matters when the stream is read again.
func (e *entry) unretracted(t *track, span statemachine.Span, at store.Position) statemachine.Spans {
	parts, place := statemachine.Spans{span}, record.Place{Sequence: at.Sequence, Stored: at.Stored}
	for _, r := range e.retractions {
		if at.Sequence != 0 && r.Place != nil && place.Before(*r.Place) && r.Covers(t.Direction) {
			parts = parts.Subtract(statemachine.Spans{r.Span()})
		}
	}
	return parts
}

func (m *Monitor) add(e *entry, t *track, span statemachine.Span, ses bool) *wire.Reject {
	if ses || !t.State.Extend(span) {
		if limit := m.network.Limits.RunsPerDirection; t.runs() >= limit {
			return wire.Rejectf(wire.TooManyRuns, "link %q: limits.runs_per_direction (%d) is reached in %s", t.Link, limit, t.Direction)
		}
		m.hold(t, span, ses)
		e.outageEdits++
	}
	m.unsaved.queue(t)
	m.touch(e, span)
	return nil
}

// touch notes that a link's evidence in span may have changed.
func (m *Monitor) touch(e *entry, span statemachine.Span) {
	// Evidence settles the state of the nine seconds before it.
	early := span.Start < m.latestMidnight+10
	if early {
		m.outdate(e)
	}
	for _, path := range e.paths {
		path.stale = path.stale.Hull(span)
		if early {
			m.outdate(path)
		}
	}
}

// outdate drops what was prepared for the days before today.
func (m *Monitor) outdate(e *entry) {
	m.revision++
	e.past, e.revision = nil, m.revision
}

// Conflicts returns on how many seconds indications have disagreed since the start.
func (m *Monitor) Conflicts() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.settleAll()
	return m.conflicts
}
