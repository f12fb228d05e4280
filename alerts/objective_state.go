package alerts

import (
	"hash/maphash"
	"math"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
)

// These are in seconds.
const (
	forecastLife = 6 * 3600
	// A link's objective is not judged until its past days have stood still for
	// settleTime, since half a history may mislead, or have been moving for maxSettleTime.
	settleTime    = 5
	maxSettleTime = 600
)

// keyFigures is the part of a window's figures that a forecast turns on, by scope.
type keyFigures [3]struct{ unavailable, outages, excluded, observed int64 }

var figuresSeed = maphash.MakeSeed()

// hash stands for the keyFigures in a link's objectiveState, in a twelfth of the memory.
func (g *keyFigures) hash() uint64 { return maphash.Comparable(figuresSeed, *g) }

func (g *keyFigures) set(scope int, c *figure.Counts) {
	g[scope].unavailable, g[scope].outages, g[scope].excluded = c.Unavailable, c.Counted(), c.Excluded
}

// objectiveState is what is kept for a link that is judged.
type objectiveState struct {
	link        *fleet.Link
	date        calendar.Date
	outageEdits uint32
	revision    uint64
	periodEnd   int64  // the first of its agreements' running periods to end
	current     uint64 // the hash of its keyFigures
	closed      uint64 // the same, with observed

	movingSince, movedAt int64 // of its past days

	forecasts [3]*forecast.Forecast
	made      int64
	stale     bool // the forecasts are to be made again
	urgent    bool // because of new evidence, and not only of a new date or config
	strained  bool // half of what its objective allows is used
	news      bool // the alerts do not tell of these forecasts yet
	judged    bool // the alerts agree with the figures and forecasts noted, under the present policy
	waiting   bool // they would, but for forecasts that are still to be made

	down, breached, atRisk [3]bool
}

// note takes in a status, and reports whether the forecasts are at most one pass behind it.
func (p *objectiveState) note(status *live.Status, date calendar.Date) (fresh bool) {
	now, first := status.Now, p.link == nil
	fresh = !p.stale && p.link == status.Link && p.date == date
	var current, closed keyFigures
	var down [3]bool
	p.strained = false
	for i := range status.Scopes {
		current.set(i, &status.Scopes[i].Current.Counts)
		closed.set(i, &status.Scopes[i].Closed.Counts)
		down[i] = status.Scopes[i].Down
		seconds, outages := status.Scopes[i].Current.Used()
		if status.Scopes[i].Decides {
			p.strained = p.strained || seconds.Whole > 0 && 2*seconds.Part > seconds.Whole || outages.Whole > 0 && 2*outages.Part > outages.Whole
		}
	}
	currentHash := current.hash()
	// Yesterday's current window is today's closed one.
	moved := p.down != down || p.date == date && currentHash != p.current || p.date+1 == date && closed.hash() != p.current
	for i := range status.Scopes {
		closed[i].observed = status.Scopes[i].Closed.Observed()
	}
	closedHash := closed.hash()
	pastMoved := closedHash != p.closed
	p.current = currentHash
	p.closed = closedHash
	p.down = down
	if pastMoved || first {
		if now-p.movedAt >= settleTime {
			p.movingSince = now
		}
		p.movedAt = now
	}
	p.movedAt = min(p.movedAt, now)
	p.made = min(p.made, now)
	p.urgent = p.urgent || !first && (moved || pastMoved && p.date == date)
	p.stale = p.stale || p.urgent || p.link != status.Link || p.revision != status.Revision || now-p.made > forecastLife
	if status.Link.Objective == nil { // it is judged only for its agreements
		p.stale = false
		p.urgent = false
		p.made = now
		p.forecasts = [3]*forecast.Forecast{}
		fresh = true
	}
	p.periodEnd = math.MaxInt64
	for i := range status.SLAs {
		p.periodEnd = min(p.periodEnd, status.SLAs[i].Period.End)
	}
	p.link = status.Link
	p.date = date
	p.revision = status.Revision
	p.outageEdits = status.OutageEdits
	p.judged = false
	p.waiting = false
	return fresh
}

// stand reports whether a status without figures shows that there is nothing to judge anew.
func (p *objectiveState) stand(status *live.Status, date calendar.Date) bool {
	return p != nil && (p.judged && status.Now-p.made <= forecastLife || p.waiting && p.stale) &&
		p.link == status.Link && p.date == date && p.revision == status.Revision && p.outageEdits == status.OutageEdits &&
		p.down == [3]bool{} && status.Now >= max(p.made, p.movedAt) && status.Now < p.periodEnd
}

// pressure orders the links that wait for forecasts. After a start or a midnight all do, and a large fleet's take minutes.
func (p *objectiveState) pressure() int {
	switch {
	case p.urgent:
		return 2
	case p.strained:
		return 1
	}
	return 0
}

func (p *objectiveState) settled(now int64) bool {
	return now-p.movedAt >= settleTime || now-p.movingSince >= maxSettleTime
}
