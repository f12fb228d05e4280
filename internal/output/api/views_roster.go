package api

import (
	"slices"
	"strings"
	"sync"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
)

// A sweep serves every caller for restFactor times the work spent on it, so
// that open pages take a small share of one core whatever their number.
const (
	restFactor = 12
	minRest    = 400 * time.Millisecond
	maxRest    = 900 * time.Millisecond // a page asks each second
)

// A sweep takes every link's state, but figures cost several times as much. It
// takes those of the links where something happened, and of the others in turn,
// since coverage and suspect time drift with nothing happening.
const (
	turnRows = 2000 // a second; a fleet of no more has all its figures taken at each sweep
	maxTurn  = 60   // seconds
	// Past turnRows, links where something happened get this long. That is all of them at midnight.
	movedTime = 40 * time.Millisecond
)

// roster keeps just enough of each link and path to count, select and sort them.
type roster struct {
	mu    sync.Mutex
	rows  []row // by id
	now   int64 // of the last sweep
	feed  Feed
	swept time.Time
	work  time.Duration // spent on that sweep, and on searches since
	next  int           // the row at which time last ran out

	selections map[string][]int32 // until a link's description changes
	answers    map[string]found   // until the next sweep
}

type row struct {
	link *fleet.Link
	text string // what a search looks through, once there has been one

	// These are from the last sweep.
	revision    uint64
	outageEdits uint32
	states      marks
	excluded    bool
	moved       bool // its figures may be out of date
	notes       notes

	// These are from when its figures were last taken.
	figuredAt int64
	verdicts  marks
	bad       badness
}

// notes are what the alert rules add to a status, by scope.
type notes struct {
	forecasts      [3]*forecast.Forecast
	silent, atRisk [3]bool
}

func notesOf(status *live.Status) (n notes) {
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		n.forecasts[i] = scope.Forecast
		n.silent[i] = scope.Silent
		n.atRisk[i] = scope.AtRisk
	}
	return n
}

func (n *notes) annotate(status *live.Status) {
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		scope.Forecast = n.forecasts[i]
		scope.Silent = n.silent[i]
		scope.AtRisk = n.atRisk[i]
	}
}

// ask answers a query about the whole fleet: from the last sweep, unless that is due or fresh is set.
func (r *roster) ask(n *node.Node, q statusQuery, fresh bool) found {
	r.mu.Lock()
	defer r.mu.Unlock()
	if began := time.Now(); fresh || began.Sub(r.swept) >= min(max(restFactor*r.work, minRest), maxRest) {
		r.sweep(n, fresh)
		// Those who waited for a slow sweep share it.
		r.work = time.Since(began)
		r.swept = began.Add(max(r.work-minRest, 0))
	}
	began := time.Now()
	f := r.find(q)
	r.work += time.Since(began)
	return f
}

// rosterOf looks at a few links only, which may be retired or named by a former id.
func rosterOf(n *node.Node, ids []string) (*roster, error) {
	r := &roster{now: n.Now(), feed: feedOf(n)}
	for _, id := range ids {
		status := n.Monitor.Status(id, r.now)
		if status == nil {
			return nil, node.UnknownLink(id)
		}
		n.Alerts.Annotate(status)
		var found row
		found.takeState(status, r.feed, n.Config())
		found.takeFigures(status)
		r.rows = append(r.rows, found)
	}
	slices.SortFunc(r.rows, func(a, b row) int { return a.compareID(b.link.ID) })
	r.rows = slices.CompactFunc(r.rows, func(a, b row) bool { return a.link.ID == b.link.ID })
	return r, nil
}

