package notify

import (
	"context"
	"fmt"
	"strings"

	"availmon/internal/config"
)

// textLines is how many alerts a post's text spells out, so that it stays within what chat services take.
const textLines = 20

// Webhook is the body that a webhook is posted.
type Webhook struct {
	Version int     `json:"version"`
	Text    string  `json:"text"`   // for chat services, which refuse a body without it
	Alerts  []Alert `json:"alerts"` // oldest first
}

func toWebhook(r config.Receiver, externalURL string) sender {
	return newRemote(r).poster("", func(batch []*Notice) any {
		body := Webhook{Version: 1, Alerts: make([]Alert, len(batch))}
		for i, n := range batch {
			body.Alerts[i] = n.Alert(externalURL)
		}
		body.Text = chatText(body.Alerts)
		return body
	})
}

// chatEscapes keep a link's name from becoming a mention, a hyperlink or a line of its own.
var chatEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "@", "@\u200b", "](", "]\u200b(", "\n", " ", "\r", " ")

func chatText(alerts []Alert) string {
	var lines []string
	for _, a := range alerts[:min(len(alerts), textLines)] {
		line := strings.ToUpper(a.Status) + ": " + a.Annotations["summary"]
		if why := a.Annotations["resolution"]; why != "" {
			line += " (" + why + ")"
		}
		lines = append(lines, chatEscapes.Replace(line))
	}
	if more := len(alerts) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(lines, "\n")
}

// advance is an attempt for a webhook. Its saved cursor moves only after the answer, so
// a post that a crash interrupts is made again: a repeat can be told by its id, and a loss cannot.
func (r *receiver) advance(ctx context.Context, batch []*Notice) (done int) {
	if done = r.attempt(ctx, batch); done > 0 {
		last := batch[len(batch)-1].Sequence
		r.delivered.Store(last)
		r.hooks.SaveCursor(r.name, last, r.queue.length() == done)
	}
	return done
}
