package alerts

import (
	"hash/maphash"

	"availmon/internal/assess"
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

// gist is the part of a window's figures that a forecast turns on, by scope.
type gist [3]struct{ unavailable, outages, excluded, observed int64 }

var gistSeed = maphash.MakeSeed()

// sum stands for the gist in a link's prospects, in a twelfth of the memory.
func (g *gist) sum() uint64 { return maphash.Comparable(gistSeed, *g) }

func (g *gist) set(scope int, c *assess.Counts) {
	g[scope].unavailable, g[scope].outages, g[scope].excluded = c.Unavailable, c.Counted(), c.Excluded
}

// prospects is what is kept for a link with an objective.
type prospects struct {
	link     *fleet.Link
	date     calendar.Date
	upsets   uint32
	revision uint64
	current  uint64 // the sum of its gist
	closed   uint64 // the same, with observed

	movingSince, movedAt int64 // of its past days

	forecasts [3]*assess.Forecast
	made      int64
	stale     bool // the forecasts are to be made again
	urgent    bool // because of new evidence, and not only of a new date or config
	news      bool // the alerts do not tell of these forecasts yet
	judged    bool // the alerts agree with the figures and forecasts noted, under the present policy

	down, breached, atRisk [3]bool
}

// note takes in a status, and reports whether the forecasts are at most one pass behind it.
func (p *prospects) note(status *assess.Status, date calendar.Date) (fresh bool) {
	now, first := status.Now, p.link == nil
	fresh = !p.stale && p.link == status.Link && p.date == date
	var current, closed gist
	var down [3]bool
	for i := range status.Scopes {
		current.set(i, &status.Scopes[i].Current.Counts)
		closed.set(i, &status.Scopes[i].Closed.Counts)
		down[i] = status.Scopes[i].Down
	}
	currentSum := current.sum()
	// Yesterday's current window is today's closed one.
	moved := p.down != down || p.date == date && currentSum != p.current || p.date+1 == date && closed.sum() != p.current
	for i := range status.Scopes {
		closed[i].observed = status.Scopes[i].Closed.Observed()
	}
	closedSum := closed.sum()
	pastMoved := closedSum != p.closed
	p.current, p.closed, p.down = currentSum, closedSum, down
	if pastMoved || first {
		if now-p.movedAt >= settleTime {
			p.movingSince = now
		}
		p.movedAt = now
	}
	p.movedAt, p.made = min(p.movedAt, now), min(p.made, now)
	p.urgent = p.urgent || !first && (moved || pastMoved && p.date == date)
	p.stale = p.stale || p.urgent || first || p.revision != status.Revision || now-p.made > forecastLife
	p.link, p.date, p.revision, p.upsets, p.judged = status.Link, date, status.Revision, status.Upsets, false
	return fresh
}

// stand reports whether a status without figures shows that there is nothing to judge anew.
func (p *prospects) stand(status *assess.Status, date calendar.Date) bool {
	return p != nil && p.judged && p.link == status.Link && p.date == date && p.revision == status.Revision && p.upsets == status.Upsets &&
		p.down == [3]bool{} && status.Now >= max(p.made, p.movedAt) && status.Now-p.made <= forecastLife
}

func (p *prospects) settled(now int64) bool {
	return now-p.movedAt >= settleTime || now-p.movingSince >= maxSettleTime
}
