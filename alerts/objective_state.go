package alerts

import (
	"hash/maphash"
	"iter"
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
	g[scope].unavailable = c.Unavailable
	g[scope].outages = c.Counted()
	g[scope].excluded = c.Excluded
}

// objectiveState is what is kept for a link that is judged.
type objectiveState struct {
	link      *fleet.Link
	date      calendar.Date
	stamp     live.Stamp
	periodEnd int64  // the first of its SLAs' running periods to end
	current   uint64 // the hash of its keyFigures
	closed    uint64 // the same, with observed

	movingSince, movedAt int64 // when the figures of its past days began to change, and last did

	forecasts    [3]*forecast.Forecast
	forecastAt   int64
	stale        bool // the forecasts are to be made again
	urgent       bool // because of new evidence, and not only of a new date or config
	strained     bool // half of what its objective allows is used
	newForecasts bool // the alerts do not tell of these forecasts yet
	judged       bool // the alerts agree with these figures and forecasts, under the present policy
	waiting      bool // the alerts agree with the figures, and the forecasts are still to be made

	// By scope.
	down, breached, atRisk [3]bool
	deferred               [3]bool // a new breach waits one pass for its forecast, so that its alert can say when it may end
	usable                 [3]bool // the forecast goes with the present figures
}

// judgedScope is a scope that the objective applies to, as the rules see it.
type judgedScope struct {
	*live.ScopeStatus
	index       int
	breached    bool
	forecast    *forecast.Forecast // nil unless it goes with the present figures
	newForecast bool               // no alert tells of that forecast yet
}

// beginJudging settles what judgeable yields for a status. Fresh is what update returned for it.
func (p *objectiveState) beginJudging(status *live.Status, fresh bool) {
	p.judged = fresh && !p.stale
	p.waiting = p.stale
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		breached := scope.Decides && scope.Current.Verdict == figure.Breached
		// Only a forecast made in a breach has a recovery date.
		p.usable[i] = fresh && p.forecasts[i] != nil && breached == (p.forecasts[i].RecoveryDate != nil)
		p.deferred[i] = breached && !p.breached[i] && !p.usable[i]
		p.breached[i] = breached
		p.atRisk[i] = p.atRisk[i] && scope.Decides
		if p.deferred[i] {
			p.judged = false
			p.waiting = false
		}
	}
}

// judgeable yields the scopes that the objective's rules are to be applied to now.
func (p *objectiveState) judgeable(status *live.Status) iter.Seq[judgedScope] {
	return func(yield func(judgedScope) bool) {
		for i := range status.Scopes {
			if !status.Scopes[i].Decides || p.deferred[i] {
				continue
			}
			scope := judgedScope{ScopeStatus: &status.Scopes[i], index: i, breached: p.breached[i]}
			if p.usable[i] {
				scope.forecast = p.forecasts[i]
				scope.newForecast = p.newForecasts
			}
			if !yield(scope) {
				return
			}
		}
	}
}

// update takes in a status, and reports whether the forecasts are at most one pass behind it.
func (p *objectiveState) update(status *live.Status, date calendar.Date) (fresh bool) {
	now := status.Now
	first := p.link == nil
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
	p.forecastAt = min(p.forecastAt, now)
	p.urgent = p.urgent || !first && (moved || pastMoved && p.date == date)
	p.stale = p.stale || p.urgent || p.stamp.BeforeToday() != status.BeforeToday() || first || now-p.forecastAt > forecastLife
	if status.Judged.Objective == nil { // it is judged only for its SLAs
		p.stale = false
		p.urgent = false
		p.forecastAt = now
		p.forecasts = [3]*forecast.Forecast{}
		fresh = true
	}
	p.periodEnd = math.MaxInt64
	for i := range status.SLAs {
		p.periodEnd = min(p.periodEnd, status.SLAs[i].Period.End)
	}
	p.link = status.Link
	p.date = date
	p.stamp = status.Stamp
	p.judged = false
	p.waiting = false
	return fresh
}

// unchanged reports whether a status without figures shows that there is nothing to judge anew.
func (p *objectiveState) unchanged(status *live.Status) bool {
	if p == nil || p.stamp != status.Stamp || status.Now >= p.periodEnd {
		return false
	}
	if status.Now < max(p.forecastAt, p.movedAt) { // the clock stepped back
		return false
	}
	return p.judged && status.Now-p.forecastAt <= forecastLife || p.waiting && p.stale
}

// priority orders the links that wait for forecasts. After a start or a midnight all do, and a large fleet's take minutes.
func (p *objectiveState) priority() int {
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
