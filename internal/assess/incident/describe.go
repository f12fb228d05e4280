package incident

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/assess/parallel"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// describe reads the links of some incidents again, for their causes and suggestions, and the paths over them.
func (s *search) describe(trees []*tree) ([]*model.Incident, error) {
	wanted := map[string][]*member{}
	count := 0
	for _, t := range trees {
		for _, m := range t.members {
			wanted[m.link] = append(wanted[m.link], m)
		}
		count += len(t.members)
	}
	if count > maxDescribed {
		return nil, fmt.Errorf("%w to list (over %d): give a limit, or a shorter window", ErrTooMany, maxDescribed)
	}
	down := map[string]statemachine.Spans{}
	links := slices.Collect(maps.Keys(wanted))
	err := parallel.Each(s.ctx, len(links), func(i int) error {
		spans, err := s.describeOutages(wanted[links[i]])
		s.mu.Lock()
		defer s.mu.Unlock()
		down[links[i]] = spans
		return err
	})
	if err == nil {
		err = s.eachPathOutage(s.Links, down, func(path *fleet.Link, outage assess.Outage) { s.strike(wanted, path, outage) })
	}
	if err != nil {
		return nil, err
	}
	incidents := make([]*model.Incident, len(trees))
	err = parallel.Each(s.ctx, len(trees), func(i int) error {
		// An outage may have been retracted since it was outlined.
		if members := slices.DeleteFunc(trees[i].members, func(m *member) bool { return m.outage == nil }); len(members) > 0 {
			for _, m := range members { // the paths were read in no order
				slices.SortStableFunc(m.outage.Struck, func(a, b model.Struck) int { return strings.Compare(a.Path, b.Path) })
			}
			incidents[i] = describe(members)
		}
		return nil
	})
	return slices.DeleteFunc(incidents, func(in *model.Incident) bool { return in == nil }), err
}

// describeOutages gives one link's members their outages. It sorts them by time, and returns their seconds.
func (s *search) describeOutages(members []*member) (statemachine.Spans, error) {
	slices.SortFunc(members, byStart)
	spans := make([]statemachine.Span, len(members))
	for i, m := range members {
		spans[i] = m.reach
	}
	down := statemachine.Normalize(spans)
	span := down.Hull()
	span.End = members[len(members)-1].reach.Start + 1 // the last may have no end
	memberAt := func(reach statemachine.Span) *member {
		for _, m := range overlapping(members, reach, reachOfMember) {
			if m.reach.Start == reach.Start {
				return m
			}
		}
		return nil
	}
	return down, s.Visit(members[0].link, span, func(subject *assess.Subject) error {
		for _, found := range s.assessor.Outages(subject.Overall(), span, func(reach statemachine.Span) bool { return memberAt(reach) != nil }) {
			m := memberAt(found.Reach)
			m.outage = newOutage(m.link, found, m.risks)
			m.outage.Customer = subject.Link.At(found.Start.Unix()).Labels[s.CustomerLabel]
		}
		return nil
	})
}

func reachOfMember(m *member) statemachine.Span { return m.reach }

func newOutage(link string, found assess.Outage, risks []string) *model.IncidentOutage {
	outage := &model.IncidentOutage{Link: link, Period: found.Period, Risks: risks}
	if found.Approximate {
		at := func(second int64) time.Time { return time.Unix(second, 0).In(found.Start.Location()) }
		outage.Bins = &model.OpenEdges{EarliestStart: at(found.Reach.Start), LatestStart: at(found.Began.End - 1)}
		if found.Reach.End != statemachine.Open {
			outage.Bins.LatestEnd = new(at(found.Reach.End))
		}
	}
	return outage
}

// strike notes a path's outage on the links' outages that had a part in it.
func (s *search) strike(byLink map[string][]*member, path *fleet.Link, outage assess.Outage) {
	struck := model.Struck{
		Path: path.ID, Start: outage.Start, Unavailable: outage.Unavailable,
		Customer: path.At(outage.Start.Unix()).Labels[s.CustomerLabel],
	}
	for _, culprit := range outage.Members {
		for _, m := range overlapping(byLink[culprit.ID], outage.Reach, reachOfMember) {
			if m.outage != nil {
				m.outage.Struck = append(m.outage.Struck, struck)
			}
		}
	}
}
