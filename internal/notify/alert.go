package notify

import (
	"net/url"
	"strings"
	"time"
)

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
	var s spelling
	s.spell(n, externalURL)
	a := Alert{
		ID: s.id.String(), Status: s.status, Labels: s.labels.asMap(), Annotations: s.annotations.asMap(), StartsAt: instant(s.start), GeneratorURL: s.url,
	}
	if s.end != 0 {
		a.EndsAt = instant(s.end)
	}
	return a
}

// spelling is an Alert in memory that can be used again.
type spelling struct {
	id                  id
	status, url         string
	labels, annotations fields
	start, end          int64
}

func (s *spelling) spell(n *Notice, externalURL string) {
	*s = spelling{status: n.status(), labels: n.labels(s.labels), annotations: s.annotations[:0], start: n.Start}
	s.labels.set("alertname", n.Alertname)
	s.labels.set("severity", n.Severity)
	s.labels.set("link", n.Link)
	s.labels.set("direction", n.Direction)
	if n.Wording != nil && n.Wording.AboutLabel != "" {
		s.labels.claim(n.Wording.AboutLabel, n.About)
	}
	s.id = s.labels.identify(n.Start)
	if n.Wording != nil && n.Wording.Hints != nil {
		for _, hint := range n.Wording.Hints(n) {
			if hint.Value != "" {
				s.labels.claim(hint.Name, hint.Value)
			}
		}
	}
	for name, text := range n.Details() {
		if name != Detail {
			s.annotations.set(name, text)
		}
	}
	s.annotations.set("summary", n.summary())
	s.annotations.set("name", n.Name)
	s.annotations.set("resolution", n.Resolution)
	if n.End != 0 {
		s.end = max(n.End, n.Start)
	}
	if externalURL != "" {
		s.url = strings.TrimRight(externalURL, "/") + "/"
		if n.Link != "" {
			s.url += "link?id=" + url.QueryEscape(n.Link)
		}
	}
}

// appendAlert writes it as an Alert.
func (s *spelling) appendAlert(o object) object {
	return s.appendShared(o.open().id(s.id).text("status", s.status))
}

// appendShared ends an object with what an Alert shares with the postableAlert of Alertmanager's v2 API.
func (s *spelling) appendShared(o object) object {
	return o.fields("labels", s.labels).fields("annotations", s.annotations).instant("startsAt", s.start).instant("endsAt", s.end).text("generatorURL", s.url).close()
}

// appendList writes a JSON array with an item for each notice.
func appendList(o object, batch []*Notice, externalURL string, item func(*spelling, object) object) object {
	var s spelling
	o = append(o, '[')
	for i, n := range batch {
		if i > 0 {
			o = append(o, ',')
		}
		s.spell(n, externalURL)
		o = item(&s, o)
	}
	return append(o, ']')
}