// sweep brings the rows up to date, with all their figures if whole is set.
func (r *roster) sweep(n *node.Node, whole bool) {
	r.now = n.Now()
	r.feed = feedOf(n)
	r.answers = nil
	whole = whole || len(r.rows) <= turnRows
	cfg := n.Config()
	turn := int64(min(max(len(r.rows)/turnRows, 1), maxTurn))
	// The rows are written over in place, until a new link would overtake the reading.
	before := r.rows
	rows := r.rows[:0]
	inPlace := true
	for status := range n.Monitor.Statuses(r.now, whole) {
		for len(before) > 0 && before[0].link != status.Link && before[0].compareID(status.Link.ID) < 0 {
			before = before[1:]
		}
		if len(before) > 0 && (before[0].link == status.Link || before[0].link.ID == status.Link.ID) {
			rows = append(rows, before[0])
			before = before[1:]
		} else {
			if inPlace {
				before = slices.Clone(before)
				inPlace = false
			}
			rows = append(rows, row{})
		}
		at := int64(len(rows) - 1)
		present := &rows[at]
		if present.link != status.Link {
			r.selections = nil
		}
		n.Alerts.Annotate(status)
		present.takeState(status, r.feed, cfg)
		if whole {
			present.takeFigures(status)
		} else if (r.now+at)/turn != (present.figuredAt+at)/turn {
			present.refigure(n, r.now, status)
		}
	}
	if len(rows) != len(r.rows) {
		r.selections = nil
		clear(rows[len(rows):cap(rows)])
	}
	r.rows = rows
	r.refigureMoved(n)
}

// refigureMoved goes on from where it last ran out of time, so that no link waits for ever.
func (r *roster) refigureMoved(n *node.Node) {
	var status live.Status
	began := time.Now()
	done := 0
	for i := range r.rows {
		at := (r.next + i) % len(r.rows)
		if !r.rows[at].moved {
			continue
		}
		done++
		if done > turnRows && time.Since(began) > movedTime {
			r.next = at
			return
		}
		r.rows[at].refigure(n, r.now, &status)
	}
}

func (r *row) compareID(id string) int { return strings.Compare(r.link.ID, id) }

// status gives the link's status with figures, in the memory of another. It is false if a reload has just removed the link.
func (r *row) status(n *node.Node, now int64, status *live.Status) bool {
	if !n.Monitor.StatusInto(status, r.link.ID, now) {
		return false
	}
	r.notes.annotate(status)
	return true
}

func (r *row) refigure(n *node.Node, now int64, status *live.Status) {
	if r.status(n, now, status) {
		r.takeFigures(status)
	}
}

func (r *row) takeState(status *live.Status, feed Feed, cfg *config.Config) {
	var states marks
	states.set(markUnknown, len(status.Scopes) == 0)
	for i := range status.Scopes {
		state := stateOf(status, i, feed, cfg)
		states.set(markDown, state == Down)
		states.set(markSilent, status.Scopes[i].Silent)
		states.set(markUnknown, state == Unknown)
		states.set(markAtRisk, status.Scopes[i].AtRisk)
	}
	if status.Retired {
		states = 0
	}
	if r.link != status.Link {
		r.link = status.Link
		r.text = ""
		r.moved = true
	}
	notes := notesOf(status)
	r.moved = r.moved || states&markDown != 0 || states != r.states || notes != r.notes || status.Revision != r.revision || status.OutageEdits != r.outageEdits
	r.states = states
	r.notes = notes
	r.revision = status.Revision
	r.outageEdits = status.OutageEdits
	r.excluded = status.Excluded
}

func (r *row) takeFigures(status *live.Status) {
	r.figuredAt = status.Now
	r.moved = false
	r.verdicts = 0
	r.verdicts.set(markBreached, status.Verdict == figure.Breached)
	r.verdicts.set(markProvisional, status.Verdict == figure.Provisional)
	for i := range status.SLAs {
		r.verdicts.set(markSLABreached, status.SLAs[i].Verdict == figure.Breached)
	}
	_, r.bad = worstOf(status)
}

// marks returns the link's troubles. One that is breached is past being at risk.
func (r *row) marks() marks {
	if r.verdicts&markBreached != 0 {
		return r.states&^markAtRisk | r.verdicts
	}
	return r.states | r.verdicts
}
