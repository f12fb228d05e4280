package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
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

// event returns a notice's subject and body.
func (n *Notice) event(externalURL string) (subject string, body any) {
	scope := ""
	if n.Link != "" {
		scope = "." + token(n.Link) + "." + token(n.Direction)
	}
	if n.Alertname != "" {
		return eventPrefix + "alert." + n.status() + "." + n.Alertname + scope, n.Alert(externalURL)
	}
	outage := Outage{
		ID: identify(map[string]string{"link": n.Link, "direction": n.Direction}, n.Start), Event: "began",
		Link: n.Link, Direction: n.Direction, Labels: n.Labels, Start: instant(n.Start),
		Excluded: n.Excluded, Approximate: n.Approximate, Resolution: n.Resolution,
	}
	if n.End != 0 {
		outage.Event, outage.End = "ended", instant(max(n.End, n.Start))
	}
	return eventPrefix + "outage." + outage.Event + scope, outage
}

// token makes one token of a subject from any text. It percent-encodes, so no two texts share a token.
func token(text string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '_' {
			out.WriteByte(c)
		} else {
			fmt.Fprintf(&out, "%%%02X", c)
		}
	}
	return out.String()
}

func toNATS(publish func(subject string, data []byte) error, externalURL string) sender {
	return func(_ context.Context, batch []*Notice) (int, error) {
		for sent, n := range batch {
			subject, body := n.event(externalURL)
			data, err := json.Marshal(body)
			if err == nil {
				err = publish(subject, data)
			}
			if err != nil {
				return sent, err
			}
		}
		return len(batch), nil
	}
}

func toLog(log *slog.Logger) sender {
	return func(ctx context.Context, batch []*Notice) (int, error) {
		for _, n := range batch {
			level, attributes := slog.LevelWarn, []any{"alertname", n.Alertname, "severity", n.Severity}
			if n.End != 0 {
				level = slog.LevelInfo
			}
			if n.Link != "" {
				attributes = append(attributes, "link", n.Link, "direction", n.Direction)
			}
			if n.Resolution != "" {
				attributes = append(attributes, "resolution", n.Resolution)
			}
			log.Log(ctx, level, "alert "+n.status(), append(attributes, "summary", n.summary())...)
		}
		return len(batch), nil
	}
}
