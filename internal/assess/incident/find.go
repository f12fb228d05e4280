package incident

import (
	"context"
	"errors"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// These bound the memory of one search.
const (
	maxCompared  = 4_000_000
	maxDescribed = 500_000
)

// ErrTooMany refuses a search that would hold too many outages.
var ErrTooMany = errors.New("there are too many outages")

// Finder finds incidents in a fleet.
type Finder struct {
	Links         []*fleet.Link // and paths: all that there are
	CustomerLabel string
	Zone          *time.Location
	Now           int64
	Options       assess.Options
	// Visit loads a link or path for a span, and lends it to use. It passes over one that has gone.
	Visit func(id string, span statemachine.Span, use func(*assess.Subject) error) error
}

// Selection has, by id, the seconds in which each selected link or path is selected.
type Selection map[string]statemachine.Spans

// edgeMargin is read beyond a window at once, since an incident at its edge would otherwise need a second read.
const edgeMargin = 2 * startsWithin

// In returns a page of the incidents with an unavailable second in the window, and with a link or path of the selection.
// Each is whole, with its outages that lie outside the window or the selection.
//
// It groups and ranks outlines of all the outages, and only then describes those on the page.
func (f *Finder) In(ctx context.Context, window model.Window, selected Selection, page model.IncidentPage) (*model.Incidents, error) {
	s := f.newSearch(ctx, window)
	trees, err := s.find(selected)
	if err != nil {
		return nil, err
	}
	if page.Unexplained {
		trees = slices.DeleteFunc(trees, func(t *tree) bool {
			return !slices.ContainsFunc(t.members, func(m *member) bool { return m.outline.Cause == "" })
		})
	}
	first, end := page.Bounds(len(trees))
	incidents, err := s.describe(trees[first:end])
	return &model.Incidents{Window: window, Total: len(trees), Incidents: incidents}, err
}

// Has reports whether an outage's link, or a path that it struck, was selected while it was down.
func (selected Selection) Has(o *model.IncidentOutage) bool {
	during := func(id string) bool { return len(selected[id].Overlapping(Reach(o))) > 0 }
	return o.Unavailable > 0 && during(o.Link) || slices.ContainsFunc(o.Struck, func(s model.Struck) bool { return during(s.Path) })
}

// ByID returns an incident with all of its seconds, or nil. An id still leads to its incident
// after late evidence has added an earlier outage, or moved the first one's start by a few minutes.
func (f *Finder) ByID(ctx context.Context, id string) (*model.Incident, error) {
	linkDigest, start, err := parseID(id)
	if err != nil {
		return nil, err
	}
	span := statemachine.Span{Start: start, End: start + startsWithin + 1}
	for _, link := range f.Links {
		named := slices.ContainsFunc(append([]string{link.ID}, link.FormerIDs()...), func(id string) bool { return digest(id) == linkDigest })
		if !named || link.Route != nil {
			continue
		}
		// The first search finds when the incident was, and the second counts all of that time.
		in, err := f.firstOn(ctx, link.ID, span, span)
		if in == nil || err != nil {
			return nil, err
		}
		whole := span
		for _, outage := range in.Outages {
			whole = whole.Hull(Reach(outage))
		}
		whole.End = min(whole.End, max(span.End, f.Now+edgeMargin)) // an outage that lasts has no end
		return f.firstOn(ctx, link.ID, span, whole)
	}
	return nil, nil
}

// firstOn returns the incident of the link's first outage in span, with its seconds in a wider span.
func (f *Finder) firstOn(ctx context.Context, link string, span, wider statemachine.Span) (first *model.Incident, err error) {
	wider = wider.Clip(model.EveryWindow)
	if wider.Empty() {
		return nil, nil
	}
	window, err := model.NewWindow(model.KindSpan, wider.Start, wider.End, f.Zone, f.Now)
	if err != nil {
		return nil, err
	}
	found, err := f.In(ctx, window, Selection{link: {span}}, model.IncidentPage{})
	if err != nil {
		return nil, err
	}
	earliest := span.End
	for _, in := range found.Incidents {
		for _, outage := range in.Outages {
			if reach := Reach(outage); outage.Link == link && reach.End > span.Start && reach.Start < earliest {
				first = in
				earliest = reach.Start
			}
		}
	}
	return first, nil
}
