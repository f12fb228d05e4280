package alerts

import (
	"cmp"

	"availmon/internal/notify"
)

// interruptedAfter is how many seconds of trouble raise FeedInterrupted.
const interruptedAfter = 10

var feedInterrupted = &rule{
	name:     "FeedInterrupted",
	severity: "critical",
	wording: notify.Wording{
		Firing: func(n *notify.Notice) string {
			return "availmon is not current, so it cannot tell how links are: " + n.Detail()
		},
		Recovered: func(*notify.Notice) string { return "availmon is current again" },
	},
	onFeed: applyFeedInterrupted,
}

func applyFeedInterrupted(c evaluation, feed notify.FeedState) {
	n := c.alert("")
	if c.health.listening {
		if n != nil && c.now-c.health.since >= restoredAfter {
			c.end(n, "")
		}
		return
	}
	details := map[string]string{notify.Detail: cmp.Or(feed.Problem, "it is catching up with the stream")}
	if n != nil {
		n.SetDetails(details)
	} else if c.now-c.health.troubleSince >= interruptedAfter {
		c.fire("", "", c.health.troubleSince, details)
	}
}
