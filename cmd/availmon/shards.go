package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"availmon/internal/assess/model"
	"availmon/internal/daemon/client"
	"availmon/internal/node"
	"availmon/internal/output/api"
)

// shard is one of several servers that hold a fleet between them.
type shard struct {
	name   string // its address, without a login
	client *client.Client
	links  api.Links
	// has is by id and former id. It is true where the server's config has the link, and false for a stray.
	has map[string]bool
}

// shards are the servers that a command joins.
type shards []*shard

// openShards asks each server for its links, and refuses an id that none has. The caller closes the result.
func openShards(ctx context.Context, servers, ids []string) (all shards, err error) {
	for _, server := range servers {
		c, err := client.Remote(server)
		if err != nil {
			return all, err
		}
		all = append(all, &shard{name: server[strings.LastIndex(server, "@")+1:], client: c, has: map[string]bool{}})
	}
	err = all.each(ctx, func(ctx context.Context, _ int, s *shard) (err error) {
		s.links, err = s.client.Links(ctx)
		for _, link := range s.links.Links {
			for _, id := range append(link.FormerIDs, link.ID) {
				s.has[id] = link.Configured
			}
		}
		return err
	})
	for _, id := range ids {
		if err == nil && !slices.ContainsFunc(all, func(s *shard) bool { return s.knows(id) }) {
			err = node.UnknownLink(id)
		}
	}
	return all, err
}

func (all shards) close() {
	for _, s := range all {
		_ = s.client.Close() // nothing was written
	}
}

// each asks all the servers at once. Every one must answer.
func (all shards) each(ctx context.Context, ask func(ctx context.Context, index int, s *shard) error) error {
	group, ctx := errgroup.WithContext(ctx)
	for index, s := range all {
		group.Go(func() error {
			if err := ask(ctx, index, s); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			return nil
		})
	}
	return group.Wait()
}

func (s *shard) knows(id string) bool {
	_, known := s.has[id]
	return known
}

// speaks reports whether a server's word on a link counts: the one that configures an id speaks for it.
func (all shards) speaks(s *shard, id string) bool {
	return s.has[id] || !slices.ContainsFunc(all, func(other *shard) bool { return other.has[id] })
}

// getSelected asks a server for its share of a selection. It returns false if none of the selection is there.
func (s *shard) getSelected(ctx context.Context, path string, query url.Values, into any) (bool, error) {
	own := maps.Clone(query)
	own["link"] = slices.DeleteFunc(slices.Clone(query["link"]), func(id string) bool { return !s.knows(id) })
	if len(query["link"]) > 0 && len(own["link"]) == 0 {
		return false, nil
	}
	err := s.client.GetJSON(ctx, path, own, into)
	refusal, refused := errors.AsType[*client.Error](err)
	if refused && refusal.Status == http.StatusNotFound && !strings.HasPrefix(refusal.Cause, "there is no route") {
		return false, nil
	}
	return err == nil, err
}

// checkSameWindow refuses to join servers that count other days.
func checkSameWindow(a, b model.Window) error {
	if a.Timezone != b.Timezone || a.Span() != b.Span() {
		return fmt.Errorf("one server reports on %s in %s and another on %s in %s; shards need one timezone and clock", a.Title(), a.Timezone, b.Title(), b.Timezone)
	}
	return nil
}

var errNoShardMatches = errors.New("no server has a link or path that matches in this window")
