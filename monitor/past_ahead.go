package monitor

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"availmon/internal/assess/live"
	"availmon/statemachine"
)

// aheadBatch is how many entries another core takes at once, so that it seldom needs the lock.
const aheadBatch = 64

// countAhead counts the missing pasts of some entries on the other cores, from the last one back, while the
// caller works through them from the first. After midnight or a start, that is all of them. Stop waits for it.
func (m *Monitor) countAhead(entries []*entry, now int64) (stop func()) {
	if m.store != nil { // growing by steps would make megabytes of garbage in mid-scrape
		m.mu.Lock()
		m.unsaved.pasts = slices.Grow(m.unsaved.pasts, len(entries))
		m.mu.Unlock()
	}
	var left atomic.Int64
	left.Store(int64(len(entries)))
	var helpers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) - 1 {
		helpers.Go(func() {
			slides := make([]copiedSlide, aheadBatch)
			for first := left.Add(-aheadBatch); first > -aheadBatch; first = left.Add(-aheadBatch) {
				m.countMissing(entries[max(first, 0):first+aheadBatch], now, slides)
			}
		})
	}
	return func() {
		left.Store(0)
		helpers.Wait()
	}
}

// countMissing counts those of a batch's pasts that are missing, with the monitor unlocked for most of the time.
func (m *Monitor) countMissing(batch []*entry, now int64, slides []copiedSlide) {
	m.mu.Lock()
	defer m.mu.Unlock()
	count := 0
	for _, e := range batch {
		if !e.listed() || e.counting || e.removed || e.link.Retired(now) {
			continue
		}
		m.prepare(e, now)
		if e.past == "" && m.slidesInMemory(e) {
			m.copySlide(&slides[count], e, now)
			count++
		} else {
			m.countPast(e, now)
		}
	}
	m.unlocked(func() {
		for i := range count {
			slides[i].count.slideWithoutSource()
		}
	})
	for i := range count {
		m.keepSlide(&slides[i], now)
	}
}

// copiedSlide is slideInMemory on copies, so that it needs no lock. Its memory serves one entry after another.
type copiedSlide struct {
	entry    *entry
	revision uint64
	changes  uint32

	count      pastCount // it has no source, and its past stays empty if it could not be slid
	directions [2]*statemachine.Direction
	tails      [2]statemachine.Direction
	memory     [2]statemachine.Spans // of the tails
}

func (m *Monitor) copySlide(c *copiedSlide, e *entry, now int64) {
	c.entry = e
	c.revision = e.revision
	c.changes = e.changes
	c.count = m.newPastCount(e, now, nil)
	for direction, t := range e.tracks() {
		c.memory[direction] = slices.Grow(c.memory[direction][:0], size(&t.tail))
		c.tails[direction] = copyInto(c.memory[direction], t.tail)
		c.directions[direction] = &c.tails[direction]
	}
	c.count.subject.Directions = c.directions[:len(e.tracks())]
}

// slideWithoutSource is run for a subject that already has its evidence.
func (c *pastCount) slideWithoutSource() {
	c.past, c.calm, _ = live.SlidePast(&c.subject, nil, c.earlier.counts(), c.then, c.today)
}

// keepSlide caches the past, unless something that may bear on it has happened since it was copied.
func (m *Monitor) keepSlide(c *copiedSlide, now int64) {
	e := c.entry
	if c.count.past == "" || c.count.calm.Unsettled || !e.listed() {
		return
	}
	m.prepare(e, now)
	if e.revision == c.revision && e.changes == c.changes && e.earlier == c.count.earlier {
		m.cachePast(e, c.count.past, c.count.calm)
	}
}
