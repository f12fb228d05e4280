package incident

import (
	"context"
	"slices"
	"sort"
	"strings"
	"sync"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/assess/parallel"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// search holds the outages that have been read for one window.
type search struct {
	*Finder
	ctx      context.Context
	window   model.Window
	assessor *assess.Assessor
	byRisk   map[string][]*fleet.Link // the links that ever have a value

	mu       sync.Mutex // for what follows, while links are read on several cores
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

// load adds the links' outages that reach into span, unless it has them.
func (s *search) load(links []*fleet.Link, span statemachine.Span) error {
	links = slices.DeleteFunc(slices.Clone(links), func(link *fleet.Link) bool { return s.loaded[link.ID].Clip(span).Seconds() == span.Seconds() })
	return parallel.Each(s.ctx, len(links), func(i int) error {
		subject, err := s.Read(links[i].ID, span)
		if subject == nil || err != nil {
			return err
		}
		outages, unlisted := s.assessor.Outages(subject.Overall(), span)
		return s.add(links[i], span, outages, unlisted)
	})
}

func (s *search) add(link *fleet.Link, span statemachine.Span, outages []assess.Outage, unlisted int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.outages)+len(outages) > maxOutages {
		return ErrTooMany
	}
	if unlisted > 0 {
		s.unlisted[link.ID] += unlisted
	}
	s.loaded[link.ID] = s.loaded[link.ID].Union(statemachine.Spans{span})
	earlier := s.byLink[link.ID]
	for _, found := range outages {
		if slices.ContainsFunc(earlier, func(known *model.IncidentOutage) bool { return known.Start.Equal(found.Start) }) {
			continue
		}
		outage := NewOutage(link, found, s.Options.SharedRisk)
		outage.Customer = link.At(found.Start.Unix()).Labels[s.CustomerLabel]
		s.byLink[link.ID] = append(s.byLink[link.ID], outage)
		s.outages = append(s.outages, outage)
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
			if err := s.load(s.byRisk[value], near); err != nil {
				return err
			}
		}
	}
	return nil
}

// strikePaths notes on each link's outage the paths' outages in which it had a part. It needs the outages in order of time.
func (s *search) strikePaths() error {
	hadOutages := func(id string) bool { return len(s.byLink[id]) > 0 }
	paths := slices.DeleteFunc(slices.Clone(s.Links), func(path *fleet.Link) bool { return !slices.ContainsFunc(path.Members(), hadOutages) })
	err := parallel.Each(s.ctx, len(paths), func(i int) error {
		subject, err := s.Read(paths[i].ID, s.window.Span())
		if subject == nil || err != nil {
			return err
		}
		outages := s.assessor.PathOutages(subject.Overall())
		s.mu.Lock()
		defer s.mu.Unlock()
		for _, outage := range outages {
			s.strike(paths[i], outage)
		}
		return nil
	})
	for _, outage := range s.outages { // the paths were read in no order
		slices.SortStableFunc(outage.Struck, func(a, b model.Struck) int { return strings.Compare(a.Path, b.Path) })
	}
	return err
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
