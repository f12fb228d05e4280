package monitor

import (
	"cmp"
	"errors"
	"slices"

	"availmon/internal/terms/intake"
	"availmon/internal/terms/record"
	"availmon/statemachine"
	"availmon/store"
)

// unsaved is what the next commit must write.
type unsaved struct {
	tracks []int32 // by index, which the garbage collector need not follow; also some that have been written since they were queued
	pasts  []unsavedPast

	// These go into the very next transaction, and so never later than any evidence.
	records   []*record.Record
	retracted []*track // by those records
	outdated  []string // the ids whose past in the store no longer holds
	alerts    map[string][]byte

	// These go with the position.
	position, intake, readings bool
}

// unsavedPast is cached totals that await a commit. They are skipped if they have since been invalidated,
// since newer totals may rest on evidence that this commit does not have.
type unsavedPast struct {
	*entry
	past cachedPast
}

// queue notes that a track changes from a second on.
func (u *unsaved) queue(t *track, from int64) {
	if !t.queued {
		t.queued = true
		t.since = from
		u.tracks = append(u.tracks, t.index)
	} else if from < t.since {
		t.since = from
	}
}

func (u *unsaved) empty() bool {
	return !u.position && !u.intake && !u.readings && len(u.tracks)+len(u.pasts)+len(u.records)+len(u.outdated)+len(u.alerts) == 0
}

// commit is one under way. It takes several transactions if one would be too large. The position goes
// with the last of the evidence, so after a crash the stream gives the rest, and repeats change nothing.
type commit struct {
	*Monitor
	whole bool // in one transaction, however large

	// What is still to be written of all that was unsaved when it began.
	begun     bool
	left      unsaved
	position  store.Position
	documents map[string][]byte

	// What the transaction under way has taken.
	urgent      unsaved
	writes      []trackWrite
	prolonged   []*track
	done        int  // of left.tracks
	ended       bool // it has the last of the evidence, and so the position
	knownTracks int  // how many tracks there were; the store has them all once it ends
	failure     error
	series      store.Series // memory for a write
}

// trackWrite is a track of which a transaction writes more than the end of the last run.
type trackWrite struct {
	*track
	change statemachine.Change
	bins   int64 // the correction to its count of bin entries
}

// Commit writes what changed since the last commit, with the position, and reports
// whether there was anything. After an error the next commit tries again.
func (m *Monitor) Commit(s *store.Store) (wrote bool, err error) {
	m.committing.Lock()
	defer m.committing.Unlock()
	m.mu.Lock()
	idle := m.unsaved.empty()
	m.mu.Unlock()
	if idle {
		return false, nil
	}
	c := &commit{Monitor: m}
	for done := false; !done && err == nil; {
		done, err = c.step(s)
	}
	return err == nil, err
}

// step makes one transaction.
func (c *commit) step(s *store.Store) (done bool, err error) {
	c.transaction.Lock()
	defer c.transaction.Unlock()
	if err := cmp.Or(s.Update(c.fill), c.failure); err != nil {
		c.putBack()
		return false, err
	}
	return c.finish(), nil
}

// begin takes over all that is unsaved.
func (c *commit) begin() {
	u := &c.unsaved
	c.begun = true
	c.position = c.Monitor.position
	c.documents = map[string][]byte{}
	c.left = unsaved{tracks: u.tracks, pasts: u.pasts, position: true, intake: u.intake, readings: u.readings}
	*u = unsaved{tracks: c.spareQueue, records: u.records, retracted: u.retracted, outdated: u.outdated, alerts: u.alerts}
	c.spareQueue = c.left.tracks[:0]
	if c.left.intake {
		c.documents[intake.Document] = c.intake.Encode()
	}
	if c.left.readings {
		c.documents[record.ReadingsDocument] = c.readings.Encode()
	}
	c.forgetUnsettled()
	c.backlog.Store(0)
}

