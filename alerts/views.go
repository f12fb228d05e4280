package alerts

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/notify"
)

// Annotate fills in the Silent, AtRisk and Forecast of a status. Without figures, AtRisk may be set in a breach.
// Forecasts are shared, and not to be changed. While Run runs this is a look-up,
// and a forecast is nil until it has been made; otherwise they are made now.
func (e *Engine) Annotate(status *live.Status) {
	if !e.running.Load() {
		e.annotateAtRest(status)
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	w := e.watchOf(status.Link)
	if w == nil {
		return
	}
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		if i == bothWays {
			scope.Silent = status.Scopes[0].Silent || status.Scopes[1].Silent
		} else {
			scope.Silent = w.silent[i] || w.alert(config.LinkSilent, scope.Name) != nil
			scope.Silent = scope.Silent && (w.policy == nil || overdue(scope, w.policy, status.Now))
		}
		scope.AtRisk = w.alert(config.ObjectiveAtRisk, scope.Name) != nil
		if p := w.objective; p != nil && status.Link.Objective != nil {
			scope.Forecast, scope.AtRisk = p.forecasts[i], scope.AtRisk || p.atRisk[i]
		}
		scope.AtRisk = scope.AtRisk && scope.Decides && scope.Current.Verdict != figure.Breached
	}
}

func (e *Engine) annotateAtRest(status *live.Status) {
	cfg := e.config.Load()
	policy := cfg.Alerts.Policy(status.Link)
	var forecasts [3]*forecast.Forecast
	if status.Link.Objective != nil {
		forecasts = e.forecasts.forLink(e.monitor, status.Link.ID, status.Now, cfg)
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	w := e.watches[status.Link.ID]
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		scope.Silent = overdue(scope, &policy, status.Now)
		scope.Forecast = forecasts[i]
		was := w != nil && w.alert(config.ObjectiveAtRisk, scope.Name) != nil
		scope.AtRisk = scope.Decides && scope.Current.Verdict != figure.Breached && scope.Forecast != nil && risky(scope.Forecast, &policy, was)
	}
}

// Alert is one alert that is firing. Its JSON is what webhooks get for it.
type Alert struct {
	notice      *notify.Notice
	externalURL string
}

// MarshalJSON spells the alert out.
func (a Alert) MarshalJSON() ([]byte, error) { return json.Marshal(a.notice.Alert(a.externalURL)) }

// Firing lists the alerts that are firing, by link, name and direction.
func (e *Engine) Firing() []Alert {
	alerts := []Alert{}
	externalURL := e.config.Load().Alerts.ExternalURL
	for _, n := range e.current() {
		if n.End == 0 && !n.Superseded() {
			alerts = append(alerts, Alert{n, externalURL})
		}
	}
	slices.SortFunc(alerts, func(x, y Alert) int {
		a, b := x.notice, y.notice
		return cmp.Or(strings.Compare(a.Link, b.Link), strings.Compare(a.Alertname, b.Alertname), strings.Compare(a.Direction, b.Direction), strings.Compare(a.About, b.About))
	})
	return alerts
}
