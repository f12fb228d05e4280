package alerts

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"availmon/internal/assess/live"
	"availmon/internal/notify"
)

// Annotate fills in what the rules know of a status, such as Silent, AtRisk and Forecast.
// Without figures, AtRisk may be set in a breach.
// Forecasts are shared, and not to be changed. While Run runs this is a look-up,
// and a forecast is nil until it has been made; otherwise they are made now.
func (e *Engine) Annotate(status *live.Status) {
	if !e.running.Load() {
		e.annotateAtRest(status)
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if w := e.watchOf(status.Link); w != nil {
		e.annotate(w, status)
	}
}

func (e *Engine) annotate(w *watch, status *live.Status) {
	for _, r := range rules {
		if r.annotate != nil {
			r.annotate(evaluation{e, r, w, status, status.Now})
		}
	}
}

// annotateAtRest works out now what Run would have kept up to date.
func (e *Engine) annotateAtRest(status *live.Status) {
	cfg := e.config.Load()
	w := &watch{atRest: true, policy: new(cfg.Alerts.Policy(status.Link))}
	if status.Judged.Objective != nil {
		w.objective = &objectiveState{forecasts: e.forecasts.forLink(e.monitor, status.Link.ID, status.Now, cfg)}
	}
	w.radio = e.radioAtRest(status)
	e.mu.Lock()
	defer e.mu.Unlock()
	if saved := e.watches[status.Link.ID]; saved != nil {
		w.alerts = saved.alerts
	}
	e.annotate(w, status)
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
		return cmp.Or(
			strings.Compare(a.Link, b.Link),
			strings.Compare(a.Alertname, b.Alertname),
			strings.Compare(a.Direction, b.Direction),
			strings.Compare(a.About, b.About),
		)
	})
	return alerts
}
