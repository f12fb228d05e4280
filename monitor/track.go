package monitor

import (
	"slices"

	"availmon/statemachine"
	"availmon/store"
)

// unstored is the index of a track that has no evidence yet.
const unstored = -1

// track is one direction's evidence under one id. The store has its history, and memory its tail.
//
// Evidence passes through a track in three steps:
//
//  1. Apply. A second that continues the last run extends the tail in place. Anything else is
//     appended to work as pending, and the track is unsettled. Either way the track is queued.
//  2. Settle, before any read or commit. Pending evidence is merged into the tail. What lies before
//     floor, and every bin, level and retraction, becomes an edit, since the tail cannot hold it.
//  3. Commit. A transaction takes the changes and the edits: the track is saving, and no longer queued.
//     If it succeeds, those edits are dropped. If it fails, the track is queued again with all of them.
//
// At all times:
//
//   - The settled evidence is the store's, with the edits applied in order, and from floor on the tail.
//   - Applying an edit to a store that already has it changes nothing.
//   - A track that the store lacks anything of is queued or saving. It can be both.
//   - floor never rises above a second that the store lacks.
type track struct {
	direction string
	// tail has each set from its last run that starts no later than floor.
	tail        statemachine.Direction
	inline      [3]statemachine.Span // short tails are stored here, to save a cache miss
	floor       int64
	indications int64 // seconds accepted since the start
	since       int64 // while it is queued, no second before this one has changed
	work        *work // nil for most tracks most of the time
	index       int32 // in the store, or unstored

	queued    bool // it is in Monitor.unsaved, and the next commit must write it
	unsettled bool // it is in Monitor.unsettled, and may have pending evidence
	saving    bool // a transaction has taken changes of its, and has not ended
	prolonged bool // its last SES run has grown since it was queued, which work does not record

	entry  *entry
	first  int64   // the first observed second
	runs   int64   // observed and SES, in all its history
	bins   *bins   // nil without any
	levels *levels // likewise
}

// bins is what is kept in memory of a track's bins.
type bins struct {
	extent  statemachine.Span
	longest int64
	entries int64             // or more, until the next commit
	all     statemachine.Bins // only where the monitor has no store: as of the last commit

	countsErrors bool // some have had ES or BBE
}

// work is what a track has between an unusual indication and the next commit.
type work struct {
	// Evidence that does not merely extend the last run waits here and is merged
	// in bulk, so that a year in random order costs a sort and not a shift per run.
	ses, clean []statemachine.Span
	bins       []statemachine.Bin

	change statemachine.Change // since the last commit
	edits  []edit
	taken  int // how many of the edits a commit is writing
}

// edit is a change that the tail does not hold: a retraction, and then late seconds, bins and levels.
// Edits give the same result on a store that already has them, so a reader need not know how far a commit is.
type edit struct {
	cut    statemachine.Span
	late   statemachine.Evidence
	bins   statemachine.Bins
	levels []levelRun
}

// setTail makes a copy of some runs the tail. They may be a part of the present one.
func (t *track) setTail(d statemachine.Direction) {
	if size(&d) > len(t.inline) {
		t.tail = clone(d)
		return
	}
	var aside [len(t.inline)]statemachine.Span
	t.tail = copyInto(t.inline[:0], copyInto(aside[:0], d))
}

// frozen returns a copy of a settled track that later changes leave alone, for reading without the monitor's lock.
func (t *track) frozen() *track {
	c := &track{floor: t.floor, first: t.first, index: t.index}
	c.setTail(t.tail)
	if t.work != nil {
		c.work = &work{edits: slices.Clone(t.work.edits)}
	}
	if t.bins != nil {
		c.bins = new(*t.bins)
	}
	if t.levels != nil {
		c.levels = new(*t.levels)
	}
	return c
}

func (t *track) working() *work {
	if t.work == nil {
		t.work = &work{}
	}
	return t.work
}

