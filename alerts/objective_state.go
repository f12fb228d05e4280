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
func (k *keyFigures) hash() uint64 { return maphash.Comparable(figuresSeed, *k) }

func (k *keyFigures) set(scope int, c *figure.Counts) {
	k[scope].unavailable = c.Unavailable
	k[scope].outages = c.Counted()
	k[scope].excluded = c.Excluded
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
	strained     bool // over half of what its objective allows is used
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
func (state *objectiveState) beginJudging(status *live.Status, fresh bool) {
	state.judged = fresh && !state.stale
	state.waiting = state.stale
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		breached := scope.Decides && scope.Current.Verdict == figure.Breached
		// Only a forecast made in a breach has a recovery date.
		state.usable[i] = fresh && state.forecasts[i] != nil && breached == (state.forecasts[i].RecoveryDate != nil)
		state.deferred[i] = breached && !state.breached[i] && !state.usable[i]
		state.breached[i] = breached
		state.atRisk[i] = state.atRisk[i] && scope.Decides
		if state.deferred[i] {
			state.judged = false
			state.waiting = false
		}
	}
}

// judgeable yields the scopes that the objective's rules are to be applied to now.
func (state *objectiveState) judgeable(status *live.Status) iter.Seq[judgedScope] {
	return func(yield func(judgedScope) bool) {
		for i := range status.Scopes {
			if !status.Scopes[i].Decides || state.deferred[i] {
				continue
			}
			scope := judgedScope{ScopeStatus: &status.Scopes[i], index: i, breached: state.breached[i]}
			if state.usable[i] {
				scope.forecast = state.forecasts[i]
				scope.newForecast = state.newForecasts
			}
			if !yield(scope) {
				return
			}
		}
	}
}

// update takes in a status, and reports whether the forecasts are at most one pass behind it.
func (state *objectiveState) update(status *live.Status, date calendar.Date) (fresh bool) {
	now := status.Now
	first := state.link == nil
	fresh = !state.stale && state.link == status.Link && state.date == date
	var current, closed keyFigures
	var down [3]bool
	state.strained = false
	for i := range status.Scopes {
		current.set(i, &status.Scopes[i].Current.Counts)
		closed.set(i, &status.Scopes[i].Closed.Counts)
		down[i] = status.Scopes[i].Down
		state.strained = state.strained || status.Scopes[i].Decides && overHalfUsed(status.Scopes[i].Current.Figure())
	}
	currentHash := current.hash()
	// Yesterday's current window is today's closed one.
	moved := state.down != down || state.date == date && currentHash != state.current || state.date+1 == date && closed.hash() != state.current
	for i := range status.Scopes {
		closed[i].observed = status.Scopes[i].Closed.Observed()
	}
	closedHash := closed.hash()
	pastMoved := closedHash != state.closed
	state.current = currentHash
	state.closed = closedHash
	state.down = down
	if pastMoved || first {
		if now-state.movedAt >= settleTime {
			state.movingSince = now
		}
		state.movedAt = now
	}
	state.movedAt = min(state.movedAt, now)
	state.forecastAt = min(state.forecastAt, now)
	state.urgent = state.urgent || !first && (moved || pastMoved && state.date == date)
	state.stale = state.stale || state.urgent || state.stamp.BeforeToday() != status.BeforeToday() || first || now-state.forecastAt > forecastLife
	if status.Judged.Objective == nil { // it is judged only for its SLAs
		state.stale = false
		state.urgent = false
		state.forecastAt = now
		state.forecasts = [3]*forecast.Forecast{}
		fresh = true
	}
	state.periodEnd = math.MaxInt64
	for i := range status.SLAs {
		state.periodEnd = min(state.periodEnd, status.SLAs[i].Period.End)
	}
	state.link = status.Link
	state.date = date
	state.stamp = status.Stamp
	state.judged = false
	state.waiting = false
	return fresh
}

// overHalfUsed reports whether more than half of the budget, or of the outages allowed, is gone. A limit of zero has no half.
func overHalfUsed(f figure.Figure) bool {
	overHalf := func(used figure.Range[figure.Ratio], limited bool) bool {
		return limited && used.Low.Whole > 0 && 2*used.Low.Part > used.Low.Whole
	}
	return overHalf(f.BudgetUsed()) || overHalf(f.OutagesUsed())
}

// unchanged reports whether a status without figures shows that there is nothing to judge anew.
func (state *objectiveState) unchanged(status *live.Status) bool {
	if state == nil || state.stamp != status.Stamp || status.Now >= state.periodEnd {
		return false
	}
	if status.Now < max(state.forecastAt, state.movedAt) { // the clock stepped back
		return false
	}
	return state.judged && status.Now-state.forecastAt <= forecastLife || state.waiting && state.stale
}

// priority orders the links that wait for forecasts. After a start or a midnight all do, and a large fleet's take minutes.
func (state *objectiveState) priority() int {
	switch {
	case state.urgent:
		return 2
	case state.strained:
		return 1
	}
	return 0
}

func (state *objectiveState) settled(now int64) bool {
	return now-state.movedAt >= settleTime || now-state.movingSince >= maxSettleTime
}
