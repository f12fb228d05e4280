package source

import "availmon/statemachine"

// Hold turns occasional readings into seconds: each reading's value lasts until the next reading.
type Hold struct {
	Feed Feed

	holding     bool
	ses         bool
	readAt      int64 // the second of the last reading
	publishedTo int64 // all seconds before this one have been published
}

// Take ends the last reading at this one's second, and holds this one. Of several in one second, an SES wins.
func (h *Hold) Take(second int64, ses bool) {
	if h.holding && h.ses && h.readAt == second {
		h.Extend(second + 1)
	}
	h.Drop(second)
	h.holding = true
	h.ses = ses
	h.readAt = second
}

// Drop ends the last reading at a second, after which time is unknown.
func (h *Hold) Drop(second int64) {
	h.Extend(second)
	h.holding = false
}

// Extend publishes the last reading up to a second.
func (h *Hold) Extend(second int64) {
	if h.holding && second > max(h.readAt, h.publishedTo) {
		h.Feed.Run(statemachine.Span{Start: max(h.readAt, h.publishedTo), End: second}, h.ses)
		h.publishedTo = second
	}
}
