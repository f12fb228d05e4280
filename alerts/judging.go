package alerts

import (
	"cmp"
	"context"
	"slices"
	"time"

	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/terms/fleet"
)

const (
	// Passes over the figures are spaced like looks.
	judgeShare       = 50
	minJudgeInterval = 500 * time.Millisecond
	maxJudgeInterval = 3 * time.Second

	// Forecasting may take forecastBurst at once, and one part in forecastShare of
	// the time after that. It stops for a pass over the figures every forecastSlice.
	forecastBurst = 10 * time.Second
	forecastShare = 12
	forecastSlice = time.Second
	// A history that is still arriving gets forecasts only while this much of the burst is left.
	forecastReserve = 9 * time.Second
)

// keepJudging keeps the forecasts and the objective alerts up to date.
func (e *Engine) keepJudging(ctx context.Context) {
	credit := forecastBurst
	interval := minJudgeInterval
	for last := time.Now(); pause(ctx, interval) && e.giveWay(ctx); {
		began := time.Now()
		stale := e.judgeAll(ctx, credit > forecastReserve)
		interval = min(max(judgeShare*time.Since(began), minJudgeInterval), maxJudgeInterval)

		credit = min(credit+time.Since(last)/forecastShare, forecastBurst)
		last = time.Now()
		if storm := e.lastStorm.Load(); storm != nil && time.Since(*storm) < stormTime {
			continue
		}
		left := e.renewForecasts(ctx, stale, min(credit, forecastSlice))
		credit -= time.Since(last)
		if left > 0 && credit > forecastSlice {
			interval = 0
		}
	}
}

// giveWay waits, for a while at most, until the messages that have come are read and no scrape is under way.
// It reports whether ctx is still live.
func (e *Engine) giveWay(ctx context.Context) bool {
	const step = 50 * time.Millisecond
	for waited := time.Duration(0); waited < maxJudgeInterval; waited += step {
		health := e.feed.Health()
		if !health.Busy && !health.Scraped || !pause(ctx, step) {
			break
		}
	}
	return ctx.Err() == nil
}

// hasTerms reports whether an objective or an SLA may apply to the link.
func hasTerms(status *live.Status, cfg *config.Config) bool {
	return status.Judged.Objective != nil || len(cfg.SLAs) > 0
}

// judgeAll applies the rules for objectives and SLAs, and returns the links that need forecasts,
// the most pressing first. Those whose past has not settled are among them only if there is time to spare.
func (e *Engine) judgeAll(ctx context.Context, spare bool) (stale []*objectiveState) {
	cfg := e.config.Load()
	now := e.feed.Now()
	pending := int64(0)
	defer func() { e.forecasts.pending.Store(pending) }()
	if len(cfg.SLAs) == 0 && !slices.ContainsFunc(cfg.Fleet, (*fleet.Link).EverHasObjective) {
		return nil
	}
	date := calendar.DateOf(now, cfg.Zone)
	for status := range e.monitor.Statuses(now, false) {
		if !hasTerms(status, cfg) {
			continue
		}
		e.mu.Lock()
		w := e.watchOf(status.Link)
		due := w != nil && !w.objective.unchanged(status)
		if w != nil && !due && w.objective.stale { // its figures need not be taken again while it waits
			pending++
			stale = append(stale, w.objective)
		}
		e.mu.Unlock()
		if !due || !e.monitor.StatusInto(status, w.id, now) || status.Retired {
			continue
		}
		e.mu.Lock()
		if w.link == status.Link && hasTerms(status, w.config) {
			if w.objective == nil {
				w.objective = e.newObjectives.New(objectiveState{})
			}
			state := w.objective
			fresh := state.update(status, date)
			if state.settled(now) && e.health.listening {
				e.judge(w, status, fresh)
			}
			if state.stale {
				pending++
				if spare || state.settled(now) {
					stale = append(stale, state)
				}
			}
		}
		e.mu.Unlock()
		if ctx.Err() != nil {
			return nil
		}
	}
	slices.SortStableFunc(stale, func(a, b *objectiveState) int {
		return cmp.Or(b.priority()-a.priority(), cmp.Compare(a.forecastAt, b.forecastAt))
	})
	return stale
}

// renewForecasts makes forecasts for as long as it is allowed, and returns how many links are left.
func (e *Engine) renewForecasts(ctx context.Context, stale []*objectiveState, allowed time.Duration) (left int) {
	cfg := e.config.Load()
	givesWay := !e.feed.Health().Scraped // but not to scrapes that never pause
	for began := time.Now(); len(stale) > 0 && time.Since(began) < allowed && ctx.Err() == nil; stale = stale[1:] {
		if givesWay && e.feed.Health().Scraped {
			break
		}
		state := stale[0]
		now := e.feed.Now()
		forecasts := e.forecasts.forLink(e.monitor, state.link.ID, now, cfg)
		e.mu.Lock()
		state.forecasts = forecasts
		state.forecastAt = now
		state.stale = false
		state.urgent = false
		state.newForecasts = true
		e.mu.Unlock()
		e.forecasts.pending.Add(-1)
	}
	return len(stale)
}

// judge applies the rules that need figures to a link. Fresh says that its forecasts go with them.
func (e *Engine) judge(w *watch, status *live.Status, fresh bool) {
	w.objective.beginJudging(status, fresh)
	for _, r := range rules {
		if r.onFigures != nil {
			r.onFigures(evaluation{e, r, w, status, status.Now})
		}
	}
	w.objective.newForecasts = w.objective.newForecasts && !fresh
}
