package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"availmon/internal/daemon/client"
	"availmon/internal/node"
	"availmon/internal/output/report"
	"availmon/internal/terms/fleet"
)

const reportRoute = "/api/v1/report"

// shardReply is what one server gives for a joined report.
type shardReply struct {
	report.Shard
	cover   report.Cover
	known   []string // those of the ids asked for that it has
	nothing error    // why it has no report
}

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
	replies, err := askShards(cmd.Context(), f.servers, query)
	if err != nil {
		return whole, err
	}
	var shards []report.Shard
	var covers []report.Cover
	var known []string
	var nothing error
	for _, reply := range replies {
		shards = append(shards, reply.Shard)
		known = append(known, reply.known...)
		nothing = cmp.Or(nothing, reply.nothing)
		if reply.Report != nil {
			covers = append(covers, reply.cover)
		}
	}
	for _, id := range selector.Links {
		if !slices.Contains(known, id) {
			return whole, node.UnknownLink(id)
		}
	}
	if len(covers) == 0 {
		return whole, fmt.Errorf("%w (no server has anything to report)", nothing)
	}
	if whole.Report, err = report.Join(shards); err != nil {
		return whole, err
	}
	asking := node.Selection{Selector: selector, Search: query.Get("search"), States: query["state"]}
	whole.Selection = asking.String()
	whole.Cover = report.SharedCover(covers, time.Now())
	if cmd.Flag("config").Changed { // a logo and a font are not in the servers' replies
		cfg, err := f.load()
		if err != nil {
			return whole, err
		}
		whole.Cover = report.NewCover(&cfg.Reports, whole.Report, labels, time.Now())
	}
	whole.Cover = whole.With(asked)
	return whole, nil
}

func askShards(ctx context.Context, servers []string, query url.Values) ([]shardReply, error) {
	replies := make([]shardReply, len(servers))
	group, ctx := errgroup.WithContext(ctx)
	for i, server := range servers {
		group.Go(func() error {
			replies[i].Server = server[strings.LastIndex(server, "@")+1:] // without a login
			if err := replies[i].ask(ctx, server, maps.Clone(query)); err != nil {
				return fmt.Errorf("%s: %w", replies[i].Server, err)
			}
			return nil
		})
	}
	return replies, group.Wait()
}

// ask gets the server's links first: they say which ids it speaks for, and that a 404 does not come from a wrong address.
func (s *shardReply) ask(ctx context.Context, server string, query url.Values) error {
	c, err := client.Remote(server)
	if err != nil {
		return err
	}
	defer c.Close()
	held, err := c.Links(ctx)
	if err != nil {
		return err
	}
	for _, link := range held.Links {
		for _, id := range append(link.FormerIDs, link.ID) {
			if link.Configured {
				s.Configured = append(s.Configured, id)
			}
			if slices.Contains(query["link"], id) {
				s.known = append(s.known, id)
			}
		}
	}
	if len(query["link"]) > 0 && len(s.known) == 0 {
		return nil
	}
	query["format"], query["link"] = []string{"json"}, s.known
	for _, key := range []string{"summary", "internal", "customer", "reference", "revision"} { // they are the whole's
		query.Del(key)
	}
	var part report.Covered
	err = c.GetJSON(ctx, reportRoute, query, &part)
	if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Status == http.StatusNotFound {
		s.nothing = err
		return nil
	}
	s.Report, s.cover = part.Report, part.Cover
	if err == nil && !report.Sound(part.Report) {
		return errors.New("the reply is not an availmon report")
	}
	return err
}
