package main

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"availmon/internal/assess"
	"availmon/internal/daemon/client"
	"availmon/internal/node"
	"availmon/internal/output/report"
	"availmon/internal/terms/fleet"
)

const reportRoute = "/api/v1/report"

// fleetReport joins the reports of several servers. Every one must answer.
func fleetReport(ctx context.Context, servers []string, query url.Values) (*assess.Report, error) {
	labels, err := fleet.ParseLabels(query["label"])
	if err != nil {
		return nil, err
	}
	selector := fleet.Selector{Links: query["link"], Labels: labels}
	shards, known := make([]report.Shard, len(servers)), make([][]string, len(servers))
	group, ctx := errgroup.WithContext(ctx)
	for i, server := range servers {
		group.Go(func() (err error) {
			shards[i].Server = server[strings.LastIndex(server, "@")+1:] // without a login
			if shards[i].Report, known[i], err = shardReport(ctx, server, query, selector); err != nil {
				return fmt.Errorf("%s: %w", shards[i].Server, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	found := slices.Concat(known...)
	for _, id := range selector.Links {
		if !slices.Contains(found, id) {
			return nil, node.UnknownLink(id)
		}
	}
	if shards = slices.DeleteFunc(shards, func(s report.Shard) bool { return s.Report == nil }); len(shards) == 0 {
		return nil, fmt.Errorf("no link or path matches %s on any server", selector)
	}
	whole, err := report.Join(shards)
	if err != nil {
		return nil, err
	}
	whole.Selection = selector.String()
	return whole, nil
}

// shardReport returns a server's part, nil if the selection matches nothing there, and which of the ids it has.
// It asks what the server holds first, since a 404 could as well come from a wrong address.
func shardReport(ctx context.Context, server string, query url.Values, selector fleet.Selector) (part *assess.Report, known []string, err error) {
	c, err := client.Remote(server)
	if err != nil {
		return nil, nil, err
	}
	defer c.Close()
	if !selector.Empty() {
		held, err := c.Links(ctx)
		if err != nil {
			return nil, nil, err
		}
		matches := false
		for _, link := range held.Links {
			if slices.Contains(selector.Links, link.ID) {
				known = append(known, link.ID)
			}
			matches = matches || selector.Matches(&fleet.Link{ID: link.ID, Labels: link.Labels})
		}
		if !matches {
			return nil, known, nil
		}
	}
	query = maps.Clone(query)
	query["format"], query["link"] = []string{"json"}, known
	part = &assess.Report{}
	return part, known, c.GetJSON(ctx, reportRoute, query, part)
}
