// Package notify delivers alerts and outage events to Alertmanagers, webhooks,
// NATS and the log. Each receiver has a queue and a goroutine of its own, so a
// dead one delays nothing else. What is to be said, package alerts decides.
package notify

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config"
)

// Source is the link that notices are about, as it was described when they were
// raised. They share it, so that an alert costs no map of its own.
type Source struct {
	Link     string            `json:"-"` // empty for the daemon itself
	Name     string            `json:"name,omitempty"`
	Labels   map[string]string `json:"labels,omitempty"`
	External map[string]string `json:"external,omitempty"`
}

// SameLabels reports whether Alertmanager would take the two sources' alerts to be the same.
func (s *Source) SameLabels(other *Source) bool {
	return s == other || slices.Equal(s.labels(nil), other.labels(nil))
}

// labels returns the link's and the external labels, in the memory of others.
func (s *Source) labels(into fields) fields {
	into = into[:0]
	for name, value := range s.External {
		into.set(name, value)
	}
	for name, value := range s.Labels {
		for taken := slices.Contains(config.AlertLabels, name); taken; _, taken = s.Labels[name] {
			name = "label_" + name
		}
		into.set(name, value)
	}
	return into
}

// Notice says that an alert or an outage began, or that it ended. Once sent,
// only its methods change it.
type Notice struct {
	*Source
	Alertname string // empty for an outage
	Direction string
	Severity  string
	// About tells an alert apart further: the agreement of an SLABreached, or the link whose failure
	// a LinkUnavailable tells of, on a path or a path's member.
	About       string
	Resolution  string // why it ended, where that is not the usual reason
	Start, End  int64  // End is zero while it lasts
	Raised      int64  // when this was noticed
	Sequence    uint64 // rises from one alert notice to the next
	Excluded    bool   // an outage was noticed inside an exclusion
	Approximate bool   // an outage's times are from bins

	superseded atomic.Bool
	details    atomic.Pointer[map[string]string]
}

// Supersede records that a later notice tells the same alert's state.
func (n *Notice) Supersede() { n.superseded.Store(true) }

// Superseded reports whether there is such a notice.
func (n *Notice) Superseded() bool { return n.superseded.Load() }

// Detail names the one of an alert's details that is no annotation, but ends its summary.
const Detail = "detail"

// SetDetails gives an alert annotations, which may change while it fires. The map is not to be changed afterwards.
func (n *Notice) SetDetails(details map[string]string) {
	if details == nil {
		n.details.Store(nil)
	} else {
		n.details.Store(new(details))
	}
}

// Details returns what SetDetails was given.
func (n *Notice) Details() map[string]string {
	if details := n.details.Load(); details != nil {
		return *details
	}
	return nil
}

func (n *Notice) status() string {
	if n.End != 0 {
		return "resolved"
	}
	return "firing"
}

// summary is worded when it is asked for, since a whole fleet's sentences would fill the memory.
func (n *Notice) summary() string {
	scope := cmp.Or(n.Name, n.Link) + " (" + n.Direction + ")"
	since := calendar.FormatInstant(n.Start)
	detail := n.Details()[Detail]
	either := func(lasting, over string) string {
		if n.End != 0 && n.Resolution == "" {
			return over
		}
		return lasting
	}
	switch n.Alertname {
	case config.RuleNames[config.LinkUnavailable]:
		if detail != "" {
			since += ": " + detail
		}
		if n.End == 0 || n.Resolution != "" {
			return scope + " has been unavailable since " + since
		}
		return scope + " was unavailable for " + calendar.FormatSeconds(max(n.End-n.Start, 0)) + " from " + since
	case config.RuleNames[config.LinkSilent]:
		return scope + " " + either(cmp.Or(detail, "has not reported since "+since), "is reporting")
	case config.RuleNames[config.ObjectiveAtRisk]:
		return scope + either(" is likely to breach its objective: "+detail, " is no longer likely to breach its objective")
	case config.RuleNames[config.ObjectiveBreached]:
		return scope + either(" has breached its objective: "+detail, " is no longer in breach of its objective")
	case config.RuleNames[config.SLABreached]:
		return scope + either(" has breached the SLA "+n.About+" "+detail, " is no longer in breach of the SLA "+n.About)
	}
	return either("availmon is not current, so it cannot tell how links are: "+detail, "availmon is current again")
}

func instant(second int64) time.Time { return time.Unix(second, 0).UTC() }
