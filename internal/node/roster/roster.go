// Package roster answers questions about the whole fleet as it stands now: how many links
// are in each kind of trouble, which ones a query selects, and in what order.
//
// It keeps a small row for each link and path. One sweep brings the rows up to date,
// and all callers share that sweep for up to a second.
package roster

import (
	"slices"
	"strings"
	"sync"
	"time"

	"availmon/internal/assess/live"
	"availmon/internal/node"
)

// A sweep is reused for restFactor times the work spent on it, so that
// open pages take a small share of one core whatever their number.
const (
	restFactor = 12
	minRest    = 400 * time.Millisecond
	maxRest    = 900 * time.Millisecond // a page asks each second
)

// A sweep takes every link's state, but figures cost several times as much. So in a large
// fleet it takes figures only where they are stale, and of the other links in rotation,
// since coverage and suspect time drift even when nothing happens.
const (
	rotationRows       = 2000 // each second; a fleet of no more has all its figures taken at each sweep
	maxRotationSeconds = 60
	// staleAllowance limits the time spent on stale rows beyond the first rotationRows. At midnight all are stale.
	staleAllowance = 40 * time.Millisecond
)

// Roster keeps just enough of each link and path to count, select and sort them.
type Roster struct {
	node         *node.Node
	rotationRows int
	agreement    *agreement // nil for the whole fleet

	mu        sync.Mutex
	rows      []row // by id
	now       int64 // of the last sweep
	health    node.Health
	swept     time.Time
	work      time.Duration // spent on that sweep, and on queries since
	nextStale int           // the row at which staleAllowance last ran out
	ranked    bool          // the rows have their idRank

	selections map[string][]int32 // indexes of rows; valid until a link's version changes
	answers    map[string]Answer  // valid until the next sweep
	agreements map[string]*Roster // of the SLAs and windows lately asked for
}

// New returns the roster of a node. It does no work until it is asked.
func New(n *node.Node) *Roster { return &Roster{node: n, rotationRows: rotationRows} }

// Ask answers a query from the last sweep, unless another is due or fresh is set.
// A query that names links looks only at those, which may be retired or named by a former id.
func (r *Roster) Ask(q Query, fresh bool) (Answer, error) {
	switch {
	case q.sla != nil:
		answer, err := r.under(&q).ask(q, fresh)
		if err == nil && len(q.Selector.Links) == 0 {
			answer.Total = max(answer.Total, r.size())
		}
		return answer, err
	case len(q.Selector.Links) > 0:
		named, err := rosterOf(r.node, q.Selector.Links)
		if err != nil {
			return Answer{}, err
		}
		return named.find(q), nil
	}
	return r.ask(q, fresh)
}

func (r *Roster) ask(q Query, fresh bool) (Answer, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sweepIfDue(fresh)
	if r.agreement != nil && r.agreement.failure != nil {
		return Answer{}, r.agreement.failure
	}
	began := time.Now()
	answer := r.find(q)
	r.work += time.Since(began)
	return answer, nil
}

// size returns how many links and paths are in service.
func (r *Roster) size() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sweepIfDue(false)
	return len(r.rows)
}

func (r *Roster) sweepIfDue(fresh bool) {
	began := time.Now()
	rest := min(max(restFactor*r.work, minRest), maxRest)
	if !fresh && began.Sub(r.swept) < rest {
		return
	}
	r.sweep(fresh)
	r.work = time.Since(began)
	// A slow sweep counts from near its end, so that the callers who waited for it share it.
	r.swept = began.Add(max(r.work-minRest, 0))
}

// rosterOf returns a swept roster of a few links.
func rosterOf(n *node.Node, ids []string) (*Roster, error) {
	r := &Roster{node: n, now: n.Now(), health: n.Health()}
	observer := r.observer()
	for _, id := range ids {
		status := n.Monitor.Status(id, r.now)
		if status == nil {
			return nil, node.UnknownLink(id)
		}
		n.Alerts.Annotate(status)
		var named row
		named.takeState(status, observer)
		named.takeFigures(status)
		r.rows = append(r.rows, named)
	}
	slices.SortFunc(r.rows, func(a, b row) int { return strings.Compare(a.link.ID, b.link.ID) })
	r.rows = slices.CompactFunc(r.rows, func(a, b row) bool { return a.link.ID == b.link.ID })
	return r, nil
}

func (r *Roster) observer() Observer {
	return Observer{Config: r.node.Config(), Blind: r.health.Problem != ""}
}

// sweep brings the rows up to date, with the figures of every one if fresh is set.
func (r *Roster) sweep(fresh bool) {
	r.now = r.node.Now()
	r.health = r.node.Health()
	r.answers = nil
	allFigures := fresh || len(r.rows) <= r.rotationRows
	observer := r.observer()
	rotation := int64(min(max(len(r.rows)/r.rotationRows, 1), maxRotationSeconds))
	merge := rowMerge{unread: r.rows, rows: r.rows[:0]}
	statuses := r.node.Monitor.Statuses(r.now, allFigures)
	if r.agreement != nil {
		r.agreement.failure = r.agreement.reselect(r.node, fresh)
		statuses = r.agreement.statuses(r.node, r.now)
	}
	for status := range statuses {
		current := merge.rowFor(status.Link)
		if current.link != status.Link {
			r.selections = nil
		}
		r.node.Alerts.Annotate(status)
		current.takeState(status, observer)
		phase := int64(len(merge.rows) - 1) // spreads the rows evenly over the rotation
		if allFigures {
			r.takeFigures(current, status)
		} else if (r.now+phase)/rotation != (current.figuredAt+phase)/rotation {
			r.refigure(current, status)
		}
	}
	if len(merge.rows) != len(r.rows) {
		r.selections = nil
		clear(merge.rows[len(merge.rows):cap(merge.rows)])
	}
	if merge.copied {
		r.ranked = false
	}
	r.rows = merge.rows
	r.refigureStale()
}

// refigureStale resumes where it last ran out of time, so that no link waits for ever.
func (r *Roster) refigureStale() {
	var status live.Status
	began := time.Now()
	done := 0
	for i := range r.rows {
		at := (r.nextStale + i) % len(r.rows)
		if !r.rows[at].stale {
			continue
		}
		done++
		if done > r.rotationRows && time.Since(began) > staleAllowance {
			r.nextStale = at
			return
		}
		r.refigure(&r.rows[at], &status)
	}
}

// refigure takes a row's figures, using buf for the status.
func (r *Roster) refigure(stale *row, buf *live.Status) {
	if r.node.Monitor.StatusInto(buf, stale.link.ID, r.now) {
		r.node.Alerts.Annotate(buf)
		r.takeFigures(stale, buf)
	}
}

func (r *Roster) takeFigures(of *row, status *live.Status) {
	of.takeFigures(status)
	if r.agreement != nil {
		r.agreement.judge(of, r.node, status)
	}
}
