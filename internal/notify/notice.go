// Package notify delivers alerts and outage events to Alertmanagers, webhooks,
// NATS and the log. Each receiver has a queue and a goroutine of its own, so a
// dead one delays nothing else. What is to be said, package alerts decides.
package notify

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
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
	return s == other || maps.Equal(s.labels(), other.labels())
}

func (s *Source) labels() map[string]string {
	labels := make(map[string]string, len(s.External)+len(s.Labels)+len(config.AlertLabels))
	maps.Copy(labels, s.External)
	for name, value := range s.Labels {
		for taken := slices.Contains(config.AlertLabels, name); taken; _, taken = s.Labels[name] {
			name = "label_" + name
		}
		if value != "" {
			labels[name] = value
		}
	}
	maps.DeleteFunc(labels, func(_, value string) bool { return value == "" })
	return labels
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

// Alert is an alert as webhooks, events and the API show it.
type Alert struct {
	ID           string            `json:"id"`     // the same for its firing and its resolution
	Status       string            `json:"status"` // firing or resolved
	Labels       map[string]string `json:"labels"`
	Annotations  map[string]string `json:"annotations"`
	StartsAt     time.Time         `json:"startsAt"`
	EndsAt       time.Time         `json:"endsAt,omitzero"`
	GeneratorURL string            `json:"generatorURL,omitempty"`
}

// Alert spells out an alert's notice. With the daemon's external URL, it points to the link's page.
func (n *Notice) Alert(externalURL string) Alert {
	a := Alert{Status: n.status(), Labels: n.labels(), StartsAt: instant(n.Start), Annotations: map[string]string{"summary": n.summary()}}
	a.Labels["alertname"], a.Labels["severity"] = n.Alertname, n.Severity
	if n.Link != "" {
		a.Labels["link"], a.Labels["direction"] = n.Link, n.Direction
	}
	if n.Alertname == config.RuleNames[config.SLABreached] {
		claim(a.Labels, "sla", n.About)
	}
	// The id leaves out which link failed, on which replicas may differ.
	if a.ID = identify(a.Labels, n.Start); n.Alertname == config.RuleNames[config.LinkUnavailable] && n.About != "" {
		if claim(a.Labels, "failed_link", n.About); n.About != n.Link {
			claim(a.Labels, "failed_path", n.Link)
		}
	}
	maps.Copy(a.Annotations, n.Details())
	delete(a.Annotations, Detail)
	if n.Name != "" {
		a.Annotations["name"] = n.Name
	}
	if n.End != 0 {
		a.EndsAt = instant(max(n.End, n.Start))
	}
	if n.Resolution != "" {
		a.Annotations["resolution"] = n.Resolution
	}
	if externalURL != "" {
		if a.GeneratorURL = strings.TrimRight(externalURL, "/") + "/"; n.Link != "" {
			a.GeneratorURL += "link?id=" + url.QueryEscape(n.Link)
		}
	}
	return a
}

// claim sets a label that only some alerts have. On those alone, a link's label of that name makes way.
func claim(labels map[string]string, name, value string) {
	if taken, ok := labels[name]; ok {
		claim(labels, "label_"+name, taken)
	}
	labels[name] = value
}

func (n *Notice) status() string {
	if n.End != 0 {
		return "resolved"
	}
	return "firing"
}

// summary is worded when it is asked for, since a whole fleet's sentences would fill the memory.
func (n *Notice) summary() string {
	scope, since, detail := cmp.Or(n.Name, n.Link)+" ("+n.Direction+")", calendar.FormatInstant(n.Start), n.Details()[Detail]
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

// identify gives an id that is the same after a restart and on a replica.
func identify(labels map[string]string, start int64) string {
	names := slices.AppendSeq(make([]string, 0, len(labels)), maps.Keys(labels))
	slices.Sort(names)
	text := strconv.AppendInt(make([]byte, 0, 256), start, 10)
	for _, name := range names { // no UTF-8 text holds the byte 0xff
		text = append(append(append(append(text, 0xff), name...), 0xff), labels[name]...)
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:12])
}