func (t *track) pending() int {
	if t.work == nil {
		return 0
	}
	return len(t.work.ses) + len(t.work.clean) + len(t.work.bins)
}

func (t *track) edits() []edit {
	if t.work == nil {
		return nil
	}
	return t.work.edits
}

// lastEdit returns the one to which evidence can be added.
func (t *track) lastEdit() *edit {
	w := t.working()
	if len(w.edits) == w.taken {
		w.edits = append(w.edits, edit{})
	}
	return &w.edits[len(w.edits)-1]
}

func (t *track) changed(c statemachine.Change) {
	sum := &t.working().change
	*sum = statemachine.Change{Observed: sum.Observed.Hull(c.Observed), SES: sum.SES.Hull(c.SES), Outages: sum.Outages.Hull(c.Outages)}
}

// size is what limits.runs_per_direction bounds.
func (t *track) size() int64 {
	if t.bins == nil {
		return t.runs
	}
	return t.runs + t.bins.entries
}

func (t *track) head() int64 { return t.tail.Evidence.Observed.Hull().End }

// extent returns the shortest span that holds the track's settled seconds and bins.
func (t *track) extent() statemachine.Span {
	extent := statemachine.Span{Start: t.first, End: t.head()}
	if t.bins != nil {
		return extent.Hull(t.bins.extent)
	}
	return extent
}

func (t *track) empty() bool {
	return t.pending() == 0 && t.extent().Empty() && t.levelExtent().Empty()
}

// prolong is the usual case of an outage, done without allocating: SES that directly follow the
// last second, which was an SES too. In any other case it does nothing and reports false.
func (t *track) prolong(ses statemachine.Span) bool {
	e := &t.tail.Evidence
	if !t.tail.Down() || e.Observed.Hull().End != ses.Start || e.SES.Hull().End != ses.Start {
		return false
	}
	e.Observed[len(e.Observed)-1].End = ses.End
	e.SES[len(e.SES)-1].End = ses.End
	t.prolonged = true
	return true
}

// margin is more than the seconds before a change whose state it can alter.
const margin = 20

// late reports whether a change at a second reaches further back than the tail.
func (t *track) late(second int64) bool { return second < t.floor+margin }

// pendingWork returns the work to which pending evidence is appended. A long list is settled first, to bound memory.
func (m *Monitor) pendingWork(t *track) *work {
	if int64(t.pending()) > max(t.size(), 4096) {
		m.settleIfReadable(t)
	}
	if !t.unsettled {
		t.unsettled = true
		m.unsettled = append(m.unsettled, t)
	}
	return t.working()
}

// addPending appends seconds to the track's pending evidence.
func (m *Monitor) addPending(t *track, span statemachine.Span, ses bool) {
	pending := &m.pendingWork(t).clean
	if ses {
		pending = &t.work.ses
	}
	if n := len(*pending); n > 0 {
		if last := &(*pending)[n-1]; last.End == span.Start || last.Start == span.End {
			*last = last.Hull(span)
			return
		}
	}
	*pending = append(*pending, span)
	m.backlog.Add(1)
}

func (m *Monitor) addPendingBin(t *track, bin statemachine.Bin) {
	w := m.pendingWork(t)
	if last := len(w.bins) - 1; last >= 0 && bin.Continues(w.bins[last]) {
		w.bins[last].Count += bin.Count
		return
	}
	w.bins = append(w.bins, bin)
	m.backlog.Add(4) // it is four times the size of a run
}

// settleIfReadable is settle for a caller that can do without: the seconds stay pending, and the next commit reports the error.
func (m *Monitor) settleIfReadable(t *track) {
	if t.work != nil {
		_ = m.settle(t)
	}
}

