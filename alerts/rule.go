package alerts

import (
	"slices"

	"availmon/internal/assess/live"
	"availmon/internal/config"
	"availmon/internal/notify"
)

// rules lists every rule, in the order in which they are applied. Each has a file of its own.
var rules = []*rule{
	linkUnavailable,
	linkSilent,
	pathUnprotected,
	objectiveBreached,
	objectiveAtRisk,
	slaBreached,
	slaAtRisk,
	errorObjectiveBreached,
	marginLost,
	feedInterrupted,
}

// rule is one kind of alert. The engine calls whichever of its functions are set, with Engine.mu held.
type rule struct {
	name     string // the alertname
	severity string // unless the config gives another
	wording  notify.Wording

	// onState is applied to every link at each look, so it must be cheap. Its status has no figures.
	onState func(evaluation)
	// afterLook is applied once when a look has seen every link.
	afterLook func(evaluation)
	// onFigures is applied to a link with an objective or an SLA, whenever its figures may have changed.
	onFigures func(evaluation)
	// onRadio is applied to a link whenever its levels or error counts have been read anew. Its status has no figures.
	onRadio func(evaluation)
	// onFeed is applied to the daemon itself at each look. No policy applies to such a rule.
	onFeed func(evaluation, notify.FeedState)

	// lowered gives a severity that holds for a link now in place of the usual one, or "".
	lowered func(evaluation) string
	// outOfScope says why a new config no longer allows a firing alert, or returns "".
	outOfScope func(evaluation, *notify.Notice) string
	// annotate writes what the rule knows of a link into its status, for pages and metrics.
	annotate func(evaluation)
}

func init() {
	for _, r := range rules {
		if r.onFeed == nil {
			config.RegisterAlert(r.name)
		}
	}
}

// ruleNamed returns nil for an alert that another release saved and this one lacks.
func ruleNamed(name string) *rule {
	at := slices.IndexFunc(rules, func(r *rule) bool { return r.name == name })
	if at < 0 {
		return nil
	}
	return rules[at]
}

// evaluation is one rule applied to one link.
type evaluation struct {
	*Engine
	rule   *rule
	w      *watch       // nil in afterLook
	status *live.Status // nil in afterLook and onFeed
	now    int64
}

// alert returns the rule's alert for a scope if it is firing, or nil.
func (c *evaluation) alert(direction string) *notify.Notice { return c.w.alert(c.rule.name, direction) }

func (c *evaluation) muted() bool { return c.w.policy.Mutes(c.rule.name) }

func (c *evaluation) severity() string {
	if c.w.policy == nil { // the daemon's own watch
		return c.rule.severity
	}
	if c.rule.lowered != nil {
		if severity := c.rule.lowered(*c); severity != "" {
			return severity
		}
	}
	return c.w.policy.SeverityOf(c.rule.name, c.rule.severity)
}

// fire raises the rule's alert, unless it is muted. About is as in notify.Notice.
func (c *evaluation) fire(direction, about string, start int64, details map[string]string) {
	if c.w.policy != nil && c.muted() {
		return
	}
	n := &notify.Notice{
		Alertname: c.rule.name,
		Wording:   &c.rule.wording,
		Direction: direction,
		Severity:  c.severity(),
		About:     about,
		Start:     start,
		Raised:    c.now,
	}
	c.raise(c.w, n, details)
}

// end resolves an alert now. Why is empty if its condition has simply passed.
func (c *evaluation) end(n *notify.Notice, why string) { c.resolve(c.w, n, c.now, c.now, why) }
