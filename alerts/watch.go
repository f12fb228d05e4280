package alerts

import (
	"slices"

	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/notify"
	"availmon/internal/terms/fleet"
)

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
	next *watch // the one that came after it in the last pass

	// These are saved.
	alerts     []*notify.Notice // the latest notice of each alert that fires or was lately resolved
	overtaken  []*notify.Notice // earlier ones that a webhook has yet to get
	outages    []announcedOutage
	configured bool
	spared     bool // it is down, and every path over it is up; only with protected_severity

	unsaved bool
	atRest  bool // it stands in for the real one in Annotate, while the engine does not run
	silent  [2]bool
	look    uint32 // the number of the last look that found it
	waited  uint32 // the last look at which its LinkUnavailable was held back

	link     *fleet.Link // nil before the first look, and once it is gone
	judgedBy *fleet.Link // as in live.Status
	config   *config.Config
	policy   *config.Policy
	source   *notify.Source // made when first needed

	firstLook  int64 // when it was first looked at
	oldBefore  int64 // evidence that ends before this was already old then
	excludedAt int64 // the last look that found it inside an exclusion
	doubts     *[2]doubt
	objective  *objectiveState
	radio      *radioState
	path       *pathState // nil for a link
}

// follow returns a link's watch, brought up to date with the config.
func (e *Engine) follow(status *live.Status, cfg *config.Config) *watch {
	link := status.Link
	w := e.watchOf(link)
	if w == nil {
		w = e.newWatches.New(watch{id: link.ID})
		e.watches[link.ID] = w
	}
	if w.link != link || w.judgedBy != status.Judged || w.config != cfg {
		e.reconfigure(w, status, cfg)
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

// reconfigure gives a watch a new version of its link or a new config, and ends or relabels the alerts that this affects.
func (e *Engine) reconfigure(w *watch, status *live.Status, cfg *config.Config) {
	link := status.Link
	now := status.Now
	first := w.link == nil
	w.link = link
	w.judgedBy = status.Judged
	e.outageRound.impactsStale = true
	w.config = cfg
	w.policy = e.fleet.policy(link)
	w.source = nil
	if first {
		w.firstLook = now
		w.oldBefore = e.oldBefore(w, 0, now)
	}
	if link.Route == nil {
		w.path = nil
	}
	if w.radio != nil { // thresholds may have changed
		w.radio.fresh = w.radio.read
	}
	if !hasTerms(status, cfg) {
		w.objective = nil
	} else if w.objective != nil {
		w.objective.judged = false
		w.objective.waiting = false
	}
	if w.configured != link.Configured {
		w.configured = link.Configured
		if w.worthSaving() {
			e.markUnsaved(w)
		}
	}
	e.dropOutages(w, link.Scopes(), now, becauseRemoved)
	for _, n := range slices.Clone(w.alerts) {
		if n.End != 0 {
			continue
		}
		c := evaluation{e, ruleNamed(n.Alertname), w, status, now}
		if why := c.disallowed(n); why != "" {
			c.end(n, why)
		} else {
			e.relabel(w, n, c.severity(), now)
		}
	}
}

// disallowed says why the present config does not allow a firing alert, or returns "".
func (c *evaluation) disallowed(n *notify.Notice) string {
	if c.rule == nil || !slices.Contains(c.w.link.Scopes(), n.Direction) {
		return becauseRemoved
	}
	if c.rule.outOfScope != nil {
		if why := c.rule.outOfScope(*c, n); why != "" {
			return why
		}
	}
	if c.muted() {
		return becauseMuted
	}
	return ""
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
	w.judgedBy = nil
	w.objective = nil
	w.path = nil
	w.radio = nil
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
		again := &notify.Notice{
			Alertname: n.Alertname, Wording: n.Wording, Direction: n.Direction, Severity: severity, About: n.About, Start: n.Start, Raised: now,
		}
		e.raise(w, again, n.Details())
	}
}

func (w *watch) origin() *notify.Source {
	if w.source == nil {
		w.source = &notify.Source{Link: w.id, External: w.config.Alerts.ExternalLabels}
		if w.link != nil {
			w.source.Name = w.link.Name
			w.source.Labels = w.link.Labels
		}
	}
	return w.source
}

// alert returns the alert if it is firing, or nil.
func (w *watch) alert(alertname, direction string) *notify.Notice {
	for _, n := range w.alerts {
		if n.End == 0 && n.Alertname == alertname && n.Direction == direction {
			return n
		}
	}
	return nil
}

// fires reports whether an alert is firing for any scope.
func (w *watch) fires(alertname string) bool {
	return slices.ContainsFunc(w.alerts, func(n *notify.Notice) bool { return n.End == 0 && n.Alertname == alertname })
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
		Source: n.Source, Alertname: n.Alertname, Wording: n.Wording, Direction: n.Direction, Severity: n.Severity, About: n.About,
		Start: n.Start, End: end, Raised: now, Resolution: why,
	}
	if why != "" { // after a recovery the details are no longer true
		resolved.SetDetails(n.Details())
	}
	e.firing[n.Alertname]--
	e.post(w, resolved, slices.Index(w.alerts, n))
	return resolved
}

// post puts a notice in the outbox and in the watch. Previous is the index of the alert's last notice there, or -1.
func (e *Engine) post(w *watch, n *notify.Notice, previous int) {
	if previous < 0 {
		w.alerts = append(w.alerts, n)
	} else {
		old := w.alerts[previous]
		// A webhook's queue is only in memory, so a notice that it has yet to get stays saved when the next one replaces it.
		old.Supersede()
		if old.Sequence > e.delivered && len(e.fleet.config.Alerts.Webhooks) > 0 && e.overtaken < notify.CompactFrom {
			w.overtaken = append(w.overtaken, old)
			e.overtaken++
		}
		w.alerts[previous] = n
	}
	e.sequence++
	n.Sequence = e.sequence
	e.outbox = append(e.outbox, n)
	e.markUnsaved(w)
}

// dropDelivered drops the notices that no receiver needs any more.
func (e *Engine) dropDelivered(w *watch, now int64) {
	for len(w.overtaken) > 0 && w.overtaken[0].Sequence <= e.delivered {
		e.overtaken--
		e.markUnsaved(w)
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
		e.markUnsaved(w)
		if len(w.alerts) == 0 {
			w.alerts = nil
		}
	}
}

// markUnsaved has the next announcement save a watch.
func (e *Engine) markUnsaved(w *watch) {
	if !w.unsaved {
		w.unsaved = true
		e.unsaved = append(e.unsaved, w)
	}
}
