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
	return newRemote(r).poster("", func(body object, batch []*Notice) object {
		body = append(body.open().key("version"), '1').text("text", chatText(batch)).key("alerts")
		return appendList(body, batch, externalURL, (*spelling).appendAlert).close()
	})
}

// chatEscapes keep a link's name from becoming a mention, a hyperlink or a line of its own.
var chatEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "@", "@\u200b", "](", "]\u200b(", "\n", " ", "\r", " ")

func chatText(batch []*Notice) string {
	var lines []string
	for _, n := range batch[:min(len(batch), textLines)] {
		line := strings.ToUpper(n.status()) + ": " + n.summary()
		if n.Resolution != "" {
			line += " (" + n.Resolution + ")"
		}
		lines = append(lines, chatEscapes.Replace(line))
	}
	if more := len(batch) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(lines, "\n")
}

// attemptWebhook posts a batch, and moves the saved cursor only after the answer. So a post that a
// crash interrupts is made again: a receiver can recognise a repeat by its id, but not a loss.
func (r *receiver) attemptWebhook(ctx context.Context, batch []*Notice) (done int) {
	done = r.attempt(ctx, batch)
	if done > 0 {
		last := batch[len(batch)-1].Sequence
		r.delivered.Store(last)
		r.hooks.SaveCursor(r.name, last, r.queue.length() == done)
	}
	return done
}
