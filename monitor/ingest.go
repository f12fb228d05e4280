package monitor

import (
	"cmp"
	"strings"

	"availmon/internal/terms/intake"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/statemachine"
	"availmon/store"
)

// message is what all indications of one have in common.
type message struct {
	record.Place
	then intake.Then // the terms under which it was first read, if they have changed
}

// Apply takes a decoded message and moves the position to it, as one step. It
// calls reject for each indication that does not count. A message that did not
// come from the stream has the sequence number zero.
func (m *Monitor) Apply(indications []wire.Indication, at store.Position, reject func(*wire.Reject)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	from := message{Place: record.PlaceOf(at)}
	m.arrived = at.Stored / 1e9
	if at.Sequence != 0 {
		from.then = m.intake.At(from.Place)
	} else {
		m.readings.AddUnstreamed(from.Place)
		m.unsaved.readings = true
	}
	for i := range indications {
		in := &indications[i]
		if r := m.take(m.find(in.Link), in, &from); r != nil {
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
	m.lastFound = m.entries[string(id)]
	if last != nil {
		last.next = m.lastFound
	}
	return m.lastFound
}

func (m *Monitor) advance(at store.Position) {
	if at.Sequence != 0 {
		m.moveTo(at)
	}
}

func (m *Monitor) moveTo(at store.Position) {
	if m.readings.Move(m.position, at) {
		m.unsaved.readings = true
	}
	m.position = at
	m.unsaved.position = true
}

func (m *Monitor) take(e *entry, in *wire.Indication, from *message) *wire.Reject {
	if r := wire.CheckSpan(in.Start, in.Seconds, m.arrived); r != nil {
		return wire.Rejectf(r.Reason, "link %q: %s", in.Link, r.Cause)
	}
	t := e.storedTrack(in.Direction)
	if t == nil {
		return m.takeFirst(e, in, from)
	}
	if in.IsBin() || in.HasLevel() || len(e.retractions) > 0 || e.sesShare == 0 || e.removed || from.then != nil {
		return m.takeUnusual(t, in, from)
	}
	r := m.add(t, statemachine.Span{Start: in.Start, End: in.Start + in.Seconds}, in.SES(e.sesShare))
	if r == nil {
		t.indications += in.Seconds
	}
	return r
}

// storedTrack returns the stored track that has just this name, or nil.
func (e *entry) storedTrack(direction []byte) *track {
	if e != nil {
		for _, t := range e.byDirection {
			if t != nil && t.direction == string(direction) && t.index != unstored {
				return t
			}
		}
	}
	return nil
}

// takeFirst takes an indication whose track must be looked for, or made.
func (m *Monitor) takeFirst(e *entry, in *wire.Indication, from *message) *wire.Reject {
	id := string(in.Link)
	name := string(in.Direction)
	if e != nil && e.link != nil && e.link.Route == nil {
		if i := e.link.Direction(name); i >= 0 {
			return m.takeUnusual(e.byDirection[i], in, from)
		}
	}
	// What the terms of its time took in stays, though the present ones may leave it out of the figures.
	if profile, _ := from.then.Of(id); !profile.Has(name) {
		if r := m.refuse(e, in); r != nil {
			return r
		}
	}
	if e == nil {
		e = m.entry(id)
		m.bindRetractions(e)
	}
	t := e.track(name)
	if t == nil {
		t = m.newTrack(e, name)
	}
	r := m.takeUnusual(t, in, from)
	if e.link == nil || !e.link.Configured {
		m.describeUnlisted(e)
		m.dropPasts(e)
		m.unbind(e)
	}
	return r
}

// refuse says why an indication cannot begin a direction, if it cannot.
func (m *Monitor) refuse(e *entry, in *wire.Indication) *wire.Reject {
	switch {
	case e == nil || e.link == nil:
		if err := wire.CheckID(string(in.Link)); err != nil {
			return wire.Rejectf(wire.BadLink, "the link id %q %v", in.Link, err)
		}
		if limit := m.network.Limits.UnconfiguredLinks; m.unlisted >= limit {
			return wire.Rejectf(wire.TooManyLinks, "link %q is not configured, and limits.unconfigured_links (%d) is reached", in.Link, limit)
		}
	case e.link.Route != nil:
		return wire.Rejectf(wire.BadLink, "%q is a path, whose evidence comes from its members", in.Link)
	case e.link.Configured || len(e.link.Directions) == 2:
		return wire.Rejectf(wire.BadDirection, "link %q has no direction %q, only %s", in.Link, in.Direction, strings.Join(e.link.Directions, " and "))
	}
	if err := wire.CheckDirection(string(in.Direction)); err != nil {
		return wire.Rejectf(wire.BadDirection, "link %q: the direction %q %v", in.Link, in.Direction, err)
	}
	return nil
}

// takeUnusual takes any indication for a track. The retractions that came after its
// message are taken out of it, which matters when the stream is read again.
func (m *Monitor) takeUnusual(t *track, in *wire.Indication, from *message) (r *wire.Reject) {
	e := t.entry
	span := statemachine.Span{Start: in.Start, End: in.Start + in.Seconds}
	var cuts statemachine.Spans
	for _, retraction := range e.retractions {
		if from.Sequence != 0 && from.Before(retraction.Arrival()) && retraction.Covers(t.direction) {
			cuts = cuts.Union(statemachine.Spans{retraction.Span()})
		}
	}
	if bin, binned := in.Bin(); binned {
		r = m.addBins(t, bin, cuts)
	} else if in.HasVerdict() {
		r = m.addSeconds(t, in, span, from.then, cuts)
	}
	if r != nil {
		return r
	}
	if level, ok := in.Level(); ok {
		m.addLevel(t, level, span, cuts)
	}
	if in.HasVerdict() {
		t.indications += in.Seconds
	}
	if e.removed && (from.Sequence == 0 || !from.Before(m.intake.Removed[e.id])) {
		delete(m.intake.Removed, e.id)
		e.removed = false
		m.unsaved.intake = true
		if e.link != nil {
			m.unlisted++
		}
	}
	return nil
}

func (m *Monitor) addSeconds(t *track, in *wire.Indication, span statemachine.Span, then intake.Then, cuts statemachine.Spans) *wire.Reject {
	e := t.entry
	link := cmp.Or(e.link, &m.network.Unlisted)
	share := link.At(in.Start).SESShare
	if profile, changed := then.Of(e.id); changed {
		share = profile.ShareAt(in.Start)
	}
	m.assignStoreIndex(t)
	if len(cuts) == 0 {
		return m.add(t, span, in.SES(share))
	}
	for _, part := range (statemachine.Spans{span}).Subtract(cuts) {
		if r := m.add(t, part, in.SES(share)); r != nil {
			return r
		}
	}
	return nil
}

func (m *Monitor) addBins(t *track, bin statemachine.Bin, cuts statemachine.Spans) *wire.Reject {
	if r := m.refuseIfFull(t); r != nil {
		return r
	}
	m.assignStoreIndex(t)
	left := statemachine.Bins{bin}
	for _, cut := range cuts {
		left = left.Without(cut)
	}
	for _, bin := range left {
		m.addPendingBin(t, bin)
		m.unsaved.queue(t, bin.Start)
		t.entry.noteOutageEdit()
		if countsErrors(bin) || t.bins != nil && t.bins.countsErrors {
			m.noteRadioEdit(t.entry, bin.Start)
		}
		t.entry.noteBins(bin.Span().End)
		m.invalidateFrom(t.entry, bin.Start, false)
	}
	return nil
}

// assignStoreIndex gives a track its place in the store, if it has none.
func (m *Monitor) assignStoreIndex(t *track) {
	if t.index == unstored {
		m.appendTrack(t)
		m.unsaved.queue(t, statemachine.Open)
	}
}

func (m *Monitor) appendTrack(t *track) {
	e := t.entry
	if e.stored == nil {
		e.stored = e.storedInline[:0]
	}
	t.index = int32(len(m.tracks))
	m.tracks = append(m.tracks, t)
	e.stored = append(e.stored, t)
}

func (m *Monitor) refuseIfFull(t *track) *wire.Reject {
	if limit := m.network.Limits.RunsPerDirection; t.size() >= int64(limit) {
		return wire.Rejectf(wire.TooManyRuns, "link %q: limits.runs_per_direction (%d) is reached in %s", t.entry.id, limit, t.direction)
	}
	return nil
}

func (m *Monitor) add(t *track, span statemachine.Span, ses bool) *wire.Reject {
	e := t.entry
	continues := !t.late(span.Start) && (ses && t.prolong(span) || !ses && t.tail.Extend(span))
	switch {
	case continues:
		if ses {
			e.noteOutageEdit()
		}
	default:
		if span.Start != t.head() || ses { // what merely extends a run makes none
			if r := m.refuseIfFull(t); r != nil {
				return r
			}
		}
		m.addPending(t, span, ses)
		e.noteOutageEdit()
	}
	m.unsaved.queue(t, span.Start)
	m.invalidateFrom(e, span.Start, continues)
	return nil
}

func (e *entry) noteOutageEdit() {
	e.outageEdits++
	for _, dependent := range e.dependents { // a path can go down by its members' states alone
		dependent.outageEdits++
	}
}

// Backlog returns about how many bytes of evidence wait in memory for a commit.
func (m *Monitor) Backlog() int64 { return 16 * m.backlog.Load() }
