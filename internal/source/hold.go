package source

import "availmon/statemachine"

// Hold makes seconds of readings that come less often: each holds until the next.
type Hold struct {
	Feed Feed

	held bool
	ses  bool
	at   int64 // the second of the last reading
	told int64 // it is published up to here
}

// Take ends the last reading at this one's second, and holds this one. Of several in one second, an SES wins.
func (h *Hold) Take(second int64, ses bool) {
	if h.held && h.ses && h.at == second {
		h.Extend(second + 1)
	}
	h.Drop(second)
	h.held = true
	h.ses = ses
	h.at = second
}

// Drop ends the last reading at a second, after which time is unknown.
func (h *Hold) Drop(second int64) {
	h.Extend(second)
	h.held = false
}

// Extend publishes the last reading up to a second.
func (h *Hold) Extend(second int64) {
	if h.held && second > max(h.at, h.told) {
		h.Feed.Run(statemachine.Span{Start: max(h.at, h.told), End: second}, h.ses)
		h.told = second
	}
}
