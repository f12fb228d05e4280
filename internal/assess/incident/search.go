package incident

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"sync"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/assess/parallel"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// search holds the outlines of the outages that have been read for one window.
type search struct {
	*Finder
	ctx      context.Context
	window   model.Window
	assessor *assess.Assessor
	byRisk   map[string][]*fleet.Link // the links that ever have a value

	mu      sync.Mutex // for what follows, while links are read on several cores
	loaded  map[string]statemachine.Spans
	byLink  map[string][]member // from the first read, in order of time
	later   map[outageKey]bool  // from later reads
	members []*member
}

func (f *Finder) newSearch(ctx context.Context, window model.Window) *search {
	s := &search{
		Finder: f, ctx: ctx, window: window, assessor: assess.NewSummer(window, f.Options), byRisk: map[string][]*fleet.Link{},
		loaded: map[string]statemachine.Spans{}, byLink: map[string][]member{}, later: map[outageKey]bool{},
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

// find returns the selection's incidents in outline, costliest first.
func (s *search) find(selected Selection) ([]*tree, error) {
	wide := statemachine.Span{Start: s.window.Span().Start - edgeMargin, End: s.window.Span().End + edgeMargin}
	if err := s.load(s.related(selected), wide); err != nil {
		return nil, err
	}
	if err := s.markSelected(selected); err != nil {
		return nil, err
	}
	// An incident that began before the window may have outages that never reach into it.
	for {
		trees := slices.DeleteFunc(forest(s.members), func(t *tree) bool {
			return t.seconds == 0 || !slices.ContainsFunc(t.members, func(m *member) bool { return m.selected })
		})
		known := len(s.members)
		for _, t := range trees {
			if err := s.loadNeighbours(t, wide); err != nil {
				return nil, err
			}
		}
		if len(s.members) == known {
			return trees, nil
		}
	}
}

// load adds the outlines of the links' outages that reach into span, unless it has them.
func (s *search) load(links []*fleet.Link, span statemachine.Span) error {
	links = slices.DeleteFunc(slices.Clone(links), func(link *fleet.Link) bool { return s.loaded[link.ID].Clip(span).Seconds() == span.Seconds() })
	return parallel.Each(s.ctx, len(links), func(i int) error {
		return s.Visit(links[i].ID, span, func(subject *assess.Subject) error {
			outlines := s.assessor.Outlines(subject.Overall(), span)
			return s.add(links[i].ID, span, membersOf(Exposures(links[i], outlines, s.Options.SharedRisk)))
		})
	})
}

func (s *search) add(link string, span statemachine.Span, members []member) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.members)+len(members) > maxCompared {
		return fmt.Errorf("%w to compare (over %d): ask for a shorter window", ErrTooMany, maxCompared)
	}
	if s.loaded[link] == nil {
		s.byLink[link] = members
	}
	for i := range members {
		if key := (outageKey{link, members[i].reach.Start}); s.loaded[link] == nil || s.isNew(key) {
			s.members = append(s.members, &members[i])
		}
	}
	s.loaded[link] = s.loaded[link].Union(statemachine.Spans{span})
	return nil
}

// outageKey names an outage by its link and its earliest start.
type outageKey struct {
	link  string
	start int64
}

// isNew notes an outage that a later read has found, and reports whether no read found it before.
func (s *search) isNew(key outageKey) bool {
	_, inFirst := slices.BinarySearchFunc(s.byLink[key.link], key.start, func(m member, start int64) int { return cmp.Compare(m.reach.Start, start) })
	if inFirst || s.later[key] {
		return false
	}
	s.later[key] = true
	return true
}

// loadNeighbours loads the outages that may belong to the incident, and lie outside what was loaded for all links.
func (s *search) loadNeighbours(t *tree, loadedForAll statemachine.Span) error {
	for _, m := range t.members {
		if m.near.Clip(loadedForAll) == m.near {
			continue
		}
		for _, value := range m.risks {
			if err := s.load(s.byRisk[value], m.near); err != nil {
				return err
			}
		}
	}
	return nil
}

// markSelected marks the outages of the selected links, and those that struck the selected paths.
func (s *search) markSelected(selected Selection) error {
	unmarked := map[string]statemachine.Spans{}
	for link, members := range s.byLink {
		var rest []statemachine.Span
		during := selected[link]
		for i := range members {
			m := &members[i]
			m.selected = m.seconds > 0 && len(during.Overlapping(m.reach)) > 0
			if !m.selected && !m.reach.Clip(s.window.Span()).Empty() {
				rest = append(rest, m.reach)
			}
		}
		unmarked[link] = statemachine.Normalize(rest)
	}
	paths := slices.DeleteFunc(slices.Clone(s.Links), func(link *fleet.Link) bool { return selected[link.ID] == nil })
	return s.eachPathOutage(paths, unmarked, func(path *fleet.Link, outage assess.Outage) {
		for _, culprit := range outage.Members {
			own := overlapping(s.byLink[culprit.ID], outage.Reach, func(m member) statemachine.Span { return m.reach })
			for i := range own {
				own[i].selected = own[i].selected || len(selected[path.ID].Overlapping(own[i].reach)) > 0
			}
		}
	})
}

// eachPathOutage visits, one at a time, the paths' outages in the window that overlap the given seconds of their members.
func (s *search) eachPathOutage(paths []*fleet.Link, down map[string]statemachine.Spans, visit func(*fleet.Link, assess.Outage)) error {
	return parallel.Each(s.ctx, len(paths), func(i int) error {
		var spans []statemachine.Span
		for _, member := range paths[i].Members() {
			spans = append(spans, down[member]...)
		}
		if len(spans) == 0 {
			return nil
		}
		return s.Visit(paths[i].ID, s.window.Span(), func(subject *assess.Subject) error {
			outages := s.assessor.PathOutages(subject.Overall(), statemachine.Normalize(spans))
			s.mu.Lock()
			defer s.mu.Unlock()
			for _, outage := range outages {
				visit(paths[i], outage)
			}
			return nil
		})
	})
}

// overlapping returns those of one link's outages, which are in order of time, that reach into span.
func overlapping[T any](outages []T, span statemachine.Span, reach func(T) statemachine.Span) []T {
	first := sort.Search(len(outages), func(i int) bool { return reach(outages[i]).End > span.Start })
	end := first
	for end < len(outages) && reach(outages[end]).Start < span.End {
		end++
	}
	return outages[first:end]
}