func (c *commit) fill(tx *store.Tx) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.begun {
		c.begin()
	}
	u := &c.unsaved
	c.urgent = unsaved{records: u.records, retracted: u.retracted, outdated: u.outdated}
	c.knownTracks = len(c.tracks)
	u.records = nil
	u.retracted = nil
	u.outdated = nil
	c.urgent.alerts = c.takeAlerts(tx)
	for _, r := range c.urgent.records {
		tx.PutRecord(r.ID, r.Encode())
	}
	for _, id := range c.urgent.outdated {
		tx.PutCache(id, nil)
	}
	for _, t := range slices.Concat(c.tracks[c.saved:], c.urgent.retracted) {
		c.put(tx, t)
	}
	for ; c.done < len(c.left.tracks) && (c.whole || !tx.Full()); c.done++ {
		c.put(tx, c.tracks[c.left.tracks[c.done]])
	}
	c.failure = cmp.Or(c.failure, c.retractionErr)
	if c.failure != nil {
		tx.Abort()
		return
	}
	c.ended = c.done == len(c.left.tracks)
	if !c.ended {
		return
	}
	if c.left.position {
		for name, value := range c.documents {
			tx.PutDocument(name, value)
		}
		tx.PutPosition(c.position)
	}
	for ; len(c.left.pasts) > 0 && !c.whole && !tx.Full(); c.left.pasts = c.left.pasts[1:] {
		if e := c.left.pasts[0]; e.entry.past == e.past {
			tx.PutCache(e.id, []byte(e.past))
			e.cached = true
		}
	}
}

// put writes a track, unless that has been done since it last changed.
func (c *commit) put(tx *store.Tx, t *track) {
	if !t.queued {
		return
	}
	series := &c.series
	fresh := int(t.index) >= c.saved
	var prolonged statemachine.Change
	if t.prolonged {
		prolonged.SES = statemachine.Span{Start: t.since, End: statemachine.Open}
	}
	if t.work == nil && !fresh && (!t.prolonged || t.since > t.floor) {
		if t.prolonged {
			c.prolonged = append(c.prolonged, t)
		}
		t.queued = false
		t.saving = t.prolonged
		t.prolonged = false
		series.State = t.tail
		tx.PutSeries(int(t.index), series, prolonged)
		return
	}
	if err := c.putWork(tx, t, prolonged); err != nil {
		c.failure = err
	}
}

// putWork writes a track that is new to the store, or that has more changes than a longer last run.
func (c *commit) putWork(tx *store.Tx, t *track, prolonged statemachine.Change) (err error) {
	if err := c.settle(t); err != nil {
		return err
	}
	series := &c.series
	fresh := int(t.index) >= c.saved
	t.changed(prolonged)
	w := t.work
	*series = store.Series{Link: t.entry.id, Direction: t.direction, State: t.tail}
	if changed := w.change.Observed.Hull(w.change.SES).Hull(w.change.Outages); !changed.Empty() && changed.Start <= t.floor {
		if series.State, err = c.runsOf(t, onward(changed.Start-1)); err != nil {
			return err
		}
	}
	// The store takes one span to remove and then bins and levels to add, so the edits are folded into that form.
	var gone statemachine.Span
	var more statemachine.Bins
	for _, e := range w.edits {
		gone = gone.Hull(e.cut)
		more = unite(more.Without(e.cut), e.bins)
	}
	kept, err := c.binsOf(t, gone)
	if err != nil {
		return err
	}
	keptLevels, err := c.levelsOf(t, gone)
	if err != nil {
		return err
	}
	moreLevels := withLevelEdits(nil, w.edits, allTime).Union(keptLevels)
	taken := trackWrite{track: t, change: w.change}
	more = unite(more, kept)
	if fresh {
		series.Bins = more
		series.Levels = moreLevels
	}
	tx.PutSeries(int(t.index), series, w.change)
	if t.bins != nil && !fresh && (len(more) > 0 || !gone.Empty()) {
		taken.bins = tx.PutBins(int(t.index), gone, more) - t.bins.entries
	}
	if t.levels != nil && !fresh {
		tx.PutLevels(int(t.index), gone, moreLevels)
	}
	t.queued = false
	t.saving = true
	t.prolonged = false
	w.change = statemachine.Change{}
	w.taken = len(w.edits)
	c.writes = append(c.writes, taken)
	return nil
}

