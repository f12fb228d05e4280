package notify

import (
	"context"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"
)

const eventPrefix = "availmon.events."

// Outage is the event for the beginning or the end of unavailable time.
type Outage struct {
	ID          string            `json:"id"`    // the same for its beginning and its end
	Event       string            `json:"event"` // began or ended
	Link        string            `json:"link"`
	Direction   string            `json:"direction"`
	Labels      map[string]string `json:"labels,omitempty"`
	Start       time.Time         `json:"start"`
	End         time.Time         `json:"end,omitzero"`
	Excluded    bool              `json:"excluded"`
	Approximate bool              `json:"approximate,omitempty"` // its times are guessed from bins
	Resolution  string            `json:"resolution,omitempty"`
}

// event appends a notice's body, and returns its subject too. An outage's is an Outage.
func (s *spelling) event(o object, n *Notice, externalURL string) (subject string, body object) {
	name := append(make([]byte, 0, 128), eventPrefix...)
	if n.Alertname != "" {
		s.spell(n, externalURL)
		name = appendToken(appendToken(append(name, "alert"...), s.status), n.Alertname)
		o = s.appendAlert(o)
	} else {
		change := "began"
		end := int64(0)
		if n.End != 0 {
			change = "ended"
			end = max(n.End, n.Start)
		}
		name = appendToken(append(name, "outage"...), change)
		o = o.open().id(fields{{"direction", n.Direction}, {"link", n.Link}}.identify(n.Start)).text("event", change).text("link", n.Link).text("direction", n.Direction)
		s.labels = s.labels[:0]
		for name, value := range n.Labels {
			s.labels = append(s.labels, field{name, value})
		}
		slices.SortFunc(s.labels, func(a, b field) int { return strings.Compare(a.name, b.name) })
		if len(s.labels) > 0 {
			o = o.fields("labels", s.labels)
		}
		o = strconv.AppendBool(o.instant("start", n.Start).instant("end", end).key("excluded"), n.Excluded)
		if n.Approximate {
			o = append(o.key("approximate"), "true"...)
		}
		o = o.text("resolution", n.Resolution).close()
	}
	if n.Link != "" {
		name = appendToken(appendToken(name, n.Link), n.Direction)
	}
	return string(name), o
}

// appendToken adds any text to a subject as one token. It percent-encodes, so no two texts share a token.
func appendToken(subject []byte, text string) []byte {
	const digits = "0123456789ABCDEF"
	subject = append(subject, '.')
	for _, c := range []byte(text) {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '_' {
			subject = append(subject, c)
		} else {
			subject = append(subject, '%', digits[c>>4], digits[c&15])
		}
	}
	return subject
}

func toNATS(publish func(subject string, data []byte) error, externalURL string) sender {
	return func(_ context.Context, batch []*Notice) (int, error) {
		var s spelling
		var subject string
		var body object
		for sent, n := range batch {
			subject, body = s.event(body[:0], n, externalURL)
			if err := publish(subject, body); err != nil {
				return sent, err
			}
		}
		return len(batch), nil
	}
}

func toLog(log *slog.Logger) sender {
	return func(ctx context.Context, batch []*Notice) (int, error) {
		var attributes []slog.Attr
		for _, n := range batch {
			level, message := slog.LevelWarn, "alert firing"
			if n.End != 0 {
				level, message = slog.LevelInfo, "alert resolved"
			}
			attributes = append(attributes[:0], slog.String("alertname", n.Alertname), slog.String("severity", n.Severity))
			if n.Link != "" {
				attributes = append(attributes, slog.String("link", n.Link), slog.String("direction", n.Direction))
			}
			if n.Resolution != "" {
				attributes = append(attributes, slog.String("resolution", n.Resolution))
			}
			attributes = append(attributes, slog.String("summary", n.summary()))
			log.LogAttrs(ctx, level, message, attributes...)
		}
		return len(batch), nil
	}
}
