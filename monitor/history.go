package monitor

import (
	"slices"
	"sort"

	"availmon/statemachine"
	"availmon/store"
)

var allTime = statemachine.Span{Start: 0, End: 1 << 40}

func onward(second int64) statemachine.Span {
	return statemachine.Span{Start: second, End: statemachine.Open}
}

func sets(d *statemachine.Direction) [3]*statemachine.Spans {
	return [...]*statemachine.Spans{&d.Evidence.Observed, &d.Evidence.SES, &d.Outages}
}

// window returns, in the same memory, the runs that reach into span and of each set the last that starts no later.
func window(d *statemachine.Direction, span statemachine.Span) statemachine.Direction {
	part := *d
	for _, set := range sets(&part) {
		runs := *set
		after := func(t int64) int { return sort.Search(len(runs), func(i int) bool { return runs[i].Start > t }) }
		from := after(span.Start)
		*set = runs[max(from-1, 0):max(after(span.End-1), from)]
	}
	return part
}

func size(d *statemachine.Direction) int {
	return len(d.Evidence.Observed) + len(d.Evidence.SES) + len(d.Outages)
}

// clone copies the three sets into one piece of memory, of just their size.
func clone(d statemachine.Direction) statemachine.Direction {
	return copyInto(make(statemachine.Spans, 0, size(&d)), d)
}

func copyInto(buf statemachine.Spans, d statemachine.Direction) statemachine.Direction {
	for _, set := range sets(&d) {
		if len(*set) == 0 {
			*set = nil
			continue
		}
		buf = append(buf[len(buf):], *set...)
		*set = slices.Clip(buf)
	}
	return d
}

// viewer is a store, or a snapshot of one.
type viewer interface {
	View(read func(*store.View)) error
}

// history reads tracks: what the store has, with their edits and tails laid over it.
type history struct {
	stored viewer // nil where all is in memory
	saved  int    // how many tracks it has
}

// viewTrack reads a track in the store, if that has it.
func (h *history) viewTrack(t *track, read func(v *store.View, index int)) error {
	if t.index == unstored || int(t.index) >= h.saved {
		return nil
	}
	return h.view(func(v *store.View) { read(v, int(t.index)) })
}

// view reads in the store, if there is one.
func (h *history) view(read func(*store.View)) error {
	if h.stored == nil {
		return nil
	}
	return h.stored.View(read)
}

// runsOf returns a copy of a track's settled seconds and outages, as window cuts them.
func (h *history) runsOf(t *track, span statemachine.Span) (statemachine.Direction, error) {
	return h.runsInto(new(statemachine.Direction), t, span)
}

// runsInto is runsOf, and reads what the store has into buf.
func (h *history) runsInto(buf *statemachine.Direction, t *track, span statemachine.Span) (d statemachine.Direction, err error) {
	if span.Start >= t.floor || t.first >= t.floor || t.first == 0 || h.stored == nil {
		return clone(window(&t.tail, span)), nil
	}
	stored := span
	for _, e := range t.edits() {
		if edited := e.cut.Hull(e.late.Observed.Hull()); !edited.Empty() { // the rule needs all that follows it
			stored = onward(min(stored.Start, edited.Start-margin))
		}
	}
	err = h.viewTrack(t, func(v *store.View, index int) {
		v.RunsInto(buf, index, stored)
		d = *buf
	})
	if err != nil {
		return statemachine.Direction{}, err
	}
	for _, e := range t.edits() {
		if !e.cut.Empty() {
			d.Replace(e.cut, statemachine.Evidence{})
		}
		if bounds := e.late.Observed.Hull(); !bounds.Empty() { // as Add does, without looking for conflicts
			d.Replace(bounds, d.Evidence.Union(e.late))
		}
	}
	for i, set := range sets(&d) {
		*set = join(*set, t.floor, *sets(&t.tail)[i])
	}
	return window(&d, span), nil
}

// join returns the set that is early before a second and late from it on, in the memory of early.
func join(early statemachine.Spans, at int64, late statemachine.Spans) statemachine.Spans {
	early = early[:sort.Search(len(early), func(i int) bool { return early[i].Start >= at })]
	late = late.Overlapping(onward(at))
	last := len(early) - 1
	if last >= 0 {
		early[last].End = min(early[last].End, at)
	}
	if len(late) > 0 && late[0].Start <= at && last >= 0 && early[last].End == at {
		early[last].End, late = late[0].End, late[1:]
	}
	return append(early, late...)
}

// binsOf returns, each of them whole, a track's settled bins with a second in span.
func (h *history) binsOf(t *track, span statemachine.Span) (statemachine.Bins, error) {
	return h.binsInto(nil, t, span)
}

// binsInto is binsOf, and reads what the store has into scratch memory, which may be nil.
func (h *history) binsInto(memory *scratch, t *track, span statemachine.Span) (found statemachine.Bins, err error) {
	if t.bins == nil || span.Clip(t.bins.extent).Empty() {
		return nil, nil
	}
	found = t.bins.all.Overlapping(span)
	if err := h.viewTrack(t, func(v *store.View, index int) { found = v.BinsInto(memory.nextBins(), index, span) }); err != nil {
		return nil, err
	}
	for _, e := range t.edits() {
		if !e.cut.Empty() {
			found = found.Without(e.cut)
		}
		if len(e.bins) > 0 {
			found = found.Union(e.bins.Overlapping(span))
		}
	}
	return found, nil
}

// trimTails makes an entry's tails begin at the monitor's floor, or before the outages that lead up to it.
// Older runs are dropped from memory, since the store has them.
func (m *Monitor) trimTails(e *entry) {
	if e.tailsTrimmed || m.store == nil {
		return
	}
	floor := m.floor
	for moved := true; moved; {
		moved = false
		for _, t := range e.tracks() {
			if t.floor > floor {
				from := floor - (m.floor - floor) // twice as far each time, since a chain can be long
				tail, err := m.runsOf(t, onward(from))
				if err != nil {
					return // the store remembers the damage, and the health shows it
				}
				t.setTail(tail)
				t.floor = from
			}
			if across := t.tail.Outages.Overlapping(statemachine.Span{Start: floor, End: floor + 1}); len(across) > 0 {
				floor = across[0].Start - 1
				moved = true
			}
		}
	}
	e.tailsTrimmed = true
	if e.past == "" && e.earlier != "" && m.worthHolding(e.earlier) {
		return
	}
	for _, t := range e.tracks() {
		if t.floor == floor || t.saving || t.queued && t.since < floor+margin {
			continue // what the store lacks stays, for a day at most
		}
		if tail := window(&t.tail, onward(floor)); size(&tail) < size(&t.tail) {
			t.setTail(tail)
		}
		t.floor = floor
	}
}

// worthHolding reports whether tails should reach back to an earlier past's midnight until it has been slid, which then reads them and not the store.
func (m *Monitor) worthHolding(earlier cachedPast) bool {
	const longestDay = 25 * 3600
	return earlier.header().midnight >= m.today.Span().Start-longestDay
}
