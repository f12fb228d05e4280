package incident

import (
	"context"
	"fmt"
	"slices"
	"sort"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

const (
	// MaxOutagesOfALink keeps a link that flaps all year from crowding out the others. Its longest outages are taken.
	MaxOutagesOfALink = 20_000
	maxOutages        = 500_000 // of all links together, which bounds the memory
)

// ErrTooMany refuses a search that would hold too many outages.
var ErrTooMany = fmt.Errorf("there are more than %d outages to compare: ask for a shorter window", maxOutages)

// Finder finds incidents in a fleet.
type Finder struct {
	Links         []*fleet.Link // and paths: all that there are
	CustomerLabel string
	Zone          *time.Location
	Now           int64
	Options       assess.Options
	// Read loads a link or path for a span. It returns nil for one that has gone.
	Read func(id string, span statemachine.Span) (*assess.Subject, error)
}

// Selection has, by id, the seconds in which each selected link or path is selected.
type Selection map[string]statemachine.Spans

// edgeMargin is read beyond a window at once, since an incident at its edge would otherwise need a second read.
const edgeMargin = 2 * startsWithin

// In returns the incidents with an unavailable second in the window, and with a link or path of the selection.
// Each is whole, with its outages that lie outside the window or the selection.
func (f *Finder) In(ctx context.Context, window model.Window, selected Selection) (*model.Incidents, error) {
	s := f.newSearch(ctx, window)
	wide := statemachine.Span{Start: window.Span().Start - edgeMargin, End: window.Span().End + edgeMargin}
	for _, link := range s.related(selected) {
		if err := s.load(link, wide); err != nil {
			return nil, err
		}
	}
	if err := s.strikePaths(); err != nil {
		return nil, err
	}
	// An incident that began before the window may have outages that never reach into it.
	for {
		incidents := slices.DeleteFunc(Group(s.outages), func(in *model.Incident) bool {
			return in.Unavailable == 0 || !slices.ContainsFunc(in.Outages, selected.Has)
		})
		known := len(s.outages)
		for _, in := range incidents {
			if err := s.loadNeighbours(in, wide); err != nil {
				return nil, err
			}
		}
		if len(s.outages) == known {
			return &model.Incidents{Window: window, Total: len(incidents), Incidents: incidents, Unlisted: s.unlisted}, nil
		}
	}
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
	found, err := f.In(ctx, window, Selection{link: {span}})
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

// search holds the outages that have been read for one window.
type search struct {
	*Finder
	ctx      context.Context
	window   model.Window
	assessor *assess.Assessor
	byRisk   map[string][]*fleet.Link // the links that ever have a value

	loaded   map[string]statemachine.Spans
	byLink   map[string][]*model.IncidentOutage
	outages  []*model.IncidentOutage
	unlisted map[string]int
}

func (f *Finder) newSearch(ctx context.Context, window model.Window) *search {
	options := f.Options
	options.MaxListed = MaxOutagesOfALink
	s := &search{
		Finder: f, ctx: ctx, window: window, assessor: assess.NewSummer(window, options), byRisk: map[string][]*fleet.Link{},
		loaded: map[string]statemachine.Spans{}, byLink: map[string][]*model.IncidentOutage{}, unlisted: map[string]int{},
	}
	for _, link := range f.Links {
		for _, value := range s.everRisks(link) {
			s.byRisk[value] = append(s.byRisk[value], link)
		}
	}
	return s
}

// risks returns the values that a version of a link has under the labels.
func risks(version *fleet.Link, labels []string) (values []string) {
	for _, label := range labels {
		if value := version.Labels[label]; value != "" && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

func (s *search) everRisks(link *fleet.Link) (values []string) {
	if link.Route != nil {
		return nil
	}
	for _, version := range link.Versions() {
		values = append(values, risks(version, s.Options.SharedRisk)...)
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// related returns the selected links, the members of the selected paths, and all links that shared values lead to from those.
func (s *search) related(selected Selection) (links []*fleet.Link) {
	wanted := map[string]bool{}
	for _, link := range s.Links {
		if selected[link.ID] != nil {
			wanted[link.ID] = true
			for _, member := range link.Members() {
				wanted[member] = true
			}
		}
	}
	for _, link := range s.Links {
		if wanted[link.ID] && link.Route == nil {
			links = append(links, link)
		}
	}
	followed := map[string]bool{}
	for i := 0; i < len(links); i++ {
		for _, value := range s.everRisks(links[i]) {
			if followed[value] {
				continue
			}
			followed[value] = true
			for _, neighbour := range s.byRisk[value] {
				if !wanted[neighbour.ID] {
					wanted[neighbour.ID] = true
					links = append(links, neighbour)
				}
			}
		}
	}
	return links
}

func (s *search) read(id string, span statemachine.Span) (*assess.Subject, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	return s.Read(id, span)
}

// load adds the link's outages that reach into span, unless it has them.
func (s *search) load(link *fleet.Link, span statemachine.Span) error {
	if s.loaded[link.ID].Clip(span).Seconds() == span.Seconds() {
		return nil
	}
	subject, err := s.read(link.ID, span)
	if subject == nil || err != nil {
		return err
	}
	s.loaded[link.ID] = s.loaded[link.ID].Union(statemachine.Spans{span})
	earlier := s.byLink[link.ID]
	outages, unlisted := s.assessor.Outages(subject.Overall(), span)
	if unlisted > 0 {
		s.unlisted[link.ID] += unlisted
	}
	if len(s.outages)+len(outages) > maxOutages {
		return ErrTooMany
	}
	for _, found := range outages {
		outage := NewOutage(link, found, s.Options.SharedRisk)
		outage.Customer = link.At(found.Start.Unix()).Labels[s.CustomerLabel]
		if !slices.ContainsFunc(earlier, func(known *model.IncidentOutage) bool { return known.Start.Equal(outage.Start) }) {
			s.byLink[link.ID] = append(s.byLink[link.ID], outage)
			s.outages = append(s.outages, outage)
		}
	}
	return nil
}

// NewOutage returns a link's outage with the labels that the link had when it began.
func NewOutage(link *fleet.Link, found assess.Outage, sharedRisk []string) *model.IncidentOutage {
	then := link.At(found.Start.Unix())
	outage := &model.IncidentOutage{Link: link.ID, Period: found.Period, Risks: risks(then, sharedRisk)}
	if found.Approximate {
		at := func(second int64) time.Time { return time.Unix(second, 0).In(found.Start.Location()) }
		outage.Bins = &model.OpenEdges{EarliestStart: at(found.Reach.Start), LatestStart: at(found.Began.End - 1)}
		if found.Reach.End != statemachine.Open {
			outage.Bins.LatestEnd = new(at(found.Reach.End))
		}
	}
	return outage
}

// loadNeighbours loads the outages that may belong to the incident, and lie outside what was loaded for all links.
func (s *search) loadNeighbours(in *model.Incident, loadedForAll statemachine.Span) error {
	for _, outage := range in.Outages {
		near := nearStarts(outage)
		if near.Clip(loadedForAll) == near {
			continue
		}
		for _, value := range outage.Risks {
			for _, neighbour := range s.byRisk[value] {
				if err := s.load(neighbour, near); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// strikePaths notes on each link's outage the paths' outages in which it had a part. It needs the outages in order of time.
func (s *search) strikePaths() error {
	hadOutages := func(id string) bool { return len(s.byLink[id]) > 0 }
	for _, path := range s.Links {
		if !slices.ContainsFunc(path.Members(), hadOutages) {
			continue
		}
		subject, err := s.read(path.ID, s.window.Span())
		if err != nil {
			return err
		}
		if subject == nil {
			continue
		}
		for _, outage := range s.assessor.PathOutages(subject.Overall()) {
			s.strike(path, outage)
		}
	}
	return nil
}

func (s *search) strike(path *fleet.Link, outage assess.Outage) {
	struck := model.Struck{
		Path: path.ID, Start: outage.Start, Unavailable: outage.Unavailable,
		Customer: path.At(outage.Start.Unix()).Labels[s.CustomerLabel],
	}
	for _, culprit := range outage.Members {
		own := s.byLink[culprit.ID]
		first := sort.Search(len(own), func(i int) bool { return Reach(own[i]).End > outage.Reach.Start })
		for _, o := range own[first:] {
			if Reach(o).Start >= outage.Reach.End {
				break
			}
			o.Struck = append(o.Struck, struck)
		}
	}
}
