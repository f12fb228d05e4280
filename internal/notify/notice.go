// Package notify delivers alerts and outage events to Alertmanagers, webhooks,
// NATS and the log. Each receiver has a queue and a goroutine of its own, so a
// dead one delays nothing else. What is to be said, package alerts decides.
package notify

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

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

// labels returns the link's and the external labels, reusing the memory of into.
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
	Alertname string   // empty for an outage
	Wording   *Wording // of its rule
	Direction string
	Severity  string
	// About tells a rule's alerts for one scope apart, by an SLA or a failed link. The Wording makes labels of it.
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

// Wording is how one rule's alerts are spelled out. Package alerts gives one with each rule.
// Sentences are made when they are asked for, since a whole fleet's would fill the memory.
type Wording struct {
	// Firing is the summary while the alert fires, and if it ends for another reason than a recovery.
	Firing    func(*Notice) string
	Recovered func(*Notice) string
	// AboutLabel, if set, is the label that holds the notice's About.
	AboutLabel string
	// Hints, if set, gives labels that are left out of the alert's id, since replicas may differ on them.
	Hints func(*Notice) [2]Label
}

// Label is one label of an alert. It is left out if its value is empty.
type Label struct{ Name, Value string }

// Scope names what the notice is about, as a summary begins: "North ridge (forward)".
func (n *Notice) Scope() string {
	if n.Direction == "" {
		return cmp.Or(n.Name, n.Link)
	}
	return cmp.Or(n.Name, n.Link) + " (" + n.Direction + ")"
}

// Detail returns the text that ends the summary, or "".
func (n *Notice) Detail() string { return n.Details()[Detail] }

func (n *Notice) summary() string {
	switch {
	case n.Wording == nil: // another release saved it, and this one lacks its rule
		return n.Scope() + ": " + n.Alertname
	case n.End != 0 && n.Resolution == "":
		return n.Wording.Recovered(n)
	}
	return n.Wording.Firing(n)
}

func instant(second int64) time.Time { return time.Unix(second, 0).UTC() }
