package main

import (
	"cmp"
	"context"
	"io"
	"maps"
	"net/url"
	"slices"

	"github.com/spf13/cobra"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/node"
	"availmon/internal/output/api"
	"availmon/internal/output/overview"
	"availmon/internal/output/report"
	"availmon/internal/terms/fleet"
)

// fleetOverview sums the parts of several servers, writes the overview, and returns its worst verdict.
func (f *reportFlags) fleetOverview(cmd *cobra.Command, query url.Values, format *report.Format, w io.Writer) (figure.Verdict, error) {
	asked, err := report.ParseCover(query)
	if err := cmp.Or(err, overview.CheckFormat(format.Name)); err != nil {
		return "", err
	}
	labels, err := fleet.ParseLabels(query["label"])
	if err != nil {
		return "", err
	}
	all, err := openShards(cmd.Context(), f.servers, query["link"])
	defer all.close()
	if err != nil {
		return "", err
	}
	if err := all.chooseGroups(query, labels); err != nil {
		return "", err
	}
	replies := make([]api.OverviewParts, len(all))
	err = all.each(cmd.Context(), func(ctx context.Context, index int, s *shard) error {
		_, err := s.getSelected(ctx, api.OverviewPartsPath, query, &replies[index])
		return err
	})
	if err != nil {
		return "", err
	}
	parts, covers, err := all.joinParts(replies)
	if err != nil {
		return "", err
	}
	parts.Selection = describeSelection(query, labels)
	cover, err := f.joinedCover(cmd, covers, &model.Report{Window: parts.Window}, labels)
	if err != nil {
		return "", err
	}
	summed := rollup.NewOverview(parts)
	return summed.Worst(query.Has("sla")), overview.Render(w, format.Name, summed, api.OverviewCover(cover.With(asked)))
}

// describeSelection words the whole selection. Each server knows only its share of the ids.
func describeSelection(query url.Values, labels map[string]string) string {
	selection := node.Selection{Selector: fleet.Selector{Links: query["link"], Labels: labels}, Search: query.Get("search"), States: query["state"]}
	selection.SLA = query.Get("sla")
	return node.DescribeWithSLA(selection)
}

// chooseGroups sets group_by for all the servers, of which each may hold only one value of it.
func (all shards) chooseGroups(query url.Values, selected map[string]string) error {
	var labels []map[string]string
	var names []string
	selector := fleet.Selector{Links: query["link"], Labels: selected}
	for _, s := range all {
		for _, link := range s.links.Links {
			terms := link.Terms()
			for _, version := range terms.Versions() {
				names = slices.AppendSeq(names, maps.Keys(version.Labels))
			}
			if selector.Ever(terms) {
				labels = append(labels, link.Labels)
			}
		}
	}
	if query.Has("group_by") {
		return node.CheckLabel(query.Get("group_by"), names)
	}
	query.Set("group_by", rollup.ChooseLabel(labels))
	return nil
}

// joinParts takes each link from the first server that speaks for it, so replicas count once.
func (all shards) joinParts(replies []api.OverviewParts) (whole *rollup.Parts, covers []report.Cover, err error) {
	speakers := map[string]*shard{}
	for index, reply := range replies {
		if reply.Parts == nil {
			continue
		}
		if whole == nil {
			whole = &rollup.Parts{Window: reply.Window, GroupBy: reply.GroupBy, Version: reply.Version}
		}
		if err := checkSameWindow(whole.Window, reply.Window); err != nil {
			return nil, nil, err
		}
		s := all[index]
		isOthers := func(part *rollup.Part) bool {
			if part != nil && speakers[part.ID] == nil && all.speaks(s, part.ID) {
				speakers[part.ID] = s
			}
			return part == nil || speakers[part.ID] != s
		}
		whole.Current = append(whole.Current, slices.DeleteFunc(reply.Current, isOthers)...)
		whole.Previous = append(whole.Previous, slices.DeleteFunc(reply.Previous, isOthers)...)
		whole.Window.Ended = whole.Window.Ended && reply.Window.Ended
		whole.Simulated = whole.Simulated || reply.Simulated
		covers = append(covers, reply.Cover)
	}
	if whole == nil || len(whole.Current) == 0 {
		return nil, nil, errNoShardMatches
	}
	return whole, covers, nil
}
