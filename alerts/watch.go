package alerts

import (
	"slices"

	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/notify"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
)

// bothWays is the index of the scope "bidirectional".
const bothWays = 2

// Why an alert or an outage ends other than by the link's recovering.
const (
	becauseExcluded   = "an exclusion began"
	becauseMuted      = "muted in the config"
	becauseRemoved    = "no longer in the config"
	becauseRetired    = "its service has ended"
	becauseRenamed    = "it goes on under another id"
	becausePeriodOver = "the period has ended"
	becauseUnselected = "the agreement does not cover it any more"
	becauseRelabelled = "it goes on under other labels"
	becauseRetracted  = "its evidence was retracted"
	becauseBreached   = "the objective is now breached"
)

// watch is what the rules keep for one link or path. Engine.mu guards it.
type watch struct {
	id   string
	next *watch // the one that last followed it

	// These are saved.
	alerts     []*notify.Notice // the latest notice of each alert that fires or was lately resolved
	overtaken  []*notify.Notice // earlier ones that a webhook has yet to get
	outages    []toldOutage
	configured bool

	unsaved bool
	silent  [2]bool
	look    uint32 // the last one that found it
	waited  uint32 // the last one at which a path's alert waited for its member's

	link   *fleet.Link // nil before the first look, and once it is gone
	config *config.Config
	policy *config.Policy
	source *notify.Source // made when first needed

	firstLook  int64 // when it was first looked at
	oldBefore  int64 // evidence that ends before this was already old then
	excludedAt int64 // the last look that found it inside an exclusion
	doubts     *[2]doubt
	objective  *objectiveState
}

// follow returns a link's watch, brought up to date with the config.
func (e *Engine) follow(status *live.Status, cfg *config.Config) *watch {
	link := status.Link
	w := e.watchOf(link)
	if w == nil {
		w = e.newWatches.New(watch{id: link.ID})
		e.watches[link.ID] = w
	}
	if w.link != link || w.config != cfg {
		e.describe(w, status, cfg)
	}
	w.look = e.looks
	if status.Excluded {
		w.excludedAt = status.Now
	}
	return w
}

// watchOf returns a link's watch, or nil. Each pass takes the links in the same
// order, and following it is much cheaper than a look-up in a large map.
func (e *Engine) watchOf(link *fleet.Link) *watch {
	last := e.lastWatch
	if last != nil && last.next != nil && last.next.link == link {
		e.lastWatch = last.next
	} else {
		e.lastWatch = e.watches[link.ID]
		if last != nil {
			last.next = e.lastWatch
		}
	}
	return e.lastWatch
}

func (e *Engine) describe(w *watch, status *live.Status, cfg *config.Config) {
	link := status.Link
	now := status.Now
	policy := cfg.Alerts.Policy(status.Link)
	if e.policies[policy] == nil {
		e.policies[policy] = new(policy)
	}
	first := w.link == nil
	w.link = link
	w.config = cfg
	w.policy = e.policies[policy]
	w.source = nil
	if first {
		w.firstLook, w.oldBefore = now, e.oldBefore(w, 0, now)
	}
	if !judged(link, cfg) {
		w.objective = nil
	} else if w.objective != nil {
		w.objective.judged, w.objective.waiting = false, false
	}
	if w.configured != link.Configured {
		w.configured = link.Configured
		if w.worthSaving() {
			e.changed(w)
		}
	}
	scopes := link.Scopes()
	e.dropOutages(w, scopes, now, becauseRemoved)
	for _, n := range slices.Clone(w.alerts) {
		if n.End != 0 {
			continue
		}
		rule := config.Rule(slices.Index(config.RuleNames[:], n.Alertname))
		scope := slices.Index(scopes, n.Direction)
		ofObjective := rule == config.ObjectiveAtRisk || rule == config.ObjectiveBreached
		switch {
		case scope < 0 || rule < 0 || ofObjective && !link.Decides(scope):
			e.resolve(w, n, now, now, becauseRemoved)
		case rule == config.SLABreached && !slices.ContainsFunc(cfg.SLAs, func(s *sla.SLA) bool { return s.Name == n.About && s.Selector.Matches(link) }):
			e.resolve(w, n, now, now, becauseUnselected)
		case policy.Muted[rule]:
			e.resolve(w, n, now, now, becauseMuted)
		default:
			e.relabel(w, n, policy.Severity[rule], now)
		}
	}
}

// abandon ends all that was said of a link that is gone.
func (e *Engine) abandon(w *watch, now int64) {
	if len(w.alerts)+len(w.outages) > 0 {
		if w.config == nil { // it went while the daemon was stopped, and only its alerts have its labels
			w.config = e.fleet.config
			if len(w.alerts) > 0 {
				w.source = w.alerts[len(w.alerts)-1].Source
			}
		}
		why := e.whyGone(w)
		e.dropOutages(w, nil, now, why)
		for _, n := range w.alerts {
			if n.End == 0 {
				e.resolve(w, n, now, now, why)
			}
		}
	}
	w.link = nil
	w.objective = nil
	w.silent = [2]bool{}
}

