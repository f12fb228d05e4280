package api

import (
	"net/http"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/node"
	"availmon/statemachine"
)

// maxEvidenceSeconds is the longest span whose runs one request may ask for.
const maxEvidenceSeconds = 86400

// Evidence is the reply that shows every second of a span.
type Evidence struct {
	Link string `json:"link"`
	model.Interval
	Scopes []ScopeEvidence `json:"scopes"`
}

// ScopeEvidence is the seconds of one direction, or of both together.
type ScopeEvidence struct {
	Name    string   `json:"name"`
	Runs    []Run    `json:"runs"`    // they tile the span
	Outages []Outage `json:"outages"` // the certain ones that reach into it, unclipped
	Open    []Open   `json:"open,omitempty"`
}

// Open is a stretch in which bins leave open which seconds were unavailable.
type Open struct {
	model.Interval
	Unavailable [2]int64 `json:"unavailable_seconds"` // the least and the most
}

// Run is seconds that are all alike.
type Run struct {
	Start    time.Time `json:"start"`
	Seconds  int64     `json:"seconds"`
	Evidence string    `json:"evidence,omitempty"` // of a direction: ses, clean, bin or unknown
	Class    string    `json:"class"`
}

// Outage is an outage's edges.
type Outage struct {
	Start time.Time  `json:"start"`
	End   *time.Time `json:"end"` // nil while it lasts
}

func (s *Server) evidence(w http.ResponseWriter, r *http.Request) error {
	values, err := onlyParameters(r, []string{"link", "from", "to"})
	if err != nil {
		return err
	}
	id := values.Get("link")
	zone := s.node.Config().Zone
	now := s.node.Now()
	if id == "" || values.Get("from") == "" || values.Get("to") == "" {
		return node.Errorf(node.Invalid, "link, from and to are all needed")
	}
	from, err := calendar.ParseInstant(values.Get("from"), zone)
	if err != nil {
		return node.Errorf(node.Invalid, "from: %w", err)
	}
	to, err := calendar.ParseInstant(values.Get("to"), zone)
	if err != nil {
		return node.Errorf(node.Invalid, "to: %w", err)
	}
	window, err := model.NewWindow(model.KindSpan, from, to, zone, now)
	if err != nil {
		return node.Errorf(node.Invalid, "%w", err)
	}
	if to-from > maxEvidenceSeconds {
		return node.Errorf(node.Invalid, "the span is %d s, over the limit of %d s", to-from, maxEvidenceSeconds)
	}
	subject, err := s.node.Monitor.Read(id, now, window.Span())
	if err != nil {
		return err
	}
	if subject == nil {
		return node.UnknownLink(id)
	}
	out := Evidence{Link: subject.Link.ID, Interval: model.Interval{From: window.From, To: window.To}, Scopes: []ScopeEvidence{}}
	for index, name := range subject.Link.Scopes() {
		scope := ScopeEvidence{Name: name, Outages: []Outage{}}
		var open []statemachine.Span
		for _, b := range subject.Binned(index, window.Span()) {
			open = append(open, b.Span)
			scope.Open = append(scope.Open, Open{intervalIn(zone, b.Span), [2]int64{b.Least, b.Most}})
		}
		scope.Runs = runsOf(subject, index, window.Span(), statemachine.Normalize(open), zone)
		for _, o := range subject.Outages(index, window.Span()) {
			scope.Outages = append(scope.Outages, Outage{timeIn(zone, o.Start), orNull(timeIn(zone, o.End), o.End != statemachine.Open)})
		}
		out.Scopes = append(out.Scopes, scope)
	}
	return reply(w, http.StatusOK, out)
}

// edgesOf returns the ends of bounds and every second between at which anything changes.
func edgesOf(s *assess.Subject, bounds statemachine.Span, sets ...statemachine.Spans) []int64 {
	edges := []int64{bounds.Start, bounds.End}
	sets = append(sets, s.Excluded(bounds))
	for _, d := range s.Directions {
		sets = append(sets, d.Evidence.Observed, d.Evidence.SES, d.Outages)
	}
	for _, set := range sets {
		for _, span := range set.Clip(bounds) {
			edges = append(edges, span.Start, span.End)
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

func runsOf(s *assess.Subject, index int, bounds statemachine.Span, open statemachine.Spans, zone *time.Location) (runs []Run) {
	var binned statemachine.Spans
	for direction := range s.Directions {
		if index == direction || index == len(s.Directions) {
			binned = binned.Union(s.FromBins(direction, bounds))
		}
	}
	edges := edgesOf(s, bounds, binned, open)
	for i, counts := range s.Tally(index, edges) {
		run := Run{Start: timeIn(zone, edges[i]), Seconds: edges[i+1] - edges[i], Class: classOf(counts)}
		if counts.Excluded == 0 && counts.Unavailable < run.Seconds && open.Contains(edges[i]) && binned.Contains(edges[i]) {
			run.Class = "open"
		}
		switch {
		case index == len(s.Directions):
		case binned.Contains(edges[i]): // what the subject has for these seconds was derived, not reported
			run.Evidence = "bin"
		default:
			run.Evidence = evidenceAt(s.Directions[index].Evidence, edges[i])
		}
		if last := len(runs) - 1; last >= 0 && runs[last].Class == run.Class && runs[last].Evidence == run.Evidence {
			runs[last].Seconds += run.Seconds
		} else {
			runs = append(runs, run)
		}
	}
	return runs
}

// classOf names the class of seconds that are all alike.
func classOf(c figure.Counts) string {
	switch {
	case c.Excluded > 0:
		return "excluded"
	case c.Unavailable > 0:
		return "unavailable"
	case c.Unknown > 0:
		return "unknown"
	}
	return "available"
}

func evidenceAt(e statemachine.Evidence, second int64) string {
	switch {
	case e.SES.Contains(second):
		return "ses"
	case e.Observed.Contains(second):
		return "clean"
	}
	return "unknown"
}
