package node

import (
	"context"
	"errors"
	"slices"
	"strings"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/assess/parallel"
	"availmon/internal/assess/rollup"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/version"
)

// maxOverviewYears bounds the months that an overview holds for each link.
const maxOverviewYears = 10

// Groups sums the selected links, and the selected paths, by the values of a label. Those without it are in no group.
// With compare, each group also has the window a year earlier.
func (n *Node) Groups(ctx context.Context, q Selection, label string, compare bool) ([]model.Group, error) {
	reducer := rollup.Reducer{GroupBy: label, LinkCauses: true, PathCauses: true}
	current, err := n.reduce(ctx, q, reducer)
	if err != nil {
		return nil, err
	}
	var previous []*rollup.Part
	if compare {
		if previous, err = n.reduceYearEarlier(ctx, q, reducer); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(rollup.Groups(current, previous), func(g model.Group) bool { return g.Value == "" }), nil
}

// CheckLabel refuses a label that no link or path ever has, and names those that there are.
func CheckLabel(label string, known []string) error {
	if slices.Contains(known, label) {
		return nil
	}
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	if len(known) == 0 {
		return Errorf(Invalid, "no link or path has the label %q, or any other", label)
	}
	return Errorf(Invalid, "no link or path has the label %q; there are %.400s", label, strings.Join(known, ", "))
}

// LabelNames returns the names of the labels that links and paths ever have, in no order.
func (n *Node) LabelNames() (names []string) {
	seen := map[string]bool{}
	for _, link := range n.Monitor.Links() {
		for _, version := range link.Versions() {
			for name := range version.Labels {
				if !seen[name] {
					seen[name] = true
					names = append(names, name)
				}
			}
		}
	}
	return names
}

// OverviewLabel picks the label by which an overview groups the selection when none is asked for. It may be empty.
func (n *Node) OverviewLabel(q Selection) (string, error) {
	links, _, err := n.Select(q)
	var labels []map[string]string
	for _, link := range links {
		labels = append(labels, link.At(min(n.Now(), q.Window.Span().End-1)).Labels)
	}
	return rollup.ChooseLabel(labels), err
}

// OverviewParts returns what the overview of a selection is summed from. The label may be empty.
// A selection that matches nothing gives no parts, since another shard may have some.
func (n *Node) OverviewParts(ctx context.Context, q Selection, label string) (*rollup.Parts, error) {
	if q.Window.From.AddDate(maxOverviewYears, 0, 0).Before(q.Window.To) {
		return nil, Errorf(Invalid, "an overview covers at most %d years", maxOverviewYears)
	}
	cfg := n.Config()
	parts := &rollup.Parts{Window: q.Window, Selection: DescribeWithSLA(q), GroupBy: label, Version: version.String(), Simulated: cfg.Simulated}
	var err error
	parts.Current, err = n.reduce(ctx, q, rollup.Reducer{GroupBy: label, SharedRisk: cfg.SharedRisk, LinkCauses: true, Months: true, Verdicts: true})
	if err != nil && !errors.Is(err, ErrNoMatch) {
		return nil, err
	}
	if parts.Previous, err = n.reduceYearEarlier(ctx, q, rollup.Reducer{GroupBy: label, Months: true}); err != nil {
		return nil, err
	}
	_ = n.Commit() // as after a report: what it showed must be in any later backup
	return parts, nil
}

// DescribeWithSLA words a selection for a document that has no other place to name its SLA.
func DescribeWithSLA(q Selection) string {
	if q.SLA == "" {
		return q.String()
	}
	return strings.TrimPrefix(q.String()+", SLA "+q.SLA, ", ")
}

// reduceYearEarlier returns an empty list, and not nil, where there was nothing then.
func (n *Node) reduceYearEarlier(ctx context.Context, q Selection, reducer rollup.Reducer) (parts []*rollup.Part, err error) {
	if q.Window, err = q.Window.YearEarlier(n.Now()); err != nil {
		return nil, Errorf(Invalid, "there is no year earlier to compare with: %w", err)
	}
	parts, err = n.reduce(ctx, q, reducer)
	if errors.Is(err, ErrNoMatch) {
		err = nil
	}
	return append([]*rollup.Part{}, parts...), err
}

// reduce reads the selected links a few at a time, and keeps only their parts.
func (n *Node) reduce(ctx context.Context, q Selection, reducer rollup.Reducer) (parts []*rollup.Part, err error) {
	links, agreement, err := n.Select(q)
	if err != nil {
		return nil, err
	}
	reducer.Window = q.Window
	reducer.Labels = q.Selector.Labels
	reducer.SLA = agreement
	underSLA := reducer.Reach(n.Config().SLAs)
	now := n.Now()
	parts = make([]*rollup.Part, len(links))
	err = parallel.Each(ctx, len(links), func(i int) error {
		reach := q.Window.Span()
		if n.hasSLA(links[i]) {
			reach = underSLA
		}
		return n.visitCounted(links[i].ID, now, reach, func(subject *assess.Subject) error {
			parts[i] = reducer.Reduce(subject)
			return nil
		})
	})
	return slices.DeleteFunc(parts, func(part *rollup.Part) bool { return part == nil }), err
}

func (n *Node) hasSLA(link *fleet.Link) bool {
	return slices.ContainsFunc(n.Config().SLAs, func(agreement *sla.SLA) bool { return agreement.Selector.Ever(link) })
}