// whyGone says why a link has no status.
func (e *Engine) whyGone(w *watch) string {
	switch link := e.fleet.find(w.id); {
	case link != nil && link.ID != w.id:
		return becauseRenamed
	case link != nil:
		return becauseRetired
	case w.configured:
		return becauseRemoved
	}
	return becauseRetracted // a link that was never configured exists only by its evidence
}

// relabel replaces an alert whose labels have changed, since labels are its identity.
func (e *Engine) relabel(w *watch, n *notify.Notice, severity string, now int64) {
	if n.Severity != severity || !n.SameLabels(w.origin()) {
		e.resolve(w, n, now, now, becauseRelabelled)
		e.raise(w, &notify.Notice{Alertname: n.Alertname, Direction: n.Direction, Severity: severity, About: n.About, Start: n.Start, Raised: now}, n.Details())
	}
}

func (w *watch) origin() *notify.Source {
	if w.source == nil {
		w.source = &notify.Source{Link: w.id, External: w.config.Alerts.ExternalLabels}
		if w.link != nil {
			w.source.Name, w.source.Labels = w.link.Name, w.link.Labels
		}
	}
	return w.source
}

// alert returns the alert if it is firing, or nil.
func (w *watch) alert(rule config.Rule, direction string) *notify.Notice {
	return w.named(config.RuleNames[rule], direction)
}

func (w *watch) named(alertname, direction string) *notify.Notice {
	for _, n := range w.alerts {
		if n.End == 0 && n.Alertname == alertname && n.Direction == direction {
			return n
		}
	}
	return nil
}

// fire raises one of a link's alerts.
func (e *Engine) fire(w *watch, rule config.Rule, direction, about string, start, now int64, details map[string]string) {
	e.raise(w, &notify.Notice{
		Alertname: config.RuleNames[rule], Direction: direction, Severity: w.policy.Severity[rule], About: about, Start: start, Raised: now,
	}, details)
}

func (e *Engine) raise(w *watch, n *notify.Notice, details map[string]string) {
	n.Source = w.origin()
	n.SetDetails(details)
	e.firing[n.Alertname]++
	e.post(w, n, slices.IndexFunc(w.alerts, func(old *notify.Notice) bool {
		return old.Alertname == n.Alertname && old.Direction == n.Direction && old.Severity == n.Severity && old.About == n.About && old.SameLabels(n.Source)
	}))
}

func (e *Engine) resolve(w *watch, n *notify.Notice, end, now int64, why string) *notify.Notice {
	resolved := &notify.Notice{
		Source: n.Source, Alertname: n.Alertname, Direction: n.Direction, Severity: n.Severity, About: n.About,
		Start: n.Start, End: end, Raised: now, Resolution: why,
	}
	if why != "" { // otherwise they are no longer true
		resolved.SetDetails(n.Details())
	}
	e.firing[n.Alertname]--
	e.post(w, resolved, slices.Index(w.alerts, n))
	return resolved
}

// post puts a notice in the outbox, and in the place of the alert's last one, if that index is not negative.
func (e *Engine) post(w *watch, n *notify.Notice, previous int) {
	if previous < 0 {
		w.alerts = append(w.alerts, n)
	} else {
		old := w.alerts[previous]
		// A webhook's queue is only in memory, and a crash must not cost it the end of one outage because the next began.
		old.Supersede()
		if old.Sequence > e.delivered && len(e.fleet.config.Alerts.Webhooks) > 0 && e.overtaken < notify.CompactFrom {
			w.overtaken = append(w.overtaken, old)
			e.overtaken++
		}
		w.alerts[previous] = n
	}
	e.sequence++
	n.Sequence, e.outbox = e.sequence, append(e.outbox, n)
	e.changed(w)
}

// forget drops the notices that no receiver needs any more.
func (e *Engine) forget(w *watch, now int64) {
	for len(w.overtaken) > 0 && w.overtaken[0].Sequence <= e.delivered {
		e.overtaken--
		e.changed(w)
		if len(w.overtaken) == 1 {
			w.overtaken = nil
		} else {
			w.overtaken = w.overtaken[1:]
		}
	}
	before := len(w.alerts)
	w.alerts = slices.DeleteFunc(w.alerts, func(n *notify.Notice) bool {
		over := n.End != 0 && n.Sequence <= e.delivered && now-n.Raised > notify.RepeatResolved
		if over {
			n.Supersede()
		}
		return over
	})
	if len(w.alerts) < before {
		e.changed(w)
		if len(w.alerts) == 0 {
			w.alerts = nil
		}
	}
}

func (e *Engine) changed(w *watch) {
	if !w.unsaved {
		w.unsaved, e.unsaved = true, append(e.unsaved, w)
	}
}
