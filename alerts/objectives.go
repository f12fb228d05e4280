package alerts

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/live"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/notify"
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
	credit, interval := forecastBurst, minJudgeInterval
	for last := time.Now(); pause(ctx, interval) && e.giveWay(ctx); {
		began := time.Now()
		stale := e.judgeAll(ctx, credit > forecastReserve)
		interval = min(max(judgeShare*time.Since(began), minJudgeInterval), maxJudgeInterval)

		credit = min(credit+time.Since(last)/forecastShare, forecastBurst)
		last = time.Now()
		if storm := e.lastStorm.Load(); storm != nil && time.Since(*storm) < stormTime {
			continue
		}
		left := e.renew(ctx, stale, min(credit, forecastSlice))
		credit -= time.Since(last)
		if left > 0 && credit > forecastSlice {
			interval = 0
		}
	}
}

// giveWay waits, for a while at most, until the messages that have come are read. It reports whether ctx is still live.
func (e *Engine) giveWay(ctx context.Context) bool {
	const step = 50 * time.Millisecond
	for waited := time.Duration(0); waited < maxJudgeInterval && e.feed.Health().Busy && pause(ctx, step); {
		waited += step
	}
	return ctx.Err() == nil
}

// judged reports whether an objective or an agreement may apply to the link.
func judged(link *fleet.Link, cfg *config.Config) bool {
	return link.Objective != nil || len(cfg.SLAs) > 0
}

// judgeAll applies the rules for objectives and agreements, and returns the links that need forecasts,
// the most pressing first. Those whose past has not settled are among them only if there is time to spare.
func (e *Engine) judgeAll(ctx context.Context, spare bool) (stale []*objectiveState) {
	cfg := e.config.Load()
	now := e.feed.Now()
	pending := int64(0)
	defer func() { e.forecasts.pending.Store(pending) }()
	everJudged := func(link *fleet.Link) bool {
		return slices.ContainsFunc(link.Versions(), func(version *fleet.Link) bool { return version.Objective != nil })
	}
	if len(cfg.SLAs) == 0 && !slices.ContainsFunc(cfg.Fleet, everJudged) {
		return nil
	}
	date := calendar.DateOf(now, cfg.Zone)
	for status := range e.monitor.Statuses(now, false) {
		if !judged(status.Link, cfg) {
			continue
		}
		e.mu.Lock()
		w := e.watchOf(status.Link)
		due := w != nil && !w.objective.stand(status, date)
		if w != nil && !due && w.objective.stale { // its figures need not be taken again while it waits
			pending = pending + 1
			stale = append(stale, w.objective)
		}
		e.mu.Unlock()
		if !due || !e.monitor.StatusInto(status, w.id, now) || status.Retired {
			continue
		}
		e.mu.Lock()
		if w.link == status.Link && judged(w.link, w.config) {
			if w.objective == nil {
				w.objective = e.newObjectives.New(objectiveState{})
			}
			p := w.objective
			fresh := p.note(status, date)
			if p.settled(now) && e.health.listening {
				e.judge(w, status, fresh)
				e.judgeAgreements(w, status)
			}
			if p.stale {
				pending++
				if spare || p.settled(now) {
					stale = append(stale, p)
				}
			}
		}
		e.mu.Unlock()
		if ctx.Err() != nil {
			return nil
		}
	}
	slices.SortStableFunc(stale, func(a, b *objectiveState) int { return cmp.Or(b.pressure()-a.pressure(), cmp.Compare(a.made, b.made)) })
	return stale
}

// renew makes forecasts for as long as it is allowed, and returns how many links are left.
func (e *Engine) renew(ctx context.Context, stale []*objectiveState, allowed time.Duration) (left int) {
	cfg := e.config.Load()
	for began := time.Now(); len(stale) > 0 && time.Since(began) < allowed && ctx.Err() == nil; stale = stale[1:] {
		p := stale[0]
		now := e.feed.Now()
		forecasts := e.forecasts.forLink(e.monitor, p.link.ID, now, cfg)
		e.mu.Lock()
		p.forecasts = forecasts
		p.made = now
		p.stale = false
		p.urgent = false
		p.news = true
		e.mu.Unlock()
		e.forecasts.pending.Add(-1)
	}
	return len(stale)
}

// risky is the condition of ObjectiveAtRisk, with its hysteresis.
func risky(f *forecast.Forecast, policy *config.Policy, was bool) bool {
	return f.Probability >= policy.RiskFire || was && f.Probability >= policy.RiskClear
}

// judge applies ObjectiveBreached and ObjectiveAtRisk to the scopes that decide.
func (e *Engine) judge(w *watch, status *live.Status, fresh bool) {
	p, now := w.objective, status.Now
	p.judged, p.waiting = fresh && !p.stale, p.stale
	for i := range status.Scopes {
		scope, f := &status.Scopes[i], p.forecasts[i]
		if !scope.Decides {
			p.breached[i], p.atRisk[i] = false, false
			continue
		}
		was, breached := p.breached[i], scope.Current.Verdict == figure.Breached
		// A forecast from the other side of the limit is of no use.
		p.breached[i] = breached
		if !fresh || f != nil && breached != (f.RecoveryDate != nil) {
			f = nil
		}
		if breached && !was && f == nil {
			p.judged, p.waiting = false, false
			continue // one more pass lets the alert say when the breach can end
		}
		set := func(rule config.Rule, holds bool, why string) {
			switch n := w.alert(rule, scope.Name); {
			case n == nil && holds && !w.policy.Muted[rule]:
				e.fire(w, rule, scope.Name, "", now, now, objectiveDetails(scope, f))
			case n != nil && !holds:
				e.resolve(w, n, now, now, why)
			case n != nil && p.news && f != nil:
				n.SetDetails(objectiveDetails(scope, f))
			}
		}
		set(config.ObjectiveBreached, breached, "")
		if breached {
			p.atRisk[i] = false
			set(config.ObjectiveAtRisk, false, becauseBreached)
		} else if f != nil {
			p.atRisk[i] = risky(f, w.policy, p.atRisk[i] || w.alert(config.ObjectiveAtRisk, scope.Name) != nil)
			set(config.ObjectiveAtRisk, p.atRisk[i], "")
		}
	}
	p.news = p.news && !fresh
}

func reasons(year *figure.Judgement) string {
	var texts []string
	for _, reason := range year.Reasons() {
		texts = append(texts, reason.Text)
	}
	return strings.Join(texts, "; ")
}

// objectiveDetails returns the figures that go with an alert. In a breach there may be no forecast.
func objectiveDetails(scope *live.ScopeStatus, f *forecast.Forecast) map[string]string {
	details := map[string]string{}
	if scope.Current.Verdict == figure.Breached {
		details[notify.Detail] = reasons(&scope.Current)
		details["description"] = details[notify.Detail]
		if f != nil {
			details[notify.Detail], details["recovery_date"] = f.Summary, f.RecoveryDate.String()
		}
		return details
	}
	details[notify.Detail], details["probability"] = f.Summary, strconv.FormatFloat(f.Probability, 'f', 2, 64)
	if f.BreachDate != nil {
		details["breach_date"] = f.BreachDate.String()
	}
	return details
}
