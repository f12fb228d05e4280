package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/assess/model"
	"availmon/internal/node"
	"availmon/internal/output/report"
	"availmon/internal/output/words"
	"availmon/internal/terms/fleet"
)

const reportRoute = "/api/v1/report"

// fleetReport joins the reports of several servers. Every one must answer.
func (f *reportFlags) fleetReport(cmd *cobra.Command, query url.Values) (whole report.Covered, err error) {
	labels, err := fleet.ParseLabels(query["label"])
	if err != nil {
		return whole, err
	}
	asked, err := report.ParseCover(query)
	if err != nil {
		return whole, err
	}
	selector := fleet.Selector{Links: query["link"], Labels: labels}
	parts, covers, err := shardReports(cmd.Context(), f.servers, query)
	if err != nil {
		return whole, err
	}
	if whole.Report, err = report.Join(parts); err != nil {
		return whole, err
	}
	asking := node.Selection{Selector: selector, Search: query.Get("search"), States: query["state"]}
	whole.Selection = asking.String()
	cover, err := f.joinedCover(cmd, covers, whole.Report, labels)
	whole.Cover = cover.With(asked)
	return whole, err
}

// joinedCover is the config's if one was given, since the servers' replies have no logo and no font.
func (f *reportFlags) joinedCover(cmd *cobra.Command, covers []report.Cover, r *model.Report, labels map[string]string) (report.Cover, error) {
	if !cmd.Flag("config").Changed {
		return report.SharedCover(covers, time.Now()), nil
	}
	cfg, err := f.load()
	if err != nil {
		return report.Cover{}, err
	}
	return report.NewCover(&cfg.Reports, r, labels, time.Now()), nil
}

// shardReports returns each server's part, and the covers of those that have any of the selection.
func shardReports(ctx context.Context, servers []string, query url.Values) (parts []report.Shard, covers []report.Cover, err error) {
	all, err := openShards(ctx, servers, query["link"])
	defer all.close()
	if err != nil {
		return nil, nil, err
	}
	query = maps.Clone(query)
	query.Set("format", "json")
	for _, key := range []string{"summary", "internal", "customer", "reference", "revision"} { // they are the whole's
		query.Del(key)
	}
	replies := make([]report.Covered, len(all))
	err = all.each(ctx, func(ctx context.Context, i int, s *shard) error {
		found, err := s.getSelected(ctx, reportRoute, query, &replies[i])
		if found && !report.Sound(replies[i].Report) {
			return errors.New("the reply is not an availmon report")
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	for i, s := range all {
		part := report.Shard{Server: s.name, Report: replies[i].Report}
		for id, configured := range s.has {
			if configured {
				part.Configured = append(part.Configured, id)
			}
		}
		parts = append(parts, part)
		if part.Report != nil {
			covers = append(covers, replies[i].Cover)
		}
	}
	if len(covers) == 0 {
		asked := words.Joined(", ", words.Prefixed("SLA ", query.Get("sla")), strings.Join(slices.Concat(query["link"], query["label"]), ", "))
		return nil, nil, fmt.Errorf("%w%s", errNoShardMatches, words.Prefixed(": ", asked))
	}
	return parts, covers, nil
}