// settle merges a track's pending evidence. It fails if the history that the seconds go into cannot be read.
func (m *Monitor) settle(t *track) error {
	w := t.work
	if w == nil {
		return nil
	}
	if len(w.bins) > 0 {
		t.addBins(w.bins)
		w.bins = nil
	}
	if len(w.ses)+len(w.clean) == 0 {
		return nil
	}
	ses := statemachine.Normalize(w.ses)
	clean := statemachine.Normalize(w.clean)
	w.ses, w.clean = ses, clean
	more := statemachine.Evidence{Observed: ses.Union(clean), SES: ses}
	conflicts := int64(0)
	from := more.Observed[0].Start
	change, err := m.alter(t, from, func(d *statemachine.Direction) (change statemachine.Change) {
		change, conflicts = d.Add(more)
		return change
	})
	if err != nil {
		return err
	}
	w.ses, w.clean = nil, nil
	if t.late(from) && change != (statemachine.Change{}) {
		e := t.lastEdit()
		e.late = e.late.Union(more)
	}
	if t.first == 0 || from < t.first {
		t.first = from
	}
	conflicts += ses.Intersect(clean).Seconds()
	if conflicts > 0 {
		m.noteConflict(t, conflicts, ses.Hull().End)
	}
	return nil
}

func (t *track) addBins(more []statemachine.Bin) {
	if t.bins == nil {
		t.bins = &bins{}
	}
	e := t.lastEdit()
	before := len(e.bins)
	e.bins = e.bins.Union(more)
	t.bins.entries += int64(len(e.bins) - before)
	t.bins.extent = t.bins.extent.Hull(statemachine.Bins(more).Hull())
	t.bins.countsErrors = t.bins.countsErrors || slices.ContainsFunc(more, countsErrors)
	t.bins.longest = max(t.bins.longest, slices.MaxFunc(more, byLength).Length)
}

func byLength(a, b statemachine.Bin) int { return int(a.Length - b.Length) }

// alter changes a track's seconds from one on: in the tail if that reaches far enough, and else in a copy of its history.
func (m *Monitor) alter(t *track, from int64, apply func(*statemachine.Direction) statemachine.Change) (change statemachine.Change, err error) {
	d := &t.tail
	if t.late(from) {
		history, err := m.runsOf(t, onward(min(from-margin, t.floor)))
		if err != nil {
			return change, err
		}
		d = &history
	}
	count := func() int64 { return int64(len(d.Evidence.Observed) + len(d.Evidence.SES)) }
	before := count()
	change = apply(d)
	t.runs += count() - before
	t.changed(change)
	if d != &t.tail {
		t.setTail(window(d, onward(t.floor)))
	} else if size(d) <= len(t.inline) {
		t.setTail(*d)
	}
	return change, nil
}

// remove takes out the seconds of a span, and each bin and quarter-hour of levels that it touches, and returns them.
func (m *Monitor) remove(t *track, span statemachine.Span) (gone store.Series, err error) {
	if err := m.settle(t); err != nil {
		return gone, err
	}
	allBins, err := m.binsOf(t, allTime)
	if err != nil {
		return gone, err
	}
	allLevels, err := m.levelsOf(t, allTime)
	if err != nil {
		return gone, err
	}
	// From the beginning, since the first second may be among those that go.
	_, err = m.alter(t, 0, func(d *statemachine.Direction) statemachine.Change {
		gone.State.Evidence = d.Evidence.Clip(span)
		change := d.Replace(span, statemachine.Evidence{})
		t.first = d.Evidence.Observed.Hull().Start
		return change
	})
	if err != nil {
		return gone, err
	}
	t.work.edits = append(t.work.edits, edit{cut: span})
	if t.bins != nil {
		left := allBins.Without(span)
		t.bins.extent = left.Hull()
		t.bins.entries = int64(len(left))
		if len(left) == 0 {
			t.bins.longest = 0
			t.bins.countsErrors = false
		}
	}
	if t.levels != nil {
		t.levels.extent = allLevels.Without(span).Hull()
		t.levels.last = statemachine.Level{}
	}
	gone.Bins = allBins.Overlapping(span)
	gone.Levels = allLevels.Overlapping(span)
	return gone, nil
}