// unite is Union without the copy where one set is empty, so its result must not be changed.
func unite(a, b statemachine.Bins) statemachine.Bins {
	switch {
	case len(a) == 0:
		return b
	case len(b) == 0:
		return a
	}
	return a.Union(b)
}

// finish lets go of what a transaction has written, and reports whether the commit is complete.
func (c *commit) finish() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.saved = c.knownTracks
	c.endAlerts(c.urgent.alerts, true)
	for _, t := range c.writes {
		w := t.work
		if t.track.bins != nil {
			t.track.bins.entries += t.bins
			if c.store == nil {
				for _, e := range w.edits[:w.taken] {
					t.track.bins.all = t.track.bins.all.Without(e.cut).Union(e.bins)
				}
			}
		}
		if t.levels != nil && c.store == nil {
			t.levels.all = withLevelEdits(t.levels.all, w.edits[:w.taken], allTime)
		}
		t.saving = false
		w.edits = slices.Clone(w.edits[w.taken:])
		w.taken = 0
		if t.pending() == 0 && len(w.edits) == 0 && w.change == (statemachine.Change{}) {
			t.work = nil
		}
	}
	for _, t := range c.prolonged {
		t.saving = false
	}
	c.writes = c.writes[:0]
	c.prolonged = c.prolonged[:0]
	c.urgent = unsaved{}
	c.left.tracks = c.left.tracks[c.done:]
	c.done = 0
	if c.ended && c.left.position {
		c.left = unsaved{pasts: c.left.pasts}
	}
	return c.ended && len(c.left.pasts) == 0
}

// putBack makes all that has not been written unsaved again, but for the pasts, which can be counted again.
func (c *commit) putBack() {
	c.mu.Lock()
	defer c.mu.Unlock()
	u := &c.unsaved
	for _, t := range c.writes {
		t.changed(t.change)
		t.saving = false
		t.work.taken = 0
		u.queue(t.track, 0)
	}
	for _, t := range c.prolonged {
		t.saving = false
		t.prolonged = true
	}
	u.tracks = append(u.tracks, c.left.tracks[c.done:]...)
	for _, index := range c.left.tracks[:c.done] {
		u.queue(c.tracks[index], 0)
	}
	for _, t := range c.urgent.retracted {
		u.queue(t, 0)
	}
	u.records = append(u.records, c.urgent.records...)
	u.retracted = append(u.retracted, c.urgent.retracted...)
	u.outdated = append(u.outdated, c.urgent.outdated...)
	c.endAlerts(c.urgent.alerts, false)
	u.position = u.position || c.left.position
	u.intake = u.intake || c.left.intake
	u.readings = u.readings || c.left.readings
}

// Backup writes a compact store with all that has been applied, as store.Write does, even if the monitor's own takes no commit.
func (m *Monitor) Backup(path string) error {
	if m.store == nil {
		return store.Write(path, m.Contents())
	}
	m.committing.Lock()
	defer m.committing.Unlock()
	if err := m.store.Copy(path); err != nil {
		return err
	}
	copied, err := store.Attach(path, store.Options{})
	if err != nil {
		return err
	}
	m.transaction.Lock()
	defer m.transaction.Unlock()
	c := &commit{Monitor: m, whole: true}
	defer c.putBack()
	err = cmp.Or(copied.Update(c.fill), c.failure)
	// bbolt falls back on the commit before the last, so that one must hold everything too.
	return errors.Join(err, copied.Update(func(*store.Tx) {}), copied.Close())
}

// Position returns the last message of the stream that has been applied.
func (m *Monitor) Position() store.Position {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.position
}

// SetPosition moves the position without a message: past those that the stream
// lost, or back to the start of a new stream.
func (m *Monitor) SetPosition(at store.Position) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.moveTo(at)
}
